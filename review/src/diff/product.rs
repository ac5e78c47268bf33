//! All that is compared of one product, but for its container, which is another product.

use super::datum::{Datum, Reader};
use super::fact::{Fact, Kind, TAG, add_properties, merged, names};
use super::holdings::add_holdings;
use super::layers::Makeup;
use purlin_geometry::{Bounds, ObjectFrame, Scene, Shape, ShapeDigest, ShapeStatus, object_frames, shape_digests};
use purlin_loaders::Instance;
use purlin_rules::class_name;
use purlin_semantics::Semantics;
use purlin_semantics::attributes::{instances_of, reference, text};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

/// These identify a product, say who saved it last, or make its shape. The predefined type is the effective one.
const UNCOMPARED: [&str; 6] =
    ["GlobalId", "OwnerHistory", "ObjectPlacement", "Representation", "PredefinedType", "ShapeType"];

pub(super) struct Product<'m> {
    pub(super) instance: Instance<'m>,
    /// As in simpleBIM.
    pub(super) class: &'static str,
    pub(super) global_id: Option<&'m str>,
    pub(super) name: Option<&'m str>,
    pub(super) tag: Option<&'m str>,
    pub(super) digest: ShapeDigest,
    /// It has a match whose geometry is written alike, so it is not meshed.
    pub(super) is_written_alike: bool,
    /// Its own, and not one that is derived from its parts or contents.
    pub(super) shape: Option<&'m Shape>,
    pub(super) shape_status: ShapeStatus<'m>,
    /// It is drawn, but has neither a Body nor parts.
    pub(super) is_only_drawn: bool,
    /// It has neither a Body nor parts, so that its placement says where it is.
    pub(super) is_only_placed: bool,
    /// Only where it is needed: for such a product, and for one whose layers have sides.
    pub(super) frame: Option<ObjectFrame>,
    pub(super) makeup: Makeup<'m>,
    /// Sorted by their keys, of which none comes twice.
    pub(super) facts: Vec<Fact<'m>>,
    /// A hash of its class and its facts, but for the tag.
    pub(super) content: u64,
    /// A hash of its shape in its place. Equal shapes may have two, if they are meshed in other ways.
    pub(super) fingerprint: Option<u64>,
}

/// The products of one revision, in the order of their ids.
pub(super) struct Products<'m> {
    pub(super) all: Vec<Product<'m>>,
    pub(super) semantics: Semantics<'m>,
    indexes: FxHashMap<Instance<'m>, usize>,
}

impl<'m> Products<'m> {
    /// A service of IFC2X3 has the class that later schemas give it, if that is among `later_classes`.
    /// They have no shapes yet.
    pub(super) fn new(semantics: Semantics<'m>, later_classes: &FxHashSet<&str>) -> Self {
        let instances: Vec<_> = instances_of(semantics.model(), "IfcProduct").collect();
        let digests = shape_digests(&semantics);
        let product = |&it: &Instance<'m>| Product::new(it, &semantics, digests[&it.id()], later_classes);
        let all = instances.par_iter().map(product).collect();
        Self { all, semantics, indexes: instances.into_iter().zip(0..).collect() }
    }

    /// The STEP ids of those whose shapes must be compared.
    pub(super) fn to_be_meshed(&self) -> Vec<u64> {
        let is_wanted = |it: &&Product<'m>| !it.is_written_alike && (it.digest.has_body || it.digest.hash.is_none());
        self.all.iter().filter(is_wanted).map(|it| it.instance.id()).collect()
    }

    pub(super) fn take_shapes(&mut self, scene: &'m Scene) {
        for product in self.all.iter_mut().filter(|it| !it.is_written_alike) {
            let id = product.instance.id();
            if !scene.shape(id).is_some_and(Shape::is_derived) {
                product.shape = scene.shape(id);
                product.fingerprint = product.shape.map(fingerprint);
                product.shape_status = scene.status(id);
            }
        }
        let needs_frame = |it: &&mut Product<'m>| !it.is_written_alike && (it.is_only_placed || it.makeup.has_sides());
        let framed: Vec<_> = self.all.iter_mut().filter(needs_frame).collect();
        let instances: Vec<_> = framed.iter().map(|it| it.instance).collect();
        for (product, frame) in framed.into_iter().zip(object_frames(&self.semantics, &instances, scene.placing())) {
            product.frame = frame;
        }
    }

