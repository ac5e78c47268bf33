//! A plan as SVG, in millimetres of paper.

use super::{Drawn, Layer, Plan};
use glam::DVec2;
use std::io::{self, Write};

const MARGIN: f64 = 15.0;
const LINE_HEIGHT: f64 = 2.6;
/// Of a page that must hold the caption.
const LEAST_WIDTH: f64 = 150.0;

impl Plan {
    /// To the scale of 1 in `scale`.
    pub fn write_svg(&self, scale: f64, out: &mut dyn Write) -> io::Result<()> {
        let ([low, high], per_metre) = (self.bounds(), 1000.0 / scale);
        let on_paper = |[x, y]: [f64; 2]| DVec2::new(x - low.x, high.y - y) * per_metre + MARGIN;
        let size = (high - low) * per_metre + 2.0 * MARGIN;
        let (width, height) = (size.x.max(LEAST_WIDTH), size.y);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.1}mm" height="{height:.1}mm" viewBox="0 0 {width:.1} {height:.1}" font-family="sans-serif" font-size="2.2" text-anchor="middle" fill-rule="evenodd" stroke-linejoin="round">"#
        )?;
        writeln!(out, r##"<title>{}</title><rect width="100%" height="100%" fill="#fff"/>"##, escaped(&self.title))?;
        let path = |points: &[[f64; 2]]| {
            let points = points.iter().map(|&point| on_paper(point)).map(|at| format!("{:.2} {:.2}", at.x, at.y));
            format!("M{}", Vec::from_iter(points).join(" "))
        };
        for Drawn { layer, global_id, is_marked, faces, lines, .. } in &self.drawn {
            let rings = faces.iter().flatten().map(|ring| path(ring) + "Z");
            let steps = String::from_iter(rings.chain(lines.iter().map(|line| path(line))));
            let style = match layer {
                _ if *is_marked => r##"fill="#e4572e" fill-opacity=".7" stroke="#b3261e" stroke-width=".5""##,
                Layer::Below => r##"fill="#fff" stroke="#777" stroke-width=".1""##,
                Layer::Room => r##"fill="#6aa9e9" fill-opacity=".12""##,
                Layer::Fitting => r##"fill="#ddd" stroke="#000" stroke-width=".13""##,
                Layer::Fabric => r##"fill="#444" stroke="#000" stroke-width=".25""##,
            };
            let id = if *layer == Layer::Below {
                String::new()
            } else {
                format!(r#" data-global-id="{}""#, escaped(global_id))
            };
            writeln!(out, r#"<path{id} {style} d="{steps}"/>"#)?;
        }
        for (tag, points) in &self.grid_axes {
            let Some(DVec2 { x, y }) = points.first().map(|&end| on_paper(end)) else { continue };
            writeln!(
                out,
                r##"<path fill="none" stroke="#888" stroke-width=".1" stroke-dasharray="4 1 .5 1" d="{}"/>"##,
                path(points)
            )?;
            writeln!(out, r##"<circle cx="{x:.2}" cy="{y:.2}" r="3" fill="#fff" stroke="#888" stroke-width=".15"/>"##)?;
            writeln!(out, r#"<text x="{x:.2}" y="{:.2}">{}</text>"#, y + 0.8, escaped(tag))?;
        }
        for label in &self.labels {
            let DVec2 { x, y } = on_paper(label.at);
            for (index, line) in label.lines.iter().enumerate() {
                let y = y + LINE_HEIGHT * (index as f64 + 0.8 - label.lines.len() as f64 / 2.0);
                writeln!(out, r#"<text x="{x:.2}" y="{y:.2}">{}</text>"#, escaped(line))?;
            }
        }
        let caption = escaped(&format!("{}, 1:{scale}", self.caption()));
        writeln!(
            out,
            r#"<text x="{MARGIN}" y="{:.2}" font-size="2.8" text-anchor="start">{caption}</text></svg>"#,
            height - 5.0
        )
    }
}

/// XML cannot hold control characters at all.
fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&c), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
