//! Verdicts that depend on a unit, on an order of precedence, or on a spelling.

use super::{Delivery, attribute, entity, ids, property, restricted, simple, specification, texts};
use crate::support::Server;
use serde_json::json;
use std::fs;

fn statuses(records: &str, specifications: &[String]) -> Vec<String> {
    let report = Delivery::new("IFC4", records, ids(&specifications.concat())).report(&[]);
    texts(&report, "specifications", "status").into_iter().map(str::to_owned).collect()
}

#[test]
fn an_attribute_is_in_its_own_unit_where_it_has_one() {
    let records = "#10=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.); #11=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,#10);
        #12=IFCMAPCONVERSION($,#11,450000.,5600000.,80.,$,$,$); #13=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);
        #14=IFCQUANTITYLENGTH('Length',$,#13,240.,$);";
    let is = |class: &str, name: &str, value: &str| {
        specification(value, &entity(class), &attribute(name, &simple("value", value)))
    };
    let asked = [
        is("IFCMAPCONVERSION", "Eastings", "450000"),
        is("IFCMAPCONVERSION", "Eastings", "450"),
        is("IFCQUANTITYLENGTH", "LengthValue", "2.4"),
        is("IFCQUANTITYLENGTH", "LengthValue", "0.24"),
    ];
    assert_eq!(statuses(records, &asked), ["pass", "fail", "pass", "fail"]);
}

#[test]
fn the_types_predefined_type_comes_first_unless_it_says_nothing() {
    for (of_type, expected) in [("ROOF", ["pass", "fail"]), ("NOTDEFINED", ["fail", "pass"])] {
        let records = format!(
            "#10=IFCSLAB('s',$,$,$,$,$,$,$,.FLOOR.); #11=IFCSLABTYPE('t',$,$,$,$,$,$,$,$,.{of_type}.);
            #12=IFCRELDEFINESBYTYPE('r',$,$,$,(#10),#11);"
        );
        let is = |item: &str| {
            let wanted = format!("<entity>{}{}</entity>", simple("name", "IFCSLAB"), simple("predefinedType", item));
            specification(item, &entity("IFCSLAB"), &wanted)
        };
        assert_eq!(statuses(&records, &[is("ROOF"), is("FLOOR")]), expected);
    }
}

const WALL: &str =
    "#10=IFCWALL('w',$,'Größe7',$,$,$,$,$,$); #11=IFCPROPERTYSINGLEVALUE('LoadBearing',$,IFCBOOLEAN(.T.),$);
    #12=IFCPROPERTYSET('s',$,'Pset_WallCommon',$,(#11)); #13=IFCRELDEFINESBYPROPERTIES('r',$,$,$,(#10),#12);";

#[test]
fn a_specification_that_misses_by_a_capital_keeps_its_verdict_and_says_why() {
    let bearing = |value: &str| {
        let scope = entity("IFCWALL") + &property("Pset_WallCommon", "LoadBearing", &simple("value", value));
        specification(value, &scope, &attribute("Tag", ""))
    };
    let report = Delivery::new("IFC4", WALL, ids(&(bearing("True") + &bearing("false")))).report(&[]);
    assert_eq!(report["findings"], json!([]));
    let near: Vec<_> = texts(&report, "warnings", "message").into_iter().filter(|it| it.contains("capitals")).collect();
    assert!(
        near.len() == 1 && near[0].contains("\"True\" misses 1 object") && near[0].ends_with("LoadBearing is true"),
        "{near:?}"
    );
}

#[test]
fn a_pattern_may_repeat_a_large_class_many_times() {
    let named = |pattern: &str| {
        specification("P", &entity("IFCWALL"), &attribute("Name", &restricted("value", &[("pattern", pattern)])))
    };
    let patterns = [r"\w{1,1000}", r"\w{7,1000}", r"\p{L}{0,5000}\d", r"[\p{L}-[ö]]{0,5000}\d"];
    assert_eq!(statuses(WALL, &patterns.map(named)), ["pass", "fail", "pass", "fail"]);
}

#[test]
fn junit_tells_specifications_of_one_name_apart() {
    let tagged = specification("Walls", &entity("IFCWALL"), &attribute("Tag", ""));
    let junit =
        Delivery::new("IFC4", WALL, ids(&tagged.repeat(2))).check(&["--format", "junit"]).output().unwrap().stdout;
    let junit = String::from_utf8(junit).unwrap();
    assert!(junit.contains(r#"name="Walls">"#) && junit.contains(r#"name="Walls (2)">"#), "{junit}");
    assert!(!junit.lines().find(|line| line.starts_with("<testsuites")).unwrap().contains("skipped"));
}

#[test]
fn an_accepted_failure_is_opened_again_by_its_short_id() {
    let wanted = ids(&specification("Walls", &entity("IFCWALL"), &attribute("Tag", "")));
    let delivery = Delivery::new("IFC4", WALL, &wanted);
    let server = Server::start(&[]);
    server.upload("model", fs::read(delivery.0.path().join("model.ifc")).unwrap());
    for field in ["id", "group"] {
        let route = format!("/accepted/{}", &texts(&delivery.report(&[]), "findings", field)[0][..8]);
        server.send("PUT", &route, &[], json!({"ids": [wanted]}).to_string()).expect(200);
        server.send("DELETE", &route, &[], "").expect(204);
        assert_eq!(server.get("/accepted").json(), json!([]));
    }
}
