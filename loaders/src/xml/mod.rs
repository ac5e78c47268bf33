//! ifcXML, in both dialects: IFC2X3's flat list of instances with an element for each attribute, and IFC4's tree
//! with XML attributes and inverse relationships. One reader takes both, led by the schema.

mod events;
mod links;
mod prologue;
mod reader;
mod shape;

pub(crate) use prologue::File;
