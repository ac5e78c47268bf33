//! From a product to its meshes in the world.

use std::sync::Arc;

use purlin_loaders::Instance;
use purlin_semantics::attributes::{number, reference, text};
use purlin_semantics::reachable;
use serde::{Deserialize, Serialize};

use super::items::Mapped;
use super::values::{class, instances, is_a};
use super::{Outcome, Reader, ShapeError, SourceKey};
use crate::mesh::{Kind, LARGEST_COORDINATE, Mesh};

/// Identifiers that stand for the Body where a product has none, best first.
const BODY_NAMES: [&str; 5] = ["Body", "Body-FallBack", "Facetation", "Reference", "Surface"];

/// Identifiers of representations that may have volume, but are not the product itself.
const OTHER_NAMES: [&str; 8] = ["Box", "Clearance", "Lighting", "Annotation", "Axis", "FootPrint", "Profile", "CoG"];

/// Representation types that are a Body under any other identifier, as older exporters write them.
const BODY_TYPES: [&str; 10] = [
    "SweptSolid",
    "AdvancedSweptSolid",
    "Brep",
    "AdvancedBrep",
    "CSG",
    "Clipping",
    "SolidModel",
    "SurfaceModel",
    "Tessellation",
    "MappedRepresentation",
];

/// What makes a Body of a representation that has no type.
const SOLID_ITEMS: [&str; 6] = [
    "IfcSolidModel",
    "IfcBooleanResult",
    "IfcCsgPrimitive3D",
    "IfcTessellatedFaceSet",
    "IfcShellBasedSurfaceModel",
    "IfcFaceBasedSurfaceModel",
];

#[derive(Serialize, Deserialize)]
pub(crate) enum Solid {
    /// In world coordinates.
    Own(Mesh),
    /// A mapped representation, placed by the columns of a transform. Each reader gives its mesh once.
    Shared { source: SourceKey, mesh: Option<Mesh>, placement: [f64; 12] },
}

impl<'m> Reader<'m> {
    /// The product's Body with its projections added and its openings cut, in world metres.
    pub(crate) fn solid(&mut self, product: Instance<'m>) -> Option<Solid> {
        let solid = self.try_solid(product);
        self.or_doubt(solid, || "has no shape".to_owned()).flatten()
    }

    /// Each of the product's shape representations, uncut, in world metres.
    pub(crate) fn representations(&mut self, product: Instance<'m>) -> Vec<(u64, Mesh)> {
        let mesh = |representation: Instance<'m>| {
            self.doubt_losses(product, &[representation]);
            let placed = self.gather(&[representation]).and_then(|mesh| self.placed(product, &mesh));
            let id = representation.id();
            Some((id, self.or_doubt(placed, || format!("has no literal for #{id}"))?))
        };
        representations(product).into_iter().filter_map(mesh).collect()
    }

    /// The same Body with its openings left uncut, if it has any.
    pub(crate) fn uncut(&mut self, product: Instance<'m>) -> Option<Mesh> {
        self.file.voids.get(&product)?;
        let body = self.gather(&bodies(product)).ok()?.only(Kind::has_faces);
        let body = self.with_projections(product, body).ok()?;
        self.placed(product, &body).ok()
    }

    /// The points of its Axis, in world metres.
    pub(crate) fn axis_points(&mut self, product: Instance<'m>) -> Option<Vec<[f64; 3]>> {
        let is_an_axis = |&it: &_| index_among(it, "RepresentationIdentifier", &["Axis"]).is_some();
        let line = self.gather(&[representations(product).into_iter().find(is_an_axis)?]).ok()?;
        Some(self.placed(product, &line).ok()?.vertices)
    }

    fn try_solid(&mut self, product: Instance<'m>) -> Outcome<Option<Solid>> {
        let bodies = bodies(product);
        self.doubt_losses(product, &bodies);
        let Some(&body) = bodies.first() else { return Ok(None) };
        if index_among(body, "RepresentationIdentifier", &BODY_NAMES).is_none() {
            self.note(format!("has no representation that is named Body, so #{} is taken for it", body.id()));
        }
        if let Some(shared) = self.shared(product, &bodies) {
            return Ok(Some(shared));
        }
        let mut mesh = self.gather(&bodies)?;
        // Lines and points beside faces are drawing aids, not matter.
        if mesh.parts.iter().any(|part| part.kind.has_faces()) {
            mesh = self.with_features(product, mesh.only(Kind::has_faces))?;
        }
        self.mark_if_open(&mesh);
        Ok(Some(Solid::Own(self.placed(product, &mesh)?)))
    }

    /// `None` unless the Body is one mapped item, sound and with no features.
    fn shared(&mut self, product: Instance<'m>, bodies: &[Instance<'m>]) -> Option<Solid> {
        let mut items = bodies.iter().flat_map(|body| instances(body.get("Items")));
        let item = items.next().filter(|&item| class(item) == "IfcMappedItem" && items.next().is_none())?;
        if self.file.voids.contains_key(&product) || self.file.projections.contains_key(&product) {
            return None;
        }
        let Mapped { source, mesh, transform } = self.within(item, |reader| reader.mapped_item(item)).ok()?;
        let placement = self.placement_of(product).ok()? * transform;
        let is_new = !self.given.contains(&source);
        let is_plain = !is_new || (mesh.is_sound() && mesh.parts.iter().all(|part| part.kind.has_faces()));
        if !is_plain || !placement.is_finite() || placement.translation.abs().max_element() > LARGEST_COORDINATE {
            return None;
        }
        self.mark_if_open(&mesh);
        self.given.insert(source);
        let mesh = is_new.then(|| Arc::unwrap_or_clone(mesh));
        Some(Solid::Shared { source, mesh, placement: placement.to_cols_array() })
    }

    /// For the product, its placement and these of its representations.
    pub(super) fn doubt_losses(&mut self, product: Instance<'m>, representations: &[Instance<'m>]) {
        let list = reference(product, "Representation");
        let placement = reference(product, "ObjectPlacement").filter(|_| !representations.is_empty());
        let owners = [Some(product).filter(|_| list.is_none() || !representations.is_empty()), list, placement];
        for owner in owners.into_iter().flatten().chain(representations.iter().copied()) {
            if let Some(loss) = self.file.losses.under(owner) {
                let (attribute, class, id) = (loss.attribute, class(loss.instance), loss.instance.id());
                self.doubt(format!("rests on the {class} #{id}, whose {attribute} could not be read whole"));
            }
        }
    }

    fn mark_if_open(&mut self, mesh: &Mesh) {
        if mesh.parts.iter().any(|part| part.lids > 0) {
            self.doubt("is open: the holes in its surface are treated as covered".to_owned());
        }
        if mesh.has(Kind::Surface) {
            let extent = if mesh.has(Kind::Solid) { "part of it" } else { "it" };
            self.note(format!("is open: {extent} is a surface with no inside"));
        }
    }

    fn placed(&mut self, product: Instance<'m>, mesh: &Mesh) -> Outcome<Mesh> {
        if mesh.is_empty() {
            return Err(ShapeError::NoGeometry);
        }
        let placed = mesh.moved(&self.placement_of(product)?);
        if placed.is_sound() { Ok(placed) } else { Err(ShapeError::OutOfRange) }
    }
}

