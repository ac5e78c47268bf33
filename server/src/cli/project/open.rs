//! The project of the present folder, with the way to its data.

use super::connection::Connection;
use super::file::ProjectFile;
use crate::environment::token;
use clap::Args;
use purlin_service::failure::{Failure, Kind, Result};
use purlin_service::{Settings, encode_name};
use purlin_store::Catalogue;
use serde_json::Value;
use std::path::{Path, PathBuf};

#[derive(Args)]
pub(in crate::cli) struct Reach {
    /// The data folder, which keeps a project's history and what is accepted
    #[arg(long, global = true, env = "PURLIN_DATA", value_name = "DIR", default_value = "purlin-data")]
    pub(in crate::cli) data: PathBuf,
    /// The token of a server that has the project open
    #[arg(long, global = true, env = "PURLIN_TOKEN", hide_env_values = true, value_parser = token)]
    token: Option<String>,
}

pub(in crate::cli) struct OpenProject {
    pub(super) file: ProjectFile,
    pub(super) data: PathBuf,
    pub(super) connection: Connection,
    pub(super) max_file_size: u64,
}

impl Reach {
    /// For a command that uses what a project has, and loads no model.
    pub(in crate::cli) fn open_known(&self, settings: Settings) -> Result<OpenProject> {
        let file = ProjectFile::read()?;
        let unknown = || {
            Failure::invalid(format!(
                "the project {} has no run in {} yet: `purlin check` makes one",
                file.name,
                self.data.display()
            ))
        };
        if !Catalogue::is_at(&self.data) {
            return Err(unknown());
        }
        let project = self.open(settings)?;
        match project.connection.get::<Value>(&project.route(""), &[]) {
            Err(failure) if failure.kind == Kind::NotFound => Err(unknown()),
            found => found.map(|_| project),
        }
    }

    pub(in crate::cli) fn open(&self, settings: Settings) -> Result<OpenProject> {
        OpenProject::open(&self.data, settings, self.token.as_deref())
    }
}

impl OpenProject {
    pub(in crate::cli) fn open(data: &Path, settings: Settings, token: Option<&str>) -> Result<Self> {
        let (file, max_file_size) = (ProjectFile::read()?, settings.max_file_size);
        Ok(Self { file, data: data.to_owned(), connection: Connection::open(data, settings, token)?, max_file_size })
    }

    /// `rest` is empty, or begins with a slash.
    pub(super) fn route(&self, rest: &str) -> String {
        format!("/projects/{}{rest}", encode_name(&self.file.name))
    }
}
