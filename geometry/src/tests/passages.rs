//! Girths, the ways of pieces through their hosts, what lies outside a shape, and grids.

use super::assert_close;
use super::model::{Model, point, polyline, position};
use super::solids::*;
use crate::math::{Transform, Vector};
use crate::mesh::Mesh;
use crate::mesh::repair::Soup;
use crate::{Pair, Placing, Scene};

fn each_pose(test: impl Fn(&dyn Fn(&Mesh) -> crate::Shape)) {
    for motion in [Transform::IDENTITY, far_and_turned()] {
        test(&|mesh| shape(&moved(mesh, motion)));
    }
}

/// A flat reducer between two ducts: 450 by 470 mm at one end, 300 by 320 at the other, and 120 mm long.
fn reducer() -> Mesh {
    let mut mesh = block([-0.225, -0.235, 0.0], [0.225, 0.235, 0.12]);
    for [x, y, _] in mesh.vertices.iter_mut().filter(|[.., z]| *z > 0.0) {
        *x -= 0.075 * x.signum();
        *y -= 0.075 * y.signum();
    }
    mesh
}

#[test]
fn a_girth_is_the_larger_way_across_whether_it_is_solid_hollow_short_or_bent() {
    let tube =
        |radius: f64, length| minus(cylinder(radius, 32, [0.0, length]), cylinder(radius - 0.002, 32, [-1.0, 9.0]));
    let flat_duct = block([0.0; 3], [1.2, 0.15, 4.0]);
    let hairpin = union([
        block([0.0; 3], [3.0, 0.02, 0.03]),
        block([3.0, 0.0, 0.0], [3.02, 0.2, 0.03]),
        block([0.0, 0.18, 0.0], [3.0, 0.2, 0.03]),
    ]);
    let sides = Soup::of(&block([0.0; 3], [0.3, 0.1, 2.0]));
    let open_duct = Soup { triangles: sides.triangles[..8].to_vec(), ..sides }.into_surface();
    let cases = [
        ("a pipe", cylinder(0.055, 32, [0.0, 3.0]), [0.11, 0.11]),
        ("a tube", tube(0.055, 3.0), [0.11, 0.11]),
        ("a short sleeve", tube(0.2, 0.05), [0.4, 0.4]),
        ("a flat duct", flat_duct.clone(), [0.15, 1.2]),
        ("a flat duct of sheet", minus(flat_duct, block([0.001, 0.001, -1.0], [1.199, 0.149, 5.0])), [0.15, 1.2]),
        ("a duct without ends", open_duct, [0.1, 0.3]),
        ("a hairpin", hairpin, [0.02, 0.03]),
        (
            "a wall with a window",
            minus(block([0.0; 3], [7.0, 0.3, 3.0]), block([1.0, -1.0, 1.0], [1.4, 1.0, 1.4])),
            [0.3, 3.0],
        ),
    ];
    each_pose(|placed| {
        for (name, mesh, [thickness, girth]) in &cases {
            let found = [placed(mesh).thickness(), placed(mesh).girth()];
            assert!((found[0] - thickness).abs() < 0.002 && (found[1] - girth).abs() < 0.002, "{name}: {found:?}");
        }
        assert!(placed(&reducer()).girth() > 0.3);
    });
}

#[test]
fn insulation_wraps_its_pipe_and_a_tile_beside_it_does_not() {
    let pipe = cylinder(0.03, 24, [0.0, 2.0]);
    let lagging = minus(cylinder(0.08, 24, [0.0, 2.0]), cylinder(0.03, 24, [-1.0, 3.0]));
    let tile = block([0.03, -0.06, 0.0], [0.05, 0.06, 2.0]);
    each_pose(|placed| {
        let wraps = |a, b| placed(a).wraps(&placed(b));
        assert_eq!([wraps(&lagging, &pipe), wraps(&pipe, &lagging), wraps(&tile, &pipe)], [true, false, false]);
    });
}

#[test]
fn a_piece_has_a_mouth_where_it_enters_and_none_where_it_lies_along_a_face() {
    let slab = block([-2.0, -3.0, 0.0], [5.0, 4.0, 0.3]);
    let tube = |ends| minus(cylinder(0.05, 24, ends), cylinder(0.048, 24, [-2.0, 2.0]));
    let cases = [
        ("through", tube([-1.0, 1.0]), 2, true),
        ("into", tube([0.1, 1.0]), 1, true),
        ("flush with the far face", tube([0.0, 1.0]), 2, true),
        ("half sunk", block([0.0, 0.0, 0.25], [3.0, 0.1, 0.35]), 0, false),
    ];
    each_pose(|placed| {
        for (name, piece, mouths, is_enclosed) in &cases {
            let (piece, slab) = (placed(piece), placed(&slab));
            let passage = Pair::new(&piece, &slab).shared().passage().unwrap();
            assert_eq!((passage.mouths.len(), passage.is_enclosed), (*mouths, *is_enclosed), "{name}");
            if let [entry, exit] = passage.mouths[..] {
                assert_close(entry.distance_across(&exit).unwrap(), 0.3, 1e-3);
            }
        }
    });
}

