use super::local_server::LocalServer;
use super::options::duration;
use crate::environment::token;
use clap::Args;
use purlin_service::Service;
use purlin_service::failure::{Failure, Result};
use purlin_store::{Catalogue, StoreError};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;
use ureq::Body;
use ureq::http::Response;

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
    #[arg(long, env = "PURLIN_TOKEN", hide_env_values = true, value_parser = token)]
    token: Option<String>,
    /// How long the server may stay silent
    #[arg(long, value_name = "TIME", default_value = "5min", value_parser = duration)]
    timeout: Duration,
}

impl Backup {
    pub(super) fn run(self) -> Result<()> {
        if fs::read_dir(&self.output).map_or(self.output.exists(), |mut entries| entries.next().is_some()) {
            return Err(Failure::invalid(format!("{} exists: name a new folder", self.output.display())));
        }
        let parent = self.output.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."));
        fs::create_dir_all(parent)?;
        let partial = tempfile::Builder::new().prefix(".purlin-").tempdir_in(parent)?;
        self.copy_to(partial.path())?;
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

    fn copy_to(&self, folder: &Path) -> Result<()> {
        if let Some(address) = &self.from {
            let server =
                LocalServer { address: address.clone(), token: self.token.clone(), timeout: Some(self.timeout) };
            return unpack(Self::fetch(&server)?, folder);
        }
        if !Catalogue::is_at(&self.data) {
            return Err(Failure::invalid(format!("{} is not a Purlin data folder", self.data.display())));
        }
        match Catalogue::copy_closed(&self.data, folder) {
            Err(StoreError::Locked(_)) => {
                let server = LocalServer::of(&self.data, self.token.as_deref(), Some(self.timeout));
                unpack(
                    Self::fetch(&server.map_err(|failure| Failure::invalid(format!("{failure}, or use --from")))?)?,
                    folder,
                )
            }
            copied => copied.map_err(|error| Failure::from(error).within(self.data.display())),
        }
    }

    fn fetch(server: &LocalServer) -> Result<Response<Body>> {
        let mut response = server.get("/backup")?;
        if !response.status().is_success() {
            let problem: serde_json::Value =
                serde_json::from_reader(response.body_mut().as_reader()).unwrap_or_default();
            let detail = problem["detail"].as_str().unwrap_or_default();
            return Err(Failure::internal(format!("{}: {} {detail}", server.address, response.status())));
        }
        Ok(response)
    }
}

fn unpack(archive: Response<Body>, folder: &Path) -> Result<()> {
    let unpack_all = || {
        for entry in tar::Archive::new(archive.into_body().into_reader()).entries()? {
            let mut entry = entry?;
            if entry.header().entry_type().is_file() && entry.unpack_in(folder)? {
                // Windows syncs only a file that is open for writing.
                File::options().write(true).open(folder.join(entry.path()?))?.sync_all()?;
            }
        }
        Ok::<_, io::Error>(())
    };
    // Not as an I/O error, of which a broken pipe would pass for success.
    unpack_all().map_err(|error| Failure::internal(error).within("the backup was cut short"))
}
