//! The colours that a file gives its items and materials.

use purlin_loaders::{Instance, Model, Value};
use purlin_semantics::attributes::{as_number, instances_of, number, reference, references};
use rustc_hash::FxHashMap;

use super::values::is_a;
use crate::mesh::Colour;

pub(crate) struct Styles<'m>(FxHashMap<Instance<'m>, Colour>);

impl<'m> Styles<'m> {
    pub(crate) fn of(model: &'m Model) -> Self {
        let of_materials = instances_of(model, "IfcMaterialDefinitionRepresentation").filter_map(|definition| {
            let items = references(definition, "Representations").into_iter().flat_map(|it| references(it, "Items"));
            Some((reference(definition, "RepresentedMaterial")?, items.filter_map(surface_colour).next()?))
        });
        let of_face_sets = instances_of(model, "IfcIndexedColourMap")
            .filter_map(|map| Some((reference(map, "MappedTo")?, first_mapped_colour(map)?)));
        let of_items = instances_of(model, "IfcStyledItem")
            .filter_map(|styled| Some((reference(styled, "Item")?, surface_colour(styled)?)));
        Self(of_materials.chain(of_face_sets).chain(of_items).collect())
    }

    /// Of an item or a material.
    pub(crate) fn get(&self, styled: Instance<'m>) -> Option<Colour> {
        self.0.get(&styled).copied()
    }

    /// Of the first item of a Body's representations that has one.
    pub(crate) fn of_body(&self, representations: Vec<Instance<'m>>) -> Option<Colour> {
        representations.into_iter().flat_map(|body| references(body, "Items")).find_map(|item| self.get(item))
    }
}

fn surface_colour(styled_item: Instance<'_>) -> Option<Colour> {
    // IFC2X3 has an assignment between the item and its styles.
    let unwrapped = |style| if is_a(style, "IfcSurfaceStyle") { vec![style] } else { references(style, "Styles") };
    let styles = references(styled_item, "Styles").into_iter().flat_map(unwrapped);
    styles.flat_map(|style| references(style, "Styles")).find_map(|shading| {
        let rgb = reference(shading, "SurfaceColour")?;
        let [red, green, blue] = ["Red", "Green", "Blue"].map(|channel| number(rgb, channel));
        Some(colour([red?, green?, blue?, 1.0 - number(shading, "Transparency").unwrap_or(0.0)]))
    })
}

/// That of the first face. A part has one colour.
fn first_mapped_colour(map: Instance<'_>) -> Option<Colour> {
    let nth = |list: Value<'_>, index| match list {
        Value::Aggregate(mut items) => items.nth(index).and_then(|item| as_number(&item)),
        _ => None,
    };
    let Value::Aggregate(mut colours) = reference(map, "Colours")?.get("ColourList") else { return None };
    let rgb = colours.nth((nth(map.get("ColourIndex"), 0)? as usize).checked_sub(1)?)?;
    let [red, green, blue] = [0, 1, 2].map(|channel| nth(rgb.clone(), channel));
    Some(colour([red?, green?, blue?, number(map, "Opacity").unwrap_or(1.0)]))
}

fn colour(shares: [f64; 4]) -> Colour {
    shares.map(|share| (share * 255.0).round() as u8)
}
