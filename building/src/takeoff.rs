//! Each bit of matter once.
//!
//! A whole whose parts make it up is counted as those parts. Layers and other `IfcBuildingElementPart`s are no things of their
//! own, so their whole is counted instead, and they tell what it is made of.

use crate::inventory::is_matter;
use crate::materials::shares;
use crate::quantities::{Form, Survey, parts};
use purlin_geometry::Scene;
use purlin_loaders::{Instance, Value};
use purlin_semantics::attributes::{instances_of, is_a, text};
use purlin_semantics::{LinkKind, Semantics, reachable};
use std::collections::BTreeMap;

const MATERIAL: &str = "material";
/// Parts with so much of the volume of their whole's own Body are that Body once more.
const LEAST_SHARE_OF_PARTS: f64 = 0.8;

/// An element or, if a key is the material, what it has of one.
pub struct Piece {
    /// Its STEP id.
    pub id: u64,
    pub global_id: Option<String>,
    /// Its class and name.
    pub description: String,
    /// A value for each key.
    pub keys: Vec<Option<String>>,
    /// The volume, the area and the length. Only the volume is shared out among materials.
    pub amounts: [Option<f64>; 3],
    /// What it should have of those and lacks, with the reason.
    pub gap: Option<String>,
    /// Why its shape is approximate.
    pub doubt: Option<String>,
}

/// A key is `model`, `storey`, `class`, `type`, `material`, a property's name, or that with its set's name and a dot before it.
pub fn pieces(semantics: &Semantics<'_>, scene: &Scene, survey: &Survey, model: &str, keys: &[String]) -> Vec<Piece> {
    let takeoff = Takeoff { semantics, scene, survey };
    let mut pieces = Vec::new();
    for element in instances_of(semantics.model(), "IfcElement").filter(|&it| takeoff.counts(it)) {
        let (Some(form), Some(measures)) = (Form::of(semantics, element), survey.get(&element.id())) else { continue };
        let mut volumes = takeoff.volumes_by_material(element);
        if keys.iter().all(|key| key != MATERIAL) {
            volumes = [(None, volumes.into_values().flatten().reduce(|a, b| a + b))].into();
        }
        let [area, length] = [form.area(), form.length()].map(|name| measures.get(name?));
        let is_priced = |name: &str| [Some("NetVolume"), form.area(), form.length()].contains(&Some(name));
        let lacking: Vec<_> = measures.lacking.iter().filter(|(name, _)| is_priced(name)).collect();
        let names = Vec::from_iter(lacking.iter().map(|(name, _)| *name)).join(", ");
        let name = text(element, "Name").map_or(format!("#{}", element.id()), |name| format!("\"{name}\""));
        for (material, volume) in volumes {
            let value = |key: &String| match key.as_str() {
                "model" => Some(model.to_owned()),
                MATERIAL => material.clone(),
                _ => takeoff.value(element, key),
            };
            pieces.push(Piece {
                id: element.id(),
                global_id: text(element, "GlobalId").map(str::to_owned),
                description: format!("{} {name}", takeoff.class(element)),
                keys: keys.iter().map(value).collect(),
                amounts: [volume, area, length],
                gap: lacking.first().map(|(_, reason)| format!("no {names}: it {reason}")),
                doubt: measures.doubt.clone(),
            });
        }
    }
    pieces
}

struct Takeoff<'a, 'm> {
    semantics: &'a Semantics<'m>,
    scene: &'a Scene,
    survey: &'a Survey,
}

