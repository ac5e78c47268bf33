//! What was wrong with a file that still loaded. The first of each kind are listed, and the rest counted.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::LoadError;

const LISTED_PER_SUBJECT: usize = 5;
const LISTED_PER_FAULT: usize = 25;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Warning {
    pub message: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    /// The STEP id of the instance concerned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instance: Option<u64>,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.line.map_or(Ok(()), |line| write!(f, "line {line}: "))?;
        self.instance.map_or(Ok(()), |id| write!(f, "#{id}: "))?;
        f.write_str(&self.message)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fault {
    Encoding,
    Layout,
    Text,
    Number,
    UnknownEntity,
    UnknownAttribute,
    AttributeCount,
    RepeatedId,
    Dangling,
    WrongClass,
    WrongType,
    Untyped,
    Enumeration,
    Cycle,
    GlobalId,
}

impl Fault {
    fn plural(self) -> &'static str {
        match self {
            Self::Encoding => "faults of encoding",
            Self::Layout => "faults in the file's layout",
            Self::Text => "malformed strings",
            Self::Number => "malformed numbers",
            Self::UnknownEntity => "instances of unknown entities",
            Self::UnknownAttribute => "unknown or repeated attributes",
            Self::AttributeCount => "instances with too few or too many attributes",
            Self::RepeatedId => "repeated ids",
            Self::Dangling => "references to missing instances",
            Self::WrongClass => "references to instances of the wrong class",
            Self::WrongType => "values of the wrong type",
            Self::Untyped => "values without their type",
            Self::Enumeration => "unknown enumeration values",
            Self::Cycle => "cyclic placements",
            Self::GlobalId => "repeated or malformed GlobalIds",
        }
    }

    /// Whether it is a sign that the file follows another edition of its schema.
    fn is_misfit(self) -> bool {
        matches!(
            self,
            Self::UnknownEntity
                | Self::UnknownAttribute
                | Self::AttributeCount
                | Self::WrongClass
                | Self::WrongType
                | Self::Enumeration
        )
    }
}

/// Where in the file a fault is.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Position {
    /// 0 for the file as a whole.
    pub(crate) line: u32,
    pub(crate) instance: Option<u64>,
}

impl Position {
    pub(crate) fn line(line: u32) -> Self {
        Self { line, instance: None }
    }
}

#[derive(Clone, Default)]
struct Tally {
    count: u64,
    listed_subjects: Vec<String>,
}

#[derive(Clone, Default)]
pub(crate) struct Report {
    notices: Vec<Warning>,
    listed: Vec<Warning>,
    tallies: BTreeMap<Fault, Tally>,
}

impl Report {
    /// Something the user should know that is no mistake in the file.
    pub(crate) fn notice(&mut self, message: String) {
        self.notices.push(Warning { message, line: None, instance: None });
    }

    /// `subject` is the entity or attribute concerned, so that one common mistake cannot crowd out the others.
    pub(crate) fn add(&mut self, fault: Fault, subject: &str, position: Position, message: impl FnOnce() -> String) {
        let Tally { count, listed_subjects } = self.tallies.entry(fault).or_default();
        *count += 1;
        if listed_subjects.len() < LISTED_PER_FAULT
            && listed_subjects.iter().filter(|listed| *listed == subject).count() < LISTED_PER_SUBJECT
        {
            listed_subjects.push(subject.to_owned());
            let line = (position.line > 0).then_some(position.line.into());
            self.listed.push(Warning { message: message(), line, instance: position.instance });
        }
    }

    /// For a reader that learns its instances' ids only at the end.
    pub(crate) fn renumber(&mut self, step_id: impl Fn(u64) -> Option<u64>) {
        self.listed.iter_mut().for_each(|warning| warning.instance = warning.instance.and_then(&step_id));
    }

    pub(crate) fn has_faults(&self) -> bool {
        !self.tallies.is_empty()
    }

    pub(crate) fn misfits(&self) -> u64 {
        self.tallies.iter().filter(|(fault, _)| fault.is_misfit()).map(|(_, tally)| tally.count).sum()
    }

    /// The error that a strict load ends with, if there was any fault.
    pub(crate) fn refusal(&self) -> Option<LoadError> {
        let first = self.listed.iter().min_by_key(|warning| warning.line)?;
        let count: u64 = self.tallies.values().map(|tally| tally.count).sum();
        let message = format!(
            "the file has {count} {}, which strict=true (--strict) refuses. Without it, the first warning is: {}",
            if count == 1 { "fault" } else { "faults" },
            Warning { line: None, ..first.clone() },
        );
        let line = first.line.and_then(|line| u32::try_from(line).ok());
        Some(line.map_or_else(|| LoadError::new(&message), |line| LoadError::at(line, &message)))
    }

    pub(crate) fn into_warnings(mut self) -> Vec<Warning> {
        self.listed.sort_by_key(|warning| warning.line);
        let counted = self.tallies.iter().filter_map(|(fault, tally)| {
            let rest = tally.count - tally.listed_subjects.len() as u64;
            let message = format!("{}: {} in all, {rest} of them not listed", fault.plural(), tally.count);
            (rest > 0).then_some(Warning { message, line: None, instance: None })
        });
        self.notices.into_iter().chain(self.listed).chain(counted).collect()
    }
}
