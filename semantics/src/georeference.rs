//! Where a model lies on the map, and which way north is.

use std::ops::Range;

use purlin_loaders::{Instance, Value, Warning};

use crate::Semantics;
use crate::attributes::{as_number, instances_of, number, numbers, reference, text};
use crate::properties::{Property, PropertyValue};
use crate::units::{Conversion, map_unit};

/// How the model's coordinates become those of a map, as the file states it.
#[derive(Clone, Debug, PartialEq)]
pub struct Georeference {
    /// The name of the map's reference system, such as `EPSG:25832`, or its WKT where no code names it.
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

/// Most maps stretch lengths by less than this share.
const USUAL_DISTORTION: f64 = 0.01;
/// Mercator's stretches them far more. Beyond these, a scale is that between two units.
const POSSIBLE_DISTORTION: Range<f64> = 0.5..3.0;
/// What `ePSet_ProjectedCRS` calls its `MapUnit`, by its letters, and the metres in each.
const NAMED_UNITS: [(&str, f64); 9] = [
    ("METRE", 1.0),
    ("METER", 1.0),
    ("M", 1.0),
    ("MILLIMETRE", 0.001),
    ("MILLIMETER", 0.001),
    ("MM", 0.001),
    ("FOOT", 0.3048),
    ("FEET", 0.3048),
    ("USSURVEYFOOT", 1200.0 / 3937.0),
];

impl Georeference {
    /// Eastings, northings and height. `model_unit` is the metres in the model's unit of length.
    pub fn origin_in_metres(&self, model_unit: f64) -> [f64; 3] {
        [self.eastings, self.northings, self.height].map(|coordinate| coordinate * self.unit(model_unit))
    }

    /// How much longer a level length is on the map. Files disagree on whether their scale converts the units too.
    pub fn distortion(&self, model_unit: f64) -> f64 {
        self.possible_distortion(model_unit).unwrap_or(1.0)
    }

    fn possible_distortion(&self, model_unit: f64) -> Option<f64> {
        let stated = self.scale.unwrap_or(1.0);
        let units = self.unit(model_unit) / model_unit;
        let is_usual = |scale: &f64| (scale - 1.0).abs() < USUAL_DISTORTION;
        let readings = [stated * units, stated];
        // Some exporters state the scale the other way round.
        let usual = readings.into_iter().chain([units / stated].into_iter().filter(|_| units != 1.0)).find(is_usual);
        usual.or_else(|| readings.into_iter().find(|scale| POSSIBLE_DISTORTION.contains(scale)))
    }

    /// Without a map unit the standard means the model's. But many models in millimetres give their position in metres,
    /// which shows in their scale, or in coordinates that are as large as a named map has them in metres.
    fn unit(&self, model_unit: f64) -> f64 {
        let converts_to_metres = self.scale.is_some_and(|scale| {
            let stretch = scale / model_unit;
            (stretch - 1.0).abs() < USUAL_DISTORTION || model_unit < 0.1 && POSSIBLE_DISTORTION.contains(&stretch)
        });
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
            scale: [number("Scale"), number("FactorX")].into_iter().flatten().reduce(|scale, factor| scale * factor),
        })
    }
}

impl<'m> Semantics<'m> {
    /// By `IfcMapConversion` and its kin or, as IFC2X3 files have it, by the property set `ePSet_MapConversion`.
    /// There is none if it is of a kind that cannot be used: see [`georeference_warning`](Self::georeference_warning).
    pub fn georeference(&self) -> Option<Georeference> {
        self.stated_georeference().filter(|_| self.coordinate_operation().and_then(unusable).is_none())
    }

    /// What of the file's georeferencing is not taken as it is stated.
    pub fn georeference_warning(&self) -> Option<Warning> {
        if let Some(operation) = self.coordinate_operation()
            && let Some(reason) = unusable(operation)
        {
            return Some(operation.warning(format!("the model's place on the map is not used, since {reason}")));
        }
        let stated = self.stated_georeference()?;
        let scale = stated.scale?;
        stated.possible_distortion(self.scale(None).ok()?.metres).is_none().then(|| Warning {
            message: format!(
                "the map conversion's scale, {scale}, fits neither the units nor any map, and is not used"
            ),
            line: None,
            instance: None,
        })
    }

