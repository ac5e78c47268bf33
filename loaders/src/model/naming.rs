//! The last segment of an instance's IRI.

use std::collections::hash_map::{Entry, HashMap};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::error::excerpt;
use crate::warning::{Fault, Report};
use crate::{Instance, Model, Value, Warning};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Naming {
    /// `IfcWall_123`.
    #[default]
    StepId,
    /// The GlobalId alone, which survives a change of class. An instance without a usable one is named by its id.
    GlobalId,
}

/// The instances whose GlobalId cannot name them, by index.
pub(crate) struct GlobalIds {
    unusable: FxHashSet<usize>,
    pub(crate) warnings: Vec<Warning>,
}

impl GlobalIds {
    fn new(model: &Model) -> Self {
        let mut owners = HashMap::new();
        let mut unusable = FxHashSet::default();
        let mut report = Report::default();
        for (instance, global_id) in model.instances().filter_map(|instance| Some((instance, global_id(instance)?))) {
            let fault = match owners.entry(global_id) {
                _ if !is_well_formed(global_id) => "is malformed".to_owned(),
                Entry::Occupied(owner) => format!("also belongs to #{}", owner.get()),
                Entry::Vacant(unowned) => {
                    unowned.insert(instance.id());
                    continue;
                }
            };
            unusable.insert(instance.index());
            report.add(Fault::GlobalId, instance.entity().name(), instance.record().position(), || {
                format!("the GlobalId '{}' {fault}; this is named {}", excerpt(global_id), step_name(instance))
            });
        }
        Self { unusable, warnings: report.into_warnings() }
    }
}

fn global_id(instance: Instance<'_>) -> Option<&str> {
    instance.entity().attributes().first().filter(|first| first.name == "GlobalId")?;
    match instance.values().next()? {
        Value::Text(text) => Some(text),
        _ => None,
    }
}

/// A GlobalId should begin with 0 to 3. One that does not is still used, unless it could be a `Class_123`.
fn is_well_formed(global_id: &str) -> bool {
    let ends_in_number = global_id.rsplit_once('_').is_some_and(|(_, last)| last.parse::<u64>().is_ok());
    global_id.len() == 22
        && global_id.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$'))
        && (global_id.starts_with(|c: char| c.is_ascii_digit()) || !ends_in_number)
}

fn step_name(instance: Instance<'_>) -> String {
    format!("{}_{}", instance.entity().name(), instance.id())
}

impl Model {
    /// What follows `{model IRI}/` in the IRI of the instance with that id.
    pub fn local_name(&self, step_id: u64, naming: Naming) -> Option<String> {
        let instance = self.instance(step_id)?;
        Some(self.global_name(instance, naming).map_or_else(|| step_name(instance), str::to_owned))
    }

    pub(crate) fn global_name<'m>(&'m self, instance: Instance<'m>, naming: Naming) -> Option<&'m str> {
        match naming {
            Naming::StepId => None,
            Naming::GlobalId => global_id(instance).filter(|_| !self.global_ids().unusable.contains(&instance.index())),
        }
    }

    pub(crate) fn global_ids(&self) -> &GlobalIds {
        self.global_ids.get_or_init(|| GlobalIds::new(self))
    }
}
