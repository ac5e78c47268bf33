//! What a model means, in any schema: its units and georeferencing, its spatial tree, and each object's effective
//! type, properties, materials and classifications. "Effective" means the object's own, or else its type's.
//!
//! ```
//! use purlin_loaders::{LoadOptions, load};
//! use purlin_semantics::Semantics;
//!
//! let file = "ISO-10303-21; HEADER; FILE_SCHEMA(('IFC4')); ENDSEC; DATA;
//!     #1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.); #2=IFCUNITASSIGNMENT((#1));
//!     #3=IFCPROJECT('p',$,$,$,$,$,$,$,#2);
//!     #4=IFCPROPERTYSINGLEVALUE('Width',$,IFCLENGTHMEASURE(240.),$); #5=IFCPROPERTYSET('s',$,'Sizes',$,(#4));
//!     #6=IFCWALLTYPE('t',$,$,$,$,(#5),$,$,$,.SHEAR.);
//!     #7=IFCWALL('w',$,$,$,$,$,$,$,$); #8=IFCRELDEFINESBYTYPE('r',$,$,$,(#7),#6);
//!     ENDSEC; END-ISO-10303-21;";
//! let model = load(file.as_bytes(), &LoadOptions::default())?;
//! let semantics = Semantics::new(&model);
//! let wall = model.instance(7).unwrap();
//!
//! // The wall states neither of these itself.
//! assert_eq!(semantics.predefined_type(wall).unwrap().name(), "SHEAR");
//! let width = semantics.properties(wall)[0];
//! assert_eq!((width.name, semantics.si_values(&width)), ("Width", vec![0.24]));
//! # Ok::<(), purlin_loaders::LoadError>(())
//! ```
//!
//! The SPARQL rules of `rules/` state the same for the graphs. `tests/semantics.rs` holds the two together.

pub mod attributes;
mod classifications;
mod georeference;
mod links;
mod materials;
mod properties;
#[cfg(test)]
mod tests;
mod tree;
mod types;
mod units;

use std::sync::OnceLock;

use purlin_loaders::{Instance, Model};

pub use classifications::Classification;
pub use georeference::Georeference;
use links::Links;
pub use links::reachable;
pub use properties::{Property, PropertyValue};
pub use tree::{Link, LinkKind, SpatialTree};
pub use types::{PredefinedType, later_class};
pub use units::Scale;

/// One reading of a model. Each index is built when a question first needs it.
pub struct Semantics<'m> {
    model: &'m Model,
    tree: OnceLock<SpatialTree<'m>>,
    /// From an occurrence to its types.
    types: OnceLock<Links<'m>>,
    /// From an owner to its property sets.
    property_sets: OnceLock<Links<'m>>,
    /// From an object to what its material associations name.
    materials: OnceLock<Links<'m>>,
    classifications: OnceLock<Links<'m>>,
    resource_references: OnceLock<Links<'m>>,
    /// From a member to its groups.
    groups: OnceLock<Links<'m>>,
    unit_scopes: OnceLock<units::Scopes<'m>>,
}

impl<'m> Semantics<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            tree: OnceLock::new(),
            types: OnceLock::new(),
            property_sets: OnceLock::new(),
            materials: OnceLock::new(),
            classifications: OnceLock::new(),
            resource_references: OnceLock::new(),
            groups: OnceLock::new(),
            unit_scopes: OnceLock::new(),
        }
    }

    pub fn model(&self) -> &'m Model {
        self.model
    }

    pub fn tree(&self) -> &SpatialTree<'m> {
        self.tree.get_or_init(|| SpatialTree::of(self.model))
    }

    /// The systems, zones and other groups to which the object itself is assigned.
    pub fn groups(&self, member: Instance<'m>) -> &[Instance<'m>] {
        let links = || Links::of(self.model, "IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup");
        self.groups.get_or_init(links).from(member)
    }
}
