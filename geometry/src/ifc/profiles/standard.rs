//! Profiles that are stated by their sizes. Each has its origin in the middle of its box.
//!
//! `x` and `y` are half the width and half the depth throughout.

use std::f64::consts::TAU;

use glam::DVec2;
use purlin_loaders::Instance;
use purlin_semantics::attributes::number;

use crate::TOLERANCE;
use crate::curve::{Corner, Curve, Piece, Rounded, rounded};
use crate::ifc::marks::millimetres;
use crate::ifc::values::class;
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::Vector;

fn sharp(x: f64, y: f64) -> Corner {
    round(x, y, 0.0)
}

fn round(x: f64, y: f64, radius: f64) -> Corner {
    Corner { at: Vector::new(x, y, 0.0), radius }
}

/// The corners, and then their images in turn from the last.
fn with_mirror_image(half: &[Corner], scale: [f64; 2]) -> Vec<Corner> {
    let image = |corner: &Corner| Corner { at: corner.at * DVec2::from(scale).extend(1.0), ..*corner };
    half.iter().copied().chain(half.iter().rev().map(image)).collect()
}

/// From the corners of its right half, from the bottom up.
fn symmetric(right: &[Corner]) -> Vec<Corner> {
    with_mirror_image(right, [-1.0, 1.0])
}

fn rectangle(x: f64, y: f64, radius: f64) -> Vec<Corner> {
    symmetric(&[round(x, -y, radius), round(x, y, radius)])
}

fn ellipse(x: f64, y: f64) -> Curve {
    Piece::arc(Vector::ZERO, Vector::X * x, Vector::Y * y, TAU).into()
}

/// One flange of an I section.
#[derive(Clone, Copy)]
struct Flange {
    x: f64,
    thickness: f64,
    fillet: f64,
    edge: f64,
    /// The tangent of its slope. The thickness is that midway between the web and the tip.
    rise: f64,
}

/// One profile's attributes, in metres.
struct Sizes<'a, 'm> {
    reader: &'a Reader<'m>,
    profile: Instance<'m>,
}

impl<'m> Reader<'m> {
    /// The outer curve, and then the hole.
    pub(super) fn standard_profile(&mut self, profile: Instance<'m>) -> Outcome<Vec<Curve>> {
        let sizes = Sizes { reader: self, profile };
        let rings = match class(profile) {
            "IfcCircleProfileDef" | "IfcCircleHollowProfileDef" => {
                let radius = sizes.of("Radius")?;
                let inner =
                    Some(radius - sizes.or_zero("WallThickness")).filter(|&inner| inner > 0.0 && inner < radius);
                return Ok([radius].into_iter().chain(inner).map(|radius| ellipse(radius, radius)).collect());
            }
            "IfcEllipseProfileDef" => return Ok(vec![ellipse(sizes.of("SemiAxis1")?, sizes.of("SemiAxis2")?)]),
            "IfcRectangleProfileDef" | "IfcRoundedRectangleProfileDef" => {
                vec![rectangle(sizes.half("XDim")?, sizes.half("YDim")?, sizes.or_zero("RoundingRadius"))]
            }
            "IfcRectangleHollowProfileDef" => sizes.hollow_rectangle()?,
            "IfcTrapeziumProfileDef" => vec![sizes.trapezium()?],
            "IfcIShapeProfileDef" | "IfcAsymmetricIShapeProfileDef" => vec![sizes.i_shape()?],
            "IfcLShapeProfileDef" => vec![sizes.l_shape()?],
            "IfcUShapeProfileDef" => vec![sizes.u_shape()?],
            "IfcTShapeProfileDef" => vec![sizes.t_shape()?],
            "IfcZShapeProfileDef" => vec![sizes.z_shape()?],
            "IfcCShapeProfileDef" => vec![sizes.c_shape()?],
            "IfcCraneRailAShapeProfileDef" | "IfcCraneRailFShapeProfileDef" => vec![sizes.crane_rail()?],
            _ => return Err(ShapeError::unsupported(profile, "a profile")),
        };
        rings.into_iter().map(|corners| self.rounded(corners, true, profile)).collect()
    }

