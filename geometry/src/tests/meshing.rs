//! From IFC items to solids and literals.

use std::f64::consts::TAU;

use super::model::*;
use super::solids::{block, cube, shifted};
use super::{assert_bounds, assert_close};
use crate::mesh::Mesh;
use crate::{Relation, Scene, Shape, TOLERANCE, relate};

pub(super) const FAR: [f64; 3] = [500_000.123, 5_400_000.456, 7.0];

pub(super) fn shell(class: &str, mesh: &Mesh) -> String {
    let face = |facet: &[u32; 3]| {
        let corners = facet.map(|corner| point(&mesh.vertices[corner as usize])).join(",");
        format!("[IFCFACE(([IFCFACEOUTERBOUND([IFCPOLYLOOP(({corners}))],.T.)]))]")
    };
    format!("[{class}(({}))]", mesh.facets.iter().map(face).collect::<Vec<_>>().join(","))
}

#[test]
fn openings_are_cut_from_the_solid_but_not_from_the_literal() {
    let mut model = Model::new();
    let wall = model.block("IFCWALL", FAR, [4.0, 0.3, 3.0]);
    let opening = model.block("IFCOPENINGELEMENT", [FAR[0] + 1.0, FAR[1], 8.0], [1.0, 0.3, 1.0]);
    model.void(wall, opening);
    let scene = model.scene();
    assert_eq!(scene.warnings(), []);
    assert_close(scene.shape(wall).unwrap().volume().unwrap(), 3.3, 1e-6);
    assert_eq!(relate(scene.shape(wall).unwrap(), scene.shape(opening).unwrap(), TOLERANCE), Relation::Touches);
    assert_close(Shape::from_wkt(&model.literals(wall)[0]).unwrap().volume().unwrap(), 3.6, 1e-6);
}

#[test]
fn an_opening_is_cut_from_a_surface_too() {
    let mut model = Model::new();
    let mut sheet = block([0.0; 3], [4.0, 4.0, 1.0]);
    sheet.facets = sheet.facets[8..10].to_vec();
    let item = format!("[IFCSHELLBASEDSURFACEMODEL(({}))]", shell("IFCOPENSHELL", &sheet));
    let roof = model.product("IFCROOF", FAR, &[representation("Body", "SurfaceModel", &item)]);
    let opening = model.block("IFCOPENINGELEMENT", [FAR[0] + 1.0, FAR[1] + 1.0, 6.0], [1.0, 1.0, 2.0]);
    model.void(roof, opening);
    let scene = model.scene();
    assert!(warns(&scene, roof, "is a surface"));
    assert_close(scene.shape(roof).unwrap().surface_area(), 15.0, 1e-3);
}

#[test]
fn a_product_that_its_opening_swallows_is_named() {
    let mut model = Model::new();
    let (wall, opening) =
        (model.block("IFCWALL", [0.0; 3], [1.0; 3]), model.block("IFCOPENINGELEMENT", [0.0; 3], [1.0; 3]));
    model.void(wall, opening);
    let scene = model.scene();
    assert!(scene.shape(wall).is_none() && warns(&scene, wall, "remove all"));
}

#[test]
fn map_coordinates_inside_an_item_keep_their_millimetres() {
    let [x, y, z] = FAR;
    let brep = format!("[IFCFACETEDBREP({})]", shell("IFCCLOSEDSHELL", &shifted(&cube(0.0, 1.0), FAR)));
    let far_outline = outline(&[[x, y], [x + 1.0, y], [x + 1.0, y + 1.0], [x, y + 1.0]]);
    let mut model = Model::new();
    let items = [extrusion(FAR, [1.0; 3]), extruded(&far_outline, [0.0, 0.0, z], 1.0), brep];
    let products = items.map(|item| model.product("IFCWALL", [0.0; 3], &[body(&item)]));
    let scene = model.scene();
    assert_eq!(scene.warnings(), []);
    products.iter().for_each(|&product| assert_bounds(scene.shape(product).unwrap(), FAR, FAR.map(|k| k + 1.0)));
}

#[test]
fn a_round_outline_keeps_all_its_corners() {
    let mut model = Model::new();
    let disc = model.product("IFCSLAB", [0.0; 3], &[body(&extruded(&round_outline(128), [0.0; 3], 1.0))]);
    assert_close(model.scene().shape(disc).unwrap().volume().unwrap(), 64.0 * (TAU / 128.0).sin(), 1e-5);
}

