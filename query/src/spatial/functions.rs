//! The `spatial:` functions. `None` is a SPARQL type error.

use super::measure::Measure;
use super::predicate::{PREDICATES, Predicate};
use super::shapes::{Operand, Shapes};
use super::terms::{length, literal, wkt_like};
use super::{gauges, read_ahead};
use crate::geosparql::literal::{CRS84, MODEL_CRS, WKT_LITERAL};
use crate::graph::model;
use crate::limits::budget::{OrAbort, abort};
use crate::nearest::nearest;
use crate::refusal::Invalid;
use crate::syntax::aggregates::Aggregate;
use crate::syntax::algebra::{children, expressions, operands};
use crate::{QueryError, geosparql};
use oxrdf::{Literal, NamedNode, Term};
use purlin_geometry::{Bounds, Relation, Shape, ShapeStatus, TOLERANCE, View};
use purlin_ontology::vocab::{GEOF, SPATIAL};
use spareval::QueryEvaluator;
use spargebra::algebra::{Expression, Function, GraphPattern};
use std::ops::RangeInclusive;
use std::sync::Arc;

type Body = fn(&Shapes, &[Term]) -> Option<Term>;

const FUNCTIONS: [(&str, RangeInclusive<usize>, Body); 39] = [
    ("relation", 2..=3, |shapes, arguments| Some(literal(relation(shapes, arguments)?.name()))),
    ("matrix", 2..=3, |shapes, arguments| Some(literal(relation(shapes, arguments)?.matrix()))),
    ("distance", 2..=2, |shapes, arguments| {
        let [a, b] = in_one_space(shapes, arguments)?;
        Some(literal(shapes.distance(a, b)))
    }),
    ("depth", 2..=2, |shapes, arguments| Some(literal(to_micrometres(measure(shapes, Measure::Depth, arguments)?)))),
    ("sharedVolume", 2..=2, |shapes, arguments| Some(literal(measure(shapes, Measure::SharedVolume, arguments)?))),
    ("contactArea", 2..=2, |shapes, arguments| Some(literal(measure(shapes, Measure::ContactArea, arguments)?))),
    ("contactDimension", 2..=2, |shapes, arguments| {
        Some(literal(measure(shapes, Measure::ContactDimension, arguments)? as i64))
    }),
    ("contactPoint", 2..=2, |shapes, arguments| {
        let [a, b] = in_one_space(shapes, arguments)?;
        let point = shapes.overlap(a, b).map(|overlap| overlap.point);
        let [x, y, z] = point.unwrap_or_else(|| shapes.compare(a, b, |pair| pair.contact_point())).map(to_micrometres);
        wkt_in_space(shapes, arguments, &format!("POINT Z ({x} {y} {z})"))
    }),
    ("intersection", 2..=2, |shapes, arguments| {
        let [a, b] = in_one_space(shapes, arguments)?;
        let shared = shapes.compare(a, b, |pair| pair.intersection()).map(|shared| shared.to_wkt());
        wkt_in_space(shapes, arguments, shared.as_deref().unwrap_or("GEOMETRYCOLLECTION EMPTY"))
    }),
    ("length", 1..=1, |shapes, arguments| upright_side(shapes, arguments, 0)),
    ("width", 1..=1, |shapes, arguments| upright_side(shapes, arguments, 1)),
    ("height", 1..=1, |shapes, arguments| upright_side(shapes, arguments, 2)),
    ("girth", 1..=1, |shapes, arguments| {
        Some(literal(to_micrometres(shapes.operand(&arguments[0])?.in_space?.girth())))
    }),
    ("thickness", 1..=1, |shapes, arguments| {
        Some(literal(to_micrometres(shapes.operand(&arguments[0])?.in_space?.thickness())))
    }),
    ("wraps", 2..=2, |shapes, arguments| {
        let [a, b] = in_one_space(shapes, arguments)?;
        Some(literal(shapes.measured(a).wraps(shapes.measured(b))))
    }),
    ("geoFootprint", 1..=1, geo_footprint),
    ("volume", 1..=1, |shapes, arguments| {
        Some(literal(shapes.measured(shapes.operand(&arguments[0])?.in_space?).volume()?))
    }),
    ("surfaceArea", 1..=1, |shapes, arguments| {
        Some(literal(shapes.measured(shapes.operand(&arguments[0])?.in_space?).surface_area()))
    }),
    ("minX", 1..=1, |shapes, arguments| Some(coordinate(shapes.operand(&arguments[0])?, |bounds| bounds.min[0]))),
    ("minY", 1..=1, |shapes, arguments| Some(coordinate(shapes.operand(&arguments[0])?, |bounds| bounds.min[1]))),
    ("minZ", 1..=1, |shapes, arguments| Some(coordinate(shapes.operand(&arguments[0])?, |bounds| bounds.min[2]))),
    ("maxX", 1..=1, |shapes, arguments| Some(coordinate(shapes.operand(&arguments[0])?, |bounds| bounds.max[0]))),
    ("maxY", 1..=1, |shapes, arguments| Some(coordinate(shapes.operand(&arguments[0])?, |bounds| bounds.max[1]))),
    ("maxZ", 1..=1, |shapes, arguments| Some(coordinate(shapes.operand(&arguments[0])?, |bounds| bounds.max[2]))),
    ("isClosed", 1..=1, |shapes, arguments| Some(literal(shapes.operand(&arguments[0])?.shape.is_closed()))),
    ("isDerived", 1..=1, |shapes, arguments| Some(literal(shapes.operand(&arguments[0])?.shape.is_derived()))),
    ("shapeStatus", 1..=1, |shapes, arguments| {
        Some(literal(match shapes.status(&arguments[0])? {
            ShapeStatus::Exact => "exact",
            ShapeStatus::Approximate(_) => "approximate",
            ShapeStatus::Missing(_) => "missing",
            ShapeStatus::Unstated => "none",
        }))
    }),
    ("shapeReason", 1..=1, |shapes, arguments| match shapes.status(&arguments[0])? {
        ShapeStatus::Exact => None,
        ShapeStatus::Approximate(reason) | ShapeStatus::Missing(reason) => Some(literal(reason)),
        ShapeStatus::Unstated => Some(literal("has no Body, and no parts or contents that have one")),
    }),
    ("centroid", 1..=1, |shapes, arguments| {
        let operand = shapes.operand(&arguments[0])?;
        let [x, y, z] = shapes.measured(operand.shape).centroid();
        Some(wkt_like(shapes, operand, &format!("POINT Z ({x} {y} {z})")))
    }),
    ("footprint", 1..=1, |shapes, arguments| {
        let operand = shapes.operand(&arguments[0])?;
        Some(wkt_like(shapes, operand, &operand.shape.footprint_wkt()?))
    }),
    ("section", 2..=2, |shapes, arguments| {
        wkt_in_space(shapes, arguments, &shapes.operand(&arguments[0])?.in_space?.section_wkt(height(&arguments[1])?)?)
    }),
    ("extrude", 2..=3, |shapes, arguments| {
        let outline = shapes.operand(&arguments[0])?.in_space?;
        let foot = arguments.get(2).map_or(Some(outline.bounds().min[2]), height)?;
        let prism = Shape::prism(&outline.silhouette(&View::level([0.0; 3]))?, [foot, foot + height(&arguments[1])?])?;
        wkt_in_space(shapes, arguments, &prism.to_wkt())
    }),
    ("difference", 2..=2, |shapes, arguments| {
        let [a, b] = in_one_space(shapes, arguments)?;
        let too_intricate =
            |_| shapes.budget.warn("spatial:difference has no value for shapes that are too intricate".to_owned());
        let rest = a.without(b).map_err(too_intricate).ok()?.map(|rest| rest.to_wkt());
        wkt_in_space(shapes, arguments, rest.as_deref().unwrap_or("GEOMETRYCOLLECTION EMPTY"))
    }),
    ("leadsOutside", 1..=1, gauges::leads_outside),
    ("drawing", 2..=3, gauges::drawing),
    ("lack", 2..=3, gauges::lack),
    ("quantity", 2..=2, |shapes, arguments| {
        let [Term::NamedNode(product), Term::Literal(name)] = arguments else { return None };
        let (model, _) = model::owner(&shapes.models, product.as_str())?;
        let quantities = shapes.models[model].quantities(&shapes.budget).or_abort()?;
        quantities.warn_of(name.value(), &shapes.budget);
        quantities.value(product.as_str(), name.value())
    }),
    ("wkt", 1..=2, |shapes, arguments| {
        if let [product, representation] = arguments {
            let (model, node) = geometry_node(shapes, product, representation)?;
            let wkt = format!("<{}{MODEL_CRS}> {}", shapes.models[model].iri(), shapes.outlines(model).wkt(node)?);
            return Some(Literal::new_typed_literal(wkt, WKT_LITERAL).into());
        }
        let operand = shapes.operand(&arguments[0])?;
        Some(wkt_like(shapes, operand, &operand.shape.to_wkt()))
    }),
    ("geometry", 2..=2, |shapes, arguments| {
        let (model, node) = geometry_node(shapes, &arguments[0], &arguments[1])?;
        Some(NamedNode::new_unchecked(format!("{}/{node}", shapes.models[model].iri())).into())
    }),
];

