//! Slabs, roofs, plates and coverings: what has a thickness, and an area in its own plane.

use super::Measures;
use crate::body::{Body, is_near};
use glam::DVec3;

/// `is_lying` for a slab or a roof, whose faces are its top and its bottom even if it is narrow, and which may be folded.
pub(super) fn measure(body: &Body<'_>, is_lying: bool, measures: &mut Measures) -> Option<()> {
    let normals = body.normals();
    let chief = *normals.first()?;
    let is_a_top =
        |&normal: &DVec3| is_lying && normal.z.abs() > 0.2 && body.area_facing(normal) > 0.25 * body.area_facing(chief);
    let normal = normals.iter().copied().find(is_a_top).unwrap_or(chief);
    measures.set("ProjectedArea", body.silhouette(body.gross, DVec3::Z)?.area());
    let whole = body.silhouette(body.gross, normal)?;
    let thickness = body.extent(normal);
    let span = body.span(normal);
    let middle = body.middle(body.gross, normal, span)?;
    let [gross, net] = if body.gross.volume().is_some_and(|volume| is_near(middle.area() * thickness, volume, 0.01))
        && middle.area() > 0.5 * whole.area()
    {
        // Its edges and its holes may run aslant, so that a silhouette would be too large.
        [middle, body.middle(body.net, normal, span)?]
    } else if is_flat(body, normal, whole.area()) {
        [whole, body.silhouette(body.net, normal)?]
    } else if is_lying {
        measures.set("GrossArea", Body::upper_area(body.gross));
        measures.set("NetArea", Body::upper_area(body.net));
        return Some(());
    } else {
        return None;
    };
    // A tapering or a stepped one has no one thickness.
    let faces = body.span_of_faces(normal).map(|[near, far]| far - near);
    measures.set(
        "Width",
        faces.filter(|&between| is_near(between, thickness, 0.02) && is_even(body, normal, span, gross.area())),
    );
    measures.set("GrossArea", gross.area());
    measures.set("NetArea", net.area());
    measures.set("Perimeter", gross.perimeter());
    let [length, depth] = gross.rectangle()?;
    measures.set("Length", length);
    measures.set("Depth", depth);
    Some(())
}

/// Whether one of its sides is flat, and it has no other leg, as a lining around a corner has.
fn is_flat(body: &Body<'_>, normal: DVec3, area: f64) -> bool {
    let side = |sign: f64| body.area_where(|own| own.dot(normal) * sign > 0.995);
    side(1.0).max(side(-1.0)) > 0.9 * area && body.extent(normal) < 0.5 * area.sqrt()
}

/// Whether most of each side lies at the end of the span.
fn is_even(body: &Body<'_>, normal: DVec3, span: [f64; 2], area: f64) -> bool {
    span.iter().all(|&end| {
        let is_there = |corner: &DVec3| (corner.dot(normal) - end).abs() < 0.02 * (span[1] - span[0]);
        body.triangles.iter().filter(|it| it.corners.iter().all(is_there)).map(|it| it.area).sum::<f64>() > 0.6 * area
    })
}
