//! The `geof:` functions and aggregates by name.

use super::error::NoValue;
use super::literal::WKT_LITERAL;
use super::notation::{Kind, Notation, Position, Written};
use super::overlay::overlay;
use super::plan::Plan;
use super::relate::Matrix;
use super::simple::is_simple;
use super::system::{Ground, System};
use super::units::{self, Length, METRE, text_of};
use super::{Geometry, Outcome, Reader, Relation, buffer, construct, measure};
use crate::Budget;
use crate::limits::budget::OrAbort;
use crate::syntax::aggregates::Aggregate;
use geo::OpType;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use purlin_ontology::vocab::GEOF;
use spareval::{AggregateFunctionAccumulator, QueryEvaluator};
use std::ops::RangeInclusive;
use std::sync::Arc;

const SIMPLE_FEATURES: &str = "http://www.opengis.net/ont/sf#";
/// For a concave hull.
const EDGE_RATIO: f64 = 0.3;

/// A function's first argument, read, and the others.
struct Call<'a> {
    reader: &'a Reader,
    budget: &'a Budget,
    first: Arc<Geometry>,
    rest: &'a [Term],
}

type Body = fn(&Call<'_>) -> Outcome<Term>;

const FUNCTIONS: [(&str, RangeInclusive<usize>, Body); 43] = [
    ("relate", 3..=3, |call| {
        let [a, b] = call.both()?;
        value(Matrix::of(a.plan(call.budget)?, b.plan(call.budget)?, call.budget)?.matches(text_of(&call.rest[1]))?)
    }),
    ("distance", 3..=3, |call| value(measure::distance(&call.both()?, units::length(&call.rest[1])?, call.budget)?)),
    ("metricDistance", 2..=2, |call| value(measure::distance(&call.both()?, METRE, call.budget)?)),
    ("area", 2..=2, |call| value(measure::area(&call.first, call.budget)? / units::area(&call.rest[0])?)),
    ("metricArea", 1..=1, |call| value(measure::area(&call.first, call.budget)?)),
    ("length", 2..=2, length),
    ("perimeter", 2..=2, length),
    ("metricLength", 1..=1, length),
    ("metricPerimeter", 1..=1, length),
    ("intersection", 2..=2, |call| call.overlay(OpType::Intersection)),
    ("union", 2..=2, |call| call.overlay(OpType::Union)),
    ("difference", 2..=2, |call| call.overlay(OpType::Difference)),
    ("symDifference", 2..=2, |call| call.overlay(OpType::Xor)),
    ("buffer", 3..=3, buffer),
    ("metricBuffer", 2..=2, buffer),
    ("boundary", 1..=1, |call| call.made(&construct::boundary(call.plan()?))),
    ("centroid", 1..=1, centroid),
    ("envelope", 1..=1, envelope),
    ("convexHull", 1..=1, convex_hull),
    ("concaveHull", 1..=2, concave_hull),
    ("boundingCircle", 1..=1, bounding_circle),
    ("transform", 2..=2, |call| {
        let notation = if call.first.notation.names_systems() { call.first.notation } else { Notation::Wkt };
        call.first.in_system(&System::named(text_of(&call.rest[0])))?.to_term(notation)
    }),
    ("asWKT", 1..=1, |call| match &call.first.solid {
        Some(text) => value(Literal::new_typed_literal(format!("<{}> {text}", call.first.system.iri), WKT_LITERAL)),
        None => call.first.to_term(Notation::Wkt),
    }),
    ("asGeoJSON", 1..=1, |call| call.first.to_term(Notation::GeoJson)),
    ("asGML", 1..=2, |call| call.first.to_term(Notation::Gml)),
    ("asKML", 1..=1, |call| call.first.to_term(Notation::Kml)),
    ("getSRID", 1..=1, |call| value(Literal::new_typed_literal(&call.first.system.iri, xsd::ANY_URI))),
    ("geometryType", 1..=1, geometry_type),
    ("dimension", 1..=1, |call| {
        let of_kind = |single: &&Written| match single.kind {
            Kind::Point => 0,
            Kind::LineString => 1,
            _ => 2,
        };
        value(call.first.written.singles().iter().filter(|it| !it.paths.is_empty()).map(of_kind).max().unwrap_or(-1))
    }),
    ("coordinateDimension", 1..=1, |call| value(2 + i64::from(call.has(|it| it.z)) + i64::from(call.has(|it| it.m)))),
    ("spatialDimension", 1..=1, |call| value(2 + i64::from(call.has(|it| it.z)))),
    ("is3D", 1..=1, |call| value(call.has(|it| it.z))),
    ("isMeasured", 1..=1, |call| value(call.has(|it| it.m))),
    ("isEmpty", 1..=1, |call| value(call.first.written.positions().next().is_none())),
    ("isSimple", 1..=1, |call| value(is_simple(&call.first.written, &call.first.system, call.budget)?)),
    ("numGeometries", 1..=1, |call| value(call.members().len() as i64)),
    ("geometryN", 2..=2, |call| {
        let index = call.number(0).ok().filter(|number| number.fract() == 0.0 && *number >= 1.0);
        let member = index.and_then(|index| call.members().get(index as usize - 1));
        let member = member.ok_or(NoValue::Argument { wanted: "the number of a member, counted from 1" })?;
        call.first.like(member.clone(), &call.first.system).to_term(call.first.notation)
    }),
    ("minX", 1..=1, |call| call.extreme(|it| Some(it.x), f64::min)),
    ("minY", 1..=1, |call| call.extreme(|it| Some(it.y), f64::min)),
    ("minZ", 1..=1, |call| call.extreme(|it| it.z, f64::min)),
    ("maxX", 1..=1, |call| call.extreme(|it| Some(it.x), f64::max)),
    ("maxY", 1..=1, |call| call.extreme(|it| Some(it.y), f64::max)),
    ("maxZ", 1..=1, |call| call.extreme(|it| it.z, f64::max)),
];

/// It is called with the collection of a group's geometries.
fn body_of(aggregate: Aggregate) -> Body {
    match aggregate {
        Aggregate::BoundingBox => envelope,
        Aggregate::BoundingCircle => bounding_circle,
        Aggregate::Centroid => centroid,
        Aggregate::ConcaveHull => concave_hull,
        Aggregate::ConvexHull => convex_hull,
        Aggregate::Union => |call| call.made(&overlay(call.plan()?, &Plan::default(), OpType::Union, call.budget)?),
    }
}

fn value(value: impl Into<Literal>) -> Outcome<Term> {
    Ok(value.into().into())
}

impl Call<'_> {
    fn plan(&self) -> Outcome<&Plan> {
        self.first.plan(self.budget)
    }

    fn both(&self) -> Outcome<[Arc<Geometry>; 2]> {
        Geometry::together(Arc::clone(&self.first), self.reader.geometry(&self.rest[0])?)
    }

    fn number(&self, index: usize) -> Outcome<f64> {
        let number = crate::number::number(self.rest[index].clone().into());
        number.filter(|number| number.abs() < 1e100).ok_or(NoValue::Argument { wanted: "a number" })
    }

    /// Metres, for the functions that take no unit.
    fn unit(&self, index: usize) -> Outcome<Length> {
        self.rest.get(index).map_or(Ok(METRE), units::length)
    }

    fn made(&self, plan: &Plan) -> Outcome<Term> {
        self.first.with_plan(plan)?.to_term(self.first.notation)
    }

    /// The result is WKT unless both operands have another notation.
    fn overlay(&self, operation: OpType) -> Outcome<Term> {
        let [a, b] = self.both()?;
        let result = overlay(a.plan(self.budget)?, b.plan(self.budget)?, operation, self.budget)?;
        a.with_plan(&result)?.to_term(if b.notation == Notation::Wkt { b.notation } else { a.notation })
    }

    fn has(&self, coordinate: fn(&Position) -> Option<f64>) -> bool {
        self.first.written.positions().any(|position| coordinate(position).is_some())
    }

    fn extreme(&self, coordinate: fn(&Position) -> Option<f64>, pick: fn(f64, f64) -> f64) -> Outcome<Term> {
        self.first.written.positions().next().ok_or(NoValue::Empty)?;
        value(self.first.written.positions().filter_map(coordinate).reduce(pick).ok_or(NoValue::NoHeight)?)
    }

    fn members(&self) -> &[Written] {
        let written = &self.first.written;
        if written.paths.is_empty() { &written.members } else { std::slice::from_ref(written) }
    }
}

