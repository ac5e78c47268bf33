use super::options::duration;
use crate::environment::token;
use crate::failure::{Failure, Result};
use crate::http::INSTANCE;
use crate::outgoing::{client_for, uri_of};
use crate::service::{ADDRESS_FILE, INSTANCE_FILE, Service};
use clap::Args;
use purlin_store::{Catalogue, StoreError};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;
use ureq::http::Response;
use ureq::{Agent, Body};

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
            return unpack(self.get(address, "backup", self.token.as_deref())?, folder);
        }
        if !Catalogue::is_at(&self.data) {
            return Err(Failure::invalid(format!("{} is not a Purlin data folder", self.data.display())));
        }
        match Catalogue::copy_closed(&self.data, folder) {
            Err(StoreError::Locked(_)) => unpack(self.ask_its_server()?, folder),
            copied => copied.map_err(|error| Failure::from(error).within(self.data.display())),
        }
    }

    /// The address may be another server's here, as when the folder's own runs in a container.
    fn ask_its_server(&self) -> Result<Response<Body>> {
        let [Ok(address), Ok(instance)] =
            [ADDRESS_FILE, INSTANCE_FILE].map(|name| fs::read_to_string(self.data.join(name)))
        else {
            return Err(Failure::invalid(
                "the data folder is in use, but no server listens yet: try again, or use --from",
            ));
        };
        let from_it = |route, token| {
            let response = self.get(address.trim(), route, token)?;
            if response.headers().get(INSTANCE).is_some_and(|given| *given == instance) {
                return Ok(response);
            }
            Err(Failure::invalid(format!(
                "the server at {address} is not the one that has this data folder: use --from"
            )))
        };
        // A stranger must not get the token either.
        from_it("health", None)?;
        from_it("backup", self.token.as_deref())
    }

    fn get(&self, server: &str, route: &str, token: Option<&str>) -> Result<Response<Body>> {
        let address = format!("{}/{route}", server.trim_end_matches('/'));
        let uri = uri_of(&address).ok_or_else(|| Failure::invalid("--from is an http or https address"))?;
        let patience = Some(self.timeout);
        let config = client_for(&uri)?.timeout_resolve(patience).timeout_connect(patience).timeout_per_read(patience);
        let request = Agent::from(config.build()).get(uri);
        let request = token.iter().fold(request, |it, token| it.header("Authorization", format!("Bearer {token}")));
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
