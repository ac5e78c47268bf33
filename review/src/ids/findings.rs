//! Adds what fails an IDS to a review, with a finding for each instance and specification.

use super::judge::{Case, MOST_TOLD, applying_to_nothing, each_case};
use super::near_misses::near_misses;
use super::specification::{Cardinality, Ids, Specification};
use crate::ParsedModel;
use crate::findings::{
    Finding, IDS, ModelTally, RequirementResult, Review, SpecificationResult, Subject, Tally, Unmet, identify,
};
use crate::text::{counted, quoted, uuid};
use purlin_query::{Budget, QueryError};
use purlin_rules::checks::Severity;
use purlin_rules::class_name;
use purlin_semantics::Semantics;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Past this, a specification's failures are only counted, once it has a few listed.
const MOST_LISTED: usize = 100_000;
const ALWAYS_LISTED: usize = 10;

impl Review {
    /// The models count as one: a required specification must apply to something in any of them. They come one at a
    /// time, since a parsed model is large.
    pub fn require(
        &mut self,
        files: &[Ids],
        models: impl Iterator<Item = Result<ParsedModel, QueryError>>,
        budget: &Budget,
    ) -> Result<(), QueryError> {
        let named = files.iter().flat_map(|ids| ids.specifications.iter().map(|it| (it, result(it, &ids.file))));
        let (specifications, results) = named.unzip();
        let mut run = Run {
            specifications,
            results,
            findings: Vec::new(),
            whole: None,
            unlisted: 0,
            oversights: Vec::new(),
            near_misses: BTreeMap::new(),
        };
        for model in models {
            run.add_model(&model?, budget)?;
        }
        run.add_unmet_wholes();
        let mut warnings: Vec<_> = files.iter().flat_map(|ids| ids.warnings.iter().cloned()).collect();
        warnings.extend(run.warnings());
        warnings.iter().for_each(|warning| budget.warn(warning.clone()));
        self.report.warnings.extend(warnings);

        let Run { specifications, results, mut findings, unlisted, .. } = run;
        identify(&mut findings);
        let rule_hash = rule_hash(&specifications, &results);
        self.add_check(IDS, "The models have the information that the IDS requires.", Some(rule_hash));
        self.report.findings.extend(findings);
        self.report.findings.sort_by_key(|finding| finding.severity);
        self.report.specifications = results;
        self.report.has_unlisted_failures = unlisted > 0;
        Ok(())
    }
}

struct Run<'i> {
    specifications: Vec<&'i Specification>,
    /// One for each of those.
    results: Vec<SpecificationResult>,
    findings: Vec<Finding>,
    /// What a finding is about if there is no instance to blame: the first model's project.
    whole: Option<Subject>,
    unlisted: usize,
    /// A sentence for each model and class that specifications overlook.
    oversights: Vec<String>,
    /// By the index of a specification, what it nearly applies to.
    near_misses: BTreeMap<usize, String>,
}