fn length(call: &Call<'_>) -> Outcome<Term> {
    value(measure::length(&call.first, call.unit(0)?, call.budget)?)
}

fn buffer(call: &Call<'_>) -> Outcome<Term> {
    let radius = call.number(0)?;
    let grow = |plan: &Plan, unit: f64| buffer::around(plan, radius * unit, call.budget);
    measure::on_a_plane(&call.first, call.unit(1)?, call.budget, grow)?.to_term(call.first.notation)
}

fn centroid(call: &Call<'_>) -> Outcome<Term> {
    call.made(&construct::centroid(call.plan()?))
}

fn envelope(call: &Call<'_>) -> Outcome<Term> {
    call.made(&construct::envelope(call.plan()?))
}

fn convex_hull(call: &Call<'_>) -> Outcome<Term> {
    call.made(&construct::convex_hull(call.plan()?))
}

fn concave_hull(call: &Call<'_>) -> Outcome<Term> {
    let ratio = if call.rest.is_empty() { EDGE_RATIO } else { call.number(0)? };
    if !(0.0..=1.0).contains(&ratio) {
        return Err(NoValue::Argument { wanted: "a ratio from 0 to 1" });
    }
    call.made(&construct::concave_hull(call.plan()?, ratio, call.budget)?)
}

fn bounding_circle(call: &Call<'_>) -> Outcome<Term> {
    if call.first.system.ground != Ground::Globe {
        return call.made(&construct::bounding_circle(call.plan()?));
    }
    let around = |plan: &Plan, _| Ok(construct::bounding_circle(plan));
    measure::on_a_plane(&call.first, METRE, call.budget, around)?.to_term(call.first.notation)
}

