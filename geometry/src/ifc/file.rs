//! What all threads share of one file: its index, its products and its structure.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::{Arc, Mutex};

use ifc_lite_core::{
    ColumnarEntityIndex, DenseEntityIndex, EntityDecoder, EntityScanner, IfcType, ifc_type_from_keyword,
};
use ifc_lite_geometry::resolve_void_index;
use rustc_hash::FxHashMap;

use super::placement::Placements;
use super::{Outcome, is_a, references};
use crate::mesh::Mesh;
use crate::scene::{Outline, Role};

/// An instance's id, and where it starts and ends in the file.
type Span = (u32, usize, usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Class {
    Product,
    Voids,
    Aggregates,
    Contains,
    Context,
    TrimmedCurve,
}

impl Class {
    fn of(keyword: &str) -> Option<Self> {
        match ifc_type_from_keyword(keyword) {
            IfcType::IfcRelVoidsElement => Some(Self::Voids),
            IfcType::IfcRelAggregates => Some(Self::Aggregates),
            IfcType::IfcRelContainedInSpatialStructure => Some(Self::Contains),
            IfcType::IfcGeometricRepresentationContext => Some(Self::Context),
            IfcType::IfcTrimmedCurve => Some(Self::TrimmedCurve),
            other => other.is_subtype_of(IfcType::IfcProduct).then_some(Self::Product),
        }
    }
}

/// A mapped representation's mesh, with the warnings that go to each product that uses it.
pub(super) struct Gathered {
    pub(super) mesh: Arc<Mesh>,
    pub(super) warnings: Vec<String>,
}

enum Index {
    Dense(Arc<DenseEntityIndex>),
    Sorted(Arc<ColumnarEntityIndex>),
}

pub(crate) struct IfcFile<'a> {
    bytes: &'a [u8],
    index: Index,
    spans: FxHashMap<Class, Vec<Span>>,
    /// Metres in the file's unit of length.
    pub(super) metres: f64,
    radians: f64,
    /// It declares radians, or no unit, but writes degrees.
    pub(super) has_undeclared_degrees: bool,
    /// The openings of each host.
    pub(super) voids: FxHashMap<u32, Vec<u32>>,
    /// The meshes of mapped representations, by id.
    pub(super) mapped: Mutex<FxHashMap<u32, Arc<Gathered>>>,
}

impl<'a> IfcFile<'a> {
    pub(crate) fn open(bytes: &'a mut [u8]) -> Result<Self, String> {
        rename_old_classes(bytes);
        let bytes = &*bytes;
        if u32::try_from(bytes.len()).is_err() {
            return Err("the mesher takes files of less than 4 GB".to_owned());
        }
        let (mut ids, mut starts, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
        let (mut classes, mut spans) = (FxHashMap::default(), FxHashMap::<Class, Vec<Span>>::default());
        let mut scanner = EntityScanner::new(bytes);
        while let Some((id, keyword, start, end)) = scanner.next_entity() {
            ids.push(id);
            starts.push(start as u32);
            lengths.push((end - start) as u32);
            if let Some(class) = *classes.entry(keyword).or_insert_with(|| Class::of(keyword)) {
                spans.entry(class).or_default().push((id, start, end));
            }
        }
        let index = match DenseEntityIndex::try_from_columns(&ids, &starts, &lengths) {
            Some(dense) => Index::Dense(Arc::new(dense)),
            None => Index::Sorted(Arc::new(
                ColumnarEntityIndex::from_owned_columns(ids, starts, lengths).map_err(|error| error.to_string())?,
            )),
        };
        let (voids, mapped) = Default::default();
        let mut file =
            Self { bytes, index, spans, metres: 1.0, radians: 1.0, has_undeclared_degrees: false, voids, mapped };
        let mut decoder = file.bare_decoder();
        (file.metres, file.radians) = (decoder.length_unit_scale(), decoder.plane_angle_to_radians());
        if !(file.metres.is_finite() && file.metres > 0.0) {
            return Err("its unit of length is not a positive number of metres".to_owned());
        }
        if file.radians == 1.0 && file.has_arcs_of_many_turns() {
            (file.radians, file.has_undeclared_degrees) = (1_f64.to_radians(), true);
        }
        file.voids = resolve_void_index(file.spans(Class::Voids), file.spans(Class::Aggregates), &mut decoder);
        Ok(file)
    }

    pub(crate) fn products(&self) -> impl Iterator<Item = u64> {
        self.spans(Class::Product).iter().map(|span| span.0.into())
    }

    pub(crate) fn outline(&self) -> Outline {
        let mut decoder = self.decoder();
        let (parts, contents) = (self.links(Class::Aggregates, 4, 5), self.links(Class::Contains, 5, 4));
        let mut placements = Placements::new(self.metres);
        let related = parts.iter().flat_map(|(whole, parts)| parts.iter().chain([whole])).chain(contents.keys());
        let role = |&id: &u64| {
            let role = self.role(id as u32, &mut decoder, &mut placements).ok()??;
            (!matches!(role, Role::Assembly) || parts.contains_key(&id)).then_some((id, role))
        };
        let roles = related.filter_map(role).collect();
        Outline { roles, parts, contents, true_north: self.true_north(&mut decoder) }
    }

    pub(super) fn decoder(&self) -> EntityDecoder<'a> {
        let mut decoder = self.bare_decoder();
        decoder.seed_unit_scales(self.metres, self.radians);
        decoder
    }

