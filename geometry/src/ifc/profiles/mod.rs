//! IFC's profiles as outlines of exact curves.

mod standard;

use purlin_loaders::Instance;
use purlin_semantics::attributes::reference;

use super::values::{agrees, class, instances, is_a, needed, reals};
use super::{Outcome, Reader, ShapeError};
use crate::curve::{Curve, Fineness};
use crate::math::{Transform, Vector};
use crate::sweep::{Matched, Outline, Section, matched};

/// Composites of composites can multiply a small file without end.
const MOST_OUTLINES: usize = 100_000;

impl<'m> Reader<'m> {
    /// A composite profile has several outlines, which may abut or overlap.
    pub(crate) fn profile(&mut self, profile: Instance<'m>) -> Outcome<Vec<Outline>> {
        self.within(profile, |reader| {
            Ok(match class(profile) {
                "IfcArbitraryClosedProfileDef" | "IfcArbitraryProfileDefWithVoids" => {
                    let holes = instances(profile.get("InnerCurves"));
                    vec![reader.outline(needed(profile, "OuterCurve")?, holes)?]
                }
                "IfcArbitraryOpenProfileDef" => vec![open(reader.curve_at(profile, "Curve")?)],
                "IfcOpenCrossProfileDef" => vec![open(reader.open_cross_section(profile)?)],
                "IfcCenterLineProfileDef" => vec![reader.centre_line(profile)?],
                "IfcDerivedProfileDef" | "IfcMirroredProfileDef" => {
                    let operator = match class(profile) {
                        "IfcMirroredProfileDef" => Transform::from_scale(Vector::new(-1.0, 1.0, 1.0)),
                        _ => reader.operator(needed(profile, "Operator")?)?,
                    };
                    let parent = reader.profile(needed(profile, "ParentProfile")?)?;
                    parent.iter().map(|outline| outline.moved(operator)).collect()
                }
                "IfcCompositeProfileDef" => {
                    let mut outlines = Vec::new();
                    for part in instances(profile.get("Profiles")) {
                        outlines.extend(reader.profile(part)?);
                        if outlines.len() > MOST_OUTLINES {
                            return Err(ShapeError::NestedTooDeeply { instance: profile.id() });
                        }
                    }
                    Some(outlines).filter(|all| !all.is_empty()).ok_or(ShapeError::unusable(profile, "Profiles"))?
                }
                _ => vec![Outline::closed(reader.standard_profile(profile)?).moved(reader.position(profile)?)],
            })
        })
    }

    pub(super) fn outline(
        &mut self,
        outer: Instance<'m>,
        holes: impl Iterator<Item = Instance<'m>>,
    ) -> Outcome<Outline> {
        let mut curves = vec![self.ring(outer)?];
        for hole in holes {
            let curve = self.ring(hole);
            curves.extend(self.or_doubt(curve, || format!("lacks the hole #{}", hole.id())));
        }
        if curves.iter().any(Curve::is_endless) { Err(ShapeError::Unbounded) } else { Ok(Outline::closed(curves)) }
    }

    /// A polyline often leaves out its last point, but a composite curve that ends short has lost a segment.
    fn ring(&mut self, written: Instance<'m>) -> Outcome<Curve> {
        let curve = self.curve(written)?;
        if is_a(written, "IfcCompositeCurve") {
            self.doubt_if_apart(curve.ends(), written);
        }
        Ok(curve)
    }

    /// `owner` is named if the outline is faulty.
    pub(super) fn section(&mut self, outline: &Outline, owner: Instance<'m>, fineness: Fineness) -> Outcome<Section> {
        let section = outline.section(fineness)?;
        self.doubt_if_tangled(&section, owner);
        Ok(section)
    }

    pub(super) fn sections(&mut self, profile: Instance<'m>, fineness: Fineness) -> Outcome<Vec<Section>> {
        self.profile(profile)?.iter().map(|outline| self.section(outline, profile, fineness)).collect()
    }

    /// For each outline of the first profile, its section and those that it passes into.
    pub(super) fn matched_sections(
        &mut self,
        profiles: &[Instance<'m>],
        fineness: Fineness,
    ) -> Outcome<Vec<Vec<Section>>> {
        let Some(&first) = profiles.first() else { return Err(ShapeError::NoArea) };
        if profiles.iter().all(|&profile| profile == first) {
            return Ok(self.sections(first, fineness)?.into_iter().map(|it| vec![it; profiles.len()]).collect());
        }
        let all = profiles.iter().map(|&profile| self.profile(profile)).collect::<Outcome<Vec<_>>>()?;
        if all.iter().any(|outlines| outlines.len() != all[0].len()) {
            return Err(ShapeError::UnlikeSections);
        }
        let runs = (0..all[0].len()).map(|index| {
            let Matched { sections, is_guess } =
                matched(&all.iter().map(|it| &it[index]).collect::<Vec<_>>(), fineness)?;
            if is_guess {
                self.doubt(format!(
                    "passes from #{} to a section with other corners, matched by their lengths",
                    first.id()
                ));
            }
            sections.iter().zip(profiles).for_each(|(section, &profile)| self.doubt_if_tangled(section, profile));
            Ok(sections)
        });
        runs.collect()
    }

    fn doubt_if_tangled(&mut self, section: &Section, owner: Instance<'m>) {
        if section.is_tangled {
            self.doubt(format!("has an outline in #{} that crosses itself or its holes", owner.id()));
        }
    }

    fn centre_line(&mut self, profile: Instance<'m>) -> Outcome<Outline> {
        let (middle, half) = (self.curve_at(profile, "Curve")?, self.size(profile, "Thickness")? / 2.0);
        let [left, right] = [half, -half].map(|distance| middle.offset(distance, Vector::Z));
        if middle.is_closed() {
            return Ok(Outline::closed(if left.length() > right.length() {
                vec![left, right]
            } else {
                vec![right, left]
            }));
        }
        // The gaps between the two sides become its ends.
        let around = Curve::new([right.pieces(), left.reversed().pieces()].concat());
        Ok(Outline::closed(around.into_iter().collect()))
    }

    fn open_cross_section(&mut self, profile: Instance<'m>) -> Outcome<Curve> {
        let start = reference(profile, "OffsetPoint").map(|point| self.point(point)).transpose()?;
        let mut points = vec![start.unwrap_or_default()];
        let radians = self.radians();
        for (width, slope) in reals(profile.get("Widths")).zip(reals(profile.get("Slopes"))) {
            let (sin, cos) = (slope * radians).sin_cos();
            let length = width * self.units.metres / if agrees(profile, "HorizontalWidths") { cos.abs() } else { 1.0 };
            points.push(points[points.len() - 1] + Vector::new(cos, sin, 0.0) * length);
        }
        Curve::polyline(&points).ok_or_else(|| ShapeError::unusable(profile, "Widths"))
    }
}

fn open(curve: Curve) -> Outline {
    Outline { curves: vec![curve], is_open: true }
}