fn geometry_type(call: &Call<'_>) -> Outcome<Term> {
    let tag = call.first.solid.as_deref().unwrap_or_default().to_ascii_uppercase();
    let of_faces = ["TIN", "PolyhedralSurface"].into_iter().find(|name| tag.starts_with(&name.to_ascii_uppercase()));
    let name = of_faces.map_or_else(|| call.first.written.kind.name(), str::to_owned);
    value(Literal::new_typed_literal(format!("{SIMPLE_FEATURES}{name}"), xsd::ANY_URI))
}

pub(crate) fn iris() -> impl Iterator<Item = String> {
    let names = Relation::all().map(Relation::name).chain(FUNCTIONS.into_iter().map(|(name, ..)| name));
    names.map(|name| format!("{GEOF}{name}"))
}

/// `None` if no function has this local name.
pub(crate) fn argument_counts(name: &str) -> Option<RangeInclusive<usize>> {
    let counts = FUNCTIONS.into_iter().find(|(known, ..)| *known == name).map(|(_, counts, _)| counts);
    counts.or(Relation::named(name).map(|_| 2..=2))
}

/// The calls must have the right [`argument_counts`].
pub(crate) fn register_function(evaluator: QueryEvaluator, iri: &NamedNode, reader: &Arc<Reader>) -> QueryEvaluator {
    let Some(name) = iri.as_str().strip_prefix(GEOF).map(str::to_owned) else { return evaluator };
    let relation = Relation::named(&name);
    let body = FUNCTIONS.into_iter().find(|(known, ..)| *known == name).map(|(.., body)| body);
    let reader = Arc::clone(reader);
    reader.budget.doubts().note_shapes_read();
    evaluator.with_custom_function(iri.clone(), move |arguments| {
        let budget = &reader.budget;
        budget.check_time().or_abort();
        let (first, rest) = arguments.split_first()?;
        reader.or_warn("geof", &name, || {
            let call = Call { reader: &reader, budget, first: reader.geometry(first)?, rest };
            let holds = |relation: Relation| value(relation.holds(&call.both()?, budget)?);
            relation.map(holds).or_else(|| body.map(|body| body(&call))).transpose()
        })?
    })
}

pub(crate) fn register_aggregates(evaluator: QueryEvaluator, reader: &Arc<Reader>) -> QueryEvaluator {
    Aggregate::ALL.into_iter().fold(evaluator, |evaluator, aggregate| {
        let reader = Arc::clone(reader);
        evaluator.with_custom_aggregate_function(aggregate.iri(), move || {
            Box::new(Group { aggregate, reader: Arc::clone(&reader), terms: Vec::new() })
        })
    })
}

struct Group {
    aggregate: Aggregate,
    reader: Arc<Reader>,
    terms: Vec<Term>,
}

impl Group {
    /// In the system of the first.
    fn collection(&self) -> Outcome<Geometry> {
        let mut first = self.reader.geometry(self.terms.first().ok_or(NoValue::Empty)?)?;
        let mut members = Vec::new();
        for term in &self.terms {
            let [base, member] = Geometry::together(first, self.reader.geometry(term)?)?;
            members.push(member.with_plan(member.plan(&self.reader.budget)?)?.written);
            first = base;
        }
        Ok(first.like(Written::multiple(Kind::GeometryCollection, members), &first.system))
    }
}

impl AggregateFunctionAccumulator for Group {
    fn accumulate(&mut self, element: Term) {
        self.terms.push(element);
    }

    fn finish(&mut self) -> Option<Term> {
        let reader = &*self.reader;
        reader.or_warn("geof", &self.aggregate.name(), || {
            body_of(self.aggregate)(&Call {
                reader,
                budget: &reader.budget,
                first: Arc::new(self.collection()?),
                rest: &[],
            })
        })
    }
}
