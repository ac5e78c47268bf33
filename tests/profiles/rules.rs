//! The rule files themselves.

use crate::support::root;
use purlin_query::Shortcut;
use purlin_rules::{Definition, Library, Origin, read_folder, simplebim_ontology};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;

const FOLDER: &str = "rules/profiles";

/// The rules of the profiles and of the shortcuts.
fn definitions() -> Vec<(String, Definition)> {
    let library = Library::built_in().unwrap();
    let of = |&shortcut: &Shortcut| (shortcut.name().to_owned(), library.shortcut_rules(shortcut).unwrap().clone());
    read_folder(&root(FOLDER)).unwrap().into_iter().chain(Shortcut::ALL.iter().map(of)).collect()
}

/// The server trusts the built-in rules, so they are checked here as a user's copies would be.
#[test]
fn every_built_in_rule_parses() {
    let profiles = definitions();
    let built_in = Library::built_in().unwrap();
    assert_eq!(profiles.len(), built_in.profiles().count() + Shortcut::ALL.len());
    let copies = profiles.into_iter().map(|(name, definition)| (format!("copy-of-{name}"), definition));
    built_in.with(copies.collect(), Origin::Folder).unwrap();
}

#[test]
fn every_rule_file_is_used_and_opens_with_a_comment() {
    for (profile, definition) in read_folder(&root(FOLDER)).unwrap() {
        for entry in fs::read_dir(root(FOLDER).join(&profile)).unwrap() {
            let file = entry.unwrap().file_name().into_string().unwrap();
            let is_explained = definition.files.get(&file).is_some_and(|rule| rule.starts_with("# "));
            assert!(is_explained || file == "profile.toml", "{profile}/{file}");
        }
    }
    let files: BTreeMap<_, _> = definitions().into_iter().flat_map(|(_, definition)| definition.files).collect();
    for entry in fs::read_dir(root("rules/shortcuts")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        assert!(files.get(&file).is_some_and(|rule| rule.starts_with("# ")) || file == "shortcuts.toml", "{file}");
    }
}

fn terms_in_rules() -> BTreeSet<String> {
    let rules = definitions().into_iter().flat_map(|(_, profile)| profile.files.into_values());
    let text = rules.collect::<Vec<_>>().join("\n");
    let locals = text.split("sbim:").skip(1).map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next().unwrap());
    locals.map(|local| format!("<urn:purlin:sbim:{local}>")).collect()
}

/// A misspelt term would match nothing, silently.
#[test]
fn the_ontology_declares_every_sbim_term_of_the_rules() {
    let declared = BTreeSet::from_iter(simplebim_ontology().iter().map(|triple| triple.subject.to_string()));
    assert_eq!(Vec::from_iter(terms_in_rules().difference(&declared)), Vec::<&String>::new());
}

#[test]
fn each_added_property_is_made_by_a_rule_and_is_no_attribute() {
    let ontology = simplebim_ontology();
    let used = terms_in_rules();
    let having = |predicate| {
        let triples = ontology.iter().filter(|triple| triple.predicate == predicate);
        BTreeSet::from_iter(triples.map(|triple| triple.subject.to_string()))
    };
    let (added, from_ifc) = (having(oxrdf::vocab::rdfs::COMMENT), having(oxrdf::vocab::rdfs::SEE_ALSO));
    assert!(added.contains("<urn:purlin:sbim:aggregates>"));
    for term in added.into_iter().filter(|term| term != "<urn:purlin:si:>") {
        assert!(used.contains(&term) && !from_ifc.contains(&term), "{term}");
    }
}

#[test]
fn some_schema_declares_every_ifc_term_of_the_rules() {
    let ontologies = purlin_ontology::Schema::all().iter().flat_map(|schema| schema.ontology());
    let locals = ontologies.map(|triple| triple.subject.to_string().rsplit('#').next().unwrap().replace('>', ""));
    let declared = BTreeSet::from_iter(locals);
    for (profile, definition) in definitions() {
        for (file, rule) in definition.files {
            for rest in rule.split("ifc:").skip(1) {
                let local = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
                assert!(declared.contains(local), "{profile}/{file}: ifc:{local}");
            }
        }
    }
}
