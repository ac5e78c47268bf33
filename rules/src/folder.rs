//! Reads profiles from files: the built-in ones, and those of `--rules`.

use crate::error::Refusal;
use crate::{Definition, RuleError};
use include_dir::{Dir, include_dir};
use std::collections::BTreeMap;
use std::path::{Component, Path};
use std::{fs, io};

const MANIFEST: &str = "profile.toml";
const SHORTCUTS_MANIFEST: &str = "shortcuts.toml";

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/profiles");
static SHORTCUTS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/shortcuts");

pub(crate) fn built_in() -> Result<Vec<(String, Definition)>, RuleError> {
    let read = |folder: &Dir<'_>| {
        let name = folder.path().to_string_lossy().into_owned();
        let text = |file: &str| {
            let file = folder.get_file(folder.path().join(file)).and_then(|file| file.contents_utf8());
            file.map(str::to_owned).ok_or(io::ErrorKind::NotFound.into())
        };
        Ok((name.clone(), from_manifest(&name, text)?))
    };
    BUILT_IN.dirs().map(read).collect()
}

/// The rules of each shortcut, by its name.
pub(crate) fn shortcuts() -> Result<BTreeMap<String, Definition>, RuleError> {
    let read = |file: &str| {
        let text = SHORTCUTS.get_file(file).or_else(|| BUILT_IN.get_file(file)).and_then(|file| file.contents_utf8());
        text.ok_or_else(|| RuleError::in_file("shortcuts", file, None, "there is no such file"))
    };
    let mut shortcuts: BTreeMap<String, Definition> = toml::from_str(read(SHORTCUTS_MANIFEST)?)
        .map_err(|error| RuleError::in_file("shortcuts", SHORTCUTS_MANIFEST, None, error))?;
    for definition in shortcuts.values_mut() {
        let files = definition.rule_names().map(|file| Ok((file.clone(), read(file)?.to_owned())));
        definition.files = files.collect::<Result<_, RuleError>>()?;
    }
    Ok(shortcuts)
}

/// A profile for each `NAME/profile.toml` and each `NAME.rq` in `folder`, or the folder itself if it has a manifest.
pub fn read_folder(folder: &Path) -> Result<Vec<(String, Definition)>, RuleError> {
    let unreadable = |cause| Refusal::UnreadableFolder { folder: folder.to_owned(), cause };
    let mut paths = if folder.join(MANIFEST).is_file() {
        vec![fs::canonicalize(folder).map_err(unreadable)?]
    } else {
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect()).map_err(unreadable)?
    };
    paths.sort();
    let mut profiles = Vec::new();
    for path in paths {
        let [name, file] =
            [path.file_stem(), path.file_name()].map(|part| part.unwrap_or_default().to_string_lossy().into_owned());
        if file.starts_with('.') {
            continue;
        } else if path.is_dir() {
            profiles.push((file.clone(), from_manifest(&file, |file| read_text(&path.join(file)))?));
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rq")) {
            let rule = read_text(&path).map_err(|error| RuleError::in_file(&name, &file, None, error))?;
            profiles.push((name, Definition::of_one_rule(&file, &rule)));
        }
    }
    Ok(profiles)
}

fn read_text(path: &Path) -> io::Result<String> {
    purlin_query::decode_text(&fs::read(path)?).map_err(io::Error::other)
}

fn from_manifest(profile: &str, read: impl Fn(&str) -> io::Result<String>) -> Result<Definition, RuleError> {
    let read = |file: &str| read(file).map_err(|error| RuleError::in_file(profile, file, None, error));
    let manifest = read(MANIFEST)?;
    let mut definition: Definition = toml::from_str(&manifest).map_err(|error| {
        let line = error
            .span()
            .and_then(|span| manifest.get(..span.start))
            .map(|before| before.matches('\n').count() as u64 + 1);
        RuleError::in_file(profile, MANIFEST, line, error.message())
    })?;
    for file in definition.rule_names().cloned().collect::<Vec<_>>() {
        // `GET /profiles` shows the rules to anyone who may read.
        if !Path::new(&file).components().all(|part| matches!(part, Component::Normal(_))) {
            return Err(RuleError::in_file(profile, &file, None, "a rule must be within its profile's folder"));
        }
        if !definition.files.contains_key(&file) {
            definition.files.insert(file.clone(), read(&file)?);
        }
    }
    Ok(definition)
}
