use purlin_loaders::load;

use crate::support::{self, model, step, strict, warnings};

#[track_caller]
fn check(data: &str, expected: &str, fragments: &[&str]) {
    support::check(&step(data), expected, fragments);
}

#[test]
fn a_dangling_reference_costs_itself() {
    check(
        "#1=IFCPOLYLINE((#2,#9,#2));\n#2=IFCCARTESIANPOINT($);\n#3=IFCVERTEXPOINT(#900000000000);",
        "#1=IFCPOLYLINE((#2,#2));#2=IFCCARTESIANPOINT($);#3=IFCVERTEXPOINT($);",
        &["line 6: #1: IfcPolyline.Points refers to #9,", "line 8: #3: IfcVertexPoint.VertexGeometry refers to #9000"],
    );
}

#[test]
fn sparse_ids_are_found() {
    let data = "#5=IFCVERTEXPOINT(#18446744073709551615);#18446744073709551615=IFCCARTESIANPOINT($);";
    check(data, data, &[]);
}

#[test]
fn an_unknown_entity_costs_its_instance() {
    check(
        "#1=IFCNOTHING('a');\n#2=(IFCA(1)IFCB());\n#3=IFCMATERIAL('b',$,$);",
        "#3=IFCMATERIAL('b',$,$);",
        &["line 6: #1: IFC4 has no entity IFCNOTHING", "line 7: #2: the instance is of several entities"],
    );
}

#[test]
fn attributes_missing_or_extra_at_the_end_cost_nothing_else() {
    check("#1=IFCMATERIAL('a');", "#1=IFCMATERIAL('a',$,$);", &["has 1 attribute where IFC4 has 3"]);
    check("#1=IFCMATERIAL('a',$,'b','c');", "#1=IFCMATERIAL('a',$,'b');", &["has 4 attributes"]);
}

#[test]
fn values_that_have_shifted_are_not_given_to_other_attributes() {
    // Without the owner history, the description would become the name.
    check(
        "#1=IFCGROUP('id','name','description','type');",
        "#1=IFCGROUP('id',$,$,$,$);",
        &["OwnerHistory takes IfcOwnerHistory, not 'name'", "OwnerHistory and those after it are unset"],
    );
    // Without the name, the first value that cannot fit is the placement, two attributes on.
    check(
        "#1=IFCANNOTATION('id',#2,'description','type',#3,$);#2=IFCOWNERHISTORY($,$,$,$,$,$,$,$);#3=IFCLOCALPLACEMENT($,$);",
        "#1=IFCANNOTATION('id',#2,$,$,$,$,$);#2=IFCOWNERHISTORY($,$,$,$,$,$,$,$);#3=IFCLOCALPLACEMENT($,$);",
        &["ObjectType takes IfcLabel, not #3", "Name and those after it are unset"],
    );
}

#[test]
fn an_untyped_value_in_a_select_gets_the_plainest_type() {
    for (written, read) in
        [("'a'", "IFCTEXT('a')"), ("1.5", "IFCREAL(1.5)"), ("2", "IFCINTEGER(2)"), (".T.", "IFCBOOLEAN(.T.)")]
    {
        let record = |value| format!("#1=IFCMEASUREWITHUNIT({value},$);");
        check(&record(written), &record(read), &["without a type"]);
    }
    check(
        "#1=IFCTRIMMEDCURVE($,(0.5),$,$,$);",
        "#1=IFCTRIMMEDCURVE($,(IFCPARAMETERVALUE(0.5)),$,$,$);",
        &["read as IfcParameterValue"],
    );
    check("#1=IFCINDEXEDPOLYCURVE($,((1,2,3)),$);", "#1=IFCINDEXEDPOLYCURVE($,$,$);", &["not a list"]);
}

#[test]
fn a_needless_or_foreign_type_keeps_its_value() {
    check("#1=IFCMATERIAL(IFCLABEL('a'),$,$);", "#1=IFCMATERIAL('a',$,$);", &["is no select"]);
    let foreign = "#1=IFCMEASUREWITHUNIT(IFCURIREFERENCE('a'),$);";
    check(foreign, foreign, &["takes IfcValue, not IfcURIReference; it is kept"]);
}

