//! A model for the work that reads its instances, and needs no graph.

use crate::findings::Subject;
use purlin_loaders::{Instance, Model, Naming};
use purlin_rules::checks::Resource;
use purlin_rules::class_name;
use purlin_semantics::Semantics;
use purlin_semantics::attributes::{instances_of, text};
use std::sync::Arc;

#[derive(Clone)]
pub struct ParsedModel {
    pub name: String,
    pub iri: String,
    pub naming: Naming,
    pub model: Arc<Model>,
}

impl ParsedModel {
    /// As simpleBIM has it.
    pub(crate) fn describe(&self, instance: Instance<'_>) -> Resource {
        let filled = |attribute| text(instance, attribute).filter(|text| !text.trim().is_empty()).map(str::to_owned);
        Resource {
            iri: format!("{}/{}", self.iri, self.model.local_name(instance.id(), self.naming).unwrap_or_default()),
            class: Some(class_name(instance.schema(), instance.entity()).to_owned()),
            name: filled("Name"),
            global_id: filled("GlobalId"),
        }
    }

    /// What stands for all of the model: its project.
    pub(crate) fn whole(&self, semantics: &Semantics<'_>) -> Subject {
        let resource = match instances_of(semantics.model(), "IfcProject").next() {
            Some(project) => self.describe(project),
            None => Resource { iri: self.iri.clone(), class: None, name: None, global_id: None },
        };
        Subject { resource, model: Some(self.name.clone()), storey: None }
    }

    pub(crate) fn subject<'m>(&self, instance: Instance<'m>, semantics: &Semantics<'m>) -> Subject {
        let storey = semantics.tree().storeys(instance).first().map(|&storey| self.describe(storey));
        Subject {
            resource: self.describe(instance),
            model: Some(self.name.clone()),
            storey: storey.map(|storey| storey.name.clone().unwrap_or_else(|| storey.to_string())),
        }
    }
}