impl<'m> Takeoff<'_, 'm> {
    fn counts(&self, element: Instance<'m>) -> bool {
        if !self.is_matter(element) || self.is_a_layer(element) {
            return false;
        }
        let (layers, others): (Vec<_>, Vec<_>) = self.parts(element).partition(|&part| self.is_a_layer(part));
        if others.is_empty() {
            return true;
        }
        if self.has_a_body(element) { !self.make_up(&others, element) } else { !layers.is_empty() }
    }

    fn is_matter(&self, element: Instance<'m>) -> bool {
        is_matter(self.semantics, element)
    }

    fn is_a_layer(&self, part: Instance<'m>) -> bool {
        let is_of_one_piece = |whole| self.is_matter(whole) && !is_a(whole, "IfcElementAssembly");
        let mut links = self.semantics.tree().links_above(part).iter();
        is_a(part, "IfcBuildingElementPart")
            && links.any(|link| link.kind == LinkKind::Aggregation && is_of_one_piece(link.parent))
    }

    fn parts(&self, whole: Instance<'m>) -> impl Iterator<Item = Instance<'m>> {
        parts(self.semantics, whole).filter(|&part| self.is_matter(part))
    }

    fn has_a_body(&self, product: Instance<'m>) -> bool {
        self.scene.shape(product.id()).is_some_and(|shape| !shape.is_derived())
    }

    fn volume(&self, product: Instance<'m>) -> Option<f64> {
        self.survey.get(&product.id()).and_then(|measures| measures.get("NetVolume"))
    }

    fn make_up(&self, parts: &[Instance<'m>], whole: Instance<'m>) -> bool {
        let of_parts: f64 = parts.iter().filter_map(|&part| self.volume(part)).sum();
        of_parts > 0.0 && of_parts >= LEAST_SHARE_OF_PARTS * self.volume(whole).unwrap_or(0.0)
    }

    fn volumes_by_material(&self, element: Instance<'m>) -> BTreeMap<Option<String>, Option<f64>> {
        let layers_of = |whole| self.parts(whole).filter(|&part| self.is_a_layer(part));
        let mut bodies =
            reachable(layers_of(element), |layer| layers_of(layer).filter(move |_| !self.has_a_body(layer)));
        bodies.retain(|&layer| self.has_a_body(layer));
        if bodies.is_empty() || self.has_a_body(element) && !self.make_up(&bodies, element) {
            bodies = vec![element];
        }
        let mut volumes = BTreeMap::<_, Option<f64>>::new();
        for body in bodies {
            for (material, share) in shares(self.semantics, body) {
                let sum = volumes.entry(material).or_default();
                *sum = sum.iter().copied().chain(self.volume(body).map(|volume| volume * share)).reduce(|a, b| a + b);
            }
        }
        volumes
    }

    fn class(&self, element: Instance<'m>) -> &'static str {
        let name = self.semantics.later_class(element).unwrap_or(element.entity().name());
        name.trim_start_matches("Ifc").trim_end_matches("StandardCase").trim_end_matches("ElementedCase")
    }

    fn value(&self, element: Instance<'m>, key: &str) -> Option<String> {
        let name = |instance| text(instance, "Name").filter(|name| !name.is_empty());
        let value = match key {
            "class" => Some(self.class(element)),
            "storey" => self.semantics.tree().storeys(element).into_iter().find_map(name),
            "type" => self.semantics.types(element).iter().copied().find_map(name).or(text(element, "ObjectType")),
            _ => return self.property(element, key),
        };
        value.filter(|text| !text.is_empty()).map(str::to_owned)
    }

    /// Several values, in one set or in several, are named together.
    fn property(&self, element: Instance<'m>, key: &str) -> Option<String> {
        let mut properties = self.semantics.properties(element);
        properties.retain(|it| {
            it.name == key || key.strip_prefix(it.set_name).and_then(|rest| rest.strip_prefix('.')) == Some(it.name)
        });
        let mut texts = Vec::new();
        for property in &properties {
            for value in property.values() {
                texts.extend(match (self.semantics.si_value(property, &value), value.value) {
                    (Some(number), _) | (None, Value::Real(number)) => Some(((number * 1e9).round() / 1e9).to_string()),
                    (_, Value::Text(text) | Value::Enumeration(text)) => Some(text.to_owned()),
                    (_, Value::Integer(number)) => Some(number.to_string()),
                    (_, Value::Boolean(truth) | Value::Logical(Some(truth))) => Some(truth.to_string()),
                    _ => None,
                });
            }
        }
        texts.sort_unstable();
        texts.dedup();
        Some(texts.join(" + ")).filter(|text| !text.is_empty())
    }
}
