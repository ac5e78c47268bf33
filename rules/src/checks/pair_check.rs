//! Finds what a check with a `# pairs:` line reads: the pairs that clash, are too near or are equal, or what deviates.

use super::check::PairKind;
use super::copies::Copies;
use super::deviation::deviations;
use super::exceptions::Exception;
use super::matches::{Matched, suggestions};
use super::matrix::Test;
use super::members::{Iris, Members};
use super::neighbours::Tested;
use super::pair_graph::{self, Describer, Facts, Graph};
use super::pairs::{Judge, Suspect};
use super::products::Products;
use super::runs::Runs;
use super::subjects::Subjects;
use super::workers::Workers;
use super::{Check, Checklist, EmptyTest, Excused, Exempted, JointReport, Measures};
use purlin_query::{Budget, QueryError};
use purlin_store::Segment;
use std::sync::Arc;
use std::time::Instant;

pub(super) struct PairCheck<'a> {
    pub(super) check: &'a Check,
    pub(super) checklist: &'a Checklist,
    pub(super) subjects: &'a Subjects,
    pub(super) between_only: bool,
    pub(super) budget: &'a Budget,
    /// It is given the measures, the exempted pairs and the warnings.
    pub(super) joint: &'a mut JointReport,
    /// It is given the elements that have no shape.
    pub(super) shapeless: &'a mut Iris,
}

/// What each kind of check works with.
struct Tools<'a> {
    members: Members<'a>,
    voids: &'a Iris,
    products: &'a Products<'a>,
    workers: &'a Workers<'a>,
    matches: &'a [Matched<'a>],
}

