//! Which unit a number is in, and its value in SI units.
//!
//! A number is in the unit that its property names. Else it is in the unit for its kind of measure that its owner's
//! library or project assigns ([`scopes`]). [`conversion`] says what that unit is worth.
//! The rules of `rules/profiles/simplebim-psets/` do the same for the graphs.

mod conversion;
mod scopes;
mod symbols;

use purlin_loaders::{Instance, Warning};
use purlin_ontology::{Definition, NamedType, Schema, Type};

pub(crate) use self::conversion::Conversion;
pub(crate) use self::scopes::Scopes;
use crate::Semantics;
use crate::attributes::{as_number, instances_of, reference, references, text};
use crate::properties::{Property, PropertyValue};

const LENGTH: &str = "LENGTHUNIT";
const PLANE_ANGLE: &str = "PLANEANGLEUNIT";

/// What the numbers of a shape are worth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    /// Metres in the unit of length.
    pub metres: f64,
    /// Radians in the unit of angle.
    pub radians: f64,
}

impl<'m> Semantics<'m> {
    /// The value in SI units, with masses in kilograms and temperatures in kelvins. `None` unless it is a number whose
    /// unit is known.
    pub fn si_value(&self, property: &Property<'m>, value: &PropertyValue<'m>) -> Option<f64> {
        let number = as_number(&value.value)?;
        let assigned = || self.scopes().unit(Some(property.owner), &unit_type(self.model.schema(), value.data_type?)?);
        Some(Conversion::of(value.own_unit.or_else(assigned)?)?.to_si(number))
    }

    /// The same for a number of that type in an attribute of `owner`, or of what `owner` has. A quantity may name a
    /// unit of its own, and a map conversion has its map's.
    pub fn si_number(&self, owner: Instance<'m>, data_type: &NamedType, number: f64) -> Option<f64> {
        let unit_type = unit_type(self.model.schema(), data_type)?;
        let own = reference(owner, "Unit").or_else(|| map_unit(owner));
        let own = own.filter(|&unit| text(unit, "UnitType") == Some(&unit_type));
        let unit = own.or_else(|| self.scopes().unit(Some(owner), &unit_type))?;
        Some(Conversion::of(unit)?.to_si(number))
    }

    /// What the unit of a number of that type is called, such as `mm`. `own` is the unit that its property names.
    pub fn unit_symbol(&self, owner: Instance<'m>, own: Option<Instance<'m>>, data_type: &NamedType) -> Option<String> {
        symbols::of(own.or_else(|| self.scopes().unit(Some(owner), &unit_type(self.model.schema(), data_type)?))?)
    }

    /// The same for its value in SI units.
    pub fn si_symbol(&self, data_type: &NamedType) -> Option<&'static str> {
        Some(symbols::in_si(&unit_type(self.model.schema(), data_type)?))
    }

    /// Each of the property's values that [`si_value`](Self::si_value) can convert.
    pub fn si_values(&self, property: &Property<'m>) -> Vec<f64> {
        property.values().iter().filter_map(|value| self.si_value(property, value)).collect()
    }

    /// The scale of a product's shape or, with `None`, that of the model's project. Metres and radians stand in for
    /// units that are not assigned. The error is the unit of length, if it is no positive number of metres.
    pub fn scale(&self, product: Option<Instance<'m>>) -> Result<Scale, Instance<'m>> {
        let metres = match self.scopes().unit(product, LENGTH) {
            Some(unit) => Conversion::positive_factor(unit).ok_or(unit)?,
            None => 1.0,
        };
        let radians = self.scopes().unit(product, PLANE_ANGLE).and_then(Conversion::positive_factor);
        Ok(Scale { metres, radians: radians.unwrap_or(1.0) })
    }

    /// Where the model contradicts itself about its units, and which reading is taken.
    pub fn unit_warnings(&self) -> Vec<Warning> {
        const MOST: usize = 10;
        let assigned = instances_of(self.model, "IfcUnitAssignment").flat_map(|assignment| {
            let used = scopes::by_unit_type(assignment);
            references(assignment, "Units").into_iter().filter_map(move |unit| {
                let unit_type = text(unit, "UnitType")?;
                contradiction(unit, *used.get(unit_type)?, unit_type).map(|message| unit.warning(message))
            })
        });
        assigned.take(MOST).collect()
    }

    fn scopes(&self) -> &Scopes<'m> {
        self.unit_scopes.get_or_init(|| Scopes::of(self))
    }
}

/// The unit of a coordinate operation's lengths, if its map names one.
pub(crate) fn map_unit(operation: Instance<'_>) -> Option<Instance<'_>> {
    reference(reference(operation, "TargetCRS")?, "MapUnit")
}

fn contradiction(unit: Instance<'_>, used: Instance<'_>, unit_type: &str) -> Option<String> {
    if unit != used {
        // No measure is in the project's USERDEFINED unit, of which there may be many.
        let differs = unit_type != "USERDEFINED" && Conversion::of(unit) != Conversion::of(used);
        return differs.then(|| format!("the {unit_type} is declared twice; #{} is used, and this is not", used.id()));
    }
    let metres = conversion::overruling_length(unit)?;
    Some(format!("the unit's conversion factor does not fit its name; it is read by its name, as {metres} m"))
}

/// `LENGTHUNIT` for `IfcLengthMeasure`, and for the types that are defined by that one.
fn unit_type(schema: &Schema, data_type: &NamedType) -> Option<String> {
    if let Definition::Defined(Type::Named(definition)) = data_type.definition {
        return unit_type(schema, &schema[definition]);
    }
    Some(match data_type.name.strip_prefix("Ifc")?.strip_suffix("Measure")? {
        "SectionalAreaIntegral" => "SECTIONAREAINTEGRALUNIT".to_owned(),
        "ThermalConductivity" => "THERMALCONDUCTANCEUNIT".to_owned(),
        measure => format!("{}UNIT", measure.to_ascii_uppercase()),
    })
}
