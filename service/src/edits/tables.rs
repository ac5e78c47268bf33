//! The table that is filled in a spreadsheet, and comes back as an edit.

use crate::StoredModel;
use crate::failure::{Failure, Result};
use crate::report_format::ReportFormat;
use purlin_extract::{Column, Row, table_of};
use purlin_loaders::{Instance, Written};
use purlin_query::Budget;
use purlin_review::Ids;
use purlin_review::report::Sheet;
use purlin_semantics::Semantics;
use purlin_semantics::attributes::instances_of;
use serde_json::{Value, json};
use std::io::Write;

/// A spreadsheet has 16,384.
const MOST_COLUMNS: usize = 16_000;

#[derive(serde::Serialize, schemars::JsonSchema)]
pub struct EditTable {
    headings: Vec<String>,
    #[schemars(extend("items" = {"type": "array", "items": {"type": ["string", "number", "null"]}}))]
    rows: Vec<Vec<Value>>,
}

pub enum TableOf<'a> {
    /// Its objects, with all their values.
    Class(&'a str),
    /// The objects that fail it, with the values that it asks for.
    Failures(&'a Ids),
}

/// Gives the number of its rows.
pub fn write_table(
    model: &StoredModel,
    of: &TableOf<'_>,
    format: ReportFormat,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<usize> {
    if ![ReportFormat::Csv, ReportFormat::Xlsx, ReportFormat::Json].contains(&format) {
        return Err(Failure::invalid("a table is written as csv, xlsx or json"));
    }
    let parsed = budget.paused(|| model.parsed())?;
    let semantics = Semantics::new(&parsed);
    let (rows, columns) = match of {
        TableOf::Failures(ids) => ids.to_mend(&semantics, budget)?,
        TableOf::Class(class) => {
            let objects = objects_of(&semantics, class);
            if objects.is_empty() {
                return Err(Failure::not_found(format!("the model has no object of the class {class}")));
            }
            (
                Vec::from_iter(objects.iter().map(|&object| Row { object, remark: None })),
                Column::all_of(&semantics, &objects),
            )
        }
    };
    if columns.len() > MOST_COLUMNS {
        return Err(Failure::too_large(format!(
            "these objects have more than {MOST_COLUMNS} different properties: choose a narrower class"
        )));
    }
    let (header, cells) = table_of(&semantics, &rows, &columns);
    let cell = |value: Written| match value {
        Written::Text(text) => Value::String(text),
        Written::Real(number) => json!(number),
        Written::Integer(number) => json!(number),
        _ => Value::Null,
    };
    let sheet = Sheet {
        name: "Values",
        header,
        rows: cells.into_iter().map(|row| row.into_iter().map(cell).collect()).collect(),
    };
    match format {
        ReportFormat::Csv => sheet.write_csv(out),
        ReportFormat::Json => writeln!(out, "{}", json!(EditTable { headings: sheet.header, rows: sheet.rows })),
        _ => sheet.write_form(out),
    }?;
    Ok(rows.len())
}

/// `Door`, `IfcDoor` or `ifcdoor`, with its subclasses and, in IFC2X3, with what its types say.
pub(crate) fn objects_of<'m>(semantics: &Semantics<'m>, class: &str) -> Vec<Instance<'m>> {
    let (model, names) = (semantics.model(), [class.to_owned(), format!("Ifc{class}")]);
    let is_named = |name: &str| names.iter().any(|it| it.eq_ignore_ascii_case(name));
    let entity = model.schema().entities().iter().find(|entity| is_named(entity.name()));
    let is_of_it = |&it: &Instance<'m>| {
        entity.is_some_and(|entity| it.entity().is_a(entity.id())) || semantics.later_class(it).is_some_and(is_named)
    };
    instances_of(model, "IfcObjectDefinition").filter(is_of_it).collect()
}
