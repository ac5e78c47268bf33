//! Where a model lies on a map, and on the globe.

use purlin_semantics::Semantics;
use serde::{Deserialize, Serialize};

use crate::{Placing, ReferenceSystem, Reprojection, wkt};

/// Over this many metres, one map is compared with another.
const BASELINE: f64 = 100.0;
/// In metres. A datum shift that may be further off is warned of.
const EXACT_ENOUGH: f64 = 0.01;
/// Of a name in a message. WKT begins with its system's.
const LONGEST_NAME: usize = 60;

/// A model's georeferencing, in metres.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MapPosition {
    /// The name of the reference system, such as `EPSG:25832`, or its WKT.
    pub crs: Option<String>,
    /// From the model's coordinates to eastings, northings and height.
    pub to_map: Placing,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MapError {
    #[error("its map conversion names no reference system")]
    Unnamed,
    #[error(
        "the reference system {crs:?} is not known: it must be a projected one with an EPSG code, such as EPSG:25832, or with WKT"
    )]
    Unknown { crs: String },
    #[error("its coordinates cannot be converted from {crs}: {cause}")]
    Failed { crs: String, cause: String },
}

impl MapPosition {
    pub fn of(semantics: &Semantics<'_>) -> Option<Self> {
        let stated = semantics.georeference()?;
        let metres = semantics.scale(None).map_or(1.0, |scale| scale.metres);
        let [east, north] = stated.x_axis.unwrap_or([1.0, 0.0]);
        let to_map = Placing {
            offset: stated.origin_in_metres(metres),
            turn: north.atan2(east).to_degrees(),
            scale: stated.distortion(metres),
        };
        to_map.offset.iter().all(|metres| metres.is_finite()).then_some(Self { crs: stated.crs, to_map })
    }

    /// For the model's coordinates after they were placed so.
    pub fn after(&self, placing: Placing) -> Self {
        Self { crs: self.crs.clone(), to_map: placing.inverse().then(self.to_map) }
    }

    /// What takes this model's coordinates into the other's. A map with no name is taken to be the other's.
    pub fn placing_into(&self, other: &Self) -> Result<Placing, MapError> {
        if self.is_on_the_map_of(other) {
            return Ok(self.to_map.then(other.to_map.inverse()));
        }
        let (system, unit) = other.map()?;
        let way = self.way_to(&system)?;
        let on_other_map = |x: f64| self.convert(&way, [x, 0.0, 0.0]).map(|point| point.map(|it| it * unit));
        let ([x, y], [far_x, far_y]) = (on_other_map(0.0)?, on_other_map(BASELINE)?);
        let to_other_map = Placing {
            offset: [x, y, self.to_map.offset[2]],
            turn: (far_y - y).atan2(far_x - x).to_degrees(),
            scale: (far_y - y).hypot(far_x - x) / BASELINE,
        };
        Ok(to_other_map.then(other.to_map.inverse()))
    }

    /// Why [`placing_into`](Self::placing_into) may be off by more than a centimetre.
    pub fn doubt_of_placing_into(&self, other: &Self) -> Option<String> {
        if self.is_on_the_map_of(other) {
            return None;
        }
        let how_far = match self.way_to(&other.map().ok()?.0).ok()?.reprojection.accuracy() {
            Some(metres) if metres <= EXACT_ENOUGH => return None,
            Some(metres) => format!("{metres} m"),
            None => "some metres".to_owned(),
        };
        Some(format!(
            "the shift from the datum of {} to that of {} is only good to {how_far}",
            self.name(),
            other.name()
        ))
    }

    /// Text that this crate wrote, as longitudes and latitudes on WGS 84, without heights.
    pub fn to_crs84(&self, text: &str) -> Result<String, MapError> {
        let way = self.way_to(&ReferenceSystem::WGS84)?;
        let mut failure = None;
        let converted = wkt::with_positions(&text.replace(" Z ", " "), |position| {
            let converted = self.convert(&way, position.into()).map_err(|error| failure = Some(error));
            converted.ok().map(|[longitude, latitude]| format!("{longitude:.9} {latitude:.9}"))
        });
        failure.map_or(Ok(converted.unwrap_or_default()), Err)
    }

    fn is_on_the_map_of(&self, other: &Self) -> bool {
        let (Some(own), Some(theirs)) = (&self.crs, &other.crs) else { return true };
        own == theirs || ReferenceSystem::named(own).is_some_and(|own| Some(own) == ReferenceSystem::named(theirs))
    }

    /// With the metres in its unit.
    fn map(&self) -> Result<(ReferenceSystem, f64), MapError> {
        let system = ReferenceSystem::named(self.crs.as_ref().ok_or(MapError::Unnamed)?);
        let unit = system.as_ref().and_then(ReferenceSystem::map_unit);
        system.zip(unit).ok_or_else(|| MapError::Unknown { crs: self.name() })
    }

    fn way_to(&self, target: &ReferenceSystem) -> Result<Way, MapError> {
        const UNKNOWN: &str = "no way from there to the other system is known that needs no grid file";
        let (system, unit) = self.map()?;
        let [east, north, _] = self.to_map.offset;
        let reprojection = Reprojection::between(&system, target, [east / unit, north / unit]);
        Ok(Way { reprojection: reprojection.ok_or_else(|| self.failed(UNKNOWN))?, unit })
    }

    /// From the model's coordinates to the target's own.
    fn convert(&self, Way { reprojection, unit }: &Way, point: [f64; 3]) -> Result<[f64; 2], MapError> {
        let [east, north, _] = self.to_map.apply(point);
        reprojection.apply([east / unit, north / unit]).ok_or_else(|| self.failed("they are off the map"))
    }

    fn name(&self) -> String {
        self.crs.iter().flat_map(|name| name.chars()).take(LONGEST_NAME).collect()
    }

    fn failed(&self, cause: &str) -> MapError {
        MapError::Failed { crs: self.name(), cause: cause.to_owned() }
    }
}

/// From a model's map to another system.
struct Way {
    reprojection: Reprojection,
    /// The metres in the unit of the model's map.
    unit: f64,
}
