//! Why an item or a product has no shape. The text ends a warning, such as "lacks its item #12: ...".

use ifc_lite_core::IfcType;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ShapeError {
    #[error(transparent)]
    Unreadable(#[from] ifc_lite_core::Error),
    #[error(transparent)]
    Mesher(#[from] ifc_lite_geometry::Error),
    #[error(transparent)]
    Placement(#[from] ifc_lite_geometry::placement::PlacementError),
    #[error("attribute {position} of #{instance} is not a reference")]
    NotAReference { instance: u32, position: usize },
    #[error("#{item} holds itself, or is nested too deeply")]
    NestedTooDeeply { item: u32 },
    #[error("it has more than {most} triangles")]
    TooManyTriangles { most: usize },
    #[error("its items give no geometry")]
    NoGeometry,
    #[error("its coordinates are out of range")]
    OutOfRange,
    #[error("its boundary encloses no area")]
    NoArea,

    #[error("the mesher cannot draw this {class}")]
    UnsupportedCurve { class: IfcType },
    #[error("the mesher gave no faces for this {class}")]
    UnsupportedSolid { class: IfcType },
    #[error("the mesher gave invalid triangles")]
    InvalidTriangles,

    #[error("it has too many steps")]
    TooManyBooleanSteps,
    #[error("#{operand} has no faces")]
    OperandWithoutFaces { operand: u32 },
    #[error("#{operand} is not a solid")]
    OperandNotSolid { operand: u32 },
    #[error("it has no operator that gives a solid")]
    UnboundedResult,
    #[error("its surface is not a plane")]
    CurvedHalfSpace,
    #[error("it is too intricate")]
    BooleanTooIntricate,
    #[error("nothing is left of it")]
    EmptyResult,

    #[error("that has no solid Body")]
    OpeningNotSolid,
    #[error("they are too intricate")]
    OpeningsTooIntricate,
    #[error("its openings remove all of it")]
    RemovedByOpenings,
}
