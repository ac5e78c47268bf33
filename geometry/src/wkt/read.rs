//! Text to a mesh.

use super::WktError;
use crate::math::Vector;
use crate::mesh::repair::Soup;
use crate::mesh::triangulate::triangulate;
use crate::mesh::{LARGEST_COORDINATE, Mesh};

const DEEPEST_NESTING: usize = 16;

type Parsed<T = ()> = Result<T, WktError>;

pub(crate) fn read(text: &str) -> Parsed<Mesh> {
    let mut reader = Reader { rest: text, length: text.len(), has_z: None, has_m: false, mesh: Mesh::default() };
    reader.geometry(0)?;
    if reader.rest.trim_start().is_empty() { Ok(reader.mesh) } else { Err(reader.expected("the end of the text")) }
}

struct Reader<'a> {
    rest: &'a str,
    length: usize,
    /// `None` where the tag does not say, and the number of coordinates does.
    has_z: Option<bool>,
    has_m: bool,
    mesh: Mesh,
}

impl<'a> Reader<'a> {
    fn geometry(&mut self, depth: usize) -> Parsed {
        let unknown = self.expected("a geometry type, such as POINT, LINESTRING, POLYGON or TIN");
        let tag = self.token(|c| c.is_ascii_alphabetic()).to_ascii_uppercase();
        let name = tag.strip_suffix('M').unwrap_or(&tag);
        let name = name.strip_suffix('Z').unwrap_or(name);
        let suffix = ["ZM", "Z", "M"].into_iter().find(|suffix| self.take(suffix)).unwrap_or(&tag[name.len()..]);
        (self.has_z, self.has_m) = ((!suffix.is_empty()).then(|| suffix.contains('Z')), suffix.contains('M'));
        match name {
            "POINT" => self.point(),
            "MULTIPOINT" => self.list(Self::member_point),
            "LINESTRING" => self.line(),
            "MULTILINESTRING" => self.list(Self::line),
            "POLYGON" | "TRIANGLE" => self.surface(),
            "MULTIPOLYGON" => self.list(Self::surface),
            "TIN" | "POLYHEDRALSURFACE" => {
                let mut soup = Soup::default();
                self.list(|reader| reader.polygon().map(|face| soup.extend(face)))?;
                self.mesh.append(&soup.repair());
                Ok(())
            }
            "GEOMETRYCOLLECTION" if depth < DEEPEST_NESTING => self.list(|reader| reader.geometry(depth + 1)),
            "GEOMETRYCOLLECTION" => Err(self.expected("collections nested at most 16 deep")),
            _ => Err(unknown),
        }
    }

    fn point(&mut self) -> Parsed {
        match self.positions()?[..] {
            [] => {}
            [point] => self.mesh.append(&Mesh::point(point)),
            _ => return Err(self.expected("one position in a point")),
        }
        Ok(())
    }

    /// The brackets around each point of a MULTIPOINT are often left out.
    fn member_point(&mut self) -> Parsed {
        if self.rest.trim_start().starts_with(['(', 'E', 'e']) {
            return self.point();
        }
        self.position().map(|point| self.mesh.append(&Mesh::point(point)))
    }

    fn line(&mut self) -> Parsed {
        let points = self.positions()?;
        if points.len() == 1 {
            return Err(self.expected("at least two positions in a line"));
        }
        self.mesh.append(&Mesh::line(points));
        Ok(())
    }

    fn surface(&mut self) -> Parsed {
        self.polygon().map(|soup| self.mesh.append(&soup.into_surface()))
    }

    fn polygon(&mut self) -> Parsed<Soup> {
        let mut rings = Vec::new();
        self.list(|reader| {
            let mut ring = reader.positions()?;
            if ring.len() < 4 || ring.pop() != Some(ring[0]) {
                return Err(reader.expected("a ring of at least four positions that ends where it began"));
            }
            rings.push(ring);
            Ok(())
        })?;
        if rings.is_empty() {
            return Ok(Soup::default());
        }
        triangulate(&rings)
            .ok_or_else(|| self.expected("a polygon with an area, no crossing sides and at most 20,000 corners"))
    }

    fn positions(&mut self) -> Parsed<Vec<Vector>> {
        let mut points = Vec::new();
        self.list(|reader| reader.position().map(|point| points.push(point)))?;
        Ok(points)
    }

    fn position(&mut self) -> Parsed<Vector> {
        let (x, y) = (self.coordinate()?, self.coordinate()?);
        let has_z = self.has_z.unwrap_or_else(|| !self.rest.trim_start().starts_with([',', ')']));
        let z = if has_z { self.coordinate()? } else { 0.0 };
        if self.has_m {
            self.number(f64::MAX)?;
        }
        Ok(Vector::new(x, y, z))
    }

    fn coordinate(&mut self) -> Parsed<f64> {
        self.number(LARGEST_COORDINATE)
    }

    fn number(&mut self, largest: f64) -> Parsed<f64> {
        let error = self.expected("a number between -1e9 and 1e9");
        let digits = self.token(|c| matches!(c, '0'..='9' | '+' | '-' | '.' | 'e' | 'E'));
        digits.parse().ok().filter(|number: &f64| number.abs() <= largest).ok_or(error)
    }

    /// `EMPTY`, or members in brackets with commas between.
    fn list(&mut self, mut member: impl FnMut(&mut Self) -> Parsed) -> Parsed {
        if self.take("EMPTY") {
            return Ok(());
        }
        if !self.take("(") {
            return Err(self.expected("'(' or EMPTY"));
        }
        member(self)?;
        while self.take(",") {
            member(self)?;
        }
        if self.take(")") { Ok(()) } else { Err(self.expected("',' or ')'")) }
    }

    fn take(&mut self, word: &str) -> bool {
        let split = self.rest.trim_start().split_at_checked(word.len());
        split.filter(|(head, _)| head.eq_ignore_ascii_case(word)).map(|(_, rest)| self.rest = rest).is_some()
    }

    fn token(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let text = self.rest.trim_start();
        let (token, rest) = text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()));
        self.rest = rest;
        token
    }

    fn expected(&self, expected: &'static str) -> WktError {
        WktError::Syntax { offset: self.length - self.rest.trim_start().len(), expected }
    }
}
