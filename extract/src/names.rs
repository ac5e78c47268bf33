//! From the last segment of an IRI back to its instance.

use std::collections::HashMap;

use purlin_loaders::{Instance, Model, Naming};
use purlin_semantics::attributes::instances_of;

pub struct LocalNames<'m> {
    model: &'m Model,
    by_global_id: HashMap<String, Instance<'m>>,
}

impl<'m> LocalNames<'m> {
    pub fn new(model: &'m Model, naming: Naming) -> Self {
        let named = |instance: Instance<'m>| Some((model.local_name(instance.id(), naming)?, instance));
        let by_global_id = match naming {
            Naming::StepId => HashMap::new(),
            Naming::GlobalId => instances_of(model, "IfcRoot").filter_map(named).collect(),
        };
        Self { model, by_global_id }
    }

    pub fn instance(&self, name: &str) -> Option<Instance<'m>> {
        self.by_global_id.get(name).copied().or_else(|| {
            // The nodes of values and lists are numbered too, so the class must fit.
            let (class, id) = name.rsplit_once('_')?;
            self.model.instance(id.parse().ok()?).filter(|instance| instance.entity().name() == class)
        })
    }
}
