//! Real models.

use std::path::{Path, PathBuf};

use super::supervision::mesher;
use crate::{Relation, Scene, Shape, TOLERANCE, relate, representations};

fn building(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("..")
        .join(std::env::var_os("PURLIN_SHARED").unwrap_or("../shared".into()))
        .join("corpus/buildings")
        .join(name)
}

#[test]
#[ignore = "reads the corpus"]
fn a_railway_of_thousands_of_linear_placements_is_meshed_whole() {
    let scene = Scene::build(&building("ACCA_RFI_Track_01_Cancello.ifc"), &mesher("sound")).unwrap();
    let meshed = scene.products().filter(|&product| !scene.shape(product).unwrap().is_derived());
    // Its sleepers, rails and courses of ballast.
    assert_eq!((scene.is_complete(), meshed.count()), (true, 9238 + 238 + 238));
}

#[test]
#[ignore = "reads the corpus"]
fn a_round_window_touches_its_wall_and_is_covered_by_its_opening() {
    let scene = Scene::build(&building("AC20-FZK-Haus.ifc"), &mesher("sound")).unwrap();
    let [window, wall, opening] = [66459, 60012, 60579].map(|id| scene.shape(id).unwrap());
    assert_eq!([wall, opening].map(|other| relate(window, other, TOLERANCE)), [Relation::Touches, Relation::CoveredBy]);
}

#[test]
#[ignore = "reads the corpus"]
fn every_literal_of_a_house_reads_back() {
    let (literals, warnings) = representations(&building("Ifc4_SampleHouse.ifc"), &mesher("sound")).unwrap();
    assert_eq!(warnings, []);
    assert!(literals.len() > 69);
    for literal in literals {
        assert!(Shape::from_wkt(&literal.wkt).is_ok(), "#{}", literal.representation);
    }
}