    pub(in crate::ifc) fn rounded(
        &mut self,
        corners: Vec<Corner>,
        is_closed: bool,
        owner: Instance<'m>,
    ) -> Outcome<Curve> {
        let Rounded { curve, reduction } =
            rounded(corners, is_closed).ok_or(ShapeError::NoLength { curve: owner.id() })?;
        if reduction > TOLERANCE {
            self.doubt(format!(
                "has a radius in #{} made {} smaller, for want of room",
                owner.id(),
                millimetres(reduction)
            ));
        }
        Ok(curve)
    }
}

impl Sizes<'_, '_> {
    fn of(&self, attribute: &'static str) -> Outcome<f64> {
        self.reader.size(self.profile, attribute)
    }

    fn half(&self, attribute: &'static str) -> Outcome<f64> {
        Ok(self.of(attribute)? / 2.0)
    }

    fn or_zero(&self, attribute: &str) -> f64 {
        self.reader.length_or_zero(self.profile, attribute)
    }

    /// The tangent of a slope.
    fn rise(&self, attribute: &str) -> f64 {
        number(self.profile, attribute).map_or(0.0, |slope| (slope * self.reader.radians_in_effect()).tan())
    }

    fn hollow_rectangle(&self) -> Outcome<Vec<Vec<Corner>>> {
        let (x, y, wall) = (self.half("XDim")?, self.half("YDim")?, self.of("WallThickness")?);
        let hole = (wall < x.min(y)).then(|| rectangle(x - wall, y - wall, self.or_zero("InnerFilletRadius")));
        Ok([rectangle(x, y, self.or_zero("OuterFilletRadius"))].into_iter().chain(hole).collect())
    }

    fn trapezium(&self) -> Outcome<Vec<Corner>> {
        let (bottom, top, y) = (self.of("BottomXDim")?, self.or_zero("TopXDim"), self.half("YDim")?);
        let offset = self.or_zero("TopXOffset");
        let middle = offset.min(0.0).midpoint(bottom.max(offset + top));
        Ok([(0.0, -y), (bottom, -y), (offset + top, y), (offset, y)].map(|(x, y)| sharp(x - middle, y)).into())
    }

    fn i_shape(&self) -> Outcome<Vec<Corner>> {
        let (y, web) = (self.half("OverallDepth")?, self.half("WebThickness")?);
        let flange = |[width, thickness, fillet, edge, slope]: [&'static str; 5]| -> Outcome<Flange> {
            let (x, thickness) = (self.half(width)?, self.or_zero(thickness));
            Ok(Flange { x, thickness, fillet: self.or_zero(fillet), edge: self.or_zero(edge), rise: self.rise(slope) })
        };
        let bottom = match number(self.profile, "BottomFlangeWidth") {
            Some(_) => [
                "BottomFlangeWidth",
                "BottomFlangeThickness",
                "BottomFlangeFilletRadius",
                "BottomFlangeEdgeRadius",
                "BottomFlangeSlope",
            ],
            None => ["OverallWidth", "FlangeThickness", "FilletRadius", "FlangeEdgeRadius", "FlangeSlope"],
        };
        let bottom = flange(bottom)?;
        let mut top = match class(self.profile) {
            "IfcIShapeProfileDef" => bottom,
            _ => flange([
                "TopFlangeWidth",
                "TopFlangeThickness",
                "TopFlangeFilletRadius",
                "TopFlangeEdgeRadius",
                "TopFlangeSlope",
            ])?,
        };
        if top.thickness == 0.0 {
            top.thickness = bottom.thickness;
        }
        let corners = |Flange { x, thickness, fillet, edge, rise }: Flange, side: f64| {
            let taper = rise * (x - web) / 2.0;
            let inner = y - thickness;
            [sharp(x, side * y), round(x, side * (inner + taper), edge), round(web, side * (inner - taper), fillet)]
        };
        Ok(symmetric(&corners(bottom, -1.0).into_iter().chain(corners(top, 1.0).into_iter().rev()).collect::<Vec<_>>()))
    }

