//! Reads IFC files into a [`Model`], and writes a model as ifcOWL or as STEP.
//!
//! ```
//! use purlin_loaders::{LoadOptions, Value, load};
//!
//! let file = "ISO-10303-21; HEADER; FILE_SCHEMA(('IFC4')); ENDSEC;
//!     DATA; #7=IFCMATERIAL('Oak',$,$); ENDSEC; END-ISO-10303-21;";
//! let model = load(file.as_bytes(), &LoadOptions::default())?;
//! let material = model.instance(7).unwrap();
//! assert_eq!(material.entity().name(), "IfcMaterial");
//! assert!(matches!(material.get("Name"), Value::Text("Oak")));
//! # Ok::<(), purlin_loaders::LoadError>(())
//! ```

mod arena;
mod conform;
mod container;
mod draft;
mod encoding;
mod error;
mod format;
mod ifcowl;
mod load;
mod model;
mod options;
mod placements;
mod schema_name;
mod step;
mod text;
mod warning;
mod xml;
mod xml_tree;

pub use container::{likely_unpacked_size, repeated_zip_names};
pub use encoding::line_breaks;
pub use error::LoadError;
pub use ifcowl::{GraphSink, Renumbering, write_ifcowl, write_ifcowl_in_parts};
pub use load::{load, read_header};
pub use model::{Header, Instance, Items, Model, Naming, Typed, Value};
pub use options::{LoadOptions, Progress};
pub use step::{Field, StepEditor, StepWriter, Written};
pub use text::{TextError, decode_text};
pub use warning::Warning;
pub use xml_tree::{XmlElement, XmlError, parse_xml, parse_xml_within};

/// Raised whenever the same file would give another model or another graph, so that caches are rebuilt.
pub const CACHE_VERSION: u32 = 2;
