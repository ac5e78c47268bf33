use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use purlin_loaders::{LoadError, LoadOptions, Model, Value, load};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// A file whose data begins on line 6.
pub(crate) fn step_in(schema: &str, data: &str) -> String {
    format!("ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n")
}

pub(crate) fn step(data: &str) -> String {
    step_in("IFC4", data)
}

pub(crate) fn strict() -> LoadOptions {
    LoadOptions { strict: true, ..LoadOptions::default() }
}

#[track_caller]
pub(crate) fn model(file: impl AsRef<[u8]>) -> Model {
    load(file.as_ref(), &LoadOptions::default()).unwrap()
}

#[track_caller]
pub(crate) fn refusal(file: impl AsRef<[u8]>) -> LoadError {
    load(file.as_ref(), &LoadOptions::default()).unwrap_err()
}

pub(crate) fn written(model: &Model) -> String {
    let mut bytes = Vec::new();
    model.write_step(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The model's instances as STEP, on one line.
pub(crate) fn records(model: &Model) -> String {
    written(model).lines().filter(|line| line.starts_with('#')).collect()
}

pub(crate) fn warnings(model: &Model) -> Vec<String> {
    model.warnings().iter().map(ToString::to_string).collect()
}

/// The name of instance 1.
#[track_caller]
pub(crate) fn name(model: &Model) -> &str {
    match model.instance(1).unwrap().get("Name") {
        Value::Text(text) => text,
        other => panic!("{other:?}"),
    }
}

/// The file gives these records, with a warning for each fragment, and a strict load agrees.
#[track_caller]
pub(crate) fn check(file: &str, expected: &str, fragments: &[&str]) {
    let model = model(file);
    let warnings = warnings(&model);
    assert_eq!(records(&model), expected, "{warnings:#?}");
    assert_eq!(warnings.len(), fragments.len(), "{warnings:#?}");
    for (warning, fragment) in warnings.iter().zip(fragments) {
        assert!(warning.contains(fragment), "{warning:?} lacks {fragment:?}");
    }
    assert_eq!(load(file.as_bytes(), &strict()).is_ok(), fragments.is_empty());
}

#[track_caller]
pub(crate) fn check_refusal(file: impl AsRef<[u8]>, fragment: &str) {
    let message = refusal(file).to_string();
    assert!(message.contains(fragment), "{message:?} lacks {fragment:?}");
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub(crate) fn corpus(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("..")
        .join(std::env::var_os("PURLIN_SHARED").unwrap_or("../shared".into()))
        .join("corpus")
        .join(path)
}

pub(crate) fn corpus_model(path: &str) -> Model {
    model(std::fs::read(corpus(path)).unwrap())
}
