//! A view as a PNG image: the intruder solid, the obstacle seen through, what they share lit, and the rest faint.

use super::raster::{HEIGHT, Layer, Paint, WIDTH, compose};
use super::view::is_above_spaces;
use super::{Camera, Role, Stage, View};
use glam::DVec3;
use purlin_geometry::{Bounds, Pair, Shape};
use purlin_rules::checks::Resource;

const SURROUNDINGS: Paint = Paint { colour: [0xB4, 0xB4, 0xB4], opacity: 0.16, is_on_top: false };
const SHARED: Paint = Paint { colour: [0xFF, 0xE6, 0x00], opacity: 0.85, is_on_top: true };
/// These bound the time for one picture.
const MOST_NEIGHBOURS: usize = 100;
const MOST_PAIRS: usize = 12;

impl Stage<'_> {
    /// `None` if the view has nothing with a shape.
    pub(crate) fn snapshot(&self, view: &View<'_>) -> Option<Vec<u8>> {
        let camera = view.camera.as_ref()?;
        let whole = || view.shown.iter().filter_map(|it| it.shape).map(Shape::bounds).reduce(|a, b| a.union(b));
        // A little more than the elements themselves, so that their own faces are not cut.
        let section = view.section.or_else(|| Some(whole()?.grown(0.05)))?;
        let layer = |paint, shapes: &mut dyn Iterator<Item = &Shape>| {
            let mut layer = Layer::new(paint, camera, section);
            shapes.for_each(|shape| layer.draw(shape.triangles()));
            layer
        };
        let of_role = |role: Role, opacity| {
            let mut shapes = view.shown.iter().filter(|it| it.role == role).filter_map(|it| it.shape);
            layer(Paint { colour: role.colour(), opacity, is_on_top: false }, &mut shapes)
        };
        let shared: Vec<_> =
            view.pairs.iter().take(MOST_PAIRS).filter_map(|[a, b]| Pair::new(a, b).intersection()).collect();
        if !view.drawings.is_empty() {
            return self.snapshot_of_drawings(view, camera, section);
        }
        let pixels = compose(&[
            layer(SURROUNDINGS, &mut self.surroundings(view, section).take(MOST_NEIGHBOURS)),
            of_role(Role::Obstacle, 0.4),
            of_role(Role::Intruder, 1.0),
            layer(SHARED, &mut shared.iter()),
        ]);
        encode(&pixels).ok()
    }

    /// What stands around is what the measure is about, so it is drawn more firmly. A room's own solid would hide it all.
    fn snapshot_of_drawings(&self, view: &View<'_>, camera: &Camera, section: Bounds) -> Option<Vec<u8>> {
        let mut around = Layer::new(Paint { opacity: 0.55, ..SURROUNDINGS }, camera, section);
        self.surroundings(view, section).take(5 * MOST_NEIGHBOURS).for_each(|shape| around.draw(shape.triangles()));
        let [obstacles, intruders] = [Role::Obstacle, Role::Intruder].map(|role| {
            let mut layer =
                Layer::new(Paint { colour: role.colour(), opacity: 0.8, is_on_top: false }, camera, section);
            let own = view.shown.iter().filter(|it| it.role == role && is_tangible(&it.resource));
            own.filter_map(|it| it.shape).for_each(|shape| layer.draw(shape.triangles()));
            layer
        });
        let has_lines = view.drawings[0].triangles().next().is_none();
        let mut measured = Layer::new(Paint { opacity: if has_lines { 1.0 } else { 0.55 }, ..SHARED }, camera, section);
        let half_width = DVec3::from(section.min).distance(section.max.into()) / 170.0;
        for drawing in &view.drawings {
            let lines = drawing.facets_in(&section).into_iter().filter(|([_, b, c], _)| b == c);
            let ribbons =
                lines.flat_map(|([from, to, _], _)| ribbon([from, to].map(DVec3::from), camera.direction, half_width));
            measured.draw(drawing.triangles().chain(ribbons));
        }
        encode(&compose(&[around, obstacles, intruders, measured])).ok()
    }

    fn surroundings(&self, view: &View<'_>, section: Bounds) -> impl Iterator<Item = &Shape> {
        self.each_model().flat_map(move |(model, solids)| {
            solids.scene().near(section, 0.0).into_iter().filter_map(move |id| {
                let (shape, resource) = (solids.scene().shape(id)?, model.describe(solids.name(id)?));
                let is_shown = view.shown.iter().any(|shown| shown.resource.iri == resource.iri);
                (!is_shown && !shape.is_derived() && is_tangible(&resource)).then_some(shape)
            })
        })
    }
}

/// Two triangles along a line, which face the camera.
fn ribbon([from, to]: [DVec3; 2], sight: DVec3, half_width: f64) -> [[[f64; 3]; 3]; 2] {
    let aside = (to - from).cross(sight).normalize_or(sight.any_orthonormal_vector()) * half_width;
    [[from - aside, to - aside, to + aside], [from - aside, to + aside, from + aside]].map(|it| it.map(Into::into))
}

fn is_tangible(resource: &Resource) -> bool {
    const AIR: [&str; 5] = ["Space", "SpatialZone", "OpeningElement", "VoidingFeature", "VirtualElement"];
    !is_above_spaces(resource) && resource.class.as_deref().is_some_and(|class| !AIR.contains(&class))
}

fn encode(pixels: &[u8]) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, WIDTH as u32, HEIGHT as u32);
    encoder.set_color(png::ColorType::Rgb);
    // Faces have one colour each, which packs best as it is.
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}
