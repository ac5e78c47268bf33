//! Brings the data folder up to date with `purlin.toml` and the files that it names.

use super::connection::{Connection, Query, parse};
use super::file::{FILE_NAME, Placing};
use super::open::OpenProject;
use crate::cli::{inputs, output, progress};
use purlin_query::Budget;
use purlin_service::failure::{Failure, Kind, Result};
use purlin_service::{encode_name, name_of, sha256};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use ureq::http::Method;

/// In the data folder: what each model's file was the last time. It tells a file that has not changed, while a colleague
/// uploaded a newer one, from a file that was put back on purpose.
const SEEN_FILE: &str = "SEEN";

#[derive(Default, Serialize, Deserialize)]
struct Seen {
    sha256: String,
    placing: Placing,
}

impl OpenProject {
    /// For a server that is starting, and that has no business with another.
    pub(in crate::cli) fn sync_unless_served(self, reading: Query<'_>) -> Result<()> {
        if matches!(self.connection, Connection::Own(_)) { self.sync(reading) } else { Ok(()) }
    }

    /// `reading` are the parameters for each upload.
    pub(super) fn sync(&self, reading: Query<'_>) -> Result<()> {
        let settings = self.file.settings()?;
        for path in &self.file.models {
            path.metadata().map_err(|error| Failure::from(error).within(path.display()))?;
        }
        let seen_path = self.data.join(SEEN_FILE);
        let mut seen: BTreeMap<String, Seen> =
            fs::read(&seen_path).ok().and_then(|json| parse(&json).ok()).unwrap_or_default();
        let placing_of = |path: &Path| self.file.placing.get(&name_of(path)).cloned().unwrap_or_default();
        let mut paths: Vec<_> = self.file.models.iter().collect();
        // A model is aligned to one that is there already.
        paths.sort_by_key(|path| placing_of(path).is_aligned());
        for path in paths {
            let before = seen.remove(&name_of(path)).unwrap_or_default();
            let now = self.sync_model(path, placing_of(path), &before, reading);
            seen.insert(name_of(path), now.map_err(|failure| failure.within(path.display()))?);
            output::write(Some(&seen_path), |out| Ok(write!(out, "{}", json!(seen))?))?;
        }
        self.connection
            .send_json(Method::PUT, &self.route(""), &json!(settings))
            .map_err(|failure| failure.within(FILE_NAME))?;
        Ok(())
    }

    fn sync_model(&self, path: &Path, placing: Placing, before: &Seen, reading: Query<'_>) -> Result<Seen> {
        let name = name_of(path);
        let route = format!("/models/{}", encode_name(&name));
        let bytes = inputs::read(path, self.max_file_size)?;
        let sha256 = sha256(&bytes);
        let newest = self.newest_revision(&route)?;
        let is_newest = newest.as_ref().is_some_and(|revision| revision["sha256"] == sha256);
        let mut is_placed = placing == before.placing;
        match newest {
            Some(_) if is_newest => {}
            Some(revision) if before.sha256 == sha256 => tracing::warn!(
                "{} is unchanged, and someone has uploaded revision {} of {name} since: that one counts",
                path.display(),
                revision["number"]
            ),
            _ => {
                let (stage, query) = (Budget::default(), [reading, &placing.parameters()].concat());
                stage.set_stage(format!("reading {}", path.display()));
                let answer = progress::with_stage(&stage, || self.connection.send(Method::PUT, &route, &query, bytes))?;
                let summary: Value = parse(&answer)?;
                inputs::report(path, &parse::<Vec<_>>(summary["warnings"].to_string().as_bytes())?);
                output::note(&format!("{} is now revision {} of {name}.", path.display(), summary["revision"]));
                is_placed |= placing != Placing::default();
            }
        }
        if !is_placed {
            self.connection.send(Method::PUT, &format!("{route}/placing"), &placing.parameters(), Vec::new())?;
            output::note(&format!("{name} is placed anew."));
        }
        Ok(Seen { sha256, placing })
    }

    /// `None` if there is no such model, though runs may keep earlier revisions of it.
    fn newest_revision(&self, route: &str) -> Result<Option<Value>> {
        match self.connection.get::<Value>(route, &[]) {
            Err(failure) if failure.kind == Kind::NotFound => return Ok(None),
            summary => summary?,
        };
        let listed: Value = self.connection.get(&format!("{route}/revisions"), &[])?;
        Ok(listed["revisions"].as_array().and_then(|revisions| revisions.last().cloned()))
    }
}
