//! Reads a JSON report back, whichever release wrote it.

use crate::ReviewError;
use crate::findings::{Entry, Place, Status, Subject, Unmet, identify};
use purlin_geometry::Bounds;
use purlin_loaders::decode_text;
use purlin_query::Budget;
use purlin_rules::checks::Resource;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::io::BufReader;

#[derive(Deserialize)]
struct Report {
    findings: Vec<Value>,
    #[serde(default)]
    checks: Vec<EarlierCheck>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct EarlierCheck {
    pub(super) name: String,
    #[serde(default)]
    pub(super) parameters: serde_json::Map<String, Value>,
    pub(super) rule_hash: Option<String>,
}

pub(super) fn read(bytes: &[u8], budget: &Budget) -> Result<(Vec<Entry>, Vec<EarlierCheck>), ReviewError> {
    let unreadable = |cause: &dyn ToString| ReviewError::NotAReport { cause: cause.to_string() };
    let text = decode_text(bytes).map_err(|error| unreadable(&error))?;
    let report = serde_json::from_reader::<_, Report>(BufReader::new(budget.metered(text.as_bytes())));
    budget.check()?;
    let Report { findings, checks } = report.map_err(|error| unreadable(&error))?;
    let read = |(finding, number): (Value, usize)| {
        entry(&finding).map_err(|field| ReviewError::IncompleteFinding { number, field })
    };
    let mut entries = findings.into_iter().zip(1..).map(read).collect::<Result<Vec<_>, _>>()?;
    // The first release wrote neither ids nor groups.
    if entries.iter().any(|entry| entry.id.is_empty()) {
        identify(&mut entries);
    }
    Ok((entries, checks))
}

/// Fails with the name of a field that it lacks.
fn entry(finding: &Value) -> Result<Entry, &'static str> {
    let text = |name: &str| field::<String>(finding, name);
    let subject = |role: &str| {
        let [class, name, global_id, model, storey] =
            ["Class", "Name", "GlobalId", "Model", "Storey"].map(|suffix| text(&format!("{role}{suffix}")));
        Some(Subject { resource: Resource { iri: text(role)?, class, name, global_id }, model, storey })
    };
    let place = field(finding, "point").zip(field::<[[f64; 3]; 2]>(finding, "box")).map(|(point, [min, max])| Place {
        depth: field(finding, "depth"),
        crossing: finding.get("crossing").and_then(|it| Some([field(it, "width")?, field(it, "height")?])),
        point,
        bounds: Bounds { min, max },
        is_other_intruding: text("intruder").as_deref() == Some("other"),
        is_approximate: field(finding, "approximate").unwrap_or(false),
    });
    Ok(Entry {
        id: text("id").unwrap_or_default(),
        group: text("group").unwrap_or_default(),
        check: text("check").ok_or("check")?,
        severity: text("severity").and_then(|name| name.parse().ok()).ok_or("severity")?,
        message: text("message").unwrap_or_default(),
        element: subject("element").ok_or("element")?,
        container: subject("container"),
        other: subject("other"),
        proposal: subject("proposal"),
        relation: text("relation"),
        distance: field(finding, "distance"),
        place,
        volume: field(finding, "volume"),
        location: field(finding, "location").unwrap_or_default(),
        unmet: text("specification").zip(text("requirementsHash")).map(|(specification, requirements)| Unmet {
            specification,
            index: None,
            requirements,
        }),
        status: text("status").and_then(|name| Status::named(&name)),
        shape_doubt: None,
        comments: field(finding, "comments").unwrap_or_default(),
    })
}

fn field<T: DeserializeOwned>(finding: &Value, name: &str) -> Option<T> {
    T::deserialize(finding.get(name)?).ok()
}