    /// A sloped leg has its stated thickness on the axis that crosses it.
    fn l_shape(&self) -> Outcome<Vec<Corner>> {
        let y = self.half("Depth")?;
        let x = self.half("Width").unwrap_or(y);
        let (leg, edge, rise) = (self.of("Thickness")?, self.or_zero("EdgeRadius"), self.rise("LegSlope"));
        let root = DVec2::new(leg - x - rise * (leg - y), leg - y - rise * (leg - x)) / (1.0 - rise * rise);
        Ok(vec![
            sharp(-x, -y),
            sharp(x, -y),
            round(x, leg - y - rise * x, edge),
            round(root.x, root.y, self.or_zero("FilletRadius")),
            round(leg - x - rise * y, y, edge),
            sharp(-x, y),
        ])
    }

    /// A sloped flange has its stated thickness on the Y axis.
    fn u_shape(&self) -> Outcome<Vec<Corner>> {
        let (x, y, web) = (self.half("FlangeWidth")?, self.half("Depth")?, self.of("WebThickness")?);
        let (flange, rise) = (self.of("FlangeThickness")?, self.rise("FlangeSlope"));
        let inner = |at: f64, radius| round(at, flange - y - rise * at, self.or_zero(radius));
        let lower = [sharp(-x, -y), sharp(x, -y), inner(x, "EdgeRadius"), inner(web - x, "FilletRadius")];
        Ok(with_mirror_image(&lower, [1.0, -1.0]))
    }

    /// A sloped flange has its stated thickness a quarter of its width from the tip, and a sloped web on the X axis.
    fn t_shape(&self) -> Outcome<Vec<Corner>> {
        let (x, y, web) = (self.half("FlangeWidth")?, self.half("Depth")?, self.half("WebThickness")?);
        let (rise, widening) = (self.rise("FlangeSlope"), self.rise("WebSlope"));
        let underside = y - self.of("FlangeThickness")? - rise * x / 2.0;
        let root = (web + widening * underside) / (1.0 - widening * rise);
        Ok(symmetric(&[
            round(web - widening * y, -y, self.or_zero("WebEdgeRadius")),
            round(root, underside + rise * root, self.or_zero("FilletRadius")),
            round(x, underside + rise * x, self.or_zero("FlangeEdgeRadius")),
            sharp(x, y),
        ]))
    }

    /// A flange's width runs from its tip to the far face of the web.
    fn z_shape(&self) -> Outcome<Vec<Corner>> {
        let (y, web, flange) = (self.half("Depth")?, self.half("WebThickness")?, self.of("FlangeThickness")?);
        let x = self.of("FlangeWidth")? - web;
        let (edge, fillet) = (self.or_zero("EdgeRadius"), self.or_zero("FilletRadius"));
        let lower = [sharp(-web, -y), sharp(x, -y), round(x, flange - y, edge), round(web, flange - y, fillet)];
        Ok(lower.into_iter().chain(lower.map(|corner| Corner { at: -corner.at, ..corner })).collect())
    }

    fn c_shape(&self) -> Outcome<Vec<Corner>> {
        let (x, y, wall) = (self.half("Width")?, self.half("Depth")?, self.of("WallThickness")?);
        let (lip, inner) = (self.or_zero("Girth").max(wall) - y, self.or_zero("InternalFilletRadius"));
        let outer = if inner > 0.0 { inner + wall } else { 0.0 };
        let lower = [
            round(-x, -y, outer),
            round(x, -y, outer),
            sharp(x, lip),
            sharp(x - wall, lip),
            round(x - wall, wall - y, inner),
            round(wall - x, wall - y, inner),
        ];
        Ok(with_mirror_image(&lower, [1.0, -1.0]))
    }

    /// The A shape has a base of its own width, with a shoulder.
    fn crane_rail(&self) -> Outcome<Vec<Corner>> {
        let (y, head, web) = (self.half("OverallHeight")?, self.half("HeadWidth")?, self.half("WebThickness")?);
        let base = self.half("BaseWidth2").unwrap_or(head);
        let mut right = vec![sharp(base, -y), sharp(base, self.of("BaseDepth1")? - y)];
        right.extend(self.half("BaseWidth4").ok().map(|shoulder| sharp(shoulder, self.or_zero("BaseDepth3") - y)));
        right.extend([
            sharp(web, self.of("BaseDepth2")? - y),
            sharp(web, y - self.of("HeadDepth2")?),
            sharp(head, y - self.of("HeadDepth3")?),
            round(head, y, self.or_zero("Radius")),
        ]);
        Ok(symmetric(&right))
    }
}
