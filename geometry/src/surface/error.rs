use crate::curve::TooFine;

#[derive(Debug)]
pub(crate) enum FaceError {
    /// The loops leave the face without an end.
    Unbounded,
    NoArea,
    TooFine,
}

impl From<TooFine> for FaceError {
    fn from(_: TooFine) -> Self {
        Self::TooFine
    }
}