pub(super) fn representations(product: Instance<'_>) -> Vec<Instance<'_>> {
    let all = reference(product, "Representation").into_iter().flat_map(|list| instances(list.get("Representations")));
    all.filter(|&representation| class(representation) == "IfcShapeRepresentation").collect()
}

/// The representations that make up the Body.
pub(crate) fn bodies(product: Instance<'_>) -> Vec<Instance<'_>> {
    let rank = |representation| {
        let by_type = || {
            let is_other = index_among(representation, "RepresentationIdentifier", &OTHER_NAMES).is_some();
            let has_volume = match text(representation, "RepresentationType").filter(|it| !it.trim().is_empty()) {
                Some(_) => index_among(representation, "RepresentationType", &BODY_TYPES).is_some(),
                None => has_only_solids(representation),
            };
            (has_volume && !is_other).then_some(BODY_NAMES.len())
        };
        let by_name = index_among(representation, "RepresentationIdentifier", &BODY_NAMES).or_else(by_type)?;
        Some((is_drawing(representation), by_name))
    };
    let mut all = representations(product);
    let best = all.iter().copied().filter_map(rank).min();
    all.retain(|&representation| best.is_some() && rank(representation) == best);
    all
}

/// Mapped items count by what they map.
fn has_only_solids(representation: Instance<'_>) -> bool {
    let within = |item| {
        let mapped = reference(item, "MappingSource").and_then(|map| reference(map, "MappedRepresentation"));
        mapped.into_iter().flat_map(|mapped| instances(mapped.get("Items")))
    };
    let mut items = reachable(instances(representation.get("Items")), within);
    items.retain(|&item| class(item) != "IfcMappedItem");
    !items.is_empty() && items.iter().all(|&item| SOLID_ITEMS.iter().any(|solid| is_a(item, solid)))
}

pub(super) fn index_among(instance: Instance<'_>, attribute: &str, names: &[&str]) -> Option<usize> {
    let name = text(instance, attribute)?;
    names.iter().position(|known| known.eq_ignore_ascii_case(name))
}

/// Whether it is a symbol for a plan or an elevation.
fn is_drawing(representation: Instance<'_>) -> bool {
    const VIEWS: [&str; 4] = ["PLAN_VIEW", "REFLECTED_PLAN_VIEW", "SECTION_VIEW", "ELEVATION_VIEW"];
    let Some(context) = reference(representation, "ContextOfItems") else { return false };
    let parent = reference(context, "ParentContext").unwrap_or(context);
    index_among(context, "TargetView", &VIEWS).is_some() || number(parent, "CoordinateSpaceDimension") == Some(2.0)
}
