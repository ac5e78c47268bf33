//! Units of measure, by their names at the OGC and in QUDT.

use super::Outcome;
use super::error::NoValue;
use oxrdf::Term;
use purlin_ontology::vocab::UOM;

const QUDT: [&str; 2] = ["http://qudt.org/vocab/unit/", "https://qudt.org/vocab/unit/"];

/// Names in lower case, the one of QUDT first, and how many metres it is.
const LENGTHS: [(&[&str], f64); 9] = [
    (&["m", "metre", "meter"], 1.0),
    (&["kilom", "kilometre", "kilometer"], 1e3),
    (&["centim", "centimetre", "centimeter"], 1e-2),
    (&["millim", "millimetre", "millimeter"], 1e-3),
    (&["in", "inch"], 0.0254),
    (&["ft", "foot"], 0.3048),
    (&["yd", "yard"], 0.9144),
    (&["mi", "mile", "statutemile"], 1609.344),
    (&["min", "nauticalmile"], 1852.0),
];

#[derive(Clone, Copy)]
pub(super) enum Length {
    Metres(f64),
    /// For longitudes and latitudes, taken as if they were a plane.
    Degrees(f64),
}

pub(super) const METRE: Length = Length::Metres(1.0);

pub(super) fn text_of(term: &Term) -> &str {
    match term {
        Term::NamedNode(iri) => iri.as_str(),
        Term::Literal(literal) => literal.value(),
        Term::BlankNode(_) => "",
    }
}

/// QUDT's `MIN` is a minute, and its `MI_N` a nautical mile.
fn name_of(unit: &Term) -> Option<String> {
    let name = [UOM].iter().chain(&QUDT).find_map(|namespace| text_of(unit).strip_prefix(namespace))?;
    (name != "MIN").then(|| name.to_ascii_lowercase().replace('_', ""))
}

fn metres_in(name: &str) -> Option<f64> {
    LENGTHS.iter().find(|(names, _)| names.contains(&name)).map(|(_, metres)| *metres)
}

pub(super) fn length(unit: &Term) -> Outcome<Length> {
    let known = name_of(unit).and_then(|name| match &*name {
        "degree" | "deg" => Some(Length::Degrees(1.0)),
        "radian" | "rad" => Some(Length::Degrees(1_f64.to_degrees())),
        _ => metres_in(&name).map(Length::Metres),
    });
    known.ok_or_else(|| NoValue::Unit { unit: unit.to_string(), quantity: "length" })
}

/// In square metres.
pub(super) fn area(unit: &Term) -> Outcome<f64> {
    let known = name_of(unit).and_then(|name| match &*name {
        "hectare" | "ha" => Some(1e4),
        "acre" | "ac" => Some(4_046.856_422_4),
        _ => Some(metres_in(name.strip_prefix("square").or(name.strip_suffix('2'))?)?.powi(2)),
    });
    known.ok_or_else(|| NoValue::Unit { unit: unit.to_string(), quantity: "area" })
}
