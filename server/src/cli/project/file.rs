//! `purlin.toml`: a project's settings, with the paths of its files.

use crate::cli::inputs;
use purlin_query::decode_text;
use purlin_service::failure::{Failure, Result};
use purlin_service::projects::Project;
use purlin_service::{Move, check_name_of, name_of};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(in crate::cli) const FILE_NAME: &str = "purlin.toml";
const LARGEST_TEXT: u64 = 8 << 20;

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct ProjectFile {
    pub(super) name: String,
    pub(super) models: Vec<PathBuf>,
    pub(super) between: bool,
    pub(super) only: Vec<String>,
    pub(super) skip: Vec<String>,
    pub(super) matrix: Option<PathBuf>,
    pub(super) ids: Vec<PathBuf>,
    pub(super) shapes: Vec<PathBuf>,
    pub(super) set: Map<String, Value>,
    /// By the model's name.
    pub(super) placing: BTreeMap<String, Placing>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Placing {
    align: Option<String>,
    turn: Option<f64>,
    offset: Option<[f64; 3]>,
}

impl Placing {
    pub(super) fn of(Move { align, offset, turn }: Move) -> Self {
        Self { align, turn, offset }
    }

    pub(super) fn parameters(&self) -> Vec<(&'static str, String)> {
        let offset = self.offset.map(|[x, y, z]| format!("{x},{y},{z}"));
        let all =
            [("align", self.align.clone()), ("turn", self.turn.map(|degrees| degrees.to_string())), ("offset", offset)];
        all.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }

    pub(super) fn is_aligned(&self) -> bool {
        self.align.is_some()
    }
}

pub(in crate::cli) fn is_in_a_project() -> bool {
    Path::new(FILE_NAME).is_file()
}

fn read_text(path: &Path) -> Result<String> {
    let text = inputs::read(path, LARGEST_TEXT).and_then(|bytes| Ok(decode_text(&bytes)?));
    text.map_err(|failure| failure.within(path.display()))
}

impl ProjectFile {
    pub(super) fn read() -> Result<Self> {
        if !is_in_a_project() {
            return Err(Failure::invalid(format!(
                "this folder has no {FILE_NAME}: make one with `purlin init FILE...`"
            )));
        }
        let file: Self = toml::from_str(&read_text(FILE_NAME.as_ref())?).map_err(|error| {
            let lines = Vec::from_iter(error.to_string().lines().next().map(str::to_owned));
            Failure::invalid(format!("{}: {}", lines.concat(), error.message())).within(FILE_NAME)
        })?;
        file.check().map_err(|failure| failure.within(FILE_NAME))?;
        Ok(file)
    }

    fn check(&self) -> Result<()> {
        check_name_of("project", &self.name)?;
        inputs::check_names_differ(&self.models)?;
        let names = self.model_names();
        if names.is_empty() {
            return Err(Failure::invalid("`models` lists no file"));
        }
        match self.placing.keys().find(|name| !names.contains(name)) {
            Some(name) => {
                Err(Failure::invalid(format!("the placing of {name:?} fits none of the models {}", names.join(", "))))
            }
            None => Ok(()),
        }
    }

    pub(super) fn model_names(&self) -> Vec<String> {
        self.models.iter().map(|path| name_of(path)).collect()
    }

    /// With the texts of its matrix, its IDS files and its shapes.
    pub(super) fn settings(&self) -> Result<Project> {
        Ok(Project {
            name: self.name.clone(),
            models: self.model_names(),
            between: self.between,
            only: self.only.clone(),
            skip: self.skip.clone(),
            set: self.set.clone(),
            matrix: self.matrix.as_deref().map(read_text).transpose()?,
            ids: self.ids.iter().map(|path| read_text(path)).collect::<Result<_>>()?,
            ids_names: self.ids.iter().map(|path| path.display().to_string()).collect(),
            shapes: self.shapes.iter().map(|path| read_text(path)).collect::<Result<_>>()?,
            shapes_names: self.shapes.iter().map(|path| path.display().to_string()).collect(),
        })
    }

    /// With a comment on each setting, and an example of each that is not set.
    pub(super) fn to_text(&self) -> Result<String> {
        let values = toml::Table::try_from(self).map_err(Failure::invalid)?;
        let models: String =
            values["models"].as_array().into_iter().flatten().map(|path| format!("  {path},\n")).collect();
        let mut text = format!(
            "# `purlin check` makes this project's next run. Its history is in purlin-data, which needs a backup.\n\
             name = {}\n\n\
             # Each file is the model that its stem names. Save a new delivery over it.\n\
             models = [\n{models}]\n",
            values["name"]
        );
        for (key, meaning, example) in OPTIONAL {
            let is_set = |value: &&toml::Value| !["false", "[]", "{}"].contains(&value.to_string().as_str());
            text += &match values.get(key).filter(is_set) {
                Some(value) => format!("\n# {meaning}\n{key} = {value}\n"),
                None => format!("\n# {meaning}\n# {key} = {example}\n"),
            };
        }
        Ok(text)
    }
}

const OPTIONAL: [(&str, &str, &str); 8] = [
    ("between", "Keep only the findings that span two models.", "true"),
    ("only", "The only checks to run; `purlin check --list` names them.", r#"["clash", "duplicate"]"#),
    ("skip", "Checks or exceptions to leave out.", r#"["clash/void"]"#),
    ("set", "Parameters of the checks.", "{ margin = 0.3 }"),
    ("matrix", "What is tested against what; `purlin check --show matrix` prints the default.", r#""matrix.toml""#),
    ("ids", "Information requirements, which are checked too.", r#"["requirements.ids"]"#),
    ("shapes", "SHACL shapes, which are checked too.", r#"["shapes.ttl"]"#),
    (
        "placing",
        "Where a model goes: aligned to another, turned in degrees, moved in metres.",
        "{ heating = { turn = 90, offset = [12.5, -3, 0] } }",
    ),
];
