//! The kinds of record in the catalogue. Each is JSON, and part of the data folder's format.

use crate::failure::{Failure, Result};
use purlin_store::{Catalogue, Change};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) const SETTING: &str = "setting";
/// The newest revision of each model, by its name.
pub(crate) const MODEL: &str = "model";
/// Each earlier one that is kept, as `model/number`.
pub(crate) const REVISION: &str = "revision";
pub(crate) const PROFILE: &str = "profile";
/// Outside any project, by the finding's id.
pub(crate) const DECISION: &str = "decision";
pub(crate) const PROJECT: &str = "project";
/// These four are named `project/...`.
pub(crate) const RUN: &str = "run";
pub(crate) const PROJECT_DECISION: &str = "project decision";
pub(crate) const TOPIC: &str = "topic";
pub(crate) const ATTACHMENT: &str = "attachment";

/// A name that sorts by its number.
pub(crate) fn numbered(owner: &str, number: u64) -> String {
    format!("{owner}/{number:010}")
}

pub(crate) fn from_json<T: DeserializeOwned>(record: &str) -> Result<T> {
    serde_json::from_str(record)
        .map_err(|error| Failure::internal(format!("the catalogue has a record that cannot be read: {error}")))
}

pub(crate) fn to_json(record: &impl Serialize) -> Result<String> {
    serde_json::to_string(record).map_err(Failure::internal)
}

/// The records whose names begin so, each with the rest of its name.
pub(crate) fn read_under<T: DeserializeOwned>(
    catalogue: &Catalogue,
    kind: &str,
    prefix: &str,
) -> Result<Vec<(String, T)>> {
    let records = catalogue.records_under(kind, prefix)?.into_iter();
    records.map(|(name, text)| Ok((name[prefix.len()..].to_owned(), from_json(&text)?))).collect()
}

pub(crate) fn writing(kind: &'static str, name: String, record: &impl Serialize) -> Result<Change> {
    Ok(Change { kind, name, record: Some(to_json(record)?) })
}

pub(crate) fn removing(kind: &'static str, name: String) -> Change {
    Change { kind, name, record: None }
}
