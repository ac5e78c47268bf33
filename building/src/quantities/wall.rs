//! Walls and footings. A straight wall is cut along its middle. Any other is a band in plan, whose middle surface is its volume over
//! its width.

use super::Measures;
use crate::body::{Body, SQUARE};
use glam::DVec3;

/// `axis` is the direction of its Axis, if that is straight.
pub(super) fn measure(body: &Body<'_>, axis: Option<DVec3>, measures: &mut Measures) -> Option<()> {
    measures.set("Height", body.extent(DVec3::Z));
    let plan = body.silhouette(body.gross, DVec3::Z)?;
    measures.set("GrossFootprintArea", plan.area());
    measures.set("NetFootprintArea", body.silhouette(body.net, DVec3::Z)?.area());
    measure_straight(body, axis, measures).or_else(|| {
        let width = plan.band_width()?;
        measures.set("Width", width);
        measures.set("Length", plan.area() / width);
        measures.set("GrossSideArea", body.gross.volume()? / width);
        measures.set("NetSideArea", body.net.volume()? / width);
        Some(())
    })
}

/// It sets nothing unless the wall is straight.
fn measure_straight(body: &Body<'_>, axis: Option<DVec3>, measures: &mut Measures) -> Option<()> {
    // A wall may lean, but not lie.
    let is_a_side = |normal: &DVec3| normal.z.abs() < 0.7 && axis.is_none_or(|axis| axis.dot(*normal).abs() < SQUARE);
    let across = body.normals().into_iter().find(is_a_side).or_else(|| DVec3::Z.cross(axis?).try_normalize())?;
    let span = body.span_of_faces(across).or(axis.map(|_| body.span(across)))?;
    let width = span[1] - span[0];
    let (mut gross, mut net) = (body.middle(body.gross, across, span)?, body.middle(body.net, across, span)?);
    let whole = body.silhouette(body.gross, across)?;
    // The middle of a cavity wall is air.
    if gross.area() < 0.5 * whole.area() {
        (gross, net) = (whole, body.silhouette(body.net, across)?);
    }
    let holds_it_all = body.gross.volume().is_none_or(|volume| volume < 1.03 * width * gross.area());
    if axis.is_none() && !(holds_it_all && body.area_facing(across) > gross.area()) {
        return None;
    }
    measures.set("Width", width);
    measures.set("Length", gross.size()[0]);
    measures.set("GrossSideArea", gross.area());
    measures.set("NetSideArea", net.area());
    Some(())
}

pub(super) fn measure_footing(body: &Body<'_>, measures: &mut Measures) -> Option<()> {
    measures.set("Height", body.extent(DVec3::Z));
    measures.set("GrossSurfaceArea", body.gross.surface_area());
    let plan = body.silhouette(body.gross, DVec3::Z)?;
    // The plan of a ring of footings is a rectangle too, but for its hole.
    let sides = plan.rectangle().filter(|_| plan.area() > 0.9 * plan.filled_area());
    let [length, width] = sides.or_else(|| plan.band_width().map(|width| [plan.area() / width, width]))?;
    measures.set("Length", length);
    measures.set("Width", width);
    Some(())
}
