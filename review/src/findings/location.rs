//! Says where a point is, as people on a site would: by storey, room and grid crossing.

use super::{KnownModel, Models};
use purlin_geometry::{Bounds, Pair, Shape, TOLERANCE};
use purlin_query::{Budget, QueryError, Solids};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

/// In metres. Disciplines set one floor's level at its structure or at its finish, so nearer levels are one storey.
const SAME_STOREY: f64 = 1.5;
/// What exporters call the one storey of a model that has none.
const NO_STOREY: &str = "Undefined";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Location {
    pub(crate) storey: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) room: Option<String>,
    /// The tags of a U axis and a V axis, as `B/3`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) grid: Option<String>,
}

impl fmt::Display for Location {
    /// `Ground floor, room 104, B/3`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [self.storey.clone(), self.room.as_ref().map(|room| format!("room {room}")), self.grid.clone()];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

/// The storeys, rooms and grids of all the models.
pub(super) struct Locator(Vec<Landmarks>);

struct Landmarks {
    solids: Arc<Solids>,
    buildings: Vec<Building>,
    /// Their names, by STEP id.
    rooms: HashMap<u64, String>,
}

struct Building {
    /// At the height 0.
    plan: Bounds,
    storeys: Vec<Storey>,
}

struct Storey {
    name: String,
    level: f64,
}

/// What one model says of the storeys at a point.
struct Claim<'a> {
    storeys: &'a [Storey],
    is_over_the_point: bool,
    products: usize,
}

impl Locator {
    pub(super) fn of(models: &Models, budget: &Budget) -> Result<Self, QueryError> {
        let landmarks = models.0.iter().map(|model| Ok(Landmarks::of(model, model.solids(budget)?)));
        Ok(Self(landmarks.collect::<Result<_, QueryError>>()?))
    }

    pub(super) fn locate(&self, point: [f64; 3]) -> Location {
        Location { storey: self.storey(point), room: self.room(point), grid: self.grid(point) }
    }

    fn storey(&self, [x, y, z]: [f64; 3]) -> Option<String> {
        let in_plan = Bounds { min: [x, y, 0.0], max: [x, y, 0.0] };
        let claims = self.0.iter().filter_map(|model| {
            let gap = |building: &Building| building.plan.distance_squared(&in_plan);
            let nearest = model.buildings.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
            let products = model.solids.scene().products().len();
            Some(Claim { storeys: &nearest.storeys, is_over_the_point: gap(nearest) == 0.0, products })
        });
        storey_at(z, claims.collect()).map(|storey| storey.name.clone())
    }

    /// Where one space holds another, as a flat holds its rooms, the smaller is meant.
    fn room(&self, point: [f64; 3]) -> Option<String> {
        let [x, y, z] = point;
        let mut near = Vec::new();
        for Landmarks { solids, rooms, .. } in self.0.iter().filter(|model| !model.rooms.is_empty()) {
            for id in solids.scene().near(Bounds { min: point, max: point }, 0.0) {
                near.extend(rooms.get(&id).zip(solids.scene().shape(id)));
            }
        }
        if near.is_empty() {
            return None;
        }
        let point = Shape::from_wkt(&format!("POINT Z ({x} {y} {z})")).ok()?;
        near.retain(|(_, room)| Pair::new(&point, room).meet(TOLERANCE));
        let smallest = near.into_iter().min_by(|(_, a), (_, b)| a.rough_volume().total_cmp(&b.rough_volume()));
        smallest.map(|(name, _)| name.clone())
    }

    fn grid(&self, point: [f64; 3]) -> Option<String> {
        let crossings = self.0.iter().filter_map(|model| model.solids.scene().nearest_grid_crossing(point));
        crossings.min_by(|a, b| a.distance.total_cmp(&b.distance)).map(|crossing| crossing.tags.join("/"))
    }
}

