//! The eight relations and their names.

/// How two shapes lie to each other. Exactly one holds for any pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Relation {
    /// Each is within the other.
    Equals,
    /// The first is within the second, clear of its boundary.
    Inside,
    /// The second is within the first, clear of its boundary.
    Contains,
    /// The first is within the second, and reaches its boundary.
    CoveredBy,
    /// The second is within the first, and reaches its boundary.
    Covers,
    /// The interiors meet, and neither is within the other.
    Overlaps,
    /// They come within the tolerance, and the interiors do not meet.
    Touches,
    Disjoint,
}

impl Relation {
    /// The name of the SPARQL function that tests for the relation.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equals => "equals",
            Self::Inside => "inside",
            Self::Contains => "contains",
            Self::CoveredBy => "coveredBy",
            Self::Covers => "covers",
            Self::Overlaps => "overlaps",
            Self::Touches => "touches",
            Self::Disjoint => "disjoint",
        }
    }

    /// The relation with the operands swapped.
    pub fn converse(self) -> Self {
        match self {
            Self::Inside => Self::Contains,
            Self::Contains => Self::Inside,
            Self::CoveredBy => Self::Covers,
            Self::Covers => Self::CoveredBy,
            symmetric => symmetric,
        }
    }

    /// The nine-intersection matrix of two solids in this relation, as `T` and `F` by rows: the first's
    /// interior, boundary and exterior, each against those of the second.
    pub fn matrix(self) -> &'static str {
        match self {
            Self::Equals => "TFFFTFFFT",
            Self::Inside => "TFFTFFTTT",
            Self::Contains => "TTTFFTFFT",
            Self::CoveredBy => "TFFTTFTTT",
            Self::Covers => "TTTFTTFFT",
            Self::Overlaps => "TTTTTTTTT",
            Self::Touches => "FFTFTTTTT",
            Self::Disjoint => "FFTFFTTTT",
        }
    }
}
