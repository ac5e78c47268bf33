//! What a topic's header says of the models, by which a viewer finds the ones that it has open.

use super::topic::ModelFile;
use super::xml::unless_blank;
use crate::dates::normalised;
use crate::findings::{Finding, Models};
use std::collections::{BTreeMap, BTreeSet};

/// By the model's name.
pub(super) type ModelFiles<'m> = BTreeMap<&'m str, ModelFile>;

/// The models must be open.
pub(super) fn model_files(models: &Models) -> ModelFiles<'_> {
    let mut files = ModelFiles::new();
    for model in &models.0 {
        let [name, date] = model.checked.model.file_name_and_date().unwrap_or_default();
        let file = ModelFile {
            name: unless_blank(name).or_else(|| Some(format!("{}.ifc", model.name()))),
            date: normalised(date),
            project: model.instances("Project").into_iter().find_map(|project| project.global_id),
            ..ModelFile::default()
        };
        files.insert(model.name(), file);
    }
    files
}

/// Those of the models that the findings are about.
pub(super) fn files_of(findings: &[&Finding], files: &ModelFiles<'_>) -> Vec<ModelFile> {
    let subjects = findings.iter().flat_map(|finding| finding.subjects());
    let names: BTreeSet<_> = subjects.filter_map(|subject| subject.model.as_deref()).collect();
    names.into_iter().filter_map(|name| files.get(name).cloned()).collect()
}
