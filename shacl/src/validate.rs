//! Holds focus nodes against shapes.

use crate::data::Data;
use crate::literals::{has_language, is_well_formed, order, text_of};
use crate::path::distinct;
use crate::report::ValidationResult;
use crate::shape::{Constraint, Shape, ShapeId, Shapes, Target, Test, ValueTest};
use crate::source::{Outcome, short};
use crate::sparql::{Bindings, SHAPES_GRAPH, SparqlConstraint, filled};
use oxrdf::{Literal, NamedNode, Term};
use purlin_query::{Budget, Engine, QueryError};
use rustc_hash::{FxHashMap, FxHashSet};

/// Shapes within shapes, as along a list.
const DEEPEST: usize = 2000;

impl Shapes {
    /// The results for the engine's default graph, or for the one of that name. The budget gets the warnings. Call this inside
    /// [`Budget::run`].
    pub fn validate(
        &self,
        engine: &Engine,
        graph: Option<&NamedNode>,
        budget: &Budget,
    ) -> Result<Vec<ValidationResult>, QueryError> {
        self.warnings.iter().for_each(|warning| budget.warn(warning.clone()));
        let mut constraints = self.all.iter().flat_map(|shape| &shape.constraints);
        let mut engine = engine.clone();
        if constraints.any(|it| matches!(&it.test, Test::Sparql(query) if query.reads_shapes)) {
            engine = engine.with_triples(SHAPES_GRAPH, &self.source.0)?;
        }
        engine.read(graph, |matches| {
            let data = &Data::new(&engine, graph, matches, budget);
            let mut validation = Validation { shapes: self, data, under_way: FxHashSet::default() };
            let mut results = Vec::new();
            for (id, shape) in self.all.iter().enumerate().filter(|(_, shape)| !shape.targets.is_empty()) {
                let nodes = focus_nodes(shape, data);
                if nodes.is_empty() {
                    budget.warn(format!(
                        "{} has a target that nothing is, and so tests nothing",
                        self.source.name_of(&shape.node)
                    ));
                }
                for node in &nodes {
                    validation.add_results(id, node, &mut results)?;
                }
            }
            Ok(results)
        })
    }
}

fn focus_nodes(shape: &Shape, data: &Data<'_>) -> Vec<Term> {
    let with = |property: &NamedNode| data.triples(None, Some(property.as_ref()), None).into_iter();
    let of_target = |target: &Target| match target {
        Target::Node(node) => vec![node.clone()],
        Target::Class(class) => data.instances(class),
        Target::SubjectsOf(property) => with(property).map(|[subject, ..]| subject).collect(),
        Target::ObjectsOf(property) => with(property).map(|[.., object]| object).collect(),
    };
    distinct(shape.targets.iter().flat_map(of_target).collect())
}

/// One way in which a focus node fails a constraint.
#[derive(Default)]
struct Breach {
    value: Option<Term>,
    /// In place of the shape's.
    path: Option<Term>,
    messages: Vec<Literal>,
}

fn of_values<'v>(values: impl IntoIterator<Item = &'v Term>) -> Vec<Breach> {
    values.into_iter().map(|value| Breach { value: Some(value.clone()), ..Breach::default() }).collect()
}

fn unless(holds: bool) -> Vec<Breach> {
    Vec::from_iter((!holds).then(Breach::default))
}

struct Validation<'a> {
    shapes: &'a Shapes,
    data: &'a Data<'a>,
    /// SHACL leaves recursion open. Here a node conforms to a shape against which it is being held already.
    under_way: FxHashSet<(ShapeId, Term)>,
}

