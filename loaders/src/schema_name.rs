//! Which tables a file is read with, by what it calls its schema.

use purlin_ontology::Schema;

use crate::LoadError;
use crate::error::excerpt;

#[derive(Clone, Copy)]
pub(crate) struct Tables {
    pub(crate) schema: &'static Schema,
    /// They are another release's, so an attribute may not be where they have it.
    pub(crate) are_borrowed: bool,
}

/// Files that say `IFC4X3` follow any of these, and the newest most often.
const IFC4X3_EDITIONS: &[&str] = &["IFC4X3_ADD2", "IFC4X3_ADD1", "IFC4X3_TC1", "IFC4X3_FIRST"];

/// Other names for releases that have tables.
const ALIASES: &[(&str, &str)] = &[
    ("IFC2X3_FINAL", "IFC2X3"),
    ("IFC2X3_TC1", "IFC2X3"),
    ("IFC4_ADD1", "IFC4"),
    ("IFC4_ADD2", "IFC4"),
    ("IFC4_ADD2_TC1", "IFC4"),
    ("IFC4_FINAL", "IFC4"),
    ("IFC4X1_FINAL", "IFC4X1"),
];

/// By the start of a name, the releases nearest to one that has no tables.
const NEAREST: &[(&str, &[&str])] = &[
    ("IFC2X4", &["IFC4"]),
    ("IFC2X", &["IFC2X3"]),
    ("IFC4X1", &["IFC4X1"]),
    ("IFC4X2", &["IFC4X2"]),
    ("IFC4X", IFC4X3_EDITIONS),
    ("IFC4", &["IFC4"]),
];

/// The tables to try, the likeliest first. There is at least one.
pub(crate) fn candidates(written: &str, line: u32) -> Result<Vec<Tables>, LoadError> {
    // A name may be followed by an object identifier in braces.
    let name = written.split('{').next().unwrap_or_default().trim().to_ascii_uppercase().replace([' ', '-'], "_");
    let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name.as_str(), |(_, name)| name);
    let tables = |names: &[&str], are_borrowed| {
        names.iter().filter_map(|name| Schema::by_name(name)).map(|schema| Tables { schema, are_borrowed }).collect()
    };
    if name == "IFC4X3" {
        Ok(tables(IFC4X3_EDITIONS, false))
    } else if Schema::by_name(name).is_some() {
        Ok(tables(&[name], false))
    } else if let Some((_, nearest)) = NEAREST.iter().find(|(start, _)| name.starts_with(start)) {
        Ok(tables(nearest, true))
    } else {
        let kind = if name.starts_with("IFC") { "a release of IFC that Purlin does not read" } else { "not IFC" };
        let message =
            format!("the schema is '{}', which is {kind}; export as IFC2X3, IFC4 or IFC4X3", excerpt(written));
        Err(LoadError::at(line, message))
    }
}

/// What to tell the user of the choice, unless the tables are plainly those that the file names.
pub(crate) fn notice(written: &str, chosen: Tables, was_first_choice: bool) -> Option<String> {
    let written = excerpt(written);
    let name = chosen.schema.identifier();
    if chosen.are_borrowed {
        return Some(format!("there are no tables for the schema {written}; it is read as {name}, the nearest"));
    }
    (!was_first_choice && !written.eq_ignore_ascii_case(name))
        .then(|| format!("the schema is given as {written}; it is read as {name}, the edition that fits best"))
}
