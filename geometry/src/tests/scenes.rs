//! Derived solids, and scenes as bytes.

use super::model::*;
use super::{assert_bounds, assert_close};
use crate::Scene;

#[test]
fn an_assembly_is_the_union_of_its_parts_even_if_they_form_a_cycle() {
    let mut model = Model::new();
    let [stair, flight] = ["IFCSTAIR", "IFCELEMENTASSEMBLY"].map(|class| model.product(class, [0.0; 3], &[]));
    let steps = [0.0, 0.5].map(|x| model.block("IFCMEMBER", [x, 0.0, 0.0], [1.0; 3]));
    model.aggregate(stair, &[flight, steps[0]]);
    model.aggregate(flight, &[steps[1], stair]);
    let scene = model.scene();
    assert!(scene.shape(stair).unwrap().is_derived() && !scene.shape(steps[0]).unwrap().is_derived());
    assert_close(scene.shape(stair).unwrap().volume().unwrap(), 1.5, 1e-9);
}

/// A site with a tree, and a building 7 m high whose storeys are placed at these heights.
fn estate(placed: [f64; 3]) -> (Scene, [u64; 5]) {
    let mut model = Model::new();
    let [site, building] = ["IFCSITE", "IFCBUILDING"].map(|class| model.product(class, [0.0; 3], &[]));
    let storeys = [(placed[0], 0), (placed[1], 3000), (placed[2], 7000)].map(|(z, elevation)| {
        let placement = format!("[IFCLOCALPLACEMENT($,{})]", position([0.0, 0.0, z]));
        model.add(&format!("IFCBUILDINGSTOREY('g',$,$,$,$,{placement},$,$,$,{elevation}.)"))
    });
    model.aggregate(site, &[building]);
    model.aggregate(building, &storeys);
    let contents = [(storeys[0], [0.0, 0.0, -1.0], [8.0, 1.0, 4.0]), (storeys[1], [0.0, 4.0, 3.0], [1.0, 1.0, 4.0])];
    for (container, at, size) in contents.into_iter().chain([(site, [20.0, 0.0, 0.0], [1.0; 3])]) {
        let element = model.block("IFCBUILDINGELEMENTPROXY", at, size);
        model.add(&format!("IFCRELCONTAINEDINSPATIALSTRUCTURE('g',$,$,$,(#{element}),#{container})"));
    }
    (model.scene(), [site, building, storeys[0], storeys[1], storeys[2]])
}

#[test]
fn storeys_slice_their_building_by_placement_or_else_by_elevation() {
    for placed in [[0.0, 3.0, 7.0], [0.0; 3]] {
        let (scene, [site, building, ground, first, roof]) = estate(placed);
        assert_bounds(scene.shape(site).unwrap(), [0.0, 0.0, -1.0], [21.0, 5.0, 7.0]);
        assert_bounds(scene.shape(building).unwrap(), [0.0, 0.0, -1.0], [8.0, 5.0, 7.0]);
        assert_bounds(scene.shape(ground).unwrap(), [0.0; 3], [8.0, 5.0, 3.0]);
        assert_bounds(scene.shape(first).unwrap(), [0.0, 0.0, 3.0], [8.0, 5.0, 7.0]);
        let roof = scene.shape(roof).unwrap().bounds();
        assert!((roof.max[2] - roof.min[2] - 0.002).abs() < 1e-9);
    }
}

#[test]
fn true_north_is_a_unit_vector() {
    assert_eq!(Model::new().scene().true_north(), [-0.6, 0.8]);
}

#[test]
fn a_map_conversion_gives_north() {
    let mut model = Model::new();
    model.add("IFCMAPCONVERSION(#4,[IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,$)],5.,7.,9.,24.,7.,$)");
    assert_eq!(model.scene().true_north(), [0.28, 0.96]);
}

#[test]
fn the_products_of_a_second_project_are_in_its_units() {
    let mut model = Model::new();
    let [first, second] = [(); 2].map(|()| model.block("IFCWALL", [0.1, 0.2, 0.3], [0.4, 0.02, 0.25]));
    let centimetres = "[IFCUNITASSIGNMENT(([IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.)]))]";
    let project = model.add(&format!("IFCPROJECT('q',$,$,$,$,$,$,(#4),{centimetres})"));
    model.aggregate(project, &[second]);
    let scene = model.scene();
    assert_bounds(scene.shape(first).unwrap(), [0.1, 0.2, 0.3], [0.5, 0.22, 0.55]);
    assert_bounds(scene.shape(second).unwrap(), [1.0, 2.0, 3.0], [5.0, 2.2, 5.5]);
}

#[test]
fn a_saved_scene_loads_unless_a_byte_is_damaged() {
    let (scene, [site, ..]) = estate([0.0, 3.0, 7.0]);
    let mut bytes = Vec::new();
    scene.save(&mut bytes).unwrap();
    let facts = |scene: &Scene| {
        let shapes = scene.products().map(|id| scene.shape(id).map(|shape| (id, shape.to_wkt(), shape.is_derived())));
        let near = scene.near(scene.shape(site).unwrap().bounds(), 0.0);
        (shapes.collect::<Vec<_>>(), near, scene.true_north(), scene.warnings().to_vec(), scene.is_complete())
    };
    assert_eq!(facts(&Scene::load(&bytes).unwrap()), facts(&scene));
    for index in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[index] ^= 0x10;
        assert!(Scene::load(&damaged).is_none() && Scene::load(&bytes[..index]).is_none());
    }
}
