//! What one unit is worth in SI units.

use purlin_loaders::Instance;

use crate::attributes::{number, reference, references, text};

/// How many units one definition may pass through. It also ends a unit that is defined by itself.
const MOST_UNITS_VISITED: u32 = 64;

/// Each prefix with its power of ten.
#[rustfmt::skip]
const PREFIXES: [(&str, i32); 16] = [
    ("EXA", 18), ("PETA", 15), ("TERA", 12), ("GIGA", 9), ("MEGA", 6), ("KILO", 3), ("HECTO", 2), ("DECA", 1),
    ("DECI", -1), ("CENTI", -2), ("MILLI", -3), ("MICRO", -6), ("NANO", -9), ("PICO", -12), ("FEMTO", -15),
    ("ATTO", -18),
];
const ZERO_CELSIUS: f64 = 273.15;

/// The lengths whose names leave no doubt, in metres.
const NAMED_LENGTHS: [(&str, f64); 5] =
    [("INCH", 0.0254), ("FOOT", 0.3048), ("FEET", 0.3048), ("YARD", 0.9144), ("MILE", 1609.344)];
/// A factor within this share of its name's is meant as written, as a US survey foot is.
const NAMED_LENGTH_LEEWAY: f64 = 0.01;

/// A value in the unit, times `factor`, plus `offset`, is the value in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Conversion {
    factor: f64,
    offset: f64,
}

impl Conversion {
    /// `None` for a unit that has no SI value, such as a currency, and for a faulty one.
    pub(crate) fn of(unit: Instance<'_>) -> Option<Self> {
        Resolver { visits_left: MOST_UNITS_VISITED }.unit(unit)
    }

    pub(crate) fn positive_factor(unit: Instance<'_>) -> Option<f64> {
        Self::of(unit).map(|conversion| conversion.factor).filter(|factor| factor.is_normal() && *factor > 0.0)
    }

    pub(crate) fn to_si(self, value: f64) -> f64 {
        // 0.001 is not exact as a double, and 1000 is: dividing makes 700 mm 0.7 m, where multiplying would miss it.
        let divisor = self.factor.recip().round();
        self.offset + if divisor.recip() == self.factor { value / divisor } else { value * self.factor }
    }
}

/// The metres that the unit's name stands for, if its factor says something else or cannot be read.
pub(super) fn overruling_length(unit: Instance<'_>) -> Option<f64> {
    overruled(unit, Resolver { visits_left: MOST_UNITS_VISITED }.converted(unit))
}

fn overruled(unit: Instance<'_>, stated: Option<Conversion>) -> Option<f64> {
    let name = text(unit, "Name").filter(|_| text(unit, "UnitType") == Some(super::LENGTH))?;
    let &(_, metres) = NAMED_LENGTHS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim_matches('\'')))?;
    let agrees = stated.is_some_and(|stated| (stated.factor / metres - 1.0).abs() <= NAMED_LENGTH_LEEWAY);
    (!agrees).then_some(metres)
}

struct Resolver {
    visits_left: u32,
}

impl Resolver {
    fn unit(&mut self, unit: Instance<'_>) -> Option<Conversion> {
        self.visits_left = self.visits_left.checked_sub(1)?;
        match unit.entity().name() {
            "IfcSIUnit" => si_unit(unit),
            "IfcDerivedUnit" => self.derived(unit),
            _ => {
                let stated = self.converted(unit);
                overruled(unit, stated).map(|factor| Conversion { factor, offset: 0.0 }).or(stated)
            }
        }
    }

    /// A multiple of another unit. Its offset is as in IFC4X3: kelvins = (fahrenheit - offset) * multiple.
    fn converted(&mut self, unit: Instance<'_>) -> Option<Conversion> {
        let measure = reference(unit, "ConversionFactor")?;
        let other = self.unit(reference(measure, "UnitComponent")?)?;
        let factor = number(measure, "ValueComponent")? * other.factor;
        Some(Conversion { factor, offset: other.offset - number(unit, "ConversionOffset").unwrap_or(0.0) * factor })
    }

    /// A product of powers, such as cubic feet per minute. A temperature in it is a difference, and has no offset.
    fn derived(&mut self, unit: Instance<'_>) -> Option<Conversion> {
        let powers = references(unit, "Elements").into_iter().map(|element| {
            Some(self.unit(reference(element, "Unit")?)?.factor.powi(number(element, "Exponent")? as i32))
        });
        let factor = powers.reduce(|product, power| Some(product? * power?))??;
        Some(Conversion { factor, offset: 0.0 })
    }
}

fn si_unit(unit: Instance<'_>) -> Option<Conversion> {
    let prefix = text(unit, "Prefix");
    let power = PREFIXES.iter().find(|(known, _)| Some(*known) == prefix).map_or(0, |(_, power)| *power);
    let name = text(unit, "Name")?;
    let power = match name {
        // The prefix of a square millimetre is squared too.
        "SQUARE_METRE" => 2 * power,
        "CUBIC_METRE" => 3 * power,
        // The SI unit of mass is the kilogram.
        "GRAM" => power - 3,
        _ => power,
    };
    // Parsing gives the nearest double, which `powi` does not.
    let factor = format!("1e{power}").parse().ok()?;
    Some(Conversion { factor, offset: if name == "DEGREE_CELSIUS" { ZERO_CELSIUS } else { 0.0 } })
}
