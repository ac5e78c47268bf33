//! Edits to a model's file, by an update, a table or its measured quantities, and the tables for that.

mod statements;
mod tables;

pub(crate) use self::tables::objects_of;
pub use self::tables::{EditTable, TableOf, write_table};
use crate::failure::{Failure, Result};
use crate::quantities::counted;
use crate::stored_model::Source;
use crate::{Preconditions, Reading, Service, StoredModel};
use purlin_extract::{Change, Edit, EditError, Table};
use purlin_loaders::LoadOptions;
use purlin_query::{Budget, Engine};
use purlin_review::table::write_rows;
use purlin_semantics::Semantics;
use purlin_store::map_file;
use schemars::JsonSchema;
use serde::Serialize;
use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;

const SIMPLEBIM: &str = "simplebim";

pub enum EditBy<'a> {
    Update(&'a str),
    /// With the encoding of a CSV file, which is otherwise detected.
    Table(&'a [u8], Option<&'a str>),
    Quantities,
}

pub struct Edited {
    pub bytes: Vec<u8>,
    /// In the order in which they were made.
    pub changes: Vec<Change>,
}

#[derive(Serialize, JsonSchema)]
pub struct EditList<'e> {
    changes: Vec<EditedValue<'e>>,
}

#[derive(Serialize, JsonSchema)]
struct EditedValue<'e> {
    object: &'e str,
    what: &'e str,
    old: &'e Option<String>,
    new: &'e Option<String>,
}

impl From<EditError> for Failure {
    fn from(error: EditError) -> Self {
        Self::invalid(error)
    }
}

/// The model as the steps so far have left it.
struct Draft {
    model: Arc<StoredModel>,
    options: LoadOptions,
    edited: Edited,
}

impl Draft {
    fn change(
        &mut self,
        set_name: Option<&str>,
        budget: &Budget,
        gather: impl FnOnce(&mut Edit<'_, '_>) -> Result<()>,
    ) -> Result<()> {
        let parsed = budget.paused(|| self.model.parsed())?;
        let semantics = Semantics::new(&parsed);
        let mut edit = Edit::new(&semantics, set_name);
        gather(&mut edit)?;
        if edit.is_empty() {
            return Ok(());
        }
        let (file, changes) = edit.apply(&self.edited.bytes, &self.options)?;
        if file.is_rewritten {
            budget.warn("the file is not plain STEP, so it is written anew from the model, as STEP".to_owned());
            self.options.encoding = None;
        }
        let StoredModel { name, record, settings, .. } = &*self.model;
        self.model = Arc::new(StoredModel::new(name, record.clone(), Source::Parsed(Arc::new(file.model)), settings)?);
        self.edited.bytes = file.bytes;
        self.edited.changes.extend(changes);
        Ok(budget.check()?)
    }
}

impl Service {
    /// `source` is the model's file. The model itself does not change. An update's WHERE also sees the service's other models.
    /// Call this on a thread with a stack of [`purlin_query::STACK_SIZE`].
    pub fn edit(
        &self,
        model: &Arc<StoredModel>,
        source: Vec<u8>,
        by: &EditBy<'_>,
        set_name: Option<&str>,
        budget: &Budget,
    ) -> Result<Edited> {
        if set_name.is_some_and(|name| name.trim().is_empty() || name.chars().count() > 255) {
            return Err(Failure::invalid("a set's name has 1 to 255 characters"));
        }
        let edited = Edited { bytes: source, changes: Vec::new() };
        let mut draft = Draft { model: Arc::clone(model), options: model.record.load_options(), edited };
        match *by {
            EditBy::Update(text) => self.apply_update(&mut draft, text, set_name, budget)?,
            EditBy::Table(bytes, encoding) => {
                let table = Table::read(bytes, encoding).map_err(|error| Failure::from(error).within("the table"))?;
                table.warnings.iter().for_each(|warning| budget.warn(warning.clone()));
                draft.change(set_name, budget, |edit| Ok(edit.take_table(&table)?))?;
            }
            EditBy::Quantities => {
                let measured = model.measured(budget)?;
                let exact = measured.survey.iter().filter(|(_, it)| it.doubt.is_none());
                let mut kept = Vec::new();
                draft.change(set_name, budget, |edit| {
                    for (&id, it) in exact {
                        kept.extend((!edit.set_quantities(id, &it.values)?).then(|| format!("#{id}")));
                    }
                    Ok(())
                })?;
                let taken = counted("nothing is written, since a set of properties has the quantities' name,", &kept);
                taken.into_iter().for_each(|it| budget.warn(it));
                let doubts =
                    measured.survey.iter().filter_map(|(id, it)| Some(format!("#{id} {}", it.doubt.as_ref()?)));
                counted("nothing is written, since the shape is approximate,", &Vec::from_iter(doubts))
                    .into_iter()
                    .for_each(|it| budget.warn(it));
            }
        }
        if draft.edited.changes.is_empty() {
            budget.warn("nothing has changed: the file is as it was".to_owned());
        }
        Ok(draft.edited)
    }