    pub(super) fn index_of(&self, instance: Instance<'m>) -> Option<usize> {
        self.indexes.get(&instance).copied()
    }

    /// The product in which one lies.
    pub(super) fn parent(&self, product: usize) -> Option<usize> {
        self.index_of(self.semantics.tree().parents(self.all[product].instance).first()?.parent)
    }
}

impl<'m> Product<'m> {
    fn new(
        instance: Instance<'m>,
        semantics: &Semantics<'m>,
        digest: ShapeDigest,
        later_classes: &FxHashSet<&str>,
    ) -> Self {
        let filled = |attribute| text(instance, attribute).filter(|text| !text.trim().is_empty());
        let later = semantics.later_class(instance).filter(|class| later_classes.contains(class));
        let class = later
            .map_or_else(|| class_name(instance.schema(), instance.entity()), |name| name.trim_start_matches("Ifc"));
        let facts = facts(instance, semantics);
        let makeup = Makeup::of(instance, semantics);
        let is_only_placed = !digest.has_body && semantics.tree().links_below(instance).is_empty();
        let mut hasher = DefaultHasher::new();
        (class, makeup.datum()).hash(&mut hasher);
        facts.iter().filter(|fact| fact.key() != TAG).for_each(|fact| (fact.key(), &fact.value).hash(&mut hasher));
        Self {
            instance,
            class,
            global_id: filled("GlobalId"),
            name: filled("Name"),
            tag: filled("Tag"),
            digest,
            is_written_alike: false,
            shape: None,
            fingerprint: None,
            shape_status: ShapeStatus::Unstated,
            is_only_drawn: is_only_placed && reference(instance, "Representation").is_some(),
            is_only_placed,
            frame: None,
            makeup,
            facts,
            content: hasher.finish(),
        }
    }

    /// Some exporters write the GlobalId into the tag too, as a UUID. A new one is then no change of the tag.
    pub(super) fn is_tagged_with_its_id(&self) -> bool {
        const DIGITS: &str = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
        let Some((tag, global_id)) = self.tag.zip(self.global_id) else { return false };
        let bits = global_id.chars().try_fold(0_u128, |bits, c| Some(bits << 6 | DIGITS.find(c)? as u128));
        tag == global_id
            || bits.is_some_and(|bits| tag.replace('-', "").to_ascii_lowercase().contains(&format!("{bits:032x}")))
    }
}

/// The box and the first triangles, to a tenth of a millimetre, tell apart what stands in one place.
fn fingerprint(shape: &Shape) -> u64 {
    const TRIANGLES: usize = 32;
    let Bounds { min, max } = shape.bounds();
    let mut hasher = DefaultHasher::new();
    for corner in shape.triangles().take(TRIANGLES).flatten().chain([min, max]) {
        corner.map(|metres| (metres * 1e4).round() as i64).hash(&mut hasher);
    }
    hasher.finish()
}

fn facts<'m>(instance: Instance<'m>, semantics: &Semantics<'m>) -> Vec<Fact<'m>> {
    let mut facts = Vec::new();
    let mut reader = Reader::new(semantics, instance);
    for (attribute, value) in instance.entity().attributes().iter().zip(instance.values()) {
        if !UNCOMPARED.contains(&attribute.name) {
            facts.extend(Fact::of(Kind::Attribute, "", attribute.name, reader.value(value, &attribute.declared, 0)));
        }
    }
    let predefined = semantics.predefined_type(instance).map(|it| it.name()).filter(|name| *name != "NOTDEFINED");
    facts.extend(Fact::of(Kind::Attribute, "", "PredefinedType", predefined.map(Datum::text)));
    add_properties(instance, semantics, &mut facts);
    add_holdings(instance, semantics, &mut facts);
    facts.extend(Fact::of(Kind::Container, "", "groups", names(semantics.groups(instance))));
    merged(facts)
}
