//! A file as a reader leaves it, and its way from there to a model.

use std::iter::repeat_n;

use purlin_ontology::Schema;

use crate::arena::{Arena, Cell, Record, StepLayout};
use crate::conform::{Conformer, Doubt};
use crate::model::{Header, Loss};
use crate::schema_name::Tables;
use crate::warning::{Fault, Report};
use crate::{LoadError, LoadOptions, Model, placements};

/// Records in the order of the file, with their values as written.
pub(crate) struct Draft {
    pub(crate) tables: Tables,
    pub(crate) header: Header,
    pub(crate) records: Vec<Record>,
    pub(crate) arena: Arena,
    pub(crate) layout: Option<StepLayout>,
    pub(crate) report: Report,
}

impl Draft {
    pub(crate) fn new(tables: Tables, header: Header, report: Report, options: &LoadOptions) -> Self {
        Self { tables, header, records: Vec::new(), arena: Arena::new(options), layout: None, report }
    }

    /// A model in which every record has one value for each attribute, and every value fits its attribute.
    pub(crate) fn finish(mut self) -> Result<(Model, Report), LoadError> {
        self.sort_by_id();
        let written_counts = self.pad_records()?;
        let Self { tables, header, records, mut arena, layout, mut report } = self;
        let mut conformer = Conformer::new(tables.schema, &records, &mut arena, &mut report);
        let mut written_counts = written_counts.into_iter().peekable();
        let mut losses = Vec::new();
        for (index, record) in records.iter().enumerate() {
            let doubt = match written_counts.next_if(|(padded, _)| *padded == index) {
                Some((_, count)) => Doubt::WrongCount(count),
                None if tables.are_borrowed => Doubt::BorrowedTables,
                None => Doubt::None,
            };
            let lost = conformer.record(record, doubt).iter();
            losses.extend(lost.map(|&position| Loss { record: index as u32, attribute: position as u32 }));
        }
        arena.check(0)?;
        losses.extend(placements::break_cycles(tables.schema, &records, &mut arena, &mut report));
        let mut model = Model::new(tables.schema, header, records, arena, layout);
        model.losses = losses;
        Ok((model, report))
    }

    fn sort_by_id(&mut self) {
        let Self { tables, records, report, .. } = self;
        if !records.is_sorted_by_key(|record| record.id) {
            sort_nearly_sorted(records);
        }
        records.dedup_by(|later, first| {
            if later.id == first.id {
                let name = tables.schema[later.entity].name();
                report.add(Fault::RepeatedId, "", later.position(), || {
                    format!("the id #{} was used on line {}; this {name} is left out", first.id, first.line)
                });
            }
            later.id == first.id
        });
    }

    /// Gives each record its entity's number of values. Returns the index and the count of those that had another.
    fn pad_records(&mut self) -> Result<Vec<(usize, u32)>, LoadError> {
        let schema: &Schema = self.tables.schema;
        let mut changed = Vec::new();
        for (index, record) in self.records.iter_mut().enumerate() {
            let written = record.values.len;
            let wanted = schema[record.entity].attributes().len() as u32;
            if written < wanted {
                self.arena.check(wanted as usize)?;
                let cells = &mut self.arena.cells;
                let start = cells.len() as u32;
                cells.extend_from_within(record.values.range());
                cells.extend(repeat_n(Cell::Null, (wanted - written) as usize));
                record.values.start = start;
            }
            if written != wanted {
                record.values.len = wanted;
                changed.push((index, written));
            }
        }
        self.arena.check(0).map(|()| changed)
    }
}

/// Exporters write most records in the order of their ids, so only the others are sorted, and then merged in from the end.
/// Records with one id keep their order.
fn sort_nearly_sorted(records: &mut Vec<Record>) {
    let (mut strays, mut highest) = (Vec::new(), None);
    records.retain(|record| {
        let is_in_order = Some(record.id) > highest;
        if is_in_order {
            highest = Some(record.id)
        } else {
            strays.push(*record)
        }
        is_in_order
    });
    strays.sort_by_key(|record| record.id);
    let mut in_order = records.len();
    records.extend_from_slice(&strays);
    for (earlier_strays, stray) in strays.iter().enumerate().rev() {
        while in_order > 0 && records[in_order - 1].id > stray.id {
            records[in_order + earlier_strays] = records[in_order - 1];
            in_order -= 1;
        }
        records[in_order + earlier_strays] = *stray;
    }
}
