use crate::failure::{Failure, Result};

#[derive(clap::Args)]
pub(super) struct Check {}

impl Check {
    pub(super) fn run(self) -> Result<std::process::ExitCode> {
        Err(Failure::invalid("not built yet"))
    }
}
