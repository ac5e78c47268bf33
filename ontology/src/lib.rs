//! The IFC schemas as tables, their ifcOWL ontologies, and the namespaces that Purlin uses.
//!
//! ```
//! use purlin_ontology::Schema;
//!
//! let schema = Schema::by_name("ifc4").unwrap();
//! let wall = schema.entity("IFCWALL").unwrap();
//! assert_eq!(wall.attributes()[2].property_name(), "name_IfcRoot");
//! assert!(schema.is_a(wall, "IfcProduct"));
//! ```

mod declarations;
mod owl;
mod parse;
mod schema;
mod sets;
pub mod vocab;

#[cfg(test)]
mod tests;

pub use declarations::{Attribute, Definition, Entity, EntityId, Inverse, NamedType, Simple, Type, TypeId};
pub use owl::ClassName;
pub use schema::Schema;
pub use sets::{StandardMember, StandardSet};
