//! A plan or a section across the models, with what is marked on it.

use crate::failure::{Failure, Result};
use crate::quantities::counted;
use crate::{Service, StoredModel};
use oxrdf::Term;
use purlin_building::{Building, Mark, Plan, Storey, storeys};
use purlin_geometry::Shape;
use purlin_query::{Budget, Engine, QueryError};
use purlin_review::Report;
use purlin_rules::checks::Resource;
use spareval::QueryResults;
use std::io::Write;
use std::sync::Arc;

const SIMPLEBIM: &str = "simplebim";
/// With more, nothing could be seen.
const MOST_MARKS: usize = 50_000;
pub const USUAL_HEIGHT: f64 = 1.2;
pub const USUAL_SCALE: f64 = 100.0;

#[derive(Clone, Copy, PartialEq)]
pub enum PlanFormat {
    Svg,
    Dxf,
}

impl PlanFormat {
    pub fn named(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().as_str() {
            "svg" => Ok(Self::Svg),
            "dxf" => Ok(Self::Dxf),
            _ => Err(format!("a plan is written as svg or dxf, not as {name:?}")),
        }
    }
}

pub enum Cut {
    /// By its name or its GlobalId, in any of the models, and a height in metres above its level.
    Storey { name: String, height: f64 },
    /// Along the grid axis with that tag, or through the points `X1,Y1,X2,Y2`.
    Section(String),
}

pub struct PlanSpec {
    pub cut: Cut,
    pub scale: f64,
    /// GlobalIds.
    pub marked: Vec<String>,
    /// A SELECT, whose rows' products and WKT literals are marked.
    pub query: Option<String>,
    /// Its open findings are marked.
    pub report: Option<Report>,
    /// Whether each room's longest way out is drawn.
    pub has_routes: bool,
    pub format: PlanFormat,
}

impl Service {
    /// The budget gets the warnings, before anything is written. Call this on a thread with a stack of [`purlin_query::STACK_SIZE`].
    pub fn plan(
        &self,
        spec: &PlanSpec,
        models: &[Arc<StoredModel>],
        budget: &Budget,
        out: &mut dyn Write,
    ) -> Result<()> {
        if !(1.0..=100_000.0).contains(&spec.scale) {
            return Err(Failure::invalid("the scale is a number from 1 to 100000"));
        }
        let solids = models.iter().map(|model| model.solids(budget)).collect::<Result<Vec<_>, _>>()?;
        let building = Building::new(solids.iter().map(|it| it.delivery()).collect(), budget.stop());
        let mut plan = match &spec.cut {
            Cut::Storey { height, .. } if !(-1000.0..=1000.0).contains(height) => {
                return Err(Failure::invalid("the height is in metres, up to 1000"));
            }
            Cut::Storey { name, height } => {
                Plan::of_storey(&building, choose(name, &storeys(&building), budget)?, *height)
            }
            Cut::Section(line) => {
                let axes = Vec::from_iter(solids.iter().flat_map(|it| it.scene().grid_axes()));
                Plan::section(&building, line, section_line(line, &axes)?)
            }
        };
        if plan.is_empty() {
            budget.warn("the drawing is empty: nothing is cut there, or lies just behind the cut".to_owned());
        }
        let by_hand = |id: &String| Mark { global_ids: vec![id.clone()], ..Mark::default() };
        let are_shown = plan.mark(&building, &Vec::from_iter(spec.marked.iter().map(by_hand)));
        let unseen = Vec::from_iter(spec.marked.iter().zip(are_shown).filter(|(_, is)| !is).map(|(id, _)| id.clone()));
        let of_query = spec.query.as_deref().map(|query| self.marks_of(query, models, budget)).transpose()?;
        let of_routes = spec.has_routes.then(|| self.escape_routes(models, budget)).transpose()?;
        let of_report = spec.report.as_ref().map(Report::marks);
        for (marks, what) in
            [(of_query, "rows of the query"), (of_routes, "escape routes"), (of_report, "open findings")]
        {
            if let Some(marks) = marks
                && !plan.mark(&building, &marks).contains(&true)
            {
                budget.warn(format!("none of the {} {what} is on this drawing", marks.len()));
            }
        }
        let warnings = [
            counted("the shape is approximate or missing", &plan.doubts),
            counted("there is nothing to mark", &unseen),
        ];
        warnings.into_iter().flatten().for_each(|warning| budget.warn(warning));
        Ok(if spec.format == PlanFormat::Svg { plan.write_svg(spec.scale, out) } else { plan.write_dxf(out) }?)
    }