    fn stated_georeference(&self) -> Option<Georeference> {
        self.by_coordinate_operation().or_else(|| self.by_property_sets())
    }

    /// The unit vector toward north, in the model's X and Y. As the standard says, a map conversion that states a
    /// direction overrules the `TrueNorth` of the model's context.
    pub fn true_north(&self) -> Option<[f64; 2]> {
        if let Some([east, north]) = self.stated_georeference().and_then(|georeference| georeference.x_axis) {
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

    fn coordinate_operation(&self) -> Option<Instance<'m>> {
        let is_of_model =
            |operation: &Instance<'_>| reference(*operation, "SourceCRS").is_some_and(is_three_dimensional);
        instances_of(self.model, "IfcCoordinateOperation").min_by_key(|it| !is_of_model(it))
    }

    fn by_coordinate_operation(&self) -> Option<Georeference> {
        let operation = self.coordinate_operation()?;
        let target = reference(operation, "TargetCRS");
        let map_unit = map_unit(operation).and_then(Conversion::positive_factor);
        let name = target.and_then(|crs| text(crs, "Name"));
        let has_code = name.is_some_and(|name| name.to_ascii_uppercase().contains("EPSG"));
        let mut texts = instances_of(self.model, "IfcWellKnownText").filter(|_| !has_code);
        let wkt = texts.find(|&it| reference(it, "CoordinateReferenceSystem") == target);
        Georeference::read(wkt.and_then(|it| text(it, "WellKnownText")).or(name), map_unit, |name| {
            number(operation, name)
        })
    }

    fn by_property_sets(&self) -> Option<Georeference> {
        let mut owners = instances_of(self.model, "IfcProject").chain(instances_of(self.model, "IfcSite"));
        owners.find_map(|owner| {
            let properties = self.properties(owner);
            let of_map = |name| match first_value(&properties, "ePSet_ProjectedCRS", name)?.value {
                Value::Text(text) => Some(text),
                _ => None,
            };
            let stated = |name: &str| first_value(&properties, "ePSet_MapConversion", name);
            let own_unit = |name: &str| Conversion::positive_factor(stated(name)?.own_unit?);
            let map_unit = of_map("MapUnit").and_then(named_unit).or_else(|| own_unit("Eastings"));
            let in_map_units = |name: &str| {
                let factor = own_unit(name).zip(map_unit).map_or(1.0, |(own, of_map)| own / of_map);
                Some(as_number(&stated(name)?.value)? * factor)
            };
            Georeference::read(of_map("Name"), map_unit, in_map_units)
        })
    }
}

/// Why a coordinate operation is no turn, shift and scale of the model's plan.
fn unusable(operation: Instance<'_>) -> Option<&'static str> {
    let is_angle = matches!(operation.get("FirstCoordinate"), Value::Typed(it) if it.choice().name.contains("Angle"));
    if is_angle || reference(operation, "TargetCRS").is_some_and(|crs| crs.entity().name() == "IfcGeographicCRS") {
        return Some("it is given in degrees, and on no map");
    }
    let (along_x, along_y) = number(operation, "FactorX").zip(number(operation, "FactorY"))?;
    ((along_x / along_y - 1.0).abs() > 1e-6).then_some("it stretches X and Y by different factors")
}

fn named_unit(name: &str) -> Option<f64> {
    let letters: String = name.chars().filter(char::is_ascii_alphabetic).collect();
    NAMED_UNITS.iter().find(|(known, _)| known.eq_ignore_ascii_case(&letters)).map(|&(_, metres)| metres)
}

/// Exporters spell these sets in any letter case.
fn first_value<'m>(properties: &[Property<'m>], set: &str, name: &str) -> Option<PropertyValue<'m>> {
    let is_it = |it: &&Property<'m>| it.set_name.eq_ignore_ascii_case(set) && it.name.eq_ignore_ascii_case(name);
    properties.iter().find(is_it)?.values().into_iter().next()
}

fn is_three_dimensional(context: Instance<'_>) -> bool {
    number(context, "CoordinateSpaceDimension") == Some(3.0)
}

fn normalised(x: f64, y: f64) -> Option<[f64; 2]> {
    let length = x.hypot(y);
    length.is_normal().then(|| [x / length, y / length])
}
