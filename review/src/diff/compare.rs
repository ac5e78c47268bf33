//! How an old product differs from the new one that it was matched with.

use super::datum::Datum;
use super::fact::{Fact, Kind, TAG};
use super::holdings::CLASSIFICATION;
use super::matching::Matching;
use super::product::{Product, Products};
use glam::{DMat3, DVec3};
use purlin_geometry::{Bounds, Motion, ObjectFrame, Pair, Shape, ShapeStatus, TOLERANCE};
use purlin_loaders::Instance;
use purlin_rules::class_name;
use purlin_semantics::attributes::text;
use std::cmp::Ordering;
use std::sync::Arc;

/// In degrees. It moves a point that is 10 m away by under 2 mm.
const SAME_ANGLE: f64 = 0.01;

pub(crate) struct Detail {
    pub(crate) kind: Kind,
    pub(crate) name: String,
    pub(crate) old: Option<Datum<'static>>,
    pub(crate) new: Option<Datum<'static>>,
}

#[derive(Default)]
pub(crate) struct Comparison {
    /// In the order of their kinds.
    pub(crate) details: Vec<Detail>,
    /// In metres, if it has moved.
    pub(crate) vector: Option<[f64; 3]>,
    /// Why what is said of its shape may be wrong.
    pub(crate) doubt: Option<String>,
}

impl<'m> Matching<'_, 'm> {
    pub(super) fn compare(&self, old_index: usize, new_index: usize) -> Comparison {
        let (old, new) = (&self.old.all[old_index], &self.new.all[new_index]);
        let mut comparison = Comparison::default();
        if old.class != new.class && old.instance.entity().name() != new.instance.entity().name() {
            comparison.add(Kind::Class, "class", [old, new].map(|it| Some(Datum::text(it.class))));
        }
        comparison.add_facts(old, new);
        if !self.has_same_container(old.instance, new.instance) {
            let containers = [(self.old, old), (self.new, new)].map(|(products, it)| containers(products, it.instance));
            comparison.add(Kind::Container, "container", containers);
        }
        self.compare_shapes(old, new, &mut comparison);
        comparison.add_makeup(old, new);
        comparison.details.sort_by_key(|detail| detail.kind);
        comparison
    }

    /// A container that was only renamed is the same. One that has no match is told by its name.
    fn has_same_container(&self, old: Instance<'m>, new: Instance<'m>) -> bool {
        let (before, after) = (self.old.semantics.tree().parents(old), self.new.semantics.tree().parents(new));
        let is_same = |a: Instance<'m>, b: Instance<'m>| match (self.old.index_of(a), self.new.index_of(b)) {
            (Some(a), Some(b)) if self.partner(a).is_some() || self.backward[b].is_some() => self.partner(a) == Some(b),
            (None, None) => a.entity().name() == b.entity().name(),
            _ => label(a) == label(b),
        };
        before.iter().all(|a| after.iter().any(|b| is_same(a.parent, b.parent)))
            && after.iter().all(|b| before.iter().any(|a| is_same(a.parent, b.parent)))
    }

    fn compare_shapes(&self, old: &Product<'_>, new: &Product<'_>, comparison: &mut Comparison) {
        let doubt = [("old", old), ("new", new)].into_iter().find_map(|(age, it)| match it.shape_status {
            ShapeStatus::Missing(reason) | ShapeStatus::Approximate(reason) => {
                Some(format!("the {age} one {}", reason.split("; ").next().unwrap_or(reason)))
            }
            _ => None,
        });
        let before = comparison.details.len();
        match (old.shape, new.shape) {
            _ if [old, new].iter().any(|it| matches!(it.shape_status, ShapeStatus::Missing(_))) => {
                comparison.doubt = doubt;
                return;
            }
            (None, None) => {
                if let Some(frames) = old.frame.zip(new.frame).filter(|_| old.is_only_placed && new.is_only_placed) {
                    comparison.add_placements(frames, old.is_only_drawn || new.is_only_drawn);
                }
            }
            (Some(a), Some(b)) => {
                let pair = Pair::new(a, b).until(Arc::clone(&self.stop));
                match pair.motion() {
                    Some(motion) if motion == Motion::default() => {}
                    Some(motion) => comparison.add_move(a.centroid(), motion.shift, motion.degrees),
                    None => comparison.add_reshaping(a, b),
                }
                if !pair.is_settled() {
                    comparison.doubt = Some("the shapes are too intricate to compare to the end".to_owned());
                }
            }
            (a, b) => {
                comparison.add(Kind::Reshaped, "size", [a, b].map(|shape| shape.map(|it| lengths(it.upright_size()))))
            }
        }
        if comparison.details.len() > before && comparison.doubt.is_none() {
            comparison.doubt = doubt;
        }
    }
}

