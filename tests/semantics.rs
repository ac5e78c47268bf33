//! What a model means is stated twice: by the rules, for the graphs, and by `semantics`, for the code. Here both read
//! the same files, and must agree.

use crate::support::{models_under, office, purlin, root, shared, stdout};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Term, Triple};
use oxrdfio::{RdfFormat, RdfParser};
use percent_encoding::percent_decode_str;
use purlin_loaders::{Instance, LoadOptions, Model, Value, load};
use purlin_ontology::vocab::{PROP, SBIM, SI};
use purlin_semantics::attributes::instances_of;
use purlin_semantics::{Property, Semantics};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

const SHORTCUTS: [&str; 4] = ["madeOf", "classifiedAs", "kind", "inStorey"];
/// The value of such a property is its own node, and has no `si:` triple.
const WITH_SEVERAL_PARTS: [&str; 4] =
    ["IfcPropertyBoundedValue", "IfcPropertyTableValue", "IfcComplexProperty", "IfcPhysicalComplexQuantity"];

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Fact {
    object: String,
    /// `prop`, `si`, or a shortcut.
    topic: &'static str,
    /// The name of the property, if the topic has several.
    name: String,
    value: String,
}

/// The two multiply a derived unit's factors in different orders.
fn rounded(number: f64) -> String {
    format!("{:.11e}", number + 0.0)
}

fn name_of(instance: Instance<'_>) -> String {
    format!("{}_{}", instance.entity().name(), instance.id())
}

fn values_of(property: &Property<'_>) -> Vec<String> {
    if WITH_SEVERAL_PARTS.contains(&property.instance.entity().name()) {
        return vec![name_of(property.instance)];
    }
    let text = |value| match value {
        Value::Real(number) => rounded(number),
        Value::Integer(number) => number.to_string(),
        Value::Boolean(truth) | Value::Logical(Some(truth)) => truth.to_string(),
        Value::Logical(None) => "UNKNOWN".to_owned(),
        Value::Text(text) | Value::Enumeration(text) | Value::Binary(text) => text.to_owned(),
        Value::Instance(instance) => name_of(instance),
        other => panic!("{other:?} is no plain value"),
    };
    property.values().into_iter().map(|value| text(value.value)).collect()
}

fn by_semantics(model: &Model) -> BTreeSet<Fact> {
    let semantics = Semantics::new(model);
    let mut facts = BTreeSet::new();
    for object in instances_of(model, "IfcObjectDefinition") {
        let mut add = |topic, name: &str, values: Vec<String>| {
            let fact = |value| Fact { object: name_of(object), topic, name: name.to_owned(), value };
            facts.extend(values.into_iter().map(fact));
        };
        for property in semantics.properties(object) {
            add("prop", property.name, values_of(&property));
            if !WITH_SEVERAL_PARTS.contains(&property.instance.entity().name()) {
                add("si", property.name, semantics.si_values(&property).into_iter().map(rounded).collect());
            }
        }
        let names = |instances: Vec<_>| instances.into_iter().map(name_of).collect();
        add("madeOf", "", names(semantics.materials(object)));
        add("classifiedAs", "", names(semantics.classifications(object)));
        add("inStorey", "", names(semantics.tree().storeys(object)));
        add("kind", "", Vec::from_iter(semantics.predefined_type(object).map(|kind| kind.name().to_owned())));
    }
    facts
}

fn text_of(term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => iri.as_str().rsplit('/').next().unwrap().to_owned(),
        Term::Literal(number) if number.datatype() == xsd::DOUBLE => rounded(number.value().parse().unwrap()),
        Term::Literal(other) => other.value().to_owned(),
        other => other.to_string(),
    }
}

fn topic_and_name(predicate: &str) -> Option<(&'static str, String)> {
    let named = |topic, namespace| {
        Some((topic, percent_decode_str(predicate.strip_prefix(namespace)?).decode_utf8().unwrap().into_owned()))
    };
    let shortcut = SHORTCUTS.into_iter().find(|&name| predicate.strip_prefix(SBIM) == Some(name));
    named("prop", PROP).or_else(|| named("si", SI)).or(shortcut.map(|name| (name, String::new())))
}

fn by_rules(path: &Path, model: &Model) -> BTreeSet<Fact> {
    let text = stdout(purlin().arg("convert").arg(path).args(["--profile", "simplebim", "--shortcuts", "-f", "nt"]));
    let quads = RdfParser::from_format(RdfFormat::NTriples).for_slice(&text);
    let triples: Vec<Triple> = quads.map(|quad| quad.unwrap().into()).collect();
    let mut cells = HashMap::<Term, Vec<&Term>>::new();
    for triple in triples.iter().filter(|triple| triple.predicate == rdf::FIRST || triple.predicate == rdf::REST) {
        cells.entry(triple.subject.clone().into()).or_default().push(&triple.object);
    }
    let objects: HashSet<_> = instances_of(model, "IfcObjectDefinition").map(name_of).collect();
    let mut facts = BTreeSet::new();
    for Triple { subject, predicate, object: value } in &triples {
        let object = text_of(&subject.clone().into());
        let Some((topic, name)) = topic_and_name(predicate.as_str()).filter(|_| objects.contains(&object)) else {
            continue;
        };
        // A list counts as its items.
        let mut pending = vec![value];
        while let Some(term) = pending.pop() {
            if let Some(contents) = cells.get(term) {
                pending.extend(contents);
            } else if *term != rdf::NIL.into() {
                facts.insert(Fact { object: object.clone(), topic, name: name.clone(), value: text_of(term) });
            }
        }
    }
    facts
}

/// Every topic must occur, or the agreement would say nothing about it.
fn assert_both_agree(paths: &[PathBuf]) {
    let mut topics = BTreeSet::new();
    let mut differences = Vec::new();
    for path in paths {
        // One file of the corpus is cut off.
        let Ok(model) = load(&fs::read(path).unwrap(), &LoadOptions::default()) else { continue };
        let of_code = by_semantics(&model);
        let of_rules = by_rules(path, &model);
        topics.extend(of_code.iter().map(|fact| fact.topic));
        let describe = |side, fact| format!("{}: only by {side}: {fact:?}", path.file_name().unwrap().display());
        differences.extend(of_code.difference(&of_rules).take(3).map(|fact| describe("semantics", fact)));
        differences.extend(of_rules.difference(&of_code).take(3).map(|fact| describe("the rules", fact)));
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    assert_eq!(Vec::from_iter(topics), ["classifiedAs", "inStorey", "kind", "madeOf", "prop", "si"]);
}

#[test]
fn the_rules_and_semantics_agree_on_the_sample_and_the_tests_models() {
    let folders = ["tests/profiles/models", "tests/extraction/models"];
    let models = folders.into_iter().flat_map(|folder| models_under(&root(folder)));
    assert_both_agree(&Vec::from_iter(models.chain([office()])));
}

#[test]
#[ignore = "reads the corpus"]
fn the_rules_and_semantics_agree_on_every_public_model() {
    // `faults` is optional: it has no public origin from which it could be fetched.
    let folders = ["corpus", "faults"].map(shared).into_iter().filter(|folder| folder.exists());
    let paths: Vec<_> = folders.flat_map(|folder| models_under(&folder)).collect();
    assert!(paths.len() > 150);
    assert_both_agree(&paths);
}
