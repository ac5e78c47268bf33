//! A model as ifcOWL triples.

use std::ptr;

use purlin_ontology::vocab::{EXPRESS, LIST, OWL, RDF};
use purlin_ontology::{ClassName, Entity, Schema, Type};
use rustc_hash::FxHashMap;

use crate::{Instance, Items, Model, Naming, Value, Warning};

/// Takes a graph as triples of handles, which it gives out itself.
pub trait GraphSink {
    fn iri(&mut self, iri: &str) -> u32;
    /// The IRIs that are `prefix`, which ends in `_`, and a decimal number. The result is only for `member`.
    fn family(&mut self, prefix: &str) -> u32;
    fn member(&mut self, family: u32, number: u64) -> u32;
    fn string(&mut self, text: &str) -> u32;
    fn double(&mut self, number: f64) -> u32;
    fn integer(&mut self, number: i64) -> u32;
    fn boolean(&mut self, truth: bool) -> u32;
    /// An `xsd:hexBinary`, as an even number of upper-case digits.
    fn hex_binary(&mut self, digits: &str) -> u32;
    /// A triple comes twice if a SET holds an item twice.
    fn triple(&mut self, handles: [u32; 3]);
}

/// Writes the model's graph. The warnings are those of the naming, and are not among the model's own.
pub fn write_ifcowl(model: &Model, model_iri: &str, naming: Naming, sink: &mut impl GraphSink) -> Vec<Warning> {
    let mut writer = Writer::new(model.schema(), model_iri, sink);
    writer.header();
    writer.instances = model.instances().map(|it| writer.declare(it, model.global_name(it, naming))).collect();
    model.instances().for_each(|instance| writer.attributes(instance));
    match naming {
        Naming::StepId => Vec::new(),
        Naming::GlobalId => model.global_ids().warnings.clone(),
    }
}

/// The class of some nodes, and the family of their names.
#[derive(Clone, Copy)]
struct Class {
    iri: u32,
    family: u32,
}

/// The value nodes or list cells of one class.
struct Nodes<'m> {
    class: Class,
    count: u64,
    by_bits: FxHashMap<u64, u32>,
    by_text: FxHashMap<&'m str, u32>,
}

struct Writer<'a, 'm, S> {
    schema: &'static Schema,
    model_iri: &'a str,
    sink: &'a mut S,
    rdf_type: u32,
    /// Terms are asked for on first use, so that the sink learns of none that is not in a triple.
    terms: FxHashMap<(*const str, *const str), u32>,
    entity_classes: Vec<Option<Class>>,
    properties: Vec<Vec<Option<u32>>>,
    instances: Vec<u32>,
    nodes: Vec<Nodes<'m>>,
    nodes_by_type: FxHashMap<Type, usize>,
    empty_lists: FxHashMap<String, u32>,
}

impl<'a, 'm, S: GraphSink> Writer<'a, 'm, S> {
    fn new(schema: &'static Schema, model_iri: &'a str, sink: &'a mut S) -> Self {
        Self {
            schema,
            model_iri,
            rdf_type: sink.iri(&format!("{RDF}type")),
            sink,
            terms: FxHashMap::default(),
            entity_classes: vec![None; schema.entities().len()],
            properties: schema.entities().iter().map(|entity| vec![None; entity.attributes().len()]).collect(),
            instances: Vec::new(),
            nodes: Vec::new(),
            nodes_by_type: FxHashMap::default(),
            empty_lists: FxHashMap::default(),
        }
    }

    fn header(&mut self) {
        let model = self.sink.iri(self.model_iri);
        let (ontology, imports) = (self.term(OWL, "Ontology"), self.term(OWL, "imports"));
        let schema = self.sink.iri(self.schema.namespace());
        self.sink.triple([model, self.rdf_type, ontology]);
        self.sink.triple([model, imports, schema]);
    }

    /// Cached by address: a static name is met millions of times, and need not be hashed each time.
    fn term(&mut self, namespace: &'static str, local: &'static str) -> u32 {
        let key = (ptr::from_ref(namespace), ptr::from_ref(local));
        *self.terms.entry(key).or_insert_with(|| self.sink.iri(&format!("{namespace}{local}")))
    }

    fn class(&mut self, name: &ClassName) -> Class {
        let family = self.sink.family(&format!("{}/{}_", self.model_iri, name.local));
        Class { iri: self.sink.iri(&name.iri()), family }
    }

    fn declare(&mut self, instance: Instance<'_>, global_name: Option<&str>) -> u32 {
        let entity = instance.record().entity;
        let class = self.entity_classes[entity.index()]
            .unwrap_or_else(|| self.class(&self.schema.class_of(&Type::Entity(entity))));
        self.entity_classes[entity.index()] = Some(class);
        let node = match global_name {
            Some(name) => self.sink.iri(&format!("{}/{name}", self.model_iri)),
            None => self.sink.member(class.family, instance.id()),
        };
        self.sink.triple([node, self.rdf_type, class.iri]);
        node
    }

