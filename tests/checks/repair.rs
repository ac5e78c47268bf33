//! `--repair` applies the proposals, and changes nothing else.

use super::house::{House, brief, check, cube, report};
use crate::support::{office, purlin, refusal};
use std::fs;
use std::io::{Cursor, Write};

/// The repaired file, and what was said on standard error.
#[track_caller]
fn repaired(file: impl AsRef<[u8]>, flags: &[&str]) -> (Vec<u8>, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("repaired.ifc");
    let said = String::from_utf8(check(file, &[&["--repair", path.to_str().unwrap()], flags].concat()).stderr).unwrap();
    (fs::read(path).unwrap_or_else(|_| panic!("{said}")), said)
}

/// The lines of `a` that `b` lacks.
fn only_in<'a>(a: &'a str, b: &str) -> Vec<&'a str> {
    a.lines().filter(|line| !b.lines().any(|other| other == *line)).collect()
}

/// A column in the second storey, contained in the first with its neighbour, and the text that the repair should give.
fn before_and_after() -> [String; 2] {
    let mut house = House::new();
    let [stray, neighbour, upper] = [cube(1.0, 1.0, 7.0), cube(1.0, 1.0, 4.0), cube(3.0, 1.0, 7.0)]
        .map(|body| house.solid("IfcColumn", "K\u{f6}ln; #1=(", body));
    let text = house.text();
    let first = house.first;
    let second = house.second;
    let with = |of_first: String, of_second: String| {
        let records = format!(
            "/* #900=IFCX('); */ #900 = IFCRELCONTAINEDINSPATIALSTRUCTURE( '1000000000000000000000' ,$,'it''s, (#5)',\n\
             $,{of_first},#{first}) ;#901=IfcRelContainedInSpatialStructure('2000000000000000000000',$,$,$,{of_second},\
             #{second});\nENDSEC;\nEND-ISO"
        );
        text.replace("ENDSEC;\nEND-ISO", &records).replace('\n', "\r\n")
    };
    [
        with(format!("(#{stray},\n #{neighbour})"), format!("(#{upper})")),
        with(format!("(#{neighbour})"), format!("(#{upper},#{stray})")),
    ]
}

#[test]
fn the_repaired_sample_differs_in_two_records_and_has_only_its_clash() {
    let sample = fs::read_to_string(office()).unwrap();
    let (file, said) = repaired(&sample, &[]);
    assert!(said.contains(r#"moved Column "Column 105" to BuildingStorey "Ground floor""#), "{said}");
    let text = String::from_utf8(file).unwrap();
    for changed in [only_in(&sample, &text), only_in(&text, &sample)] {
        assert_eq!(changed.len(), 2);
        assert!(changed.iter().all(|line| line.contains("=IFCRELCONTAINEDINSPATIALSTRUCTURE(")));
    }
    assert_eq!(brief(&report(&text, &[])), ["error, Beam 104, Extract duct 104"]);
    assert_eq!(repaired(&text, &[]).0, text.as_bytes());
    assert_eq!(repaired(&sample, &["--iris", "guid"]).0, text.as_bytes());
}

#[test]
fn every_other_byte_stays_whatever_the_encoding() {
    let encodings: [fn(String) -> Vec<u8>; 4] = [
        String::into_bytes,
        |text| text.chars().map(|c| c as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        let [before, after] = before_and_after().map(encode);
        let (file, said) = repaired(before, &[]);
        assert!(file == after && !said.contains("anew"), "{said}{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn relationships_are_made_and_removed_as_their_members_come_and_go() {
    let mut house = House::new();
    house.element(house.ground, "IfcColumn", "High", cube(3.0, 1.0, 7.0));
    house.solid("IfcColumn", "Lost", cube(5.0, 1.0, 4.0));
    let twice = house.element(house.ground, "IfcColumn", "Twice", cube(7.0, 1.0, 1.0));
    house.file(house.second, twice);
    house.space(house.ground, "Attic", ([5.0, 0.0, 6.0], [9.0, 4.0, 9.0]));
    let (file, _) = repaired(house.text(), &[]);
    assert_eq!(report(&file, &["--strict"])["findings"], serde_json::json!([]));
    let before = house.text();
    let after = String::from_utf8(file).unwrap();
    assert_eq!((only_in(&before, &after).len(), only_in(&after, &before).len()), (3, 3), "{after}");
}

#[test]
fn a_warnings_proposal_is_applied_only_on_request() {
    let mut house = House::new();
    house.element(house.first, "IfcColumn", "Short", ([1.0, 1.0, 0.0], [2.0, 2.0, 2.7]));
    assert_eq!(repaired(house.text(), &[]).0, house.text().as_bytes());
    assert_eq!(report(repaired(house.text(), &["--repair-warnings"]).0, &[])["summary"]["warnings"], 0);
}

#[test]
fn an_archive_is_written_anew_as_step() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("office.ifc", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(&fs::read(office()).unwrap()).unwrap();
    let (file, said) = repaired(archive.finish().unwrap().into_inner(), &[]);
    assert!(file.starts_with(b"ISO-10303-21;") && said.contains("written anew from the model"), "{said}");
    assert_eq!(brief(&report(file, &[])), ["error, Beam 104, Extract duct 104"]);
}

#[test]
fn a_proposal_that_would_break_the_model_is_refused_aloud() {
    let rules = tempfile::tempdir().unwrap();
    let rule = "SELECT * { ?element a sbim:Building . ?proposal sbim:name ?message \
                FILTER (?message IN ('First', 'Far corner')) }";
    fs::write(rules.path().join("odd.rq"), rule).unwrap();
    let house = House::new().text();
    let (file, said) = repaired(&house, &["--checks", rules.path().to_str().unwrap()]);
    assert_eq!(file, house.as_bytes());
    assert!(said.contains("a part of itself") && said.contains("only to a spatial element"), "{said}");
}

#[test]
fn the_input_is_never_written_over() {
    let copy = tempfile::NamedTempFile::new().unwrap();
    fs::copy(office(), &copy).unwrap();
    assert!(refusal(purlin().arg("check").arg(copy.path()).arg("--repair").arg(copy.path())).contains("is an input"));
    assert!(refusal(purlin().arg("check").arg(copy.path()).args(["--repair", "-"])).contains("the same place"));
}