impl Run<'_> {
    fn add_model(&mut self, parsed: &ParsedModel, budget: &Budget) -> Result<(), QueryError> {
        let semantics = Semantics::new(&parsed.model);
        for (specification, result) in self.specifications.iter().zip(&mut self.results) {
            budget.check()?;
            result.models.push(ModelTally { name: parsed.name.clone(), tally: Tally::default() });
            let faults = specification.audit(parsed.model.schema()).into_iter();
            result.faults.extend(faults.filter(|fault| !result.faults.contains(fault)).collect::<Vec<_>>());
        }
        self.note_oversights(parsed);
        self.whole.get_or_insert_with(|| parsed.whole(&semantics));
        each_case(&self.specifications.clone(), &semantics, Specification::faults, budget, |mut cases| {
            let mut room = MOST_LISTED.saturating_sub(self.findings.len());
            cases.retain(|case| {
                let is_listed = self.count(case).is_some_and(|failed| room > 0 || failed <= ALWAYS_LISTED);
                room -= usize::from(is_listed && room > 0);
                self.unlisted += usize::from(!is_listed && !case.faults.is_empty());
                is_listed
            });
            let results = &self.results;
            self.findings.par_extend(cases.into_par_iter().map(|case| {
                let element = parsed.subject(case.instance, &semantics);
                let (requirements, mut faults): (Vec<_>, Vec<_>) = case.faults.into_iter().unzip();
                if faults.len() > MOST_TOLD {
                    faults.truncate(MOST_TOLD);
                    faults.push(format!("And {} more", requirements.len() - MOST_TOLD));
                }
                let message = format!("{}: {}", element.resource, faults.join(". "));
                finding(element, message, (case.specification, &results[case.specification]), &requirements)
            }));
        })?;
        let idle: Vec<_> =
            (0..self.results.len()).filter(|&index| self.results[index].tally().applicable == 0).collect();
        let specifications: Vec<_> = idle.iter().map(|&index| self.specifications[index]).collect();
        for (position, sentence) in near_misses(&specifications, parsed, &semantics, budget)? {
            self.near_misses.entry(idle[position]).or_insert(sentence);
        }
        Ok(())
    }

    fn note_oversights(&mut self, ParsedModel { name, model, .. }: &ParsedModel) {
        let schema = model.schema();
        for entity in schema.entities().iter().filter(|entity| !entity.name().ends_with(class_name(schema, entity))) {
            let (class, count) =
                (class_name(schema, entity), model.instances_where(|it| it.id() == entity.id()).count());
            let overlooking = self.specifications.iter().filter(|it| count > 0 && it.overlooks(schema, entity)).count();
            self.oversights.extend((overlooking > 0).then(|| {
                let (subclass, specifications) = (entity.name(), counted(overlooking, "specification"));
                format!("{name} has {count} {subclass}, which {specifications} on Ifc{class} left unchecked: IDS does not take in subclasses")
            }));
        }
    }

    /// If the case fails, gives how many of its specification have.
    fn count(&mut self, case: &Case<'_>) -> Option<usize> {
        let result = &mut self.results[case.specification];
        let tally = &mut result.models.last_mut()?.tally;
        tally.applicable += 1;
        tally.failed += usize::from(!case.faults.is_empty());
        for (index, _) in &case.faults {
            result.requirements.get_mut(*index).into_iter().for_each(|requirement| requirement.failed += 1);
        }
        (!case.faults.is_empty()).then(|| result.tally().failed)
    }

    fn add_unmet_wholes(&mut self) {
        let unmet =
            self.results.iter().enumerate().filter(|(_, result)| result.must_apply && result.tally().applicable == 0);
        for ((index, result), whole) in unmet.zip(self.whole.iter().cycle()) {
            let message = format!("There is nothing of the {}, but there must be", result.applicability);
            self.findings.push(finding(whole.clone(), message, (index, result), &[]));
        }
    }

    fn warnings(&self) -> Vec<String> {
        let faulty = self.results.iter().filter(|result| !result.faults.is_empty()).map(|result| {
            let SpecificationResult { file, line, name, faults, .. } = result;
            format!(
                "{file}: line {line}: the specification {} can never be met as it is written: {}",
                quoted(name),
                faults.join("; ")
            )
        });
        let idle = self.results.iter().filter(|result| result.is_idle()).map(|result| result.name.as_str());
        let cut =
            (self.unlisted > 0).then(|| format!("{} failures of the IDS are counted, but not listed", self.unlisted));
        faulty
            .chain(self.oversights.iter().cloned())
            .chain(applying_to_nothing(idle))
            .chain(self.near_misses.values().cloned())
            .chain(cut)
            .collect()
    }
}

fn result(specification: &Specification, file: &str) -> SpecificationResult {
    let requirements = specification.requirements.iter().map(|requirement| {
        let mode = match requirement.cardinality {
            Cardinality::Required => "required",
            Cardinality::Optional => "optional",
            Cardinality::Prohibited => "prohibited",
        };
        let description = format!("{mode}: {}", requirement.facet);
        RequirementResult { description, instructions: requirement.instructions.clone(), failed: 0 }
    });
    SpecificationResult {
        name: specification.name.clone(),
        file: file.to_owned(),
        line: specification.line,
        identifier: specification.identifier.clone(),
        description: specification.description.clone(),
        instructions: specification.instructions.clone(),
        applicability: specification.scope(),
        must_apply: specification.cardinality == Cardinality::Required,
        must_not_apply: specification.cardinality == Cardinality::Prohibited,
        requirements: requirements.collect(),
        models: Vec::new(),
        faults: Vec::new(),
    }
}

/// What fails the same requirements in one model is one group.
fn finding(
    element: Subject,
    message: String,
    (index, result): (usize, &SpecificationResult),
    requirements: &[usize],
) -> Finding {
    let SpecificationResult { name, applicability, .. } = result;
    let unmet = requirements.iter().filter_map(|&index| result.requirements.get(index));
    let requirements = uuid(&unmet.map(|it| it.description.as_str()).collect::<Vec<_>>().join("\n"));
    let group = uuid(&format!("group {IDS} {name} {applicability} {:?} {requirements}", element.model));
    Finding {
        group,
        unmet: Some(Unmet { specification: name.clone(), index: Some(index), requirements }),
        ..Finding::new(IDS, Severity::Error, message, element)
    }
}

/// It changes with what the specifications ask, and not with how the file is laid out.
fn rule_hash(specifications: &[&Specification], results: &[SpecificationResult]) -> String {
    let asked = specifications.iter().zip(results).map(|(specification, result)| {
        let requirements: Vec<_> = result.requirements.iter().map(|it| &it.description).collect();
        format!("{} {} {} {requirements:?}", result.name, specification.cardinality as u8, result.applicability)
    });
    uuid(&asked.collect::<String>())
}
