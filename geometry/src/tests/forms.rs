//! Curved solids and surfaces against their equations, turned and in map coordinates.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::DVec2;

use super::model::*;
use super::{assert_bounds, assert_close};
use crate::math::{Facet, Vector};
use crate::{Shape, ShapeStatus, TOLERANCE};

/// `distance` is that of a point from the true surface, in the item's frame. Without a volume it is an open surface.
#[track_caller]
fn check(item: &str, volume: Option<f64>, distance: impl Fn(Vector) -> f64) -> usize {
    let mut model = Model::new();
    let (product, to_world) = model.turned_product(item);
    let scene = model.scene();
    assert_eq!(scene.status(product), ShapeStatus::Exact);
    let shape = scene.shape(product).unwrap();
    assert_eq!(shape.is_closed(), volume.is_some());
    if let Some(volume) = volume {
        assert_close(shape.volume().unwrap(), volume, 0.01 * volume);
    }
    for corners in shape.triangles() {
        let facet = Facet(corners.map(|corner| to_world.inverse().transform_point3(corner.into())));
        let middles = facet.edges().map(|[from, to]| from.midpoint(to));
        for point in facet.0.into_iter().chain(middles).chain([facet.centre()]) {
            assert!(distance(point).abs() <= TOLERANCE, "{point} is {} off", distance(point));
        }
    }
    shape.triangles().count()
}

/// From an upright cylinder that stands on the XY plane.
fn from_cylinder(radius: f64, height: f64) -> impl Fn(Vector) -> f64 {
    move |point| (point.truncate().length() - radius).max(-point.z).max(point.z - height)
}

fn from_torus(major: f64, minor: f64) -> impl Fn(Vector) -> f64 {
    move |point| DVec2::new(point.truncate().length() - major, point.z).length() - minor
}

fn exact_shape(item: &str, check: impl FnOnce(&Shape)) {
    let mut model = Model::new();
    let product = model.product("IFCMEMBER", [0.0; 3], &[body(item)]);
    let scene = model.scene();
    assert_eq!(scene.status(product), ShapeStatus::Exact);
    check(scene.shape(product).unwrap());
}

fn circle_at(height: f64, radius: f64) -> String {
    format!("[IFCCIRCLE({},{})]", position([0.0, 0.0, height]), mm(radius))
}

/// A closed edge that starts at an angle on a level circle.
fn rim(model: &mut Model, height: f64, radius: f64, angle: f64) -> u64 {
    let vertex =
        model.add(&format!("IFCVERTEXPOINT({})", point(&[radius * angle.cos(), radius * angle.sin(), height])));
    model.add(&format!("IFCEDGECURVE(#{vertex},#{vertex},{},.T.)", circle_at(height, radius)))
}

fn face(surface: &str, sense: &str, rims: &[(u64, &str)]) -> String {
    let bound = |(rim, way): &(u64, &str)| {
        format!("[IFCFACEBOUND([IFCEDGELOOP(([IFCORIENTEDEDGE(*,*,#{rim},.{way}.)]))],.T.)]")
    };
    format!("[IFCADVANCEDFACE(({}),{surface},.{sense}.)]", rims.iter().map(bound).collect::<Vec<_>>().join(","))
}

fn level(height: f64) -> String {
    format!("[IFCPLANE({})]", position([0.0, 0.0, height]))
}

#[test]
fn a_circle_keeps_the_tolerance_at_any_radius_with_few_sides_where_it_is_small() {
    for (radius, most_sides) in [(0.0075, 20), (0.05, 36), (5.0, 224), (100.0, 1000)] {
        let volume = PI * radius * radius * 40.0 * if radius < 0.02 { 0.985 } else { 1.0 };
        let triangles = check(&extruded(&circle(radius), [0.0; 3], 40.0), Some(volume), from_cylinder(radius, 40.0));
        assert!(triangles < 4 * most_sides, "{triangles}");
    }
}