#[test]
fn a_swept_pipe_touches_the_round_hole_that_was_made_for_it() {
    let mut model = Model::new();
    let slab = model.block("IFCSLAB", [-3.0, -3.0, 0.0], [6.0, 6.0, 0.3]);
    let hole = model.product("IFCOPENINGELEMENT", [0.0; 3], &[body(&extruded(&circle(1.0), [0.0; 3], 0.3))]);
    model.void(slab, hole);
    let path = format!("[IFCPOLYLINE(({},{}))]", point(&[0.0, 0.0, -2.0]), point(&[0.0, 0.0, 2.0]));
    let mut pipe = |radius| {
        model.product("IFCPIPESEGMENT", [0.0; 3], &[body(&format!("[IFCSWEPTDISKSOLID({path},{radius}.,$,$,$)]"))])
    };
    let pipes = [pipe(997), pipe(1000), pipe(1003)];
    let scene = model.scene();
    let relations = pipes.map(|pipe| relate(scene.shape(pipe).unwrap(), scene.shape(slab).unwrap(), TOLERANCE));
    assert_eq!(relations, [Relation::Disjoint, Relation::Touches, Relation::Overlaps]);
}

#[test]
fn abutting_shells_of_a_surface_model_may_face_opposite_ways() {
    let mut inward = shifted(&cube(0.0, 1.0), [1.0, 0.0, 0.0]);
    inward.facets.iter_mut().for_each(|corners| corners.swap(0, 1));
    let shells = [cube(0.0, 1.0), inward].map(|mesh| shell("IFCCONNECTEDFACESET", &mesh)).join(",");
    let mut model = Model::new();
    let cabinet = model.product("IFCFURNITURE", [0.0; 3], &[body(&format!("[IFCFACEBASEDSURFACEMODEL(({shells}))]"))]);
    assert_close(model.scene().shape(cabinet).unwrap().volume().unwrap(), 2.0, 1e-6);
}

#[test]
fn a_mapped_item_may_be_scaled_and_mirrored() {
    let mut model = Model::new();
    let map = model.add(&format!("IFCREPRESENTATIONMAP(#2,{})", body(&extrusion([0.0; 3], [1.0; 3]))));
    let axes = "[IFCDIRECTION((-1.,0.,0.))],[IFCDIRECTION((0.,1.,0.))]";
    let operator = format!("[IFCCARTESIANTRANSFORMATIONOPERATOR3D({axes},{},2.,#8)]", point(&[5.0, 0.0, 0.0]));
    let chair = model.product("IFCFURNITURE", [0.0, 0.0, 1.0], &[body(&format!("[IFCMAPPEDITEM(#{map},{operator})]"))]);
    let scene = model.scene();
    assert_bounds(scene.shape(chair).unwrap(), [3.0, 0.0, 1.0], [5.0, 2.0, 3.0]);
    assert_close(scene.shape(chair).unwrap().volume().unwrap(), 8.0, 1e-9);
}

#[test]
fn copies_of_a_mapped_shape_are_stored_once() {
    let mut model = Model::new();
    let map = model.add(&format!("IFCREPRESENTATIONMAP(#2,{})", body(&extruded(&circle(0.5), [0.0; 3], 1.0))));
    let item = body(&format!("[IFCMAPPEDITEM(#{map},[IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#1,$,$)])]"));
    let copies: Vec<_> =
        (0..50).map(|z| model.product("IFCCOLUMN", [0.0, 0.0, z.into()], std::slice::from_ref(&item))).collect();
    let mut bytes = Vec::new();
    model.scene().save(&mut bytes).unwrap();
    assert!(bytes.len() < 50 * 300, "{}", bytes.len());
    let scene = Scene::load(&bytes).unwrap();
    let [last, below] = [49, 48].map(|index| scene.shape(copies[index]).unwrap());
    assert_bounds(last, [-0.5, -0.5, 49.0], [0.5, 0.5, 50.0]);
    assert!(last.triangles().flatten().all(|corner| corner[2] >= 49.0));
    assert_eq!(relate(last, below, TOLERANCE), Relation::Touches);
}

#[test]
fn primitives_and_old_composite_curves_have_solids() {
    let square = polyline(&[[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0], [0.0, 0.0]]);
    let curve = format!("[IFC2DCOMPOSITECURVE(([IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,{square})]),.F.)]");
    let cases = [
        ("[IFCCSGSOLID([IFCRIGHTCIRCULARCYLINDER(#2,3000.,1000.)])]".to_owned(), 1.5 * TAU),
        ("[IFCRIGHTCIRCULARCONE(#2,3000.,1000.)]".to_owned(), 0.5 * TAU),
        ("[IFCRECTANGULARPYRAMID(#2,1000.,2000.,3000.)]".to_owned(), 2.0),
        (extruded(&format!("[IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{curve})]"), [0.0; 3], 3.0), 12.0),
    ];
    let mut model = Model::of_schema("IFC2X3");
    let products = cases.map(|(item, volume)| (model.product("IFCCOLUMN", [0.0; 3], &[body(&item)]), volume));
    let scene = model.scene();
    assert_eq!(scene.warnings(), []);
    for (product, volume) in products {
        assert_close(scene.shape(product).unwrap().volume().unwrap(), volume, 0.01 * volume);
    }
}

