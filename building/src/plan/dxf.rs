//! A plan as DXF, in the world's metres. Release 12 needs no tables and no handles, and every reader takes it.

use super::{Layer, Plan};
use glam::DVec2;
use std::io::{self, Write};

const TEXT_HEIGHT: f64 = 0.2;

impl Plan {
    pub fn write_dxf(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut file = File { out, origin: self.offset };
        file.pairs(&[
            (0, "SECTION"),
            (2, "HEADER"),
            (9, "$ACADVER"),
            (1, "AC1009"),
            (9, "$INSUNITS"),
            (70, "6"),
            (0, "ENDSEC"),
        ])?;
        file.pairs(&[(0, "SECTION"), (2, "ENTITIES")])?;
        for drawn in &self.drawn {
            let layer = match drawn.layer {
                _ if drawn.is_marked => "MARKED",
                Layer::Mark => "MARKED",
                Layer::Below => "BELOW",
                Layer::Room => "ROOMS",
                Layer::Fitting => "FITTINGS",
                Layer::Fabric => "FABRIC",
            };
            drawn.faces.iter().flatten().try_for_each(|ring| file.polyline(layer, ring, true))?;
            drawn.lines.iter().try_for_each(|line| file.polyline(layer, line, false))?;
        }
        for (tag, points) in &self.axes {
            file.polyline("GRID", points, false)?;
            file.text("GRID", points[0], tag)?;
        }
        for label in &self.labels {
            for (index, line) in label.lines.iter().enumerate() {
                file.text(
                    if label.is_a_mark { "MARKED" } else { "ROOMS" },
                    [label.at[0], label.at[1] - 1.4 * TEXT_HEIGHT * index as f64],
                    line,
                )?;
            }
        }
        file.text("CAPTION", (self.bounds()[0] - DVec2::Y).into(), &self.caption())?;
        file.pairs(&[(0, "ENDSEC"), (0, "EOF")])
    }
}

struct File<'a> {
    out: &'a mut dyn Write,
    origin: DVec2,
}

impl File<'_> {
    /// Each is a group code and its value.
    fn pairs(&mut self, pairs: &[(u16, &str)]) -> io::Result<()> {
        pairs.iter().try_for_each(|(code, value)| write!(self.out, "{code}\r\n{value}\r\n"))
    }

    fn point(&mut self, point: [f64; 2]) -> io::Result<()> {
        let [x, y] = (self.origin + DVec2::from(point)).to_array().map(|metres| format!("{metres:.5}"));
        self.pairs(&[(10, &x), (20, &y), (30, "0")])
    }

    fn polyline(&mut self, layer: &str, points: &[[f64; 2]], is_closed: bool) -> io::Result<()> {
        self.pairs(&[
            (0, "POLYLINE"),
            (8, layer),
            (66, "1"),
            (10, "0"),
            (20, "0"),
            (30, "0"),
            (70, if is_closed { "1" } else { "0" }),
        ])?;
        for &point in points {
            self.pairs(&[(0, "VERTEX"), (8, layer)])?;
            self.point(point)?;
        }
        self.pairs(&[(0, "SEQEND"), (8, layer)])
    }

    fn text(&mut self, layer: &str, at: [f64; 2], text: &str) -> io::Result<()> {
        // These three begin DXF's own codes.
        let spelt = |unit: u16| match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') if !b"\\%^".contains(&byte) => char::from(byte).to_string(),
            _ => format!("\\U+{unit:04X}"),
        };
        self.pairs(&[(0, "TEXT"), (8, layer)])?;
        self.point(at)?;
        self.pairs(&[(40, &TEXT_HEIGHT.to_string()), (1, &String::from_iter(text.encode_utf16().map(spelt)))])
    }
}
