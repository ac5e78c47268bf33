//! Where a model lies on the map, and which way north is.

use purlin_loaders::{Instance, Value};

use crate::Semantics;
use crate::attributes::{as_number, instances_of, number, numbers, reference, text};
use crate::properties::Property;
use crate::units::Conversion;

/// How the model's coordinates become those of a map, as the file states it.
#[derive(Clone, Debug, PartialEq)]
pub struct Georeference {
    /// The name of the map's reference system, such as `EPSG:25832`.
    pub crs: Option<String>,
    /// Metres in the map's unit, if the file names that.
    pub map_unit: Option<f64>,
    /// The model's origin on the map, in the map's unit.
    pub eastings: f64,
    pub northings: f64,
    pub height: f64,
    /// The unit vector of the model's X axis on the map, as east and north.
    pub x_axis: Option<[f64; 2]>,
    /// What a length of the model is multiplied by.
    pub scale: Option<f64>,
}

/// A map stretches lengths by less than this share. A scale that is further from 1 converts units.
const LARGEST_DISTORTION: f64 = 0.01;

impl Georeference {
    /// Eastings, northings and height. `model_unit` is the metres in the model's unit of length.
    pub fn origin_in_metres(&self, model_unit: f64) -> [f64; 3] {
        [self.eastings, self.northings, self.height].map(|coordinate| coordinate * self.unit(model_unit))
    }

    /// How much longer a level length is on the map. Files disagree on whether their scale converts the units too.
    pub fn distortion(&self, model_unit: f64) -> f64 {
        let stated = self.scale.unwrap_or(1.0);
        let readings = [stated * self.unit(model_unit) / model_unit, stated];
        readings.into_iter().find(|scale| (scale - 1.0).abs() < LARGEST_DISTORTION).unwrap_or(1.0)
    }

    /// Without a map unit the standard means the model's. But many models in millimetres give their position in metres,
    /// which shows in their scale, or in coordinates that are as large as a named map has them in metres.
    fn unit(&self, model_unit: f64) -> f64 {
        let converts_to_metres = self.scale.is_some_and(|scale| (scale / model_unit - 1.0).abs() < LARGEST_DISTORTION);
        let looks_like_metres =
            self.crs.is_some() && (1e4..4e7).contains(&self.eastings.abs().max(self.northings.abs()));
        self.map_unit.unwrap_or(if converts_to_metres || looks_like_metres && model_unit < 0.1 {
            1.0
        } else {
            model_unit
        })
    }

    /// `number` gives a value by the name that `IfcMapConversion` has for it.
    fn read(crs: Option<&str>, map_unit: Option<f64>, number: impl Fn(&str) -> Option<f64>) -> Option<Self> {
        let either = |name, of_rigid_operation| number(name).or_else(|| number(of_rigid_operation));
        Some(Self {
            crs: crs.map(str::to_owned),
            map_unit,
            eastings: either("Eastings", "FirstCoordinate")?,
            northings: either("Northings", "SecondCoordinate")?,
            height: either("OrthogonalHeight", "Height").unwrap_or(0.0),
            x_axis: normalised(number("XAxisAbscissa").unwrap_or(0.0), number("XAxisOrdinate").unwrap_or(0.0)),
            scale: number("Scale"),
        })
    }
}

impl<'m> Semantics<'m> {
    /// By `IfcMapConversion` and its kin or, as IFC2X3 files have it, by the property set `ePSet_MapConversion`.
    pub fn georeference(&self) -> Option<Georeference> {
        self.by_coordinate_operation().or_else(|| self.by_property_sets())
    }

    /// The unit vector toward north, in the model's X and Y. As the standard says, a map conversion that states a
    /// direction overrules the `TrueNorth` of the model's context.
    pub fn true_north(&self) -> Option<[f64; 2]> {
        if let Some([east, north]) = self.georeference().and_then(|georeference| georeference.x_axis) {
            return Some([north, east]);
        }
        let contexts = instances_of(self.model, "IfcGeometricRepresentationContext");
        let stated =
            contexts.filter_map(|context| match numbers(reference(context, "TrueNorth")?, "DirectionRatios")[..] {
                [x, y, ..] => Some((context, normalised(x, y)?)),
                _ => None,
            });
        stated.min_by_key(|(context, _)| !is_three_dimensional(*context)).map(|(_, north)| north)
    }

    fn by_coordinate_operation(&self) -> Option<Georeference> {
        let is_of_model =
            |operation: &Instance<'_>| reference(*operation, "SourceCRS").is_some_and(is_three_dimensional);
        let operation = instances_of(self.model, "IfcCoordinateOperation").min_by_key(|it| !is_of_model(it))?;
        let target = reference(operation, "TargetCRS");
        let map_unit = target.and_then(|crs| Conversion::positive_factor(reference(crs, "MapUnit")?));
        Georeference::read(target.and_then(|crs| text(crs, "Name")), map_unit, |name| number(operation, name))
    }

    fn by_property_sets(&self) -> Option<Georeference> {
        let mut owners = instances_of(self.model, "IfcProject").chain(instances_of(self.model, "IfcSite"));
        owners.find_map(|owner| {
            let properties = self.properties(owner);
            let crs = match first_value(&properties, "ePSet_ProjectedCRS", "Name") {
                Some(Value::Text(name)) => Some(name),
                _ => None,
            };
            Georeference::read(crs, None, |name| as_number(&first_value(&properties, "ePSet_MapConversion", name)?))
        })
    }
}

/// Exporters spell these sets in any letter case.
fn first_value<'m>(properties: &[Property<'m>], set: &str, name: &str) -> Option<Value<'m>> {
    let is_it = |it: &&Property<'m>| it.set_name.eq_ignore_ascii_case(set) && it.name.eq_ignore_ascii_case(name);
    Some(properties.iter().find(is_it)?.values().into_iter().next()?.value)
}

fn is_three_dimensional(context: Instance<'_>) -> bool {
    number(context, "CoordinateSpaceDimension") == Some(3.0)
}

fn normalised(x: f64, y: f64) -> Option<[f64; 2]> {
    let length = x.hypot(y);
    length.is_normal().then(|| [x / length, y / length])
}
