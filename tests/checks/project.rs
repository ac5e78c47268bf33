//! A folder with the files of a project, in which `purlin check` runs.

use super::house::{Extent, House};
use crate::support::purlin;
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Read, Write};
use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

pub(super) const WALL: Extent = ([1.0, 5.0, 0.0], [15.0, 5.3, 3.0]);
pub(super) const BEAM: Extent = ([1.0, 8.0, 1.0], [15.0, 8.3, 1.6]);
pub(super) const BOTH: [&str; 2] = ["fabric.ifc", "services.ifc"];

/// It has the wall and the beam.
pub(super) fn fabric() -> House {
    let mut house = House::of_discipline(1);
    house.element(house.ground, "IfcWall", "Wall", WALL);
    house.element(house.ground, "IfcBeam", "Beam", BEAM);
    house
}

/// Each duct is given by its name, its X and the Ys of its ends. It is level with the beam, and 0.2 m by 0.1 m.
pub(super) fn services(ducts: &[(&str, f64, [f64; 2])]) -> House {
    let mut house = House::of_discipline(2);
    for &(name, x, [from, to]) in ducts {
        house.element(house.ground, "IfcDuctSegment", name, ([x, from, 1.2], [x + 0.2, to, 1.3]));
    }
    house
}

pub(super) struct Project(TempDir);

impl Project {
    pub(super) fn of(fabric: &House, services: &House) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.write(BOTH[0], fabric.text());
        project.write(BOTH[1], services.text());
        project
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(super) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(super) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = purlin();
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    /// Of both files.
    pub(super) fn check(&self, flags: &[&str]) -> Command {
        self.command(&[&["check"], &BOTH[..], flags].concat())
    }

    #[track_caller]
    pub(super) fn output(&self, flags: &[&str]) -> Vec<u8> {
        let output = self.check(flags).output().unwrap();
        assert_ne!(output.status.code(), Some(2), "{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    /// The JSON report of the clashes and clearances.
    #[track_caller]
    pub(super) fn report(&self, flags: &[&str]) -> Value {
        serde_json::from_slice(&self.output(&[&["--format", "json", "--only", "clash,clearance"], flags].concat()))
            .unwrap()
    }
}

/// That field of each finding, sorted. Several fields are joined by commas.
pub(super) fn column(report: &Value, fields: &[&str]) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let row = |finding: &Value| fields.iter().map(|field| text(&finding[field])).collect::<Vec<_>>().join(", ");
    let mut rows: Vec<_> = report["findings"].as_array().unwrap().iter().map(row).collect();
    rows.sort();
    rows
}

pub(super) fn warnings(report: &Value) -> Vec<&str> {
    report["warnings"].as_array().unwrap().iter().map(|warning| warning["message"].as_str().unwrap()).collect()
}

pub(super) fn unzipped(archive: &[u8]) -> BTreeMap<String, Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive)).unwrap();
    let indexes = 0..archive.len();
    let file = |index| {
        let mut file = archive.by_index(index).unwrap();
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).unwrap();
        (file.name().to_owned(), bytes)
    };
    indexes.map(file).filter(|(name, _)| !name.ends_with('/')).collect()
}

/// Without the snapshots.
pub(super) fn xml_files(archive: &[u8]) -> BTreeMap<String, String> {
    unzipped(archive).into_iter().filter_map(|(name, bytes)| Some((name, String::from_utf8(bytes).ok()?))).collect()
}

pub(super) fn zipped(files: impl IntoIterator<Item = (String, String)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub(super) fn between<'a>(xml: &'a str, tag: &str) -> &'a str {
    xml.split_once(&format!("<{tag}>")).unwrap().1.split_once(&format!("</{tag}>")).unwrap().0
}
