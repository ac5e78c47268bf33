//! Files that depart from the standard, and the marks that their shapes get.

use std::f64::consts::{FRAC_PI_2, PI};

use super::meshing::shell;
use super::model::*;
use super::solids::cube;
use super::{assert_bounds, assert_close};
use crate::{Scene, ShapeStatus};

fn meshed(item: &str) -> (Scene, u64) {
    let mut model = Model::new();
    let product = model.product("IFCMEMBER", [0.0; 3], &[body(item)]);
    (model.scene(), product)
}

fn composite(curves: &[String]) -> String {
    let segments: Vec<_> =
        curves.iter().map(|curve| format!("[IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,{curve})]")).collect();
    format!("[IFCCOMPOSITECURVE(({}),.F.)]", segments.join(","))
}

fn arc(centre: [f64; 2], radius: f64, [from, to]: [f64; 2]) -> String {
    let circle = format!("[IFCCIRCLE([IFCAXIS2PLACEMENT2D({},$)],{})]", point(&centre), mm(radius));
    format!("[IFCTRIMMEDCURVE({circle},(IFCPARAMETERVALUE({from:?})),(IFCPARAMETERVALUE({to:?})),.T.,.PARAMETER.)]")
}

fn slab_within(curve: &str) -> String {
    extruded(&format!("[IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{curve})]"), [0.0; 3], 1.0)
}

#[test]
fn a_bar_keeps_its_legs_whichever_parameters_its_exporter_writes_for_all_of_it() {
    let legs = [
        polyline(&[[0.0, 0.0], [3.0, 0.0]]),
        arc([3.0, 0.1], 0.1, [1.5 * PI, 0.0]),
        polyline(&[[3.1, 0.1], [3.1, 2.0]]),
    ];
    let (by_standard, by_length) = (2.0 + FRAC_PI_2, 4900.0 + 50.0 * PI);
    for (end, is_marked) in [(by_standard, false), (by_length, false), (1.0, true), (3.0, true)] {
        let (scene, bar) = meshed(&format!("[IFCSWEPTDISKSOLID({},10.,$,0.,{end:?})]", composite(&legs)));
        assert_bounds(scene.shape(bar).unwrap(), [0.0, -0.01, -0.01], [3.11, 2.0, 0.01]);
        assert_eq!(doubts(&scene, bar, "swept along all of its curve"), is_marked, "{end}");
    }
}

#[test]
fn part_of_a_polyline_is_swept_where_the_parameters_plainly_say_so() {
    let path = polyline(&[[0.0, 0.0], [4.0, 0.0], [4.0, 2.0]]);
    let (scene, bar) = meshed(&format!("[IFCSWEPTDISKSOLID({path},100.,$,0.25,1.5)]"));
    assert_eq!(scene.status(bar), ShapeStatus::Exact);
    assert_bounds(scene.shape(bar).unwrap(), [1.0, -0.1, -0.1], [4.1, 1.0, 0.1]);
}

#[test]
fn a_bend_may_repeat_the_trims_of_its_arc_as_its_parameters() {
    let (scene, bend) =
        meshed(&format!("[IFCSWEPTDISKSOLID({},100.,$,{FRAC_PI_2},{PI})]", arc([0.0, 0.0], 1.0, [FRAC_PI_2, PI])));
    assert_bounds(scene.shape(bend).unwrap(), [-1.1, 0.0, -0.1], [0.0, 1.1, 0.1]);
}

#[test]
fn a_trimmed_polyline_is_followed_with_a_warning() {
    let whole = polyline(&[[-4.0, 0.0], [4.0, 0.0], [4.0, 2.0]]);
    let trimmed =
        format!("[IFCTRIMMEDCURVE({whole},(IFCPARAMETERVALUE(0.5)),({}),.T.,.UNSPECIFIED.)]", point(&[4.0, 1.0]));
    let (scene, slab) = meshed(&slab_within(&trimmed));
    assert_close(scene.shape(slab).unwrap().volume().unwrap(), 2.0, 1e-9);
    assert!(warns(&scene, slab, "which IFC does not allow") && scene.status(slab) == ShapeStatus::Exact);
}

#[test]
fn equal_trims_are_a_whole_circle_alone_and_nothing_between_other_segments() {
    let (scene, disc) = meshed(&slab_within(&composite(&[arc([0.0, 0.0], 1.0, [1.0, 1.0])])));
    assert_close(scene.shape(disc).unwrap().volume().unwrap(), PI, 0.01);
    let sides = [
        polyline(&[[0.0, 0.0], [2.0, 0.0]]),
        arc([1.0, 0.0], 1.0, [0.0, 0.0]),
        polyline(&[[2.0, 0.0], [0.0, 1.0], [0.0, 0.0]]),
    ];
    let (scene, slab) = meshed(&slab_within(&composite(&sides)));
    assert_close(scene.shape(slab).unwrap().volume().unwrap(), 1.0, 1e-9);
}

