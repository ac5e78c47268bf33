//! Profiles as CONSTRUCT rules with manifests, and their runner.

mod bot;
pub mod checks;
mod definition;
mod error;
mod facts;
mod folder;
mod library;
mod runner;
mod simplebim;
mod simplebim_terms;

pub use bot::bot_axioms;
pub use definition::{Definition, IFCOWL, Start, Step};
pub use error::RuleError;
pub use facts::classes;
pub use folder::read_folder;
pub use library::{Library, Origin, Profile};
pub use runner::Beside;
pub use simplebim::{class_name, simplebim_ontology};
