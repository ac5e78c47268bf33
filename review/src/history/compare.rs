//! Gives each finding its status.

use super::baseline::{Earlier, is_accepting};
use super::duplicates::{self, AcceptedPair, Families};
use super::earlier_report::EarlierCheck;
use super::{Baseline, Decisions};
use crate::bcf::ReadTopic;
use crate::findings::{Comment, Entry, IDS, Review, Status, identify};
use crate::text::{counted, is_uuid, parse_date, uuid};
use purlin_query::{Budget, QueryError};
use purlin_rules::checks::Setting;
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
        if let Some(Baseline { findings, checks, loose_topics }) = baseline {
            accepted_equals = accepted_pairs(&findings, decisions);
            self.has_baseline = true;
            self.entries.iter_mut().for_each(|entry| entry.status = Some(Status::New));
            self.warn_of_other_rules(&checks);
            self.inherit_ids(&findings);
            self.take_loose_topics(&loose_topics, decisions);
            let mut gone = self.take_earlier(findings, decisions);
            // Two that are still equal were not mended, though the report now pairs them with others.
            let families = Families::of(&self.entries);
            gone.retain(|earlier| !(earlier.check == DUPLICATE && families.still_has(earlier)));
            self.add_gone(gone, budget)?;
        }
        self.apply(decisions);
        duplicates::accept_implied(&mut self.entries, accepted_equals, decisions);
        Ok(())
    }

    /// A finding that another rule passes was not mended.
    fn warn_of_other_rules(&mut self, earlier: &[EarlierCheck]) {
        for earlier in earlier {
            let Some(check) = self.check(&earlier.name) else { continue };
            let has_other_value = |name: &String, value: &Setting| {
                earlier.parameters.get(name).is_some_and(|was| match value {
                    Setting::Switch(truth) => was != truth,
                    Setting::Length(number) | Setting::Number(number) => was != number,
                    Setting::Text(text) => was != text,
                })
            };
            if earlier.rule_hash.as_ref() != self.rule_hashes.get(&check.name)
                || check.parameters.iter().any(|it| has_other_value(&it.name, &it.value))
            {
                self.warnings.push(format!(
                    "the baseline was made with other rules or parameters for {}, so a finding may be new or resolved without a change in the models",
                    earlier.name
                ));
            }
        }
    }

    /// A finding keeps its id, and so its topic and what was decided of it, when its elements get new GlobalIds.
    fn inherit_ids(&mut self, earlier: &[Earlier]) {
        let current: HashSet<_> = self.entries.iter().map(|entry| entry.id.as_str()).collect();
        let earlier = earlier.iter().map(|it| &it.entry).filter(|entry| entry.is_present());
        let (kept, lost): (Vec<_>, Vec<_>) = earlier.partition(|entry| current.contains(entry.id.as_str()));
        let kept: HashSet<_> = kept.iter().map(|entry| &entry.id).collect();
        let mut as_of_now: Vec<_> = lost.iter().map(|&entry| entry.clone()).collect();
        identify(&mut as_of_now);
        let mut taken = HashSet::new();
        let heirs = as_of_now
            .into_iter()
            .zip(lost)
            .filter(|(now, then)| !kept.contains(&now.id) && is_uuid(&then.id) && taken.insert(&then.id));
        let inherited: HashMap<_, _> = heirs.map(|(now, then)| (now.id, &then.id)).collect();
        for entry in &mut self.entries {
            inherited.get(&entry.id).into_iter().for_each(|id| entry.id.clone_from(id));
        }
    }

    /// Gives those that the checks no longer find.
    fn take_earlier(&mut self, mut findings: Vec<Earlier>, decisions: &Decisions) -> Vec<Entry> {
        let mut seen = HashSet::new();
        findings.retain(|Earlier { entry, .. }| entry.is_present() && seen.insert(entry.id.clone()));
        let indexes: HashMap<_, _> =
            self.entries.iter().enumerate().map(|(index, entry)| (entry.id.clone(), index)).collect();
        let mut gone = Vec::new();
        let mut earlier_groups = BTreeMap::<String, BTreeSet<String>>::new();
        for Earlier { entry: earlier, date } in findings {
            let Some(entry) = indexes.get(&earlier.id).map(|&index| &mut self.entries[index]) else {
                gone.push(earlier);
                continue;
            };
            let is_accepted = earlier.status == Some(Status::Accepted)
                && earlier.extent().is_like(&entry.extent())
                && !is_reopened_since(decisions, &entry.id, date.as_deref());
            entry.status = Some(if is_accepted { Status::Accepted } else { Status::Active });
            entry.comments = earlier.comments;
            earlier_groups.entry(entry.group.clone()).or_default().insert(earlier.group);
        }
        self.keep_group_ids(earlier_groups);
        gone
    }

    /// A group keeps its id, and so its topic, when it loses or gains a finding. If it splits, one part does.
    fn keep_group_ids(&mut self, earlier_groups: BTreeMap<String, BTreeSet<String>>) {
        let mut taken: HashSet<_> = self.entries.iter().map(|entry| entry.group.clone()).collect();
        let mut renamed = HashMap::new();
        for (group, earlier) in earlier_groups.into_iter().filter(|(group, earlier)| !earlier.contains(group)) {
            renamed
                .extend(earlier.into_iter().find(|id| is_uuid(id) && taken.insert(id.clone())).map(|id| (group, id)));
        }
        for entry in &mut self.entries {
            renamed.get(&entry.group).into_iter().for_each(|id| entry.group.clone_from(id));
        }
    }

    fn add_gone(&mut self, gone: Vec<Entry>, budget: &Budget) -> Result<(), QueryError> {
        if !gone.is_empty() {
            self.models.open(budget)?;
        }
        let is_cut = |check: &str| check == IDS && self.has_unlisted_failures;
        let finished = self.report.outcomes.iter().filter(|it| it.failure.is_none() && !is_cut(&it.check.name));
        let shapeless: HashMap<_, HashSet<_>> = finished
            .map(|it| (&it.check.name, it.unchecked.iter().map(|entry| &entry.element.iri).collect()))
            .collect();
        let mut not_looked_for = 0;
        for mut entry in gone {
            let mut is_missing = false;
            let subjects = [Some(&mut entry.element), entry.container.as_mut(), entry.other.as_mut()];
            for subject in subjects.into_iter().flatten() {
                match self.models.find_again(subject) {
                    Some(resource) => *subject = self.models.subject(&resource, budget)?,
                    None => is_missing = true,
                }
            }
            let is_within_one_model = entry.subjects().all(|it| it.model.is_some() && it.model == entry.element.model);
            let was_looked_for = match entry.specification() {
                Some(name) => self.specifications.iter().any(|it| it.name == name),
                None => !(self.is_between && is_within_one_model) || entry.check == IDS,
            };
            let Some(shapeless) = shapeless.get(&entry.check).filter(|_| was_looked_for) else {
                not_looked_for += 1;
                continue;
            };
            is_missing |= entry.subjects().any(|subject| shapeless.contains(&subject.resource.iri));
            // These become the names of folders in a BCF file.
            let id = Some(entry.id.clone()).filter(|id| is_uuid(id)).unwrap_or_else(|| uuid(&entry.id));
            let group =
                Some(entry.group.clone()).filter(|id| is_uuid(id)).unwrap_or_else(|| uuid(&format!("group {id}")));
            let status = Some(if is_missing { Status::Missing } else { Status::Resolved });
            self.entries.push(Entry { id, group, status, proposal: None, ..entry });
        }
        if not_looked_for > 0 {
            let findings = counted(not_looked_for, "finding");
            self.warnings.push(format!("this run did not look for {findings} of the baseline, which it leaves out"));
        }
        Ok(())
    }

    /// Topics of another tool's, or of Purlin's that have lost their links, are matched by their GUID and selection.
    fn take_loose_topics(&mut self, topics: &[ReadTopic], decisions: &Decisions) {
        let by_guid: HashMap<_, _> = topics.iter().map(|topic| (topic.guid.as_str(), topic)).collect();
        let by_selection: HashMap<_, _> = topics.iter().map(|topic| (&topic.selection, topic)).collect();
        let mut used = HashSet::new();
        for entry in &mut self.entries {
            let elements: BTreeSet<_> = [Some(&entry.element), entry.other.as_ref()]
                .into_iter()
                .flatten()
                .map(|it| it.identity().to_owned())
                .collect();
            let of_group = || by_guid.get(entry.group.as_str()).filter(|topic| topic.selection.is_superset(&elements));
            // A topic on one element may be about anything.
            let of_pair = || by_selection.get(&elements).filter(|_| entry.other.is_some());
            let Some(topic) = by_guid.get(entry.id.as_str()).or_else(of_group).or_else(of_pair) else { continue };
            let is_accepted = is_accepting(topic) && !is_reopened_since(decisions, &entry.id, topic.date.as_deref());
            entry.status = Some(if is_accepted { Status::Accepted } else { Status::Active });
            entry.comments.clone_from(&topic.comments);
            used.insert(&topic.guid);
        }
        let unused = topics.iter().filter(|topic| !used.contains(&topic.guid) && !topic.selection.is_empty()).count();
        if unused > 0 {
            self.warnings.push(format!(
                "no finding fits {} of the baseline, which this report leaves out",
                counted(unused, "topic")
            ));
        }
    }

    /// Marks the findings that are accepted, and have not changed since.
    pub(super) fn apply(&mut self, decisions: &Decisions) {
        for entry in self.entries.iter_mut().filter(|entry| entry.is_present()) {
            let Some(decision) = decisions.get(&entry.id).filter(|decision| decision.is_accepted) else { continue };
            let mut comments = vec![decision.comment()];
            if decision.extent.is_like(&entry.extent()) {
                entry.status = Some(Status::Accepted);
            } else {
                let text = "It has changed since it was accepted.".to_owned();
                comments.push(Comment { text, author: None, date: None });
            }
            comments.retain(|new| !new.text.is_empty() && entry.comments.iter().all(|known| known.text != new.text));
            entry.comments.extend(comments);
        }
    }
}

fn accepted_pairs(findings: &[Earlier], decisions: &Decisions) -> Vec<AcceptedPair> {
    let mut pairs = Vec::new();
    for Earlier { entry, date } in findings {
        let is_accepted =
            entry.status == Some(Status::Accepted) && !is_reopened_since(decisions, &entry.id, date.as_deref());
        if let Some(other) = entry.other.as_ref().filter(|_| is_accepted && entry.check == DUPLICATE) {
            let global_ids = [&entry.element, other].map(|it| it.identity().to_owned());
            pairs.push(AcceptedPair { global_ids, comments: entry.comments.clone() });
        }
    }
    pairs
}

/// A baseline repeats what was accepted when it was made, and must not undo a later change of mind.
fn is_reopened_since(decisions: &Decisions, id: &str, date: Option<&str>) -> bool {
    let reopened = decisions.get(id).filter(|decision| !decision.is_accepted);
    reopened
        .is_some_and(|reopened| !date.and_then(parse_date).zip(parse_date(&reopened.date)).is_some_and(|(a, b)| a > b))
}
