use crate::support::{Server, models_under, purlin, shared};
use rand::prelude::*;
use serde_json::Value;
use std::collections::BTreeSet;
use std::fs;

/// With the kind of difference that each makes.
const EDITS: [(&str, &str); 4] = [
    ("attribute", "INSERT { ?it sbim:description 'Geprüft ''1'' \\\\ 壁' } WHERE { ?it sbim:globalId 'ID' }"),
    ("property", "INSERT { ?it prop:Sampled 12.5 } WHERE { ?it sbim:globalId 'ID' }"),
    ("property", "DELETE { ?it prop:NAME ?old } WHERE { ?it sbim:globalId 'ID' ; prop:NAME ?old }"),
    (
        "property",
        "INSERT { ?it sbim:hasClassification [ sbim:identification 'X1' ; sbim:referencedSource [ sbim:name 'Sampled' ] ] }
         WHERE { ?it sbim:globalId 'ID' }",
    ),
];

/// Each element's GlobalId, if no other has it, and the name of one of its properties with a text.
const ELEMENTS: &str = "SELECT ?id (MIN(?name) AS ?property) {
    ?it a/rdfs:subClassOf* sbim:Element ; sbim:globalId ?id
    FILTER NOT EXISTS { ?it a/rdfs:subClassOf* sbim:FeatureElement }
    OPTIONAL { VALUES (?p ?name) { (prop:Reference 'Reference') (prop:FireRating 'FireRating') } ?it ?p ?value FILTER(STR(?value) != '') }
  } GROUP BY ?id HAVING(COUNT(DISTINCT ?it) = 1) ORDER BY ?id";

#[test]
#[ignore = "reads the corpus"]
fn a_difference_shows_just_the_random_edits() {
    let (server, folder) = (Server::start(&[]), tempfile::tempdir().unwrap());
    let (edited, mut random) = (folder.path().join("edited.ifc"), StdRng::seed_from_u64(30));
    let (mut count, mut faults) = (0, Vec::new());
    for path in models_under(&shared("corpus")) {
        if server.upload("m", fs::read(&path).unwrap()).status == 400 {
            continue;
        }
        let elements = server.rows("simplebim", ELEMENTS);
        let (mut expected, mut updates) = (BTreeSet::new(), Vec::new());
        for row in elements.choose_multiple(&mut random, 4) {
            let (id, name) = row.split_once('|').unwrap();
            let possible = EDITS.iter().filter(|(_, text)| !name.is_empty() || !text.contains("NAME"));
            let (kind, text) = possible.choose(&mut random).unwrap();
            updates.push(text.replace("''", "\\'").replace("NAME", name).replace("'ID'", &format!("{id:?}")));
            expected.insert(format!("{id} [\"{kind}\"]"));
        }
        if updates.is_empty() {
            continue;
        }
        let answer = super::update(&server, "", &updates.join(" ;\n"));
        if answer.status != 200 {
            faults.push(format!("{}: {}", path.display(), answer.text()));
            continue;
        }
        fs::write(&edited, answer.body).unwrap();
        let output = purlin().arg("diff").args([&path, &edited]).args(["--format", "json"]).output().unwrap();
        let difference: Value = serde_json::from_slice(&output.stdout).unwrap();
        let changes = difference["changes"].as_array().unwrap().iter();
        let found = BTreeSet::from_iter(
            changes.map(|it| format!("{} {}", it["newGlobalId"].as_str().unwrap_or("?"), it["kinds"])),
        );
        if found != expected {
            faults.push(format!(
                "{}: {:?}",
                path.display(),
                Vec::from_iter(found.symmetric_difference(&expected).take(5))
            ));
        }
        count += 1;
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(count > 100, "{count}");
}
