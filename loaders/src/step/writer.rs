//! A model as a STEP file in ASCII, with an instance to a line.

use std::io::{self, BufWriter, Write};

use purlin_ontology::Schema;

use crate::{Header, Instance, Model, Value};

impl Model {
    /// Writes the model as it was read, with the same ids and without the file's mistakes.
    pub fn write_step(&self, out: &mut impl Write) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        write_header(self.header(), self.schema(), &mut out)?;
        self.instances().try_for_each(|instance| write_instance(instance, &mut out))?;
        out.write_all(b"ENDSEC;\nEND-ISO-10303-21;\n")?;
        out.flush()
    }
}

pub(super) fn write_header(header: &Header, schema: &Schema, out: &mut impl Write) -> io::Result<()> {
    out.write_all(b"ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(")?;
    write_strings(&header.description, out)?;
    out.write_all(b",'2;1');\nFILE_NAME(")?;
    for text in [&header.name, &header.time_stamp] {
        write_string(text, out)?;
        out.write_all(b",")?;
    }
    write_strings(&header.authors, out)?;
    out.write_all(b",")?;
    write_strings(&header.organizations, out)?;
    for text in [&header.preprocessor, &header.originating_system, &header.authorization] {
        out.write_all(b",")?;
        write_string(text, out)?;
    }
    write!(out, ");\nFILE_SCHEMA(('{}'));\nENDSEC;\nDATA;\n", schema.identifier())
}

/// The header's lists must not be empty.
fn write_strings(texts: &[String], out: &mut impl Write) -> io::Result<()> {
    let texts = texts.iter().map(String::as_str).chain(texts.is_empty().then_some(""));
    write_list(texts, out, write_string)
}

pub(super) fn write_instance(instance: Instance<'_>, out: &mut impl Write) -> io::Result<()> {
    write_id(instance, out)?;
    out.write_all(b"=")?;
    write_keyword(instance.entity().name(), out)?;
    write_list(instance.values().zip(instance.entity().attributes()), out, |(value, attribute), out| match value {
        Value::Null if attribute.derived => out.write_all(b"*"),
        value => write_value(value, out),
    })?;
    out.write_all(b";\n")
}

fn write_id(instance: Instance<'_>, out: &mut impl Write) -> io::Result<()> {
    out.write_all(b"#")?;
    out.write_all(itoa::Buffer::new().format(instance.id()).as_bytes())
}

pub(super) fn write_keyword(name: &str, out: &mut impl Write) -> io::Result<()> {
    name.bytes().try_for_each(|byte| out.write_all(&[byte.to_ascii_uppercase()]))
}

pub(super) fn write_list<T, W: Write>(
    items: impl Iterator<Item = T>,
    out: &mut W,
    write_item: impl Fn(T, &mut W) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"(")?;
    for (position, item) in items.enumerate() {
        if position > 0 {
            out.write_all(b",")?;
        }
        write_item(item, out)?;
    }
    out.write_all(b")")
}

pub(super) fn write_value<W: Write>(value: Value<'_>, out: &mut W) -> io::Result<()> {
    match value {
        Value::Null => out.write_all(b"$"),
        Value::Integer(number) => out.write_all(itoa::Buffer::new().format(number).as_bytes()),
        Value::Real(number) => write_real(number, out),
        Value::Boolean(true) | Value::Logical(Some(true)) => out.write_all(b".T."),
        Value::Boolean(false) | Value::Logical(Some(false)) => out.write_all(b".F."),
        Value::Logical(None) => out.write_all(b".U."),
        Value::Text(text) => write_string(text, out),
        Value::Binary(digits) => write!(out, "\"{digits}\""),
        Value::Enumeration(item) => write!(out, ".{item}."),
        Value::Instance(instance) => write_id(instance, out),
        Value::Aggregate(items) => write_list(items, out, write_value),
        Value::Typed(typed) => {
            write_keyword(typed.choice().name, out)?;
            write_list([typed.value()].into_iter(), out, write_value)
        }
    }
}

/// The shortest digits that read back as the same number. STEP wants a point in every real, and a capital E.
fn write_real(number: f64, out: &mut impl Write) -> io::Result<()> {
    let mut buffer = zmij::Buffer::new();
    let shortest = buffer.format_finite(number);
    match shortest.split_once('e') {
        Some((digits, exponent)) => write!(out, "{digits}{}E{exponent}", if digits.contains('.') { "" } else { "." }),
        None => out.write_all(shortest.strip_suffix('0').filter(|s| s.ends_with('.')).unwrap_or(shortest).as_bytes()),
    }
}

fn write_string(text: &str, out: &mut impl Write) -> io::Result<()> {
    // How many digits each character takes in the open `\X2\` or `\X4\` run; 0 outside one.
    let mut open_width = 0;
    out.write_all(b"'")?;
    for c in text.chars() {
        let width = match c {
            ' '..='~' => 0,
            ..='\u{ffff}' => 4,
            _ => 8,
        };
        if width != open_width {
            if open_width > 0 {
                out.write_all(b"\\X0\\")?;
            }
            if width > 0 {
                write!(out, "\\X{}\\", width / 2)?;
            }
            open_width = width;
        }
        match c {
            '\'' | '\\' => out.write_all(&[c as u8; 2])?,
            _ if width == 0 => out.write_all(&[c as u8])?,
            _ => write!(out, "{:0width$X}", u32::from(c))?,
        }
    }
    out.write_all(if open_width > 0 { b"\\X0\\'" } else { b"'" })
}
