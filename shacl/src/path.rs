//! The way from a focus node to its values.

use crate::data::Data;
use crate::source::{Outcome, Source, short};
use oxrdf::{NamedNode, Term};
use rustc_hash::FxHashSet;

/// It also ends a path that holds itself.
const MOST_PARTS: usize = 200;

pub(crate) enum Path {
    Property(NamedNode),
    Inverse(Box<Path>),
    Sequence(Vec<Path>),
    Alternative(Vec<Path>),
    /// With SPARQL's sign for it: `*`, `+` or `?`.
    Repeated(Box<Path>, char),
}

impl Path {
    pub(crate) fn read(node: &Term, source: &Source) -> Option<Self> {
        Self::read_within(node, source, &mut MOST_PARTS.clone())
    }

    fn read_within(node: &Term, source: &Source, parts_left: &mut usize) -> Option<Self> {
        *parts_left = parts_left.checked_sub(1)?;
        let mut each = |list: &Term| {
            let members = source.list(list).filter(|members| !members.is_empty())?;
            members.iter().map(|member| Self::read_within(member, source, parts_left)).collect::<Option<Vec<_>>>()
        };
        if let Term::NamedNode(property) = node {
            return Some(Self::Property(property.clone()));
        }
        if source.list(node).is_some() {
            return each(node).map(Self::Sequence);
        }
        if let Some(list) = source.all(node, "alternativePath").first() {
            return each(list).map(Self::Alternative);
        }
        let kinds = [("inversePath", '^'), ("zeroOrMorePath", '*'), ("oneOrMorePath", '+'), ("zeroOrOnePath", '?')];
        let (inner, sign) = kinds.into_iter().find_map(|(name, sign)| Some((source.all(node, name).pop()?, sign)))?;
        let inner = Box::new(Self::read_within(&inner, source, parts_left)?);
        Some(if sign == '^' { Self::Inverse(inner) } else { Self::Repeated(inner, sign) })
    }

    /// In SPARQL's syntax, with each IRI as `spell` has it.
    fn written(&self, spell: fn(&Term) -> String) -> String {
        let part = |path: &Self| match path {
            Self::Property(_) => path.written(spell),
            _ => format!("({})", path.written(spell)),
        };
        match self {
            Self::Property(property) => spell(&property.clone().into()),
            Self::Inverse(inner) => format!("^{}", part(inner)),
            Self::Sequence(steps) => Vec::from_iter(steps.iter().map(part)).join("/"),
            Self::Alternative(choices) => Vec::from_iter(choices.iter().map(part)).join("|"),
            Self::Repeated(inner, sign) => format!("{}{sign}", part(inner)),
        }
    }

    pub(crate) fn in_sparql(&self) -> String {
        self.written(Term::to_string)
    }

    pub(crate) fn in_short(&self) -> String {
        self.written(short)
    }

    /// Each once.
    pub(crate) fn values(&self, focus: &Term, data: &Data<'_>) -> Outcome<Vec<Term>> {
        self.follow(vec![focus.clone()], true, data)
    }

    fn follow(&self, starts: Vec<Term>, is_forward: bool, data: &Data<'_>) -> Outcome<Vec<Term>> {
        let mut reached = Vec::new();
        match self {
            Self::Property(property) => {
                for start in &starts {
                    reached.extend(data.linked(start, property, is_forward)?);
                }
            }
            Self::Inverse(inner) => reached = inner.follow(starts, !is_forward, data)?,
            Self::Sequence(steps) => {
                reached = starts;
                for position in 0..steps.len() {
                    let step = &steps[if is_forward { position } else { steps.len() - 1 - position }];
                    reached = step.follow(reached, is_forward, data)?;
                }
            }
            Self::Alternative(choices) => {
                for choice in choices {
                    reached.extend(choice.follow(starts.clone(), is_forward, data)?);
                }
            }
            Self::Repeated(inner, sign) => {
                if *sign != '+' {
                    reached.clone_from(&starts);
                }
                let (mut seen, mut front) = (FxHashSet::from_iter(reached.clone()), starts);
                while !front.is_empty() {
                    front = inner.follow(front, is_forward, data)?;
                    front.retain(|node| seen.insert(node.clone()));
                    reached.extend_from_slice(&front);
                    if *sign == '?' {
                        break;
                    }
                }
            }
        }
        Ok(distinct(reached))
    }
}

/// In the order in which they first come.
pub(crate) fn distinct(mut terms: Vec<Term>) -> Vec<Term> {
    if terms.len() > 1 {
        let mut seen = FxHashSet::default();
        terms.retain(|term| seen.insert(term.clone()));
    }
    terms
}
