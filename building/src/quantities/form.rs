//! Which quantities each class has.

use purlin_loaders::Instance;
use purlin_semantics::Semantics;

/// Classes that are measured alike.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Wall,
    Footing,
    Slab,
    Roof,
    Plate,
    Beam,
    Column,
    Tube,
    Cable,
    Stair,
    Filling,
    Opening,
    Room,
    Other,
}

/// The first that fits counts.
#[rustfmt::skip]
const CLASSES: [(Form, &[&str]); 14] = [
    (Form::Wall,    &["IfcWall"]),
    (Form::Footing, &["IfcFooting"]),
    (Form::Slab,    &["IfcSlab", "IfcRampFlight"]),
    (Form::Roof,    &["IfcRoof"]),
    (Form::Plate,   &["IfcPlate", "IfcCovering"]),
    (Form::Beam,    &["IfcBeam", "IfcMember"]),
    (Form::Column,  &["IfcColumn", "IfcPile"]),
    (Form::Cable,   &["IfcCableSegment", "IfcCableCarrierSegment"]),
    (Form::Tube,    &["IfcFlowSegment"]),
    (Form::Stair,   &["IfcStair", "IfcStairFlight"]),
    (Form::Filling, &["IfcDoor", "IfcWindow"]),
    (Form::Opening, &["IfcOpeningElement"]),
    (Form::Room,    &["IfcSpace"]),
    (Form::Other,   &["IfcElement"]),
];

impl Form {
    pub(crate) fn of<'m>(semantics: &Semantics<'m>, product: Instance<'m>) -> Option<Self> {
        let later = semantics.later_class(product);
        let is_a = |class: &&str| later == Some(class) || product.schema().is_a(product.entity(), class);
        CLASSES
            .iter()
            .find(|(_, classes)| classes.iter().any(is_a))
            .map(|(form, _)| *form)
            .filter(|_| !is_a(&"IfcVirtualElement"))
    }

    #[rustfmt::skip]
    pub(super) fn quantities(self) -> &'static [&'static str] {
        match self {
            Self::Wall => &["Length", "Width", "Height", "GrossFootprintArea", "NetFootprintArea", "GrossSideArea", "NetSideArea",
                "GrossVolume", "NetVolume"],
            Self::Footing => &["Length", "Width", "Height", "GrossSurfaceArea", "GrossVolume", "NetVolume"],
            Self::Slab => &["Width", "Length", "Depth", "Perimeter", "GrossArea", "NetArea", "GrossVolume", "NetVolume"],
            Self::Roof => &["GrossArea", "NetArea", "ProjectedArea", "NetVolume"],
            Self::Plate => &["Width", "Perimeter", "GrossArea", "NetArea", "GrossVolume", "NetVolume"],
            Self::Beam | Self::Column => &["Length", "CrossSectionArea", "OuterSurfaceArea", "GrossSurfaceArea", "NetSurfaceArea",
                "GrossVolume", "NetVolume"],
            Self::Tube => &["Length", "GrossCrossSectionArea", "NetCrossSectionArea", "OuterSurfaceArea", "NetVolume"],
            Self::Cable => &["Length", "CrossSectionArea", "OuterSurfaceArea", "NetVolume"],
            Self::Stair => &["GrossVolume", "NetVolume"],
            Self::Filling => &["Width", "Height", "Perimeter", "Area", "NetVolume"],
            Self::Opening => &["Width", "Height", "Depth", "Area", "Volume"],
            Self::Room => &["Height", "GrossPerimeter", "GrossFloorArea", "NetFloorArea", "GrossWallArea", "GrossCeilingArea",
                "NetCeilingArea", "GrossVolume", "NetVolume"],
            Self::Other => &["NetVolume"],
        }
    }

    /// The area by which it is priced.
    pub(crate) fn area(self) -> Option<&'static str> {
        match self {
            Self::Wall => Some("NetSideArea"),
            Self::Slab | Self::Roof | Self::Plate => Some("NetArea"),
            Self::Filling => Some("Area"),
            _ => None,
        }
    }

    /// The length by which it is priced.
    pub(crate) fn length(self) -> Option<&'static str> {
        [Self::Wall, Self::Footing, Self::Beam, Self::Column, Self::Tube, Self::Cable]
            .contains(&self)
            .then_some("Length")
    }
}
