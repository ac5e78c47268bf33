//! Gives each finding its status.

use super::baseline::{Earlier, LooseTopic};
use super::duplicates::{self, AcceptedPair, Families};
use super::{Baseline, Decisions};
use crate::bcf::Archive;
use crate::dates::is_later;
use crate::findings::{BcfBaseline, CheckResult, Comment, Extent, Finding, IDS, Report, Review, Status, identify};
use crate::text::{counted, is_uuid, uuid};
use purlin_query::{Budget, QueryError};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

const DUPLICATE: &str = "duplicate";

impl Review {
    /// Compares the findings with a baseline's, and marks those that users have accepted.
    pub fn follow(
        &mut self,
        baseline: Option<Baseline>,
        decisions: &Decisions,
        budget: &Budget,
    ) -> Result<(), QueryError> {
        let mut accepted_equals = Vec::new();
        if let Some(Baseline { findings, checks, bcf_file, archive, loose_topics }) = baseline {
            self.has_baseline = true;
            accepted_equals = accepted_pairs(&findings, decisions);
            for name in self.report.checks_changed_since(&checks) {
                self.report.warnings.push(format!(
                    "the baseline was made with other rules or parameters for {name}, so a finding may be new or resolved without a change in the models"
                ));
            }
            self.report.begin_comparing(&findings);
            let loose = self.report.take_loose_topics(&archive, &loose_topics, decisions);
            self.report.warnings.extend(archive.warnings.iter().cloned());
            self.bcf_baseline = bcf_file.map(|file| BcfBaseline { file, loose_topics: loose });
            let gone = self.report.take_earlier(findings, decisions);
            let left_out = self.add_gone(gone, budget)?;
            if left_out > 0 {
                let findings = counted(left_out, "finding");
                self.report
                    .warnings
                    .push(format!("this run did not look for {findings} of the baseline, which it leaves out"));
            }
        }
        self.report.apply(decisions);
        duplicates::accept_implied(&mut self.report.findings, accepted_equals, decisions);
        Ok(())
    }

    /// Lists each as resolved or missing, or as unexamined if it was not looked for. Gives how many became that.
    pub(super) fn add_gone(&mut self, gone: Vec<Earlier>, budget: &Budget) -> Result<usize, QueryError> {
        if !gone.is_empty() {
            self.models.open(budget)?;
        }
        let Self { models, report, .. } = self;
        let shapeless: HashSet<_> =
            report.unchecked.iter().map(|it| (it.check.clone(), it.element.resource.iri.clone())).collect();
        let mut left_out = 0;
        for Earlier { finding: as_it_was, was_unexamined, .. } in gone {
            let mut finding = as_it_was.clone();
            let mut is_missing = false;
            for subject in finding.subjects_mut() {
                match models.find_again(subject) {
                    Some(resource) => *subject = models.subject(&resource, budget)?,
                    None => is_missing = true,
                }
            }
            if !report.has_looked_for(&finding) {
                left_out += usize::from(!was_unexamined);
                report.unexamined.push(as_it_was);
                continue;
            }
            is_missing |=
                finding.subjects().any(|it| shapeless.contains(&(finding.check.clone(), it.resource.iri.clone())));
            // These become the names of folders in a BCF file.
            if !is_uuid(&finding.id) {
                finding.id = uuid(&finding.id);
            }
            if !is_uuid(&finding.group) {
                finding.group = uuid(&format!("group {}", finding.id));
            }
            let status = Some(if is_missing { Status::Missing } else { Status::Resolved });
            report.findings.push(Finding { status, proposal: None, ..finding });
        }
        Ok(left_out)
    }
}

impl Report {
    /// The names of those that now have other rules or parameters. A finding that another rule passes was not mended.
    pub(super) fn checks_changed_since(&self, earlier: &[CheckResult]) -> Vec<String> {
        let has_changed = |then: &&CheckResult| self.check(&then.name).is_some_and(|now| now.differs_from(then));
        earlier.iter().filter(has_changed).map(|check| check.name.clone()).collect()
    }

