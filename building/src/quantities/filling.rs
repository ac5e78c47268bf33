//! Doors, windows and openings, which are measured as they are seen from the front.

use super::Measures;
use crate::body::{Body, PARALLEL, axes_across};
use crate::figure::Figure;
use glam::DVec3;
use purlin_geometry::Shape;

pub(super) fn measure(body: &Body<'_>, measures: &mut Measures) -> Option<()> {
    // The sides of a deep frame may be larger than its front.
    let front = body.normals().into_iter().take(3).min_by(|&a, &b| body.extent(a).total_cmp(&body.extent(b)))?;
    let [x, y] = axes_across(front);
    let corners = Vec::from_iter(body.triangles.iter().flat_map(|it| it.corners).map(|it| [it.dot(x), it.dot(y)]));
    let outline = Figure(vec![vec![Figure::hull(&corners)]]);
    measures.set("Perimeter", outline.perimeter());
    set_front(&outline, front, measures)
}

/// An opening may be drawn deeper than its host is thick. Only what lies within that thickness counts, if the host is flat.
pub(super) fn measure_opening(body: &Body<'_>, host: &Shape, measures: &mut Measures) -> Option<()> {
    let host = Body::new(host, host);
    // The face of the opening that most of the host's surface is turned like. A curved host's own faces would not do.
    let likeness = |normal: DVec3| host.area_where(|own| own.dot(normal).abs() > 0.9);
    let front = body.normals().into_iter().max_by(|&a, &b| likeness(a).total_cmp(&likeness(b)))?;
    let shift = (host.centre - body.centre).dot(front);
    let ([near, far], [low, high]) = (body.span(front), host.span(front));
    let within = (far.min(high + shift) - near.max(low + shift)) / (far - near);
    if host.area_facing(front) > 0.5 * likeness(front) {
        measures.set("Depth", (far - near) * within);
        measures.set("Volume", body.net.volume().map(|volume| volume * within));
    }
    set_front(&body.silhouette(body.net, front)?, front, measures)
}

fn set_front(outline: &Figure, front: DVec3, measures: &mut Measures) -> Option<()> {
    measures.set("Area", outline.area());
    // What lies flat has no height but its longer side.
    let [width, height] = if front.z.abs() > PARALLEL {
        outline.rectangle().map(|[longer, shorter]| [shorter, longer])?
    } else {
        outline.size()
    };
    measures.set("Width", width);
    measures.set("Height", height);
    Some(())
}
