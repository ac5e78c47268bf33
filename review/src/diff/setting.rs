//! Where the whole model lies on the map, and which way north is.

use super::compare::Comparison;
use super::datum::Datum;
use super::fact::Kind;
use crate::text::rounded;
use purlin_geometry::{MapPosition, TOLERANCE};
use purlin_semantics::Semantics;

/// In degrees. It moves a point that is 100 m away by under a millimetre.
const SAME_ANGLE: f64 = 5e-4;
const SAME_SCALE: f64 = 5e-6;

pub(super) fn compare_settings<'m>(old: &Semantics<'m>, new: &Semantics<'m>) -> Comparison {
    let mut comparison = Comparison::default();
    let positions = [old, new].map(MapPosition::of);
    let systems = positions.each_ref().map(|position| position.as_ref().and_then(|it| it.crs.clone()));
    if systems[0] != systems[1] {
        comparison.add(Kind::Attribute, "map.crs", systems.map(|name| name.map(Datum::text)));
    }
    let mut compare = |name: &str, values: [Option<f64>; 2], is_same: &dyn Fn(f64) -> bool| {
        let differs = match values {
            [Some(was), Some(is)] => !is_same(is - was),
            [was, is] => was.is_some() != is.is_some(),
        };
        if differs {
            comparison.add(Kind::Attribute, name, values.map(|value| value.map(rounded).map(Datum::Real)));
        }
    };
    let is_same_angle = |degrees: f64| ((degrees + 540.0) % 360.0 - 180.0).abs() <= SAME_ANGLE;
    let to_map = positions.map(|position| position.map(|it| it.to_map));
    for (axis, name) in ["map.eastings", "map.northings", "map.height"].into_iter().enumerate() {
        compare(name, to_map.map(|it| Some(it?.offset[axis])), &|metres| metres.abs() <= TOLERANCE);
    }
    compare("map.rotation", to_map.map(|it| Some(it?.turn)), &is_same_angle);
    compare("map.scale", to_map.map(|it| Some(it?.scale)), &|share| share.abs() <= SAME_SCALE);
    // In degrees clockwise from Y, which is north unless the file says otherwise.
    let north = |semantics: &Semantics<'_>| Some(semantics.true_north().map_or(0.0, |[x, y]| x.atan2(y).to_degrees()));
    compare("true north", [old, new].map(north), &is_same_angle);
    comparison
}
