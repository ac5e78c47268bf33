//! Which elements a view of some findings shows, and the box that it is cut to.

use super::Camera;
use crate::findings::{Finding, KnownModel, Models, Subject};
use glam::DVec3;
use purlin_building::Building;
use purlin_geometry::{Bounds, Shape};
use purlin_query::{Budget, QueryError, Solids};
use purlin_rules::checks::Resource;
use std::collections::HashSet;
use std::sync::Arc;

/// In metres: how much of its surroundings a clash is shown with.
const MARGIN: f64 = 0.5;
/// In metres. A group's places that are further from its worst would make that too small to see.
const WIDEST_GROUP: f64 = 2.0;

const AROUND_A_DRAWING: f64 = 1.5;
const MOST_DRAWINGS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// The finding's element, or the one that runs into something.
    Intruder,
    Obstacle,
}

impl Role {
    /// Orange and blue, which people who confuse red and green can tell apart.
    pub(crate) fn colour(self) -> [u8; 3] {
        match self {
            Self::Intruder => [0xE8, 0x59, 0x0C],
            Self::Obstacle => [0x3B, 0x82, 0xD6],
        }
    }
}

pub(crate) struct Shown<'s> {
    pub(crate) resource: Resource,
    pub(crate) role: Role,
    pub(super) shape: Option<&'s Shape>,
}

pub(crate) struct View<'s> {
    pub(crate) shown: Vec<Shown<'s>>,
    /// `None` if nothing has a shape.
    pub(crate) camera: Option<Camera>,
    /// What lies outside it is cut away. Only a finding with a place or a drawing has one.
    pub(crate) section: Option<Bounds>,
    /// The clashing pairs within the section.
    pub(super) pairs: Vec<[&'s Shape; 2]>,
    /// What a design rule measured.
    pub(super) drawings: Vec<Shape>,
}

/// A review's models with their solids.
pub(crate) struct Stage<'r> {
    models: &'r Models,
    solids: Vec<Arc<Solids>>,
}

impl<'r> Stage<'r> {
    pub(crate) fn of(models: &'r Models, budget: &Budget) -> Result<Self, QueryError> {
        models.open(budget)?;
        Ok(Self { models, solids: models.0.iter().map(|model| model.solids(budget)).collect::<Result<_, _>>()? })
    }

    pub(super) fn each_model(&self) -> impl Iterator<Item = (&KnownModel, &Solids)> {
        self.models.0.iter().zip(self.solids.iter().map(|solids| &**solids))
    }

    fn shape(&self, resource: &Resource) -> Option<&Shape> {
        let own = self.models.of(resource)?;
        let (_, solids) = self.each_model().find(|(model, _)| std::ptr::eq(*model, own))?;
        solids.scene().shape(solids.product(resource.local_name())?)
    }

    pub(crate) fn building(&self, budget: &Budget) -> Building {
        Building::new(self.solids.iter().map(|solids| solids.delivery()).collect(), budget.stop())
    }

    /// Its own, or else the middle of its element.
    pub(crate) fn point_of(&self, finding: &Finding) -> Option<[f64; 3]> {
        let element = || self.shape(&finding.element.resource).filter(|_| finding.is_present()).map(Shape::bounds);
        finding.point().or_else(|| element().map(|it| DVec3::from(it.min).midpoint(it.max.into()).into()))
    }

    /// The worst of the findings comes first.
    pub(crate) fn view(&self, findings: &[&Finding]) -> View<'_> {
        let mut shown = Vec::new();
        let mut seen = HashSet::new();
        for (subject, role) in findings.iter().flat_map(|finding| roles(finding)) {
            // An element that is gone has left its number to another.
            let resource =
                if findings[0].is_present() { Some(subject.resource.clone()) } else { self.models.find_again(subject) };
            let mut pending = Vec::from_iter(resource);
            while let Some(resource) = pending.pop() {
                if !seen.insert(resource.iri.clone()) {
                    continue;
                }
                let shape = self.shape(&resource);
                // Viewers know an assembly without a Body only by its parts.
                let is_only_parts = shape.is_none_or(Shape::is_derived);
                let parts = self.models.of(&resource).filter(|_| is_only_parts).map(|model| model.parts(&resource));
                let parts = parts.unwrap_or_default();
                shown.push(Shown { resource, role, shape: shape.filter(|_| parts.is_empty()) });
                pending.extend(parts);
            }
        }
        let drawings = Vec::from_iter(findings.iter().take(MOST_DRAWINGS).filter_map(|finding| finding.shown_shape()));
        if let Some(measured) = drawings.first().map(Shape::bounds) {
            // It ends under the ceiling, so that one looks into the room.
            let Bounds { min, max } = measured.grown(AROUND_A_DRAWING);
            let section = Bounds {
                min: [min[0], min[1], measured.min[2] - 0.3],
                max: [max[0], max[1], (measured.min[2] + 1.4).max(measured.max[2] + 0.3)],
            };
            let camera = Camera::looking_down_at(section);
            return View { shown, camera: Some(camera), section: Some(section), pairs: Vec::new(), drawings };
        }
        let Some(worst) = findings.first().and_then(|finding| finding.place.as_ref()) else {
            let bounds = shown.iter().filter_map(|it| it.shape).map(Shape::bounds).reduce(|a, b| a.union(b));
            let camera = bounds.map(|it| Camera::showing(DVec3::from(it.min).midpoint(it.max.into()), it));
            return View { shown, camera, section: None, pairs: Vec::new(), drawings };
        };
        let reach = Bounds { min: worst.point, max: worst.point }.grown(WIDEST_GROUP);
        let near: Vec<_> =
            findings.iter().filter(|it| it.place.as_ref().is_some_and(|it| it.bounds().intersects(&reach))).collect();
        let places = near.iter().filter_map(|finding| finding.place.as_ref());
        let all = places.fold(worst.bounds(), |all, place| all.union(place.bounds()));
        let clamped = |corner: [f64; 3]| DVec3::from(corner).clamp(reach.min.into(), reach.max.into()).into();
        let section = Bounds { min: clamped(all.min), max: clamped(all.max) }.grown(MARGIN);
        let pair = |finding: &&&Finding| {
            Some([self.shape(&finding.element.resource)?, self.shape(&finding.other.as_ref()?.resource)?])
        };
        let pairs = near.iter().filter(|finding| finding.is_present()).filter_map(pair).collect();
        View {
            shown,
            camera: Some(Camera::showing(worst.point.into(), section)),
            section: Some(section),
            pairs,
            drawings,
        }
    }
}

fn roles(finding: &Finding) -> impl Iterator<Item = (&Subject, Role)> {
    let pair = finding.intruder_and_obstacle();
    // Selecting a storey would light up everything in it.
    let holder = finding.container.as_ref().filter(|container| !is_above_spaces(&container.resource));
    let obstacles = holder.into_iter().chain(pair.map(|(_, obstacle)| obstacle));
    let intruder = pair.map_or(&finding.element, |(intruder, _)| intruder);
    [(intruder, Role::Intruder)].into_iter().chain(obstacles.map(|obstacle| (obstacle, Role::Obstacle)))
}

pub(super) fn is_above_spaces(resource: &Resource) -> bool {
    const FACILITIES: [&str; 5] = ["Facility", "Bridge", "Marine", "Railway", "Road"];
    resource.class.as_deref().is_some_and(|class| {
        ["Project", "Site", "Building", "BuildingStorey"].contains(&class)
            || FACILITIES.iter().any(|facility| class.starts_with(facility))
    })
}
