//! A project's settings. A data folder keeps these, so only add optional fields.

use crate::checks::{Choices, MOST_IDS_FILES, Rules, read_ids};
use crate::failure::{Failure, Result};
use crate::lazy::lock;
use crate::record::check_name_of;
use crate::records::{
    ATTACHMENT, PROJECT, PROJECT_DECISION, RUN, TOPIC, from_json, read_under, removing, to_json, writing,
};
use crate::{Preconditions, Service, entity_tag};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::collections::HashSet;

/// Models, and the rules by which they are checked together.
#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub struct Project {
    /// That in the address counts.
    pub name: String,
    pub models: Vec<String>,
    /// Keep only the findings that span two models.
    pub between: bool,
    /// The only checks to run.
    pub only: Vec<String>,
    /// Checks, or exceptions such as `clash/void`, to leave out.
    pub skip: Vec<String>,
    /// Parameters, by `NAME` or `CHECK.NAME`.
    pub set: Map<String, Value>,
    /// The text of a matrix.
    pub matrix: Option<String>,
    /// The texts of IDS files, which are checked beside the checks.
    pub ids: Vec<String>,
    /// What reports call those files.
    pub ids_names: Vec<String>,
    /// The texts of SHACL shapes, which are checked beside the checks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shapes: Vec<String>,
    /// What reports call those. An extension tells the format, which is otherwise Turtle.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shapes_names: Vec<String>,
}

impl Project {
    pub fn entity_tag(&self) -> Result<String> {
        Ok(entity_tag(to_json(self)?.as_bytes()))
    }

    fn choices(&self) -> Result<Choices> {
        if self.ids.len() > MOST_IDS_FILES {
            return Err(Failure::invalid(format!("a project has at most {MOST_IDS_FILES} IDS files")));
        }
        let mut requirements = Vec::new();
        for (index, text) in self.ids.iter().enumerate() {
            let name = self.ids_names.get(index).cloned().unwrap_or_else(|| format!("IDS {}", index + 1));
            requirements.push(read_ids(text.as_bytes(), &name).map_err(|failure| failure.within(&name))?);
        }
        let mut shapes = Vec::new();
        for (index, text) in self.shapes.iter().enumerate() {
            let name = self.shapes_names.get(index).cloned().unwrap_or_else(|| format!("shapes {}", index + 1));
            shapes.push((name, text.clone().into_bytes()));
        }
        let mut parameters = Vec::new();
        for (name, value) in &self.set {
            // TOML reads `clash.depth = 0.02` as a table.
            match value.as_object() {
                Some(of_check) => {
                    parameters.extend(of_check.iter().map(|(own, value)| assignment(&format!("{name}.{own}"), value)))
                }
                None => parameters.push(assignment(name, value)),
            }
        }
        Ok(Choices {
            only: self.only.clone(),
            skip: self.skip.clone(),
            parameters,
            matrix: self.matrix.clone(),
            requirements,
            shapes,
            keeps_checks_beside_ids: true,
            is_between: self.between,
        })
    }
}

fn assignment(name: &str, value: &Value) -> String {
    match value {
        Value::String(text) => format!("{name}={text}"),
        _ => format!("{name}={value}"),
    }
}

impl Service {
    pub fn projects(&self) -> Result<Vec<Project>> {
        Ok(read_under(self.catalogue()?, PROJECT, "")?.into_iter().map(|(_, project)| project).collect())
    }

    pub fn project(&self, name: &str) -> Result<Project> {
        self.project_if_any(name)?
            .ok_or_else(|| Failure::not_found(format!("there is no project {name:?}: GET /projects lists them")))
    }

    pub(super) fn project_if_any(&self, name: &str) -> Result<Option<Project>> {
        self.catalogue()?.record(PROJECT, name)?.as_deref().map(from_json).transpose()
    }

    pub(super) fn has_projects(&self) -> Result<bool> {
        Ok(self.catalogue()?.has_records(PROJECT)?)
    }

    pub fn rules_of(&self, project: &Project) -> Result<Rules> {
        self.rules(project.choices()?)
    }

    pub(crate) fn is_in_a_project(&self, model: &str) -> Result<bool> {
        Ok(self.projects()?.iter().any(|project| project.models.iter().any(|name| name == model)))
    }

    /// Gives whether it replaced the settings of one that was there. Its runs, decisions and topics stay.
    pub fn set_project(&self, project: &Project, only_if: &Preconditions) -> Result<bool> {
        check_name_of("project", &project.name)?;
        if project.models.is_empty() {
            return Err(Failure::invalid("a project needs `models`, a list of models' names"));
        }
        self.rules_of(project)?;
        let _changing = lock(&self.changing);
        let mut seen = HashSet::new();
        for name in &project.models {
            self.state().model(name).map_err(Failure::invalid)?;
            if !seen.insert(name) {
                return Err(Failure::invalid(format!("the model {name:?} is listed twice")));
            }
        }
        let old = self.project_if_any(&project.name)?;
        only_if.check(|| old.as_ref().map(Project::entity_tag).transpose())?;
        self.catalogue()?.apply(&[writing(PROJECT, project.name.clone(), project)?])?;
        Ok(old.is_some())
    }

    /// With its runs, decisions and topics. Its models stay.
    pub fn remove_project(&self, name: &str, only_if: &Preconditions) -> Result<()> {
        let catalogue = self.catalogue()?;
        let changing = lock(&self.changing);
        let project = self.project(name)?;
        only_if.check(|| project.entity_tag().map(Some))?;
        let prefix = format!("{name}/");
        let files = super::files_of_projects(catalogue, &prefix)?;
        let mut changes = vec![removing(PROJECT, name.to_owned())];
        for kind in [RUN, PROJECT_DECISION, TOPIC, ATTACHMENT] {
            changes.extend(catalogue.records_under(kind, &prefix)?.into_iter().map(|(name, _)| removing(kind, name)));
        }
        catalogue.apply(&changes)?;
        drop(changing);
        self.delete_files(&files);
        self.drop_unneeded_revisions();
        Ok(())
    }
}
