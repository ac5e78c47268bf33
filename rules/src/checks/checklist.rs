//! Which checks there are, which of them run, and with what parameters.

use super::check::PairKind;
use super::error::BadChoice;
use super::matrix::Matrix;
use super::{Check, CheckError};
use include_dir::{Dir, include_dir};
use std::collections::BTreeMap;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::{fs, io};
use xxhash_rust::xxh3::Xxh3;

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/checks");

/// In a folder of checks, it replaces the default matrix.
const MATRIX_FILE: &str = "matrix.toml";
/// The name under which the matrix is shown, and the folder of the rules that it needs.
const MATRIX: &str = "matrix";
/// An exception whose name also stands for those that begin with it, such as `clash/in-layer-framing`.
const FAMILY: &str = "clash/in-layer";

#[derive(Clone, Debug)]
pub struct Checklist {
    /// In the order of their names.
    checks: BTreeMap<String, Check>,
    /// The rules in the folders beside the checks, by names such as `clash/void`.
    helpers: BTreeMap<String, Check>,
    pub(super) matrix: Matrix,
    /// It runs only where the matrix has a match, and whoever names it is told if there is none.
    pub(super) is_deviation_asked_for: bool,
}

impl Checklist {
    /// The built-in checks, and each `NAME.rq` in the folders. A later check replaces an earlier one of its name.
    pub fn read(folders: &[PathBuf]) -> Result<Self, CheckError> {
        let mut checklist = Self {
            checks: BTreeMap::new(),
            helpers: BTreeMap::new(),
            matrix: Matrix::built_in()?,
            is_deviation_asked_for: false,
        };
        for file in BUILT_IN.files().chain(BUILT_IN.dirs().flat_map(Dir::files)) {
            if let Some((name, rule)) = name_of(file.path()).zip(file.contents_utf8()) {
                checklist.add(Check::read(&name, rule, true)?);
            }
        }
        for folder in folders {
            checklist.add_folder(folder, "")?;
            let with_pairs = checklist.checks().filter(|check| check.pair_kind().is_some_and(PairKind::has_tests));
            for name in with_pairs.map(|check| check.name.clone()).chain([MATRIX.to_owned()]).collect::<Vec<_>>() {
                if folder.join(&name).is_dir() {
                    checklist.add_folder(folder, &name)?;
                }
            }
            if folder.join(MATRIX_FILE).is_file() {
                let unreadable = |error| CheckError::Folder { folder: folder.clone(), error };
                checklist.set_matrix(&read_text(&folder.join(MATRIX_FILE)).map_err(unreadable)?)?;
            }
        }
        Ok(checklist)
    }

