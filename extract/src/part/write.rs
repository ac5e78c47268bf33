//! A part as a STEP file.

use std::io::{self, Write};

use purlin_loaders::{Field, Instance, StepWriter, Value};

use super::Part;
use super::placements::Anchored;
use super::rules::Role;

impl<'m> Part<'m> {
    /// Instances keep their ids. The axes of a changed placement get ids that the model does not use.
    pub fn write_step(&self, out: impl Write) -> io::Result<()> {
        let mut writer = StepWriter::new(self.model, out)?;
        let mut last_id = self.model.instances().last().map_or(0, Instance::id);
        for instance in self.model.instances().filter(|&instance| self.has(instance)) {
            let roles = &self.rules[instance.entity().id().index()].roles;
            if !roles.is_empty() {
                writer.record(instance.id(), instance.entity(), &self.trimmed(instance, roles))?;
            } else if let Some(anchored) = self.anchored.get(&instance.index()) {
                self.write_placement(instance, anchored, &mut last_id, &mut writer)?;
            } else {
                writer.instance(instance)?;
            }
        }
        writer.finish()
    }

    fn trimmed(&self, link: Instance<'m>, roles: &[Role]) -> Vec<Field<'m>> {
        let is_there = |value: &Value<'_>| !matches!(value, Value::Instance(target) if !self.has(*target));
        let gained = self.refiled.get(&link.index()).into_iter().flatten().map(|&element| Value::Instance(element));
        let field = |(value, role): (Value<'m>, &Role)| match value {
            value if *role == Role::Brings => Field::Value(value),
            Value::Aggregate(items) => Field::Aggregate(items.filter(is_there).chain(gained.clone()).collect()),
            value => Field::Value(if is_there(&value) { value } else { Value::Null }),
        };
        link.values().zip(roles).map(field).collect()
    }

    fn write_placement(
        &self,
        placement: Instance<'_>,
        &Anchored { anchor, frame }: &Anchored<'_>,
        last_id: &mut u64,
        writer: &mut StepWriter<impl Write>,
    ) -> io::Result<()> {
        let mut add = |class: &str, fields: &[Field<'_>]| {
            let entity = self.model.schema().entity(class).ok_or_else(|| io::Error::other(format!("no {class}")))?;
            *last_id = self.free_id_after(*last_id);
            writer.record(*last_id, entity, fields).map(|()| Field::Reference(*last_id))
        };
        // Adding zero turns -0 into 0.
        let numbers = |vector: [f64; 3]| [Field::Aggregate(vector.map(|c| Value::Real(c + 0.0)).into())];
        let axes = [
            add("IfcCartesianPoint", &numbers(frame.origin))?,
            add("IfcDirection", &numbers(frame.z))?,
            add("IfcDirection", &numbers(frame.x))?,
        ];
        let fields = [Field::Value(anchor.map_or(Value::Null, Value::Instance)), add("IfcAxis2Placement3D", &axes)?];
        writer.record(placement.id(), placement.entity(), &fields)
    }

    /// Goes on from 1 after the greatest id that there can be.
    fn free_id_after(&self, mut id: u64) -> u64 {
        loop {
            id = id.checked_add(1).unwrap_or(1);
            if self.model.instance(id).is_none() {
                return id;
            }
        }
    }
}