#[test]
fn a_faulty_outline_gives_what_it_encloses_and_is_marked() {
    let gap =
        composite(&[polyline(&[[0.0, 0.0], [2.0, 0.0]]), polyline(&[[2.0, 0.5], [2.0, 1.0], [0.0, 1.0], [0.0, 0.0]])]);
    let eight = polyline(&[[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0], [0.0, 0.0]]);
    let square = |low: f64, high: f64| polyline(&[[low, 0.5], [high, 0.5], [high, 1.5], [low, 1.5], [low, 0.5]]);
    let outer = polyline(&[[0.0, 0.0], [3.0, 0.0], [3.0, 2.0], [0.0, 2.0], [0.0, 0.0]]);
    let stray_hole = format!("[IFCARBITRARYPROFILEDEFWITHVOIDS(.AREA.,$,{outer},({}))]", square(2.0, 4.0));
    for (item, volume, words) in [
        (slab_within(&gap), 2.0, "a gap of 500 mm"),
        (slab_within(&eight), 2.0, "crosses itself"),
        (extruded(&stray_hole, [0.0; 3], 1.0), 5.0, "crosses itself or its holes"),
    ] {
        let (scene, slab) = meshed(&item);
        assert_close(scene.shape(slab).unwrap().volume().unwrap(), volume, 1e-6);
        assert!(doubts(&scene, slab, words), "{:?}", scene.warnings());
    }
}

#[test]
fn a_swept_surface_may_have_its_curve_placed_already() {
    let mut model = Model::new();
    let vertex = |model: &mut Model, at: [f64; 3]| model.add(&format!("IFCVERTEXPOINT({})", point(&at)));
    let [a, b, c, d] =
        [[6.0, 0.0, 1.0], [5.0, 1.0, 1.0], [5.0, 1.0, 3.0], [6.0, 0.0, 3.0]].map(|at| vertex(&mut model, at));
    let circle = |height: f64| format!("[IFCCIRCLE({},1000.)]", position([5.0, 0.0, height]));
    let edges = [
        format!("[IFCEDGECURVE(#{a},#{b},{},.T.)]", circle(1.0)),
        format!("[IFCEDGE(#{b},#{c})]"),
        format!("[IFCEDGECURVE(#{c},#{d},{},.F.)]", circle(3.0)),
        format!("[IFCEDGE(#{d},#{a})]"),
    ];
    let ring = edges.map(|edge| format!("[IFCORIENTEDEDGE(*,*,{edge},.T.)]")).join(",");
    let profile = format!("[IFCARBITRARYOPENPROFILEDEF(.CURVE.,$,{})]", circle(1.0));
    let surface = format!("[IFCSURFACEOFLINEAREXTRUSION({profile},{},#8,1.)]", position([6.0, 0.0, 1.0]));
    let face = format!("[IFCADVANCEDFACE(([IFCFACEOUTERBOUND([IFCEDGELOOP(({ring}))],.T.)]),{surface},.T.)]");
    let product = model.product(
        "IFCPLATE",
        [0.0; 3],
        &[body(&format!("[IFCSHELLBASEDSURFACEMODEL(([IFCOPENSHELL(({face}))]))]"))],
    );
    let scene = model.scene();
    assert!(warns(&scene, product, "placed already") && scene.status(product) == ShapeStatus::Exact);
    assert_close(scene.shape(product).unwrap().surface_area(), PI, 0.005);
}

#[test]
fn faces_that_meet_only_at_t_junctions_are_turned_to_agree() {
    // The top is four strips with corners along the sides' edges, and faces inward.
    let quad = |corners: [[f64; 3]; 4]| {
        format!("[IFCFACE(([IFCFACEOUTERBOUND([IFCPOLYLOOP(({}))],.T.)]))]", corners.map(|at| point(&at)).join(","))
    };
    let side = |[x, y]: [f64; 2], [u, v]: [f64; 2]| quad([[x, y, 0.0], [u, v, 0.0], [u, v, 0.2], [x, y, 0.2]]);
    let plan = [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]];
    let mut faces: Vec<_> = (0..4).map(|index| side(plan[index], plan[(index + 1) % 4])).collect();
    faces.push(quad([[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [2.0, 1.0, 0.0], [2.0, 0.0, 0.0]]));
    for (x, y) in [(0.0, 0.0), (1.0, 0.0), (0.0, 0.5), (1.0, 0.5)] {
        faces.push(quad([[x, y, 0.2], [x, y + 0.5, 0.2], [x + 1.0, y + 0.5, 0.2], [x + 1.0, y, 0.2]]));
    }
    let (scene, block) = meshed(&format!("[IFCFACETEDBREP([IFCCLOSEDSHELL(({}))])]", faces.join(",")));
    assert_eq!(scene.warnings(), []);
    assert_close(scene.shape(block).unwrap().volume().unwrap(), 0.4, 1e-9);
}

