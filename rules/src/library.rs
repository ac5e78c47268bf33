//! The profiles that a server has, checked against each other.

use crate::error::{Misuse, Refusal};
use crate::{Definition, IFCOWL, RuleError, Start, folder};
use purlin_query::{Budget, Engine, ONTOLOGY_GRAPH, PROJECT_GRAPH, Parser, QueryError, Shortcut};
use spargebra::Query;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use xxhash_rust::xxh3::Xxh3;

/// Raise it when the runner or the schema facts would give another graph for the same rules.
const RUNNER_VERSION: u32 = 1;
/// Each profile in a chain waits for the one before on a thread of its own.
const LONGEST_CHAIN: usize = 32;
/// Rules that name this property make simpleBIM's relationships, or pass them on. The shortcuts stand on those.
const A_RELATIONSHIP: &str = "sbim:hasType";
/// Built-in profiles whose names users' own may have had first. A user's profile of such a name takes the built-in one's place.
const REPLACEABLE: [&str; 2] = ["fso", "lbd"];
pub(crate) const RULE_BASE: &str = "urn:purlin:model";
pub(crate) const SCHEMA_GRAPH: &str = "urn:purlin:schema";
pub(crate) const NOTES_GRAPH: &str = "urn:purlin:notes";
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
    reach: Reach,
    /// Of the graphs that its rules name and cannot see.
    warnings: Vec<String>,
    has_shortcuts: bool,
    /// How many profiles the longest chain has that ends in this one.
    chain_length: usize,
    stamp: u64,
}

/// What rules read beside their model, themselves or through the profiles that they need.
#[derive(Clone, Copy, Default)]
struct Reach {
    ontology: bool,
    project: bool,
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

    pub fn reads_ontology(&self) -> bool {
        self.reach.ontology
    }

    pub fn reads_project(&self) -> bool {
        self.reach.project
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Changes with its rules, and with those of every profile that it needs.
    pub fn stamp(&self) -> u64 {
        self.stamp
    }
}

/// Never changes: adding or removing a profile gives another library.
#[derive(Clone)]
pub struct Library {
    profiles: Profiles,
    /// By name. Their base is whichever profile is asked.
    shortcuts: Arc<BTreeMap<String, Definition>>,
    /// Changes with any built-in rule. A shortcut may read several, and a user's rule may read any shortcut.
    built_in_stamp: u64,
}

type Profiles = BTreeMap<String, Arc<Profile>>;

impl Library {
    pub fn built_in() -> Result<Self, RuleError> {
        let profiles = folder::built_in()?;
        let shortcuts = Arc::new(folder::shortcuts()?);
        let built_in_stamp = hash_of((RUNNER_VERSION, &profiles, &shortcuts));
        Self { profiles: Profiles::new(), shortcuts, built_in_stamp }.with(profiles, Origin::BuiltIn)
    }

    /// `ifcowl` is not among them: it has no rules.
    pub fn profiles(&self) -> impl Iterator<Item = &Arc<Profile>> {
        self.profiles.values()
    }

    pub fn get(&self, name: &str) -> Option<&Arc<Profile>> {
        self.profiles.get(name)
    }

    /// Its rules, as they are written.
    pub fn shortcut_rules(&self, shortcut: Shortcut) -> Option<&Definition> {
        self.shortcuts.get(shortcut.name())
    }

    /// What builds the shortcut's triples for a profile, or `None` if that profile has no shortcuts.
    /// No profile can have its name.
    pub fn shortcut(&self, profile: &str, shortcut: Shortcut) -> Option<Arc<Profile>> {
        let base = self.get(profile).filter(|base| base.has_shortcuts)?;
        let definition = Definition { base: profile.to_owned(), ..self.shortcut_rules(shortcut)?.clone() };
        let named = definition.files.values().flat_map(|rule| profiles_named_in(rule));
        Some(Arc::new(Profile {
            name: format!("{profile}+{}", shortcut.name()),
            origin: Origin::BuiltIn,
            needs: named.chain([profile.to_owned()]).collect(),
            reach: base.reach,
            warnings: Vec::new(),
            has_shortcuts: false,
            chain_length: base.chain_length + 1,
            stamp: hash_of((base.stamp, self.built_in_stamp)),
            definition: Arc::new(definition),
        }))
    }

