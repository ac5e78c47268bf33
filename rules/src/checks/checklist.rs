//! Which checks there are, which of them run, and with what parameters.

use super::error::BadChoice;
use super::{Check, CheckError};
use include_dir::{Dir, include_dir};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/checks");

/// The checks in the order of their names.
#[derive(Clone, Debug)]
pub struct Checklist(BTreeMap<String, Check>);

impl Checklist {
    /// The built-in checks, and each `NAME.rq` in the folders. A later check replaces an earlier one of its name.
    pub fn read(folders: &[PathBuf]) -> Result<Self, CheckError> {
        let mut checks = BTreeMap::new();
        for file in BUILT_IN.files() {
            if let Some((name, rule)) = name_of(file.path()).zip(file.contents_utf8()) {
                checks.insert(name.clone(), Check::read(&name, rule, true)?);
            }
        }
        for folder in folders {
            let unreadable = |error| CheckError::Folder { folder: folder.clone(), error };
            for entry in fs::read_dir(folder).map_err(unreadable)? {
                let path = entry.map_err(unreadable)?.path();
                if let Some(name) = name_of(&path) {
                    let rule = read_text(&path).map_err(|error| CheckError::in_rule(&name, None, error))?;
                    checks.insert(name.clone(), Check::read(&name, &rule, false)?);
                }
            }
        }
        Ok(Self(checks))
    }

    pub fn checks(&self) -> impl Iterator<Item = &Check> {
        self.0.values()
    }

    pub fn get(&self, name: &str) -> Result<&Check, CheckError> {
        let unknown = || BadChoice::UnknownCheck { name: name.to_owned(), known: self.0.keys().cloned().collect() };
        Ok(self.0.get(name).ok_or_else(unknown)?)
    }

    /// Runs just the checks in `only`, if it names any, and none of those in `skip`.
    pub fn choose(&mut self, only: &[String], skip: &[String]) -> Result<(), CheckError> {
        only.iter().chain(skip).try_for_each(|name| self.get(name).map(drop))?;
        for (name, check) in &mut self.0 {
            check.is_enabled = (only.contains(name) || only.is_empty() && check.is_enabled) && !skip.contains(name);
        }
        Ok(())
    }

    /// `margin=0.3` sets that parameter of every check that has it, and `containment.margin=0.3` of one.
    pub fn set(&mut self, assignment: &str) -> Result<(), CheckError> {
        let malformed = || BadChoice::Malformed { assignment: assignment.to_owned() };
        let (path, value) = assignment.split_once('=').ok_or_else(malformed)?;
        let (owner, name) = path.split_once('.').map_or((None, path), |(owner, name)| (Some(owner), name));
        owner.map(|owner| self.get(owner)).transpose()?;
        let checks = self.0.values_mut().filter(|check| owner.is_none_or(|owner| owner == check.name));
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

/// `None` for a file that is no rule, or is hidden.
fn name_of(path: &Path) -> Option<String> {
    path.extension().filter(|extension| extension.eq_ignore_ascii_case("rq"))?;
    Some(path.file_stem()?.to_string_lossy().into_owned()).filter(|name| !name.starts_with('.'))
}

fn read_text(path: &Path) -> io::Result<String> {
    let text = purlin_query::decode_text(&fs::read(path)?).map_err(io::Error::other)?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}
