//! The profiles that a server has, checked against each other.

use crate::{Definition, IFCOWL, RuleError, Start, folder};
use purlin_query::{Budget, Engine, Parser, QueryError};
use spargebra::Query;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use xxhash_rust::xxh3::Xxh3;

/// Raise it when the runner or the schema facts would give another graph for the same rules.
const RUNNER_VERSION: u32 = 1;
/// Each profile in a chain waits for the one before on a thread of its own.
const LONGEST_CHAIN: usize = 32;
pub(crate) const RULE_BASE: &str = "urn:purlin:model";
pub(crate) const MOST_DEPTH: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Origin {
    BuiltIn,
    /// From `--rules`.
    Folder,
    Uploaded,
}

pub struct Profile {
    pub(crate) name: String,
    pub(crate) definition: Arc<Definition>,
    pub(crate) origin: Origin,
    /// The profiles that it reads: its base, and those that its rules name.
    pub(crate) needs: BTreeSet<String>,
    stamp: u64,
}

impl Profile {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// Changes with its rules, and with those of every profile that it needs.
    pub fn stamp(&self) -> u64 {
        self.stamp
    }
}

/// Never changes: adding or removing a profile gives another library.
#[derive(Clone)]
pub struct Library(BTreeMap<String, Arc<Profile>>);

impl Library {
    pub fn built_in() -> Result<Self, RuleError> {
        Self(BTreeMap::new()).with(folder::built_in()?, Origin::BuiltIn)
    }

    /// `ifcowl` is not among them: it has no rules.
    pub fn profiles(&self) -> impl Iterator<Item = &Arc<Profile>> {
        self.0.values()
    }

    pub fn get(&self, name: &str) -> Option<&Arc<Profile>> {
        self.0.get(name)
    }

    pub fn check_known(&self, name: &str) -> Result<(), QueryError> {
        if name == IFCOWL || self.0.contains_key(name) {
            return Ok(());
        }
        let known: Vec<_> = [IFCOWL].into_iter().chain(self.0.keys().map(String::as_str)).collect();
        Err(QueryError::Invalid(format!("there is no profile {name:?}; there are {}", known.join(", "))))
    }

    /// Adds profiles, or replaces those of the same names and origin.
    pub fn with(&self, added: Vec<(String, Definition)>, origin: Origin) -> Result<Self, RuleError> {
        let mut profiles = self.0.clone();
        for (name, definition) in added {
            self.check_changeable(&name, origin)?;
            let needs = needs(&name, &definition, origin)?;
            profiles.insert(
                name.clone(),
                Arc::new(Profile { name, definition: Arc::new(definition), origin, needs, stamp: 0 }),
            );
        }
        Self::stamped(&profiles)
    }

    /// Removes an uploaded profile.
    pub fn without(&self, name: &str) -> Result<Self, RuleError> {
        self.check_changeable(name, Origin::Uploaded)?;
        if let Some(dependent) = self.profiles().find(|profile| profile.needs.contains(name)) {
            return Err(RuleError::Name(format!("profile {} builds on {name}: delete that one first", dependent.name)));
        }
        let mut profiles = self.0.clone();
        profiles.remove(name);
        Ok(Self(profiles))
    }

    fn check_changeable(&self, name: &str, origin: Origin) -> Result<(), RuleError> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        let refusal = match if name == IFCOWL {
            Some(Origin::BuiltIn)
        } else {
            self.get(name).map(|known| known.origin)
        } {
            _ if name.len() > 64
                || !name.starts_with(|c: char| c.is_ascii_alphanumeric())
                || !name.chars().all(is_plain) =>
            {
                "is no name for a profile: use up to 64 letters, digits, '-', '_' and '.', the first a letter or digit"
            }
            Some(Origin::BuiltIn) => "is built in and cannot be changed: copy it under another name",
            Some(Origin::Folder) => "comes from --rules: change it there",
            Some(Origin::Uploaded) if origin != Origin::Uploaded => "is the name of an uploaded profile too",
            _ => return Ok(()),
        };
        Err(RuleError::Name(format!("{name:?} {refusal}")))
    }

    fn stamped(profiles: &BTreeMap<String, Arc<Profile>>) -> Result<Self, RuleError> {
        let mut done = BTreeMap::new();
        for profile in profiles.values() {
            stamp(profile, profiles, &mut Vec::new(), &mut done)?;
        }
        Ok(Self(done.into_iter().map(|(name, (profile, _))| (name, profile)).collect()))
    }
}

