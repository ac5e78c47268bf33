//! One instance of a data section.

use super::values::ValueParser;
use crate::LoadError;
use crate::arena::Record;
use crate::error::excerpt;
use crate::schema_name::Tables;
use crate::warning::{Fault, Position};

/// `None` for an instance that is left out.
pub(super) fn record(parser: &mut ValueParser<'_, '_>, tables: Tables) -> Result<Option<Record>, LoadError> {
    let before = parser.cursor.clone();
    let line = before.line;
    let Ok(id) = parser.cursor.word()[1..].parse() else {
        return Err(before.clone().unexpected("an instance id"));
    };
    parser.highest_id = parser.highest_id.max(id);
    let position = Position { line, instance: Some(id) };
    parser.cursor.expect(b'=')?;
    if parser.cursor.eat(b'(') {
        while !parser.cursor.word().is_empty() {
            parser.values(Some(id))?;
        }
        parser.cursor.expect(b')')?;
        parser.cursor.expect(b';')?;
        parser.report.add(Fault::UnknownEntity, "(", position, || {
            "the instance is of several entities at once, which IFC does not allow; it is left out".to_owned()
        });
        return Ok(None);
    }
    let name = parser.cursor.word();
    if name.is_empty() {
        return Err(parser.cursor.unexpected("an entity name"));
    }
    let values = parser.values(Some(id))?;
    parser.cursor.expect(b';')?;
    let Some(entity) = tables.schema.entity(&name) else {
        parser.report.add(Fault::UnknownEntity, &name, position, || {
            format!("{} has no entity {}; the instance is left out", tables.schema.identifier(), excerpt(&name))
        });
        return Ok(None);
    };
    Ok(Some(Record { id, entity: entity.id(), line, offset: before.offset as u32, values }))
}
