//! Units and SI values in `simplebim-psets`.

use super::{Graph, model};

#[test]
fn values_are_converted_to_si_units() {
    let graph = Graph::of(model("units.ifc"), "simplebim-psets");
    let cases: [(&str, &str, &[f64]); 15] = [
        ("Feet", "siValue", &[3.048]),
        ("Millimetres", "siValue", &[0.7]),
        ("Square centimetres", "siValue", &[0.5]),
        ("Grams", "siValue", &[0.25]),
        ("Fahrenheit", "siValue", &[293.15]),
        ("Celsius", "siValue", &[293.15]),
        ("Cubic feet a minute", "siValue", &[0.047_194_744_32]),
        ("Watts a millimetre and degree", "siValue", &[2.0]),
        ("Listed", "siValue", &[0.3048, 0.6096]),
        ("Bounded", "siLowerBound", &[0.0254]),
        ("Bounded", "siUpperBound", &[0.0508]),
        ("Price", "siValue", &[]),
        ("Bricks a minute", "siValue", &[]),
        ("Undeclared", "siValue", &[]),
        ("Label", "siValue", &[]),
    ];
    for (name, predicate, expected) in cases {
        let named = graph.subjects("sbim:name", &format!("'{name}'"));
        let property = named.into_iter().find(|node| !node.contains("Unit")).unwrap();
        let values = graph.objects(property, &format!("sbim:{predicate}"));
        let is_near = |(value, expected): (&&str, &f64)| (value.parse::<f64>().unwrap() / expected - 1.0).abs() < 1e-9;
        assert!(values.len() == expected.len() && values.iter().zip(expected).all(is_near), "{name}: {values:?}");
    }
    // 700 * 0.001 is 0.7000000000000001, which a filter on 0.7 would miss.
    assert_eq!(graph.objects("IfcPropertySingleValue_61", "sbim:siValue"), ["0.7"]);
}

#[test]
fn a_property_has_its_own_unit_or_the_projects() {
    let graph = Graph::of(model("units.ifc"), "simplebim-psets");
    let unit = |id: u32| graph.objects(&format!("IfcPropertySingleValue_{id}"), "sbim:unit");
    assert_eq!(unit(60), ["IfcConversionBasedUnit_14"]);
    assert_eq!(unit(61), ["IfcSIUnit_10"]);
    assert_eq!(unit(66), ["IfcMonetaryUnit_39"]);
    assert!(unit(68).is_empty());
}
