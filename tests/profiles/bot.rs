//! The two profiles about topology: what the file states, and what the shapes show.

use super::{Graph, office, rows};

#[test]
fn bot_has_the_zones_and_elements_of_the_office() {
    let graph = Graph::of(office(), "bot");
    let count = |class| graph.subjects("rdf:type", class).len();
    assert_eq!(["bot:Site", "bot:Building", "bot:Storey", "bot:Space"].map(count), [1, 1, 2, 14]);
    assert_eq!(count("sbim:OpeningElement"), 0);

    let through =
        |path: &str| rows(office(), "bot", &format!("SELECT DISTINCT ?end {{ [] a bot:Site ; {path} ?end }}"));
    assert_eq!(through("bot:hasBuilding/bot:hasStorey/bot:hasSpace"), graph.subjects("rdf:type", "bot:Space"));
    assert_eq!(through("bot:containsZone*/bot:containsElement"), graph.subjects("rdf:type", "bot:Element"));
}

#[test]
fn bot_links_doors_to_walls_and_boundaries_to_spaces() {
    let same = |bot: &str, simplebim: &str| {
        let [found, expected] = [("bot", bot), ("simplebim", simplebim)]
            .map(|(profile, path)| rows(office(), profile, &format!("SELECT DISTINCT ?a ?b {{ {path} }}")));
        assert!(!expected.is_empty() && found == expected, "{bot}");
    };
    same("?a bot:hasSubElement ?b", "?a sbim:hasOpening/sbim:filledBy ?b");
    same("?a bot:adjacentElement ?b", "?a sbim:boundedBy ?b");
    same("[] bot:interfaceOf ?a, ?b . ?a a bot:Space . ?b a bot:Element", "?a sbim:boundedBy ?b");
}

#[test]
fn topology_stores_what_the_functions_compute() {
    let graph = Graph::of(office(), "topology");
    let stored = graph.0.iter().filter_map(|[a, predicate, b]| Some((a, predicate.strip_prefix("spatial:")?, b)));
    let mut stored: Vec<_> = stored.map(|(a, relation, b)| format!("{a} '{relation}' {b}")).collect();
    stored.sort();
    let every_pair = "SELECT ?a ?relation ?b {
        ?a a/rdfs:subClassOf* sbim:Product . ?b a/rdfs:subClassOf* sbim:Product .
        BIND (spatial:relation(?a, ?b) AS ?relation) FILTER (?a != ?b && ?relation != 'disjoint') }";
    assert!(stored.iter().any(|triple| triple.contains("'touches'")));
    assert_eq!(stored, rows(office(), "simplebim", every_pair));
}