#[test]
fn a_straight_pipe_has_no_triangles_along_its_length() {
    let pipe = |length: f64| {
        let path = format!("[IFCPOLYLINE(({},{}))]", point(&[0.0; 3]), point(&[0.0, 0.0, length]));
        check(
            &format!("[IFCSWEPTDISKSOLID({path},50.,$,$,$)]"),
            Some(PI * 0.0025 * length),
            from_cylinder(0.05, length),
        )
    };
    assert_eq!(pipe(0.2), pipe(200.0));
}

#[test]
fn a_thin_wall_is_equally_thick_all_round() {
    for radius in [0.163, 0.2, 0.41, 2.3] {
        let profile = format!("[IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,$,$,{},0.4)]", mm(radius));
        let volume = PI * (radius * radius - (radius - 0.0004_f64).powi(2));
        check(&extruded(&profile, [0.0; 3], 1.0), Some(volume), from_cylinder(radius, 1.0));
    }
}

#[test]
fn a_ring_is_the_same_however_it_is_stated() {
    let (major, minor) = (1.5, 0.2);
    let section = format!("[IFCCIRCLEPROFILEDEF(.AREA.,$,[IFCAXIS2PLACEMENT2D({},$)],200.)]", point(&[major, 0.0]));
    let standing =
        format!("[IFCAXIS2PLACEMENT3D(#1,{},{})]", direction(&[0.0, -1.0, 0.0]), direction(&[1.0, 0.0, 0.0]));
    let axis = format!("[IFCAXIS1PLACEMENT(#1,{})]", direction(&[0.0, 1.0, 0.0]));
    let path = circle_at(0.0, major);
    for item in [
        format!("[IFCREVOLVEDAREASOLID({section},{standing},{axis},6.2832)]"),
        format!("[IFCSWEPTDISKSOLID({path},200.,$,$,$)]"),
        format!("[IFCFIXEDREFERENCESWEPTAREASOLID({},$,{path},$,$,#8)]", circle(minor)),
        format!("[IFCSWEPTDISKSOLID([IFCOFFSETCURVE3D({},500.,.F.,#8)],200.,$,$,$)]", circle_at(0.0, 2.0)),
        format!("[IFCSURFACEOFREVOLUTION({section},{standing},{axis})]"),
        "[IFCTOROIDALSURFACE(#2,1500.,200.)]".to_owned(),
    ] {
        check(&item, Some(PI * minor * minor * TAU * major), from_torus(major, minor));
    }
}

#[test]
fn a_ball_is_the_same_however_it_is_stated() {
    let pole = format!("[IFCFACEBOUND([IFCVERTEXLOOP([IFCVERTEXPOINT({})])],.T.)]", point(&[0.0, 0.0, 2.0]));
    let brep = format!(
        "[IFCADVANCEDBREP([IFCCLOSEDSHELL(([IFCADVANCEDFACE(({pole}),[IFCSPHERICALSURFACE(#2,2000.)],.T.)]))])]"
    );
    for item in ["[IFCSPHERE(#2,2000.)]", "[IFCSPHERICALSURFACE(#2,2000.)]", &brep] {
        check(item, Some(4.0 / 3.0 * PI * 8.0), |point| point.length() - 2.0);
    }
}

