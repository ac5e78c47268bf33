//! A STEP file that the caller writes record by record, for a model with some instances left out or changed.

use std::io::{self, BufWriter, Write};

use purlin_ontology::{Entity, Schema};

use super::writer::{write_header, write_instance, write_keyword, write_list, write_value};
use super::written::{Written, write_named};
use crate::{Header, Instance, Model, Value};

/// The value of one attribute of a record.
#[derive(Clone, Debug)]
pub enum Field<'m> {
    Value(Value<'m>),
    Aggregate(Vec<Value<'m>>),
    /// A STEP id, which need not be the model's.
    Reference(u64),
}

/// The caller sees to it that every reference leads to a record.
pub struct StepWriter<W: Write>(BufWriter<W>);

impl<W: Write> StepWriter<W> {
    /// Begins a file with the model's header.
    pub fn new(model: &Model, out: W) -> io::Result<Self> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        write_header(model.header(), model.schema(), &mut out)?;
        Ok(Self(out))
    }

    /// Begins a file that is no copy of a model's. Its header has no time, so that the same content gives the same bytes.
    pub fn of_schema(schema: &Schema, name: &str, out: W) -> io::Result<Self> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let header = Header { name: name.to_owned(), originating_system: "Purlin".to_owned(), ..Header::default() };
        write_header(&header, schema, &mut out)?;
        Ok(Self(out))
    }

    /// An attribute for which no value is named is unset.
    pub fn named(&mut self, id: u64, entity: &Entity, values: &[(&str, Written)]) -> io::Result<()> {
        write_named(id, entity, values, &mut self.0)?;
        self.0.write_all(b"\n")
    }

    pub fn instance(&mut self, instance: Instance<'_>) -> io::Result<()> {
        write_instance(instance, &mut self.0)
    }

    /// `fields` has one for each of the entity's attributes.
    pub fn record(&mut self, id: u64, entity: &Entity, fields: &[Field<'_>]) -> io::Result<()> {
        write_record(id, entity, fields, &mut self.0)?;
        self.0.write_all(b"\n")
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.write_all(b"ENDSEC;\nEND-ISO-10303-21;\n")?;
        self.0.flush()
    }
}

pub(super) fn write_record(id: u64, entity: &Entity, fields: &[Field<'_>], out: &mut impl Write) -> io::Result<()> {
    write!(out, "#{id}=")?;
    write_keyword(entity.name(), out)?;
    write_list(fields.iter().zip(entity.attributes()), out, |(field, attribute), out| match field {
        Field::Value(Value::Null) if attribute.derived => out.write_all(b"*"),
        Field::Value(value) => write_value(value.clone(), out),
        Field::Aggregate(items) => write_list(items.iter().cloned(), out, write_value),
        Field::Reference(id) => write!(out, "#{id}"),
    })?;
    out.write_all(b";")
}
