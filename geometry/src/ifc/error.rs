//! Why an item or a product has no shape. The text ends a warning, such as "lacks its item #12: ...".

use purlin_loaders::Instance;

use crate::curve::TooFine;
use crate::surface::FaceError;
use crate::sweep::SectionError;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum ShapeError {
    #[error("#{instance} is an {class}, which Purlin does not build as {role}")]
    Unsupported { instance: u64, class: &'static str, role: &'static str },
    #[error("the {class} #{instance} has no usable {attribute}")]
    Unusable { instance: u64, class: &'static str, attribute: &'static str },
    #[error("#{instance} holds itself, or is nested too deeply")]
    NestedTooDeeply { instance: u64 },
    #[error("it would have too many triangles")]
    TooManyTriangles,
    #[error("its items give no geometry")]
    NoGeometry,
    #[error("its coordinates are out of range")]
    OutOfRange,
    #[error("it encloses no area")]
    NoArea,
    #[error("#{curve} has no length")]
    NoLength { curve: u64 },
    #[error("it has no end")]
    Unbounded,
    #[error("its sections have different numbers of areas or holes")]
    UnlikeSections,
    #[error("the axes of #{intersection} do not cross")]
    AxesApart { intersection: u64 },

    #[error("it has too many steps")]
    TooManyBooleanSteps,
    #[error("#{operand} has no faces")]
    OperandWithoutFaces { operand: u64 },
    #[error("#{operand} is not a solid")]
    OperandNotSolid { operand: u64 },
    #[error("it is too intricate")]
    BooleanTooIntricate,
    #[error("nothing is left of it")]
    EmptyResult,

    #[error("that has no solid Body")]
    FeatureNotSolid,
    #[error("they are too intricate")]
    OpeningsTooIntricate,
    #[error("its openings remove all of it")]
    RemovedByOpenings,
}

impl ShapeError {
    pub(super) fn unsupported(instance: Instance<'_>, role: &'static str) -> Self {
        Self::Unsupported { instance: instance.id(), class: instance.entity().name(), role }
    }

    pub(super) fn unusable(instance: Instance<'_>, attribute: &'static str) -> Self {
        Self::Unusable { instance: instance.id(), class: instance.entity().name(), attribute }
    }
}

impl From<TooFine> for ShapeError {
    fn from(_: TooFine) -> Self {
        Self::TooManyTriangles
    }
}

impl From<SectionError> for ShapeError {
    fn from(error: SectionError) -> Self {
        match error {
            SectionError::NoArea => Self::NoArea,
            SectionError::TooFine => Self::TooManyTriangles,
            SectionError::Unlike => Self::UnlikeSections,
        }
    }
}

impl From<FaceError> for ShapeError {
    fn from(error: FaceError) -> Self {
        match error {
            FaceError::Unbounded => Self::Unbounded,
            FaceError::NoArea => Self::NoArea,
            FaceError::TooFine => Self::TooManyTriangles,
        }
    }
}