#[test]
fn a_ball_with_a_cap_cut_off_keeps_the_side_that_its_loop_says() {
    let (radius, height) = (1.0_f64, 0.8_f64);
    let cap = PI * (radius - height).powi(2) * (2.0 * radius + height) / 3.0;
    // The sphere's own poles are on the cut's axis, beside the cut, and within it.
    for axis in [[0.0, 0.0, 1.0], [1.0, 0.2, 0.0], [0.3, 0.1, -1.0]] {
        for (is_cap, volume) in [(true, cap), (false, 4.0 / 3.0 * PI - cap)] {
            let mut model = Model::new();
            let edge = rim(&mut model, height, (radius * radius - height * height).sqrt(), 0.7);
            let sphere = format!("[IFCSPHERICALSURFACE([IFCAXIS2PLACEMENT3D(#1,{},$)],1000.)]", direction(&axis));
            let [round, flat] = if is_cap { ["T", "F"] } else { ["F", "T"] };
            let faces = [face(&sphere, "T", &[(edge, round)]), face(&level(height), flat, &[(edge, flat)])].join(",");
            let product =
                model.product("IFCTANK", [0.0; 3], &[body(&format!("[IFCADVANCEDBREP([IFCCLOSEDSHELL(({faces}))])]"))]);
            let scene = model.scene();
            assert_eq!(scene.warnings(), [], "{axis:?}");
            assert_close(scene.shape(product).unwrap().volume().unwrap(), volume, 0.01 * volume);
        }
    }
}

#[test]
fn a_band_of_a_torus_is_the_one_on_the_left_of_its_loops() {
    for (is_upper, [low, high]) in [(true, [0.0, 0.2]), (false, [-0.2, 0.0])] {
        let mut model = Model::new();
        let (outer, inner) = (rim(&mut model, 0.0, 1.2, 0.3), rim(&mut model, 0.0, 0.8, 2.0));
        let [along, against] = if is_upper { ["T", "F"] } else { ["F", "T"] };
        let round = face("[IFCTOROIDALSURFACE(#2,1000.,200.)]", "T", &[(outer, along), (inner, against)]);
        let flat = face(&level(0.0), against, &[(outer, against), (inner, along)]);
        let product = model.product(
            "IFCTANK",
            [0.0; 3],
            &[body(&format!("[IFCADVANCEDBREP([IFCCLOSEDSHELL(({round},{flat}))])]"))],
        );
        let scene = model.scene();
        assert_eq!(scene.warnings(), []);
        let shape = scene.shape(product).unwrap();
        assert_close(shape.volume().unwrap(), PI * 0.04 * PI, 0.003);
        assert_close(shape.bounds().min[2], low, TOLERANCE);
        assert_close(shape.bounds().max[2], high, TOLERANCE);
    }
}

#[test]
fn part_of_a_surface_is_given_by_parameters_or_by_curves_on_it() {
    let cylinder = "[IFCCYLINDRICALSURFACE(#2,3000.)]";
    let corners = ["(0.5,0.)", "(2.5,0.)", "(2.5,2000.)", "(0.5,2000.)", "(0.5,0.)"]
        .map(|at| format!("[IFCCARTESIANPOINT({at})]"));
    let around = format!("[IFCPCURVE({cylinder},[IFCPOLYLINE(({}))])]", corners.join(","));
    let boundary = format!("[IFCOUTERBOUNDARYCURVE(([IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,{around})]),.F.)]");
    for item in [
        format!("[IFCRECTANGULARTRIMMEDSURFACE({cylinder},0.5,0.,2.5,2000.,.T.,.T.)]"),
        format!("[IFCRECTANGULARTRIMMEDSURFACE({cylinder},5.5,0.,{},2000.,.T.,.T.)]", 7.5 - TAU),
        format!("[IFCCURVEBOUNDEDSURFACE({cylinder},({boundary}),.F.)]"),
    ] {
        check(&item, None, |point| point.truncate().length() - 3.0);
        exact_shape(&item, |shape| assert_close(shape.surface_area(), 12.0, 0.01));
    }
}

#[test]
fn a_saddle_is_divided_though_its_lines_are_straight() {
    let row = |x: f64| format!("({},{})", point(&[x, -2.0, -x]), point(&[x, 2.0, x]));
    let net = format!("({},{})", row(-2.0), row(2.0));
    let patch = format!(
        "[IFCBSPLINESURFACEWITHKNOTS(1,1,{net},.UNSPECIFIED.,.F.,.F.,.F.,(2,2),(2,2),(0.,1.),(0.,1.),.UNSPECIFIED.)]"
    );
    check(&patch, None, |at| (at.z - at.x * at.y / 2.0) / (1.0 + at.truncate().length_squared() / 4.0).sqrt());
}