    fn add_folder(&mut self, folder: &Path, within: &str) -> Result<(), CheckError> {
        let unreadable = |error| CheckError::Folder { folder: folder.to_owned(), error };
        for entry in fs::read_dir(folder.join(within)).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if let Some(name) = name_of(&Path::new(within).join(entry.file_name())) {
                let rule = read_text(&entry.path()).map_err(|error| CheckError::in_rule(&name, None, error))?;
                self.add(Check::read(&name, &rule, false)?);
            }
        }
        Ok(())
    }

    fn add(&mut self, check: Check) {
        if !check.is_built_in {
            self.helpers.retain(|name, known| !(known.is_built_in && stands_for(&check.name, name)));
        }
        let list = if check.name.contains('/') { &mut self.helpers } else { &mut self.checks };
        list.insert(check.name.clone(), check);
    }

    /// Takes a user's matrix, in TOML.
    pub fn set_matrix(&mut self, text: &str) -> Result<(), CheckError> {
        let matrix = Matrix::of(text)?;
        for check in self.checks() {
            match check.pair_kind() {
                Some(PairKind::Deviation) => drop(matrix.matches(check.severity)?),
                Some(kind) => drop(matrix.tests(kind, check)?),
                None => {}
            }
        }
        self.matrix = matrix;
        Ok(())
    }

    pub fn checks(&self) -> impl Iterator<Item = &Check> {
        self.checks.values()
    }

    /// The rules that exempt some of a check's pairs, with the check's parameters and the matrix's sizes.
    pub fn exceptions(&self, check: &Check) -> Vec<Check> {
        if !check.pair_kind().is_some_and(PairKind::has_tests) {
            return Vec::new();
        }
        let is_own = |rule: &&Check| rule.name.split_once('/').is_some_and(|(folder, _)| folder == check.name);
        let with_values = |rule: &Check| {
            let constants: Vec<_> = rule.constants().collect();
            let sizes = self.matrix.sizes().filter(|size| constants.iter().all(|own| own.name != size.name));
            let parameters = check.parameters.iter().chain(&rule.parameters).cloned().chain(sizes).collect();
            Check { parameters, ..rule.clone() }
        };
        self.helpers.values().filter(is_own).map(with_values).collect()
    }

    /// It differs if the same models could give another report.
    pub fn fingerprint(&self) -> u128 {
        let mut hasher = Xxh3::new();
        (&self.matrix.text, self.is_deviation_asked_for).hash(&mut hasher);
        for check in self.checks.values().chain(self.helpers.values()) {
            (&check.name, &check.rule, check.is_enabled).hash(&mut hasher);
            for parameter in &check.parameters {
                parameter.value.to_string().hash(&mut hasher);
            }
        }
        hasher.digest128()
    }

    /// The rule that selects what stands for a hole.
    pub(super) fn voids(&self) -> Option<&Check> {
        self.helpers.get("matrix/voids")
    }

    /// The text of a check, of a rule such as `clash/void`, or of the `matrix`.
    pub fn source(&self, name: &str) -> Result<&str, CheckError> {
        match self.checks.get(name).or_else(|| self.helpers.get(name)) {
            Some(check) => Ok(&check.rule),
            None if name == MATRIX => Ok(&self.matrix.text),
            None => {
                let known = self.checks.keys().chain(self.helpers.keys()).cloned().chain([MATRIX.to_owned()]).collect();
                Err(BadChoice::UnknownCheck { name: name.to_owned(), known }.into())
            }
        }
    }

    pub fn get(&self, name: &str) -> Result<&Check, CheckError> {
        let unknown =
            || BadChoice::UnknownCheck { name: name.to_owned(), known: self.checks.keys().cloned().collect() };
        Ok(self.checks.get(name).ok_or_else(unknown)?)
    }

    /// Runs just the checks in `only`, if it names any, and none of the checks and exceptions in `skip`.
    pub fn choose(&mut self, only: &[String], skip: &[String]) -> Result<(), CheckError> {
        let skipped_checks = skip.iter().filter(|name| !self.helpers.contains_key(*name));
        for name in only.iter().chain(skipped_checks).filter(|name| !self.checks().any(|it| it.is_named_by(name))) {
            self.get(name)?;
        }
        self.is_deviation_asked_for = only.iter().any(|name| name == "deviation");
        self.helpers.retain(|name, _| !skip.iter().any(|skipped| stands_for(skipped, name)));
        for check in self.checks.values_mut() {
            let [is_wanted, is_skipped] = [only, skip].map(|names| names.iter().any(|name| check.is_named_by(name)));
            check.is_enabled = (is_wanted || only.is_empty() && check.is_enabled) && !is_skipped;
        }
        Ok(())
    }

    /// `margin=0.3` sets that parameter of every check that has it, and `containment.margin=0.3` of one.
    pub fn set(&mut self, assignment: &str) -> Result<(), CheckError> {
        let malformed = || BadChoice::Malformed { assignment: assignment.to_owned() };
        let (path, value) = assignment.split_once('=').ok_or_else(malformed)?;
        let (owner, name) = path.split_once('.').map_or((None, path), |(owner, name)| (Some(owner), name));
        owner.map(|owner| self.get(owner)).transpose()?;
        let checks = self.checks.values_mut().filter(|check| owner.is_none_or(|owner| owner == check.name));
        let mut parameters: Vec<_> = checks.flat_map(|check| &mut check.parameters).collect();
        if parameters.iter().all(|parameter| parameter.name != name) {
            let mut known: Vec<_> = parameters.iter().map(|parameter| parameter.name.clone()).collect();
            known.sort_unstable();
            known.dedup();
            return Err(BadChoice::UnknownParameter { path: path.to_owned(), known }.into());
        }
        parameters.retain(|parameter| parameter.name == name);
        Ok(parameters.into_iter().try_for_each(|parameter| parameter.set(value))?)
    }
}

fn stands_for(name: &str, rule: &str) -> bool {
    rule == name || name == FAMILY && rule.starts_with(FAMILY)
}

/// By its path in a folder of checks. `None` for a file that is no rule, or is hidden.
fn name_of(path: &Path) -> Option<String> {
    path.extension().filter(|extension| extension.eq_ignore_ascii_case("rq"))?;
    let stem = path.file_stem()?.to_string_lossy();
    let folder = path.parent().filter(|folder| *folder != "").map(|folder| format!("{}/", folder.display()));
    (!stem.starts_with('.')).then(|| folder.unwrap_or_default() + &stem)
}

fn read_text(path: &Path) -> io::Result<String> {
    let text = purlin_query::decode_text(&fs::read(path)?).map_err(io::Error::other)?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}