    fn bare_decoder(&self) -> EntityDecoder<'a> {
        let mut decoder = EntityDecoder::new(self.bytes);
        match &self.index {
            Index::Dense(index) => decoder.set_dense_index(Arc::clone(index)),
            Index::Sorted(index) => decoder.set_columnar_index(Arc::clone(index)),
        }
        decoder
    }

    /// Whether most arcs are trimmed beyond two turns. Real files pass one turn in radians, but not two.
    fn has_arcs_of_many_turns(&self) -> bool {
        let (scanner, mut decoder) = (self.bare_decoder(), self.bare_decoder());
        let vote = |&(_, start, end): &Span| {
            let curve = scanner.decode_at_uncached(start, end).ok()?;
            let trims = [1, 2].into_iter().flat_map(|trim| curve.get_list(trim).unwrap_or_default());
            let angles = trims.filter_map(|trim| trim.typed_value("IFCPARAMETERVALUE")?.as_float());
            let largest = angles.map(f64::abs).reduce(f64::max)?;
            let is_arc = is_a(&decoder.decode_by_id(curve.get_ref(0)?).ok()?, IfcType::IfcConic);
            is_arc.then_some(if largest > 2.0 * TAU + 0.01 { 1 } else { -1 })
        };
        self.spans(Class::TrimmedCurve).iter().filter_map(vote).sum::<i64>() > 0
    }

    fn spans(&self, class: Class) -> &[Span] {
        self.spans.get(&class).map_or(&[], Vec::as_slice)
    }

    /// The relationships of one class, from the attribute that has one instance to the one that has many.
    fn links(&self, class: Class, one: usize, many: usize) -> BTreeMap<u64, Vec<u64>> {
        let (decoder, mut links) = (self.decoder(), BTreeMap::<u64, Vec<u64>>::new());
        for link in self.spans(class).iter().filter_map(|&(_, start, end)| decoder.decode_at_uncached(start, end).ok())
        {
            if let Some(from) = link.get_ref(one) {
                links.entry(from.into()).or_default().extend(references(&link, many).into_iter().map(u64::from));
            }
        }
        links
    }

    fn role(&self, id: u32, decoder: &mut EntityDecoder, placements: &mut Placements) -> Outcome<Option<Role>> {
        let product = decoder.decode_by_id(id)?;
        if !is_a(&product, IfcType::IfcSpatialStructureElement) || is_a(&product, IfcType::IfcSpace) {
            return Ok(is_a(&product, IfcType::IfcProduct).then_some(Role::Assembly));
        }
        let placed = placements.of_product(&product, decoder).map_or(0.0, |placement| placement.translation.z);
        Ok(Some(match product.ifc_type {
            IfcType::IfcBuildingStorey => {
                Role::Storey { placed, elevation: product.get_float(9).map(|e| e * self.metres) }
            }
            _ => Role::Place { placed },
        }))
    }

    /// That of the three-dimensional context, if it has one, or else of any.
    fn true_north(&self, decoder: &mut EntityDecoder) -> Option<[f64; 2]> {
        let north = |&(id, ..): &Span| {
            let context = decoder.decode_by_id(id).ok()?;
            let [x, y, _] = decoder.direction3(context.get_ref(5)?).ok()?;
            let length = x.hypot(y);
            length.is_normal().then(|| (context.get_float(2) != Some(3.0), [x / length, y / length]))
        };
        self.spans(Class::Context).iter().filter_map(north).min_by_key(|found| found.0).map(|found| found.1)
    }
}

/// The mesher does not know IFC2X3's Ifc2DCompositeCurve, which adds nothing to its supertype.
fn rename_old_classes(bytes: &mut [u8]) {
    const OLD: &[u8; 19] = b"IFC2DCOMPOSITECURVE";
    for start in memchr::memmem::find_iter(bytes, OLD).collect::<Vec<_>>() {
        bytes[start..start + OLD.len()].copy_from_slice(b"  IFCCOMPOSITECURVE");
    }
}
