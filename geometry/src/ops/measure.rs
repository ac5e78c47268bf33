//! Volume, area and centroid.

use std::io;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::thread::{self, ScopedJoinHandle};

use super::boundary::{any_exposed_piece, each_own_piece};
use crate::math::{Budget, Vector};
use crate::mesh::placed::Placed;
use crate::mesh::shared::Measures;
use crate::mesh::{Kind, Shape};

/// The facets of an intricate shape are dealt into so many lanes. It is not the number of cores, so that sums are the same
/// on every machine; and it is prime, so that no lane gets all the like facets of a repeated part.
const LANES: usize = 5;
const FEWEST_FACETS_IN_LANES: usize = 4096;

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

/// What some of a shape's facets add to its measures.
#[derive(Default)]
struct Sums {
    solid: Mass,
    surface: Mass,
    line: Mass,
    points: Mass,
    is_cut_short: bool,
}

impl Sums {
    /// Of every `lanes`th facet, from the one numbered `lane`.
    fn of(shape: &Shape, lane: usize, lanes: usize) -> Self {
        let mesh = &shape.mesh;
        let origin = shape.bounds().centre();
        let budget = Budget::for_facets(mesh.facet_count()).shared_by(lanes);
        let Self { mut solid, mut surface, mut line, mut points, .. } = Self::default();
        for (part, facets) in mesh.ranges() {
            for index in facets.filter(|&index| index as usize % lanes == lane) {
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
        Self { solid, surface, line, points, is_cut_short: budget.is_spent() }
    }

    /// A thread for each lane. A pool could not serve: its other threads may be waiting for these very measures.
    fn in_lanes(shape: &Shape) -> Vec<Self> {
        thread::scope(|scope| {
            let start = |lane| thread::Builder::new().spawn_scoped(scope, move || Self::of(shape, lane, LANES));
            let threads: Vec<_> = (0..LANES).map(start).collect();
            let end = |(lane, thread): (usize, io::Result<ScopedJoinHandle<'_, Self>>)| match thread {
                Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
                Err(_) => Self::of(shape, lane, LANES),
            };
            threads.into_iter().enumerate().map(end).collect()
        })
    }
}

impl Measures {
    fn of(shape: &Shape) -> Self {
        let is_intricate = shape.is_composite() && shape.mesh.facet_count() >= FEWEST_FACETS_IN_LANES;
        let sums = if is_intricate { Sums::in_lanes(shape) } else { vec![Sums::of(shape, 0, 1)] };
        let total = |of: fn(&Sums) -> &Mass| {
            sums.iter().map(of).fold(Mass::default(), |total, mass| Mass(total.0 + mass.0, total.1 + mass.1))
        };
        let (solid, surface) = (total(|it| &it.solid), total(|it| &it.surface));
        let (line, points) = (total(|it| &it.line), total(|it| &it.points));
        let heaviest = [&solid, &surface, &line, &points].into_iter().find(|mass| mass.0 > 0.0);
        let centroid = shape.bounds().centre() + heaviest.map_or(Vector::ZERO, |mass| mass.1 / mass.0);
        Self { volume: solid.0.max(0.0), area: surface.0, centroid, is_settled: !sums.iter().any(|it| it.is_cut_short) }
    }
}
