//! Volume, area and centroid.

use crate::Shape;
use crate::kernel::{Budget, Vector};
use crate::mesh::{Kind, Mesh};
use crate::skin::any_exposed_piece;

#[derive(Debug)]
pub(crate) struct Measures {
    pub(crate) volume: f64,
    pub(crate) area: f64,
    pub(crate) centroid: Vector,
    pub(crate) is_settled: bool,
}

/// A mass and its first moment.
#[derive(Default)]
struct Mass(f64, Vector);

impl Mass {
    fn add(&mut self, mass: f64, at: Vector) {
        self.0 += mass;
        self.1 += at * mass;
    }
}

impl Measures {
    pub(crate) fn of(shape: &Shape) -> Self {
        let (mesh, origin) = (&shape.mesh, shape.bounds().centre());
        let budget = Budget::for_facets(mesh.facet_count());
        let [mut solid, mut surface, mut line, mut points] = [(); 4].map(|()| Mass::default());
        for (part, facets) in mesh.ranges() {
            for index in facets {
                let [from, to, _] = mesh.facet(index).0;
                match part.kind {
                    Kind::Point => points.add(1.0, from - origin),
                    Kind::Line => line.add(from.distance(to), from.midpoint(to) - origin),
                    Kind::Solid | Kind::Surface => {
                        any_exposed_piece(shape, index, &budget, |piece, share| {
                            for facet in piece.fan() {
                                if part.kind == Kind::Solid {
                                    solid.add(share * facet.volume_from(origin), (facet.centre() - origin) * 0.75);
                                }
                                if index < part.end - part.lids {
                                    surface.add(share * facet.area(), facet.centre() - origin);
                                }
                            }
                            false
                        });
                    }
                }
            }
        }
        let heaviest = [&solid, &surface, &line, &points].into_iter().find(|mass| mass.0 > 0.0);
        let centroid = origin + heaviest.map_or(Vector::ZERO, |mass| mass.1 / mass.0);
        Self { volume: solid.0.max(0.0), area: surface.0, centroid, is_settled: !budget.is_spent() }
    }
}

/// The least mean thickness of a solid part: twice its volume over its area.
pub(crate) fn thinnest_part(mesh: &Mesh) -> f64 {
    let solids = mesh.ranges().filter(|(part, _)| part.kind == Kind::Solid);
    let thicknesses = solids.map(|(_, facets)| {
        let apex = mesh.facet(facets.start).0[0];
        let facets = facets.map(|index| mesh.facet(index));
        2.0 * facets.clone().map(|facet| facet.volume_from(apex)).sum::<f64>() / facets.map(|f| f.area()).sum::<f64>()
    });
    thicknesses.fold(f64::INFINITY, f64::min)
}
