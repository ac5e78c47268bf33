//! Boolean results.

use std::f64::consts::TAU;

use super::model::*;
use super::{assert_bounds, assert_close};
use crate::{Relation, Scene, TOLERANCE, relate};

fn result(operator: &str, first: &str, second: &str) -> String {
    format!("[IFCBOOLEANRESULT(.{operator}.,{first},{second})]")
}

/// An upright one of 128 sides, from 0 to 2 m.
fn drum() -> String {
    extruded(&round_outline(128), [0.0; 3], 2.0)
}

fn area_of(sides: f64) -> f64 {
    sides / 2.0 * (TAU / sides).sin()
}

fn level(height: f64) -> String {
    format!("[IFCPLANE({})]", position([0.0, 0.0, height]))
}

fn meshed(item: &str) -> (Scene, u64) {
    let mut model = Model::new();
    let product = model.product("IFCCOLUMN", [0.0; 3], &[body(item)]);
    (model.scene(), product)
}

#[test]
fn a_round_outline_or_a_cylinder_takes_part_with_all_its_corners() {
    let slab = extrusion([-2.0, -2.0, 0.0], [4.0, 4.0, 1.0]);
    let quarter = extrusion([0.0; 3], [5.0, 5.0, 1.0]);
    let cases = [
        (result("DIFFERENCE", &slab, &drum()), 16.0 - area_of(128.0)),
        (result("DIFFERENCE", &slab, "[IFCRIGHTCIRCULARCYLINDER(#2,3000.,1000.)]"), 16.0 - area_of(100.0)),
        (result("UNION", &slab, &drum()), 16.0 + area_of(128.0)),
        (result("UNION", &result("DIFFERENCE", &slab, &drum()), &drum()), 16.0 + area_of(128.0)),
        (result("DIFFERENCE", &result("DIFFERENCE", &slab, &drum()), &quarter), 12.0 - area_of(128.0) * 0.75),
        (result("INTERSECTION", &drum(), &quarter), area_of(128.0) / 4.0),
        (result("DIFFERENCE", &slab, &result("DIFFERENCE", &drum(), &quarter)), 16.0 - area_of(128.0) * 0.75),
    ];
    for (index, (item, volume)) in cases.into_iter().enumerate() {
        let (scene, product) = meshed(&item);
        assert_eq!(scene.warnings(), [], "case {index}");
        assert_close(scene.shape(product).unwrap().volume().unwrap(), volume, 1e-3);
    }
}

#[test]
fn a_half_space_takes_the_side_that_its_flag_names() {
    for (flag, bottom, top) in [("T", 0.5, 2.0), ("F", 0.0, 0.5)] {
        let (scene, product) =
            meshed(&result("DIFFERENCE", &drum(), &format!("[IFCHALFSPACESOLID({},.{flag}.)]", level(0.5))));
        assert_eq!(scene.warnings(), []);
        assert_bounds(scene.shape(product).unwrap(), [-1.0, -1.0, bottom], [1.0, 1.0, top]);
    }
}

#[test]
fn a_bounded_half_space_cuts_within_its_boundary_alone() {
    let clockwise = [[0.0, 0.0], [0.0, 3.0], [3.0, 3.0], [3.0, 0.0], [0.0, 0.0]];
    let anticlockwise = clockwise.map(|[x, y]| [y, x]);
    for boundary in [clockwise, anticlockwise] {
        let notch = format!("[IFCPOLYGONALBOUNDEDHALFSPACE({},.F.,#2,{})]", level(1.5), polyline(&boundary));
        let (scene, product) = meshed(&result("DIFFERENCE", &drum(), &notch));
        assert_eq!(scene.warnings(), []);
        assert_close(scene.shape(product).unwrap().volume().unwrap(), area_of(128.0) * (2.0 - 0.5 / 4.0), 1e-5);
    }
}

#[test]
fn a_bounded_half_space_cuts_at_any_slope() {
    let wall = extrusion([0.0; 3], [10.0, 0.3, 3.0]);
    let boundary = polyline(&[[2.0, -1.0], [11.0, -1.0], [11.0, 1.0], [2.0, 1.0], [2.0, -1.0]]);
    for degrees in [45.0_f64, 70.0, 89.0, 90.0] {
        let (x, z) = degrees.to_radians().sin_cos();
        let axes = format!("[IFCDIRECTION(({x:.12},0.,{z:.12}))],[IFCDIRECTION((0.,1.,0.))]");
        let plane = format!("[IFCPLANE([IFCAXIS2PLACEMENT3D({},{axes})])]", point(&[5.0, 0.0, 1.5]));
        let cutter = format!("[IFCPOLYGONALBOUNDEDHALFSPACE({plane},.F.,#2,{boundary})]");
        let (scene, product) = meshed(&result("DIFFERENCE", &wall, &cutter));
        assert_close(scene.shape(product).unwrap().volume().unwrap(), 4.5, 1e-6);
    }
}

#[test]
fn a_pipe_touches_a_buffer_that_is_a_boolean_result() {
    let round = |radius: f64, turn: f64, height: f64| {
        let (y, x) = turn.sin_cos();
        let axes = format!("[IFCAXIS2PLACEMENT2D({},[IFCDIRECTION(({x:.9},{y:.9}))])]", point(&[0.0, 0.0]));
        extruded(&format!("[IFCCIRCLEPROFILEDEF(.AREA.,$,{axes},{:.1})]", radius * 1000.0), [0.0, 0.0, -1.0], height)
    };
    for (radius, turn) in [(0.5, 0.1), (0.75, 0.1), (2.0, 0.3), (5.0, 0.1)] {
        let mut model = Model::new();
        let slab = result("DIFFERENCE", &extrusion([-6.0, -6.0, 0.0], [12.0, 12.0, 1.0]), &round(radius, 0.0, 3.0));
        let [buffer, pipe] =
            [slab, round(radius, turn, 4.0)].map(|item| model.product("IFCSLAB", [0.0; 3], &[body(&item)]));
        let scene = model.scene();
        assert_eq!(relate(scene.shape(buffer).unwrap(), scene.shape(pipe).unwrap(), TOLERANCE), Relation::Touches);
    }
}

#[test]
fn a_result_that_cannot_be_done_exactly_is_named() {
    let (scene, product) = meshed(&result("DIFFERENCE", &drum(), "#9999"));
    assert!(
        scene.shape(product).is_some() && doubts(&scene, product, "lacks the boolean step"),
        "{:?}",
        scene.warnings()
    );
}

#[test]
fn a_result_that_is_its_own_operand_ends() {
    for operands in ["#9,#2", "#2,#9"] {
        let mut model = Model::new();
        let cyclic = model.add(&format!("IFCBOOLEANRESULT(.DIFFERENCE.,{operands})"));
        assert_eq!(cyclic, 9);
        let product = model.product("IFCWALL", [0.0; 3], &[body("#9")]);
        assert!(warns(&model.scene(), product, "has no shape"));
    }
}
