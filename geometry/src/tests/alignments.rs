//! Placements and solids along alignments, and on grids.

use super::meshing::FAR;
use super::model::*;
use super::{assert_bounds, assert_close};
use crate::ShapeStatus;
use crate::math::Vector;

const LINE: &str = "[IFCLINE([IFCCARTESIANPOINT((0.,0.))],[IFCVECTOR([IFCDIRECTION((1.,0.))],1.)])]";

fn segment(start: &[f64], heading: &[f64], [from, length]: [f64; 2], parent: &str) -> String {
    let placement = format!("[IFCAXIS2PLACEMENT2D({},{})]", point(start), direction(heading));
    format!(
        "[IFCCURVESEGMENT(.CONTINUOUS.,{placement},IFCLENGTHMEASURE({}),IFCLENGTHMEASURE({}),{parent})]",
        mm(from),
        mm(length)
    )
}

fn composite(segments: &str) -> String {
    format!("[IFCCOMPOSITECURVE(({segments}),.F.)]")
}

/// A straight line north from `start`, 400 m long in plan, that climbs from 10 m by three in four.
fn alignment(model: &mut Model, start: [f64; 2]) -> u64 {
    let plan = composite(&segment(&start, &[0.0, 1.0], [0.0, 400.0], LINE));
    model.add(&format!("IFCGRADIENTCURVE(({}),.F.,{plan},$)", segment(&[0.0, 10.0], &[4.0, 3.0], [0.0, 500.0], LINE)))
}

/// Two metres to the left of the curve, that many metres along it.
fn station(curve: u64, metres: u32) -> String {
    station_with_axes(curve, metres, "$,$")
}

fn station_with_axes(curve: u64, metres: u32, axes: &str) -> String {
    let point = format!("[IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE({metres}000.),2000.,$,$,#{curve})]");
    format!("[IFCAXIS2PLACEMENTLINEAR({point},{axes})]")
}

/// A product whose Body is a line of 5 m along its own X.
fn pointer(model: &mut Model, placement: &str) -> u64 {
    let line = body(&polyline(&[[0.0, 0.0], [5.0, 0.0]]));
    model.add(&format!("IFCMEMBER('g',$,$,$,$,{placement},[IFCPRODUCTDEFINITIONSHAPE($,$,({line}))],$,$)"))
}

#[track_caller]
fn assert_points(model: &Model, pointer: u64, from: [f64; 3], to: [f64; 3]) {
    let (from, to) = (Vector::from(from), Vector::from(to));
    assert_bounds(model.scene().shape(pointer).unwrap(), from.min(to).into(), from.max(to).into());
}

#[test]
fn a_linear_placement_follows_its_alignment_by_distance_in_plan() {
    let mut model = Model::new();
    let placement = format!("[IFCLINEARPLACEMENT($,{},$)]", station(alignment(&mut model, [100.0, 0.0]), 40));
    let sign = pointer(&mut model, &placement);
    assert_eq!(model.literals(sign), ["LINESTRING Z (98 40 40,98 44 43)"]);
}

#[test]
fn a_clothoid_has_the_points_of_fresnels_integrals() {
    let mut model = Model::new();
    // With A²π = 100² m², the point at 100 m is 100 (C(1), S(1)), and the curve has made a quarter turn.
    let clothoid = format!("[IFCCLOTHOID(#2,{})]", mm(100.0 / std::f64::consts::PI.sqrt()));
    let curve =
        model.add(&format!("IFCCOMPOSITECURVE(({}),.F.)", segment(&[0.0, 0.0], &[1.0, 0.0], [0.0, 120.0], &clothoid)));
    let sign = pointer(&mut model, &format!("[IFCLINEARPLACEMENT($,{},$)]", station(curve, 100)));
    assert_points(&model, sign, [75.989_340, 43.825_915, 0.0], [75.989_340, 48.825_915, 0.0]);
}