    /// A room with no way out has its floor marked.
    fn escape_routes(&self, models: &[Arc<StoredModel>], budget: &Budget) -> Result<Vec<Mark>> {
        let query = r#"SELECT (spatial:drawing("escapeDistance", ?room) AS ?route) ?metres {
            ?room a sbim:Space BIND (spatial:escapeDistance(?room) AS ?metres)
        }"#;
        self.marks_of(query, models, budget)
    }

    fn marks_of(&self, text: &str, models: &[Arc<StoredModel>], budget: &Budget) -> Result<Vec<Mark>> {
        let state = self.state();
        let mut asked = Vec::from_iter(models.iter().map(|model| model.with_profiles(&state.scope)));
        asked.sort_by(|a, b| a.iri().cmp(b.iri()));
        let profile = purlin_query::stated_profile(text).unwrap_or(SIMPLEBIM);
        state.library.check_known(profile)?;
        let global_id = |iri: &str| {
            let Some(model) = asked.iter().find(|it| iri.rsplit_once('/').is_some_and(|(own, _)| own == it.iri()))
            else {
                return Ok(None);
            };
            Ok::<_, QueryError>(Resource::describe(&*model.graph(SIMPLEBIM, budget)?, iri).global_id)
        };
        let read = |results: QueryResults<'_>| {
            let QueryResults::Solutions(rows) = results else {
                return Err(QueryError::Invalid("the query whose products are marked must be a SELECT".to_owned()));
            };
            let mut marks = Vec::new();
            for row in rows {
                let mut mark = Mark::default();
                for (_, term) in &row? {
                    match term {
                        Term::NamedNode(iri) => mark.global_ids.extend(global_id(iri.as_str())?),
                        Term::Literal(wkt) => {
                            mark.shapes.extend(wkt.value().rsplit('>').next().and_then(|it| Shape::from_wkt(it).ok()))
                        }
                        Term::BlankNode(_) => {}
                    }
                }
                marks.push(mark);
                if marks.len() > MOST_MARKS {
                    return Err(QueryError::TooLarge(format!("the query has more than {MOST_MARKS} rows to mark")));
                }
            }
            Ok(marks)
        };
        let budget = budget.renewed(self.settings.query_limits);
        let engine = Engine::new(asked.clone().into(), profile, &budget).with_hints();
        Ok(budget.run(|| engine.query(self.parse_query(&state, text)?, read))?)
    }
}

fn choose<'s, 'b>(wanted: &str, storeys: &'s [Storey<'b>], budget: &Budget) -> Result<&'s Storey<'b>> {
    let mut named = storeys.iter().filter(|it| [it.name, it.global_id].contains(&wanted));
    let Some(first) = named.next() else {
        let names = Vec::from_iter(storeys.iter().take(100).map(|it| format!("{:?}", it.name))).join(", ");
        let choice = if names.is_empty() { "none".to_owned() } else { names };
        return Err(Failure::not_found(format!("there is no storey {wanted:?}: the models have {choice}")));
    };
    if let Some(other) = named.find(|it| (it.level - first.level).abs() > 0.01) {
        budget.warn(format!(
            "the storey at {:.2} m is drawn; another of that name is at {:.2} m, and has the GlobalId {}",
            first.level, other.level, other.global_id
        ));
    }
    Ok(first)
}

/// Two points that are apart.
fn section_line(text: &str, axes: &[(&str, &[[f64; 2]])]) -> Result<[[f64; 2]; 2]> {
    let numbers: Option<Vec<f64>> =
        text.split(',').map(|it| it.trim().parse().ok().filter(|it: &f64| it.abs() < 1e9)).collect();
    let line = match (numbers.as_deref(), axes.iter().find(|(tag, _)| *tag == text)) {
        (_, Some((_, [first, .., last]))) => Some([*first, *last]),
        (Some(&[x1, y1, x2, y2]), _) => Some([[x1, y1], [x2, y2]]),
        _ => None,
    };
    line.filter(|[from, to]| (from[0] - to[0]).hypot(from[1] - to[1]) > 1e-6).ok_or_else(|| {
        let tags = std::collections::BTreeSet::from_iter(axes.iter().map(|(tag, _)| *tag));
        let tags = if tags.is_empty() { "none".to_owned() } else { Vec::from_iter(tags).join(", ") };
        Failure::invalid(format!(
            "a section is X1,Y1,X2,Y2, two different points in metres, or a grid axis: the models have {tags}"
        ))
    })
}
