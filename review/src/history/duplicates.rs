//! What was said of a pair of equals holds for their whole family.
//!
//! A report pairs each of several equal elements only with the first. Which one that is changes as copies come and go,
//! and older reports had every pair. So an element is an accepted copy if accepted pairs link it to an earlier one of its
//! family, whichever pairs those are.

use super::Decisions;
use crate::findings::{Comment, Finding, Status, Subject, id_of_pair};
use disjoint::DisjointSet;
use std::collections::{HashMap, HashSet};

/// A decision of an older release names its pair only by a hash, so each pair of a family is tried, up to this size.
const LARGEST_FAMILY_TRIED: usize = 100;

/// A pair of equals that a user has accepted.
pub(super) struct AcceptedPair {
    pub(super) global_ids: [String; 2],
    pub(super) comments: Vec<Comment>,
}

/// Sorts keys into sets by the pairs that link them.
#[derive(Default)]
pub(super) struct Families {
    indexes: HashMap<String, usize>,
    sets: DisjointSet,
}

impl Families {
    /// Those that the findings show.
    pub(super) fn of(findings: &[Finding]) -> Self {
        let mut families = Self::default();
        for pair in findings.iter().filter(|finding| finding.is_present()).filter_map(Finding::equal_pair) {
            families.link(&pair);
        }
        families
    }

    /// False if they were linked already.
    fn link(&mut self, pair: &[String; 2]) -> bool {
        let [a, b] =
            pair.each_ref().map(|key| *self.indexes.entry(key.clone()).or_insert_with(|| self.sets.add_singleton()));
        self.sets.join(a, b)
    }

    fn root(&self, key: &str) -> Option<usize> {
        Some(self.sets.root_of(*self.indexes.get(key)?))
    }

    /// Whether the finding of an earlier report is about two that are still equal.
    pub(super) fn still_has(&self, earlier: &Finding) -> bool {
        let [a, b] = [Some(&earlier.element), earlier.other.as_ref()].map(|it| self.root(it.map(Subject::identity)?));
        earlier.place.is_none() && a.is_some() && a == b
    }

    fn members(&self) -> HashMap<usize, Vec<&str>> {
        let mut members = HashMap::<_, Vec<_>>::new();
        for (key, &index) in &self.indexes {
            members.entry(self.sets.root_of(index)).or_default().push(key.as_str());
        }
        members
    }
}

/// Accepts each open duplicate that says nothing beyond the accepted pairs and the open ones before it.
pub(super) fn accept_implied(findings: &mut [Finding], mut accepted: Vec<AcceptedPair>, decisions: &Decisions) {
    let Some(check) = findings.iter().find(|finding| finding.is_duplicate()).map(|finding| finding.check.clone())
    else {
        return;
    };
    if accepted.is_empty() && decisions.is_empty() {
        return;
    }
    accepted.extend(by_their_ids(&Families::of(findings), &check, decisions));
    for decision in decisions.values().filter(|decision| decision.is_accepted) {
        if let Some(global_ids) = decision.equals.clone() {
            accepted.push(AcceptedPair { global_ids, comments: vec![decision.comment()] });
        }
    }
    let mut known = Families::default();
    let mut said = HashMap::new();
    for pair in &accepted {
        known.link(&pair.global_ids);
        said.extend(pair.global_ids.iter().map(|id| (id, &pair.comments)));
    }
    // Where GlobalIds repeat, a model was loaded twice. That is news, whatever was said of the first.
    let mut seen: HashSet<_> =
        findings.iter().filter(|finding| !finding.is_open()).filter_map(sorted_global_ids).collect();
    for finding in findings.iter_mut().filter(|finding| finding.is_open()) {
        let Some(pair) = sorted_global_ids(finding) else { continue };
        if pair[0] == pair[1] || !seen.insert(pair.clone()) || known.link(&pair) {
            continue;
        }
        let is_reopened = decisions.get(&finding.id).is_some_and(|decision| !decision.is_accepted);
        if let Some(comments) = pair.iter().find_map(|id| said.get(id)).filter(|_| !is_reopened) {
            finding.status = Some(Status::Accepted);
            finding.comments = comments.iter().filter(|comment| !comment.text.is_empty()).cloned().collect();
        }
    }
}

fn sorted_global_ids(finding: &Finding) -> Option<[String; 2]> {
    let mut pair = finding.equal_pair()?;
    pair.sort_unstable();
    Some(pair)
}

fn by_their_ids(families: &Families, check: &str, decisions: &Decisions) -> Vec<AcceptedPair> {
    let mut found = Vec::new();
    for members in families.members().into_values().filter(|members| members.len() <= LARGEST_FAMILY_TRIED) {
        for (position, &first) in members.iter().enumerate() {
            for &second in &members[..position] {
                if let Some(decision) = decisions.get(&id_of_pair(check, [first, second])).filter(|it| it.is_accepted) {
                    let global_ids = [first, second].map(str::to_owned);
                    found.push(AcceptedPair { global_ids, comments: vec![decision.comment()] });
                }
            }
        }
    }
    found.sort_by(|a, b| a.comments[0].date.cmp(&b.comments[0].date));
    found
}
