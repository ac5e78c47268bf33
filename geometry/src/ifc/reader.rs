//! One thread's way from a product to its meshes.

use std::sync::Arc;

use ifc_lite_core::slot::{Slot, kind::Text};
use ifc_lite_core::{DecodedEntity, EntityDecoder, IfcType, slot};
use ifc_lite_geometry::kernel::budget::enter_element;
use ifc_lite_geometry::{GeometryRouter, RouterConfig};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::placement::Placements;
use super::{IfcFile, Outcome, ShapeError, references};
use crate::math::Transform;
use crate::mesh::{Kind, LARGEST_COORDINATE, Mesh};

pub(super) struct Mapped {
    /// The id of the mapped representation.
    pub(super) source: u32,
    pub(super) mesh: Arc<Mesh>,
    /// Where the item puts it.
    pub(super) transform: Transform,
}

/// Decoded instances are forgotten beyond this many, so that memory does not grow with the file.
const MOST_CACHED_INSTANCES: usize = 100_000;

/// Identifiers that stand for the Body where a product has none, best first.
const BODY_NAMES: [&str; 5] = ["Body", "Body-FallBack", "Facetation", "Reference", "Surface"];

/// Identifiers of representations that may have volume, but are not the product itself.
const OTHER_NAMES: [&str; 8] = ["Box", "Clearance", "Lighting", "Annotation", "Axis", "FootPrint", "Profile", "CoG"];

/// Representation types that are a Body under any other identifier, as older exporters write them.
const BODY_TYPES: [&str; 9] = [
    "SweptSolid",
    "AdvancedSweptSolid",
    "Brep",
    "AdvancedBrep",
    "CSG",
    "Clipping",
    "SurfaceModel",
    "Tessellation",
    "MappedRepresentation",
];

#[derive(Serialize, Deserialize)]
pub(crate) enum Solid {
    /// In world coordinates.
    Own(Mesh),
    /// A mapped representation, placed by the columns of a transform. Each reader gives its mesh once.
    Shared { source: u32, mesh: Option<Mesh>, placement: [f64; 12] },
}