impl PairCheck<'_> {
    /// The graph `<urn:purlin:pairs>`. Call it inside [`Budget::run`].
    pub(super) fn graph(&mut self, kind: PairKind) -> Result<Arc<Segment>, QueryError> {
        let Self { check, checklist, subjects, budget, .. } = *self;
        let mut members = Members::new(&checklist.matrix, subjects, budget);
        let voids = &checklist.voids().map(|rule| members.selected_by(rule)).transpose()?.unwrap_or_default();
        let mut matches = Vec::new();
        for rule in checklist.matrix.matches(check.severity)? {
            matches.push(Matched::of(rule, &mut members, voids, subjects)?);
        }
        let (products, workers) = (&Products::new(subjects, budget)?, &Workers::new(budget));
        let mut tools = Tools { members, voids, products, workers, matches: &matches };
        let facts = match kind {
            PairKind::Clash | PairKind::Clearance => self.faulted_pairs(kind, &mut tools)?,
            PairKind::Duplicate => duplicates(&mut tools)?,
            PairKind::Deviation => self.deviations(&tools)?,
        };
        Graph::for_rule(check, voids, &mut tools.members)?.of(facts.into_iter())
    }

    fn faulted_pairs(&mut self, kind: PairKind, tools: &mut Tools<'_>) -> Result<Vec<Facts>, QueryError> {
        let Tools { products, workers, matches, .. } = *tools;
        let matrix = &self.checklist.matrix;
        let tests = matrix.tests(kind, self.check)?;
        let tested = self.tested(&tests, tools)?;
        let bodies = tested.bodies();
        if bodies.is_empty() {
            return Ok(Vec::new());
        }
        let copies = &timed("found the copies", || Copies::among(&bodies, products, workers))?;
        let neighbours =
            tested.neighbours(kind, self.between_only, |pair| copies.are_later_equals(pair), self.budget)?;

        let members = &mut tools.members;
        let [pieces, services, layers] = [members.of("service-runs")?, members.of("services")?, members.of("layers")?];
        let runs = Runs { pieces: &pieces, services: &services, layers: &layers, through: matrix.size("through") };
        let judge = Judge { kind, workers };
        let mut suspects =
            timed("related the neighbours", || judge.suspects(neighbours, |pair| runs.piece_in(pair).is_some()))?;
        if kind == PairKind::Clash {
            timed("followed the runs", || runs.follow(&mut suspects, workers))?;
        }

        let describer = &Describer { kind, copies, matches };
        self.exempt(&mut suspects, &judge, describer, tools)?;
        let faulted = timed("measured the suspects", || judge.faulted(&suspects))?;
        for pair in &faulted {
            self.keep_measures(pair.suspect.neighbours.iris.clone(), &pair.measures);
        }
        if kind == PairKind::Clash && self.subjects.models.len() > 1 {
            let fabric: Vec<_> =
                bodies.into_iter().filter(|it| !services.contains(&products.iri(it.product))).collect();
            self.joint.warnings.extend(suggestions(&fabric, &faulted, products));
        }
        Ok(faulted.iter().map(|pair| describer.faulted(pair)).collect())
    }

    fn tested<'t, 'a: 't>(&mut self, tests: &'t [Test<'t>], tools: &mut Tools<'a>) -> Result<Tested<'t>, QueryError> {
        let mut tested = Tested::new(tests, tools.products);
        for (index, test) in tests.iter().enumerate() {
            let sets = [tools.members.of(test.sets[0])?, tools.members.of(test.sets[1])?];
            if let Some(side) = sets.iter().position(|set| set.is_empty()) {
                self.note_empty_test(test.sets, side, !test.is_default);
                continue;
            }
            for (side, set) in sets.iter().enumerate() {
                tested.add(&tools.products.bodies(set.difference(tools.voids), self.shapeless), index, side);
            }
        }
        Ok(tested)
    }

    /// Takes out the suspects that an exception selects, and lists those of them that their tests would fault.
    fn exempt(
        &mut self,
        suspects: &mut Vec<Suspect<'_>>,
        judge: &Judge<'_>,
        describer: &Describer<'_>,
        tools: &mut Tools<'_>,
    ) -> Result<(), QueryError> {
        let Self { check, subjects, budget, .. } = *self;
        for rule in &self.checklist.exceptions(check) {
            if suspects.is_empty() {
                break;
            }
            let graph = Graph::for_rule(rule, tools.voids, &mut tools.members);
            let graph = graph.map_err(|error| error.within(rule.name.clone()))?;
            let exception = Exception { rule, graph, describer, subjects, budget };
            let taken = timed(&rule.name, || exception.take_from(suspects))?;
            if taken.is_empty() {
                continue;
            }
            let (check, rule) = (&check.name, &rule.name);
            self.joint.excused.push(Excused { check: check.clone(), rule: rule.clone(), count: taken.len() });
            for suspect in timed("judged the exempted", || judge.would_be_faulted(taken))? {
                let [element, other] = suspect.neighbours.iris.map(|iri| subjects.describe(&iri));
                self.joint.exempted.push(Exempted { check: check.clone(), rule: rule.clone(), element, other });
            }
        }
        Ok(())
    }

    fn deviations(&mut self, tools: &Tools<'_>) -> Result<Vec<Facts>, QueryError> {
        let Tools { products, workers, matches, .. } = *tools;
        let mut facts = Vec::new();
        for Matched { rule, sides } in matches {
            if let Some(side) = sides.iter().position(Iris::is_empty) {
                self.note_empty_test(rule.sets, side, true);
                continue;
            }
            let [designed, supplied] = sides.each_ref().map(|side| products.bodies(side, self.shapeless));
            for (own, others, is_supplied) in [(&supplied, &designed, true), (&designed, &supplied, false)] {
                for found in deviations(own, others, rule.tolerance, products, workers)? {
                    self.keep_measures([products.iri(found.element), String::new()], &found.measures);
                    facts.push(pair_graph::of_deviation(&found, is_supplied, rule.severity, products));
                }
            }
        }
        Ok(facts)
    }

    fn keep_measures(&mut self, iris: [String; 2], measures: &Measures) {
        self.joint.measures.entry(self.check.name.clone()).or_default().insert(iris, measures.clone());
    }

    /// What a user wrote also gets a warning, since a misspelt name would otherwise pass everything.
    fn note_empty_test(&mut self, sets: [&str; 2], side: usize, is_users_test: bool) {
        let set = sets[side];
        let warning = format!("the matrix's set {set} has no element, so its tests find nothing");
        if (is_users_test || self.checklist.matrix.is_users_set(set)) && !self.joint.warnings.contains(&warning) {
            self.joint.warnings.push(warning);
        }
        let test = EmptyTest { check: self.check.name.clone(), between: sets.map(str::to_owned), set: set.to_owned() };
        self.joint.empty_tests.push(test);
    }
}

fn duplicates(tools: &mut Tools<'_>) -> Result<Vec<Facts>, QueryError> {
    let Tools { products, workers, matches, .. } = *tools;
    // The rule itself says which of them are unchecked.
    let bodies = products.bodies(tools.members.of("drawn-once")?.iter(), &mut Iris::new());
    let facts = |pair: [_; 2]| {
        let mut iris = pair.map(|product| products.iri(product));
        iris.sort_unstable();
        pair_graph::of_pair(&iris, pair, matches)
    };
    Ok(Copies::among(&bodies, products, workers)?.pairs().into_iter().map(facts).collect())
}

fn timed<T>(step: &str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let outcome = work();
    tracing::debug!(step, milliseconds = start.elapsed().as_millis(), "ran a step of a check");
    outcome
}
