//! The functions that other stores have beyond SPARQL's own: XPath's `fn:` and `math:`, and casts to XML Schema's derived types.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use purlin_ontology::vocab::{FN, MATH, XSD};
use spareval::ExpressionTerm;
use spargebra::algebra::{Expression, Function};
use std::ops::RangeInclusive;
use unicode_normalization::UnicodeNormalization;

/// For the profile `lbd`, since SPARQL cannot change the case of each word.
const CAMEL_CASE: &str = "urn:purlin:text:camelCase";

pub(crate) type Custom = Box<dyn Fn(&[Term]) -> Option<Term> + Send + Sync>;

/// Those of `fn:` that SPARQL has under another name, with their numbers of arguments.
const BUILT_IN: [(&str, Function, RangeInclusive<usize>); 23] = [
    ("abs", Function::Abs, 1..=1),
    ("ceiling", Function::Ceil, 1..=1),
    ("concat", Function::Concat, 0..=usize::MAX),
    ("contains", Function::Contains, 2..=2),
    ("day-from-dateTime", Function::Day, 1..=1),
    ("encode-for-uri", Function::EncodeForUri, 1..=1),
    ("ends-with", Function::StrEnds, 2..=2),
    ("floor", Function::Floor, 1..=1),
    ("hours-from-dateTime", Function::Hours, 1..=1),
    ("lower-case", Function::LCase, 1..=1),
    ("matches", Function::Regex, 2..=3),
    ("minutes-from-dateTime", Function::Minutes, 1..=1),
    ("month-from-dateTime", Function::Month, 1..=1),
    ("replace", Function::Replace, 3..=4),
    ("round", Function::Round, 1..=1),
    ("seconds-from-dateTime", Function::Seconds, 1..=1),
    ("starts-with", Function::StrStarts, 2..=2),
    ("string-length", Function::StrLen, 1..=1),
    ("substring", Function::SubStr, 2..=3),
    ("substring-after", Function::StrAfter, 2..=2),
    ("substring-before", Function::StrBefore, 2..=2),
    ("upper-case", Function::UCase, 1..=1),
    ("year-from-dateTime", Function::Year, 1..=1),
];

/// Makes a call of `fn:` one of SPARQL's own function.
pub(crate) fn use_built_in(expression: &mut Expression) {
    let Expression::FunctionCall(Function::Custom(iri), arguments) = expression else { return };
    let Some(name) = iri.as_str().strip_prefix(FN) else { return };
    if let ("not", [truth]) = (name, &arguments[..]) {
        *expression = Expression::Not(Box::new(truth.clone()));
    } else if let Some((_, function, _)) =
        BUILT_IN.into_iter().find(|(known, _, counts)| *known == name && counts.contains(&arguments.len()))
    {
        let mut arguments = std::mem::take(arguments);
        if function == Function::Concat {
            // XPath's takes any value.
            arguments = arguments.into_iter().map(|it| Expression::FunctionCall(Function::Str, vec![it])).collect();
        }
        *expression = Expression::FunctionCall(function, arguments);
    }
}

/// One that the engine lacks.
pub(crate) fn function(iri: &NamedNode) -> Option<Custom> {
    if let Some(name) = iri.as_str().strip_prefix(MATH) {
        let compute = mathematical(name)?;
        return Some(Box::new(move |arguments| {
            let numbers =
                arguments.iter().map(|it| crate::number::number(it.clone().into())).collect::<Option<Vec<_>>>()?;
            Some(ExpressionTerm::DoubleLiteral(compute(&numbers)?.into()).into())
        }));
    }
    if let Some(range) = iri.as_str().strip_prefix(XSD).and_then(integer_range) {
        let datatype = iri.clone();
        return Some(Box::new(move |arguments| {
            let [value] = arguments else { return None };
            let integer = as_integer(value).filter(|integer| range.contains(integer))?;
            Some(Literal::new_typed_literal(integer.to_string(), datatype.clone()).into())
        }));
    }
    let of_text: fn(&str) -> Literal = match iri.as_str() {
        CAMEL_CASE => |text| camel_case(text).into(),
        name if name == xsd::ANY_URI.as_str() => |text| Literal::new_typed_literal(text.trim(), xsd::ANY_URI),
        name if name.strip_prefix(FN) == Some("normalize-space") => {
            |text| Vec::from_iter(text.split_ascii_whitespace()).join(" ").into()
        }
        _ => return None,
    };
    Some(Box::new(move |arguments| match arguments {
        [Term::NamedNode(iri)] => Some(of_text(iri.as_str()).into()),
        [Term::Literal(text)] if [xsd::STRING, xsd::ANY_URI].contains(&text.datatype()) => {
            Some(of_text(text.value()).into())
        }
        _ => None,
    }))
}