/// In metres, to a hundredth of a millimetre: vertices that are nearer are welded.
fn coordinate(operand: Operand<'_>, side: fn(Bounds) -> f64) -> Term {
    let value = side(operand.shape.bounds());
    literal(if operand.frame.is_none() && value.abs() < 1e9 { (value * 1e5).round() / 1e5 + 0.0 } else { value })
}

fn to_micrometres(metres: f64) -> f64 {
    (metres * 1e6).round() / 1e6 + 0.0
}

/// The first two operands, if they can be compared.
fn in_one_space<'s>(shapes: &'s Shapes, arguments: &[Term]) -> Option<[&'s Shape; 2]> {
    let (a, b) = (shapes.operand(&arguments[0])?, shapes.operand(&arguments[1])?);
    Some([a.in_space?, b.in_space.filter(|_| a.frame == b.frame)?])
}

fn relation(shapes: &Shapes, arguments: &[Term]) -> Option<Relation> {
    let [a, b] = in_one_space(shapes, arguments)?;
    Some(shapes.relation(a, b, arguments.get(2).map_or(Some(TOLERANCE), length)?))
}

fn measure(shapes: &Shapes, measure: Measure, arguments: &[Term]) -> Option<f64> {
    let [a, b] = in_one_space(shapes, arguments)?;
    shapes.measure(measure, a, b)
}

