//! The formats of a report.

use crate::failure::Result;
use purlin_query::Budget;
use purlin_review::report::{to_json, write_csv, write_html, write_junit, write_table, write_xlsx};
use purlin_review::{Review, bcf};
use std::io::Write;

pub const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum ReportFormat {
    Json,
    Table,
    Csv,
    Bcf,
    Xlsx,
    Html,
    Junit,
}

/// What only some formats heed.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    pub is_expanded: bool,
    pub bcf_version: bcf::Version,
    pub topics: bcf::Topics,
}

impl ReportFormat {
    pub fn named(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().as_str() {
            "json" => Ok(Self::Json),
            "table" | "txt" => Ok(Self::Table),
            "csv" => Ok(Self::Csv),
            "bcf" | "bcfzip" => Ok(Self::Bcf),
            "xlsx" => Ok(Self::Xlsx),
            "html" | "htm" => Ok(Self::Html),
            "junit" | "xml" => Ok(Self::Junit),
            _ => Err(format!(
                "the format {name:?} does not fit here: use one of table, json, csv, bcf, xlsx, html, junit"
            )),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Table => "table",
            Self::Csv => "csv",
            Self::Bcf => "bcf",
            Self::Xlsx => "xlsx",
            Self::Html => "html",
            Self::Junit => "junit",
        }
    }

    pub fn write(self, review: &Review, layout: Layout, budget: &Budget, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::Json => Ok(writeln!(out, "{:#}", to_json(review))?),
            Self::Table => Ok(write_table(review, layout.is_expanded, out)?),
            Self::Csv => Ok(write_csv(review, out)?),
            Self::Bcf => Ok(bcf::write(review, layout.bcf_version, layout.topics, budget, out)?),
            Self::Xlsx => Ok(write_xlsx(review, out)?),
            Self::Junit => Ok(write_junit(review, out)?),
            Self::Html => Ok(write_html(review, budget, out)?),
        }
    }
}
