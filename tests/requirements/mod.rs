//! IDS: `purlin check --ids`, its route, and an IDS as a selection.

mod facets;
mod files;
mod reports;
mod verdicts;

use crate::support::{purlin, step_file};
use serde_json::Value;
use std::fs;
use std::process::Command;
use tempfile::TempDir;

/// In millimetres.
const PROJECT: &str = "#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.); #2=IFCUNITASSIGNMENT((#1));
    #3=IFCPROJECT('project',$,'Project',$,$,$,$,$,#2);";

/// A folder with `model.ifc` and `wanted.ids`.
struct Delivery(TempDir);

impl Delivery {
    fn new(schema: &str, records: &str, ids: impl AsRef<[u8]>) -> Self {
        let delivery = Self(tempfile::tempdir().unwrap());
        delivery.write("model.ifc", step_file(schema, &format!("{PROJECT}\n{records}")));
        delivery.write("wanted.ids", ids);
        delivery
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn check(&self, flags: &[&str]) -> Command {
        let mut command = purlin();
        command.current_dir(self.0.path()).args(["check", "model.ifc", "--ids", "wanted.ids"]).args(flags);
        command
    }

    #[track_caller]
    fn report(&self, flags: &[&str]) -> Value {
        let output = self.check(flags).args(["--format", "json"]).output().unwrap();
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
    }
}

fn ids(specifications: &str) -> String {
    let namespaces = r#"xmlns="http://standards.buildingsmart.org/IDS" xmlns:xs="http://www.w3.org/2001/XMLSchema""#;
    format!(
        "<ids {namespaces}>\n<info><title>T</title></info>\n<specifications>\n{specifications}\n</specifications></ids>"
    )
}

fn specification(name: &str, applicability: &str, requirements: &str) -> String {
    format!(
        r#"<specification name="{name}"><applicability minOccurs="0">{applicability}</applicability><requirements>{requirements}</requirements></specification>"#
    )
}

fn simple(tag: &str, value: &str) -> String {
    format!("<{tag}><simpleValue>{value}</simpleValue></{tag}>")
}

fn restricted(tag: &str, parts: &[(&str, &str)]) -> String {
    let parts: String = parts.iter().map(|(part, value)| format!(r#"<xs:{part} value="{value}"/>"#)).collect();
    format!("<{tag}><xs:restriction>{parts}</xs:restriction></{tag}>")
}

fn entity(class: &str) -> String {
    format!("<entity>{}</entity>", simple("name", class))
}

fn attribute(name: &str, value: &str) -> String {
    format!("<attribute>{}{value}</attribute>", simple("name", name))
}

fn property(set: &str, name: &str, value: &str) -> String {
    format!("<property>{}{}{value}</property>", simple("propertySet", set), simple("baseName", name))
}

/// That field of each item of a list in the report.
fn texts<'r>(report: &'r Value, list: &str, field: &str) -> Vec<&'r str> {
    report[list].as_array().unwrap().iter().map(|item| item[field].as_str().unwrap()).collect()
}
