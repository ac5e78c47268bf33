//! Real files from many exporters.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use purlin_loaders::{LoadOptions, Model, Value, load};

use crate::support::{corpus, corpus_model, model, records, strict, written};

fn models_under(folder: &Path) -> Vec<PathBuf> {
    let is_model = |path: &PathBuf| path.extension().is_some_and(|end| end.to_string_lossy().starts_with("ifc"));
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { models_under(&path) } else { vec![path] }).filter(is_model).collect()
}

#[test]
#[ignore = "reads ../shared"]
fn every_file_loads_and_survives_being_written() {
    let (paths, mut refused) = (models_under(&corpus("")), Vec::new());
    for path in &paths {
        match load(&fs::read(path).unwrap(), &LoadOptions::default()) {
            Ok(first) => assert!(records(&model(written(&first))) == records(&first), "{}", path.display()),
            Err(error) => refused.push(format!("{}: {error}", path.file_name().unwrap().display())),
        }
    }
    assert!(paths.len() > 150);
    assert_eq!(refused, ["test6.ifc: line 10: the file is cut off: it ends where an instance or ENDSEC should follow"]);
}

#[test]
#[ignore = "reads ../shared"]
fn escaped_shift_jis_gives_the_names_of_its_unicode_twin() {
    let names = |model: &Model| -> BTreeSet<String> {
        let text = |value| if let Value::Text(text) = value { Some(String::from(text)) } else { None };
        model.instances().filter_map(|instance| text(instance.get("Name"))).collect()
    };
    let unicode = names(&corpus_model("encodings/ja_ac16_unicode.ifc"));
    assert!(unicode.contains("1階"));
    assert_eq!(names(&corpus_model("encodings/ja_ac16_sjis.ifc")), unicode);
}

#[test]
fn the_sample_has_no_fault() {
    let model = load(include_bytes!("../../../examples/office.ifc"), &strict()).unwrap();
    assert_eq!(model.instances().filter(|instance| instance.entity().name() == "IfcSpace").count(), 14);
}