#[test]
fn a_composite_outline_closes_whichever_way_its_segments_run() {
    let corners = [[0.0, 0.0], [3.0, 0.0], [3.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]];
    let mut model = Model::new();
    let slab = |turned: usize| {
        let segment = |side: usize| {
            let (from, to) = (corners[side], corners[(side + 1) % 6]);
            let line = polyline(&if turned >> side & 1 == 1 { [to, from] } else { [from, to] });
            format!("[IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,{line})]")
        };
        let curve = format!("[IFCCOMPOSITECURVE(({}),.F.)]", (0..6).map(segment).collect::<Vec<_>>().join(","));
        let profile = format!("[IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{curve})]");
        model.product("IFCSLAB", [0.0; 3], &[body(&extruded(&profile, [0.0; 3], 1.0))])
    };
    let slabs: Vec<_> = (0..64).map(slab).collect();
    let scene = model.scene();
    slabs.into_iter().for_each(|slab| assert_close(scene.shape(slab).unwrap().volume().unwrap(), 4.0, 1e-9));
}

#[test]
fn arcs_that_only_make_sense_in_degrees_are_read_so() {
    for (half_turn, is_guessed) in [(180.0, true), (TAU / 2.0, false)] {
        let arc = |from: f64| {
            let circle = format!("[IFCCIRCLE([IFCAXIS2PLACEMENT2D({},$)],1000.)]", point(&[0.0, 0.0]));
            let [from, to] = [from, from + half_turn].map(|angle| format!("(IFCPARAMETERVALUE({angle:.12}))"));
            format!(
                "[IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,[IFCTRIMMEDCURVE({circle},{from},{to},.T.,.PARAMETER.)])]"
            )
        };
        let curve = format!("[IFCCOMPOSITECURVE(({},{}),.F.)]", arc(half_turn), arc(2.0 * half_turn));
        let profile = format!("[IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{curve})]");
        let mut model = Model::new();
        // One stray arc in the other unit is outvoted.
        let stray = if is_guessed { 1 } else { 360 };
        let trims = format!("(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE({stray}.))");
        model.add(&format!("IFCTRIMMEDCURVE([IFCCIRCLE(#2,1.)],{trims},.T.,.PARAMETER.)"));
        let disc = model.product("IFCSLAB", [0.0; 3], &[body(&extruded(&profile, [0.0; 3], 1.0))]);
        let scene = model.scene();
        assert_close(scene.shape(disc).unwrap().volume().unwrap(), TAU / 2.0, 0.05);
        assert_eq!(warns(&scene, disc, "read as degrees"), is_guessed);
    }
}

#[test]
fn a_bad_item_is_named_and_the_rest_of_the_body_stays() {
    let mut model = Model::new();
    let next = model.add("IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#1,$,$)") + 3;
    let inner = body(&format!("#{next}"));
    let cyclic = model.add(&format!("IFCMAPPEDITEM([IFCREPRESENTATIONMAP(#2,{inner})],#{})", next - 3));
    let wall =
        model.product("IFCWALL", [0.0; 3], &[body(&format!("#{cyclic},#9999,{}", extrusion([0.0; 3], [1.0; 3])))]);
    let scene = model.scene();
    assert!(
        warns(&scene, wall, "holds itself") && warns(&scene, wall, "Items could not be read"),
        "{:?}",
        scene.warnings()
    );
    assert_bounds(scene.shape(wall).unwrap(), [0.0; 3], [1.0; 3]);
}

#[test]
fn each_representation_has_a_literal_and_only_the_body_is_the_solid() {
    let footprints = [polyline(&[[0.0, 0.0], [4.0, 0.0]]), polyline(&[[0.0, 0.3], [4.0, 0.3]])].join(",");
    let representations = [
        representation("Axis", "Curve2D", &polyline(&[[0.0, 0.0], [4.0, 0.0]])),
        representation("FootPrint", "GeometricCurveSet", &format!("[IFCGEOMETRICCURVESET(({footprints}))]")),
        representation("Box", "BoundingBox", "[IFCBOUNDINGBOX(#1,5000.,5000.,5000.)]"),
        representation("Clearance", "SweptSolid", &extrusion([0.0; 3], [9.0; 3])),
        body(&extrusion([0.0; 3], [4.0, 0.3, 3.0])),
    ];
    let mut model = Model::new();
    let wall = model.product("IFCWALL", [10.0, 0.0, 3.0], &representations);
    let literals = model.literals(wall);
    assert_eq!(
        literals[..2],
        ["LINESTRING Z (10 0 3,14 0 3)", "MULTILINESTRING Z ((10 0 3,14 0 3),(10 0.3 3,14 0.3 3))"]
    );
    let volumes: Vec<_> =
        literals[2..].iter().map(|text| Shape::from_wkt(text).unwrap().volume().unwrap().round()).collect();
    assert_eq!(volumes, [125.0, 729.0, 4.0]);
    assert_bounds(model.scene().shape(wall).unwrap(), [10.0, 0.0, 3.0], [14.0, 0.3, 6.0]);
}
