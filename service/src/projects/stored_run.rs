//! What is kept of a run: a record, and its report as gzipped JSON. Only add optional fields.

use crate::failure::{Failure, Result};
use crate::records::{RUN, read_under};
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use purlin_review::Report;
use purlin_review::report::{Document, Summary};
use purlin_store::{Catalogue, Upload};
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, BufWriter, Read};

#[derive(Serialize, Deserialize)]
pub(super) struct StoredRun {
    pub(super) run: u64,
    pub(super) made: String,
    pub(super) author: Option<String>,
    pub(super) models: Vec<UsedRevision>,
    pub(super) summary: Summary,
    /// The id of the report's file.
    pub(super) report: String,
}

#[derive(Serialize, Deserialize)]
pub(super) struct UsedRevision {
    pub(super) name: String,
    pub(super) revision: u64,
    /// The id of its file.
    pub(super) upload: String,
}

impl StoredRun {
    /// The oldest first.
    pub(super) fn all_of(catalogue: &Catalogue, project: &str) -> Result<Vec<Self>> {
        Ok(read_under(catalogue, RUN, &format!("{project}/"))?.into_iter().map(|(_, run)| run).collect())
    }

    pub(super) fn json(&self, catalogue: &Catalogue) -> Result<Vec<u8>> {
        let mut json = Vec::new();
        let read = File::open(catalogue.upload_path(&self.report))
            .and_then(|file| GzDecoder::new(file).read_to_end(&mut json));
        read.map_err(|error| self.damaged(error))?;
        Ok(json)
    }

    pub(super) fn read(&self, catalogue: &Catalogue) -> Result<Report> {
        serde_json::from_slice(&self.json(catalogue)?).map_err(|error| self.damaged(error))
    }

    fn damaged(&self, cause: impl ToString) -> Failure {
        Failure::internal(format!("the report of run {} cannot be read: {}", self.run, cause.to_string()))
    }
}

/// The file is on disk when this returns, and goes again unless it is kept.
pub(super) fn write_report(catalogue: &Catalogue, report: &Report) -> Result<Upload> {
    let upload = catalogue.begin_upload()?;
    let mut out = BufWriter::new(GzEncoder::new(upload.file(), Compression::fast()));
    serde_json::to_writer_pretty(&mut out, &Document::of(report)).map_err(io::Error::from)?;
    out.into_inner().map_err(io::Error::from)?.finish()?;
    upload.sync()?;
    Ok(upload)
}

/// The ids of the uploads that the runs of all projects have checked.
pub(crate) fn revisions_of_runs(catalogue: &Catalogue) -> Result<Vec<String>> {
    let runs = read_under::<StoredRun>(catalogue, RUN, "")?;
    Ok(runs.into_iter().flat_map(|(_, run)| run.models).map(|model| model.upload).collect())
}
