//! Finds IFC files. The loaders' tests use this file too.

use std::fs;
use std::path::{Path, PathBuf};

pub(crate) fn models_under(folder: &Path) -> Vec<PathBuf> {
    let is_model = |path: &PathBuf| path.extension().is_some_and(|end| end.to_string_lossy().starts_with("ifc"));
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { models_under(&path) } else { vec![path] }).filter(is_model).collect()
}
