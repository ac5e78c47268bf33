//! The everyday questions of `examples/questions` have the same answers in ifcOWL and in simpleBIM.

use super::{corpus, office, root, rows};
use std::fs;
use std::path::Path;

/// How many of the questions have any answer in this model.
fn answered(model: &Path) -> usize {
    let files = fs::read_dir(root("examples/questions")).unwrap().map(|entry| entry.unwrap().path());
    let questions: Vec<_> =
        files.filter_map(|file| Some(file.to_str()?.strip_suffix(".ifcowl.rq")?.to_owned())).collect();
    assert_eq!(questions.len(), 10);
    let has_answers = |question: &&String| {
        let ask = |profile| rows(model, profile, &fs::read_to_string(format!("{question}.{profile}.rq")).unwrap());
        let answers = ask("ifcowl");
        assert_eq!(answers, ask("simplebim"), "{question} of {}", model.display());
        !answers.is_empty()
    };
    questions.iter().filter(has_answers).count()
}

#[test]
fn both_profiles_agree_on_the_office() {
    assert_eq!(answered(&office()), 10);
}

#[test]
#[ignore = "reads the corpus"]
fn both_profiles_agree_on_real_models_of_each_schema() {
    for name in ["Ifc2x3_Duplex_Architecture.ifc", "AC20-FZK-Haus.ifc", "PCERT_4x3_Building-Architecture.ifc"] {
        assert!(answered(&corpus(name)) >= 3, "{name}");
    }
}
