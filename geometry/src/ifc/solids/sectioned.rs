//! Sections that pass into each other along a curve: rails, ballast, road courses and spines.

use glam::DQuat;
use purlin_loaders::Instance;
use purlin_semantics::attributes::reference;

use crate::curve::{Offset, Track, lerp};
use crate::ifc::curves::upright;
use crate::ifc::frames::frame_of;
use crate::ifc::values::{class, direction, flag, instances, needed};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::{Transform, Vector};
use crate::mesh::repair::Soup;
use crate::sweep::{Loft, Section};

/// Takes a profile into a track's frame: its X to the left, and its Y up.
const ACROSS: Transform = Transform::from_cols(Vector::Y, Vector::Z, Vector::X, Vector::ZERO);

/// Where a section stands, relative to the frame that its curve has at a distance.
#[derive(Clone, Copy)]
struct Station<'m> {
    profile: Instance<'m>,
    distance: f64,
    offset: Vector,
    turn: DQuat,
}

impl<'m> Reader<'m> {
    pub(super) fn sectioned_along_alignment(&mut self, item: Instance<'m>) -> Outcome<Vec<Soup>> {
        let directrix = needed(item, "Directrix")?;
        let track = self.track(directrix)?;
        let stations = pairs(item)?.map(|(profile, position)| {
            let point = reference(position, "Location").unwrap_or(position);
            let Offset { distance, by } = self.station(point, directrix)?;
            self.doubt_if_beyond(&track, distance, directrix);
            Ok(Station { profile, distance, offset: by, turn: self.turn_of(position, track.frame(distance)) })
        });
        let stations = stations.collect::<Outcome<_>>()?;
        let is_upright = flag(item, "FixedAxisVertical") == Some(true);
        let frame = |distance| if is_upright { upright(track.frame(distance)) } else { track.frame(distance) };
        self.through_stations(item, stations, &track, &frame, ACROSS)
    }

    /// How a section's own axes turn it from the curve's frame.
    fn turn_of(&mut self, position: Instance<'m>, on_curve: Transform) -> DQuat {
        let (z, x) = (direction(position, "Axis"), direction(position, "RefDirection"));
        let axes = DQuat::from_mat3(&frame_of(Vector::ZERO, z.unwrap_or(Vector::Z), x).matrix3);
        if x.is_some_and(|x| x.dot(on_curve.matrix3.x_axis) > x.x + 1e-8) {
            self.doubt(format!(
                "has the axes of #{} read as the world's, and not as relative to its curve",
                position.id()
            ));
            return DQuat::from_mat3(&on_curve.matrix3).inverse() * axes;
        }
        axes
    }

    /// Its sections have placements of their own, and follow the spine's bends between those.
    pub(super) fn sectioned_spine(&mut self, item: Instance<'m>) -> Outcome<Vec<Soup>> {
        let spine = self.curve_at(item, "SpineCurve")?;
        let track = Track::along(&spine);
        let mut stations = Vec::<Station<'m>>::new();
        for (profile, position) in pairs(item)? {
            let frame = self.frame(position)?;
            let mut distance = spine.length_to(spine.nearest(frame.translation));
            if spine.is_closed() && stations.last().is_some_and(|last| distance < last.distance) {
                distance = spine.length();
            }
            let offset = frame.translation - track.frame(distance).translation;
            stations.push(Station { profile, distance, offset, turn: DQuat::from_mat3(&frame.matrix3) });
        }
        let frame = |distance| Transform::from_translation(track.frame(distance).translation);
        self.through_stations(item, stations, &track, &frame, Transform::IDENTITY)
    }

    /// `frame` gives what the stations are relative to, and `standing` takes a profile into a station's own frame.
    fn through_stations(
        &mut self,
        item: Instance<'m>,
        mut stations: Vec<Station<'m>>,
        track: &Track,
        frame: &dyn Fn(f64) -> Transform,
        standing: Transform,
    ) -> Outcome<Vec<Soup>> {
        stations.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let profiles: Vec<_> = stations.iter().map(|station| station.profile).collect();
        let mut soups = Vec::new();
        for mut run in self.matched_sections(&profiles, self.singly_curved())? {
            if class(item) == "IfcSectionedSurface" {
                run = run.into_iter().map(Section::without_cap).collect();
            }
            let mut loft = Loft::new(&run[0], self.doubly_curved());
            for (ends, sections) in stations.windows(2).zip(run.windows(2)) {
                let (from, to) = (ends[0], ends[1]);
                let row = |distance: f64, share: f64| {
                    let own = Transform::from_rotation_translation(
                        from.turn.slerp(to.turn, share),
                        from.offset.lerp(to.offset, share),
                    );
                    sections[0].blended(&sections[1], share, frame(distance) * own * standing)
                };
                let length = to.distance - from.distance;
                if length < 1e-6 {
                    [0.0, 1.0].into_iter().for_each(|share| loft.push(row(from.distance, share)));
                    continue;
                }
                for [start, end] in track.stretches(from.distance, to.distance) {
                    loft.follow(&[0.0, 1.0], |share| {
                        let distance = lerp(start, end, share);
                        row(distance, (distance - from.distance) / length)
                    })?;
                }
            }
            soups.push(loft.capped(&run[run.len() - 1]));
        }
        Ok(soups)
    }
}

/// Each profile with its position. There are two or more.
fn pairs(item: Instance<'_>) -> Outcome<impl Iterator<Item = (Instance<'_>, Instance<'_>)>> {
    let [profiles, positions] =
        ["CrossSections", "CrossSectionPositions"].map(|list| instances(item.get(list)).collect::<Vec<_>>());
    if profiles.len() < 2 || profiles.len() != positions.len() {
        return Err(ShapeError::unusable(item, "CrossSectionPositions"));
    }
    Ok(profiles.into_iter().zip(positions))
}
