//! A plan as SVG, in millimetres of paper.

use super::{Drawn, Layer, Plan};
use crate::figure::{Figure, bounds_of};
use glam::DVec2;
use std::io::{self, Write};

const MARGIN: f64 = 15.0;
const LINE_HEIGHT: f64 = 2.6;
/// Of a page that must hold the caption.
const LEAST_WIDTH: f64 = 150.0;
/// A longer tag does not fit into a grid's bubble.
const LONGEST_TAG: usize = 4;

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
        for drawn @ Drawn { layer, global_id, is_marked, .. } in &self.drawn {
            let style = match layer {
                Layer::Below => r##"fill="#fff" stroke="#777" stroke-width=".1""##,
                Layer::Room if !is_marked => r##"fill="#6aa9e9" fill-opacity=".12""##,
                Layer::Fitting if !is_marked => r##"fill="#ddd" stroke="#000" stroke-width=".13""##,
                Layer::Fabric if !is_marked => r##"fill="#444" stroke="#000" stroke-width=".25""##,
                Layer::Room | Layer::Mark => {
                    r##"fill="#e4572e" fill-opacity=".3" stroke="#b3261e" stroke-width=".35""##
                }
                _ => r##"fill="#e4572e" stroke="#b3261e" stroke-width=".35""##,
            };
            let is_cut = ![Layer::Below, Layer::Mark].contains(layer);
            let id = if is_cut { format!(r#" data-global-id="{}""#, escaped(global_id)) } else { String::new() };
            let steps = String::from_iter(drawn.lines.iter().map(|line| path(line, on_paper)));
            writeln!(out, r#"<path{id} {style} d="{}{steps}"/>"#, closed_path(drawn.faces.iter().flatten(), on_paper))?;
        }
        for (tag, points) in &self.axes {
            let (DVec2 { x, y }, steps) = (on_paper(points[0]), path(points, on_paper));
            writeln!(
                out,
                r##"<path fill="none" stroke="#888" stroke-width=".1" stroke-dasharray="4 1 .5 1" d="{steps}"/>"##
            )?;
            if tag.chars().count() > LONGEST_TAG {
                writeln!(out, r#"<text x="{x:.2}" y="{:.2}" text-anchor="start">{}</text>"#, y - 0.8, escaped(tag))?;
                continue;
            }
            writeln!(out, r##"<circle cx="{x:.2}" cy="{y:.2}" r="3" fill="#fff" stroke="#888" stroke-width=".15"/>"##)?;
            writeln!(out, r#"<text x="{x:.2}" y="{:.2}">{}</text>"#, y + 0.8, escaped(tag))?;
        }
        for label in &self.labels {
            let DVec2 { x, y } = on_paper(label.at);
            let (y, colour) = if label.is_a_mark { (y - 1.5, r##" fill="#b3261e""##) } else { (y, "") };
            for (index, line) in label.lines.iter().enumerate() {
                let y = y + LINE_HEIGHT * (index as f64 + 0.8 - label.lines.len() as f64 / 2.0);
                writeln!(out, r#"<text x="{x:.2}" y="{y:.2}"{colour}>{}</text>"#, escaped(line))?;
            }
        }
        let caption = escaped(&format!("{}, 1:{scale}", self.caption()));
        writeln!(
            out,
            r#"<text x="{MARGIN}" y="{:.2}" font-size="2.8" text-anchor="start">{caption}</text></svg>"#,
            height - 5.0
        )
    }

    /// Its walls and rooms, small, to say where something is. `None` if it has neither.
    pub fn key_plan(&self) -> Option<KeyPlan> {
        let of_layer = |layer| {
            Figure::union_of(self.drawn.iter().filter(|it| it.layer == layer).map(|it| Figure(it.faces.clone())))
        };
        let figures = [Layer::Room, Layer::Fabric].map(of_layer);
        let [low, high] = bounds_of(figures.iter().flat_map(|it| it.0.iter().flatten().flatten()));
        let side = Some((high - low).max_element()).filter(|side| *side > 0.0)?;
        let mut key = KeyPlan { centre: low.midpoint(high), side, offset: self.offset, paths: String::new() };
        let [rooms, fabric] =
            figures.map(|it| closed_path(it.simplified(side / 2000.0).0.iter().flatten(), |it| key.within(it)));
        key.paths = format!(
            r##"<path fill="#e6eef7" fill-rule="evenodd" d="{rooms}"/><path fill="#555" fill-rule="evenodd" stroke="#555" stroke-width=".25" d="{fabric}"/>"##
        );
        Some(key)
    }
}

/// A storey in a square from 0 to 100.
pub struct KeyPlan {
    centre: DVec2,
    side: f64,
    offset: DVec2,
    /// SVG elements.
    pub paths: String,
}

impl KeyPlan {
    fn within(&self, point: [f64; 2]) -> DVec2 {
        (DVec2::from(point) - self.centre) * DVec2::new(88.0, -88.0) / self.side + 50.0
    }

    /// Where a point of the world is, if that is in the square.
    pub fn place(&self, [x, y, _]: [f64; 3]) -> Option<[f64; 2]> {
        let place = self.within((DVec2::new(x, y) - self.offset).into()).to_array();
        place.iter().all(|it| (0.0..=100.0).contains(it)).then_some(place)
    }
}

fn path(points: &[[f64; 2]], on_paper: impl Fn([f64; 2]) -> DVec2) -> String {
    let points = points.iter().map(|&point| on_paper(point)).map(|at| format!("{:.2} {:.2}", at.x, at.y));
    format!("M{}", Vec::from_iter(points).join(" "))
}

fn closed_path<'r>(rings: impl Iterator<Item = &'r Vec<[f64; 2]>>, on_paper: impl Fn([f64; 2]) -> DVec2) -> String {
    rings.map(|ring| path(ring, &on_paper) + "Z").collect()
}

/// XML cannot hold control characters at all.
fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&c), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
