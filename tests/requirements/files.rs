//! IDS files as editors save them, and faulty ones.

use super::{Delivery, attribute, entity, ids, property, restricted, simple, specification, texts};
use crate::support::refusal;

const WALL: &str = "#10=IFCWALL('wall',$,'Wänd',$,$,$,$,$,$);
    #11=IFCPROPERTYSINGLEVALUE('Rating',$,IFCLABEL('60'),$); #12=IFCPROPERTYSET('set',$,'Fire',$,(#11));
    #13=IFCRELDEFINESBYPROPERTIES('r',$,$,$,(#10),#12);";

fn of_walls(requirements: &str) -> String {
    ids(&specification("S", &entity("IFCWALL"), requirements))
}

#[test]
fn any_prefix_encoding_and_indentation_is_read() {
    let plain = of_walls(&attribute("Name", &simple("value", "Wänd")));
    let prefixed = plain.replace('<', "<a:").replace("<a:/", "</a:").replace("xmlns=", "xmlns:a=");
    let utf16: Vec<u8> = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let indented = plain.replace("Wänd", "\r\n    Wänd\r\n  ");
    for file in [format!("\u{feff}{plain}").into_bytes(), prefixed.into_bytes(), utf16, indented.into_bytes()] {
        let result = &Delivery::new("IFC4", WALL, file).report(&[])["specifications"][0];
        assert!(result["status"] == "pass" && result["applicable"] == 1, "{result}");
    }
}

#[test]
fn the_drafts_are_read() {
    let rating = format!(
        r#"<property datatype="IfcLabel" minOccurs="0" maxOccurs="0">{}{}</property>"#,
        simple("propertySet", "Fire"),
        simple("name", "Rating")
    );
    let draft = |occurs, class, requirements| {
        let class = entity(class);
        format!(
            "<specification name='S' {occurs}><applicability>{class}</applicability><requirements>{requirements}</requirements></specification>"
        )
    };
    let file = ids(&[
        draft("minOccurs='0'", "IFCSLAB", ""),
        draft("use='required'", "IFCSLAB", ""),
        draft("", "IFCWALL", &rating),
    ]
    .concat());
    let report = Delivery::new("IFC4", WALL, file).report(&[]);
    assert_eq!(texts(&report, "specifications", "status"), ["pass", "fail", "fail"]);
    assert!(texts(&report, "findings", "message").concat().contains("Fire.Rating is \"60\", which is prohibited"));
}

#[test]
fn a_faulty_file_is_refused_with_its_name_and_line() {
    let name = |parts| of_walls(&attribute("Name", &restricted("value", parts)));
    let cases = [
        (of_walls("<proprety/>"), "line 4: <proprety> is no facet"),
        (of_walls("\n<attribute/>"), "line 5: <attribute> has no <name>"),
        (of_walls("<material><value>Oak</value></material>"), "line 4: <value> must have one <simpleValue>"),
        (of_walls("<material cardinality='maybe'/>"), "required, optional or prohibited, not \"maybe\""),
        (name(&[("pattern", "[a-")]), "line 4: <pattern> \"[a-\" has a `[` that is not closed"),
        (name(&[("pattern", "a)|(b")]), "has a `)` that closes nothing"),
        (name(&[("pattern", "(?i)a")]), "neither flags nor look-ahead"),
        (name(&[("pattern", r"((\w{999}){999}){999}")]), "repeats too much"),
        (name(&[("pattern", &"(".repeat(5000))]), "is faulty"),
        (name(&[("minInclusive", "2,5")]), "\"2,5\" is no number"),
        (of_walls("").replace("</ids>", ""), "line 1: <ids> is not closed"),
        (format!("<!DOCTYPE ids [<!ENTITY e SYSTEM 'model.ifc'>]>{}", of_walls("")), "takes no DOCTYPE"),
        (of_walls(&"<a>".repeat(10_000)), "nest more than 32 deep"),
        (ids(""), "line 3: <specifications> is empty"),
        ("<PMESS/>".to_owned(), "this is no IDS"),
    ];
    for (file, words) in cases {
        let message = refusal(&mut Delivery::new("IFC4", WALL, file).check(&[]));
        assert!(message.contains("wanted.ids: line") && message.contains(words), "{words}: {message}");
    }
}

#[test]
fn what_can_never_be_met_says_so() {
    let rating = |data_type, value| {
        property("Fire", "Rating", &simple("value", value))
            .replace("<property>", &format!("<property dataType='{data_type}'>"))
    };
    let cases = [
        ("IFCWALLL", String::new(), "IFC4 has no class IFCWALLL (is it IFCWALL?)"),
        ("IfcWall", String::new(), "the class IfcWall must be written in capitals"),
        ("IFCELEMENT", String::new(), "IFCELEMENT is abstract, and IDS does not take in subclasses: list them"),
        ("IFCWALL", entity("IFCSLAB"), "nothing that it applies to can be of the class IFCSLAB"),
        ("IFCWALL", attribute("Height", ""), "nothing that it applies to has an attribute Height in its record"),
        ("IFCWALL", rating("IFCBOOLEAN", "TRUE"), "an IFCBOOLEAN cannot be \"TRUE\""),
        ("IFCWALL", rating("IFCINTEGER", "6.5"), "an IFCINTEGER cannot be 6.5"),
        ("IFCWALL", rating("IFCWORD", "a"), "IFC4 has no data type IFCWORD"),
    ];
    let file: String =
        cases.iter().map(|(class, requirement, _)| specification("S", &entity(class), requirement)).collect();
    let report = Delivery::new("IFC4", WALL, ids(&file)).report(&[]);
    let warnings = texts(&report, "warnings", "message");
    for (index, (.., fault)) in cases.iter().enumerate() {
        assert_eq!(report["specifications"][index]["faults"], serde_json::json!([fault]));
        assert!(warnings[index].starts_with("wanted.ids: line 4:") && warnings[index].ends_with(fault));
    }
}
