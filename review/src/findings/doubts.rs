//! What makes a report doubtful. "No clashes" must never mean that the models were not in the same place.

use super::{Finding, KnownModel, Models, Subject};
use glam::DVec3;
use purlin_geometry::{Bounds, Scene, Shape, ShapeStatus};
use purlin_query::{Budget, QueryError, Solids};

/// In metres. Models of which no two products come nearer lie apart.
const APART: f64 = 1.0;
/// In metres. Exporters round a position on the map by less.
const SAME_POSITION: f64 = 0.005;

pub(super) fn find(models: &Models, budget: &Budget) -> Result<Vec<String>, QueryError> {
    let solids = models.0.iter().map(|model| model.solids(budget)).collect::<Result<Vec<_>, _>>()?;
    let mut doubts = Vec::new();
    let mut shaped = Vec::new();
    for (model, solids) in models.0.iter().zip(&solids) {
        let (name, scene) = (model.name(), solids.scene());
        if !scene.is_complete() {
            doubts.push(format!(
                "{name} was meshed only in part (--mesh-timeout), so many of its elements are unchecked"
            ));
        }
        doubts.extend(inexact_shapes(model, solids));
        match boxes(scene).reduce(|a, b| a.union(b)) {
            Some(bounds) => shaped.push(Shaped { model, scene, bounds }),
            None => doubts.push(format!("{name} has no shapes, so nothing in it can clash")),
        }
    }
    let on_the_map: Vec<_> =
        shaped.iter().filter(|it| it.scene.map_position().is_some() && !it.model.checked.is_moved_by_hand).collect();
    doubts.extend(on_the_map.iter().skip(1).filter_map(|other| other.differs_on_the_map(on_the_map[0])));
    doubts.extend(lying_apart(shaped));
    Ok(doubts)
}

/// A sentence for its missing shapes, and one for its approximate ones.
fn inexact_shapes(model: &KnownModel, solids: &Solids) -> Vec<String> {
    const MOST_NAMED: usize = 3;
    let scene = solids.scene();
    // What is made of others only repeats their doubts.
    let own = scene.doubtful().filter(|&product| !scene.shape(product).is_some_and(Shape::is_derived));
    let (approximate, missing): (Vec<_>, Vec<_>) = own.partition(|&product| scene.shape(product).is_some());
    let sentence = |(products, what): (Vec<u64>, &str)| {
        let mut names: Vec<_> = products.iter().take(MOST_NAMED).filter_map(|&product| solids.name(product)).collect();
        names.extend((products.len() > MOST_NAMED).then_some("..."));
        let (name, count) = (model.name(), products.len());
        (count > 0)
            .then(|| format!("{name} has {what}: {count} ({}); its summary (`purlin info`) says why", names.join(", ")))
    };
    let kinds =
        [(missing, "products that are unchecked, since their shapes are missing"), (approximate, "approximate shapes")];
    kinds.into_iter().filter_map(sentence).collect()
}

/// Notes it if the finding rests on an approximate shape.
pub(super) fn mark(finding: &mut Finding, models: &Models, budget: &Budget) -> Result<(), QueryError> {
    let mut doubt = None;
    for Subject { resource, .. } in finding.subjects() {
        let Some(model) = models.of(resource) else { continue };
        let solids = model.solids(budget)?;
        let status = solids.product(resource.local_name()).map(|product| solids.scene().status(product));
        if let Some(ShapeStatus::Approximate(reason)) = status {
            doubt.get_or_insert_with(|| format!("{resource} {}", reason.split("; ").next().unwrap_or(reason)));
        }
    }
    if doubt.is_some() {
        finding.approximate = Some(true);
    }
    finding.shape_reason = doubt;
    Ok(())
}

struct Shaped<'a> {
    model: &'a KnownModel,
    scene: &'a Scene,
    bounds: Bounds,
}

impl Shaped<'_> {
    fn differs_on_the_map(&self, first: &Self) -> Option<String> {
        let (name, first_name) = (self.model.name(), first.model.name());
        let how = match self.scene.map_position()?.placing_into(first.scene.map_position()?) {
            Ok(placing) => {
                let moved = |corner: [f64; 3]| DVec3::from(placing.apply(corner)).distance(corner.into());
                let metres = moved(self.bounds.min).max(moved(self.bounds.max));
                (metres > SAME_POSITION)
                    .then(|| format!("aligning them (--align) would move {name} by {metres:.3} m"))?
            }
            Err(error) => error.to_string(),
        };
        Some(format!(
            "the georeferences of {first_name} and {name} differ, and they were checked in their own coordinates: {how}"
        ))
    }

    fn is_near(&self, other: &Self) -> bool {
        let has_body = |id: &u64| other.scene.shape(*id).is_some_and(|shape| !shape.is_derived());
        boxes(self.scene).any(|bounds| other.scene.near(bounds, APART).iter().any(has_body))
    }

    fn centre(&self) -> DVec3 {
        DVec3::from(self.bounds.min).midpoint(self.bounds.max.into())
    }
}

/// A doubt for each model that is near neither the first, nor one that is near the first, and so on.
fn lying_apart(mut rest: Vec<Shaped<'_>>) -> Vec<String> {
    let mut together: Vec<_> = rest.drain(..rest.len().min(1)).collect();
    while let Some(index) = rest.iter().position(|model| together.iter().any(|known| model.is_near(known))) {
        together.push(rest.remove(index));
    }
    let doubt = |model: &Shaped<'_>| {
        let first = &together[0];
        let [x, y, z] = (model.centre() - first.centre()).to_array();
        format!(
            "{} lies apart from {}, so nothing can clash between them: its middle is ({x:.1}, {y:.1}, {z:.1}) m from the other's; see --align and --offset",
            model.model.name(),
            first.model.name()
        )
    };
    rest.iter().map(doubt).collect()
}

/// Of the products that have a Body.
fn boxes(scene: &Scene) -> impl Iterator<Item = Bounds> {
    scene.products().filter_map(|id| scene.shape(id)).filter(|shape| !shape.is_derived()).map(|shape| shape.bounds())
}
