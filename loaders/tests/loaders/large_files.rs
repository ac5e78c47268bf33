//! A file that is large enough to be read in pieces on several cores gives what one reader would.

use purlin_loaders::{LoadError, LoadOptions, Model, Value, load};
use rand::prelude::*;

use crate::support::{model, step};

const PROPERTIES: u64 = 80_000;
/// The line before that of the instance #1.
const HEAD_LINES: u64 = 1;

/// An instance to a line, with each kind of value, and `middle` halfway.
fn file(middle: &str, last: &str) -> Result<Model, LoadError> {
    let record = |id: u64| match id % 2 {
        0 => format!("#{id}=IFCPROPERTYLISTVALUE('Name {id}',$,(IFCINTEGER({id}),IFCLABEL('a\\X\\E9')),$);\n"),
        _ => format!("#{id}=IFCPROPERTYLISTVALUE('Name {id}',$,(IFCBOOLEAN(.T.),IFCBINARY(\"0{id}F\")),$);\n"),
    };
    let (first, second): (String, String) =
        ((1..=PROPERTIES / 2).map(record).collect(), (PROPERTIES / 2 + 1..=PROPERTIES).map(record).collect());
    let text = format!(
        "ISO-10303-21; HEADER; FILE_SCHEMA(('IFC4')); ENDSEC; DATA;\n{first}{middle}{second}{last}ENDSEC; END-ISO-10303-21;"
    );
    assert!(text.len() > 5 << 20);
    load(text.as_bytes(), &LoadOptions::default())
}

#[test]
fn every_value_and_line_of_every_piece_is_right() {
    let model = file("", "").unwrap();
    assert!(model.len() as u64 == PROPERTIES && model.warnings().is_empty());
    for instance in model.instances() {
        let id = instance.id();
        assert!(matches!(instance.get("Name"), Value::Text(name) if name == format!("Name {id}")));
        let Value::Aggregate(items) = instance.get("ListValues") else { panic!("#{id} has no list") };
        let values: Vec<_> =
            items.map(|item| if let Value::Typed(typed) = item { typed.value() } else { item }).collect();
        let is_right = match values[..] {
            [Value::Integer(number), Value::Text(text)] => number as u64 == id && text == "aé",
            [Value::Boolean(true), Value::Binary(digits)] => digits == format!("0{id}F"),
            _ => false,
        };
        assert!(is_right, "#{id}: {values:?}");
        assert_eq!(instance.warning(String::new()).line, Some(id + HEAD_LINES));
    }
}

#[test]
fn what_looks_like_an_instance_in_a_comment_in_the_middle_is_none() {
    let comment = format!("/*{}*/\n", "\n#999999=IFCMATERIAL('Oak',$,$);".repeat(30_000));
    let model = file(&comment, "").unwrap();
    assert!(model.len() as u64 == PROPERTIES && model.warnings().is_empty());
}

#[test]
fn what_looks_like_an_instance_in_a_long_string_is_none() {
    let name = "\n#999999=IFCMATERIAL($,$,$);".repeat(90_000);
    let model = file(&format!("#888888=IFCMATERIAL('{name}',$,$);\n"), "").unwrap();
    assert!(model.len() as u64 == PROPERTIES + 1 && model.instance(999_999).is_none());
    let lines_before = HEAD_LINES + 90_001;
    assert_eq!(model.instance(PROPERTIES).unwrap().warning(String::new()).line, Some(lines_before + PROPERTIES));
}

#[test]
fn records_in_any_order_are_sorted_and_the_first_with_an_id_stays() {
    for seed in 0..50 {
        let mut rng = StdRng::seed_from_u64(seed);
        let ids: Vec<u64> =
            (0..40).map(|index| if rng.random_bool(0.7) { index } else { rng.random_range(0..50) }).collect();
        let records: String =
            ids.iter().enumerate().map(|(at, id)| format!("#{id}=IFCMATERIAL('{at}',$,$);")).collect();
        let found: Vec<_> =
            model(step(&records)).instances().map(|it| (it.id(), format!("{:?}", it.get("Name")))).collect();
        let first_at = |id: u64| Some((id, format!("Text(\"{}\")", ids.iter().position(|&other| other == id)?)));
        assert_eq!(found, Vec::from_iter((0..50).filter_map(first_at)), "seed {seed}");
    }
}

#[test]
fn a_fault_in_a_late_piece_has_its_line() {
    let line = Some(HEAD_LINES + PROPERTIES + 1);
    let model = file("", "#999999=IFCRABBIT();\n").unwrap();
    assert_eq!((model.len() as u64, model.warnings().len(), model.warnings()[0].line), (PROPERTIES, 1, line));
    assert_eq!(file("", "#999999=IFCMATERIAL('Oak' $);\n").unwrap_err().line(), line);
    assert_eq!(file("", "oops\n").unwrap_err().line(), line);
}