    pub(super) fn has_looked_for(&self, finding: &Finding) -> bool {
        let is_cut = finding.check == IDS && self.has_unlisted_failures;
        if is_cut || self.check(&finding.check).is_none_or(|check| check.failure.is_some()) {
            return false;
        }
        if let Some(name) = finding.specification() {
            return self.specifications.iter().any(|specification| specification.name == name);
        }
        let is_of_one_model = finding.subjects().all(|it| it.model.is_some() && it.model == finding.element.model);
        let is_deviation = finding.place.is_some() && finding.other.is_none();
        !(self.is_between && is_of_one_model) || finding.check == IDS || is_deviation
    }

    /// Each finding is new until it is found among the earlier ones. It keeps its id, and so its topic and what was
    /// decided of it, when its elements get new GlobalIds.
    pub(super) fn begin_comparing(&mut self, earlier: &[Earlier]) {
        let current: HashSet<_> = self.findings.iter().map(|finding| finding.id.as_str()).collect();
        let earlier = earlier.iter().map(|it| &it.finding).filter(|finding| finding.is_present());
        let (kept, lost): (Vec<_>, Vec<_>) = earlier.partition(|finding| current.contains(finding.id.as_str()));
        let kept: HashSet<_> = kept.iter().map(|finding| &finding.id).collect();
        let mut as_of_now: Vec<_> = lost.iter().map(|&finding| finding.clone()).collect();
        identify(&mut as_of_now);
        let mut taken = HashSet::new();
        let mut inherited = HashMap::new();
        for (now, then) in as_of_now.into_iter().zip(lost) {
            if !kept.contains(&now.id) && is_uuid(&then.id) && taken.insert(&then.id) {
                inherited.insert(now.id, &then.id);
            }
        }
        for finding in &mut self.findings {
            finding.status = Some(Status::New);
            if let Some(id) = inherited.get(&finding.id) {
                finding.id.clone_from(id);
            }
        }
    }

    /// Gives those that the checks no longer find.
    pub(super) fn take_earlier(&mut self, mut earlier: Vec<Earlier>, decisions: &Decisions) -> Vec<Earlier> {
        let mut seen = HashSet::new();
        earlier.retain(|Earlier { finding, .. }| finding.is_present() && seen.insert(finding.id.clone()));
        let indexes: HashMap<_, _> =
            self.findings.iter().enumerate().map(|(index, it)| (it.id.clone(), index)).collect();
        let mut gone = Vec::new();
        let mut earlier_groups = BTreeMap::<String, BTreeSet<String>>::new();
        for earlier in earlier {
            let Some(&index) = indexes.get(&earlier.finding.id) else {
                gone.push(earlier);
                continue;
            };
            let Earlier { finding: then, date, .. } = earlier;
            let now = &mut self.findings[index];
            now.status = Some(Status::Active);
            now.comments.clone_from(&then.comments);
            if then.status == Some(Status::Accepted) && !is_reopened_since(decisions, &now.id, date.as_deref()) {
                accept_unless_changed(now, &then.extent());
            }
            earlier_groups.entry(now.group.clone()).or_default().insert(then.group);
        }
        self.keep_group_ids(earlier_groups);
        // Two that are still equal were not mended, though the report now pairs them with others.
        let families = Families::of(&self.findings);
        gone.retain(|Earlier { finding, .. }| !(finding.check == DUPLICATE && families.still_has(finding)));
        gone
    }

    /// A group keeps its id, and so its topic, when it loses or gains a finding. If it splits, one part does.
    fn keep_group_ids(&mut self, earlier_groups: BTreeMap<String, BTreeSet<String>>) {
        let mut taken: HashSet<_> = self.findings.iter().map(|finding| finding.group.clone()).collect();
        let mut renamed = HashMap::new();
        for (group, earlier) in earlier_groups {
            if !earlier.contains(&group)
                && let Some(id) = earlier.into_iter().find(|id| is_uuid(id) && taken.insert(id.clone()))
            {
                renamed.insert(group, id);
            }
        }
        for finding in &mut self.findings {
            if let Some(id) = renamed.get(&finding.group) {
                finding.group.clone_from(id);
            }
        }
    }

