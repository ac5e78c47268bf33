//! What a product is made of: its materials, or its layers in the order in which they lie.

use super::datum::Datum;
use super::fact::names;
use super::holdings::material_name;
use glam::DVec3;
use purlin_geometry::ObjectFrame;
use purlin_loaders::Instance;
use purlin_semantics::Semantics;
use purlin_semantics::attributes::{number, numbers, reference, references, text};

/// Two directions are opposite if their cosine is less.
const OPPOSITE: f64 = -0.9;

pub(super) struct Makeup<'m> {
    /// The layers along the product's own axis, each with its thickness; or else the materials, in no order.
    parts: Vec<Datum<'m>>,
    /// That axis: 0 for X, 1 for Y and 2 for Z. There is none unless a usage says how the layers lie.
    axis: Option<usize>,
    pub(super) material_names: Vec<&'m str>,
}

impl<'m> Makeup<'m> {
    pub(super) fn of(product: Instance<'m>, semantics: &Semantics<'m>) -> Self {
        let materials = semantics.materials(product);
        let material_names = materials.iter().copied().map(material_name).collect();
        let definitions = semantics.material_definitions(product);
        let layers = definitions.iter().map(|&set| references(set, "MaterialLayers")).find(|layers| !layers.is_empty());
        let Some(layers) = layers else {
            return Self { parts: Vec::from_iter(names(&materials)), axis: None, material_names };
        };
        let metres = semantics.scale(Some(product)).map_or(1.0, |scale| scale.metres);
        let layer = |layer| {
            let thickness = number(layer, "LayerThickness").map(|thickness| Datum::Real(thickness * metres));
            Datum::of_list(names(reference(layer, "Material").as_slice()).into_iter().chain(thickness).collect())
        };
        let mut parts: Vec<_> = layers.into_iter().filter_map(layer).collect();
        let usage = definitions.iter().copied().find(|it| it.entity().name() == "IfcMaterialLayerSetUsage");
        let direction = usage.and_then(|usage| text(usage, "LayerSetDirection"));
        let axis = ["AXIS1", "AXIS2", "AXIS3"].iter().position(|&axis| direction == Some(axis));
        let is_negative = usage.and_then(|usage| text(usage, "DirectionSense")) == Some("NEGATIVE");
        if is_negative != (axis == Some(1) && has_backward_axis(product)) {
            parts.reverse();
        }
        Self { parts, axis, material_names }
    }

    pub(super) fn has_sides(&self) -> bool {
        self.axis.is_some() && self.parts.len() > 1
    }

    pub(super) fn datum(&self) -> Option<Datum<'m>> {
        Datum::of_list(self.parts.clone())
    }

    /// The same from the side from which an earlier revision's layers are listed.
    pub(super) fn datum_beside(&self, earlier: &Self, frames: Option<[ObjectFrame; 2]>) -> Option<Datum<'m>> {
        let mut parts = self.parts.clone();
        if let (Some([before, now]), Some(was), Some(is)) = (frames, earlier.axis, self.axis)
            && DVec3::from(before.axes[was]).dot(now.axes[is].into()) < OPPOSITE
        {
            parts.reverse();
        }
        Datum::of_list(parts)
    }
}

/// A wall's layers go to the left of its Axis, which nearly always runs along its X.
fn has_backward_axis(product: Instance<'_>) -> bool {
    let representations = reference(product, "Representation").map(|list| references(list, "Representations"));
    let axis = representations.into_iter().flatten().find(|it| text(*it, "RepresentationIdentifier") == Some("Axis"));
    let line = axis.and_then(|axis| references(axis, "Items").first().copied());
    match line.map(|line| references(line, "Points")).as_deref() {
        Some(&[start, end]) => numbers(end, "Coordinates").first() < numbers(start, "Coordinates").first(),
        _ => false,
    }
}
