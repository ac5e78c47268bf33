use purlin_building::{Delivery, Inventory};
use purlin_geometry::Scene;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A model's products in space, with the names that they have in its graphs.
pub struct Solids {
    delivery: Arc<Delivery>,
    names: FxHashMap<u64, String>,
    products: FxHashMap<String, u64>,
}

impl Solids {
    /// `names` pairs STEP ids with local names, such as `IfcWall_12`.
    pub fn new(scene: Scene, names: impl IntoIterator<Item = (u64, String)>) -> Self {
        Self::with_inventory(scene, Inventory::default(), names)
    }

    /// The same with what each product is for, without which nothing is measured of the building.
    pub fn with_inventory(scene: Scene, inventory: Inventory, names: impl IntoIterator<Item = (u64, String)>) -> Self {
        let names: FxHashMap<_, _> = names.into_iter().collect();
        let products = names.iter().map(|(product, name)| (name.clone(), *product)).collect();
        Self { delivery: Arc::new(Delivery::new(scene, inventory)), products, names }
    }

    pub fn scene(&self) -> &Scene {
        &self.delivery.scene
    }

    pub fn delivery(&self) -> Arc<Delivery> {
        Arc::clone(&self.delivery)
    }

    pub fn name(&self, product: u64) -> Option<&str> {
        self.names.get(&product).map(String::as_str)
    }

    /// The STEP id of the product with that local name.
    pub fn product(&self, name: &str) -> Option<u64> {
        self.products.get(name).copied()
    }
}