/// The profile's stamp, and the length of the longest chain that ends in it.
fn stamp(
    profile: &Profile,
    all: &BTreeMap<String, Arc<Profile>>,
    path: &mut Vec<String>,
    done: &mut BTreeMap<String, (Arc<Profile>, usize)>,
) -> Result<(u64, usize), RuleError> {
    let Profile { name, definition, origin, needs, .. } = profile;
    if let Some((known, length)) = done.get(name) {
        return Ok((known.stamp, *length));
    }
    path.push(name.clone());
    if let Some(first) = path[..path.len() - 1].iter().position(|earlier| earlier == name) {
        return Err(RuleError::Cycle(path.split_off(first)));
    }
    let (mut hasher, mut length) = (Xxh3::new(), 1);
    (RUNNER_VERSION, &definition.base, &definition.steps, &definition.files).hash(&mut hasher);
    for need in needs.iter().filter(|need| *need != IFCOWL) {
        let need = all.get(need).ok_or_else(|| RuleError::Missing { profile: name.clone(), missing: need.clone() })?;
        let (theirs, before) = stamp(need, all, path, done)?;
        theirs.hash(&mut hasher);
        length = length.max(before + 1);
    }
    if length > LONGEST_CHAIN {
        return Err(RuleError::Name(format!("profile {name} ends a chain of more than {LONGEST_CHAIN} profiles")));
    }
    path.pop();
    let stamp = hasher.finish();
    let stamped = Profile {
        name: name.clone(),
        definition: Arc::clone(definition),
        origin: *origin,
        needs: needs.clone(),
        stamp,
    };
    done.insert(name.clone(), (Arc::new(stamped), length));
    Ok((stamp, length))
}

/// Checks the rules, and finds the profiles that they read.
fn needs(profile: &str, definition: &Definition, origin: Origin) -> Result<BTreeSet<String>, RuleError> {
    let mut needs = BTreeSet::from([definition.base.clone()]);
    if let Some(step) = definition.steps.iter().find(|step| step.start == Start::Empty && !step.drop.is_empty()) {
        return Err(RuleError::in_file(profile, &step.drop[0], None, "a step that starts empty has nothing to drop"));
    }
    for file in definition.rule_names() {
        let text = definition
            .files
            .get(file)
            .ok_or_else(|| RuleError::in_file(profile, file, None, "there is no such file"))?;
        // The tests parse the built-in rules, so that starting up need not.
        let expanded = if origin == Origin::BuiltIn { Ok(text.clone()) } else { checked(text) };
        let expanded = expanded.map_err(|error| match error {
            QueryError::Syntax { line, column, message } => {
                RuleError::in_file(profile, file, Some(line), format!("column {column}: {message}"))
            }
            _ => RuleError::in_file(profile, file, None, error),
        })?;
        let named = expanded.split("<urn:purlin:model?profile=").skip(1).filter_map(|rest| rest.split_once('>'));
        needs.extend(named.map(|(name, _)| name.to_owned()));
    }
    Ok(needs)
}

/// The rule with its prefixes spelled out.
fn checked(text: &str) -> Result<String, QueryError> {
    let budget = Budget::default();
    budget.run(|| {
        let rule = Parser::new([], RULE_BASE, MOST_DEPTH)?.query(text)?;
        if !matches!(rule, Query::Construct { dataset: None, .. }) {
            return Err(QueryError::Invalid("a rule is a CONSTRUCT query with no FROM clause".to_owned()));
        }
        let expanded = rule.to_string();
        Engine::new(Arc::new([]), IFCOWL, &budget).with_planning(false).explain(rule)?;
        Ok(expanded)
    })
}
