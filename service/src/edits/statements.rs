//! From the triples of an update, in simpleBIM, to what they say of a model's objects.

use crate::StoredModel;
use crate::failure::{Failure, Result};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, GraphName, Literal, NamedOrBlankNode, Quad, Term};
use percent_encoding::percent_decode_str;
use purlin_extract::{Edit, Given, LocalNames, Verb};
use purlin_loaders::{Instance, Written};
use purlin_ontology::vocab::{PROP, SBIM, XSD};
use purlin_semantics::attributes::text;
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};

struct Reader<'q, 'm> {
    stored: &'q StoredModel,
    names: LocalNames<'m>,
    /// What is inserted about each blank node, which can only be a classification reference or its system.
    blanks: HashMap<&'q BlankNode, Vec<&'q Quad>>,
    used: RefCell<HashSet<&'q Quad>>,
}

fn refusal(quad: &Quad, reason: &str) -> Failure {
    Failure::invalid(format!("IFC cannot hold {quad}: {reason}"))
}

/// `quads` are those that are deleted, and those that are inserted.
pub(super) fn gather(edit: &mut Edit<'_, '_>, stored: &StoredModel, quads: &[Vec<Quad>; 2]) -> Result<()> {
    let names = LocalNames::new(edit.model(), stored.record.naming);
    let mut reader = Reader { stored, names, blanks: HashMap::new(), used: RefCell::default() };
    for quad in &quads[1] {
        if let NamedOrBlankNode::BlankNode(node) = &quad.subject {
            reader.blanks.entry(node).or_default().push(quad);
        }
    }
    let mut statements = BTreeMap::<(u64, Verb), (Instance<'_>, [Vec<Given>; 2])>::new();
    for (side, quads) in quads.iter().enumerate() {
        for quad in quads.iter().filter(|quad| quad.subject.is_named_node()) {
            let (object, verb, value) = reader.statement(quad)?;
            statements.entry((object.id(), verb)).or_insert((object, Default::default())).1[side].push(value);
        }
    }
    if let Some(quad) =
        quads[1].iter().find(|quad| quad.subject.is_blank_node() && !reader.used.borrow().contains(quad))
    {
        return Err(refusal(
            quad,
            "a new node can only be a classification reference, with its identification, name and system",
        ));
    }
    for ((_, verb), (object, [deleted, inserted])) in &statements {
        edit.update(*object, verb, deleted, inserted)?;
    }
    Ok(())
}

impl<'q, 'm> Reader<'q, 'm> {
    fn instance(&self, iri: &str, quad: &Quad) -> Result<Instance<'m>> {
        let local = iri.strip_prefix(&self.stored.iri).and_then(|rest| rest.strip_prefix('/'));
        let lacking = || refusal(quad, &format!("<{iri}> is no instance of the model {}", self.stored.name));
        local.and_then(|name| self.names.instance(name)).ok_or_else(lacking)
    }

    fn statement(&self, quad: &'q Quad) -> Result<(Instance<'m>, Verb, Given)> {
        if !matches!(&quad.graph_name, GraphName::DefaultGraph)
            && quad.graph_name.to_string() != format!("<{}>", self.stored.iri)
        {
            return Err(refusal(quad, "it is in another graph"));
        }
        let NamedOrBlankNode::NamedNode(subject) = &quad.subject else {
            return Err(refusal(quad, "its subject is new"));
        };
        let (subject, predicate) = (self.instance(subject.as_str(), quad)?, quad.predicate.as_str());
        let verb = match (predicate.strip_prefix(PROP), predicate.strip_prefix(SBIM)) {
            (Some(name), _) if !name.is_empty() => {
                Verb::Property(percent_decode_str(name).decode_utf8_lossy().into_owned())
            }
            (_, Some("containsElement")) => Verb::ContainedIn,
            (_, Some("hasClassification" | "classifiedAs")) => Verb::Classified,
            (_, Some(name)) if quad.object.is_literal() => Verb::Attribute(name.to_owned()),
            _ => {
                return Err(refusal(
                    quad,
                    "only attributes, prop: values, sbim:containsElement and sbim:hasClassification can be changed",
                ));
            }
        };
        let given = match (&verb, &quad.object) {
            (Verb::ContainedIn, Term::NamedNode(element)) => {
                return Ok((
                    self.instance(element.as_str(), quad)?,
                    verb,
                    Given::Value(Written::Reference(subject.id())),
                ));
            }
            (Verb::Classified, Term::NamedNode(class)) => {
                Given::Value(Written::Reference(self.instance(class.as_str(), quad)?.id()))
            }
            (Verb::Classified, Term::BlankNode(node)) => self.new_class(node, quad)?,
            (Verb::Attribute(_) | Verb::Property(_), Term::Literal(literal)) => Given::Value(
                value_of(literal).ok_or_else(|| refusal(quad, "its value is no text, finite number or boolean"))?,
            ),
            _ => return Err(refusal(quad, "its value is of the wrong kind")),
        };
        Ok((subject, verb, given))
    }

    /// The one value of a blank node's property.
    fn told(&self, node: &BlankNode, properties: &[&str]) -> Option<&'q Term> {
        let quads = self.blanks.get(node).into_iter().flatten().copied();
        self.used.borrow_mut().extend(quads.clone().filter(|quad| quad.predicate == rdf::TYPE));
        let mut own =
            quads.filter(|quad| quad.predicate.as_str().strip_prefix(SBIM).is_some_and(|it| properties.contains(&it)));
        let quad = own.next()?;
        self.used.borrow_mut().insert(quad);
        Some(&quad.object)
    }

    fn new_class(&self, node: &BlankNode, quad: &Quad) -> Result<Given> {
        let words = |node, properties: &[&str]| match self.told(node, properties)? {
            Term::Literal(literal) => Some(literal.value().to_owned()),
            _ => None,
        };
        let system = match self.told(node, &["referencedSource"]) {
            Some(Term::NamedNode(iri)) => text(self.instance(iri.as_str(), quad)?, "Name").map(str::to_owned),
            Some(Term::BlankNode(system)) => words(system, &["name"]),
            _ => None,
        };
        let lacking = || {
            refusal(
                quad,
                "a new reference needs an sbim:identification, and an sbim:referencedSource with an sbim:name",
            )
        };
        let (system, code) = system.zip(words(node, &["identification", "itemReference"])).ok_or_else(lacking)?;
        Ok(Given::Class { system, code, name: words(node, &["name"]) })
    }
}

fn value_of(literal: &Literal) -> Option<Written> {
    let (text, datatype) = (literal.value(), literal.datatype());
    if datatype == xsd::BOOLEAN {
        return ["false", "true", "0", "1"]
            .iter()
            .position(|it| *it == text)
            .map(|index| Written::Truth(Some(index % 2 == 1)));
    }
    if [xsd::DOUBLE, xsd::FLOAT, xsd::DECIMAL].contains(&datatype) {
        return text.parse().ok().filter(|it: &f64| it.is_finite()).map(Written::Real);
    }
    if datatype == xsd::INTEGER || datatype.as_str().strip_prefix(XSD).and_then(purlin_query::integer_range).is_some() {
        return text.parse().ok().map(Written::Integer);
    }
    let texts = [xsd::STRING, xsd::DATE, xsd::DATE_TIME, xsd::TIME, xsd::DURATION, xsd::ANY_URI];
    texts.contains(&datatype).then(|| text.into())
}
