//! Real files from many exporters.

use std::collections::BTreeSet;
use std::fs;

use purlin_loaders::{LoadOptions, Model, Naming, Value, load};

use crate::files::models_under;
use crate::graph::Graph;
use crate::support::{corpus, corpus_model, model, records, strict, written};

#[test]
#[ignore = "reads the corpus"]
fn every_file_loads_and_survives_being_written() {
    let paths = models_under(&corpus(""));
    let mut refused = Vec::new();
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
#[ignore = "reads the corpus"]
fn three_writers_give_the_graph_of_one() {
    let files = models_under(&corpus("")).into_iter().map(|path| (fs::read(&path).unwrap(), path));
    let mut compared = 0;
    for (file, path) in files.filter(|(file, _)| file.len() < 200_000) {
        let Some(model) = load(&file, &LoadOptions::default()).ok().filter(|model| model.len() < 5_000) else {
            continue;
        };
        let whole = Graph::of(&model, Naming::StepId).0.triples;
        assert!(Graph::triples_in_parts(&model, Naming::StepId, 3) == whole, "{}", path.display());
        compared += 1;
    }
    assert!(compared > 50);
}

#[test]
#[ignore = "reads the corpus"]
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