    pub fn check_known(&self, name: &str) -> Result<(), QueryError> {
        if name == IFCOWL || self.profiles.contains_key(name) {
            return Ok(());
        }
        let known = [IFCOWL.to_owned()].into_iter().chain(self.profiles.keys().cloned()).collect();
        Err(Misuse::UnknownProfile { name: name.to_owned(), known }.into())
    }

    /// Adds profiles, or replaces those of the same names and origin.
    pub fn with(&self, added: Vec<(String, Definition)>, origin: Origin) -> Result<Self, RuleError> {
        let mut unstamped = self.profiles.clone();
        for (name, definition) in added {
            self.check_changeable(&name, origin)?;
            let Reading { needs, reach, warnings } = reading(&name, &definition, origin)?;
            let profile = Profile {
                name: name.clone(),
                needs,
                reach,
                warnings,
                definition: Arc::new(definition),
                origin,
                has_shortcuts: false,
                chain_length: 0,
                stamp: 0,
            };
            unstamped.insert(name, Arc::new(profile));
        }
        let mut stamped = Self { profiles: Profiles::new(), ..self.clone() };
        for profile in unstamped.values() {
            stamped.add_stamped(profile, &unstamped, &mut Vec::new())?;
        }
        Ok(stamped)
    }

    /// Removes an uploaded profile.
    pub fn without(&self, name: &str) -> Result<Self, RuleError> {
        self.check_changeable(name, Origin::Uploaded)?;
        if self.get(name).is_some_and(|profile| profile.origin == Origin::BuiltIn) {
            return Err(Refusal::BuiltIn { name: name.to_owned() }.into());
        }
        if let Some(dependent) = self.profiles().find(|profile| profile.needs.contains(name)) {
            return Err(Refusal::StillNeeded { name: name.to_owned(), dependent: dependent.name.clone() }.into());
        }
        let mut library = self.clone();
        library.profiles.remove(name);
        let displaced = folder::built_in()?.into_iter().filter(|(built_in, _)| built_in == name);
        library.with(displaced.collect(), Origin::BuiltIn)
    }

    fn check_changeable(&self, name: &str, origin: Origin) -> Result<(), Refusal> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        let is_valid =
            name.len() <= 64 && name.starts_with(|c: char| c.is_ascii_alphanumeric()) && name.chars().all(is_plain);
        let known_origin =
            if name == IFCOWL { Some(Origin::BuiltIn) } else { self.get(name).map(|known| known.origin) };
        let name = name.to_owned();
        match known_origin {
            _ if !is_valid => Err(Refusal::BadName { name }),
            Some(Origin::BuiltIn) if REPLACEABLE.contains(&&*name) => Ok(()),
            Some(Origin::BuiltIn) => Err(Refusal::BuiltIn { name }),
            Some(Origin::Folder) => Err(Refusal::FromFolder { name }),
            Some(Origin::Uploaded) if origin != Origin::Uploaded => Err(Refusal::AlsoUploaded { name }),
            _ => Ok(()),
        }
    }

