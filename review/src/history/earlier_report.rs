//! Reads what a baseline needs of a JSON report, whichever release wrote it.

use crate::ReviewError;
use crate::findings::{CheckResult, Finding, identify};
use purlin_limits::Allowance;
use purlin_loaders::decode_text;
use serde::Deserialize;
use serde_json::Value;
use std::io::BufReader;

#[derive(Deserialize)]
struct Written {
    findings: Vec<Value>,
    #[serde(default)]
    unexamined: Vec<Finding>,
    #[serde(default)]
    checks: Vec<CheckResult>,
}

pub(super) struct EarlierReport {
    pub(super) findings: Vec<Finding>,
    pub(super) unexamined: Vec<Finding>,
    pub(super) checks: Vec<CheckResult>,
}

pub(super) fn read(bytes: &[u8], allowance: &Allowance) -> Result<EarlierReport, ReviewError> {
    let unreadable = |cause: &dyn ToString| ReviewError::NotAReport { cause: cause.to_string() };
    let text = decode_text(bytes).map_err(|error| unreadable(&error))?;
    let written = serde_json::from_reader::<_, Written>(BufReader::new(allowance.metered(text.as_bytes())));
    allowance.check()?;
    let Written { findings: values, unexamined, checks } = written.map_err(|error| unreadable(&error))?;
    let mut findings = Vec::new();
    for (value, number) in values.into_iter().zip(1..) {
        if let Some(field) = ["check", "severity", "element"].into_iter().find(|field| !value[field].is_string()) {
            return Err(ReviewError::IncompleteFinding { number, field });
        }
        findings.push(Finding::deserialize(value).map_err(|error| unreadable(&format!("finding {number}: {error}")))?);
    }
    // The first release wrote neither ids nor groups.
    if findings.iter().any(|finding| finding.id.is_empty()) {
        identify(&mut findings);
    }
    Ok(EarlierReport { findings, unexamined, checks })
}
