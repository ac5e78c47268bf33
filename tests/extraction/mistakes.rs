//! Selections that are wrong, or find nothing.

use super::{element, extracting, hall, pmess};
use crate::support::{refusal, root};

#[track_caller]
fn assert_refused(selection: impl AsRef<[u8]>, words: &[&str]) {
    let message = extracting(&hall(), selection, refusal);
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

fn on_line_3(item: &str) -> String {
    format!("<PMESS>\r\n<select>\n{item}\n</select></PMESS>")
}

#[test]
fn a_wrong_class_is_refused_with_its_line_and_a_suggestion() {
    assert_refused(on_line_3(&element("Wal", "")), &["line 3", "did you mean Wall?"]);
    assert_refused(on_line_3(&element("IfcWindows", "")), &["line 3", "did you mean Window?"]);
    assert_refused(on_line_3(&element("Storey", "")), &["line 3", "did you mean BuildingStorey?"]);
    assert_refused(on_line_3(&element("BuildingElement", "")), &["line 3", "abstract", "Column, Door"]);
    let older = root("tests/extraction/models/door2x3.ifc");
    let message = extracting(&older, pmess(&element("MedicalDevice", "")), refusal);
    assert!(message.contains("IFC2X3 has no class \"MedicalDevice\": did you mean FlowTerminal?"), "{message}");
}

#[test]
fn a_wrong_class_is_found_where_nothing_is_left_to_narrow() {
    assert_refused(on_line_3(&element("Roof", r#"<cascades type="ELEMENT" match="Slap"/>"#)), &["mean Slab?"]);
}

#[test]
fn a_wrong_tag_attribute_or_word_is_refused_with_its_line_and_a_suggestion() {
    let wall = |children: &str| element("Wall", children);
    for (item, advice) in [
        (r#"<itme type="ELEMENT" match="Wall"/>"#.to_owned(), "did you mean <item>?"),
        (r#"<item type="ELEMENT" mach="Wall"/>"#.to_owned(), "did you mean match?"),
        (r#"<item type="ELEMENTS" match="Wall"/>"#.to_owned(), "did you mean ELEMENT?"),
        (r#"<item type="ELEMENT" match="Wall" function="modify"/>"#.to_owned(), "write extract"),
        (r#"<item type="ELEMENT"/>"#.to_owned(), "match is missing"),
        (r#"<select option="XOR"/>"#.to_owned(), "did you mean OR?"),
        (element("SET", ""), "needs a <relation>"),
        (wall("<relation><relationtype>story</relationtype></relation>"), "did you mean storey?"),
        (wall("<where><materal>Brick</materal></where>"), "did you mean <material>?"),
        (wall("<material>Brick</material>"), "inside a <where>"),
        (wall("<where>Brick</where>"), "takes tags"),
        (wall("<where><name/></where>"), "needs a value"),
        (wall("<where><comparison>1</comparison></where>"), "needs a property"),
        (wall(r#"<where><name operator="atMost">2,5</name></where>"#), "a number such as 2.5"),
        (element("Door", r#"<where><comparison property="OverallWidth">0,9</comparison></where>"#), "a point"),
        (wall("<where></item>"), "not well-formed"),
    ] {
        assert_refused(on_line_3(&item), &["line 3:", advice]);
    }
}

#[test]
fn what_is_no_selection_is_refused() {
    assert_refused("", &["there is no selection"]);
    assert_refused("<select/>", &["begins with <PMESS>"]);
    assert_refused("<PMESS>\n<select>", &["line 2", "<select> is not closed"]);
    assert_refused(pmess(&element("Wall", "")).repeat(2), &["after the root"]);
    assert_refused(b"<PMESS>\n\xFC</PMESS>", &["line 2", "not UTF-8"]);
    assert_refused("ASK { ?s ?p ?o }", &["is a SELECT"]);
}

#[test]
fn entities_and_deep_nesting_are_refused() {
    assert_refused(r#"<!DOCTYPE PMESS [<!ENTITY w "Wall">]><PMESS/>"#, &["DOCTYPE"]);
    assert_refused(pmess(&element("&w;", "")), &["not well-formed"]);
    assert_refused(format!("<PMESS>{}", "<select>".repeat(100_000)), &["32 deep"]);
}

#[test]
fn an_empty_selection_says_why_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("part.ifc");
    let message = extracting(&hall(), pmess(&element("Roof", "")), |command| refusal(command.arg("-o").arg(&output)));
    assert!(message.contains("the selection is empty") && !output.exists(), "{message}");
    let oak = element("Wall", "<where>\n<name>Front</name>\n<material>Oak</material></where>");
    assert_refused(pmess(&oak), &["is empty", "line 3: this matches nothing"]);
    let attic = element("Wall", "<where><storey>Attic</storey></where>");
    assert_refused(pmess(&attic), &["is empty", r#"there are "Cellar", "Ground""#]);
    assert_refused(pmess(r#"<item type="ATTRIBUTE" match="FireRatng"/>"#), &[r#"did you mean "FireRating"?"#]);
    assert_refused("SELECT ?wall { ?wall a sbim:Wall }", &["is empty", "no answer in the profile ifcowl"]);
    assert_refused("SELECT (COUNT(*) AS ?n) { ?wall a ifc:IfcWall }", &["is empty", "no column"]);
}

#[test]
fn an_alternative_that_finds_nothing_is_a_warning() {
    let selection = pmess(&format!("{}\n{}", element("Wall", ""), element("Roof", "")));
    let output = extracting(&hall(), selection, |command| command.output().unwrap());
    assert!(output.status.success());
    assert!(String::from_utf8(output.stderr).unwrap().contains("line 2: this matches nothing"));
}
