//! What each facet passes, and what it says of a failure.

use super::{Delivery, attribute, entity, ids, property, restricted, simple, specification, texts};
use crate::support::{purlin, shared};
use std::fs;

const DOOR: &str = "#10=IFCDOOR('door',$,'D1',$,$,$,$,$,2100.,900.,.GATE.,$,$);
    #11=IFCPROPERTYSINGLEVALUE('Firerating',$,IFCLABEL('EI30'),$);
    #12=IFCPROPERTYSINGLEVALUE('Clear',$,IFCLENGTHMEASURE(2400.),$);
    #13=IFCPROPERTYBOUNDEDVALUE('Swing',$,IFCREAL(4.),$,$,$);
    #14=IFCPROPERTYLISTVALUE('Sizes',$,(IFCINTEGER(3),IFCINTEGER(9)),$);
    #15=IFCPROPERTYSET('set',$,'Pset_DoorCommon',$,(#11,#12,#13,#14));
    #16=IFCRELDEFINESBYPROPERTIES('r1',$,$,$,(#10),#15);
    #17=IFCPROPERTYSINGLEVALUE('Installed',$,IFCDATE('2026-03-02'),$); #18=IFCPROPERTYSET('set2',$,'Pset_Dates',$,(#17));
    #19=IFCDOORTYPE('type',$,'T',$,$,(#18),$,$,$,.DOOR.,.NOTDEFINED.,$,$); #20=IFCRELDEFINESBYTYPE('r2',$,$,$,(#10),#19);
    #21=IFCMATERIAL('Oak',$,'Wood'); #22=IFCRELASSOCIATESMATERIAL('r3',$,$,$,(#19),#21);
    #23=IFCCLASSIFICATION($,$,$,'Uniclass',$,$,$); #24=IFCCLASSIFICATIONREFERENCE($,'Pr_30',$,#23,$,$);
    #25=IFCCLASSIFICATIONREFERENCE($,'Pr_30_59',$,#24,$,$); #26=IFCRELASSOCIATESCLASSIFICATION('r4',$,$,$,(#10),#25);
    #27=IFCWALL('wall',$,'W1',$,$,$,$,$,$); #28=IFCOPENINGELEMENT('hole',$,'O1',$,$,$,$,$,$);
    #29=IFCRELVOIDSELEMENT('r5',$,$,$,#27,#28); #30=IFCRELFILLSELEMENT('r6',$,$,$,#28,#10);";

/// Each requirement of the door, with its fault or with none.
#[track_caller]
fn assert_faults(cases: &[(String, &str)]) {
    let specifications =
        cases.iter().zip(0..).map(|((facet, _), index)| specification(&format!("{index}"), &entity("IFCDOOR"), facet));
    let report = Delivery::new("IFC4", DOOR, ids(&specifications.collect::<String>())).report(&[]);
    let mut faults = vec![""; cases.len()];
    for (index, message) in
        texts(&report, "findings", "specification").into_iter().zip(texts(&report, "findings", "message"))
    {
        faults[index.parse::<usize>().unwrap()] = message.strip_prefix("Door \"D1\": ").unwrap();
    }
    assert_eq!(faults, Vec::from_iter(cases.iter().map(|(_, fault)| *fault)));
}

