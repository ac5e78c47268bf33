//! The functions that ask the models as one building, and not one or two shapes alone.
//!
//! A *gauge* measures something and draws it, or says what it lacks for that. Its own function gives the value, and
//! `spatial:drawing` and `spatial:lack` give the other two.

use super::shapes::{Operand, Shapes};
use super::terms::{length, literal, wkt_like};
use crate::graph::model;
use crate::limits::budget::OrAbort;
use crate::warnings::Doubt;
use oxrdf::Term;
use purlin_building::{Lack, Measured, Measurement, ProductId, vertical_gap};
use purlin_geometry::Shape;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The property from a storey to each piece of its floor that is in no room.
pub(crate) const EMPTY_FLOOR: &str = "emptyFloor";
/// The measurements of one query. With more, they are forgotten.
const MOST_KEPT: usize = 20_000;
const NO_LENGTH: Lack = Lack("was asked with a length that is no number from 0 to 1000");

type Body = fn(&Shapes, &[Term]) -> Measured;

#[rustfmt::skip]
pub(super) const GAUGES: [(&str, RangeInclusive<usize>, Body); 16] = [
    ("openingArea", 1..=1, |it, of| it.building().opening_area(it.id(&of[0])?)),
    ("spaceBefore", 2..=2, |it, of| it.building().space_before(it.id(&of[0])?, metres(&of[1])?)),
    ("depthBefore", 2..=2, |it, of| it.building().depth_before(it.id(&of[0])?, it.id(&of[1])?)),
    ("floorArea", 1..=1, |it, of| it.building().floor_area(it.id(&of[0])?)),
    ("freeFloor", 1..=1, |it, of| it.building().free_floor(it.id(&of[0])?)),
    ("turningCircle", 1..=1, |it, of| it.building().turning_circle(it.id(&of[0])?)),
    ("sharedFloor", 2..=2, |it, of| it.building().shared_floor(it.id(&of[0])?, it.id(&of[1])?)),
    ("verticalGap", 2..=2, |it, of| vertical_gap(it.in_the_world(&of[0])?, it.in_the_world(&of[1])?, &it.stop)),
    ("headroom", 2..=2, |it, of| it.building().headroom(it.id(&of[0])?, it.id(&of[1])?)),
    ("highestRiser", 1..=1, |it, of| it.building().highest_riser(it.id(&of[0])?)),
    ("shortestGoing", 1..=1, |it, of| it.building().shortest_going(it.id(&of[0])?)),
    ("slope", 1..=1, |it, of| it.building().slope(it.id(&of[0])?)),
    ("lowestBarrier", 2..=2, |it, of| it.building().lowest_barrier(it.id(&of[0])?, metres(&of[1])?)),
    ("supportedShare", 1..=1, |it, of| it.building().supported_share(it.id(&of[0])?)),
    ("walkingDistance", 2..=2, |it, of| it.walker().walk(it.in_the_world(&of[0])?, it.in_the_world(&of[1])?)),
    ("escapeDistance", 1..=2, |it, of| it.walker().escape(it.id(&of[0])?, &it.exits(of.get(1))?)),
];

/// The functions that give a gauge's drawing, each with that gauge.
const DRAWINGS: [(&str, &str); 3] =
    [("route", "walkingDistance"), ("spaceBefore", "spaceBefore"), ("freeFloor", "freeFloor")];

fn metres(term: &Term) -> Result<f64, Lack> {
    length(term).filter(|&it| it <= 1000.0).ok_or(NO_LENGTH)
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    GAUGES.into_iter().map(|(name, ..)| name).chain(["route"])
}

/// The gauge that a function reads, and whether it gives the drawing.
fn gauge_of(function: &str) -> Option<(usize, bool)> {
    let drawn = DRAWINGS.iter().find(|(name, _)| *name == function).map(|(_, gauge)| *gauge);
    Some((GAUGES.iter().position(|(name, ..)| *name == drawn.unwrap_or(function))?, drawn.is_some()))
}

pub(super) fn argument_counts(function: &str) -> Option<RangeInclusive<usize>> {
    gauge_of(function).map(|(gauge, _)| GAUGES[gauge].1.clone())
}

pub(super) fn call(shapes: &Shapes, function: &str, arguments: &[Term]) -> Option<Term> {
    let (gauge, is_drawn) = gauge_of(function)?;
    let measured = shapes.gauge(gauge, arguments);
    let measurement = (*measured).as_ref().map_err(|&lack| shapes.doubt_lack(&arguments[0], lack)).ok()?;
    if is_drawn { drawn(shapes, &arguments[0], measurement) } else { measurement.value.map(literal) }
}

