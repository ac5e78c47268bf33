//! IFC's base quantities, measured from shapes. Each form has a module that gives those that have a meaning for the shape at hand.

mod bar;
mod filling;
mod form;
mod panel;
mod room;
mod wall;

pub(crate) use self::form::Form;
use crate::body::Body;
use crate::inventory::storey_levels;
use glam::DVec3;
use purlin_geometry::{Draft, Scene, Shape, ShapeStatus, TOLERANCE};
use purlin_loaders::Instance;
use purlin_semantics::attributes::{instances_of, number, reference, references, text};
use purlin_semantics::{LinkKind, Semantics, reachable};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const NO_MEANING: &str = "has a shape for which it has no sound meaning";
const ONLY_CUT: &str = "has a shape in which its openings are cut already";

/// By the products' STEP ids.
pub type Survey = BTreeMap<u64, Measures>;

#[derive(Default)]
pub struct Measures {
    /// By their names, in SI units.
    pub values: Vec<(&'static str, f64)>,
    /// Those of its class that it lacks, each with a reason that can follow the product's name.
    pub lacking: Vec<(&'static str, String)>,
    /// Why its shape is approximate.
    pub doubt: Option<String>,
}

impl Measures {
    pub fn get(&self, name: &str) -> Option<f64> {
        self.values.iter().find(|(known, _)| *known == name).map(|(_, value)| *value)
    }

    fn set(&mut self, name: &'static str, value: impl Into<Option<f64>>) {
        // To a millionth of the unit, or to six digits of what is smaller than the unit.
        let rounded = |value: f64| {
            let steps = 10_f64.powi(6 - (value.log10().ceil() as i32).clamp(-9, 0));
            (value * steps).round() / steps
        };
        self.values.extend(
            value.into().filter(|value| value.is_finite() && *value >= 0.0).map(|value| (name, rounded(value))),
        );
    }
}

/// What the file says of a product, as far as that helps to measure it.
struct Subject {
    id: u64,
    form: Form,
    /// The products whose Bodies make it up: itself, or else its parts. Each comes with whether it has openings to cut.
    bodies: Vec<(u64, bool)>,
    has_openings_cut_already: bool,
    /// In metres, if its Body is one extrusion.
    depth: Option<f64>,
    /// Of an opening.
    host: Option<u64>,
}

fn openings<'m>(semantics: &Semantics<'m>, product: Instance<'m>) -> Vec<Instance<'m>> {
    let links = semantics.tree().links_below(product).iter();
    links.filter(|link| link.relationship.entity().name() == "IfcRelVoidsElement").map(|link| link.child).collect()
}

/// Those whose [`Draft`]s the survey needs.
pub fn products_to_draft(semantics: &Semantics<'_>) -> Vec<u64> {
    let is_needed =
        |&product: &_| Form::of(semantics, product) == Some(Form::Wall) || !openings(semantics, product).is_empty();
    instances_of(semantics.model(), "IfcElement").filter(is_needed).map(|product| product.id()).collect()
}

/// `None` if it was stopped.
pub fn survey(
    semantics: &Semantics<'_>,
    scene: &Scene,
    drafts: &BTreeMap<u64, Draft>,
    stop: &AtomicBool,
) -> Option<Survey> {
    let products = instances_of(semantics.model(), "IfcProduct");
    let subjects: Vec<_> = products.filter_map(|product| Subject::of(semantics, scene, product)).collect();
    let measured = |subject: &Subject| (!stop.load(Relaxed)).then(|| (subject.id, subject.measure(scene, drafts)));
    let mut survey: Survey = subjects.par_iter().map(measured).collect::<Option<_>>()?;
    add_storeys(semantics, scene, &mut survey);
    Some(survey)
}

impl Subject {
    fn of<'m>(semantics: &Semantics<'m>, scene: &Scene, product: Instance<'m>) -> Option<Self> {
        let form = Form::of(semantics, product)?;
        let has_a_body = |it: Instance<'_>| scene.shape(it.id()).is_some_and(|shape| !shape.is_derived());
        let mut bodies = reachable([product], |whole| parts(semantics, whole).filter(move |_| !has_a_body(whole)));
        bodies.retain(|&it| has_a_body(it));
        let own = openings(semantics, product);
        let is_only_described =
            |&opening: &_| representation(opening, "Body").is_none() && representation(opening, "Reference").is_some();
        let hosts = semantics.tree().links_above(product).iter().filter(|link| link.kind == LinkKind::Feature);
        Some(Self {
            id: product.id(),
            form,
            bodies: bodies.iter().map(|&it| (it.id(), !openings(semantics, it).is_empty())).collect(),
            has_openings_cut_already: !own.is_empty() && (!has_a_body(product) || own.iter().any(is_only_described)),
            depth: extrusion_depth(product)
                .zip(semantics.scale(Some(product)).ok())
                .map(|(depth, scale)| depth * scale.metres),
            host: hosts.map(|link| link.parent.id()).next(),
        })
    }

    fn measure(&self, scene: &Scene, drafts: &BTreeMap<u64, Draft>) -> Measures {
        let mut measures = Measures::default();
        let mut reason = NO_MEANING.to_owned();
        match scene.status(self.id) {
            ShapeStatus::Exact => {}
            ShapeStatus::Approximate(doubt) => measures.doubt = Some(doubt.to_owned()),
            ShapeStatus::Missing(why) => why.clone_into(&mut reason),
            ShapeStatus::Unstated => "has no Body, and no parts that have one".clone_into(&mut reason),
        }
        let uncut = |&(id, has_openings): &(u64, bool)| {
            if has_openings { drafts.get(&id)?.uncut.as_ref() } else { scene.shape(id) }
        };
        let uncut: Option<Vec<_>> = self.bodies.iter().map(uncut).collect();
        let mut is_gross_known = uncut.is_some() && !self.has_openings_cut_already;
        if let Some(net) = scene.shape(self.id) {
            let union;
            let gross = match uncut.as_deref() {
                Some(&[only]) => only,
                Some(parts) if self.bodies.iter().any(|part| part.1) => {
                    union = Shape::union(parts.iter().copied());
                    union.as_ref().unwrap_or(net)
                }
                _ => net,
            };
            self.measure_body(&Body::new(gross, net), scene, drafts, &mut measures);
            if measures.get("NetVolume").is_some() && !net.has_settled_measures() {
                measures
                    .doubt
                    .get_or_insert_with(|| "has parts that cross too often to be measured exactly".to_owned());
            }
            if net.volume().is_none() {
                "is a surface with no inside".clone_into(&mut reason);
            }
        } else {
            is_gross_known = true;
        }
        let is_unknown = |name: &str| !is_gross_known && name.starts_with("Gross");
        measures.values.retain(|(name, _)| self.form.quantities().contains(name) && !is_unknown(name));
        for &name in self.form.quantities() {
            // IFC gives a length only to a rectangular slab. A warning of the others would come with each question about walls.
            if measures.get(name).is_none() && (self.form, name) != (Form::Slab, "Length") {
                measures.lacking.push((name, if is_unknown(name) { ONLY_CUT.to_owned() } else { reason.clone() }));
            }
        }
        measures
    }

    /// Each step gives up at the first thing that it cannot measure.
    fn measure_body(&self, body: &Body<'_>, scene: &Scene, drafts: &BTreeMap<u64, Draft>, measures: &mut Measures) {
        if self.form.quantities().contains(&"NetVolume") {
            measures.set("NetVolume", body.net.volume());
        }
        if self.form.quantities().contains(&"GrossVolume") && self.form != Form::Room {
            measures.set("GrossVolume", body.gross.volume());
        }
        let host = |id| drafts.get(&id).and_then(|draft| draft.uncut.as_ref()).or(scene.shape(id));
        match self.form {
            Form::Wall => {
                wall::measure(body, drafts.get(&self.id).and_then(|draft| direction_of(&draft.axis)), measures)
            }
            Form::Footing => wall::measure_footing(body, measures),
            Form::Slab | Form::Roof => panel::measure(body, true, measures),
            Form::Plate => panel::measure(body, false, measures),
            Form::Beam | Form::Column | Form::Tube | Form::Cable => bar::measure(body, self.form, self.depth, measures),
            Form::Room => room::measure(body, measures),
            Form::Filling => filling::measure(body, measures),
            Form::Opening => self.host.and_then(host).and_then(|host| filling::measure_opening(body, host, measures)),
            Form::Stair | Form::Other => None,
        };
    }
}

pub(crate) fn parts<'m>(semantics: &Semantics<'m>, whole: Instance<'m>) -> impl Iterator<Item = Instance<'m>> {
    semantics.tree().links_below(whole).iter().filter(|link| link.kind == LinkKind::Aggregation).map(|link| link.child)
}

fn representation<'m>(product: Instance<'m>, identifier: &str) -> Option<Instance<'m>> {
    let all = references(reference(product, "Representation")?, "Representations");
    all.into_iter()
        .find(|&it| text(it, "RepresentationIdentifier").is_some_and(|own| own.eq_ignore_ascii_case(identifier)))
}

