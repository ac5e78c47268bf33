//! Several models as one building, since the rooms may be in one file and the walls in another.

use crate::face::{Face, faces_in, window};
use crate::figure::Figure;
use crate::inventory::{Inventory, Product, Role};
use crate::measurement::Lack;
use crate::memo::{Memo, lock};
use glam::{DVec2, DVec3};
use purlin_geometry::{Bounds, Scene, Shape, Stop};
use rustc_hash::FxHashSet;
use std::any::{Any, TypeId};
use std::sync::{Arc, Mutex, Weak};

/// In metres: the most that one steps up or down. A floor that is so near to a room's foot, or to a door's, is its floor.
pub(crate) const STEP: f64 = 0.35;

/// A model's index in the building, and a STEP id.
pub type ProductId = (usize, u64);

type Kept = Memo<TypeId, Arc<dyn Any + Send + Sync>>;

/// One model's shapes, and what they are for.
pub struct Delivery {
    pub scene: Scene,
    pub(crate) inventory: Inventory,
    /// What was worked out for the last building whose first model this was, with that building's models.
    kept: Mutex<(Vec<Weak<Self>>, Arc<Kept>)>,
}

impl Delivery {
    pub fn new(scene: Scene, inventory: Inventory) -> Self {
        Self { scene, inventory, kept: Mutex::default() }
    }
}

#[derive(Clone)]
pub struct Building {
    pub(crate) deliveries: Vec<Arc<Delivery>>,
    kept: Arc<Kept>,
    stop: Stop,
}

/// A product that has a shape.
#[derive(Clone, Copy)]
pub(crate) struct Thing<'b> {
    pub(crate) id: ProductId,
    pub(crate) product: &'b Product,
    pub(crate) shape: &'b Shape,
}

impl Building {
    pub fn new(deliveries: Vec<Arc<Delivery>>, stop: Stop) -> Self {
        let mut kept = Arc::default();
        if let Some(first) = deliveries.first() {
            let mut last = lock(&first.kept);
            if !last.0.iter().map(Weak::as_ptr).eq(deliveries.iter().map(Arc::as_ptr)) {
                *last = (deliveries.iter().map(Arc::downgrade).collect(), kept);
            }
            kept = Arc::clone(&last.1);
        }
        Self { deliveries, kept, stop }
    }

    /// The one value of that type for these models. It outlasts the request, and goes with the first model's solids.
    pub(crate) fn kept<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        self.kept.get(TypeId::of::<T>(), || Arc::new(T::default())).downcast().unwrap_or_default()
    }

    pub(crate) fn go_on(&self) -> Result<(), Lack> {
        if (self.stop)() { Err(Lack::STOPPED) } else { Ok(()) }
    }

    pub(crate) fn product(&self, (model, id): ProductId) -> Option<&Product> {
        self.deliveries.get(model)?.inventory.0.get(&id)
    }

    pub(crate) fn thing(&self, id: ProductId) -> Result<Thing<'_>, Lack> {
        let shape = self.deliveries.get(id.0).and_then(|it| it.scene.shape(id.1)).ok_or(Lack::NO_SHAPE)?;
        Ok(Thing { id, shape, product: self.product(id).ok_or(Lack("is no part of the building's fabric or rooms"))? })
    }

    /// With wholes that have no Body of their own.
    pub(crate) fn all(&self, is_wanted: impl Fn(Role) -> bool) -> Vec<Thing<'_>> {
        let mut found = Vec::new();
        for (model, delivery) in self.deliveries.iter().enumerate() {
            let wanted = delivery.inventory.0.iter().filter(|(_, product)| is_wanted(product.role));
            found.extend(wanted.filter_map(|(&id, _)| self.thing((model, id)).ok()));
        }
        found
    }

    /// Those with a Body whose boxes meet the window.
    pub(crate) fn near(&self, window: &Bounds, is_wanted: impl Fn(Role) -> bool) -> Vec<Thing<'_>> {
        let mut found = Vec::new();
        // That of an empty figure has no finite corner.
        if window.min.iter().chain(&window.max).all(|it| it.is_finite()) {
            for (model, delivery) in self.deliveries.iter().enumerate() {
                found.extend(
                    delivery.scene.near(*window, 0.0).into_iter().filter_map(|id| self.thing((model, id)).ok()),
                );
            }
        }
        found.retain(|it| is_wanted(it.product.role) && !it.shape.is_derived());
        found
    }

    /// The product and its parts, as far as they have Bodies.
    pub(crate) fn bodies(&self, (model, id): ProductId) -> Vec<Thing<'_>> {
        let (mut pending, mut seen, mut found) = (vec![id], FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(self.product((model, id)).iter().flat_map(|it| &it.parts));
                found.extend(self.thing((model, id)).ok().filter(|it| !it.shape.is_derived()));
            }
        }
        found
    }

    /// The largest element that the product is a part of, or else itself.
    pub(crate) fn whole(&self, (model, id): ProductId) -> ProductId {
        // The bound ends a circle of wholes.
        let wholes = std::iter::successors(Some(id), |&part| self.product((model, part))?.whole).take(16);
        (model, wholes.last().unwrap_or(id))
    }

    /// What these cover in plan, between the window's heights.
    pub(crate) fn shadow(&self, window: &Bounds, is_wanted: impl Fn(Role) -> bool) -> Result<Figure, Lack> {
        shadow_of(self.near(window, is_wanted), window)
    }

    /// The height of the highest face that looks up at that place, within the two heights.
    pub(crate) fn top_at(&self, point: DVec2, [low, high]: [f64; 2], is_wanted: impl Fn(Role) -> bool) -> Option<f64> {
        let line = window([point; 2], [low, high]);
        let faces = self.near(&line, is_wanted).into_iter().flat_map(|thing| thing.faces_in(&line));
        let tops = faces.filter(|face| face.up() > 0.1).filter_map(|face| face.crossing(point.extend(0.0), DVec3::Z));
        tops.filter(|top| (low..=high).contains(top)).reduce(f64::max)
    }
}

impl Thing<'_> {
    pub(crate) fn role(&self) -> Role {
        self.product.role
    }

    pub(crate) fn heights(&self) -> [f64; 2] {
        [self.shape.bounds().min[2], self.shape.bounds().max[2]]
    }

    pub(crate) fn faces_in(&self, window: &Bounds) -> impl Iterator<Item = Face> + use<> {
        faces_in(self.shape, window)
    }

    pub(crate) fn shadow(&self, window: &Bounds) -> Result<Figure, Lack> {
        self.shape.shadow_in(window).map(Figure).ok_or(Lack::TANGLED)
    }
}

pub(crate) fn shadow_of<'b>(things: impl IntoIterator<Item = Thing<'b>>, window: &Bounds) -> Result<Figure, Lack> {
    let shadows = things.into_iter().map(|thing| thing.shadow(window));
    Ok(Figure::union_of(shadows.collect::<Result<Vec<_>, _>>()?))
}
