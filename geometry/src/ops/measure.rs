//! Volume, area and centroid.

use std::sync::Arc;

use super::boundary::{any_exposed_piece, each_own_piece};
use crate::math::{Budget, Vector};
use crate::mesh::placed::Placed;
use crate::mesh::shared::Measures;
use crate::mesh::{Kind, Shape};

impl Shape {
    /// The volume of the union of the solid parts, or `None` if there is none.
    pub fn volume(&self) -> Option<f64> {
        self.has_interior.then(|| self.measures().volume)
    }

    /// The area of the boundary. Faces between abutting parts do not count, and those that overlap count once.
    pub fn surface_area(&self) -> f64 {
        self.measures().area
    }

    /// The centre of mass of the parts of the highest dimension.
    pub fn centroid(&self) -> [f64; 3] {
        self.measures().centroid.into()
    }

    /// False if its parts cross so often that the three measures above count some of what they share twice.
    pub fn has_settled_measures(&self) -> bool {
        self.measures().is_settled
    }

    fn measures(&self) -> &Measures {
        self.measures.get_or_init(|| {
            let unmoved =
                self.mesh.is_rigid().then(|| Self::placed(Placed::unmoved(Arc::clone(&self.mesh.source)), false));
            let Some(unmoved) = unmoved.flatten() else { return Measures::of(self) };
            let shared = self.mesh.source.measures.get_or_init(|| Measures::of(&unmoved));
            Measures { centroid: self.mesh.to_world(shared.centroid), ..*shared }
        })
    }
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
    fn of(shape: &Shape) -> Self {
        let mesh = &shape.mesh;
        let origin = shape.bounds().centre();
        let budget = Budget::for_facets(mesh.facet_count());
        let [mut solid, mut surface, mut line, mut points] = [(); 4].map(|()| Mass::default());
        for (part, facets) in mesh.ranges() {
            for index in facets {
                let [from, to, _] = mesh.facet(index).0;
                match part.kind {
                    Kind::Point => points.add(1.0, from - origin),
                    Kind::Line => line.add(from.distance(to), from.midpoint(to) - origin),
                    Kind::Surface => each_own_piece(shape, index, &budget, |piece| {
                        piece.fan().for_each(|facet| surface.add(facet.area(), facet.centre() - origin));
                    }),
                    Kind::Solid => {
                        any_exposed_piece(shape, index, &budget, |piece, share| {
                            for facet in piece.fan() {
                                solid.add(share * facet.volume_from(origin), (facet.centre() - origin) * 0.75);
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