pub(crate) struct Reader<'a> {
    given: FxHashSet<u32>,
    pub(super) file: &'a IfcFile<'a>,
    pub(super) decoder: EntityDecoder<'a>,
    pub(super) router: GeometryRouter,
    pub(super) placements: Placements,
    pub(super) warnings: Vec<String>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(file: &'a IfcFile<'a>) -> Self {
        let router = router(file.metres, [0.0; 3]);
        let placements = Placements::new(file.metres);
        Self { given: FxHashSet::default(), file, decoder: file.decoder(), router, placements, warnings: Vec::new() }
    }

    /// The product's Body with its openings cut, in world metres.
    pub(crate) fn solid(&mut self, product: u64) -> Option<Solid> {
        let _budget = enter_element();
        let solid = self.try_solid(product as u32);
        self.or_warn(solid, "has no shape").flatten()
    }

    /// Each of the product's shape representations, uncut, in world metres.
    pub(crate) fn representations(&mut self, product: u64) -> Vec<(u64, Mesh)> {
        let _budget = enter_element();
        let found = self.product(product as u32);
        let Some((product, representations)) = self.or_warn(found, "has no shape") else { return Vec::new() };
        let mesh = |representation: &DecodedEntity| {
            let mesh = self.gather(std::slice::from_ref(representation));
            let placed = mesh.and_then(|mesh| self.placed(&product, &mesh));
            Some((
                representation.id.into(),
                self.or_warn(placed, &format!("has no literal for #{}", representation.id))?,
            ))
        };
        representations.iter().filter_map(mesh).collect()
    }

    /// The warnings about the last product.
    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        if self.decoder.cache_size() > MOST_CACHED_INSTANCES {
            self.decoder.clear_entity_cache();
            self.decoder.clear_point_cache();
        }
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.sort();
        warnings.dedup();
        warnings
    }

    pub(super) fn or_warn<T>(&mut self, outcome: Outcome<T>, consequence: &str) -> Option<T> {
        outcome.map_err(|error| self.warnings.push(format!("{consequence}: {error}"))).ok()
    }

    /// A product and its shape representations.
    pub(super) fn product(&mut self, id: u32) -> Outcome<(DecodedEntity, Vec<DecodedEntity>)> {
        let product = self.decoder.decode_by_id(id)?;
        let mut representations = Vec::new();
        if let Some(shape) = product.ref_at(slot::IfcProduct::REPRESENTATION) {
            for representation in
                references(&self.decoder.decode_by_id(shape)?, slot::IfcProductRepresentation::REPRESENTATIONS)
            {
                representations.push(self.decoder.decode_by_id(representation)?);
            }
        }
        representations.retain(|representation| representation.ifc_type == IfcType::IfcShapeRepresentation);
        Ok((product, representations))
    }

    fn try_solid(&mut self, id: u32) -> Outcome<Option<Solid>> {
        let (product, representations) = self.product(id)?;
        let bodies = bodies(representations);
        if bodies.is_empty() {
            return Ok(None);
        }
        if let Some(shared) = self.shared(&product, &bodies) {
            return Ok(Some(shared));
        }
        let mut mesh = self.gather(&bodies)?;
        // Lines and points beside faces are drawing aids, not matter.
        if mesh.parts.iter().any(|part| part.kind.has_faces()) {
            mesh = mesh.only(Kind::has_faces);
            let cut = self.cut(&product, &mesh);
            mesh = self.or_warn(cut, "has its openings left uncut").flatten().unwrap_or(mesh);
            if mesh.is_empty() {
                return Err(ShapeError::RemovedByOpenings);
            }
        }
        self.warn_if_open(&mesh);
        Ok(Some(Solid::Own(self.placed(&product, &mesh)?)))
    }

    /// `None` unless the Body is one mapped item, sound and with no openings.
    fn shared(&mut self, product: &DecodedEntity, bodies: &[DecodedEntity]) -> Option<Solid> {
        let [item] =
            bodies.iter().flat_map(|body| references(body, slot::IfcRepresentation::ITEMS)).collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let item = self.decoder.decode_by_id(item).ok()?;
        if item.ifc_type != IfcType::IfcMappedItem || self.file.voids.contains_key(&product.id) {
            return None;
        }
        let Mapped { source, mesh, transform } = self.mapped_item(&item, &mut vec![item.id]).ok()?;
        let placement = self.placements.of_product(product, &mut self.decoder).ok()? * transform;
        let is_new = !self.given.contains(&source);
        let is_plain = !is_new || (mesh.is_sound() && mesh.parts.iter().all(|part| part.kind.has_faces()));
        if !is_plain || !placement.is_finite() || placement.translation.abs().max_element() > LARGEST_COORDINATE {
            return None;
        }
        self.warn_if_open(&mesh);
        self.given.insert(source);
        Some(Solid::Shared {
            source,
            mesh: is_new.then(|| Arc::unwrap_or_clone(mesh)),
            placement: placement.to_cols_array(),
        })
    }

    fn warn_if_open(&mut self, mesh: &Mesh) {
        if mesh.parts.iter().any(|part| part.lids > 0) {
            self.warnings.push("is open: the holes in its surface are treated as covered".to_owned());
        }
        if mesh.has(Kind::Surface) {
            let extent = if mesh.has(Kind::Solid) { "part of it" } else { "it" };
            self.warnings.push(format!("is open: {extent} is a surface with no inside"));
        }
    }

    fn placed(&mut self, product: &DecodedEntity, mesh: &Mesh) -> Outcome<Mesh> {
        if mesh.is_empty() {
            return Err(ShapeError::NoGeometry);
        }
        let placement: Transform = self.placements.of_product(product, &mut self.decoder)?;
        let placed = mesh.moved(&placement);
        if placed.is_sound() { Ok(placed) } else { Err(ShapeError::OutOfRange) }
    }
}

/// The representations that make up the Body.
pub(super) fn bodies(mut representations: Vec<DecodedEntity>) -> Vec<DecodedEntity> {
    const REPRESENTATION_IDENTIFIER: Slot<Text> = slot::IfcRepresentation::REPRESENTATION_IDENTIFIER;
    const REPRESENTATION_TYPE: Slot<Text> = slot::IfcRepresentation::REPRESENTATION_TYPE;
    let rank = |representation: &DecodedEntity| {
        let among = |attribute, names: &[&str]| {
            let name = representation.string_at(attribute)?;
            names.iter().position(|known| known.eq_ignore_ascii_case(name))
        };
        let by_type = || {
            among(REPRESENTATION_TYPE, &BODY_TYPES)
                .filter(|_| among(REPRESENTATION_IDENTIFIER, &OTHER_NAMES).is_none())
                .map(|_| BODY_NAMES.len())
        };
        among(REPRESENTATION_IDENTIFIER, &BODY_NAMES).or_else(by_type)
    };
    let best = representations.iter().filter_map(rank).min();
    representations.retain(|representation| best.is_some() && rank(representation) == best);
    representations
}

/// A mesher that subtracts `origin`, in metres, from far-off vertex lists before it rounds them.
pub(super) fn router(unit_scale: f64, origin: [f64; 3]) -> GeometryRouter {
    let config = RouterConfig { unit_scale, rtc_offset: origin.into(), local_frame: Some(true), ..Default::default() };
    GeometryRouter::from_config(config)
}
