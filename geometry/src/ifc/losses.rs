//! Which shapes rest on a value that the loader had to leave out. A polyline without one of its points would otherwise
//! pass for whole.

use purlin_loaders::{Instance, Model, Value};
use purlin_semantics::attributes::{each_reference, is_any_of};
use rustc_hash::FxHashMap;

const GEOMETRIC: [&str; 8] = [
    "IfcRepresentationItem",
    "IfcRepresentation",
    "IfcRepresentationMap",
    "IfcProfileDef",
    "IfcObjectPlacement",
    "IfcVirtualGridIntersection",
    "IfcGridAxis",
    "IfcProductRepresentation",
];

/// A shape is the same without these.
const IDLE: [&str; 14] = [
    "Name",
    "Description",
    "ContextOfItems",
    "ProfileType",
    "ProfileName",
    "Label",
    "Styles",
    "Normals",
    "Closed",
    "SelfIntersect",
    "Transition",
    "TagList",
    "AxisTag",
    "RepresentationType",
];

#[derive(Clone, Copy)]
pub(super) struct Loss<'m> {
    pub(super) instance: Instance<'m>,
    pub(super) attribute: &'static str,
}

/// One loss for each instance that has one, or that leads to one.
pub(super) struct Losses<'m>(FxHashMap<Instance<'m>, Loss<'m>>);

impl<'m> Losses<'m> {
    pub(super) fn of(model: &'m Model) -> Self {
        let mut losses = FxHashMap::default();
        if model.losses().next().is_none() {
            return Self(losses);
        }
        let is_geometric = is_any_of(model, &GEOMETRIC);
        for (instance, attribute) in
            model.losses().filter(|&(instance, attribute)| !is_normal_index(instance, attribute))
        {
            if (is_geometric(instance) && !IDLE.contains(&attribute))
                || ["ObjectPlacement", "Representation"].contains(&attribute)
            {
                losses.entry(instance).or_insert(Loss { instance, attribute });
            }
        }
        // A product's representations are not all its Body, so a loss stops short of the list of them.
        let is_list = is_any_of(model, &["IfcProductRepresentation"]);
        let mut users = FxHashMap::<Instance<'m>, Vec<Instance<'m>>>::default();
        for user in model.instances().take_while(|_| !losses.is_empty()).filter(|&it| is_geometric(it) && !is_list(it))
        {
            user.values()
                .for_each(|value| each_reference(value, &mut |used| users.entry(used).or_default().push(user)));
        }
        let mut pending: Vec<Loss<'m>> = losses.values().copied().collect();
        pending.sort_by_key(|loss| loss.instance.id());
        let mut pending: Vec<_> = pending.into_iter().map(|loss| (loss.instance, loss)).collect();
        while let Some((used, loss)) = pending.pop() {
            for user in users.remove(&used).unwrap_or_default() {
                losses.entry(user).or_insert(loss);
                pending.push((user, loss));
            }
        }
        Self(losses)
    }

    pub(super) fn under(&self, instance: Instance<'m>) -> Option<Loss<'m>> {
        self.0.get(&instance).copied()
    }
}

/// The first edition of IFC4 had the indexes of the normals where the later ones have those of the points.
fn is_normal_index(instance: Instance<'_>, attribute: &str) -> bool {
    attribute == "PnIndex" && instance.schema().name() == "IFC4" && !matches!(instance.get("Normals"), Value::Null)
}
