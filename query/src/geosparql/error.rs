/// Why a call is a type error. The text ends a warning, such as "geof:area gives no value, since ...".
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum NoValue {
    #[error(
        "an operand is no geometry literal: take a feature's geo:hasDefaultGeometry/geo:asWKT, and type text with ^^geo:wktLiteral"
    )]
    NotAGeometry,
    #[error("a literal is not valid {notation}")]
    Malformed { notation: &'static str },
    #[error("a geometry is empty")]
    Empty,
    #[error("a geometry has no Z")]
    NoHeight,
    #[error("an argument is not {wanted}")]
    Argument { wanted: &'static str },
    #[error("{unit} is no unit of {quantity} that is known here")]
    Unit { unit: String, quantity: &'static str },
    #[error("the unit of <{system}> is not known")]
    UnknownScale { system: String },
    #[error("coordinates cannot be taken from <{from}> into <{to}>")]
    Unconvertible { from: String, to: String },
    #[error("a latitude is beyond 90 degrees: a literal that names no system has longitudes and latitudes")]
    OffTheGlobe,
    #[error("the result would reach a pole, or around the earth")]
    AroundTheGlobe,
    #[error("a geometry is too intricate")]
    TooIntricate,
}
