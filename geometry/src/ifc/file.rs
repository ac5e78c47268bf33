//! What all threads share of one file: its index, its units and its openings.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::{Arc, Mutex};

use ifc_lite_core::{
    ColumnarEntityIndex, DenseEntityIndex, EntityDecoder, EntityScanner, IfcType, ifc_type_from_keyword, slot,
};
use ifc_lite_geometry::resolve_void_index;
use rustc_hash::FxHashMap;

use super::is_a;
use super::placement::Placements;
use crate::mesh::Mesh;

/// An instance's id, and where it starts and ends in the file, as `ifc-lite` takes them.
type Span = (u32, usize, usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Class {
    Voids,
    Aggregates,
    TrimmedCurve,
}

impl Class {
    fn of(keyword: &str) -> Option<Self> {
        match ifc_type_from_keyword(keyword) {
            IfcType::IfcRelVoidsElement => Some(Self::Voids),
            IfcType::IfcRelAggregates => Some(Self::Aggregates),
            IfcType::IfcTrimmedCurve => Some(Self::TrimmedCurve),
            _ => None,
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
    /// `metres` and `radians` are what the file's units of length and angle are worth.
    pub(crate) fn open(bytes: &'a mut [u8], metres: f64, radians: f64) -> Result<Self, String> {
        rename_old_classes(bytes);
        let bytes = &*bytes;
        if u32::try_from(bytes.len()).is_err() {
            return Err("the mesher takes files of less than 4 GB".to_owned());
        }
        let mut ids = Vec::new();
        let mut starts = Vec::new();
        let mut lengths = Vec::new();
        let mut classes = FxHashMap::default();
        let mut spans = FxHashMap::<Class, Vec<Span>>::default();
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
        let mut file = Self {
            bytes,
            index,
            spans,
            metres,
            radians,
            has_undeclared_degrees: false,
            voids: FxHashMap::default(),
            mapped: Mutex::default(),
        };
        if file.radians == 1.0 && file.has_arcs_of_many_turns() {
            file.radians = 1_f64.to_radians();
            file.has_undeclared_degrees = true;
        }
        file.voids = resolve_void_index(file.spans(Class::Voids), file.spans(Class::Aggregates), &mut file.decoder());
        Ok(file)
    }

    /// The height of a product's placement, in metres. It is 0 if the placement cannot be read.
    pub(crate) fn heights(&self, products: &[u64]) -> BTreeMap<u64, f64> {
        let mut decoder = self.decoder();
        let mut placements = Placements::new(self.metres);
        let mut height = |id: u64| {
            let product = decoder.decode_by_id(id.try_into().ok()?).ok()?;
            Some(placements.of_product(&product, &mut decoder).ok()?.translation.z)
        };
        products.iter().map(|&id| (id, height(id).unwrap_or(0.0))).collect()
    }

    pub(super) fn decoder(&self) -> EntityDecoder<'a> {
        let mut decoder = EntityDecoder::new(self.bytes);
        match &self.index {
            Index::Dense(index) => decoder.set_dense_index(Arc::clone(index)),
            Index::Sorted(index) => decoder.set_columnar_index(Arc::clone(index)),
        }
        decoder.seed_unit_scales(self.metres, self.radians);
        decoder
    }

    /// Whether most arcs are trimmed beyond two turns. Real files pass one turn in radians, but not two.
    fn has_arcs_of_many_turns(&self) -> bool {
        let mut decoder = self.decoder();
        let vote = |&(_, start, end): &Span| {
            let curve = decoder.decode_at_uncached(start, end).ok()?;
            let trims = [slot::IfcTrimmedCurve::TRIM1, slot::IfcTrimmedCurve::TRIM2]
                .into_iter()
                .flat_map(|trim| curve.list_at(trim).unwrap_or_default());
            let angles = trims.filter_map(|trim| trim.typed_value("IFCPARAMETERVALUE")?.as_float());
            let largest = angles.map(f64::abs).reduce(f64::max)?;
            let is_arc =
                is_a(&decoder.decode_by_id(curve.ref_at(slot::IfcTrimmedCurve::BASIS_CURVE)?).ok()?, IfcType::IfcConic);
            is_arc.then_some(if largest > 2.0 * TAU + 0.01 { 1 } else { -1 })
        };
        self.spans(Class::TrimmedCurve).iter().filter_map(vote).sum::<i64>() > 0
    }

    fn spans(&self, class: Class) -> &[Span] {
        self.spans.get(&class).map_or(&[], Vec::as_slice)
    }
}

/// The mesher does not know IFC2X3's Ifc2DCompositeCurve, which adds nothing to its supertype.
fn rename_old_classes(bytes: &mut [u8]) {
    const OLD: &[u8; 19] = b"IFC2DCOMPOSITECURVE";
    for start in memchr::memmem::find_iter(bytes, OLD).collect::<Vec<_>>() {
        bytes[start..start + OLD.len()].copy_from_slice(b"  IFCCOMPOSITECURVE");
    }
}