    fn attributes(&mut self, instance: Instance<'m>) {
        let subject = self.instances[instance.index()];
        let entity = instance.entity();
        for (position, (attribute, value)) in entity.attributes().iter().zip(instance.values()).enumerate() {
            let mut state = |value: Value<'m>, declared: &Type| {
                if let Some(object) = self.node(value, declared) {
                    let property = self.property(entity, position);
                    self.sink.triple([subject, property, object]);
                }
            };
            match (value, &attribute.declared) {
                (Value::Aggregate(items), Type::Set(item)) => items.for_each(|value| state(value, item)),
                (Value::Aggregate(items), _) if items.len() == 0 => {}
                (value, declared) => state(value, declared),
            }
        }
    }

    fn property(&mut self, entity: &Entity, position: usize) -> u32 {
        *self.properties[entity.id().index()][position].get_or_insert_with(|| {
            self.sink.iri(&format!("{}{}", self.schema.namespace(), entity.attributes()[position].property_name()))
        })
    }

    fn node(&mut self, value: Value<'m>, declared: &Type) -> Option<u32> {
        Some(match value {
            Value::Null => return None,
            Value::Instance(instance) => self.instances[instance.index()],
            Value::Enumeration(item) => self.term(self.schema.namespace(), item),
            Value::Typed(typed) => self.node(typed.value(), &Type::Named(typed.choice().id))?,
            Value::Aggregate(items) => self.list(items, declared)?,
            Value::Real(number) => self.by_bits(declared, number.to_bits(), "hasDouble", |w| w.sink.double(number)),
            Value::Integer(number) => self.by_bits(declared, number as u64, "hasInteger", |w| w.sink.integer(number)),
            Value::Boolean(truth) => self.by_bits(declared, truth.into(), "hasBoolean", |w| w.sink.boolean(truth)),
            Value::Logical(truth) => {
                let index = truth.map_or(2, usize::from);
                let name = ["FALSE", "TRUE", "UNKNOWN"][index];
                self.by_bits(declared, index as u64, "hasLogical", |w| w.term(EXPRESS, name))
            }
            Value::Text(text) => self.by_text(declared, text, "hasString", |w| w.sink.string(text)),
            Value::Binary(digits) => {
                self.by_text(declared, digits, "hasHexBinary", |w| w.sink.hex_binary(&octets(digits)))
            }
        })
    }

    fn nodes_of(&mut self, declared: &Type) -> usize {
        if let Some(&known) = self.nodes_by_type.get(declared) {
            return known;
        }
        let class = self.class(&self.schema.class_of(declared));
        self.nodes.push(Nodes { class, count: 0, by_bits: FxHashMap::default(), by_text: FxHashMap::default() });
        self.nodes_by_type.insert(declared.clone(), self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    fn fresh_node(&mut self, nodes: usize) -> u32 {
        let Nodes { class, count, .. } = &mut self.nodes[nodes];
        *count += 1;
        let node = self.sink.member(class.family, *count);
        self.sink.triple([node, self.rdf_type, class.iri]);
        node
    }

    fn value_node(&mut self, nodes: usize, property: &'static str, content: impl FnOnce(&mut Self) -> u32) -> u32 {
        let triple = [self.fresh_node(nodes), self.term(EXPRESS, property), content(self)];
        self.sink.triple(triple);
        triple[0]
    }

    fn by_bits(&mut self, of: &Type, bits: u64, property: &'static str, content: impl FnOnce(&mut Self) -> u32) -> u32 {
        let nodes = self.nodes_of(of);
        self.nodes[nodes].by_bits.get(&bits).copied().unwrap_or_else(|| {
            let node = self.value_node(nodes, property, content);
            self.nodes[nodes].by_bits.insert(bits, node);
            node
        })
    }

    fn by_text(
        &mut self,
        of: &Type,
        text: &'m str,
        property: &'static str,
        content: impl FnOnce(&mut Self) -> u32,
    ) -> u32 {
        let nodes = self.nodes_of(of);
        self.nodes[nodes].by_text.get(text).copied().unwrap_or_else(|| {
            let node = self.value_node(nodes, property, content);
            self.nodes[nodes].by_text.insert(text, node);
            node
        })
    }

    /// The first of a chain of cells.
    fn list(&mut self, items: Items<'m>, declared: &Type) -> Option<u32> {
        let item = self.schema.underlying(declared).item()?;
        if items.len() == 0 {
            return Some(self.empty_list(item));
        }
        let cells = self.nodes_of(declared);
        let has_contents = self.term(LIST, "hasContents");
        let (mut first, mut previous) = (None, None);
        for value in items {
            let cell = self.fresh_node(cells);
            let contents = self.node(value, item)?;
            self.sink.triple([cell, has_contents, contents]);
            if let Some(previous) = previous.replace(cell) {
                let has_next = self.term(LIST, "hasNext");
                self.sink.triple([previous, has_next, cell]);
            }
            first.get_or_insert(cell);
        }
        first
    }

    /// An empty list within another value needs a node, or the items after it would move up.
    fn empty_list(&mut self, item: &Type) -> u32 {
        let name = self.schema.empty_list_class(item);
        self.empty_lists.get(&name.local).copied().unwrap_or_else(|| {
            let class = self.class(&name);
            let node = self.sink.member(class.family, 1);
            self.sink.triple([node, self.rdf_type, class.iri]);
            self.empty_lists.insert(name.local, node);
            node
        })
    }
}

/// STEP's digits without their count of unused bits, filled up to whole bytes.
fn octets(step_digits: &str) -> String {
    let digits = step_digits.get(1..).unwrap_or_default();
    format!("{}{digits}", if digits.len() % 2 == 1 { "0" } else { "" })
}
