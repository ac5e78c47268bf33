//! The kinds of surface, with the parameters that ISO 10303-42 gives them.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::rc::Rc;

use glam::{DQuat, DVec2, DVec4};

use super::{Ends, Range, Surface};
use crate::curve::{Curve, Knots, even_shares, lerp};
use crate::math::{NOISE, Transform, Vector};

/// In each smooth stretch of a range, for the search of a point's parameters.
const SEEDS: usize = 6;

impl Range {
    fn endless(size: f64, unit: f64) -> Self {
        Self { breaks: vec![0.0, size], kind: Ends::None, unit }
    }

    fn turn(radians: f64) -> Self {
        Self { breaks: vec![0.0, TAU], kind: Ends::Joined, unit: radians }
    }

    fn of_curve(curve: &Curve) -> Self {
        let kind = if curve.is_closed() { Ends::Joined } else { Ends::Apart };
        Self { breaks: curve.breaks().to_vec(), kind: if curve.is_endless() { Ends::None } else { kind }, unit: 1.0 }
    }

    fn seeds(&self) -> Vec<f64> {
        const MOST: usize = 200;
        let count = (MOST / self.breaks.len()).clamp(1, SEEDS.max(24 / self.breaks.len()));
        let stretches = self.breaks.windows(2).step_by(self.breaks.len().div_ceil(MOST));
        let mut seeds: Vec<f64> = stretches
            .flat_map(|ends| even_shares(count).into_iter().map(|share| lerp(ends[0], ends[1], share)))
            .collect();
        seeds.dedup();
        seeds
    }
}

/// The seed for which `gap` is least.
fn best<T: Copy + Default>(seeds: &[(T, Vector)], gap: impl Fn(Vector) -> f64) -> (T, Vector) {
    let gaps = seeds.iter().map(|&seed| (gap(seed.1), seed));
    gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, seed)| seed).unwrap_or_default()
}

fn seeds_of(curve: &Curve) -> Vec<(f64, Vector)> {
    Range::of_curve(curve).seeds().into_iter().map(|at| (at, curve.point(at))).collect()
}

fn around_z(angle: f64, radius: f64, height: f64) -> Vector {
    (DVec2::from_angle(angle) * radius).extend(height)
}

/// `metres` and `radians` are what a file's parameters are worth.
impl Surface {
    /// `point` and `locate` work in the frame.
    fn in_frame(
        frame: Transform,
        ranges: [Range; 2],
        point: impl Fn(DVec2) -> Vector + 'static,
        locate: impl Fn(Vector) -> DVec2 + 'static,
    ) -> Self {
        let inverse = frame.inverse();
        Self {
            point: Box::new(move |at| frame.transform_point3(point(at))),
            guess: Box::new(move |point| locate(inverse.transform_point3(point))),
            ranges,
        }
    }

    pub(crate) fn plane(frame: Transform, metres: f64) -> Self {
        let ranges = [Range::endless(1.0, metres), Range::endless(1.0, metres)];
        Self::in_frame(frame, ranges, |at| at.extend(0.0), Vector::truncate)
    }

    pub(crate) fn cylinder(frame: Transform, radius: f64, metres: f64, radians: f64) -> Self {
        let ranges = [Range::turn(radians), Range::endless(1.0, metres)];
        let locate = |point: Vector| DVec2::new(point.truncate().to_angle(), point.z);
        Self::in_frame(frame, ranges, move |at| around_z(at.x, radius, at.y), locate)
    }

    pub(crate) fn sphere(frame: Transform, radius: f64, radians: f64) -> Self {
        let latitudes = Range { breaks: vec![-FRAC_PI_2, FRAC_PI_2], kind: Ends::Apart, unit: radians };
        let point = move |at: DVec2| around_z(at.x, radius * at.y.cos(), radius * at.y.sin());
        let locate = |point: Vector| DVec2::new(point.truncate().to_angle(), point.z.atan2(point.truncate().length()));
        Self::in_frame(frame, [Range::turn(radians), latitudes], point, locate)
    }

