//! A geometry literal, read.

use super::Outcome;
use super::error::NoValue;
use super::literal::split_crs;
use super::noding::each_crossing;
use super::notation::{Kind, Notation, Position, Written};
use super::overlay::united;
use super::plan::Plan;
use super::system::{Ground, System};
use crate::Budget;
use geo::orient::Direction;
use geo::{Area, Coord, LineString, LinesIter, MultiPolygon, Orient, Polygon, Rect};
use oxrdf::{Literal, Term};
use purlin_geometry::Shape;
use std::sync::{Arc, OnceLock};

pub(crate) struct Geometry {
    pub(super) written: Written,
    pub(super) system: System,
    pub(super) notation: Notation,
    is_system_named: bool,
    /// The WKT of a solid, whose plan is its footprint.
    pub(super) solid: Option<String>,
    plan: OnceLock<Outcome<(Plan, Option<Rect>)>>,
}

impl Geometry {
    pub(super) fn read(literal: &Literal, notation: Notation) -> Outcome<Self> {
        let (named, written) = notation.read(literal.value())?;
        let text = split_crs(literal.value()).1;
        let is_solid = |text: String| text.contains("TIN") || text.contains("POLYHEDRALSURFACE");
        Ok(Self {
            written,
            system: named.as_deref().map_or_else(System::crs84, System::named),
            notation,
            is_system_named: named.is_some(),
            solid: (notation == Notation::Wkt && is_solid(text.to_ascii_uppercase())).then(|| text.to_owned()),
            plan: OnceLock::new(),
        })
    }

    /// In the notation of this one.
    pub(super) fn like(&self, written: Written, system: &System) -> Self {
        let (notation, system) = (self.notation, system.clone());
        Self { written, system, notation, is_system_named: true, solid: None, plan: OnceLock::new() }
    }

    /// In the notation and the system of this one.
    pub(super) fn with_plan(&self, plan: &Plan) -> Outcome<Self> {
        Ok(self.like(plan.to_written().mapped(&|position| Ok(self.system.swapped(position)))?, &self.system))
    }

    pub(super) fn in_system(&self, system: &System) -> Outcome<Self> {
        Ok(self.like(self.written.mapped(&self.system.conversion(system)?)?, system))
    }

    pub(super) fn to_term(&self, notation: Notation) -> Outcome<Term> {
        if notation.names_systems() {
            return Ok(notation.write(&self.system.iri, &self.written).into());
        }
        Ok(notation.write("", &self.in_system(&System::crs84())?.written).into())
    }

    /// Both in one system: that of the first, unless it names none and cannot mean longitudes and latitudes.
    pub(super) fn together(first: Arc<Self>, second: Arc<Self>) -> Outcome<[Arc<Self>; 2]> {
        let taken_as = |own: &Self, other: &Self| {
            Arc::new(Self { solid: own.solid.clone(), ..own.like(own.written.clone(), &other.system) })
        };
        Ok(if first.system.is_same(&second.system) {
            [first, second]
        } else if second.borrows_system_of(&first) {
            [Arc::clone(&first), taken_as(&second, &first)]
        } else if first.borrows_system_of(&second) {
            [taken_as(&first, &second), second]
        } else {
            [Arc::clone(&first), Arc::new(second.in_system(&first.system)?)]
        })
    }

    fn borrows_system_of(&self, other: &Self) -> bool {
        let is_off_the_globe = |position: &Position| position.x.abs() > 360.0 || position.y.abs() > 90.0;
        !self.is_system_named
            && other.system.ground != Ground::Globe
            && (!other.system.is_registered() || self.written.positions().any(is_off_the_globe))
    }

    pub(super) fn plan(&self, budget: &Budget) -> Outcome<&Plan> {
        Ok(&self.bounded_plan(budget)?.0)
    }

    /// With the box around it, unless it is empty.
    pub(super) fn bounded_plan(&self, budget: &Budget) -> Outcome<&(Plan, Option<Rect>)> {
        let make = || {
            let footprint = self.solid.as_ref().filter(|_| self.written.positions().next().is_some()).map(|text| {
                let shape = Shape::from_wkt(text).map_err(|_| NoValue::Malformed { notation: "WKT" })?;
                Ok(Notation::Wkt.read(&shape.footprint_wkt().ok_or(NoValue::TooIntricate)?)?.1)
            });
            let plan = plan_of(footprint.transpose()?.as_ref().unwrap_or(&self.written), &self.system, budget)?;
            let bounds = plan.bounds();
            Ok((plan, bounds))
        };
        self.plan.get_or_init(make).as_ref().map_err(Clone::clone)
    }
}

pub(super) fn path_in_plan(path: &[Position], system: &System) -> LineString {
    let mut points: Vec<_> = path.iter().map(|&it| system.swapped(it)).map(|it| Coord { x: it.x, y: it.y }).collect();
    points.dedup();
    LineString(points)
}

/// What has no area in plan is a line, and what has no length a point.
fn plan_of(written: &Written, system: &System, budget: &Budget) -> Outcome<Plan> {
    let mut plan = Plan::default();
    let mut polygons = Vec::new();
    for single in written.singles() {
        let mut paths = single.paths.iter().map(|path| path_in_plan(path, system));
        let Some(first) = paths.next() else { continue };
        if single.kind == Kind::Polygon {
            let polygon = Polygon::new(first.clone(), paths.collect());
            let mut crosses_itself = false;
            each_crossing(&Vec::from_iter(polygon.lines_iter()), budget, |_, at| crosses_itself |= at.is_proper())?;
            if crosses_itself {
                budget.warn("a polygon's sides cross, so it is taken for what they enclose".to_owned());
                polygons.extend(united(&[polygon], budget)?);
                continue;
            } else if polygon.unsigned_area() > 0.0 {
                polygons.push(polygon.orient(Direction::Default));
                continue;
            }
        }
        if first.0.len() > 1 { plan.lines.push(first) } else { plan.points.extend(first.0) }
    }
    plan.areas = if polygons.len() > 1 { united(&polygons, budget)? } else { MultiPolygon(polygons) };
    Ok(plan)
}