impl Landmarks {
    fn of(model: &KnownModel, solids: Arc<Solids>) -> Self {
        let scene = solids.scene();
        let named = |class| {
            model.instances(class).into_iter().filter_map(|resource| {
                let id = solids.product(resource.local_name())?;
                Some((id, resource.name.clone().unwrap_or_else(|| resource.to_string())))
            })
        };
        // A storey without a Body is a slice of its building's box. One with a Body is taken for one of the first building.
        let mut buildings = Vec::<Building>::new();
        for (id, name) in named("BuildingStorey") {
            let Some(shape) = scene.shape(id) else { continue };
            let (Bounds { min, max }, is_slice) = (shape.bounds(), shape.is_derived());
            let plan = Bounds { min: [min[0], min[1], 0.0], max: [max[0], max[1], 0.0] };
            let storey = Storey { name, level: min[2] };
            match buildings.iter_mut().find(|known| !is_slice || known.plan == plan) {
                Some(building) => building.storeys.push(storey),
                None => buildings.push(Building { plan, storeys: vec![storey] }),
            }
        }
        // A supplier leaves the one storey of a delivery at 0, whichever floor it is for.
        if let [Building { storeys, .. }] = &mut buildings[..]
            && let [storey] = &mut storeys[..]
        {
            let bodies = scene.products().filter_map(|id| scene.shape(id)).filter(|shape| !shape.is_derived());
            let bottom = bodies.map(|shape| shape.bounds().min[2]).reduce(f64::min);
            storey.level = bottom.filter(|&bottom| bottom > storey.level + SAME_STOREY).unwrap_or(storey.level);
        }
        let rooms = named("Space").collect();
        Self { solids, buildings, rooms }
    }
}

/// The model that knows the storeys best comes first, and the others add the levels that it lacks.
fn storey_at(height: f64, mut claims: Vec<Claim<'_>>) -> Option<&Storey> {
    claims.sort_by_key(|Claim { storeys, is_over_the_point, products }| {
        Reverse((storeys.len() > 1, storeys[0].name != NO_STOREY, *is_over_the_point, storeys.len(), *products))
    });
    let (first, others) = claims.split_first()?;
    let mut storeys: Vec<_> = first.storeys.iter().collect();
    for claim in others {
        // A lone storey may stand for a whole building, and a far model may be of another one.
        let is_doubtful = first.storeys.len() > 1 && (claim.storeys.len() == 1 || !claim.is_over_the_point);
        let is_new = |own: &&Storey| {
            storeys.iter().all(|known| {
                let rise = own.level - known.level;
                if is_doubtful { rise > SAME_STOREY } else { rise.abs() > SAME_STOREY }
            })
        };
        let added: Vec<_> = claim.storeys.iter().filter(is_new).collect();
        storeys.extend(added);
    }
    storeys.sort_by(|a, b| a.level.total_cmp(&b.level));
    let below = storeys.iter().rfind(|storey| storey.level <= height + TOLERANCE);
    below.or(storeys.first()).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn storeys(levels: &[(&str, f64)]) -> Vec<Storey> {
        levels.iter().map(|&(name, level)| Storey { name: name.to_owned(), level }).collect()
    }

    fn names_at(heights: &[f64], models: &[(Vec<Storey>, bool)]) -> Vec<String> {
        let claims =
            || models.iter().map(|(storeys, is_over)| Claim { storeys, is_over_the_point: *is_over, products: 1 });
        heights.iter().map(|&height| storey_at(height, claims().collect()).unwrap().name.clone()).collect()
    }

    #[test]
    fn the_model_with_the_most_storeys_names_them_and_the_others_add_what_it_lacks() {
        let models = [
            (storeys(&[("Undefined", 1.9)]), true),
            (storeys(&[("Pit", -3.0), ("Slab 1", 3.8)]), true),
            (storeys(&[("Ground", 0.0), ("First", 4.0), ("Second", 8.0)]), true),
            (storeys(&[("Roof", 12.0)]), true),
        ];
        assert_eq!(
            names_at(&[-9.0, 2.5, 3.9, 4.0, 11.0, 30.0], &models),
            ["Pit", "Ground", "Ground", "First", "Second", "Roof"]
        );
    }

    #[test]
    fn a_neighbouring_building_puts_no_storey_between_those_at_the_point() {
        let models = [
            (storeys(&[("Annex 0", 2.0), ("Annex 1", 6.0), ("Annex 2", 9.0)]), false),
            (storeys(&[("Ground", 0.0), ("First", 8.0)]), true),
        ];
        assert_eq!(names_at(&[7.0, 9.2], &models), ["Ground", "First"]);
    }

    #[test]
    fn deliveries_of_one_storey_each_name_them_together() {
        let models = [("Undefined", 0.0), ("Upper", 2.9), ("Lower", 0.0)].map(|storey| (storeys(&[storey]), true));
        assert_eq!(names_at(&[1.0, 4.0], &models), ["Lower", "Upper"]);
    }
}