#[test]
fn cant_raises_and_banks_what_stands_on_the_track() {
    let mut model = Model::new();
    let plan = composite(&segment(&[0.0, 0.0], &[1.0, 0.0], [0.0, 100.0], LINE));
    let level = format!("[IFCGRADIENTCURVE(({}),.F.,{plan},$)]", segment(&[0.0, 7.0], &[1.0, 0.0], [0.0, 100.0], LINE));
    let lean = 0.2_f64;
    let end = format!(
        "[IFCAXIS2PLACEMENT3D({},{},$)]",
        point(&[100.0, 0.08, 0.0]),
        direction(&[0.0, lean.sin(), lean.cos()])
    );
    let law = "[IFCCOSINESPIRAL(#2,-2500000.,2500000.)]";
    let ramp = format!("[IFCCURVESEGMENT(.CONTINUOUS.,#2,IFCLENGTHMEASURE(0.),IFCLENGTHMEASURE(100000.),{law})]");
    let curve = model.add(&format!("IFCSEGMENTEDREFERENCECURVE(({ramp}),.F.,{level},{end})"));
    let sign = pointer(&mut model, &format!("[IFCLINEARPLACEMENT($,{},$)]", station(curve, 25)));
    let share = (1.0 - std::f64::consts::FRAC_PI_4.cos()) / 2.0;
    let (y, z) = (2.0 * (lean * share).cos(), 7.0 + 0.08 * share - 2.0 * (lean * share).sin());
    assert_points(&model, sign, [25.0, y, z], [30.0, y, z]);
}

#[test]
fn axes_on_a_linear_placement_are_the_worlds_with_a_mark() {
    let mut model = Model::new();
    let axes = station_with_axes(alignment(&mut model, [0.0, 0.0]), 40, &format!("#8,{}", direction(&[1.0, 0.0, 0.0])));
    let sign = pointer(&mut model, &format!("[IFCLINEARPLACEMENT($,{axes},$)]"));
    assert_points(&model, sign, [-2.0, 40.0, 40.0], [3.0, 40.0, 40.0]);
    assert!(doubts(&model.scene(), sign, "read as the world's"));
}

#[test]
fn a_stated_position_is_used_and_is_marked_only_if_it_differs() {
    for (height, is_marked) in [(40.0, false), (40.45, true)] {
        let mut model = Model::new();
        let axes = station_with_axes(alignment(&mut model, [0.0, 0.0]), 40, "#8,$");
        let sign = pointer(&mut model, &format!("[IFCLINEARPLACEMENT($,{axes},{})]", position([-2.0, 40.0, height])));
        assert_points(&model, sign, [-2.0, 40.0, height], [3.0, 40.0, height]);
        assert_eq!(doubts(&model.scene(), sign, "450 mm from the place"), is_marked);
    }
}

#[test]
fn a_place_beyond_the_end_is_marked() {
    let mut model = Model::new();
    let placement = format!("[IFCLINEARPLACEMENT($,{},$)]", station(alignment(&mut model, [0.0, 0.0]), 403));
    let sign = pointer(&mut model, &placement);
    assert!(doubts(&model.scene(), sign, "3000 mm beyond an end"));
}

#[test]
fn a_rail_in_map_coordinates_keeps_its_millimetres_and_has_its_x_to_the_left() {
    let mut model = Model::new();
    let [x, y, _] = FAR;
    let curve = alignment(&mut model, [x, y]);
    let profile = outline(&[[0.0, 0.0], [0.1, 0.0], [0.1, 0.2], [0.0, 0.2]]);
    let stations = [40, 60, 80].map(|metres| station(curve, metres)).join(",");
    let item = format!("[IFCSECTIONEDSOLIDHORIZONTAL(#{curve},({profile},{profile},{profile}),({stations}))]");
    let rail = model.product("IFCRAIL", [0.0; 3], &[body(&item)]);
    let scene = model.scene();
    assert_eq!(scene.warnings(), []);
    assert_bounds(scene.shape(rail).unwrap(), [x - 2.1, y + 39.88, 40.0], [x - 2.0, y + 80.0, 70.16]);
    assert_close(scene.shape(rail).unwrap().volume().unwrap(), 1.0, 1e-6);
}

