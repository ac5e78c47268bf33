use super::inputs::Input;
use super::options::{Options, ReadingOptions};
use super::placing::PlacingOptions;
use crate::http::InProcess;
use clap::Args;
use purlin_service::Service;
use purlin_service::failure::Result;
use std::path::PathBuf;

/// Let an assistant ask IFC files, by the Model Context Protocol on standard input
#[derive(Args)]
#[command(after_help = "Example:\n  purlin mcp architecture.ifc heating.ifc")]
pub(super) struct Mcp {
    /// IFC files, each loaded under its stem
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    placing: PlacingOptions,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    options: Options,
}

impl Mcp {
    pub(super) fn run(self) -> Result<()> {
        // An assistant's queries get a server's limits.
        let service = Service::in_memory(self.options.server_settings())?;
        for input in self.placing.apply(Input::by_stems(&self.files, &self.reading.reading())?)? {
            input.load(&service)?;
        }
        InProcess::new(service)?.converse_by_mcp()
    }
}
