//! Which product is which, when every GlobalId is new.

use super::{ELL, Element, Export, FIRST, OTHER, changes, diff};
use crate::support::purlin;
use serde_json::json;

fn row(count: u32) -> Vec<Element> {
    (0..count).map(|index| Element::at("Alike", f64::from(index % 40) * 6.0, f64::from(index / 40) * 5.0)).collect()
}

#[test]
fn each_pair_says_how_it_was_found() {
    let mut old = row(8);
    old[0].tag = Some("T1");
    old[1].name = "Unique".to_owned();
    let mut new = old.clone();
    (new[0].name, new[0].at) = ("Tagged".to_owned(), [0.0, 90.0, 0.0]);
    (new[1].at, new[1].material) = ([6.0, -70.0, 0.0], "Oak");
    new[2].name = "Renamed".to_owned();
    new[3].at[1] = 0.4;
    new[4].outline = ELL.iter().map(|&[x, y]| [x * 1.1, y]).collect();
    new[5].class = "IFCMEMBER";
    // The same shape under another name, elsewhere, is another product.
    new[6] = Element::at("Stranger", 36.0, 40.0);
    assert_eq!(
        changes(&diff(&FIRST.write(&old), &OTHER.write(&new))),
        [
            "Alike changed class by place",
            "Alike changed moved by shape",
            "Alike changed reshaped by overlap",
            "Alike removed",
            "Renamed changed attribute by place",
            "Stranger added",
            "Tagged changed attribute moved by tag",
            "Unique changed material moved by name",
        ]
    );
}

#[test]
fn what_is_reshaped_in_its_place_is_not_taken_for_a_twin_far_away() {
    let (mut old, mut new) = (row(1), row(2));
    // So that the name does not tell.
    [&mut old, &mut new].into_iter().for_each(|all| all.push(Element::at("Alike", 0.0, 90.0)));
    new[0].outline = ELL.iter().map(|&[x, y]| [x * 0.9, y]).collect();
    assert_eq!(
        changes(&diff(&FIRST.write(&old), &OTHER.write(&new))),
        ["Alike added", "Alike changed reshaped by overlap"]
    );
}

#[test]
fn two_that_share_a_box_are_not_taken_for_each_other() {
    let bar =
        |outline: [[f64; 2]; 4]| Element { outline: outline.into(), degrees: 0.0, ..Element::at("Brace", 0.0, 0.0) };
    let crossing =
        [bar([[0.0, 0.0], [0.2, 0.0], [4.0, 3.0], [3.8, 3.0]]), bar([[3.8, 0.0], [4.0, 0.0], [0.2, 3.0], [0.0, 3.0]])];
    assert_eq!(changes(&diff(&FIRST.write(&crossing), &OTHER.write(&crossing))), [""; 0]);
}

#[test]
fn a_new_origin_moves_each_of_many_alike_by_one_vector() {
    let old = row(400);
    let shifted = |it: &Element| Element { at: [it.at[0] + 17.0, it.at[1] - 3.5, 0.0], ..it.clone() };
    let report = diff(&FIRST.write(&old), &OTHER.write(&Vec::from_iter(old.iter().map(shifted))));
    assert_eq!(report["summary"]["changed"], 400);
    assert!(report["changes"].as_array().unwrap().iter().all(|change| change["vector"] == json!([17.0, -3.5, 0.0])));
    assert!(
        report["warnings"][0]["message"].as_str().unwrap().starts_with("most products have moved by (17, -3.5, 0) m")
    );
}

#[test]
fn a_renamed_storey_is_known_by_its_contents_which_stay_unchanged() {
    let report = diff(&FIRST.write(&row(3)), &OTHER.write(&row(3)).replace("'Ground'", "'Level 0'"));
    assert_eq!(changes(&report), ["Level 0 changed attribute by contents"]);
}

#[test]
fn copies_in_one_place_are_all_matched() {
    let copies = vec![Element::at("Copy", 0.0, 0.0); 60];
    assert_eq!(changes(&diff(&FIRST.write(&copies), &OTHER.write(&copies[1..]))), ["Copy removed"]);
}

#[test]
fn a_tag_that_only_spells_the_global_id_is_no_change() {
    let tagged = |tag| [Element { tag: Some(tag), ..Element::at("A", 0.0, 0.0) }];
    let (first, second) = ("ID00000000-0000-0000-0000-000000001000", "ID40000000-0000-0000-0000-000000001000");
    let with = |tag| changes(&diff(&FIRST.write(&tagged(first)), &OTHER.write(&tagged(tag))));
    assert_eq!([with(first), with(second)], [[""; 0]; 2]);
    assert_eq!(with("C7"), ["A changed attribute by place"]);
}

#[test]
fn marks_that_are_given_anew_move_nothing_and_a_tag_still_follows_a_move() {
    let marked = |tags: [&'static str; 3]| {
        Vec::from_iter(row(3).into_iter().zip(tags).map(|(element, tag)| Element { tag: Some(tag), ..element }))
    };
    let old = FIRST.write(&marked(["C1", "C2", "C3"]));
    for export in [Export { seed: 1, ..FIRST }, OTHER] {
        let renumbered = changes(&diff(&old, &export.write(&marked(["C2", "C3", "C4"]))));
        assert!(
            renumbered.len() == 3 && renumbered.iter().all(|it| it.ends_with("changed attribute by place")),
            "{renumbered:?}"
        );
        let mut moved = marked(["C1", "C2", "C3"]);
        moved[1].at[1] += 40.0;
        let moved = changes(&diff(&old, &export.write(&moved)));
        assert!(moved.len() == 1 && moved[0].ends_with("changed moved by tag"), "{moved:?}");
    }
}

#[test]
fn each_change_of_an_element_is_a_topic_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let topics = |span: f64| {
        for (name, span) in [("old.ifc", 1.2), ("new.ifc", span)] {
            std::fs::write(folder.path().join(name), FIRST.write(&[Element { span, ..Element::at("A", 0.0, 0.0) }]))
                .unwrap();
        }
        let bcf =
            purlin().current_dir(&folder).args(["diff", "old.ifc", "new.ifc", "-f", "bcf"]).output().unwrap().stdout;
        let archive = zip::ZipArchive::new(std::io::Cursor::new(bcf)).unwrap();
        Vec::from_iter(archive.file_names().filter(|name| name.ends_with('/')).map(str::to_owned))
    };
    assert_eq!((topics(2.0).len(), topics(2.0)), (1, topics(2.0)));
    assert_ne!(topics(2.0), topics(3.0));
}
