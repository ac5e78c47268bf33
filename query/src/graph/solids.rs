use purlin_geometry::Scene;
use rustc_hash::FxHashMap;

/// A model's products in space, with the names that they have in its graphs.
pub struct Solids {
    scene: Scene,
    names: FxHashMap<u64, String>,
    products: FxHashMap<String, u64>,
}

impl Solids {
    /// `names` pairs STEP ids with local names, such as `IfcWall_12`.
    pub fn new(scene: Scene, names: impl IntoIterator<Item = (u64, String)>) -> Self {
        let names: FxHashMap<_, _> = names.into_iter().collect();
        Self { scene, products: names.iter().map(|(product, name)| (name.clone(), *product)).collect(), names }
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn name(&self, product: u64) -> Option<&str> {
        self.names.get(&product).map(String::as_str)
    }

    /// The STEP id of the product with that local name.
    pub fn product(&self, name: &str) -> Option<u64> {
        self.products.get(name).copied()
    }
}
