//! The ifcOWL triples of a run of instances.

use std::ops::Range;
use std::ptr;

use purlin_ontology::vocab::{EXPRESS, LIST, OWL, RDF};
use purlin_ontology::{ClassName, Entity, Schema, Type};
use rustc_hash::FxHashMap;

use super::sink::GraphSink;
use crate::{Instance, Items, Model, Naming, Value};

/// Writes the triples of a run of instances, by their indexes, and gives the nodes that it numbered.
pub(super) fn write_run<'m>(
    model: &'m Model,
    run: Range<usize>,
    model_iri: &str,
    naming: Naming,
    sink: &mut impl GraphSink,
) -> Vec<Nodes<'m>> {
    let mut writer = Writer::new(model, model_iri, naming, sink);
    if run.start == 0 {
        writer.header();
    }
    writer.first = run.start;
    writer.instances = run.clone().map(|index| writer.declare(model.instance_at(index))).collect();
    run.for_each(|index| writer.attributes(model.instance_at(index)));
    writer.nodes
}

/// The class of some nodes, and the family of their names.
#[derive(Clone, Copy)]
pub(super) struct Class {
    iri: u32,
    pub(super) family: u32,
}

/// The value nodes or list cells of one class.
pub(super) struct Nodes<'m> {
    pub(super) name: String,
    pub(super) class: Class,
    /// A model has fewer than 2³² values.
    pub(super) count: u32,
    pub(super) by_bits: FxHashMap<u64, Node>,
    pub(super) by_text: FxHashMap<&'m str, Node>,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) handle: u32,
    /// The end of its name.
    pub(super) number: u32,
}

struct Writer<'a, 'm, S> {
    model: &'m Model,
    schema: &'static Schema,
    model_iri: &'a str,
    naming: Naming,
    sink: &'a mut S,
    rdf_type: u32,
    /// Terms are asked for on first use, so that the sink learns of none that is not in a triple.
    terms: FxHashMap<(*const str, *const str), u32>,
    entity_classes: Vec<Option<Class>>,
    properties: Vec<Vec<Option<u32>>>,
    /// The index of the run's first instance.
    first: usize,
    instances: Vec<u32>,
    /// The instances outside the run that it refers to, by index.
    outside: FxHashMap<usize, u32>,
    nodes: Vec<Nodes<'m>>,
    nodes_by_type: FxHashMap<Type, usize>,
    empty_lists: FxHashMap<String, u32>,
}

impl<'a, 'm, S: GraphSink> Writer<'a, 'm, S> {
    fn new(model: &'m Model, model_iri: &'a str, naming: Naming, sink: &'a mut S) -> Self {
        let schema = model.schema();
        Self {
            model,
            schema,
            model_iri,
            naming,
            rdf_type: sink.iri(&format!("{RDF}type")),
            sink,
            terms: FxHashMap::default(),
            entity_classes: vec![None; schema.entities().len()],
            properties: schema.entities().iter().map(|entity| vec![None; entity.attributes().len()]).collect(),
            first: 0,
            instances: Vec::new(),
            outside: FxHashMap::default(),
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

    /// The instance, and its class.
    fn name(&mut self, instance: Instance<'m>) -> (u32, u32) {
        let entity = instance.record().entity;
        let class = self.entity_classes[entity.index()]
            .unwrap_or_else(|| self.class(&self.schema.class_of(&Type::Entity(entity))));
        self.entity_classes[entity.index()] = Some(class);
        let node = match self.model.global_name(instance, self.naming) {
            Some(name) => self.sink.iri(&format!("{}/{name}", self.model_iri)),
            None => self.sink.member(class.family, instance.id()),
        };
        (node, class.iri)
    }

    fn declare(&mut self, instance: Instance<'m>) -> u32 {
        let (node, class) = self.name(instance);
        self.sink.triple([node, self.rdf_type, class]);
        node
    }

    fn instance(&mut self, instance: Instance<'m>) -> u32 {
        let in_run = instance.index().checked_sub(self.first).and_then(|index| self.instances.get(index));
        in_run.or_else(|| self.outside.get(&instance.index())).copied().unwrap_or_else(|| {
            let (node, _) = self.name(instance);
            self.outside.insert(instance.index(), node);
            node
        })
    }

    fn attributes(&mut self, instance: Instance<'m>) {
        let subject = self.instance(instance);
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
            Value::Instance(instance) => self.instance(instance),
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
        let name = self.schema.class_of(declared);
        let (class, by_bits, by_text) = (self.class(&name), FxHashMap::default(), FxHashMap::default());
        self.nodes.push(Nodes { name: name.local, class, count: 0, by_bits, by_text });
        self.nodes_by_type.insert(declared.clone(), self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    fn fresh_node(&mut self, nodes: usize) -> Node {
        let Nodes { class, count, .. } = &mut self.nodes[nodes];
        *count += 1;
        let handle = self.sink.member(class.family, (*count).into());
        self.sink.triple([handle, self.rdf_type, class.iri]);
        Node { handle, number: *count }
    }

    fn value_node(&mut self, nodes: usize, property: &'static str, content: impl FnOnce(&mut Self) -> u32) -> Node {
        let node = self.fresh_node(nodes);
        let triple = [node.handle, self.term(EXPRESS, property), content(self)];
        self.sink.triple(triple);
        node
    }

    fn by_bits(&mut self, of: &Type, bits: u64, property: &'static str, content: impl FnOnce(&mut Self) -> u32) -> u32 {
        let nodes = self.nodes_of(of);
        self.nodes[nodes].by_bits.get(&bits).map(|node| node.handle).unwrap_or_else(|| {
            let node = self.value_node(nodes, property, content);
            self.nodes[nodes].by_bits.insert(bits, node);
            node.handle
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
        self.nodes[nodes].by_text.get(text).map(|node| node.handle).unwrap_or_else(|| {
            let node = self.value_node(nodes, property, content);
            self.nodes[nodes].by_text.insert(text, node);
            node.handle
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
        let (mut first, mut previous, mut has_next) = (None, None, None);
        for value in items {
            let cell = self.fresh_node(cells).handle;
            let contents = self.node(value, item)?;
            self.sink.triple([cell, has_contents, contents]);
            if let Some(previous) = previous.replace(cell) {
                let has_next = *has_next.get_or_insert_with(|| self.term(LIST, "hasNext"));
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
