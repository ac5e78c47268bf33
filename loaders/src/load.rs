//! The way from bytes to a model: unpack, decode, recognise, read, and hold against the schema.

use crate::draft::Draft;
use crate::format::{self, Format};
use crate::schema_name::{self, Tables};
use crate::warning::Report;
use crate::{Header, LoadError, LoadOptions, Model, container, encoding, step, xml};

/// Reads STEP or ifcXML, bare or in a zip or gzip archive. The content alone decides which.
pub fn load(bytes: &[u8], options: &LoadOptions) -> Result<Model, LoadError> {
    let bytes = container::unpack(bytes, options.max_bytes)?;
    format::refuse_foreign(&bytes)?;
    let mut report = Report::default();
    let text = encoding::decode(&bytes, options.encoding.as_deref(), &mut report)?.text;
    if text.len() > u32::MAX as usize {
        return Err(LoadError::beyond_capacity());
    }
    options.report_progress(0, text.len());
    let (mut model, report) = match format::of(&text)? {
        Format::Xml => {
            let file = xml::File::open(&text, options)?;
            best_reading(&file.schema, file.schema_line, |tables| file.read(tables, report.clone()))?
        }
        Format::Step => {
            let file = step::File::open(&text, options, &mut report)?;
            best_reading(&file.schema, file.schema_line, |tables| file.read(tables, report.clone()))?
        }
    };
    if let Some(refusal) = report.refusal().filter(|_| options.strict) {
        return Err(refusal);
    }
    model.warnings = report.into_warnings();
    options.report_progress(text.len(), text.len());
    Ok(model)
}

/// The header that [`load`] would give, without the time that the instances take.
pub fn read_header(bytes: &[u8], options: &LoadOptions) -> Result<Header, LoadError> {
    let bytes = container::unpack(bytes, options.max_bytes)?;
    let mut report = Report::default();
    let text = encoding::decode(&bytes, options.encoding.as_deref(), &mut report)?.text;
    Ok(match format::of(&text)? {
        Format::Xml => xml::File::open(&text, options)?.header,
        Format::Step => step::File::open(&text, options, &mut report)?.header,
    })
}

/// Reads with each of the tables that the schema's name may mean, until some fit without fault.
fn best_reading(
    schema: &str,
    line: u32,
    read: impl Fn(Tables) -> Result<Draft, LoadError>,
) -> Result<(Model, Report), LoadError> {
    let candidates = schema_name::candidates(schema, line)?;
    let reading = |choice: usize| {
        let (model, mut report) = read(candidates[choice])?.finish()?;
        if let Some(notice) = schema_name::notice(schema, candidates[choice], choice == 0) {
            report.notice(notice);
        }
        Ok((model, report))
    };
    let mut best = reading(0)?;
    for choice in 1..candidates.len() {
        if best.1.misfits() == 0 {
            break;
        }
        let other = reading(choice)?;
        if other.1.misfits() < best.1.misfits() {
            best = other;
        }
    }
    Ok(best)
}