    pub(crate) fn torus(frame: Transform, major: f64, minor: f64, radians: f64) -> Self {
        let point = move |at: DVec2| around_z(at.x, major + minor * at.y.cos(), minor * at.y.sin());
        let locate = move |point: Vector| {
            DVec2::new(point.truncate().to_angle(), point.z.atan2(point.truncate().length() - major))
        };
        Self::in_frame(frame, [Range::turn(radians), Range::turn(radians)], point, locate)
    }

    /// Its u is the curve's parameter, and its v counts lengths of `sweep`. It goes on beyond that.
    pub(crate) fn extruded(curve: Curve, sweep: Vector) -> Self {
        let ranges = [Range::of_curve(&curve), Range::endless(1.0, 1.0)];
        let seeds = seeds_of(&curve);
        let guess = move |point: Vector| {
            let (u, on_curve) = best(&seeds, |seed| (point - seed).reject_from(sweep).length_squared());
            DVec2::new(u, (point - on_curve).dot(sweep) / sweep.length_squared())
        };
        Self { point: Box::new(move |at| curve.point(at.x) + sweep * at.y), guess: Box::new(guess), ranges }
    }

    /// Its u is the angle about the axis, and its v the curve's parameter.
    pub(crate) fn revolved(curve: Curve, origin: Vector, axis: Vector, radians: f64) -> Self {
        let ranges = [Range::turn(radians), Range::of_curve(&curve)];
        let seeds = seeds_of(&curve);
        let radial = move |point: Vector| (point - origin).reject_from_normalized(axis);
        let meridian = move |point: Vector| DVec2::new(radial(point).length(), (point - origin).dot(axis));
        let farthest = best(&seeds, |seed| -radial(seed).length()).1;
        let guess = move |point: Vector| {
            let (v, on_curve) = best(&seeds, |seed| meridian(seed).distance_squared(meridian(point)));
            let from = radial(if radial(on_curve).length() > NOISE { on_curve } else { farthest });
            DVec2::new(from.cross(radial(point)).dot(axis).atan2(from.dot(radial(point))), v)
        };
        let point = move |at: DVec2| origin + DQuat::from_axis_angle(axis, at.x) * (curve.point(at.y) - origin);
        Self { point: Box::new(point), guess: Box::new(guess), ranges }
    }

    /// `controls` has a row of homogeneous points for each index along u.
    pub(crate) fn spline(knots: [Knots; 2], controls: Vec<Vec<DVec4>>) -> Self {
        let mut ranges = knots.each_ref().map(|knots| Range { breaks: knots.breaks(), kind: Ends::Apart, unit: 1.0 });
        let point = Rc::new(move |at: DVec2| {
            let [along_u, along_v] = &knots;
            let span = along_v.span(at.y);
            let of_row = |row: usize| along_v.blend(span, at.y, |column| controls[row][column])[0];
            let [value, _] = along_u.blend(along_u.span(at.x), at.x, of_row);
            value.truncate() / value.w
        });
        let [us, vs] = ranges.each_ref().map(Range::seeds);
        // The file's own flags for this are often unknown or wrong.
        let meet = |a: DVec2, b: DVec2| point(a).distance(point(b)) < 10.0 * NOISE;
        let ([u0, u1], [v0, v1]) = (ranges[0].ends(), ranges[1].ends());
        if vs.iter().all(|&v| meet(DVec2::new(u0, v), DVec2::new(u1, v))) {
            ranges[0].kind = Ends::Joined;
        }
        if us.iter().all(|&u| meet(DVec2::new(u, v0), DVec2::new(u, v1))) {
            ranges[1].kind = Ends::Joined;
        }
        let grid = us.iter().flat_map(|&u| vs.iter().map(move |&v| DVec2::new(u, v)));
        let seeds: Vec<_> = grid.map(|at| (at, point(at))).collect();
        let guess = move |target: Vector| best(&seeds, |seed| seed.distance_squared(target)).0;
        Self { point: Box::new(move |at| point(at)), guess: Box::new(guess), ranges }
    }
}