/// The first argument names the gauge, and the others are its own.
fn named(shapes: &Shapes, arguments: &[Term]) -> Option<Arc<Measured>> {
    let [Term::Literal(name), own @ ..] = arguments else { return None };
    let gauge = gauge_of(name.value()).map(|(gauge, _)| gauge).filter(|&it| GAUGES[it].1.contains(&own.len()));
    if gauge.is_none() {
        let (name, count) = (name.value(), own.len());
        shapes.budget.warn(format!("spatial:{name} is no measure of a building that takes {count} arguments"));
    }
    Some(shapes.gauge(gauge?, own))
}

pub(super) fn drawing(shapes: &Shapes, arguments: &[Term]) -> Option<Term> {
    drawn(shapes, &arguments[1], (*named(shapes, arguments)?).as_ref().ok()?)
}

pub(super) fn lack(shapes: &Shapes, arguments: &[Term]) -> Option<Term> {
    (*named(shapes, arguments)?).as_ref().err().map(|Lack(reason)| literal(*reason))
}

fn drawn(shapes: &Shapes, subject: &Term, measurement: &Measurement) -> Option<Term> {
    Some(wkt_like(shapes, shapes.operand(subject)?, &measurement.drawing.to_wkt()?))
}

pub(super) fn leads_outside(shapes: &Shapes, arguments: &[Term]) -> Option<Term> {
    let truth = shapes.id(&arguments[0]).and_then(|filler| shapes.building().leads_outside(filler));
    truth.map_err(|lack| shapes.doubt_lack(&arguments[0], lack)).ok().map(literal)
}

impl Shapes {
    fn gauge(&self, gauge: usize, arguments: &[Term]) -> Arc<Measured> {
        let key = (gauge, arguments.to_vec());
        if let Some(known) = self.measured_so_far().get(&key) {
            return Arc::clone(known);
        }
        let measured = Arc::new(GAUGES[gauge].2(self, arguments));
        self.budget.check_time().or_abort();
        let mut kept = self.measured_so_far();
        if kept.len() == MOST_KEPT {
            kept.clear();
        }
        kept.insert(key, Arc::clone(&measured));
        measured
    }

    fn doubt_lack(&self, subject: &Term, Lack(reason): Lack) {
        let name = match subject {
            Term::NamedNode(iri) => iri.as_str().rsplit('/').next().unwrap_or_default(),
            _ => "a literal",
        };
        self.budget.doubts().count(Doubt::Unmeasured, (subject, reason), || format!("{name} {reason}"));
    }

    fn id(&self, term: &Term) -> Result<ProductId, Lack> {
        self.id_of(self.operand(term).ok_or(Lack::NO_SHAPE)?).ok_or(Lack("is no product of the query's models"))
    }

    pub(super) fn id_of(&self, operand: Operand<'_>) -> Option<ProductId> {
        Some((self.building_models.binary_search(&operand.model?).ok()?, operand.product?))
    }

    fn in_the_world(&self, term: &Term) -> Result<&Shape, Lack> {
        let operand = self.operand(term).ok_or(Lack::NO_SHAPE)?;
        operand.in_space.filter(|_| operand.frame.is_none()).ok_or(Lack("is not in the models' own coordinates"))
    }

    /// One product, or a text with the IRIs of several and white space between them. Without either, the external doors.
    fn exits(&self, given: Option<&Term>) -> Result<Vec<ProductId>, Lack> {
        let Some(given) = given else { return Ok(self.building().exits()) };
        let Term::Literal(list) = given else { return Ok(vec![self.id(given)?]) };
        Ok(list.value().split_whitespace().filter_map(|iri| self.id_of(self.product(iri)?)).collect())
    }

    /// The pairs of `spatial:emptyFloor`, for that storey or for all.
    pub(crate) fn empty_floors(&self, storey: Option<&Term>) -> Vec<[Term; 2]> {
        let name = |(model, id): ProductId| {
            let model = self.building_models[model];
            let iri = format!("{}/{}", self.models[model].iri(), self.solids(model).name(id)?);
            Some(Term::from(oxrdf::NamedNode::new_unchecked(iri)))
        };
        let is_in_a_model =
            |term: &&Term| matches!(term, Term::NamedNode(iri) if model::owner(&self.models, iri.as_str()).is_some());
        let storeys = match storey {
            Some(storey) => Vec::from_iter(Some(storey).filter(is_in_a_model).cloned()),
            None => self.building().storeys().into_iter().filter_map(name).collect(),
        };
        let mut pairs = Vec::new();
        for storey in storeys {
            match self.id(&storey).and_then(|id| self.building().empty_floors(id)) {
                Ok(patches) => {
                    pairs.extend(patches.iter().filter_map(|it| Some([storey.clone(), drawn(self, &storey, it)?])))
                }
                Err(lack) => self.doubt_lack(&storey, lack),
            }
            self.budget.check().or_abort();
        }
        pairs
    }
}
