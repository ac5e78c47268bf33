//! A mesh to text. Faces are written as triangles, which stay flat however they are rounded.

use std::ops::Range;

use crate::math::Vector;
use crate::mesh::{Kind, Mesh};

pub(crate) fn write(mesh: &Mesh) -> String {
    let mut text = Text::default();
    let parts: Vec<_> = mesh.authored().collect();
    let all_are = |wanted: Kind| parts.iter().all(|(kind, _)| *kind == wanted);
    if let [part] = &parts[..] {
        text.tagged(mesh, part);
    } else if all_are(Kind::Line) || all_are(Kind::Point) {
        text.0.push_str(if all_are(Kind::Line) { "MULTILINESTRING Z " } else { "MULTIPOINT Z " });
        text.list(&parts, |text, part| text.part(mesh, part));
    } else {
        text.0.push_str("GEOMETRYCOLLECTION Z ");
        text.list(&parts, |text, part| text.tagged(mesh, part));
    }
    text.0
}

/// Polygons as rings that do not repeat their first corner.
pub(crate) fn write_polygons(polygons: &[Vec<Vec<Vector>>]) -> String {
    let mut text = Text::default();
    let polygon = |text: &mut Text, rings: &Vec<Vec<Vector>>| text.list(rings, |text, ring| text.ring(ring));
    if let [only] = polygons {
        text.0.push_str("POLYGON Z ");
        polygon(&mut text, only);
    } else {
        text.0.push_str("MULTIPOLYGON Z ");
        text.list(polygons, polygon);
    }
    text.0
}

pub(crate) fn position_text(point: Vector) -> String {
    let mut text = Text::default();
    text.position(point);
    text.0
}

/// Rewrites each position of text that was written here, unless `rewrite` fails.
pub(crate) fn with_positions(text: &str, mut rewrite: impl FnMut(Vector) -> Option<String>) -> Option<String> {
    const MARKS: [char; 3] = ['(', ')', ','];
    let mut rewritten = String::new();
    for chunk in text.split_inclusive(MARKS) {
        let words = chunk.trim_end_matches(MARKS);
        let numbers: Result<Vec<f64>, _> = words.split(' ').map(str::parse).collect();
        match numbers.as_deref() {
            Ok(&[x, y, z]) => rewritten.extend([&*rewrite(Vector::new(x, y, z))?, &chunk[words.len()..]]),
            _ => rewritten.push_str(chunk),
        }
    }
    Some(rewritten)
}

#[derive(Default)]
struct Text(String);

impl Text {
    fn tagged(&mut self, mesh: &Mesh, part: &(Kind, Range<u32>)) {
        self.0.push_str(match part.0 {
            Kind::Solid | Kind::Surface => "TIN Z ",
            Kind::Line => "LINESTRING Z ",
            Kind::Point => "POINT Z ",
        });
        self.part(mesh, part);
    }

    fn part(&mut self, mesh: &Mesh, (kind, range): &(Kind, Range<u32>)) {
        let first = mesh.facet(range.start).0[0];
        let facets = range.clone().map(|index| mesh.facet(index).0);
        match kind {
            Kind::Solid | Kind::Surface => self.list(facets, |text, corners| text.list([corners], |t, c| t.ring(&c))),
            Kind::Line => self.list([first].into_iter().chain(facets.map(|corners| corners[1])), Self::position),
            Kind::Point => self.list([first], Self::position),
        }
    }

    fn ring(&mut self, corners: &[Vector]) {
        self.list(corners.iter().chain(corners.first()).copied(), Self::position);
    }

    fn list<T>(&mut self, members: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        self.0.push('(');
        for (index, member) in members.into_iter().enumerate() {
            if index > 0 {
                self.0.push(',');
            }
            write(self, member);
        }
        self.0.push(')');
    }

    fn position(&mut self, point: Vector) {
        self.number(point.x);
        self.0.push(' ');
        self.number(point.y);
        self.0.push(' ');
        self.number(point.z);
    }

    /// To the micrometre, without trailing zeros. Whole numbers print several times faster than floats.
    fn number(&mut self, metres: f64) {
        let micrometres = (metres * 1e6).round() as i64;
        if micrometres < 0 {
            self.0.push('-');
        }
        let (whole, mut fraction) = (micrometres.unsigned_abs() / 1_000_000, micrometres.unsigned_abs() % 1_000_000);
        self.0.push_str(itoa::Buffer::new().format(whole));
        if fraction > 0 {
            self.0.push('.');
        }
        while fraction > 0 {
            self.0.push(char::from(b'0' + (fraction / 100_000) as u8));
            fraction = fraction % 100_000 * 10;
        }
    }
}