fn upright_side(shapes: &Shapes, arguments: &[Term], side: usize) -> Option<Term> {
    Some(literal(to_micrometres(shapes.operand(&arguments[0])?.in_space?.upright_size()[side])))
}

/// A model that is on no known map stops the query. A type error would only leave its products off the map unseen.
fn geo_footprint(shapes: &Shapes, arguments: &[Term]) -> Option<Term> {
    let operand = shapes.operand(&arguments[0])?;
    let model = operand.model?;
    let footprint = operand.shape.footprint_wkt()?;
    let iri = || shapes.models[model].iri().to_owned();
    let position = shapes.solids(model).scene().map_position();
    let position = position.unwrap_or_else(|| abort(Invalid::NoGeoreference { model: iri() }));
    let wkt = position.to_crs84(&footprint).unwrap_or_else(|cause| abort(Invalid::OffTheMap { model: iri(), cause }));
    Some(Literal::new_typed_literal(format!("<{CRS84}> {wkt}"), WKT_LITERAL).into())
}

/// A literal in the first operand's reference system. Longitudes and latitudes are compared in another, and give none.
fn wkt_in_space(shapes: &Shapes, arguments: &[Term], wkt: &str) -> Option<Term> {
    Some(wkt_like(shapes, shapes.operand(&arguments[0]).filter(|operand| operand.frame != Some(CRS84))?, wkt))
}

fn geometry_node<'s>(shapes: &'s Shapes, product: &Term, representation: &Term) -> Option<(usize, &'s str)> {
    let (Term::NamedNode(product), Term::NamedNode(representation)) = (product, representation) else { return None };
    let (model, product) = model::owner(&shapes.models, product.as_str())?;
    let (_, representation) =
        model::owner(&shapes.models, representation.as_str()).filter(|(other, _)| *other == model)?;
    Some((model, shapes.outlines(model).node(product, representation)?))
}

fn height(term: &Term) -> Option<f64> {
    crate::number::number(term.clone().into()).filter(|height| height.abs() < 1e9)
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    PREDICATES.iter().map(|(name, _)| *name).chain(FUNCTIONS.into_iter().map(|(name, ..)| name)).chain(gauges::names())
}

/// Every function that Purlin adds to SPARQL.
pub fn function_iris() -> Vec<String> {
    let aggregates = Aggregate::ALL.map(|aggregate| aggregate.iri().into_string());
    names().map(|name| format!("{SPATIAL}{name}")).chain(geosparql::iris()).chain(aggregates).collect()
}

