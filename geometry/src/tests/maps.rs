//! Each of EPSG's maps, against PROJ.

use crate::{ReferenceSystem, Reprojection};

/// In metres. The two libraries may choose different shifts of one datum, of which EPSG has many that are this rough.
const LEAST_LEEWAY: f64 = 5.0;

/// This PROJ takes the first on a sphere, where EPSG has an ellipsoid. The second has another of its datum's shifts, 10 m away.
/// The third is Laborde's map of Madagascar, to 19 m, and its shift is warned of.
const KNOWN_TO_DIFFER: [u32; 3] = [4087, 27039, 29702];

#[test]
fn each_map_is_converted_as_proj_does_or_is_refused() {
    let (mut converted, mut wrong) = (Vec::new(), Vec::new());
    for line in include_str!("maps.tsv").lines().filter(|line| !line.starts_with('#')) {
        let cells: Vec<_> = line.split('\t').collect();
        let code: u32 = cells[0].parse().unwrap();
        let [east, north, longitude, latitude] = [1, 2, 3, 4].map(|column| cells[column].parse::<f64>().unwrap());
        let system = ReferenceSystem::of_code(code);
        let Some(way) = Reprojection::between(&system, &ReferenceSystem::WGS84, [east, north]) else { continue };
        let Some([x, y]) = way.apply([east, north]) else { continue };
        let across = ((x - longitude + 540.0) % 360.0 - 180.0) * latitude.to_radians().cos();
        let metres = 111_000.0 * across.hypot(y - latitude);
        match cells[5].parse::<f64>() {
            _ if KNOWN_TO_DIFFER.contains(&code) => {}
            Ok(accuracy) if metres > LEAST_LEEWAY.max(2.0 * accuracy.max(way.accuracy().unwrap_or(0.0))) => {
                wrong.push(format!("{code}: {metres:.0} m"));
            }
            Ok(_) => converted.push(code),
            // PROJ applies no shift here, so it only shows that the map itself is right.
            Err(_) => assert!(metres < 1000.0, "{code} is {metres} m off"),
        }
        assert!(system.map_unit().is_some(), "{code}");
    }
    assert!(wrong.is_empty(), "{}: {wrong:?}", wrong.len());
    assert!(converted.len() > 4000, "{}", converted.len());
    // DB_REF, LV03, Krovak with east first, Colombia's newer maps, South Africa's Lo 19, and Lambert II on the meridian of Paris
    assert!([5683, 21781, 5514, 9377, 2048, 27572].iter().all(|code| converted.contains(code)));
    assert!(!converted.contains(&5513));
}
