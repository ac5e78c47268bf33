//! Rooms. Their gross quantities fill the holes in their outline, such as those of columns.

use super::Measures;
use crate::body::{Body, SQUARE};
use glam::DVec3;

pub(super) fn measure(body: &Body<'_>, measures: &mut Measures) -> Option<()> {
    let floor = body.silhouette(body.net, DVec3::Z)?;
    let filling = floor.filled_area() / floor.area();
    measures.set("GrossPerimeter", floor.perimeter());
    measures.set("GrossFloorArea", floor.filled_area());
    measures.set("NetFloorArea", floor.area());
    measures.set("GrossVolume", body.net.volume()? * filling);
    measures.set("Height", body.extent(DVec3::Z));
    let ceiling = Body::upper_area(body.net)?;
    measures.set("NetCeilingArea", ceiling);
    measures.set("GrossCeilingArea", ceiling * filling);
    // The whole surface is without the faces between its parts, which its triangles have.
    measures.set("GrossWallArea", body.net.surface_area() - ceiling - body.area_where(|normal| normal.z < -SQUARE));
    Some(())
}
