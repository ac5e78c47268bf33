use super::{model, rows};
use crate::{Parser, QueryError};
use purlin_ontology::Schema;

#[test]
fn the_union_of_models_is_a_set_whose_terms_join() {
    let shared = ":owner :name 'Ann' .";
    let models = [
        model("a", &format!("a:Wall_1 :height 2.5e0 ; :next b:Wall_1 . {shared}"), &[]),
        model("b", &format!("b:Wall_1 :height 2.5e0 . a:Wall_1 :height 2.5e0 . {shared}"), &[]),
    ];
    assert_eq!(rows(&models, "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"), ["4"]);
    assert_eq!(
        rows(&models, "SELECT ?s { a:Wall_1 :next/:height ?h . ?s :height ?h }"),
        ["models/a/Wall_1", "models/b/Wall_1"]
    );
    assert_eq!(rows(&models, "SELECT ?n FROM <models/a> FROM <models/b> { ?s :name ?n }"), ["Ann"]);
    assert_eq!(rows(&models, "SELECT ?g { GRAPH ?g { ?s :name ?n } }"), ["models/a", "models/b"]);
    assert_eq!(
        rows(&models, "SELECT ?g ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s :next ?o } } }"),
        ["models/a 1", "models/b 0"]
    );
}

#[test]
fn the_class_hierarchy_answers_only_patterns_that_name_it() {
    let models = [model("a", "a:Wall_1 a :Wall . a:Door_2 a :Door . :Door rdfs:subClassOf :Element .", &[])];
    assert_eq!(rows(&models, "SELECT ?x { ?x a/rdfs:subClassOf* :Root }"), ["models/a/Door_2", "models/a/Wall_1"]);
    assert_eq!(rows(&models, "SELECT ?c { ?c rdfs:subClassOf* :Root }"), ["Door", "Element", "Root", "Wall"]);
    assert_eq!(rows(&models, "SELECT ?c { :Root rdfs:subClassOf? ?c }"), ["Root"]);
    assert_eq!(rows(&models, "SELECT ?s { VALUES ?p { rdfs:subClassOf } ?s ?p ?o }"), ["Door"]);
}

#[test]
fn older_ifcowl_namespaces_are_read_as_the_current_ones() {
    use purlin_ontology::vocab::{IFC2X3, IFC4};
    let models = [model("a", &format!("a:Wall_1 a <{IFC2X3}IfcWall> . a:Wall_2 a <{IFC4}IfcWall> ."), &[])];
    for (namespace, wall) in [
        ("http://ifcowl.openbimstandards.org/IFC2X3_Final#", 1),
        ("http://www.buildingsmart-tech.org/ifcOWL/IFC2X3_TC1#", 1),
        ("http://standards.buildingsmart.org/IFC/DEV/IFC2x3/TC1/OWL#", 1),
        ("http://ifcowl.openbimstandards.org/IFC4_ADD1#", 2),
        ("https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2_TC1/OWL#", 2),
    ] {
        let query = format!("SELECT ?x {{ ?x a ?class FILTER(?class = <{namespace}IfcWall>) }}");
        assert_eq!(rows(&models, &query), [format!("models/a/Wall_{wall}")]);
    }
}

#[test]
fn an_undeclared_ifc_prefix_is_refused_only_where_schemas_differ() {
    let parser = |schemas: &[&'static Schema]| Parser::new(schemas.iter().copied(), "http://x/", 32).unwrap();
    let mixed = parser(&Schema::main()[..2]);
    let query = "ASK { ?x a ifc:IfcWall }";
    assert!(parser(&Schema::main()[..1]).query(query).unwrap().to_string().contains("IFC2x3"));
    assert!(mixed.query(query).unwrap_err().to_string().contains("write ifc2x3: or ifc4:"));
    assert!(mixed.query(&format!("PREFIX ifc: <urn:x:> {query}")).is_ok());
    assert!(matches!(mixed.query("ASK {\n ?x a ifc:IfcWall ]"), Err(QueryError::Syntax { line: 2, .. })));
}

#[test]
fn a_syntax_error_is_placed_at_the_mistake_and_not_where_the_parser_gave_up() {
    let error = Parser::new([], "http://x/", 32).unwrap().query("SELECT * {\n ?s ?p ?o ?x .\n ?s a ?c . ?c ?p ?o }");
    assert!(matches!(error, Err(QueryError::Syntax { line: 2, column: 11, .. })), "{error:?}");
}
