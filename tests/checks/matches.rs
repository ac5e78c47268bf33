//! A supplier's blocks against the architect's walls.

use super::house::House;
use super::project::{Project, column, warnings};
use crate::support::refusal;

const MATCH: &str = "sets.designed = { model = 'fabric', class = 'Wall' }
    sets.supplied = { model = 'services', class = 'Wall' }
    [[match]]
    between = ['designed', 'supplied']";

/// A wall of 8 m, with a door beside it and another wall above. Each of its eight blocks is so many metres out of line.
fn project(offsets: [Option<f64>; 8]) -> Project {
    let [mut design, mut delivery] = [1, 2].map(House::of_discipline);
    design.element(design.ground, "IfcWall", "Designed", ([0.0; 3], [8.0, 0.2, 2.5]));
    design.element(design.ground, "IfcDoor", "Door", ([3.0, 0.21, 0.0], [3.9, 0.3, 2.0]));
    let whole = delivery.product("IfcWall", "Supplied", 0.0, None);
    delivery.file(delivery.ground, whole);
    for (offset, number) in offsets.into_iter().zip(0..) {
        let Some((x, y)) = offset.map(|y| (f64::from(number), y)) else { continue };
        let extent = ([x + 0.002, y, 0.0], [x + 0.998, y + 0.2, 2.5]);
        let block = delivery.solid("IfcBuildingElementPart", &format!("Block {number}"), extent);
        delivery.aggregate(whole, block);
    }
    let project = Project::of(&design, &delivery);
    project.write("match.toml", MATCH);
    project
}

const MATCHED: [&str; 5] = ["--matrix", "match.toml", "--between", "--only", "deviation,duplicate"];

#[test]
fn blocks_that_fill_their_wall_are_no_findings_once_the_suggested_match_is_set() {
    let project = project([Some(0.004); 8]);
    let unmatched = project.report(&[]);
    assert_eq!(column(&unmatched, &["check"]), ["clash"; 8]);
    let [suggestion] = warnings(&unmatched)[..] else { panic!("{unmatched}") };
    assert!(suggestion.starts_with("most of services lies within fabric."), "{suggestion}");
    project.write("match.toml", suggestion.split('`').skip(1).step_by(2).collect::<Vec<_>>().join("\n"));
    let matched = project.report(&MATCHED);
    assert_eq!((column(&matched, &["message"]), warnings(&matched)), (Vec::new(), Vec::new()));
    assert_eq!(matched["exempted"].as_array().unwrap().len(), 8);
}

#[test]
fn a_block_that_sticks_out_or_is_missing_deviates_and_still_clashes_with_what_is_not_matched() {
    let mut offsets = [Some(0.0); 8];
    (offsets[3], offsets[6], offsets[7]) = (Some(0.04), None, Some(5.0));
    let report = project(offsets).report(&MATCHED);
    let expected = [
        r#"1111.6 litres of Wall "Designed" are not filled"#,
        r#"BuildingElementPart "Block 3" sticks out of Wall "Designed" by 40 mm"#,
        r#"BuildingElementPart "Block 7" is not in the design"#,
        r#"Door "Door" goes 30 mm into BuildingElementPart "Block 3""#,
    ];
    assert_eq!(column(&report, &["message"]), expected);
    let findings = report["findings"].as_array().unwrap();
    let named = |name: &str| findings.iter().find(|it| it["elementName"] == name).unwrap();
    assert!((named("Block 3")["volume"].as_f64().unwrap() - 0.996 * 0.04 * 2.5).abs() < 1e-9);
    assert!((6.0..=8.0).contains(&named("Designed")["point"][0].as_f64().unwrap()));
    assert_eq!(named("Block 3")["group"], named("Designed")["group"]);
}

#[test]
fn a_match_that_can_compare_nothing_says_so() {
    let project = project([Some(0.0); 8]);
    let expected = "the matrix has no [[match]], so the check deviation has nothing to compare";
    assert!(warnings(&project.report(&["--only", "deviation"])).contains(&expected));
    project.write("match.toml", MATCH.replace("'services'", "'servises'"));
    assert!(warnings(&project.report(&MATCHED)).concat().contains("set supplied has no element"));
    for (matrix, words) in [
        (MATCH.replace("'supplied']", "'designed']"), "two different sets"),
        (format!("{MATCH}\ntolerance = -1"), "from 0 to 100 metres"),
        ("sizes.slendr = 0.1".to_owned(), "there is no size"),
    ] {
        project.write("match.toml", matrix);
        assert!(refusal(&mut project.check(&MATCHED)).contains(words), "{words}");
    }
}
