//! An occurrence's type, and the predefined type that it has by itself or from there.

use purlin_loaders::Instance;
use purlin_ontology::{Entity, Schema};

use crate::Semantics;
use crate::attributes::text;
use crate::links::Links;

const USER_DEFINED: &str = "USERDEFINED";
const NOT_DEFINED: &str = "NOTDEFINED";

/// IFC2X3 calls it the shape type of roofs, ramps and stairs.
const ITEM_ATTRIBUTES: [&str; 2] = ["PredefinedType", "ShapeType"];
/// Where an occurrence, and each kind of type, says what `USERDEFINED` stands for.
const WORD_ATTRIBUTES: [&str; 4] = ["ObjectType", "ElementType", "ProcessType", "ResourceType"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PredefinedType<'m> {
    /// An item of the class's enumeration, such as `SHEAR`.
    pub item: &'m str,
    /// The word that the item `USERDEFINED` stands for.
    pub user_defined: Option<&'m str>,
}

impl<'m> PredefinedType<'m> {
    pub fn name(self) -> &'m str {
        self.user_defined.unwrap_or(self.item)
    }

    fn stated_by(object: Instance<'m>) -> Option<Self> {
        let item = ITEM_ATTRIBUTES.iter().find_map(|attribute| text(object, attribute))?;
        let word = WORD_ATTRIBUTES.iter().find_map(|attribute| text(object, attribute));
        Some(Self { item, user_defined: word.filter(|word| item == USER_DEFINED && !word.is_empty()) })
    }
}

impl<'m> Semantics<'m> {
    /// IFC allows an occurrence one type. One that is given several inherits from them all.
    pub fn types(&self, occurrence: Instance<'m>) -> &[Instance<'m>] {
        let links = || Links::of(self.model, "IfcRelDefinesByType", "RelatedObjects", "RelatingType");
        self.types.get_or_init(links).from(occurrence)
    }

    /// What later schemas call an occurrence of IFC2X3 whose type says more than its class: see [`later_class`].
    pub fn later_class(&self, occurrence: Instance<'m>) -> Option<&'static str> {
        let mut told = self.types(occurrence).iter().filter_map(|it| later_class(it.schema(), it.entity()));
        told.find(|&(class, _)| class == occurrence.entity().name()).map(|(_, later)| later)
    }

    /// The object's own, unless that is missing or `NOTDEFINED`, or is `USERDEFINED` with the word left to the type.
    pub fn predefined_type(&self, object: Instance<'m>) -> Option<PredefinedType<'m>> {
        let own = PredefinedType::stated_by(object);
        let Some(of_type) = self.types(object).iter().find_map(|&type_object| PredefinedType::stated_by(type_object))
        else {
            return own;
        };
        match own {
            None | Some(PredefinedType { item: NOT_DEFINED, .. }) => Some(of_type),
            Some(PredefinedType { item: USER_DEFINED, user_defined: None }) if of_type.item == USER_DEFINED => {
                Some(of_type)
            }
            own => own,
        }
    }

    /// The same by the rule of IDS, which asks the type first.
    pub fn predefined_type_by_type_first(&self, object: Instance<'m>) -> Option<PredefinedType<'m>> {
        let of_type = self.types(object).iter().find_map(|&type_object| PredefinedType::stated_by(type_object));
        let says_something = |it: &PredefinedType<'_>| ![NOT_DEFINED, USER_DEFINED].contains(&it.name());
        of_type.filter(says_something).or_else(|| self.predefined_type(object))
    }
}

/// IFC2X3 has no `IfcAirTerminal`, but an `IfcFlowTerminal` with an `IfcAirTerminalType`. Of such a type,
/// this gives the class of its occurrences, and the class that they count as.
pub fn later_class(schema: &Schema, type_entity: &Entity) -> Option<(&'static str, &'static str)> {
    let name = type_entity.name().strip_suffix("Type").filter(|_| schema.name() == "IFC2X3")?;
    if schema.entity(name).is_some() {
        return None;
    }
    let parent = schema[type_entity.supertype()?].name().strip_suffix("Type")?;
    Some((if name == "IfcVibrationIsolator" { "IfcEquipmentElement" } else { parent }, name))
}