#[test]
fn a_scale_does_not_magnify_the_chord_error() {
    let map = format!("[IFCREPRESENTATIONMAP(#2,{})]", body(&extruded(&circle(0.004), [0.0; 3], 0.0001)));
    let item = format!("[IFCMAPPEDITEM({map},[IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#1,1000.,$)])]");
    check(&item, Some(PI * 16.0 * 0.1), from_cylinder(4.0, 0.1));
}

#[test]
fn a_spine_carries_its_sections_round_its_bends() {
    let arc = format!(
        "[IFCTRIMMEDCURVE({},(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE({FRAC_PI_2})),.T.,.PARAMETER.)]",
        circle_at(0.0, 3.0)
    );
    let spine = format!("[IFCCOMPOSITECURVE(([IFCCOMPOSITECURVESEGMENT(.DISCONTINUOUS.,.T.,{arc})]),.F.)]");
    let at =
        |place: [f64; 3], ahead: [f64; 3]| format!("[IFCAXIS2PLACEMENT3D({},{},#8)]", point(&place), direction(&ahead));
    let positions = [at([3.0, 0.0, 0.0], [0.0, 1.0, 0.0]), at([0.0, 3.0, 0.0], [-1.0, 0.0, 0.0])].join(",");
    let item = format!("[IFCSECTIONEDSPINE({spine},({0},{0}),({positions}))]", circle(0.3));
    check(&item, Some(PI * 0.09 * 1.5 * PI), |point| from_torus(3.0, 0.3)(point).max(-point.x).max(-point.y));
}

#[test]
fn sloped_flanges_keep_their_mean_thickness() {
    let beam = "[IFCISHAPEPROFILEDEF(.AREA.,$,$,200.,400.,10.,20.,$,$,0.14)]";
    exact_shape(&extruded(beam, [0.0; 3], 1.0), |shape| {
        assert_close(shape.volume().unwrap(), 0.4 * 0.01 + 2.0 * 0.19 * 0.02, 1e-9);
        let tip =
            shape.triangles().flatten().filter(|at| at[0] > 0.099 && at[1] > 0.0).map(|at| at[1]).fold(1.0, f64::min);
        assert_close(tip, 0.18 + 0.0475 * 0.14_f64.tan(), 1e-9);
    });
}

#[test]
fn a_closed_centre_line_is_a_tube_with_mitred_corners() {
    let middle = polyline(&[[0.0, 0.0], [0.0, 1.0], [3.0, 1.0], [3.0, 0.0], [0.0, 0.0]]);
    exact_shape(&extruded(&format!("[IFCCENTERLINEPROFILEDEF(.AREA.,$,{middle},100.)]"), [0.0; 3], 2.0), |shape| {
        assert_close(shape.volume().unwrap(), 8.0 * 0.1 * 2.0, 1e-9);
        assert_bounds(shape, [-0.05, -0.05, 0.0], [3.05, 1.05, 2.0]);
    });
}

#[test]
fn a_projection_is_added_before_the_openings_are_cut() {
    let mut model = Model::new();
    let wall = model.block("IFCWALL", [0.0; 3], [4.0, 0.2, 3.0]);
    let pilaster = model.block("IFCPROJECTIONELEMENT", [1.0, 0.1, 0.0], [0.5, 0.4, 3.0]);
    let chase = model.block("IFCOPENINGELEMENT", [-1.0, -1.0, 1.0], [9.0, 9.0, 1.0]);
    model.add(&format!("IFCRELPROJECTSELEMENT('g',$,$,$,#{wall},#{pilaster})"));
    model.void(wall, chase);
    assert_close(model.scene().shape(wall).unwrap().volume().unwrap(), 2.0 * (0.8 + 0.15), 1e-6);
}
