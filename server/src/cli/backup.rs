use super::serve::ADDRESS_FILE;
use crate::failure::{Failure, Result};
use crate::service::{Service, agent};
use clap::Args;
use purlin_store::{Catalogue, StoreError};
use std::fs::{self, File};
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  purlin backup --data purlin-data /backups/monday
  purlin backup --from https://bim.example.org/ --token $TOKEN replica-data
  purlin serve --data /backups/monday --read-only";

/// Copy a data folder as it is at one moment, even while it is being served
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Backup {
    /// The copy: a new folder, which is a data folder itself
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The data folder
    #[arg(long, env = "PURLIN_DATA", value_name = "DIR", default_value = "purlin-data")]
    data: PathBuf,
    /// Copy from the server at this address instead
    #[arg(long, value_name = "URL")]
    from: Option<String>,
    /// The server's bearer token
    #[arg(long, env = "PURLIN_TOKEN", hide_env_values = true)]
    token: Option<String>,
}

impl Backup {
    pub(super) fn run(self) -> Result<()> {
        if fs::read_dir(&self.output).map_or(self.output.exists(), |mut entries| entries.next().is_some()) {
            return Err(Failure::invalid(format!("{} exists: name a new folder", self.output.display())));
        }
        let parent = self.output.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."));
        fs::create_dir_all(parent)?;
        let partial = tempfile::Builder::new().prefix(".purlin-").tempdir_in(parent)?;
        for entry in tar::Archive::new(self.archive(parent)?).entries()? {
            let mut entry = entry?;
            if entry.header().entry_type().is_file() && entry.unpack_in(partial.path())? {
                File::open(partial.path().join(entry.path()?))?.sync_all()?;
            }
        }
        if !Catalogue::is_at(partial.path()) {
            return Err(Failure::internal("the backup was cut short"));
        }
        // Opening it proves it, and puts the folder's entries on disk.
        let damaged = Service::damaged_models(&Catalogue::open(partial.path())?)?;
        fs::rename(partial.keep(), &self.output)?;
        if cfg!(unix) {
            File::open(parent)?.sync_all()?;
        }
        if !damaged.is_empty() {
            let names = damaged.join(", ");
            return Err(Failure::internal(format!(
                "the copy is made, but these models' files are damaged, so upload them again: {names}"
            )));
        }
        Ok(())
    }

    fn archive(&self, scratch: &Path) -> Result<Box<dyn Read>> {
        if let Some(address) = &self.from {
            return self.download(address);
        }
        if !Catalogue::is_at(&self.data) {
            return Err(Failure::invalid(format!("{} is not a Purlin data folder", self.data.display())));
        }
        match Catalogue::open(&self.data) {
            Err(StoreError::Locked(_)) => {
                let address = fs::read_to_string(self.data.join(ADDRESS_FILE)).map_err(|_| {
                    Failure::invalid("the data folder is in use, but no server listens yet: try again, or use --from")
                })?;
                self.download(address.trim())
            }
            catalogue => {
                let mut archive = tempfile::tempfile_in(scratch)?;
                Service::write_backup_of(&catalogue?, &mut archive)?;
                archive.rewind()?;
                Ok(Box::new(archive))
            }
        }
    }

    fn download(&self, server: &str) -> Result<Box<dyn Read>> {
        let address = format!("{}/backup", server.trim_end_matches('/'));
        let request = self.token.iter().fold(agent(None).get(&address), |request, token| {
            request.header("Authorization", format!("Bearer {token}"))
        });
        let mut response = request.call().map_err(|error| Failure::internal(error).within(&address))?;
        if !response.status().is_success() {
            let problem: serde_json::Value =
                serde_json::from_reader(response.body_mut().as_reader()).unwrap_or_default();
            return Err(Failure::internal(format!(
                "{address}: {} {}",
                response.status(),
                problem["detail"].as_str().unwrap_or_default()
            )));
        }
        Ok(Box::new(response.into_body().into_reader()))
    }
}
