//! The test files of IFCtoRDF, the converter that defines the ifcOWL mapping.

use std::fs::{self, File};

use oxrdf::Term;
use oxrdf::vocab::xsd;
use oxrdfio::{RdfFormat, RdfParser};
use purlin_loaders::Naming;

use crate::graph::{Graph, local};
use crate::support::{check_refusal, corpus, corpus_model, warnings};

fn reference(number: u32) -> Graph {
    let spell = |term: Term| match term {
        Term::NamedNode(node) => local(node.as_str()),
        Term::Literal(literal) => match literal.datatype() {
            xsd::STRING => format!("{:?}", literal.value()),
            xsd::DOUBLE => format!("{:?}", literal.value().parse::<f64>().unwrap()),
            _ => literal.value().to_owned(),
        },
        other => panic!("{other}"),
    };
    let file = File::open(corpus(&format!("ifctordf/test{number}.ttl"))).unwrap();
    let mut graph = Graph::default();
    for quad in RdfParser::from_format(RdfFormat::Turtle).for_reader(file).map(Result::unwrap) {
        graph.triples.insert([quad.subject.into(), quad.predicate.into(), quad.object].map(spell));
    }
    graph
}

#[test]
#[ignore = "reads the corpus"]
fn the_graphs_equal_the_reference_up_to_node_names() {
    for number in [1, 2, 3, 4, 5, 10, 11, 12, 13, 14, 16, 17, 18, 19] {
        let (ours, _) = Graph::of(&corpus_model(&format!("ifctordf/test{number}.ifc")), Naming::StepId);
        let theirs = reference(number);
        assert_eq!(ours.statements(), theirs.statements(), "test{number}");
        // With equal statements, equal sizes mean that the same nodes are shared.
        assert_eq!(ours.triples.len(), theirs.triples.len(), "test{number}");
    }
}

/// The reference writes nothing for these. One mistake should not cost a user the whole model, so Purlin warns.
#[test]
#[ignore = "reads the corpus"]
fn files_that_the_reference_gives_up_on_load_with_a_warning() {
    for (number, instances, cause) in [(7, 1, "LENGTHqUNIT"), (8, 0, "IFCTEST"), (9, 1, "6 attributes"), (15, 1, "#31")]
    {
        let model = corpus_model(&format!("ifctordf/test{number}.ifc"));
        assert_eq!(model.len(), instances);
        assert!(matches!(&warnings(&model)[..], [only] if only.contains(cause)), "test{number}");
    }
    // This one stops in the data section, so nobody can tell how much is lost.
    check_refusal(fs::read(corpus("ifctordf/test6.ifc")).unwrap(), "cut off");
}