    /// Each operation sees the model as those before it have left it.
    fn apply_update(&self, draft: &mut Draft, text: &str, set_name: Option<&str>, budget: &Budget) -> Result<()> {
        let state = self.state();
        let update = self.parse_update(&state, text)?;
        for operation in update.operations {
            let own = draft.model.with_profiles(&state.scope);
            let models = state.by_iri.iter().map(|it| Arc::clone(if it.iri() == own.iri() { &own } else { it }));
            let mut engine = Engine::new(models.collect(), SIMPLEBIM, budget).with_hints();
            if let Some(catalogue) = &self.catalogue {
                engine = engine.with_editable(catalogue.snapshot()?);
            }
            let quads = budget.run(|| engine.quads_of(operation, &update.base_iri))?;
            let model = Arc::clone(&draft.model);
            draft.change(set_name, budget, |edit| statements::gather(edit, &model, &quads))?;
        }
        Ok(())
    }

    /// Makes the file the model's next revision, with its placing, unless another has come meanwhile.
    pub fn store_edit(&self, model: &StoredModel, bytes: &[u8]) -> Result<Arc<StoredModel>> {
        let upload = self.catalogue()?.begin_upload()?;
        upload.file().write_all(bytes)?;
        let (record, is_step) = (&model.record, model.source_bytes()?.starts_with(&bytes[..bytes.len().min(4)]));
        let placing = record.placed.as_ref().map(|it| it.asked.clone()).unwrap_or_default();
        let reading = Reading {
            encoding: record.encoding.clone().filter(|_| is_step),
            strict: false,
            naming: Some(record.naming),
            placing,
        };
        let is_still_there = Preconditions { if_match: Some(model.entity_tag()), if_none_match: None };
        Ok(self.add_upload(&model.name, upload, &reading, &is_still_there, &self.begin_loading(&model.name)?)?.0)
    }
}

impl StoredModel {
    /// Those of its upload.
    pub fn source_bytes(&self) -> Result<Vec<u8>> {
        let file = self.file().ok_or_else(|| Failure::not_found("the model has no file"))?;
        Ok(map_file(&File::open(file)?)?.to_vec())
    }
}

impl Edited {
    pub fn write_changes(&self, out: &mut dyn Write) -> io::Result<()> {
        let row = |Change { object, slot, old, new }: &Change| {
            Ok::<_, io::Error>(vec![
                object.clone(),
                slot.clone(),
                old.clone().unwrap_or_default(),
                new.clone().unwrap_or_default(),
            ])
        };
        write_rows(["object", "what", "old", "new"].map(str::to_owned).into(), self.changes.iter().map(row), out)?;
        writeln!(out, "{}", self.count())
    }

    pub fn listed(&self) -> EditList<'_> {
        let changes =
            self.changes.iter().map(|Change { object, slot, old, new }| EditedValue { object, what: slot, old, new });
        EditList { changes: changes.collect() }
    }

    /// `2 changes`.
    pub fn count(&self) -> String {
        format!("{} {}", self.changes.len(), if self.changes.len() == 1 { "change" } else { "changes" })
    }
}
