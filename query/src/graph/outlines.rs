use rustc_hash::FxHashMap;

/// The start of a geometry node's local name.
pub(crate) const NODE_PREFIX: &str = "Geometry_";

/// The WKT of each shape representation of each product of a model.
#[derive(Default)]
pub struct Outlines {
    /// By the local names of the product and the representation.
    nodes: FxHashMap<(String, String), String>,
    wkt: FxHashMap<String, String>,
}

impl Outlines {
    /// A node is named by its representation's STEP id, and by its product too if another has that name already.
    pub fn add(&mut self, product: &str, representation: &str, wkt: &str) {
        let mut node = format!("{NODE_PREFIX}{}", representation.rsplit('_').next().unwrap_or_default());
        if self.wkt.contains_key(&node) {
            node = format!("{node}_{product}");
        }
        self.nodes.insert((product.to_owned(), representation.to_owned()), node.clone());
        self.wkt.insert(node, wkt.to_owned());
    }

    pub(crate) fn node(&self, product: &str, representation: &str) -> Option<&str> {
        self.nodes.get(&(product.to_owned(), representation.to_owned())).map(String::as_str)
    }

    pub(crate) fn wkt(&self, node: &str) -> Option<&str> {
        self.wkt.get(node).map(String::as_str)
    }
}