#[test]
fn a_crossing_is_seen_square_to_the_host() {
    let turn = Transform::from_translation(Vector::new(5e5, 5e6, 20.0)) * Transform::from_rotation_z(0.7);
    let crossing = |piece: Mesh, host: Mesh| {
        let (piece, host) = (shape(&moved(&piece, turn)), shape(&moved(&host, turn)));
        let pair = Pair::new(&piece, &host);
        pair.shared().crossing(1, pair.overlap().unwrap().point).unwrap().map(|metres| (metres * 1000.0).round())
    };
    let wall = || block([-3.0, 0.0, 0.0], [4.0, 0.3, 3.0]);
    assert_eq!(crossing(block([0.0, -1.0, 1.0], [0.1, 2.0, 1.4]), wall()), [100.0, 400.0]);
    assert_eq!(
        crossing(block([0.0, 0.0, -1.0], [0.2, 0.5, 1.0]), block([-3.0, -2.0, 0.0], [4.0, 2.0, 0.2])),
        [500.0, 200.0]
    );
    // At 45 degrees, a 100 mm duct takes 141 mm of each face, and moves along by the wall's thickness.
    let slanting =
        moved(&block([-0.05, -2.0, 1.0], [0.05, 2.0, 1.4]), Transform::from_rotation_z(std::f64::consts::FRAC_PI_4));
    assert_eq!(crossing(slanting, wall()), [441.0, 400.0]);
}

#[test]
fn an_excess_is_what_lies_beyond_the_tolerance() {
    let wall = block([0.0; 3], [3.0, 0.2, 1.0]);
    let course = |offset: f64| {
        let blocks = [([0.0, 1.0], 0.0), ([1.003, 2.003], offset), ([2.006, 3.0], 0.0)];
        union(blocks.map(|([from, to], y)| block([from, y, 0.0], [to, y + 0.2, 1.0])))
    };
    let around_a_void = minus(wall.clone(), block([1.0, 0.05, 0.3], [1.5, 0.15, 0.7]));
    each_pose(|placed| {
        let excess = |a: &Mesh, b: &Mesh| Pair::new(&placed(a), &placed(b)).excess(0.01);
        assert!(excess(&wall, &course(0.01)).is_none() && excess(&course(0.01), &wall).is_none());
        let proud = excess(&course(0.04), &wall).unwrap();
        assert_close(proud.reach, 0.04, 1e-6);
        assert_close(proud.volume.unwrap(), 0.04, 1e-6);
        assert_close(excess(&wall, &around_a_void).unwrap().volume.unwrap(), 0.02, 1e-6);
    });
}

#[test]
fn the_nearest_crossing_of_a_grid_moves_with_the_model_and_is_saved() {
    let mut model = Model::new();
    let axis = |tag: &str, curve: String| format!("[IFCGRIDAXIS('{tag}',{curve},.T.)]");
    let rays = [("A", [30.0, 0.0]), ("B", [0.0, 30.0])].map(|(tag, end)| axis(tag, polyline(&[[0.0, 0.0], end])));
    let rings = [("1", 8000), ("2", 20000)].map(|(tag, radius)| {
        axis(tag, format!("[IFCCIRCLE([IFCAXIS2PLACEMENT2D({},$)],{radius}.)]", point(&[0.0, 0.0])))
    });
    let placement = format!("[IFCLOCALPLACEMENT($,{})]", position([100.0, 50.0, 0.0]));
    model.add(&format!("IFCGRID('g',$,$,$,$,{placement},$,({}),({}),$,$)", rays.join(","), rings.join(",")));
    let nearest = |scene: &Scene, point| {
        let crossing = scene.nearest_grid_crossing(point).unwrap();
        format!("{} {:.1}", crossing.tags.join("/"), crossing.distance)
    };
    let scene = model.scene();
    assert_eq!([nearest(&scene, [117.0, 54.0, 9.0]), nearest(&scene, [101.0, 58.0, 0.0])], ["A/2 5.0", "B/1 1.0"]);
    assert_eq!(scene.doubtful().len(), 0);
    let mut bytes = Vec::new();
    scene.placed(Placing { turn: 90.0, ..Placing::default() }).save(&mut bytes).unwrap();
    assert_eq!(nearest(&Scene::load(&bytes).unwrap(), [-54.0, 117.0, 0.0]), "A/2 5.0");
}
