use crate::failure::{Failure, Result};

#[derive(clap::Args)]
pub(super) struct Extract {}

impl Extract {
    pub(super) fn run(self) -> Result<()> {
        Err(Failure::invalid("not built yet"))
    }
}
