//! The points of a B-rep's edges and loops. Both faces of an edge get the same points, so that the shell closes.

use purlin_loaders::Instance;
use rustc_hash::FxHashMap;

use crate::curve::Fineness;
use crate::ifc::values::{agrees, class, instances, is_a, needed};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::{NOISE, Vector};

/// The edges of one shell that have been read.
pub(super) struct Edges<'m> {
    pub(super) fineness: Fineness,
    known: FxHashMap<Instance<'m>, Vec<Vector>>,
}

impl Edges<'_> {
    pub(super) fn new(fineness: Fineness) -> Self {
        Self { fineness, known: FxHashMap::default() }
    }
}

impl<'m> Reader<'m> {
    /// An edge, a loop or a path that is an item by itself.
    pub(in crate::ifc) fn wire(&mut self, item: Instance<'m>) -> Outcome<Vec<Vector>> {
        let edges = &mut Edges::new(self.singly_curved());
        if is_a(item, "IfcEdge") {
            return self.edge(item, edges);
        }
        let mut points = self.loop_points(item, edges)?;
        points.extend(points.first().copied().filter(|_| class(item) == "IfcPolyLoop"));
        Ok(points)
    }

    /// A loop of edges repeats its first point.
    pub(super) fn loop_points(&mut self, ring: Instance<'m>, edges: &mut Edges<'m>) -> Outcome<Vec<Vector>> {
        match class(ring) {
            "IfcPolyLoop" => self.points(ring.get("Polygon")),
            "IfcVertexLoop" => Ok(vec![self.vertex(ring, "LoopVertex")?]),
            "IfcEdgeLoop" | "IfcPath" => {
                let mut runs =
                    instances(ring.get("EdgeList")).map(|edge| self.edge(edge, edges)).collect::<Outcome<Vec<_>>>()?;
                if !join(&mut runs, class(ring) == "IfcEdgeLoop") {
                    self.doubt(format!("has edges in #{} that do not meet, and that lines join", ring.id()));
                }
                let mut points = runs.concat();
                points.dedup();
                Ok(points)
            }
            _ => Err(ShapeError::unsupported(ring, "a loop")),
        }
    }

    /// From its start to its end: two points or more.
    fn edge(&mut self, edge: Instance<'m>, edges: &mut Edges<'m>) -> Outcome<Vec<Vector>> {
        if class(edge) == "IfcOrientedEdge" {
            let element = needed(edge, "EdgeElement")?;
            let mut points = self.within(element, |reader| reader.edge(element, edges))?;
            if !agrees(edge, "Orientation") {
                points.reverse();
            }
            return Ok(points);
        }
        if let Some(known) = edges.known.get(&edge) {
            return Ok(known.clone());
        }
        let points = self.edge_points(edge, edges.fineness)?;
        edges.known.insert(edge, points.clone());
        Ok(points)
    }

    fn edge_points(&mut self, edge: Instance<'m>, fineness: Fineness) -> Outcome<Vec<Vector>> {
        let (start, end) = (self.vertex(edge, "EdgeStart")?, self.vertex(edge, "EdgeEnd")?);
        let carrier = needed(edge, "ParentEdge").unwrap_or(edge);
        if class(carrier) != "IfcEdgeCurve" || class(needed(carrier, "EdgeGeometry")?) == "IfcLine" {
            return Ok(vec![start, end]);
        }
        let curve = self.curve_at(carrier, "EdgeGeometry")?;
        let from = self.parameter_near(&curve, start, edge);
        let to = if start.distance(end) < NOISE { from } else { self.parameter_near(&curve, end, edge) };
        let part = curve.trimmed(from, to, agrees(carrier, "SameSense"));
        let points = part.map(|part| part.points(fineness)).transpose()?.unwrap_or_default();
        // The vertices stand in for the curve's own ends, since other edges meet there.
        let between = points.get(1..points.len().saturating_sub(1)).unwrap_or_default();
        Ok([&[start], between, &[end]].concat())
    }

    fn vertex(&mut self, owner: Instance<'m>, attribute: &'static str) -> Outcome<Vector> {
        self.point_at(needed(owner, attribute)?, "VertexGeometry")
    }
}

/// Exporters list a loop's edges out of order, or turned. This puts each after one that it meets, and says whether all do.
fn join(runs: &mut [Vec<Vector>], is_loop: bool) -> bool {
    let meet = |a: Vector, b: Vector| a.distance(b) <= 10.0 * NOISE;
    let end_of = |run: &[Vector]| run[run.len() - 1];
    let mut all_meet = true;
    for index in 1..runs.len() {
        let end = end_of(&runs[index - 1]);
        let ahead = (index..runs.len()).find(|&next| meet(end, runs[next][0]));
        match ahead.or_else(|| (index..runs.len()).find(|&next| meet(end, end_of(&runs[next])))) {
            Some(next) => {
                runs[index..=next].rotate_right(1);
                if ahead.is_none() {
                    runs[index].reverse();
                }
            }
            None => all_meet = false,
        }
    }
    all_meet && (!is_loop || runs.first().zip(runs.last()).is_none_or(|(first, last)| meet(first[0], end_of(last))))
}