type Mathematical = Box<dyn Fn(&[f64]) -> Option<f64> + Send + Sync>;

fn mathematical(name: &str) -> Option<Mathematical> {
    let of_one = |compute: fn(f64) -> f64| -> Mathematical {
        Box::new(move |numbers| <[f64; 1]>::try_from(numbers).ok().map(|[x]| compute(x)))
    };
    let of_two = |compute: fn(f64, f64) -> f64| -> Mathematical {
        Box::new(move |numbers| <[f64; 2]>::try_from(numbers).ok().map(|[x, y]| compute(x, y)))
    };
    Some(match name {
        "pi" => Box::new(|numbers| numbers.is_empty().then_some(std::f64::consts::PI)),
        "sqrt" => of_one(f64::sqrt),
        "exp" => of_one(f64::exp),
        "exp10" => of_one(|x| 10_f64.powf(x)),
        "log" => of_one(f64::ln),
        "log10" => of_one(f64::log10),
        "sin" => of_one(f64::sin),
        "cos" => of_one(f64::cos),
        "tan" => of_one(f64::tan),
        "asin" => of_one(f64::asin),
        "acos" => of_one(f64::acos),
        "atan" => of_one(f64::atan),
        "pow" => of_two(f64::powf),
        "atan2" => of_two(f64::atan2),
        _ => return None,
    })
}

/// The values of the type of that name in `xsd:`, if it is derived from `xsd:integer`.
pub fn integer_range(name: &str) -> Option<RangeInclusive<i128>> {
    let signed = |bits: u32| -(1 << (bits - 1))..=(1 << (bits - 1)) - 1;
    let unsigned = |bits: u32| 0..=(1 << bits) - 1;
    Some(match name {
        "long" => signed(64),
        "int" => signed(32),
        "short" => signed(16),
        "byte" => signed(8),
        "unsignedLong" => unsigned(64),
        "unsignedInt" => unsigned(32),
        "unsignedShort" => unsigned(16),
        "unsignedByte" => unsigned(8),
        "nonNegativeInteger" => 0..=i128::MAX,
        "positiveInteger" => 1..=i128::MAX,
        "nonPositiveInteger" => i128::MIN..=0,
        "negativeInteger" => i128::MIN..=-1,
        _ => return None,
    })
}

/// A fraction is cut off.
fn as_integer(term: &Term) -> Option<i128> {
    match ExpressionTerm::from(term.clone()) {
        ExpressionTerm::StringLiteral(text) => text.trim().parse().ok(),
        ExpressionTerm::BooleanLiteral(truth) => Some(bool::from(truth).into()),
        ExpressionTerm::IntegerLiteral(integer) => Some(i64::from(integer).into()),
        ExpressionTerm::DecimalLiteral(number) => number.to_string().split('.').next()?.parse().ok(),
        other => crate::number::number(other).filter(|number| number.is_finite()).map(|number| number as i128),
    }
}

/// `Fire Rating (2)` is `fireRating`: only letters stay, without their accents. A name in capitals stays so, with `_` for a space.
fn camel_case(name: &str) -> String {
    if name == name.to_uppercase() {
        return name.replace(' ', "_");
    }
    let mut camel = String::new();
    for (index, word) in name.split(' ').filter(|word| !word.is_empty()).enumerate() {
        let mut letters = word.nfd();
        match letters.next() {
            Some(first) if index == 0 => camel.extend(first.to_lowercase()),
            first => camel.extend(first.into_iter().flat_map(char::to_uppercase)),
        }
        camel.extend(letters);
    }
    camel.retain(char::is_alphabetic);
    camel
}
