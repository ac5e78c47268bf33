use super::options::{Options, ReadingOptions};
use super::{inputs, output};
use clap::Args;
use purlin_query::Budget;
use purlin_service::Service;
use purlin_service::failure::Result;
use std::path::PathBuf;

/// Summarise an IFC file as JSON, with all its warnings and those of its geometry
#[derive(Args)]
#[command(after_help = "Example:\n  purlin info house.ifc")]
pub(super) struct Info {
    file: PathBuf,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Info {
    pub(super) fn run(self) -> Result<()> {
        let service = Service::in_memory(self.options.settings())?;
        let model = inputs::load(&service, &self.file, None, &self.reading.reading())?;
        // A failure to mesh is in the summary.
        let _ = model.solids(&Budget::default());
        output::write(None, |out| Ok(writeln!(out, "{:#}", serde_json::json!(model.summary()))?))
    }
}