#[test]
fn a_value_of_the_wrong_kind_is_left_out() {
    for (value, cause) in [
        ("IFCNOTYPE(1)", "no type IFCNOTYPE"),
        ("IFCREAL('a')", "takes REAL, not 'a'"),
        ("IFCREAL($)", "takes REAL, not $"),
        ("IFCREAL(1.,2.)", "holds 2 values"),
        ("IFCINTEGER(1.5)", "takes INTEGER, not 1.5"),
        ("IFCBOOLEAN(.U.)", "takes BOOLEAN, not .U."),
        ("IFCBINARY(\"XY\")", "not binary data"),
        ("#1", "takes IfcValue, not #1"),
        ("", "a comma has no value"),
        ("$$", "$$ is no value"),
    ] {
        check(&format!("#1=IFCMEASUREWITHUNIT({value},$);"), "#1=IFCMEASUREWITHUNIT($,$);", &[cause]);
    }
}

#[test]
fn a_reference_to_the_wrong_class_is_kept() {
    let data = "#1=IFCVERTEXPOINT(#2);#2=IFCDIRECTION($);";
    check(data, data, &["takes IfcPoint, but #2 is IfcDirection"]);
}

#[test]
fn a_wrong_enumeration_is_left_out() {
    check("#1=IFCSIUNIT(*,.LENGTH.,$,.METRE.);", "#1=IFCSIUNIT(*,$,$,.METRE.);", &[".LENGTH., which IfcUnitEnum"]);
}

#[test]
fn the_first_of_a_repeated_id_stays() {
    check(
        "#2=IFCMATERIAL('a',$,$);\n#1=IFCMATERIAL('b',$,$);\n#2=IFCMATERIAL('c',$,$);",
        "#1=IFCMATERIAL('b',$,$);#2=IFCMATERIAL('a',$,$);",
        &["line 8: #2: the id #2 was used on line 6"],
    );
}

#[test]
fn a_cycle_of_placements_loses_one_link() {
    check(
        "#1=IFCLOCALPLACEMENT(#2,$);#2=IFCLOCALPLACEMENT(#3,$);#3=IFCLOCALPLACEMENT(#2,$);\n\
         #4=IFCLOCALPLACEMENT(#4,$);#5=IFCLOCALPLACEMENT(#1,$);",
        "#1=IFCLOCALPLACEMENT(#2,$);#2=IFCLOCALPLACEMENT(#3,$);#3=IFCLOCALPLACEMENT($,$);\
         #4=IFCLOCALPLACEMENT($,$);#5=IFCLOCALPLACEMENT(#1,$);",
        &["line 6: #3: the placement is relative to #2", "line 7: #4:"],
    );
}

#[test]
fn a_bad_number_takes_its_list_with_it_so_that_no_coordinate_moves() {
    for number in ["1.#INF", "-1.#IND", "1.#QNAN0", "nan", "-nan(ind)", "inf", "1.E999", "1.2.3"] {
        check(
            &format!("#1=IFCCARTESIANPOINT(({number},2.,3.));"),
            "#1=IFCCARTESIANPOINT($);",
            &["not a finite number"],
        );
    }
    check("#1=IFCCARTESIANPOINTLIST2D(((1.,2.),($,4.)));", "#1=IFCCARTESIANPOINTLIST2D($);", &["not $"]);
}

#[test]
fn a_faulty_ending_is_a_warning() {
    support::check(&step("").replace("END-ISO-10303-21;", ""), "", &["END-ISO-10303-21; is missing"]);
    support::check(&(step("") + "trailer"), "", &["`trailer` follows the end"]);
}

#[test]
fn repeats_are_counted_and_do_not_hide_other_mistakes() {
    let data: String = (1..=1000).map(|id| format!("#{id}=IFCNOTHING();\n")).collect();
    let file = step(&format!("{data}#1001=IFCOTHER();"));
    let warnings = warnings(&model(&file));
    assert_eq!(warnings.len(), 7);
    assert!(warnings[5].contains("IFCOTHER"));
    assert_eq!(warnings[6], "instances of unknown entities: 1001 in all, 995 of them not listed");
    let refusal = load(file.as_bytes(), &strict()).unwrap_err();
    assert_eq!(refusal.line(), Some(6));
    assert!(refusal.to_string().contains("1001 faults, which strict=true (--strict) refuses"), "{refusal}");
}
