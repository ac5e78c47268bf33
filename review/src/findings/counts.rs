//! How many open findings there are, in all and by kind.

use super::{Finding, Subject};
use purlin_rules::checks::Severity;
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub(crate) errors: usize,
    pub(crate) warnings: usize,
    pub(crate) groups: usize,
}

impl Counts {
    pub(crate) fn of<'r>(findings: impl IntoIterator<Item = &'r Finding>) -> Self {
        let open: Vec<_> = findings.into_iter().filter(|finding| finding.is_open()).collect();
        let errors = open.iter().filter(|finding| finding.severity == Severity::Error).count();
        let groups = open.iter().map(|finding| &finding.group).collect::<HashSet<_>>().len();
        Self { errors, warnings: open.len() - errors, groups }
    }

    /// For each kind of intruder and each kind of obstacle that clash. The worst come first.
    pub(crate) fn matrix(findings: &[Finding]) -> Vec<([Kind<'_>; 2], Self)> {
        let mut cells = BTreeMap::<_, Vec<_>>::new();
        for finding in findings.iter().filter(|finding| finding.is_open() && finding.place.is_some()) {
            if let Some((intruder, obstacle)) = finding.intruder_and_obstacle() {
                cells.entry([intruder, obstacle].map(Kind::of)).or_default().push(finding);
            }
        }
        let mut cells: Vec<_> = cells.into_iter().map(|(kinds, findings)| (kinds, Self::of(findings))).collect();
        cells.sort_by_key(|(_, counts)| Reverse((counts.errors, counts.warnings)));
        cells
    }
}

/// The elements of one class in one model.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Kind<'r> {
    pub(crate) model: &'r str,
    pub(crate) class: &'r str,
}

impl<'r> Kind<'r> {
    fn of(subject: &'r Subject) -> Self {
        Self {
            model: subject.model.as_deref().unwrap_or_default(),
            class: subject.resource.class.as_deref().unwrap_or_default(),
        }
    }
}