impl Comparison {
    pub(super) fn add(&mut self, kind: Kind, name: &str, [old, new]: [Option<Datum<'static>>; 2]) {
        self.details.push(Detail { kind, name: name.to_owned(), old, new });
    }

    /// Both lists are sorted, so they are walked side by side.
    fn add_facts(&mut self, old: &Product<'_>, new: &Product<'_>) {
        let (mut before, mut after) = (old.facts.iter().peekable(), new.facts.iter().peekable());
        loop {
            let order = match (before.peek(), after.peek()) {
                (None, None) => return,
                (Some(a), Some(b)) => a.key().cmp(&b.key()),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
            };
            let facts = [before.next_if(|_| order.is_le()), after.next_if(|_| order.is_ge())];
            let Some(fact @ Fact { kind, set, name, .. }) = facts[0].or(facts[1]) else { return };
            let is_same = facts[0].zip(facts[1]).is_some_and(|(a, b)| a.value.is_same(&b.value))
                || fact.key() == TAG && old.is_tagged_with_its_id() && new.is_tagged_with_its_id();
            if !is_same && is_comparable(fact, facts.iter().all(Option::is_some), [old, new]) {
                let name = if set.is_empty() { name.to_string() } else { format!("{set}.{name}") };
                self.add(*kind, &name, facts.map(|fact| fact.map(|it| it.value.to_owned())));
            }
        }
    }

    /// Call it after the shapes are compared. The layers of what has turned have turned with it.
    fn add_makeup(&mut self, old: &Product<'_>, new: &Product<'_>) {
        let has_turned = self.details.iter().any(|detail| detail.kind == Kind::Moved && detail.name == "turn");
        let frames = old.frame.zip(new.frame).filter(|_| !has_turned).map(Into::into);
        let makeups = [old.makeup.datum(), new.makeup.datum_beside(&old.makeup, frames)];
        let is_same = match &makeups {
            [Some(a), Some(b)] => a.is_same(b),
            [a, b] => a.is_none() && b.is_none(),
        };
        if !is_same {
            let detail = Detail {
                kind: Kind::Material,
                name: "material".to_owned(),
                old: makeups[0].as_ref().map(Datum::to_owned),
                new: makeups[1].as_ref().map(Datum::to_owned),
            };
            self.details.insert(0, detail);
        }
    }

    fn add_placements(&mut self, (old, new): (ObjectFrame, ObjectFrame), is_drawn: bool) {
        let vector = DVec3::from(new.origin) - DVec3::from(old.origin);
        let turn = DMat3::from_cols_array_2d(&new.axes) * DMat3::from_cols_array_2d(&old.axes).transpose();
        let cosine = (turn.x_axis.x + turn.y_axis.y + turn.z_axis.z - 1.0) / 2.0;
        let degrees = Some(cosine.clamp(-1.0, 1.0).acos().to_degrees()).filter(|&degrees| degrees > SAME_ANGLE);
        if vector.length() > TOLERANCE || degrees.is_some() {
            self.add_move(old.origin, vector.into(), degrees.unwrap_or(0.0));
            self.doubt = is_drawn.then(|| "only its placement is compared, and not what it draws".to_owned());
        }
    }

    fn add_move(&mut self, from: [f64; 3], vector: [f64; 3], degrees: f64) {
        let to = DVec3::from(from) + DVec3::from(vector);
        self.add(Kind::Moved, "position", [from, to.into()].map(|point| Some(lengths(point))));
        if degrees > 0.0 {
            self.add(
                Kind::Moved,
                "turn",
                [0.0, (degrees * 1e4).round() / 1e4].map(|degrees| Some(Datum::Real(degrees))),
            );
        }
        self.vector = Some(vector.map(to_micrometres));
    }

    /// A wall that grows at one end has not moved. It has if both ends of its box go the same way.
    fn add_reshaping(&mut self, a: &Shape, b: &Shape) {
        let (Bounds { min, max }, after) = (a.bounds(), b.bounds());
        let vector = [0, 1, 2].map(|axis| {
            let (low, high) = (after.min[axis] - min[axis], after.max[axis] - max[axis]);
            if low * high > 0.0 { low.abs().min(high.abs()).copysign(low) } else { 0.0 }
        });
        if DVec3::from(vector).length() > TOLERANCE {
            self.add_move(a.centroid(), vector, 0.0);
        }
        let measures: [(&str, Measure); 4] = [
            ("size", |shape| Some(lengths(shape.upright_size()))),
            ("volume", |shape| shape.volume().map(|volume| Datum::Real((volume * 1e9).round() / 1e9))),
            ("area", |shape| Some(Datum::Real(to_micrometres(shape.surface_area())))),
            ("centroid", |shape| Some(lengths(shape.centroid()))),
        ];
        let before = self.details.len();
        for (name, measure) in measures {
            let values = [a, b].map(measure);
            let is_same = values[0].as_ref().zip(values[1].as_ref()).is_some_and(|(a, b)| a.is_same(b));
            // The centroid is the last resort, as for a hole that has moved.
            let is_wanted = if name == "centroid" { self.details.len() == before } else { !is_same };
            if is_wanted && values.iter().any(Option::is_some) {
                self.add(Kind::Reshaped, name, values);
            }
        }
    }
}

/// Whether a difference in this fact says anything of the design.
fn is_comparable(Fact { kind, set, name, .. }: &Fact<'_>, is_in_both: bool, products: [&Product<'_>; 2]) -> bool {
    let [old, new] = products.map(|it| it.instance);
    // Another schema or class may have no place for it.
    let is_of_one_schema = is_in_both || std::ptr::eq(old.schema(), new.schema());
    match kind {
        Kind::Attribute => {
            std::ptr::eq(old.entity(), new.entity()) || [old, new].iter().all(|it| it.entity().position(name).is_some())
        }
        Kind::Property if *set == CLASSIFICATION && name.ends_with(".Description") => is_of_one_schema,
        Kind::Type if !set.is_empty() => is_of_one_schema,
        // What a new material holds is no further change.
        Kind::Material => {
            let [was_there, is_there] = products.map(|it| it.makeup.material_names.contains(set));
            is_of_one_schema && was_there == is_there
        }
        _ => true,
    }
}

type Measure = fn(&Shape) -> Option<Datum<'static>>;

fn to_micrometres(metres: f64) -> f64 {
    // The sum makes a zero of a negative one.
    (metres * 1e6).round() / 1e6 + 0.0
}

fn lengths(metres: [f64; 3]) -> Datum<'static> {
    Datum::List(metres.map(|it| Datum::Real(to_micrometres(it))).into())
}

fn label(container: Instance<'_>) -> String {
    let class = class_name(container.schema(), container.entity());
    text(container, "Name").map_or_else(|| class.to_owned(), |name| format!("{class} \"{name}\""))
}

fn containers<'m>(products: &Products<'m>, product: Instance<'m>) -> Option<Datum<'static>> {
    Datum::of_set(
        products.semantics.tree().parents(product).iter().map(|link| Datum::text(label(link.parent))).collect(),
    )
}
