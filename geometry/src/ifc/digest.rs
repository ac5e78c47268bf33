//! A hash of all that a product's shape is made from, so that two revisions can be compared without meshing them.
//!
//! A record's hash covers its entity and its values, with each reference replaced by the hash of what it leads to. So
//! the numbers and the order of the records do not count.

use purlin_loaders::{Instance, Value};
use purlin_semantics::Semantics;
use purlin_semantics::attributes::{instances_of, reference};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::IfcFile;
use super::bodies::bodies;

/// A longer chain of references has no digest, and so a circle has none.
const DEEPEST: usize = 128;

const UNVISITED: u64 = 0;
const UNKNOWN: u64 = 1;

/// What a product's records say of its shape.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShapeDigest {
    pub has_body: bool,
    /// Products with one hash have the same shape in the same place. The reverse does not hold.
    pub hash: Option<u64>,
}

/// By the STEP id of each product.
pub fn shape_digests(semantics: &Semantics<'_>) -> FxHashMap<u64, ShapeDigest> {
    let model = semantics.model();
    let file = IfcFile::new(model);
    let mut hasher = Hasher { known: vec![UNVISITED; model.len()], bytes: Vec::new() };
    // What the file says there is not in the model, and an axis takes its place from a grid that it does not name.
    let unreadable = model.losses().map(|(instance, _)| instance);
    unreadable.chain(instances_of(model, "IfcGridAxis")).for_each(|it| hasher.known[it.index()] = UNKNOWN);
    let digest = |product| {
        let hash = hasher.product(product, &file, semantics);
        (product.id(), ShapeDigest { has_body: !bodies(product).is_empty(), hash })
    };
    instances_of(model, "IfcProduct").map(digest).collect()
}

struct Hasher {
    /// By the index of each instance.
    known: Vec<u64>,
    /// A stack of what is still to be hashed, for each record on the way to the one at hand.
    bytes: Vec<u8>,
}

impl Hasher {
    fn product<'m>(&mut self, product: Instance<'m>, file: &IfcFile<'m>, semantics: &Semantics<'m>) -> Option<u64> {
        let scale = semantics.scale(Some(product)).ok()?;
        self.bytes.clear();
        self.text(product.schema().name());
        self.words([scale.metres.to_bits(), scale.radians.to_bits(), file.has_arcs_of_many_turns().into()]);
        self.placed_shape(product)?;
        for (relations, attribute) in
            [(&file.voids, "RelatedOpeningElement"), (&file.projections, "RelatedFeatureElement")]
        {
            self.text(attribute);
            for &relation in relations.get(&product).into_iter().flatten() {
                self.placed_shape(reference(relation, attribute)?)?;
            }
        }
        Some(xxh3_64(&self.bytes))
    }

    fn placed_shape(&mut self, product: Instance<'_>) -> Option<()> {
        if self.known[product.index()] == UNKNOWN {
            return None;
        }
        self.value(product.get("Representation"), 0)?;
        self.value(product.get("ObjectPlacement"), 0)
    }

    fn record(&mut self, instance: Instance<'_>, depth: usize) -> Option<u64> {
        if self.known[instance.index()] == UNVISITED && depth < DEEPEST {
            self.known[instance.index()] = UNKNOWN;
            let start = self.bytes.len();
            self.words([instance.entity().id().index() as u64]);
            instance.values().try_for_each(|value| self.value(value, depth + 1))?;
            self.known[instance.index()] = xxh3_64(&self.bytes[start..]);
            self.bytes.truncate(start);
        }
        Some(self.known[instance.index()]).filter(|&hash| hash > UNKNOWN)
    }

    /// Each kind of value begins with a number of its own.
    fn value(&mut self, value: Value<'_>, depth: usize) -> Option<()> {
        match value {
            Value::Null => self.words([0]),
            Value::Integer(number) => self.words([1, number.cast_unsigned()]),
            Value::Real(number) => self.words([2, number.to_bits()]),
            Value::Boolean(truth) => self.words([3, truth.into()]),
            Value::Logical(truth) => self.words([4, truth.map_or(2, u64::from)]),
            Value::Text(text) | Value::Binary(text) | Value::Enumeration(text) => self.text(text),
            Value::Instance(instance) => {
                let hash = self.record(instance, depth)?;
                self.words([5, hash]);
            }
            Value::Aggregate(mut items) => {
                self.words([6, items.len() as u64]);
                items.try_for_each(|item| self.value(item, depth))?;
            }
            Value::Typed(typed) => {
                self.words([7, typed.choice().id.index() as u64]);
                self.value(typed.value(), depth)?;
            }
        }
        Some(())
    }

    fn text(&mut self, text: &str) {
        self.words([8, text.len() as u64]);
        self.bytes.extend(text.as_bytes());
    }

    fn words<const N: usize>(&mut self, words: [u64; N]) {
        self.bytes.extend_from_slice(words.map(u64::to_le_bytes).as_flattened());
    }
}