    /// Topics of another tool's, or of Purlin's that have lost their links, are matched by their GUID and selection.
    /// Gives the index of each matched finding's topic.
    fn take_loose_topics(
        &mut self,
        archive: &Archive,
        loose: &[LooseTopic],
        decisions: &Decisions,
    ) -> HashMap<String, usize> {
        let by_guid: HashMap<_, _> = loose.iter().map(|it| (archive.topics[it.index].key(), it)).collect();
        let by_selection: HashMap<_, _> = loose.iter().map(|it| (&it.selection, it)).collect();
        let mut matched = HashMap::new();
        for finding in &mut self.findings {
            let elements = [Some(&finding.element), finding.other.as_ref()].into_iter().flatten();
            let elements: BTreeSet<_> = elements.map(|it| it.identity().to_owned()).collect();
            let of_group = || by_guid.get(&finding.group).filter(|topic| topic.selection.is_superset(&elements));
            // A topic on one element may be about anything.
            let of_pair = || by_selection.get(&elements).filter(|_| finding.other.is_some());
            let Some(&&LooseTopic { index, .. }) = by_guid.get(&finding.id).or_else(of_group).or_else(of_pair) else {
                continue;
            };
            let topic = &archive.topics[index];
            let is_accepted = topic.is_accepting() && !is_reopened_since(decisions, &finding.id, topic.last_date());
            finding.status = Some(if is_accepted { Status::Accepted } else { Status::Active });
            finding.comments = topic.remarks();
            matched.insert(finding.id.clone(), index);
        }
        let used: HashSet<_> = matched.values().collect();
        let unused =
            loose.iter().filter(|it| !used.contains(&it.index) && !archive.topics[it.index].is_a_doubt()).count();
        if unused > 0 {
            self.warnings.push(format!(
                "no finding fits {} of the baseline, which only a BCF report keeps",
                counted(unused, "topic")
            ));
        }
        matched
    }

    /// Marks the findings that are accepted, and have not changed since.
    pub(super) fn apply(&mut self, decisions: &Decisions) {
        for finding in self.findings.iter_mut().filter(|finding| finding.is_present()) {
            let Some(decision) = decisions.get(&finding.id) else { continue };
            decision.comments().into_iter().for_each(|comment| add_comment(finding, comment));
            if decision.is_accepted {
                accept_unless_changed(finding, &decision.extent);
            }
        }
    }
}

/// `accepted` is the finding as it was when someone accepted it.
fn accept_unless_changed(finding: &mut Finding, accepted: &Extent) {
    match accepted.change_to(&finding.extent()) {
        None => finding.status = Some(Status::Accepted),
        Some(change) => {
            let text = format!("It has changed since it was accepted: {change}.");
            add_comment(finding, Comment { text, author: None, date: None });
        }
    }
}

fn add_comment(finding: &mut Finding, comment: Comment) {
    // A comment comes back from BCF with an author, though it had none.
    let is_known =
        |known: &Comment| known.text == comment.text && (comment.author.is_none() || known.author == comment.author);
    if !comment.text.is_empty() && !finding.comments.iter().any(is_known) {
        finding.comments.push(comment);
    }
}

fn accepted_pairs(earlier: &[Earlier], decisions: &Decisions) -> Vec<AcceptedPair> {
    let mut pairs = Vec::new();
    for Earlier { finding, date, .. } in earlier {
        let is_accepted =
            finding.status == Some(Status::Accepted) && !is_reopened_since(decisions, &finding.id, date.as_deref());
        if let Some(other) = finding.other.as_ref().filter(|_| is_accepted && finding.check == DUPLICATE) {
            let global_ids = [&finding.element, other].map(|it| it.identity().to_owned());
            pairs.push(AcceptedPair { global_ids, comments: finding.comments.clone() });
        }
    }
    pairs
}

/// A baseline repeats what was accepted when it was made, and must not undo a later change of mind.
fn is_reopened_since(decisions: &Decisions, id: &str, date: Option<&str>) -> bool {
    decisions.get(id).is_some_and(|decision| !decision.is_accepted && !is_later(date, Some(&decision.date)))
}