impl Validation<'_> {
    fn add_results(&mut self, id: ShapeId, focus: &Term, results: &mut Vec<ValidationResult>) -> Outcome<()> {
        self.data.budget.check()?;
        let (shape, visit) = (&self.shapes.all[id], (id, focus.clone()));
        if self.under_way.len() > DEEPEST {
            return Err(self.shapes.source.fault(&shape.node, &format!("leads more than {DEEPEST} shapes deep")));
        }
        if !self.under_way.insert(visit.clone()) {
            return Ok(());
        }
        let values = match &shape.path {
            Some((path, _)) => path.values(focus, self.data)?,
            None => vec![focus.clone()],
        };
        for constraint in &shape.constraints {
            if let Test::Property(property) = constraint.test {
                values.iter().try_for_each(|value| self.add_results(property, value, results))?;
            }
            for breach in self.breaches(shape, &constraint.test, focus, &values)? {
                results.push(result(shape, constraint, focus, breach));
            }
        }
        self.under_way.remove(&visit);
        Ok(())
    }

    fn count_conforming(&mut self, shapes: &[ShapeId], node: &Term) -> Outcome<usize> {
        let mut count = 0;
        for &shape in shapes {
            let mut results = Vec::new();
            self.add_results(shape, node, &mut results)?;
            count += usize::from(results.is_empty());
        }
        Ok(count)
    }

    fn breaches(&mut self, shape: &Shape, test: &Test, focus: &Term, values: &[Term]) -> Outcome<Vec<Breach>> {
        let data = self.data;
        let others = |property| data.linked(focus, property, true).map(FxHashSet::from_iter);
        Ok(match test {
            Test::Each(test) => {
                let mut failing = Vec::new();
                for value in values {
                    if !self.holds(test, value)? {
                        failing.push(value);
                    }
                }
                of_values(failing)
            }
            Test::Count { least, most } => unless((*least..=*most).contains(&values.len())),
            Test::HasValue(value) => unless(values.contains(value)),
            Test::UniqueLanguages => {
                let mut counts = FxHashMap::<&str, usize>::default();
                for value in values {
                    if let Term::Literal(text) = value
                        && let Some(language) = text.language()
                    {
                        *counts.entry(language).or_default() += 1;
                    }
                }
                counts.into_values().flat_map(|count| unless(count == 1)).collect()
            }
            Test::Equals(property) => {
                of_values(others(property)?.symmetric_difference(&values.iter().cloned().collect()))
            }
            Test::Disjoint(property) => of_values(others(property)?.intersection(&values.iter().cloned().collect())),
            Test::Before(property, orders) => {
                let (others, mut failing) = (others(property)?, Vec::new());
                for value in values {
                    data.budget.check()?;
                    let wrong =
                        others.iter().filter(|other| order(value, other).is_none_or(|it| !orders.contains(&it)));
                    failing.extend(wrong.map(|_| value));
                }
                of_values(failing)
            }
            Test::Closed(allowed) => {
                let triples = values.iter().flat_map(|value| data.triples(Some(value), None, None));
                let strays = triples.filter(|[_, property, _]| !allowed.contains(property));
                strays
                    .map(|[_, path, value]| Breach { value: Some(value), path: Some(path), messages: Vec::new() })
                    .collect()
            }
            Test::Qualified { shape, siblings, least, most } => {
                let mut count = 0;
                for value in values {
                    count += usize::from(
                        self.count_conforming(&[*shape], value)? == 1 && self.count_conforming(siblings, value)? == 0,
                    );
                }
                unless((*least..=*most).contains(&count))
            }
            Test::Sparql(query) => self.breaches_by_query(shape, query, focus, values)?,
            // Its results are the property shape's own.
            Test::Property(_) => Vec::new(),
        })
    }

    fn holds(&mut self, test: &ValueTest, value: &Term) -> Outcome<bool> {
        Ok(match test {
            ValueTest::Class(class) => self.data.is_instance(value, class),
            ValueTest::Datatype(datatype) => {
                matches!(value, Term::Literal(it) if it.datatype() == *datatype && is_well_formed(it))
            }
            ValueTest::NodeKind([iri, blank_node, literal]) => match value {
                Term::NamedNode(_) => *iri,
                Term::BlankNode(_) => *blank_node,
                Term::Literal(_) => *literal,
            },
            ValueTest::Bound(bound, orders) => order(value, bound).is_some_and(|it| orders.contains(&it)),
            ValueTest::Length { least, most } => {
                text_of(value).is_some_and(|text| (*least..=*most).contains(&text.chars().count()))
            }
            ValueTest::Pattern(pattern) => text_of(value).is_some_and(|text| pattern.is_match(text)),
            ValueTest::LanguageIn(ranges) => ranges.iter().any(|range| has_language(value, range)),
            ValueTest::In(allowed) => allowed.contains(value),
            ValueTest::Conforms { shapes, least, most } => {
                (*least..=*most).contains(&self.count_conforming(shapes, value)?)
            }
        })
    }

    fn breaches_by_query(
        &self,
        shape: &Shape,
        query: &SparqlConstraint,
        focus: &Term,
        values: &[Term],
    ) -> Outcome<Vec<Breach>> {
        let with = |bindings: &Bindings, name: &str, value: &Term| {
            [bindings.clone(), vec![(name.to_owned(), value.clone())]].concat()
        };
        let messages = |bindings: &Bindings| query.messages.iter().map(|message| filled(message, bindings)).collect();
        let bindings = with(&query.bindings, "this", focus);
        let mut breaches = Vec::new();
        if query.is_ask {
            for value in values {
                let bindings = with(&bindings, "value", value);
                if query.rows(&bindings, self.data)?.is_empty() {
                    breaches.push(Breach { value: Some(value.clone()), path: None, messages: messages(&bindings) });
                }
            }
            return Ok(breaches);
        }
        for row in query.rows(&bindings, self.data)? {
            if row.get("failure") == Some(&Literal::from(true).into()) {
                return Err(self.shapes.source.fault(&shape.node, &format!("reports a failure for {}", short(focus))));
            }
            let all = row
                .iter()
                .map(|(name, value)| (name.as_str().to_owned(), value.clone()))
                .chain(bindings.clone())
                .collect();
            breaches.push(Breach {
                value: row.get("value").or(shape.path.is_none().then_some(focus)).cloned(),
                path: row.get("path").filter(|path| path.is_named_node()).cloned(),
                messages: if let Some(Term::Literal(own)) = row.get("message") {
                    vec![own.clone()]
                } else {
                    messages(&all)
                },
            });
        }
        Ok(breaches)
    }
}

fn result(
    shape: &Shape,
    constraint: &Constraint,
    focus: &Term,
    Breach { value, path, messages }: Breach,
) -> ValidationResult {
    let (own_path, path_node) = shape.path.as_ref().map(|(path, node)| (path.in_short(), node.clone())).unzip();
    let is_by_query = constraint.component.as_str().ends_with("#SPARQLConstraintComponent");
    ValidationResult {
        focus: focus.clone(),
        value,
        path_in_words: path.as_ref().map(short).or(own_path),
        demand: constraint.demand.clone(),
        messages: if messages.is_empty() { shape.messages.clone() } else { messages },
        shape: shape.node.clone(),
        path: path.or(path_node),
        component: constraint.component.clone(),
        severity: shape.severity.clone(),
        constraint: match &constraint.test {
            Test::Sparql(query) if is_by_query => Some(query.node.clone()),
            _ => None,
        },
    }
}
