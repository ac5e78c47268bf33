//! The numbers that say how much two shapes meet.

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Measure {
    Depth,
    SharedVolume,
    ContactArea,
    ContactDimension,
}

impl Measure {
    pub(crate) fn named(name: &str) -> Option<Self> {
        [Self::Depth, Self::SharedVolume, Self::ContactArea, Self::ContactDimension]
            .into_iter()
            .find(|it| it.name() == name)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Depth => "depth",
            Self::SharedVolume => "sharedVolume",
            Self::ContactArea => "contactArea",
            Self::ContactDimension => "contactDimension",
        }
    }

    /// Its value for shapes that do not meet, and its least.
    pub(crate) fn when_disjoint(self) -> f64 {
        if self == Self::ContactDimension { -1.0 } else { 0.0 }
    }
}