/// A misspelt or miscalled function would otherwise be a type error in each row, and give no rows and no reason.
pub(crate) fn check_call(iri: &str, arguments: usize) -> Result<(), QueryError> {
    let (prefix, namespace, name, allowed) = match (iri.strip_prefix(SPATIAL), iri.strip_prefix(GEOF)) {
        (Some(name), _) => ("spatial", SPATIAL, name, argument_counts(name)),
        (_, Some(name)) => ("geof", GEOF, name, geosparql::argument_counts(name)),
        _ => return Ok(()),
    };
    let function = format!("{prefix}:{name}");
    match allowed {
        Some(allowed) if allowed.contains(&arguments) => Ok(()),
        Some(allowed) => Err(Invalid::ArgumentCount { function, allowed, given: arguments }.into()),
        None => {
            let all = function_iris();
            let known = || all.iter().filter_map(|known| known.strip_prefix(namespace));
            Err(match nearest(name, known()).filter(|&meant| meant != name) {
                Some(meant) => Invalid::MisspeltFunction { function, meant: format!("{prefix}:{meant}") },
                None => Invalid::UnlistedFunction { function, known: known().map(str::to_owned).collect() },
            }
            .into())
        }
    }
}

fn argument_counts(name: &str) -> Option<RangeInclusive<usize>> {
    Some(match Predicate::named(name) {
        Some(Predicate::Toward { .. } | Predicate::Pierces | Predicate::OpensTo) => 2..=2,
        Some(predicate) if predicate.needs_distance() => 3..=3,
        Some(_) => 2..=3,
        None => gauges::argument_counts(name)
            .or_else(|| Some(FUNCTIONS.into_iter().find(|(known, ..)| *known == name)?.1))?,
    })
}

pub(crate) fn is_called(pattern: &GraphPattern) -> bool {
    let mut called = Vec::new();
    collect_calls(pattern, &mut called);
    called.iter().any(|iri| iri.as_str().starts_with(SPATIAL))
}

/// Adds the functions that the pattern calls.
pub(crate) fn register(mut evaluator: QueryEvaluator, pattern: &GraphPattern, shapes: &Arc<Shapes>) -> QueryEvaluator {
    let mut called = Vec::new();
    collect_calls(pattern, &mut called);
    let reader = Arc::new(geosparql::Reader::new(&shapes.budget));
    for iri in called {
        if let Some(function) = crate::xpath::function(iri) {
            evaluator = evaluator.with_custom_function(iri.clone(), function);
            continue;
        }
        let name = iri.as_str().strip_prefix(SPATIAL).unwrap_or_default();
        let Some(function) = function(name) else {
            evaluator = geosparql::register_function(evaluator, iri, &reader);
            continue;
        };
        shapes.read_ahead.add(name, function);
        let (shapes, name) = (Arc::clone(shapes), name.to_owned());
        evaluator = evaluator.with_custom_function(iri.clone(), move |arguments| {
            shapes.read_ahead.calls(&name)?.call(&shapes, &shapes.budget, arguments)
        });
    }
    geosparql::register_aggregates(evaluator, &reader)
}

fn function(name: &str) -> Option<read_ahead::Function<Shapes>> {
    if let Some(gauge) = gauges::names().find(|&known| known == name) {
        return Some(Box::new(move |shapes, arguments| gauges::call(shapes, gauge, arguments)));
    }
    let Some(predicate) = Predicate::named(name) else {
        return Some(Box::new(FUNCTIONS.into_iter().find(|(known, ..)| *known == name)?.2));
    };
    Some(Box::new(move |shapes, arguments| {
        let (a, b) = (shapes.operand(&arguments[0])?, shapes.operand(&arguments[1])?);
        let length = arguments.get(2).map_or(Some(None), |term| length(term).map(Some))?;
        predicate.holds(shapes, a, b, length).map(literal)
    }))
}

/// Whether a call can take long enough to be worth another core, and gives little enough to be kept for a while.
pub(crate) fn is_worth_reading_ahead(name: &str) -> bool {
    const OTHERS: [&str; 13] = [
        "quantity",
        "minX",
        "minY",
        "minZ",
        "maxX",
        "maxY",
        "maxZ",
        "isClosed",
        "isDerived",
        "shapeStatus",
        "shapeReason",
        "wkt",
        "geometry",
    ];
    !OTHERS.contains(&name)
}

fn collect_calls<'p>(pattern: &'p GraphPattern, into: &mut Vec<&'p NamedNode>) {
    children(pattern).into_iter().for_each(|child| collect_calls(child, into));
    let mut pending = expressions(pattern);
    while let Some(expression) = pending.pop() {
        match expression {
            Expression::Exists(pattern) => collect_calls(pattern, into),
            Expression::FunctionCall(Function::Custom(iri), _) => into.push(iri),
            _ => {}
        }
        pending.extend(operands(expression));
    }
}
