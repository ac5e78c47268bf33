//! What an ifcXML file says before its first instance: its schema and its header.

use super::events::{Element, Event, Events};
use super::reader::Reader;
use crate::draft::Draft;
use crate::error::excerpt;
use crate::model::Header;
use crate::schema_name::Tables;
use crate::warning::Report;
use crate::{LoadError, LoadOptions};

const ROOTS: [&str; 3] = ["ifcXML", "iso_10303_28", "uos"];

/// A file whose prologue has been read.
pub(crate) struct File<'a> {
    pub(crate) schema: String,
    pub(crate) schema_line: u32,
    pub(crate) header: Header,
    text: &'a str,
    options: &'a LoadOptions,
}

impl<'a> File<'a> {
    pub(crate) fn open(text: &'a str, options: &'a LoadOptions) -> Result<Self, LoadError> {
        let mut events = Events::new(text, options.max_depth);
        let mut element = Element::default();
        let mut header = Header::default();
        let mut root_line = None;
        let mut clues = Vec::new();
        while let Some(event) = events.next(&mut element)? {
            match event {
                Event::Open
                    if root_line.is_none() && !ROOTS.iter().any(|root| root.eq_ignore_ascii_case(&element.name)) =>
                {
                    let root = excerpt(&element.name);
                    return Err(LoadError::at(
                        events.line,
                        format!("the file is XML with the root <{root}>, not ifcXML"),
                    ));
                }
                Event::Open => {
                    let is_instance = root_line.is_some() && element.name.starts_with("Ifc");
                    root_line.get_or_insert(events.line);
                    clues.extend(element.attributes().filter_map(clue).min().map(|clue| (clue, events.line)));
                    if is_instance {
                        break;
                    }
                }
                Event::Text(text) => note(&mut header, &element.name, text.trim()),
                Event::Close => element.name.clear(),
            }
        }
        let Some(((_, schema), schema_line)) = clues.into_iter().min_by_key(|((rank, _), _)| *rank) else {
            let message = "the XML names no IFC schema, in a namespace or in xsi:schemaLocation";
            return Err(LoadError::at(root_line.unwrap_or(events.line), message));
        };
        Ok(Self { schema, schema_line, header, text, options })
    }

    pub(crate) fn read(&self, tables: Tables, report: Report) -> Result<Draft, LoadError> {
        Reader::new(Draft::new(tables, self.header.clone(), report, self.options)).read(self.text, self.options)
    }
}

/// A schema that an XML attribute names, after how little it is to be trusted. Revit's IFC2X3 files, for one,
/// have the namespace of IFC2X2.
fn clue((name, value): (&str, &str)) -> Option<(u8, String)> {
    let rank = match name {
        "schema_name" => return Some((0, value.to_owned())),
        "xmlns" => 1,
        "schemaLocation" | "express" | "configuration" => 2,
        _ => return None,
    };
    let value = value.to_ascii_uppercase();
    let is_release =
        |word: &&str| word.strip_prefix("IFC").is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let mut words = value.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').skip_while(|word| !is_release(word));
    let release = words.next()?;
    // buildingSMART's addresses spell IFC4X3 as IFC4_3 or as IFC4/3.
    let is_minor = |rest: &&str| rest.starts_with(|c: char| c.is_ascii_digit());
    let in_path = words.next().filter(|next| release == "IFC4" && next.len() == 1 && *next != "0");
    let minor = release.strip_prefix("IFC4_").or(in_path).filter(is_minor);
    Some((rank, minor.map_or_else(|| release.to_owned(), |minor| format!("IFC4X{minor}"))))
}

fn note(header: &mut Header, element: &str, text: &str) {
    match element {
        "name" => header.name.push_str(text),
        "time_stamp" => header.time_stamp.push_str(text),
        "author" => header.authors.push(text.to_owned()),
        "organization" => header.organizations.push(text.to_owned()),
        "preprocessor_version" => header.preprocessor.push_str(text),
        "originating_system" => header.originating_system.push_str(text),
        "authorization" => header.authorization.push_str(text),
        "documentation" => header.description.push(text.to_owned()),
        _ => {}
    }
}
