use super::{add_example, count, counted, put_graph};
use crate::support::Server;

const ONTOLOGY: &str = "urn:purlin:ontology";

#[test]
fn the_schemas_and_bot_count_without_an_ontology_of_ones_own() {
    let server = Server::with_office(&[]);
    let by_path = count(&server, "", "?e a/rdfs:subClassOf* ifc:IfcElement");
    assert!(by_path > 50);
    assert_eq!(count(&server, "inference=rdfs", "?e a ifc:IfcElement"), by_path);
    assert_eq!(count(&server, "", "?e a ifc:IfcElement"), 0);
    let in_site = "[] a bot:Site ; bot:containsElement ?e";
    let contained = count(&server, "profile=bot", "[] bot:containsElement ?e");
    assert_eq!(count(&server, "profile=bot&inference=owl", in_site), contained);
    assert!(count(&server, "profile=bot&inference=rdfs", in_site) < contained);
    counted(&server, "inference=full", "").expect_problem(400, "rdfs or owl");
}

#[test]
fn a_changed_ontology_counts_at_once_and_may_name_a_shortcut() {
    let server = Server::start(&[]);
    add_example(&server, "circuit");
    let (owl, fed) = ("profile=simplebim&inference=owl", "[] sbim:name 'Radiator 104' ; :fedBy ?e");
    put_graph(&server, ONTOLOGY, ":fedBy owl:inverseOf sbim:feeds .");
    assert_eq!(count(&server, owl, fed), 1);
    put_graph(&server, ONTOLOGY, ":fedBy a owl:TransitiveProperty ; owl:inverseOf sbim:feeds . :a owl:sameAs :b .");
    assert_eq!(count(&server, owl, fed), 7);
    assert!(counted(&server, owl, fed).warnings().contains("owl:sameAs"));
}

#[test]
fn an_update_and_the_editable_default_graph_have_inference_too() {
    let server = Server::with_office(&[]);
    put_graph(&server, ONTOLOGY, ":FireDoor rdfs:subClassOf sbim:Door .");
    let doors = count(&server, "profile=simplebim", "?d a sbim:Door");
    server.update("", "INSERT DATA { <urn:x:spare> a <urn:x:FireDoor> }").expect(204);
    let mark = "INSERT { ?d <urn:x:seen> true } WHERE { ?d a sbim:Door }";
    server.update("profile=simplebim&inference=rdfs", mark).expect(204);
    assert_eq!(count(&server, "", "?d :seen true"), doors + 1);
}
