//! The flags that say where a report goes, and in what form.

use super::output;
use clap::Args;
use purlin_review::bcf;
use purlin_service::failure::{Failure, Result};
use purlin_service::report_format::{Layout, ReportFormat};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub(super) struct Reporting {
    /// table, json, csv, xlsx, html, bcf or junit [default: by OUT's extension, else table]
    #[arg(long, short, value_parser = ReportFormat::named)]
    format: Option<ReportFormat>,
    /// Write the report here, not to standard output
    #[arg(long, short, value_name = "OUT")]
    pub(super) output: Option<PathBuf>,
    /// In the table, list each finding of each group and each exempted pair, or each detail of each change
    #[arg(long)]
    expand: bool,
    /// In BCF, a topic for each finding or for each group
    #[arg(long, value_name = "finding|group", default_value = "finding")]
    topics: bcf::Topics,
    /// The version of BCF to write
    #[arg(long, value_name = "2.1|3.0", default_value = "2.1")]
    bcf_version: bcf::Version,
}

impl Reporting {
    /// `-` is standard output.
    pub(super) fn path(&self) -> &Path {
        self.output.as_deref().unwrap_or(Path::new("-"))
    }

    pub(super) fn format(&self) -> Result<ReportFormat> {
        let by_extension = output::extension(Some(self.path())).and_then(|name| ReportFormat::named(name).ok());
        let format = self.format.or(by_extension).unwrap_or(ReportFormat::Table);
        if matches!(format, ReportFormat::Bcf | ReportFormat::Xlsx) && self.path() == "-" && io::stdout().is_terminal()
        {
            return Err(Failure::invalid("BCF and XLSX are zip archives: name a file for the report with -o"));
        }
        Ok(format)
    }

    /// The same, for a route.
    pub(super) fn parameters(&self) -> Result<Vec<(&'static str, String)>> {
        let topics = if self.topics == bcf::Topics::Groups { "group" } else { "finding" };
        let version = if self.bcf_version == bcf::Version::V3_0 { "3.0" } else { "2.1" };
        let expand = if self.expand { "true" } else { "false" };
        let all = [("format", self.format()?.name()), ("topics", topics), ("bcf-version", version), ("expand", expand)];
        Ok(all.map(|(name, value)| (name, value.to_owned())).into())
    }

    /// The warnings go to standard error too, unless the user has just seen them. A terminal also gets the verdict on a
    /// report that went to a file, or those warnings would be all that its user sees.
    pub(super) fn write(
        &self,
        verdict: &str,
        warnings: &[String],
        write: impl FnOnce(ReportFormat, Layout, &mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        let format = self.format()?;
        let layout = Layout { is_expanded: self.expand, bcf_version: self.bcf_version, topics: self.topics };
        match output::write(self.output.as_deref(), |out| write(format, layout, out)) {
            // The status is the verdict, even if nobody reads the report to its end.
            Err(failure) if failure.is_broken_pipe => {}
            written => written?,
        }
        let was_seen = format == ReportFormat::Table && self.output.is_none() && io::stdout().is_terminal();
        warnings.iter().filter(|_| !was_seen).for_each(|warning| tracing::warn!("{warning}"));
        if self.path() != "-" && io::stderr().is_terminal() {
            let _ = writeln!(io::stderr(), "Wrote {}: {verdict}", self.path().display());
        }
        Ok(())
    }
}
