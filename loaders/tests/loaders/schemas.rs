use purlin_loaders::{Value, load};

use crate::support::{model, records, step_in, strict, warnings};

#[test]
fn names_choose_their_own_tables_or_the_nearest() {
    for (written, schema, is_borrowed) in [
        ("Ifc2x3", "IFC2X3", false),
        ("IFC2X3_TC1", "IFC2X3", false),
        ("IFC2X2_FINAL", "IFC2X3", true),
        ("IFC2X_FINAL", "IFC2X3", true),
        ("IFC2X4_RC4", "IFC4", true),
        ("IFC4 { 1 2 }", "IFC4", false),
        ("IFC4X1", "IFC4X1", false),
        ("IFC4X2", "IFC4X2", false),
        ("IFC4X3", "IFC4X3", false),
        ("IFC4X3_TC1", "IFC4X3_TC1", false),
        ("IFC4X3_ADD1", "IFC4X3_ADD1", false),
        ("IFC4X3_ADD2", "IFC4X3", false),
        ("IFC4X3_RC2", "IFC4X3", true),
    ] {
        let model = load(step_in(written, "").as_bytes(), &strict()).unwrap();
        assert_eq!(model.schema().name(), schema);
        let notices = warnings(&model).iter().filter(|text| text.contains(written) && text.contains("nearest")).count();
        assert_eq!((notices, model.warnings().len()), (is_borrowed.into(), is_borrowed.into()), "{written}");
    }
}

#[test]
fn the_edition_of_ifc4x3_is_the_one_that_fits() {
    // The first edition has Closed before Normals, and the last after.
    for (values, is_last) in [("$,$,.T.,((1,2,3)),$", true), ("$,.T.,$,((1,2,3)),$", false)] {
        let model = model(step_in("IFC4X3", &format!("#1=IFCTRIANGULATEDFACESET({values});")));
        assert!(matches!(model.instance(1).unwrap().get("Closed"), Value::Boolean(true)));
        assert_eq!(model.schema().name() == "IFC4X3", is_last);
        assert!(warnings(&model).iter().all(|warning| warning.contains("the edition that fits best")));
    }
}

#[test]
fn under_borrowed_tables_a_doubtful_value_is_left_out() {
    let model = model(step_in("IFC2X_FINAL", "#1=IFCVERTEXPOINT(#2);#2=IFCDIRECTION($);"));
    assert_eq!(records(&model), "#1=IFCVERTEXPOINT($);#2=IFCDIRECTION($);");
}
