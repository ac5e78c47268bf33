//! A schema as an ifcOWL ontology: the published ontologies' terms, without their OWL restrictions.

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term, Triple};
use rustc_hash::FxHashSet;

use crate::vocab::{EXPRESS, LIST, OWL};
use crate::{Attribute, Definition, Entity, Inverse, NamedType, Schema, Type};

/// The ifcOWL class of a type's values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassName {
    pub namespace: &'static str,
    pub local: String,
}

impl ClassName {
    pub fn iri(&self) -> String {
        format!("{}{}", self.namespace, self.local)
    }
}

impl Schema {
    /// The class of a value of `declared`; for an aggregate, of its cells.
    pub fn class_of(&self, declared: &Type) -> ClassName {
        match declared {
            Type::Simple(simple) => ClassName { namespace: EXPRESS, local: simple.name().to_owned() },
            Type::List(item) | Type::Set(item) => self.suffixed_class(item, "_List"),
            _ => ClassName { namespace: self.namespace(), local: self.describe(declared) },
        }
    }

    /// The class of an empty list of `item`.
    pub fn empty_list_class(&self, item: &Type) -> ClassName {
        self.suffixed_class(item, "_EmptyList")
    }

    fn suffixed_class(&self, declared: &Type, suffix: &str) -> ClassName {
        let mut class = self.class_of(declared);
        class.local.push_str(suffix);
        class
    }

    /// The ifcOWL ontology: classes with `rdfs:subClassOf`, enumeration individuals, and for each attribute and
    /// inverse a property with `rdfs:label`, `rdfs:domain` and `rdfs:range`.
    pub fn ontology(&self) -> Vec<Triple> {
        let mut writer = Writer { schema: self, triples: Vec::new() };
        let ontology = NamedNode::new_unchecked(self.namespace());
        writer.add(&ontology, rdf::TYPE, term(OWL, "Ontology"));
        writer.add(&ontology, term(OWL, "imports").as_ref(), term(EXPRESS.trim_end_matches('#'), ""));
        self.types().iter().for_each(|named| writer.named_type(named));
        self.entities().iter().for_each(|entity| writer.entity(entity));
        let mut seen = FxHashSet::with_capacity_and_hasher(writer.triples.len(), Default::default());
        let mut is_first = writer.triples.iter().map(|triple| seen.insert(triple)).collect::<Vec<_>>().into_iter();
        writer.triples.retain(|_| is_first.next() == Some(true));
        writer.triples
    }
}

fn term(namespace: &str, local: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{namespace}{local}"))
}

struct Writer<'a> {
    schema: &'a Schema,
    triples: Vec<Triple>,
}

impl Writer<'_> {
    fn add(&mut self, subject: &NamedNode, predicate: NamedNodeRef<'_>, object: impl Into<Term>) {
        self.triples.push(Triple::new(subject.clone(), predicate, object));
    }

    fn ifc(&self, local: &str) -> NamedNode {
        term(self.schema.namespace(), local)
    }

    fn declare_class(&mut self, local: &str) -> NamedNode {
        let class = self.ifc(local);
        self.add(&class, rdf::TYPE, term(OWL, "Class"));
        class
    }

    /// The class of `declared`. List classes are declared here, as they are met.
    fn class(&mut self, declared: &Type) -> NamedNode {
        let name = self.schema.class_of(declared);
        if let Some(item) = declared.item()
            && name.namespace != EXPRESS
        {
            self.class(item);
            let list = self.declare_class(&name.local);
            self.add(&list, rdfs::SUB_CLASS_OF, term(LIST, "OWLList"));
            let empty = self.declare_class(&self.schema.empty_list_class(item).local);
            self.add(&empty, rdfs::SUB_CLASS_OF, list);
            self.add(&empty, rdfs::SUB_CLASS_OF, term(LIST, "EmptyList"));
        }
        term(name.namespace, &name.local)
    }

    fn named_type(&mut self, named: &NamedType) {
        let class = self.declare_class(named.name);
        match &named.definition {
            Definition::Defined(Type::Set(_)) => {}
            Definition::Defined(underlying) => {
                let parent = self.class(underlying);
                self.add(&class, rdfs::SUB_CLASS_OF, parent);
            }
            Definition::Enumeration(items) => {
                self.add(&class, rdfs::SUB_CLASS_OF, term(EXPRESS, "ENUMERATION"));
                for item in items {
                    let individual = self.ifc(item);
                    self.add(&individual, rdf::TYPE, term(OWL, "NamedIndividual"));
                    self.add(&individual, rdf::TYPE, class.clone());
                    self.add(&individual, rdfs::LABEL, Literal::from(*item));
                }
            }
            Definition::Select(members) => {
                self.add(&class, rdfs::SUB_CLASS_OF, term(EXPRESS, "SELECT"));
                for member in members {
                    let member = self.class(member);
                    self.add(&member, rdfs::SUB_CLASS_OF, class.clone());
                }
            }
        }
    }

    fn entity(&mut self, entity: &Entity) {
        let class = self.declare_class(entity.name());
        if let Some(supertype) = entity.supertype() {
            self.add(&class, rdfs::SUB_CLASS_OF, self.ifc(self.schema[supertype].name()));
        }
        entity.own_attributes().for_each(|attribute| self.attribute(attribute));
        entity.inverses().iter().filter(|inverse| inverse.owner == entity.name()).for_each(|own| self.inverse(own));
    }

    fn attribute(&mut self, attribute: &Attribute) {
        let (range, repeats) = match &attribute.declared {
            Type::Set(item) => (&**item, true),
            declared => (declared, false),
        };
        self.property(&attribute.property_name(), attribute.name, attribute.owner, range, repeats);
    }

    fn inverse(&mut self, inverse: &Inverse) {
        let range = Type::Entity(inverse.source);
        let property =
            self.property(&inverse.property_name(), inverse.name, inverse.owner, &range, inverse.is_aggregate);
        let source = &self.schema[inverse.source];
        let Some(attribute) = source.position(inverse.attribute).map(|k| &source.attributes()[k]) else { return };
        // The value of a list attribute is a cell, so the two properties do not mirror each other.
        if !matches!(attribute.declared, Type::List(_)) {
            self.add(&property, term(OWL, "inverseOf").as_ref(), self.ifc(&attribute.property_name()));
        }
    }

    fn property(&mut self, local: &str, label: &str, domain: &str, range: &Type, repeats: bool) -> NamedNode {
        let property = self.ifc(local);
        let range = self.class(range);
        self.add(&property, rdf::TYPE, term(OWL, "ObjectProperty"));
        if !repeats {
            self.add(&property, rdf::TYPE, term(OWL, "FunctionalProperty"));
        }
        self.add(&property, rdfs::LABEL, Literal::from(label));
        self.add(&property, rdfs::DOMAIN, self.ifc(domain));
        self.add(&property, rdfs::RANGE, range);
        property
    }
}
