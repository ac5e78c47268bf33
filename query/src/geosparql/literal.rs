//! A `geo:wktLiteral`: WKT, after the IRI of its reference system if it names one.

use oxrdf::NamedNodeRef;

pub(crate) const WKT_LITERAL: NamedNodeRef<'static> =
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#wktLiteral");
pub(crate) const CRS84: &str = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";
pub(crate) const AS_WKT: &str = "http://www.opengis.net/ont/geosparql#asWKT";
/// Ends the IRI of a model's own reference system. All models share their world coordinates.
pub(crate) const MODEL_CRS: &str = "#crs";

/// The reference system and the WKT.
pub(crate) fn split_crs(literal: &str) -> (Option<&str>, &str) {
    let named = literal.trim_start().strip_prefix('<').and_then(|rest| rest.split_once('>'));
    named.map_or((None, literal), |(crs, wkt)| (Some(crs), wkt.trim_start()))
}
