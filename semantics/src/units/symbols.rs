//! What a unit is called beside a number.

use crate::attributes::{number, reference, references, text};
use purlin_loaders::Instance;

const PREFIXES: &str = "EXA E, PETA P, TERA T, GIGA G, MEGA M, KILO k, HECTO h, DECA da, DECI d, CENTI c, MILLI m, MICRO µ, NANO n, \
    PICO p, FEMTO f, ATTO a";
const NAMES: &str = "AMPERE A, BECQUEREL Bq, CANDELA cd, COULOMB C, CUBIC_METRE m³, DEGREE_CELSIUS °C, FARAD F, GRAM g, GRAY Gy, \
    HENRY H, HERTZ Hz, JOULE J, KELVIN K, LUMEN lm, LUX lx, METRE m, MOLE mol, NEWTON N, OHM Ω, PASCAL Pa, RADIAN rad, SECOND s, \
    SIEMENS S, SIEVERT Sv, SQUARE_METRE m², STERADIAN sr, TESLA T, VOLT V, WATT W, WEBER Wb";
/// By the kind of measure. Only the common ones.
const IN_SI: &str = "LENGTHUNIT m, AREAUNIT m², VOLUMEUNIT m³, MASSUNIT kg, TIMEUNIT s, PLANEANGLEUNIT rad, POWERUNIT W, FORCEUNIT N, \
    PRESSUREUNIT Pa, THERMODYNAMICTEMPERATUREUNIT K, THERMALTRANSMITTANCEUNIT W/(m²·K), THERMALCONDUCTANCEUNIT W/(m·K), \
    MASSDENSITYUNIT kg/m³, VOLUMETRICFLOWRATEUNIT m³/s, LINEARVELOCITYUNIT m/s, ELECTRICVOLTAGEUNIT V, ELECTRICCURRENTUNIT A";

fn looked_up(list: &'static str, key: &str) -> Option<&'static str> {
    list.split(", ").find_map(|entry| entry.strip_prefix(key)?.strip_prefix(' '))
}

pub(super) fn in_si(unit_type: &str) -> &'static str {
    looked_up(IN_SI, unit_type).unwrap_or("SI units")
}

pub(super) fn of(unit: Instance<'_>) -> Option<String> {
    if unit.entity().name() != "IfcDerivedUnit" {
        return of_named(unit);
    }
    let power = |element| {
        let (symbol, exponent) = (of_named(reference(element, "Unit")?)?, number(element, "Exponent")?);
        let raised =
            |digit: char| "-0123456789".chars().zip("⁻⁰¹²³⁴⁵⁶⁷⁸⁹".chars()).find(|it| it.0 == digit).map(|it| it.1);
        let power: String = exponent.to_string().chars().filter_map(raised).collect();
        Some(match symbol {
            _ if exponent == 1.0 => symbol,
            _ if symbol.ends_with(['²', '³']) || symbol.contains(' ') => format!("({symbol}){power}"),
            _ => symbol + &power,
        })
    };
    Some(references(unit, "Elements").into_iter().map(power).collect::<Option<Vec<_>>>()?.join("·"))
}

fn of_named(unit: Instance<'_>) -> Option<String> {
    let name = text(unit, "Name").or(text(unit, "Currency"))?;
    Some(match unit.entity().name() {
        "IfcSIUnit" => {
            let prefix = text(unit, "Prefix").and_then(|it| looked_up(PREFIXES, it));
            format!("{}{}", prefix.unwrap_or_default(), looked_up(NAMES, name)?)
        }
        "IfcConversionBasedUnit" => name.to_lowercase(),
        _ => name.to_owned(),
    })
}
