//! A loaded file: instances whose values all fit the schema.

mod image;
mod naming;
mod value;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use purlin_ontology::{Entity, Schema};
use serde::{Deserialize, Serialize};

use self::naming::GlobalIds;
pub use self::naming::Naming;
pub use self::value::{Items, Typed, Value};
use crate::Warning;
use crate::arena::{Arena, Record, StepLayout};

/// What a file says of its own making: STEP's `FILE_DESCRIPTION` and `FILE_NAME`. What it leaves out is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Header {
    pub description: Vec<String>,
    pub name: String,
    pub time_stamp: String,
    pub authors: Vec<String>,
    pub organizations: Vec<String>,
    /// The library that wrote the file, mostly with its version.
    pub preprocessor: String,
    /// The program that the model was made in, mostly with its version.
    pub originating_system: String,
    pub authorization: String,
}

impl Header {
    /// The model view definitions in a description such as `ViewDefinition [CoordinationView, QuantityTakeOffAddOnView]`.
    pub fn view_definitions(&self) -> Vec<&str> {
        let lists = self.description.iter().filter_map(|line| {
            let start = line.to_ascii_lowercase().find("viewdefinition")?;
            line[start..].split(['[', ']']).nth(1)
        });
        lists.flat_map(|list| list.split(',')).map(str::trim).filter(|view| !view.is_empty()).collect()
    }
}

/// An attribute whose value the file has, and the model lacks in part or whole. Both are indexes.
#[derive(Clone, Copy)]
pub(crate) struct Loss {
    pub(crate) record: u32,
    pub(crate) attribute: u32,
}

/// An IFC model. Every reference in it leads to an instance.
pub struct Model {
    schema: &'static Schema,
    header: Header,
    /// Sorted by id.
    records: Vec<Record>,
    pub(crate) arena: Arena,
    /// `None` for ifcXML.
    pub(crate) layout: Option<StepLayout>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) losses: Vec<Loss>,
    pub(crate) global_ids: OnceLock<GlobalIds>,
    /// The indexes of the instances of each entity, without those of its subtypes.
    by_entity: OnceLock<Vec<Vec<u32>>>,
}

impl Model {
    pub(crate) fn new(
        schema: &'static Schema,
        header: Header,
        records: Vec<Record>,
        arena: Arena,
        layout: Option<StepLayout>,
    ) -> Self {
        Self {
            schema,
            header,
            records,
            arena,
            layout,
            warnings: Vec::new(),
            losses: Vec::new(),
            global_ids: OnceLock::new(),
            by_entity: OnceLock::new(),
        }
    }

    pub fn schema(&self) -> &'static Schema {
        self.schema
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The number of instances.
    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Each attribute of which something was left out as faulty, with its instance. The warnings list only the first.
    pub fn losses(&self) -> impl Iterator<Item = (Instance<'_>, &'static str)> {
        self.losses.iter().filter_map(|loss| {
            let instance = self.instance_at(loss.record as usize);
            Some((instance, instance.entity().attributes().get(loss.attribute as usize)?.name))
        })
    }

    /// Every instance, in the order of the ids.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = Instance<'_>> + Clone {
        (0..self.len()).map(|index| self.instance_at(index))
    }

    /// Those of the entities that `is_wanted` takes, in the order of the ids. It does not look at the others.
    pub fn instances_where<F: FnMut(&Entity) -> bool>(
        &self,
        mut is_wanted: F,
    ) -> impl Iterator<Item = Instance<'_>> + use<'_, F> {
        let by_entity = self.by_entity.get_or_init(|| {
            let mut lists = vec![Vec::new(); self.schema.entities().len()];
            self.records.iter().zip(0..).for_each(|(record, index)| lists[record.entity.index()].push(index));
            lists
        });
        let wanted =
            self.schema.entities().iter().zip(by_entity).filter(|(entity, list)| !list.is_empty() && is_wanted(entity));
        let mut indexes: Vec<u32> = wanted.flat_map(|(_, list)| list).copied().collect();
        // This sort merges the runs that it finds.
        indexes.sort();
        indexes.into_iter().map(|index| self.instance_at(index as usize))
    }

    pub fn instance(&self, step_id: u64) -> Option<Instance<'_>> {
        self.records.binary_search_by_key(&step_id, |record| record.id).ok().map(|index| self.instance_at(index))
    }

    pub(crate) fn instance_at(&self, index: usize) -> Instance<'_> {
        Instance { model: self, index }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} model of {} instances", self.schema, self.len())
    }
}

#[derive(Clone, Copy)]
pub struct Instance<'m> {
    model: &'m Model,
    index: usize,
}

impl<'m> Instance<'m> {
    pub(crate) fn record(self) -> &'m Record {
        &self.model.records[self.index]
    }

    /// The STEP id.
    pub fn id(self) -> u64 {
        self.record().id
    }

    /// Its index in [`Model::instances`], for tables with a row to an instance.
    pub fn index(self) -> usize {
        self.index
    }

    pub fn entity(self) -> &'static Entity {
        &self.model.schema[self.record().entity]
    }

    pub fn schema(self) -> &'static Schema {
        self.model.schema
    }

    /// A warning about this instance, with its line in the file.
    pub fn warning(self, message: String) -> Warning {
        Warning { message, line: Some(self.record().line.into()), instance: Some(self.id()) }
    }

    /// One value for each of the entity's attributes, in their order.
    pub fn values(self) -> Items<'m> {
        Items::new(self.model, self.record().values)
    }

    /// The value of the attribute of that name; `Null` if the entity has no such attribute.
    pub fn get(self, attribute: &str) -> Value<'m> {
        self.entity().position(attribute).and_then(|position| self.values().nth(position)).unwrap_or(Value::Null)
    }
}

impl PartialEq for Instance<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && std::ptr::eq(self.model, other.model)
    }
}

impl Eq for Instance<'_> {}

impl Hash for Instance<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.id())
    }
}
