//! Cutting closed manifolds, with Manifold's booleans. The result is watertight and has few triangles.

use manifold_rust::manifold::Manifold;
use manifold_rust::types::{Error, MeshGL64};

use super::FLUSH;
use crate::math::{Bounds, Facet, Vector};
use crate::mesh::repair::Soup;
use crate::mesh::{Kind, Mesh};

/// `None` if the part or a cutter is not a closed manifold.
pub(super) fn cut(part: &Mesh, cutters: &[&(Bounds, Mesh)]) -> Option<Mesh> {
    // Lids would pass for faces of the result.
    if !part.has(Kind::Solid) || part.parts[0].lids > 0 {
        return None;
    }
    let mut cutters = cutters.to_vec();
    // Manifold's own epsilon grows with the coordinates.
    let origin = part.bounds().centre().round();
    let mut rest = Soup::of(part);
    let curved = rest.curved || cutters.iter().any(|cutter| cutter.1.is_curved());
    while !cutters.is_empty() && !rest.triangles.is_empty() {
        // Cutters that are apart form one manifold, and cost one boolean.
        let faces: Vec<_> = rest.facets().filter_map(|facet| Some((facet, facet.normal()?))).collect();
        let mut batch = Soup::default();
        let mut taken = Vec::<Bounds>::new();
        cutters.retain(|(bounds, cutter)| {
            let must_wait = taken.iter().any(|other| other.intersects(bounds));
            if !must_wait {
                taken.push(bounds.grown(10.0 * FLUSH));
                batch.extend(pushed_through(cutter, &faces));
            }
            must_wait
        });
        rest = export(&import(&rest, origin)?.difference(&import(&batch, origin)?), origin)?;
    }
    Some(Soup { curved, ..rest }.repair().only(|kind| kind == Kind::Solid))
}

/// The cutter, with each face that is flush with one of the host's moved a little out of the host. Rounding
/// would otherwise leave a film across the opening.
fn pushed_through(cutter: &Mesh, host: &[(Facet, Vector)]) -> Soup {
    let reach = cutter.bounds().grown(FLUSH);
    let host: Vec<_> = host.iter().filter(|(face, _)| face.bounds().intersects(&reach)).collect();
    let mut soup = Soup::of(cutter);
    let mut pushes = vec![Vector::ZERO; soup.vertices.len()];
    for (facet, corners) in soup.facets().zip(&soup.triangles) {
        let Some(normal) = facet.normal() else { continue };
        let is_flush = |(face, outward): &&(Facet, Vector)| {
            normal.dot(*outward) > 0.999
                && facet.0.iter().all(|&corner| outward.dot(corner - face.0[0]).abs() <= FLUSH)
                && facet.bounds().grown(FLUSH).intersects(&face.bounds())
        };
        if host.iter().any(is_flush) {
            for &corner in corners {
                let push = &mut pushes[corner as usize];
                *push += normal * (2.0 * FLUSH - push.dot(normal)).max(0.0);
            }
        }
    }
    soup.vertices.iter_mut().zip(pushes).for_each(|(vertex, push)| *vertex += push);
    soup
}

fn import(soup: &Soup, origin: Vector) -> Option<Manifold> {
    let manifold = Manifold::from_mesh_gl64(&MeshGL64 {
        num_prop: 3,
        vert_properties: soup.vertices.iter().flat_map(|&vertex| (vertex - origin).to_array()).collect(),
        tri_verts: soup.triangles.iter().flatten().map(|&corner| corner.into()).collect(),
        ..MeshGL64::default()
    });
    (manifold.status() == Error::NoError).then_some(manifold)
}

fn export(manifold: &Manifold, origin: Vector) -> Option<Soup> {
    let mesh = (manifold.status() == Error::NoError).then(|| manifold.get_mesh_gl64(-1))?;
    Some(Soup {
        vertices: mesh
            .vert_properties
            .as_chunks()
            .0
            .iter()
            .map(|&vertex| Vector::from_array(vertex) + origin)
            .collect(),
        triangles: mesh
            .tri_verts
            .as_chunks::<3>()
            .0
            .iter()
            .map(|corners| corners.map(|corner| corner as u32))
            .collect(),
        curved: false,
    })
}