    /// Adds the profiles that this one needs, and then itself, with all that follows from those. `path` holds the
    /// profiles that wait for it.
    fn add_stamped(
        &mut self,
        profile: &Profile,
        all: &Profiles,
        path: &mut Vec<String>,
    ) -> Result<Arc<Profile>, RuleError> {
        let Profile { name, definition, origin, needs, .. } = profile;
        if let Some(known) = self.get(name) {
            return Ok(Arc::clone(known));
        }
        let earlier = path.iter().position(|waiting| waiting == name);
        path.push(name.clone());
        if let Some(first) = earlier {
            return Err(RuleError::Cycle(path.split_off(first)));
        }
        let mut needed = Vec::new();
        for need in needs.iter().filter(|need| *need != IFCOWL) {
            let missing = || RuleError::Missing { profile: name.clone(), missing: need.clone() };
            needed.push(self.add_stamped(all.get(need).ok_or_else(missing)?, all, path)?);
        }
        path.pop();

        let chain_length = 1 + needed.iter().map(|need| need.chain_length).max().unwrap_or(0);
        if chain_length > LONGEST_CHAIN {
            return Err(Refusal::LongChain { name: name.clone(), most: LONGEST_CHAIN }.into());
        }
        let mut stamps: Vec<_> = needed.iter().map(|need| need.stamp).collect();
        if *origin != Origin::BuiltIn {
            stamps.push(self.built_in_stamp);
        }
        let mut rule_lines = definition.files.values().flat_map(|rule| rule.lines());
        let stamped = Arc::new(Profile {
            name: name.clone(),
            definition: Arc::clone(definition),
            origin: *origin,
            needs: needs.clone(),
            reach: Reach {
                ontology: profile.reach.ontology || needed.iter().any(|need| need.reach.ontology),
                project: profile.reach.project || needed.iter().any(|need| need.reach.project),
            },
            warnings: profile.warnings.clone(),
            has_shortcuts: needed.iter().any(|need| need.has_shortcuts)
                || rule_lines.any(|line| line.contains(A_RELATIONSHIP) && !line.trim_start().starts_with('#')),
            chain_length,
            stamp: hash_of((RUNNER_VERSION, &definition.base, &definition.steps, &definition.files, stamps)),
        });
        self.profiles.insert(name.clone(), Arc::clone(&stamped));
        Ok(stamped)
    }
}

fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = Xxh3::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// What a profile's own rules read.
#[derive(Default)]
struct Reading {
    needs: BTreeSet<String>,
    reach: Reach,
    warnings: Vec<String>,
}

/// Checks the rules, and finds what they read.
fn reading(profile: &str, definition: &Definition, origin: Origin) -> Result<Reading, RuleError> {
    let mut reading = Reading { needs: BTreeSet::from([definition.base.clone()]), ..Reading::default() };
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
        reading.needs.extend(profiles_named_in(&expanded));
        let graphs = expanded.split("GRAPH <").skip(1).filter_map(|rest| rest.split(['>', '?']).next());
        for graph in BTreeSet::from_iter(graphs) {
            match graph {
                ONTOLOGY_GRAPH => reading.reach.ontology = true,
                PROJECT_GRAPH => reading.reach.project = true,
                RULE_BASE | SCHEMA_GRAPH | NOTES_GRAPH => {}
                _ => reading.warnings.push(format!(
                    "{file} reads the graph <{graph}>, which is empty to a rule: beside its model, a rule sees only \
                     <{ONTOLOGY_GRAPH}> and <{PROJECT_GRAPH}>"
                )),
            }
        }
    }
    Ok(reading)
}

fn profiles_named_in(rule: &str) -> impl Iterator<Item = String> {
    let after = ["<urn:purlin:model?profile=", "<urn:purlin:project?profile="].map(|start| rule.split(start).skip(1));
    after.into_iter().flatten().filter_map(|rest| Some(rest.split_once('>')?.0.to_owned()))
}

/// The rule with its prefixes spelled out.
fn checked(text: &str) -> Result<String, QueryError> {
    let budget = Budget::default();
    budget.run(|| {
        let rule = Parser::new([], RULE_BASE, MOST_DEPTH)?.query(text)?;
        if !matches!(rule, Query::Construct { dataset: None, .. }) {
            return Err(Misuse::NotARule.into());
        }
        let expanded = rule.to_string();
        Engine::new(Arc::new([]), IFCOWL, &budget).with_planning(false).explain(rule)?;
        Ok(expanded)
    })
}