/// In the file's unit.
fn extrusion_depth(product: Instance<'_>) -> Option<f64> {
    let only_item = |representation| <[_; 1]>::try_from(references(representation, "Items")).ok().map(|[item]| item);
    let item = only_item(representation(product, "Body")?)?;
    let mapped = reference(item, "MappingSource").and_then(|map| only_item(reference(map, "MappedRepresentation")?));
    number(mapped.unwrap_or(item), "Depth")
}

/// `None` unless the points lie on one line.
fn direction_of(points: &[[f64; 3]]) -> Option<DVec3> {
    let start = DVec3::from(*points.first()?);
    let direction = (DVec3::from(*points.last()?) - start).try_normalize()?;
    points.iter().all(|&point| (DVec3::from(point) - start).cross(direction).length() < TOLERANCE).then_some(direction)
}

/// A storey's height is that to the next of its building, and the rest are the sums over its rooms.
fn add_storeys(semantics: &Semantics<'_>, scene: &Scene, survey: &mut Survey) {
    let levels = storey_levels(semantics, scene);
    for &(storey, level) in &levels {
        let mut measures = Measures::default();
        let fellows =
            levels.iter().filter(|(other, _)| semantics.tree().whole(*other) == semantics.tree().whole(storey));
        let above = fellows.map(|(_, other)| other - level).filter(|&rise| rise > TOLERANCE).reduce(f64::min);
        measures.set("GrossHeight", above);
        measures.lacking.extend(above.is_none().then(|| ("GrossHeight", "has no storey above it".to_owned())));
        let rooms = semantics.tree().children(storey).filter(|&it| Form::of(semantics, it) == Some(Form::Room));
        let rooms: Vec<_> = rooms.filter_map(|room| survey.get(&room.id())).collect();
        if rooms.is_empty() {
            measures.lacking.push(("NetFloorArea", "has no rooms".to_owned()));
        }
        for name in ["NetFloorArea", "NetVolume"].into_iter().filter(|_| !rooms.is_empty()) {
            match rooms.iter().map(|room| room.get(name)).sum::<Option<f64>>() {
                Some(sum) => measures.set(name, sum),
                None => measures.lacking.push((name, "has a room that could not be measured".to_owned())),
            }
        }
        measures.doubt =
            rooms.iter().any(|room| room.doubt.is_some()).then(|| "has a room whose shape is approximate".to_owned());
        survey.insert(storey.id(), measures);
    }
}
