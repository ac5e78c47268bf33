//! A shape's outline seen from above.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

use crate::kernel::{NOISE, Vector};
use crate::mesh::{Kind, Mesh};
use crate::{Shape, wkt};

/// Polygons if the shape covers any area; else the lines or points under it.
pub(crate) fn footprint(shape: &Shape) -> Option<String> {
    let (mesh, bounds) = (&shape.mesh, shape.bounds());
    let origin = bounds.centre().with_z(bounds.min[2]);
    let mut shadows = Vec::new();
    for (part, facets) in mesh.ranges() {
        for facet in facets.map(|index| mesh.facet(index)) {
            let [a, b, c] = facet.0.map(|corner| [corner.x - origin.x, corner.y - origin.y]);
            match facet.normal().map_or(0.0, |normal| normal.z) {
                up if up > 1e-6 => shadows.push(vec![a, b, c]),
                up if up < -1e-6 && part.kind != Kind::Solid => shadows.push(vec![a, c, b]),
                _ => {}
            }
        }
    }
    let outlines = if shadows.is_empty() { Vec::new() } else { shadows.simplify_shape(FillRule::NonZero) };
    let lift = |ring: &Vec<[f64; 2]>| ring.iter().map(|&[x, y]| origin + Vector::new(x, y, 0.0)).collect::<Vec<_>>();
    let polygons: Vec<Vec<_>> = (outlines.iter())
        .filter(|rings| rings.first().is_some_and(|outer| !is_hairline(&lift(outer))))
        .map(|rings| rings.iter().map(lift).filter(|ring| !is_hairline(ring)).collect())
        .collect();
    if !polygons.is_empty() {
        return Some(wkt::write_polygons(&polygons));
    }
    let mut lines = Mesh::default();
    for (kind, facets) in mesh.authored() {
        let corners = |index| mesh.facet(index).0.map(|corner| corner.with_z(origin.z));
        if kind == Kind::Line {
            lines.append(&Mesh::line(facets.flat_map(corners).collect()));
        } else {
            facets.for_each(|index| lines.append(&Mesh::line(corners(index).to_vec())));
        }
    }
    (!lines.is_empty()).then(|| wkt::write(&lines))
}

/// Rounding leaves such cracks between shadows that should meet.
fn is_hairline(ring: &[Vector]) -> bool {
    let sides = || ring.iter().zip(ring.iter().cycle().skip(1));
    let twice_area: f64 = sides().map(|(&from, &to)| (from - ring[0]).cross(to - ring[0]).z).sum();
    twice_area.abs() <= NOISE * sides().map(|(from, to)| from.distance(*to)).sum::<f64>()
}
