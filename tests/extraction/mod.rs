//! Selections and the partial models that they give.

mod closure;
mod interfaces;
mod mistakes;
mod pmess;

use crate::support::{purlin, root};
use purlin_loaders::{LoadOptions, Model, Value, load};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A small IFC4 model with one of everything.
fn hall() -> PathBuf {
    root("tests/extraction/models/hall.ifc")
}

fn pmess(items: &str) -> String {
    format!("<PMESS><select>{items}</select></PMESS>")
}

fn element(class: &str, children: &str) -> String {
    format!(r#"<item type="ELEMENT" match="{class}">{children}</item>"#)
}

/// Gives `run` the command that extracts to standard output.
fn extracting<T>(model: &Path, selection: impl AsRef<[u8]>, run: impl FnOnce(&mut Command) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, selection).unwrap();
    run(purlin().arg("extract").arg(model).arg("--selection").arg(file.path()))
}

#[track_caller]
fn extract(model: &Path, selection: impl AsRef<[u8]>) -> Part {
    Part::read(extracting(model, selection, crate::support::stdout))
}

struct Part {
    text: String,
    model: Model,
}

impl Part {
    /// A strict load refuses a reference that leads nowhere, and a value that does not fit the schema.
    #[track_caller]
    fn read(text: String) -> Self {
        Self { model: load(text.as_bytes(), &LoadOptions { strict: true, ..LoadOptions::default() }).unwrap(), text }
    }

    /// The names of the instances of a class, in the order of their ids.
    fn names(&self, class: &str) -> Vec<&str> {
        let instances = self.model.instances().filter(|it| self.model.schema().is_a(it.entity(), class));
        instances.map(|it| if let Value::Text(name) = it.get("Name") { name } else { "" }).collect()
    }

    fn elements(&self) -> Vec<&str> {
        self.names("IfcElement")
    }

    fn ids(&self) -> Vec<u64> {
        self.model.instances().map(|instance| instance.id()).collect()
    }

    #[track_caller]
    fn assert_has(&self, text: &str) {
        assert!(self.text.contains(text), "{text} is not in\n{}", self.text);
    }
}
