//! Adding a product's projections to its Body, and cutting its openings out of it.

use purlin_loaders::Instance;

use super::bodies::{bodies, index_among, representations};
use super::values::needed;
use super::{Outcome, Reader, ShapeError};
use crate::math::Transform;
use crate::mesh::{Kind, Mesh};
use crate::ops::subtract::subtract;

impl<'m> Reader<'m> {
    /// `body` and the result are in the host's frame.
    pub(super) fn with_features(&mut self, host: Instance<'m>, body: Mesh) -> Outcome<Mesh> {
        let body = self.with_projections(host, body)?;
        let voids = self.file.voids.get(&host);
        if voids.is_none() && !self.file.projections.contains_key(&host) {
            return Ok(body);
        }
        let from_world = self.placement_of(host)?.inverse();
        let mut cutters = Mesh::default();
        for &relation in voids.into_iter().flatten() {
            let opening = needed(relation, "RelatedOpeningElement");
            let Some(opening) = self.or_doubt(opening, || "has an opening left uncut".to_owned()) else { continue };
            if !is_cut_already(opening) {
                let added = self.add_solids(opening, from_world, &mut cutters);
                self.or_doubt(added, || format!("has its opening #{} left uncut", opening.id()));
            }
        }
        let cut = subtract(&body, &cutters).ok_or(ShapeError::OpeningsTooIntricate);
        let cut = self.or_doubt(cut, || "has its openings left uncut".to_owned()).unwrap_or(body);
        if cut.is_empty() { Err(ShapeError::RemovedByOpenings) } else { Ok(cut) }
    }

    pub(super) fn with_projections(&mut self, host: Instance<'m>, mut body: Mesh) -> Outcome<Mesh> {
        for &relation in self.file.projections.get(&host).into_iter().flatten() {
            let from_world = self.placement_of(host)?.inverse();
            let projection = needed(relation, "RelatedFeatureElement");
            let added = projection.and_then(|projection| self.add_solids(projection, from_world, &mut body));
            self.or_doubt(added, || format!("lacks the projection of #{}", relation.id()));
        }
        Ok(body)
    }

    fn add_solids(&mut self, feature: Instance<'m>, from_world: Transform, to: &mut Mesh) -> Outcome<()> {
        let bodies = bodies(feature);
        self.doubt_losses(feature, &bodies);
        let mesh = self.gather(&bodies)?;
        if !mesh.has(Kind::Solid) {
            return Err(ShapeError::FeatureNotSolid);
        }
        if mesh.has(Kind::Surface) {
            self.doubt(format!("has only the solid part of #{} applied to it", feature.id()));
        }
        to.append_moved(&mesh.only(|kind| kind == Kind::Solid), &(from_world * self.placement_of(feature)?));
        Ok(())
    }
}

/// An opening that is only for reference describes a hole that the Body has.
fn is_cut_already(opening: Instance<'_>) -> bool {
    let kinds = representations(opening)
        .into_iter()
        .map(|it| index_among(it, "RepresentationIdentifier", &["Reference", "Box"]));
    kinds.collect::<Option<Vec<_>>>().is_some_and(|kinds| kinds.contains(&0))
}
