//! Each construct of the language.

use super::{element, extract, extracting, hall, pmess};

#[track_caller]
fn assert_selects(items: &str, elements: &[&str]) {
    assert_eq!(extract(&hall(), pmess(items)).elements(), elements, "{items}");
}

#[track_caller]
fn assert_where(conditions: &str, elements: &[&str]) {
    assert_selects(&element("*", &format!("<where>{conditions}</where>")), elements);
}

fn set(kind: &str, rest: &str, cascades: &str) -> String {
    element("SET", &format!("<relation><relationtype>{kind}</relationtype>{rest}</relation>{cascades}"))
}

fn attribute(name: &str) -> String {
    format!(r#"<item type="ATTRIBUTE" match="{name}"/>"#)
}

#[test]
fn a_class_includes_its_subtypes_however_it_is_spelled() {
    for class in ["Wall", "IfcWall", "IFCWALL"] {
        let item = format!(r#"<item type="ELEMENT" match="{class}" function="extract"/>"#);
        assert_selects(&item, &["Retaining", "Front", "Doorway"]);
    }
    assert_selects(&element("WallStandardCase", ""), &["Front", "Doorway"]);
}

#[test]
fn select_is_a_union_or_an_intersection_and_nests() {
    let items = element("Column", "") + &attribute("Built");
    assert_selects(&items, &["Column", "Truss", "Chord"]);
    assert_selects(&format!(r#"<select option="OR">{items}</select>"#), &["Column", "Truss", "Chord"]);
    let both = format!(r#"<select option="AND">{items}</select>"#);
    assert_selects(&both, &["Column"]);
    assert_selects(&(both + &element("Pump", "")), &["Column", "Pump"]);
}

#[test]
fn an_attribute_item_selects_the_objects_that_have_it() {
    assert_selects(&attribute("OverallHeight"), &["Tür"]);
    assert_selects(&attribute("Tag"), &["Retaining"]);
    assert_selects(&attribute("Length"), &["Column"]);
    assert_selects(&attribute("IsExternal"), &["Retaining", "Front", "Doorway"]);
    assert_selects(&attribute("Schedule"), &["Column", "Truss", "Chord"]);
}

#[test]
fn a_storey_holds_what_is_in_its_spaces_assemblies_and_openings() {
    let ground = ["Front", "Doorway", "Tür", "Column", "Truss", "Chord", "Strut", "Radiator"];
    assert_selects(&set("storey", "<relateto>Ground</relateto>", ""), &ground);
    assert_selects(&set("storey", "<relateto>0000000000000000000011</relateto>", ""), &["Retaining", "Pump"]);
    let underground = r#"<relateto property="Elevation" operator="lessThan">0</relateto>"#;
    assert_selects(&set("storey", underground, ""), &["Retaining", "Pump"]);
}

#[test]
fn a_place_is_any_spatial_element_and_several_may_be_named() {
    assert_selects(&set("place", "<relateto>Foyer</relateto>", ""), &["Radiator"]);
    let two = "<relateto>Foyer</relateto><relateto>Cellar</relateto>";
    assert_selects(&set("place", two, ""), &["Retaining", "Pump", "Radiator"]);
}

#[test]
fn a_group_holds_the_members_of_its_groups() {
    assert_selects(&set("group", "<relateto>Heating</relateto>", ""), &["Pump", "Radiator"]);
    assert_selects(&set("group", "<relateto>Circuit</relateto>", ""), &["Radiator"]);
}

#[test]
fn an_assembly_holds_its_parts() {
    assert_selects(&set("assembly", "", ""), &["Truss", "Chord", "Strut"]);
    let members = r#"<cascades type="ELEMENT" match="Member"/>"#;
    assert_selects(&set("assembly", "<relateto>Truss</relateto>", members), &["Truss", "Strut"]);
}

#[test]
fn cascades_narrow_an_item() {
    let built = |operator: &str| {
        let comparison = format!(r#"<comparison operator="{operator}">2019-09-20</comparison>"#);
        pmess(&element(
            "*",
            &format!(r#"<cascades type="ATTRIBUTE" match="Built"><where>{comparison}</where></cascades>"#),
        ))
    };
    assert_eq!(extract(&hall(), built("equals")).elements(), ["Column", "Truss", "Chord"]);
    assert!(extracting(&hall(), built("greaterThan"), crate::support::refusal).contains("the selection is empty"));
}

#[test]
fn where_id_takes_global_ids_and_step_ids() {
    assert_where("<id>0000000000000000000024</id>", &["Column"]);
    assert_where("<id>\n0000000000000000000024 #25\n</id>", &["Column", "Pump"]);
}

#[test]
fn where_name_and_description_ignore_case_and_how_accents_are_composed() {
    assert_where("<name>TÜR</name>", &["Tür"]);
    assert_where("<name>Tu\u{308}r</name>", &["Tür"]);
    assert_where("<description>waterproof</description>", &["Retaining"]);
}

#[test]
fn where_predefined_type_falls_back_on_the_type_and_knows_the_users_word() {
    assert_where("<predefinedtype>SHEAR</predefinedtype>", &["Retaining"]);
    assert_where("<predefinedtype>SOLIDWALL</predefinedtype>", &["Front", "Doorway"]);
    assert_where("<predefinedtype>Mullion</predefinedtype>", &["Column"]);
}

#[test]
fn where_material_looks_into_layers_and_at_the_type_of_an_object_without_one() {
    assert_where("<material>C30/37</material>", &["Retaining", "Column"]);
    assert_where("<material>Concrete</material>", &["Retaining", "Column"]);
    assert_where("<material>Brick</material>", &["Front", "Doorway"]);
}

#[test]
fn where_storey_follows_the_structure() {
    assert_where("<storey>Cellar</storey>", &["Retaining", "Pump"]);
    assert_selects(&element("Door", "<where><storey>Ground</storey></where>"), &["Tür"]);
}

#[test]
fn where_shape_looks_through_mapped_items_at_profiles() {
    assert_where("<shape>SweptSolid</shape>", &["Front", "Doorway", "Column"]);
    assert_where("<shape>RectangleProfileDef</shape>", &["Front", "Doorway"]);
    assert_where("<shape>D300</shape>", &["Column"]);
}

#[test]
fn a_comparison_reads_attributes_properties_and_quantities() {
    assert_where(r#"<comparison property="OverallWidth">0.9</comparison>"#, &["Tür"]);
    assert_where(r#"<comparison property="Length">3</comparison>"#, &["Column"]);
    assert_where(r#"<comparison property="IsExternal">TRUE</comparison>"#, &["Retaining", "Front", "Doorway"]);
    // The retaining wall's own rating hides that of its type.
    assert_where(r#"<comparison property="Pset_WallCommon.FireRating">30</comparison>"#, &["Front", "Doorway"]);
    let elsewhere = element("Wall", r#"<where><comparison property="Schedule.FireRating">30</comparison></where>"#);
    assert!(extracting(&hall(), pmess(&elsewhere), crate::support::refusal).contains("the selection is empty"));
}

#[test]
fn each_operator_draws_its_own_line() {
    // The ratings are the texts 120 and 30, which as texts would be in the other order.
    let (high, low): (&[&str], &[&str]) = (&["Retaining"], &["Front", "Doorway"]);
    for (operator, operand, elements) in [
        ("equals", "120", high),
        ("notEquals", "120", low),
        ("contains", "2", high),
        ("startsWith", "3", low),
        ("endsWith", "20", high),
        ("lessThan", "120", low),
        ("atMost", "30", low),
        ("atLeast", "120", high),
        ("greaterThan", "30", high),
    ] {
        let comparison = format!(r#"<comparison property="FireRating" operator="{operator}">{operand}</comparison>"#);
        assert_selects(&element("Wall", &format!("<where>{comparison}</where>")), elements);
    }
}

#[test]
fn conditions_must_all_hold_unless_the_option_is_or() {
    let conditions = "<material>Concrete</material><storey>Cellar</storey>";
    assert_where(conditions, &["Retaining"]);
    assert_where(&format!(r#"<where option="OR">{conditions}</where>"#), &["Retaining", "Column", "Pump"]);
}

#[test]
fn a_selection_is_read_as_editors_save_it() {
    let text = pmess(&element("Door", "<!-- a note --><where><name><![CDATA[Tür]]></name></where>"));
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = format!(r#"<?xml version="1.0" encoding="ISO-8859-1"?>{text}"#).chars().map(|c| c as u8).collect();
    let schema =
        r#"<PMESS xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="p.xsd">"#;
    for bytes in [utf16, latin1, format!("\u{feff}{text}\r\n").into(), text.replace("<PMESS>", schema).into()] {
        assert_eq!(extract(&hall(), bytes).elements(), ["Tür"]);
    }
}

#[test]
fn a_storey_holds_the_ceilings_of_its_rooms() {
    let model = crate::support::step_file(
        "IFC4",
        "#1=IFCBUILDINGSTOREY('0000000000000000000001',$,'Ground',$,$,$,$,$,$,$);
        #2=IFCSPACE('0000000000000000000002',$,$,$,$,$,$,$,$,$,$); #3=IFCCOVERING('0000000000000000000003',$,$,$,$,$,$,$,$);
        #4=IFCRELAGGREGATES('0000000000000000000004',$,$,$,#1,(#2)); #5=IFCRELCOVERSSPACES('0000000000000000000005',$,$,$,#2,(#3));",
    );
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, model).unwrap();
    let part =
        extracting(file.path(), pmess(&set("storey", "<relateto>Ground</relateto>", "")), crate::support::stdout);
    assert!(part.contains("IFCCOVERING(") && part.contains("IFCRELCOVERSSPACES("), "{part}");
}

#[test]
fn a_class_that_ifc2x3_gives_by_a_type_selects_what_has_that_type() {
    let records = "#1=IFCFLOWSEGMENT('0000000000000000000001',$,'Duct',$,$,$,$,$);
        #2=IFCFLOWSEGMENT('0000000000000000000002',$,'Untyped',$,$,$,$,$);
        #3=IFCDUCTSEGMENTTYPE('0000000000000000000003',$,'Round',$,$,$,$,$,$,.NOTDEFINED.);
        #4=IFCRELDEFINESBYTYPE('0000000000000000000004',$,$,$,(#1),#3);";
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, crate::support::step_file("IFC2X3", records)).unwrap();
    let part = extracting(file.path(), pmess(&element("DuctSegment", "")), crate::support::stdout);
    assert!(part.contains("'Duct'") && !part.contains("'Untyped'"), "{part}");
}