#[test]
fn a_void_is_a_cavity_whichever_way_it_faces() {
    for is_inward in [true, false] {
        let mut void = cube(0.2, 0.7);
        void.facets.iter_mut().filter(|_| is_inward).for_each(|corners| corners.swap(0, 1));
        let [outer, void] = [cube(0.0, 1.0), void].map(|mesh| shell("IFCCLOSEDSHELL", &mesh));
        let (scene, block) = meshed(&format!("[IFCFACETEDBREPWITHVOIDS({outer},({void}))]"));
        assert_close(scene.shape(block).unwrap().volume().unwrap(), 0.875, 1e-9);
    }
}

#[test]
fn a_body_with_no_identifier_is_used_with_a_warning_and_a_plan_symbol_is_not() {
    let mut model = Model::new();
    let plan = model.add("IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Body','Plan',*,*,*,*,#4,$,.PLAN_VIEW.,$)");
    let symbol = format!("[IFCSHAPEREPRESENTATION(#{plan},'Body','Annotation2D',({}))]", extrusion([0.0; 3], [9.0; 3]));
    let solid = format!("[IFCSHAPEREPRESENTATION(#4,$,'SweptSolid',({}))]", extrusion([0.0; 3], [1.0, 2.0, 3.0]));
    let wall = model.product("IFCWALL", [0.0; 3], &[symbol, solid]);
    let scene = model.scene();
    assert_bounds(scene.shape(wall).unwrap(), [0.0; 3], [1.0, 2.0, 3.0]);
    assert!(warns(&scene, wall, "no representation that is named Body") && scene.status(wall) == ShapeStatus::Exact);
}

#[test]
fn a_moved_world_coordinate_system_is_named_and_not_applied() {
    let mut model = Model::new();
    model.add(&format!("IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,{},$)", position([5.0, 0.0, 0.0])));
    let wall = model.block("IFCWALL", [0.0; 3], [1.0; 3]);
    let scene = model.scene();
    assert_bounds(scene.shape(wall).unwrap(), [0.0; 3], [1.0; 3]);
    assert!(
        matches!(scene.warnings(), [only] if only.product.is_none() && only.message.contains("WorldCoordinateSystem"))
    );
}

#[test]
fn each_product_is_exact_approximate_or_missing_and_a_whole_takes_over_its_parts_doubts() {
    let mut model = Model::new();
    let exact = model.block("IFCBEAM", [0.0; 3], [1.0; 3]);
    let corners = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0]].map(|at| point(&at)).join(",");
    let short_of_a_point =
        model.product("IFCBEAM", [0.0; 3], &[body(&slab_within(&format!("[IFCPOLYLINE(({corners},#99999))]")))]);
    let unknown =
        model.product("IFCBEAM", [0.0; 3], &[body("[IFCLIGHTSOURCEAMBIENT($,[IFCCOLOURRGB($,1.,1.,1.)],$,$)]")]);
    let [sound, holed, empty] = [(); 3].map(|()| model.product("IFCELEMENTASSEMBLY", [0.0; 3], &[]));
    model.aggregate(sound, &[exact]);
    model.aggregate(holed, &[exact, unknown]);
    let mut bytes = Vec::new();
    model.scene().save(&mut bytes).unwrap();
    let scene = Scene::load(&bytes).unwrap();
    assert_eq!(
        [exact, sound, empty].map(|it| scene.status(it)),
        [ShapeStatus::Exact, ShapeStatus::Exact, ShapeStatus::Unstated]
    );
    assert!(doubts(&scene, short_of_a_point, "whose Points could not be read whole"));
    assert!(matches!(scene.status(unknown), ShapeStatus::Missing(why) if why.contains("IfcLightSourceAmbient")));
    assert!(doubts(&scene, holed, &format!("has a part #{unknown}")));
}

#[test]
fn an_item_too_large_for_the_chord_error_is_coarser_and_marked() {
    let (scene, dome) = meshed("[IFCSPHERE(#2,100000.)]");
    assert!(doubts(&scene, dome, "facets are up to 4.0 mm off"), "{:?}", scene.warnings());
    assert_close(scene.shape(dome).unwrap().bounds().max[2], 100.0, 0.004);
}

#[test]
fn curves_that_hold_themselves_or_double_at_each_level_end() {
    let mut model = Model::new();
    let own = model.add("IFCOFFSETCURVE2D(#9,1.,.F.)");
    let mut doubled = model.add(&format!("IFCPOLYLINE(({},{}))", point(&[0.0, 0.0]), point(&[0.0, 0.0005])));
    for _ in 0..25 {
        let segment = model.add(&format!("IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#{doubled})"));
        doubled = model.add(&format!("IFCCOMPOSITECURVE((#{segment},#{segment}),.F.)"));
    }
    let products =
        [own, doubled].map(|curve| model.product("IFCSLAB", [0.0; 3], &[body(&slab_within(&format!("#{curve}")))]));
    let scene = model.scene();
    for product in products {
        assert!(matches!(scene.status(product), ShapeStatus::Missing(why) if why.contains("nested too deeply")));
    }
}
