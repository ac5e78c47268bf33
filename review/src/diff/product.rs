//! All that is compared of one product, but for its container, which is another product.

use super::datum::{Datum, Reader};
use purlin_geometry::{Bounds, Scene, Shape, ShapeDigest, ShapeStatus, shape_digests};
use purlin_loaders::{Instance, Value};
use purlin_rules::class_name;
use purlin_semantics::attributes::{instances_of, number, reference, references, text};
use purlin_semantics::{Classification, Property, Semantics};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};

/// These identify a product, say who saved it last, or make its shape. The predefined type is the effective one.
const UNCOMPARED: [&str; 6] =
    ["GlobalId", "OwnerHistory", "ObjectPlacement", "Representation", "PredefinedType", "ShapeType"];
/// Complex properties may form a circle, or share their members.
const MOST_MEMBERS: usize = 10_000;
const DEEPEST_MEMBER: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Class,
    Attribute,
    Property,
    Type,
    Material,
    Container,
    Moved,
    Reshaped,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Class => "class",
            Self::Attribute => "attribute",
            Self::Property => "property",
            Self::Type => "type",
            Self::Material => "material",
            Self::Container => "container",
            Self::Moved => "moved",
            Self::Reshaped => "reshaped",
        }
    }
}

pub(super) const TAG: (Kind, &str, &str) = (Kind::Attribute, "", "Tag");

pub(super) struct Fact<'m> {
    pub(super) kind: Kind,
    /// A property's set. It is empty for the other kinds.
    pub(super) set: &'m str,
    pub(super) name: Cow<'m, str>,
    pub(super) value: Datum<'m>,
}

impl Fact<'_> {
    pub(super) fn key(&self) -> (Kind, &str, &str) {
        (self.kind, self.set, &self.name)
    }
}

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
        let mut hasher = DefaultHasher::new();
        class.hash(&mut hasher);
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
            is_only_drawn: !digest.has_body
                && reference(instance, "Representation").is_some()
                && semantics.tree().links_below(instance).is_empty(),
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
    let mut add =
        |kind, set, name, value: Option<Datum<'m>>| facts.extend(value.map(|value| Fact { kind, set, name, value }));
    let mut reader = Reader::new(semantics, instance);
    for (attribute, value) in instance.entity().attributes().iter().zip(instance.values()) {
        if !UNCOMPARED.contains(&attribute.name) {
            add(Kind::Attribute, "", attribute.name.into(), reader.value(value, &attribute.declared, 0));
        }
    }
    let predefined = semantics.predefined_type(instance).map(|it| it.name()).filter(|name| *name != "NOTDEFINED");
    add(Kind::Attribute, "", "PredefinedType".into(), predefined.map(Datum::text));

    let mut pending: Vec<_> =
        semantics.properties(instance).into_iter().map(|it| (Cow::from(it.name), it, 0)).collect();
    let mut members_seen = 0;
    while let Some((name, property, depth)) = pending.pop() {
        let values = property_values(&property, semantics, &mut reader);
        let has_room = values.is_empty() && depth < DEEPEST_MEMBER && members_seen < MOST_MEMBERS;
        let members = if has_room { property.members() } else { Vec::new() };
        members_seen += members.len();
        pending.extend(members.into_iter().map(|member| (format!("{name}.{}", member.name).into(), member, depth + 1)));
        add(Kind::Property, property.set_name, name, Datum::of_list(values));
    }
    for Classification { system, codes } in semantics.classifications(instance).into_iter().map(Classification::of) {
        add(
            Kind::Property,
            "Classification",
            system.into(),
            Some(Datum::text(codes.first().copied().unwrap_or(system))),
        );
    }
    add(Kind::Type, "", "type".into(), names(semantics.types(instance)));
    add(Kind::Material, "", "material".into(), materials(instance, semantics));
    add(Kind::Container, "", "groups".into(), names(semantics.groups(instance)));
    merged(facts)
}

fn property_values<'m>(
    property: &Property<'m>,
    semantics: &Semantics<'m>,
    reader: &mut Reader<'_, 'm>,
) -> Vec<Datum<'m>> {
    let values = property.values().into_iter().filter_map(|it| match it.value {
        Value::Real(number) => Some(Datum::Real(semantics.si_value(property, &it).unwrap_or(number))),
        Value::Instance(target) => reader.instance(target, 0),
        plain => Datum::of_plain(&plain),
    });
    values.collect()
}

fn names<'m>(objects: &[Instance<'m>]) -> Option<Datum<'m>> {
    let name = |&object: &Instance<'m>| text(object, "Name").filter(|name| !name.is_empty()).unwrap_or("unnamed");
    Datum::of_set(objects.iter().map(name).map(Datum::text).collect())
}

/// Layers in their order and with their thicknesses, or else just the materials.
fn materials<'m>(instance: Instance<'m>, semantics: &Semantics<'m>) -> Option<Datum<'m>> {
    let sets = semantics.material_definitions(instance).into_iter();
    let layers = sets.map(|set| references(set, "MaterialLayers")).find(|layers| !layers.is_empty());
    let Some(layers) = layers else { return names(&semantics.materials(instance)) };
    let metres = semantics.scale(Some(instance)).map_or(1.0, |scale| scale.metres);
    let layer = |layer| {
        let thickness = number(layer, "LayerThickness").map(|thickness| Datum::Real(thickness * metres));
        Datum::of_list(names(reference(layer, "Material").as_slice()).into_iter().chain(thickness).collect())
    };
    Datum::of_list(layers.into_iter().filter_map(layer).collect())
}

/// Facts with one key, as in two sets of one name, become one with a set of values.
fn merged(mut facts: Vec<Fact<'_>>) -> Vec<Fact<'_>> {
    facts.sort_by(|a, b| a.key().cmp(&b.key()));
    let mut unique = Vec::with_capacity(facts.len());
    let mut facts = facts.into_iter().peekable();
    while let Some(mut fact) = facts.next() {
        let others: Vec<_> =
            std::iter::from_fn(|| facts.next_if(|next| next.key() == fact.key())).map(|it| it.value).collect();
        if !others.is_empty() {
            fact.value = Datum::of_set([others, vec![fact.value.clone()]].concat()).unwrap_or(fact.value);
        }
        unique.push(fact);
    }
    unique
}