fn with(cardinality: &str, facet: &str) -> String {
    facet.replacen('>', &format!(r#" cardinality="{cardinality}">"#), 1)
}

#[test]
fn a_missing_property_names_what_may_have_been_meant() {
    assert_faults(&[
        (property("Pset_DoorCommon", "FireRating", ""), "Pset_DoorCommon.FireRating is missing; it has Firerating"),
        (
            property("Pset_DoorCommon", "Installed", ""),
            "Pset_DoorCommon.Installed is missing; it has Pset_Dates.Installed",
        ),
        (property("Pset_DoorComon", "Colour", ""), "Pset_DoorComon.Colour is missing; it has the set Pset_DoorCommon"),
        (property("Pset_DoorCommon", "Colour", ""), "Pset_DoorCommon.Colour is missing"),
        (property("Costs", "Price", ""), "Costs.Price is missing, and so is the set"),
        (with("optional", &property("Costs", "Price", "")), ""),
    ]);
}

#[test]
fn values_are_compared_in_si_units_and_by_their_type() {
    let common = |name, parts| property("Pset_DoorCommon", name, &restricted("value", parts));
    assert_faults(&[
        (common("Clear", &[("maxInclusive", "2.4")]), ""),
        (
            common("Clear", &[("minExclusive", "2.4")]),
            "Pset_DoorCommon.Clear is 2.4 in SI units, but must be more than 2.4",
        ),
        (attribute("OverallHeight", &simple("value", "2.100002")), ""),
        (attribute("OverallHeight", &simple("value", "2100")), "OverallHeight is 2.1, but must be 2100"),
        (common("Sizes", &[("enumeration", "9")]), ""),
        (common("Sizes", &[("maxInclusive", "5")]), "Pset_DoorCommon.Sizes is 3, 9, but must be at most 5"),
        (common("Swing", &[("maxInclusive", "5")]), ""),
        (common("Swing", &[("minInclusive", "2")]), "Pset_DoorCommon.Swing has no lower bound, but must be at least 2"),
        (property("Pset_Dates", "Installed", &restricted("value", &[("maxExclusive", "2026-03-10")])), ""),
        (
            property("Pset_Dates", "Installed", &restricted("value", &[("minInclusive", "2026-03-10")])),
            "Pset_Dates.Installed is \"2026-03-02\", but must be at least 2026-03-10",
        ),
        (
            property("Pset_DoorCommon", "Firerating", "").replace("<property>", r#"<property dataType="IFCTEXT">"#),
            "Pset_DoorCommon.Firerating is an IfcLabel, but must be an IFCTEXT",
        ),
    ]);
}

#[test]
fn the_other_facets_say_what_they_found() {
    let classified =
        |code| format!("<classification>{}{}</classification>", simple("value", code), simple("system", "Uniclass"));
    let part_of = |relation, class| format!("<partOf{relation}>{}</partOf>", entity(class));
    assert_faults(&[
        (
            entity("IFCDOOR").replace("</name>", &format!("</name>{}", simple("predefinedType", "GATE"))),
            "its predefined type is \"DOOR\", but must be \"GATE\"",
        ),
        (attribute("Description", ""), "Description is not set"),
        (format!("<material>{}</material>", simple("value", "Wood")), ""),
        (
            format!("<material>{}</material>", simple("value", "Steel")),
            "its material is \"Oak\", \"Wood\", but must be \"Steel\"",
        ),
        (classified("Pr_30"), ""),
        (
            classified("Pr_20"),
            "it is classified as \"Pr_30_59\" in \"Uniclass\", but must have a classification in the system Uniclass whose code is \"Pr_20\"",
        ),
        (part_of("", "IFCWALL"), ""),
        (part_of(r#" relation="IFCRELVOIDSELEMENT IFCRELFILLSELEMENT""#, "IFCWALL"), ""),
        (
            part_of(r#" relation="IFCRELAGGREGATES""#, "IFCWALL"),
            "it must be aggregated in an IFCWALL, but is set in IfcOpeningElement \"O1\"",
        ),
    ]);
}

#[test]
fn one_property_breaks_a_prohibition_though_another_set_lacks_it() {
    let any_set = restricted("propertySet", &[("pattern", "Pset_.*")]);
    let facet = format!("<property>{any_set}{}</property>", simple("baseName", "Firerating"));
    assert_faults(&[
        (with("prohibited", &facet), "Pset_DoorCommon.Firerating is \"EI30\", which is prohibited"),
        (facet, "Pset_Dates.Firerating is missing; it has Pset_DoorCommon.Firerating"),
    ]);
}

#[test]
fn patterns_are_in_xml_schemas_dialect() {
    let cases = [
        ("a|b", "ab", false),
        ("b", "abc", false),
        ("^a$", "^a$", true),
        (r"\w+", "a_b", false),
        (r"\w+", "é+1", true),
        (r"\i\c*", "_a-1", true),
        (r"\i\c*", "1a", false),
        ("[a-z-[aeiou]]+", "xyz", true),
        ("[a-z-[aeiou]]+", "xez", false),
        ("[^a-c-[x]]", "x", false),
        ("[^a-c-[x]]", "y", true),
        (r"[\d-]+", "1-2", true),
        ("[a&amp;&amp;b~~]+", "a&~", true),
        (r"\p{IsBasicLatin}+", "é", false),
        (r"\P{IsGreek}\p{Lu}", "aB", true),
        (r"\S\s\D", "a b", true),
        // An engine that backtracks would not come to an end.
        ("(a*)*b", &"a".repeat(200), false),
    ];
    let step_text = |text: &str| text.replace('é', r"\X\E9");
    let walls = cases
        .iter()
        .zip(10..)
        .map(|((_, text, _), id)| format!("#{id}=IFCWALL('{id}',$,'{}',$,$,$,$,$,$);", step_text(text)));
    let specifications = cases.iter().zip(10..).map(|((pattern, ..), id)| {
        let wall = attribute("GlobalId", &simple("value", &format!("{id}")));
        specification("S", &wall, &attribute("Name", &restricted("value", &[("pattern", pattern)])))
    });
    let report =
        Delivery::new("IFC4", &walls.collect::<String>(), ids(&specifications.collect::<String>())).report(&[]);
    for (case, result) in cases.iter().zip(report["specifications"].as_array().unwrap()) {
        assert!(result["applicable"] == 1 && (result["status"] == "pass") == case.2, "{case:?}");
    }
    assert!(texts(&report, "warnings", "message").concat().contains("has ^ or $, which are plain characters"));
}

#[test]
fn in_ifc2x3_a_type_tells_the_class() {
    let records = "#10=IFCFLOWTERMINAL('a',$,'Grille',$,$,$,$,$); #11=IFCFLOWTERMINAL('b',$,'Lamp',$,$,$,$,$);
        #12=IFCAIRTERMINALTYPE('t',$,$,$,$,$,$,$,$,.GRILLE.); #13=IFCRELDEFINESBYTYPE('r',$,$,$,(#10),#12);";
    let wanted = ids(&specification("S", &entity("IFCAIRTERMINAL"), &attribute("Tag", "")));
    let report = Delivery::new("IFC2X3", records, wanted).report(&[]);
    assert_eq!(texts(&report, "findings", "elementName"), ["Grille"]);
    assert_eq!(texts(&report, "warnings", "message"), [""; 0]);
}

#[test]
fn walls_of_the_standard_case_are_not_passed_over_in_silence() {
    let records = "#10=IFCWALL('a',$,'A',$,$,$,$,$); #11=IFCWALLSTANDARDCASE('b',$,$,$,$,$,$,$);";
    let report = Delivery::new("IFC2X3", records, ids(&specification("S", &entity("IFCWALL"), &attribute("Name", ""))))
        .report(&[]);
    assert_eq!(texts(&report, "specifications", "status"), ["pass"]);
    assert!(
        texts(&report, "warnings", "message")[0]
            .starts_with("model has 1 IfcWallStandardCase, which 1 specification on IfcWall left unchecked")
    );
}

#[test]
#[ignore = "reads the corpus"]
fn buildingsmarts_cases_end_as_their_names_say() {
    let folders = fs::read_dir(shared("ids/cases")).unwrap().map(|entry| entry.unwrap().path());
    let files = folders.filter(|path| path.is_dir()).flat_map(|folder| fs::read_dir(folder).unwrap());
    let cases: Vec<_> =
        files.map(|entry| entry.unwrap().path()).filter(|path| path.extension().unwrap() == "ids").collect();
    assert_eq!(cases.len(), 318);
    for case in cases {
        let output = purlin().arg("check").arg(case.with_extension("ifc")).arg("--ids").arg(&case).output().unwrap();
        let name = case.file_name().unwrap().to_str().unwrap();
        let allowed: &[i32] = match name.split('-').next().unwrap() {
            "pass" => &[0],
            "fail" => &[1],
            _ => &[1, 2],
        };
        assert!(allowed.contains(&output.status.code().unwrap()), "{name}");
        let is_called_impossible = String::from_utf8_lossy(&output.stdout).contains("can never be met");
        assert!(!(is_called_impossible && name.starts_with("pass")), "{name}");
    }
}