#[test]
fn a_profile_is_swept_upright_along_part_of_an_alignment() {
    let mut model = Model::new();
    let [x, y, _] = FAR;
    let curve = alignment(&mut model, [x, y]);
    let profile = outline(&[[0.0, 0.0], [0.2, 0.0], [0.2, 0.1], [0.0, 0.1]]);
    let ends = "IFCLENGTHMEASURE(40000.),IFCLENGTHMEASURE(80000.)";
    let item = format!("[IFCFIXEDREFERENCESWEPTAREASOLID({profile},#2,#{curve},{ends},#8)]");
    let kerb = model.product("IFCKERB", [0.0; 3], &[body(&item)]);
    let scene = model.scene();
    assert_eq!(scene.warnings(), []);
    assert_bounds(scene.shape(kerb).unwrap(), [x, y + 39.88, 40.0], [x + 0.1, y + 80.0, 70.16]);
}

#[test]
fn a_road_surface_has_the_widths_and_slopes_of_its_cross_sections() {
    let mut model = Model::new();
    let curve =
        model.add(&format!("IFCCOMPOSITECURVE(({}),.F.)", segment(&[0.0, 0.0], &[1.0, 0.0], [0.0, 90.0], LINE)));
    let slope = 0.025_f64.atan();
    let section = |width: u32| format!("[IFCOPENCROSSPROFILEDEF(.CURVE.,$,.T.,({width}000.,1000.),({slope},0.),$,$)]");
    let item = format!(
        "[IFCSECTIONEDSURFACE(#{curve},({},{}),({},{}))]",
        station(curve, 10),
        station(curve, 30),
        section(2),
        section(4)
    );
    let road = model.product("IFCPAVEMENT", [0.0; 3], &[body(&item)]);
    let scene = model.scene();
    assert_eq!(scene.status(road), ShapeStatus::Exact);
    assert_bounds(scene.shape(road).unwrap(), [10.0, 2.0, 0.0], [30.0, 7.0, 0.1]);
}

#[test]
fn an_alignment_of_ifc4x1_has_its_arcs_and_its_heights_by_station() {
    let mut model = Model::of_schema("IFC4X1");
    let arc = format!("[IFCCIRCULARARCSEGMENT2D({},0.,400000.,200000.,.F.)]", point(&[0.0, 0.0]));
    let plan = format!("[IFCALIGNMENT2DHORIZONTAL(-50000.,([IFCALIGNMENT2DHORIZONTALSEGMENT($,$,$,{arc})]))]");
    let crest = "[IFCALIGNMENT2DVERSEGPARABOLICARC($,$,$,-50000.,400000.,9000.,0.04,2000000.,.T.)]";
    let curve = format!("[IFCALIGNMENTCURVE({plan},[IFCALIGNMENT2DVERTICAL(({crest}))],$)]");
    let sign =
        pointer(&mut model, &format!("[IFCLINEARPLACEMENT({curve},[IFCDISTANCEEXPRESSION(100000.,$,$,$,.T.)],$,$)]"));
    let (sin, cos) = 0.5_f64.sin_cos();
    let at = Vector::new(200.0 * sin, 200.0 * (cos - 1.0), 9.0 + 4.0 - 2.5);
    assert_points(&model, sign, at.into(), (at + Vector::new(cos, -sin, 0.0) * 5.0).into());
}

#[test]
fn a_grid_placement_is_where_its_offset_axes_cross_even_beyond_their_ends() {
    let mut model = Model::of_schema("IFC4");
    let axis = |model: &mut Model, ends: &[[f64; 2]]| model.add(&format!("IFCGRIDAXIS($,{},.T.)", polyline(ends)));
    let (north, east) = (axis(&mut model, &[[4.0, 0.0], [4.0, 1.0]]), axis(&mut model, &[[0.0, 9.0], [1.0, 9.0]]));
    model.add(&format!(
        "IFCGRID('g',$,$,$,$,[IFCLOCALPLACEMENT($,{})],$,(#{north}),(#{east}),$,$)",
        position([100.0, 0.0, 3.0])
    ));
    let sign = pointer(
        &mut model,
        &format!("[IFCGRIDPLACEMENT([IFCVIRTUALGRIDINTERSECTION((#{north},#{east}),(500.,200.,100.))],$)]"),
    );
    assert_points(&model, sign, [103.5, 9.2, 3.1], [103.5, 14.2, 3.1]);
}
