//! Where a model lies on a map, and on the globe.

use proj4rs::Proj;
use proj4rs::transform::transform;
use purlin_semantics::Semantics;
use serde::{Deserialize, Serialize};

use crate::{Placing, wkt};

/// Over this many metres, one map is compared with another.
const BASELINE: f64 = 100.0;

/// A model's georeferencing, in metres.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MapPosition {
    /// The name of the reference system, such as `EPSG:25832`.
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
        "the reference system {crs:?} is not known: it must be a projected one with an EPSG code, such as EPSG:25832"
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
        let is_same_map = match (&self.crs, &other.crs) {
            (Some(own), Some(theirs)) => {
                own == theirs || epsg_code(own).is_some_and(|code| epsg_code(theirs) == Some(code))
            }
            _ => true,
        };
        if is_same_map {
            return Ok(self.to_map.then(other.to_map.inverse()));
        }
        let (from, to) = (self.projection()?, other.projection()?);
        let on_other_map =
            |x: f64| self.convert(&from, &to, [x, 0.0, 0.0]).map(|point| point.map(|it| it * to.to_meter()));
        let ([x, y], [far_x, far_y]) = (on_other_map(0.0)?, on_other_map(BASELINE)?);
        let to_other_map = Placing {
            offset: [x, y, self.to_map.offset[2]],
            turn: (far_y - y).atan2(far_x - x).to_degrees(),
            scale: (far_y - y).hypot(far_x - x) / BASELINE,
        };
        Ok(to_other_map.then(other.to_map.inverse()))
    }

    /// Text that this crate wrote, as longitudes and latitudes on WGS 84, without heights.
    pub fn to_crs84(&self, text: &str) -> Result<String, MapError> {
        let from = self.projection()?;
        let globe = Proj::from_proj_string("+proj=longlat +datum=WGS84").map_err(|cause| self.failed(cause))?;
        let mut failure = None;
        let converted = wkt::with_positions(&text.replace(" Z ", " "), |position| {
            let radians = self.convert(&from, &globe, position.into()).map_err(|error| failure = Some(error)).ok()?;
            let [longitude, latitude] = radians.map(f64::to_degrees);
            Some(format!("{longitude:.9} {latitude:.9}"))
        });
        failure.map_or(Ok(converted.unwrap_or_default()), Err)
    }

    fn projection(&self) -> Result<Proj, MapError> {
        let crs = self.crs.as_ref().ok_or(MapError::Unnamed)?;
        let known = epsg_code(crs).and_then(|code| Proj::from_epsg_code(code).ok());
        known.filter(|map| !map.is_latlong() && !map.is_geocent()).ok_or_else(|| MapError::Unknown { crs: crs.clone() })
    }

    /// From the model's coordinates to the target's own.
    fn convert(&self, from: &Proj, to: &Proj, point: [f64; 3]) -> Result<[f64; 2], MapError> {
        let [east, north, _] = self.to_map.apply(point);
        let mut point = (east / from.to_meter(), north / from.to_meter(), 0.0);
        transform(from, to, &mut point).map_err(|cause| self.failed(cause))?;
        let converted = [point.0, point.1];
        if converted.iter().all(|it| it.is_finite()) { Ok(converted) } else { Err(self.failed("they are off the map")) }
    }

    fn failed(&self, cause: impl ToString) -> MapError {
        MapError::Failed { crs: self.crs.clone().unwrap_or_default(), cause: cause.to_string() }
    }
}

/// Of `EPSG:25832`, `epsg 25832`, `urn:ogc:def:crs:EPSG::25832` and `…/EPSG/0/25832`; of a compound name, the first.
fn epsg_code(name: &str) -> Option<u16> {
    let name = name.to_ascii_uppercase();
    let (_, after) = name.split_once("EPSG")?;
    after.split(|c: char| !c.is_ascii_digit()).find(|number| number.len() >= 4)?.parse().ok()
}
