//! What each exception passes, beside its nearest gross neighbour, which it must not.

use super::house::{Extent, House};
use super::project::{Project, column, fabric, services};
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// The first model's, and the second's.
const OWN: usize = 0;
const OTHER: usize = 1;
const CLASH: &str = "a clash";
const CLEAR: &str = "nothing";

type Part = (usize, &'static str, Extent);

const WALL: Part = (OWN, "IfcWall", ([0.0; 3], [6.0, 0.3, 3.0]));
const BOARD: Part = (OWN, "IfcCovering", ([0.0, -0.02, 0.0], [6.0, 0.0, 3.0]));
const SLAB: Part = (OWN, "IfcSlab", ([0.0, -4.0, -0.3], [6.0, 3.0, 0.0]));
const CEILING: Part = (OWN, "IfcCovering", ([0.0, -4.0, 2.5], [6.0, 0.0, 2.54]));
const BEAM: Part = (OWN, "IfcBeam", ([0.0, 0.0, 1.0], [6.0, 0.3, 1.6]));
const LAID: Part = pipe([1.0, 0.1, 1.0], [4.0, 0.12, 1.02]);

const fn pipe(min: [f64; 3], max: [f64; 3]) -> Part {
    (OTHER, "IfcPipeSegment", (min, max))
}

const fn other(class: &'static str, min: [f64; 3], max: [f64; 3]) -> Part {
    (OTHER, class, (min, max))
}

const fn own(class: &'static str, min: [f64; 3], max: [f64; 3]) -> Part {
    (OWN, class, (min, max))
}

/// A 110 mm drain across the wall, between these two Ys.
const fn drain(from: f64, to: f64) -> Part {
    pipe([4.0, from, 1.0], [4.11, to, 1.11])
}

/// Each case is a name, the verdict on its first part with its last, and its parts.
#[track_caller]
fn judge(cases: &[(&str, &str, &[Part])]) {
    let mut models = [1, 2].map(House::of_discipline);
    for (&(name, _, parts), slot) in cases.iter().zip(0..) {
        for (index, &(model, class, (mut min, mut max))) in parts.iter().enumerate() {
            min[0] += 10.0 * f64::from(slot);
            max[0] += 10.0 * f64::from(slot);
            let is_judged = index == 0 || index == parts.len() - 1;
            let house = &mut models[model];
            house.element(house.ground, class, if is_judged { name } else { "Bystander" }, (min, max));
        }
    }
    let project = Project::of(&models[0], &models[1]);
    let far_and_turned = ["fabric.ifc", "services.ifc"]
        .map(|file| [format!("--turn={file}=33"), format!("--offset={file}=500000,5400000,90")])
        .concat();
    for placing in [&[][..], &far_and_turned] {
        let report = project.report(&placing.iter().map(String::as_str).collect::<Vec<_>>());
        for &(name, expected, _) in cases {
            let is_own = |pair: &&Value| pair["elementName"] == name && pair["otherName"] == name;
            let found = report["findings"].as_array().unwrap().iter().filter(is_own).map(|_| CLASH);
            let rules =
                report["exempted"].as_array().unwrap().iter().filter(is_own).map(|pair| pair["rule"].as_str().unwrap());
            let verdicts: Vec<_> = found.chain(rules.map(|rule| rule.trim_start_matches("clash/"))).collect();
            assert_eq!(verdicts, Vec::from_iter((expected != CLEAR).then_some(expected)), "{name} {placing:?}");
        }
    }
}

#[test]
fn a_slender_run_may_be_laid_in_a_layer_but_not_in_a_beam_and_a_flat_duct_in_neither() {
    judge(&[
        ("laid", "in-layer", &[WALL, LAID]),
        ("laid in a beam", CLASH, &[BEAM, LAID]),
        ("a cable just under the face of a beam", CLASH, &[BEAM, pipe([1.0, 0.002, 1.2], [4.0, 0.008, 1.206])]),
        ("160 mm", "in-layer", &[SLAB, pipe([1.0, 1.0, -0.25], [5.0, 1.16, -0.09])]),
        ("170 mm", CLASH, &[SLAB, pipe([1.0, 1.0, -0.25], [5.0, 1.17, -0.09])]),
        ("wide and flat", CLASH, &[SLAB, other("IfcDuctSegment", [1.0, 1.0, -0.2], [5.0, 2.2, -0.05])]),
        ("half sunk", CLASH, &[WALL, pipe([1.0, -0.05, 1.0], [4.0, 0.06, 1.11])]),
        ("rising into a wall", "two-layers", &[SLAB, WALL, pipe([2.0, 0.1, -0.1], [2.02, 0.12, 0.6])]),
        ("rising beside a wall", CLASH, &[SLAB, WALL, pipe([2.0, -0.1, -0.1], [2.02, -0.08, 0.6])]),
        ("rising through a slab into a wall", CLASH, &[SLAB, WALL, pipe([2.0, 0.1, -0.3], [2.02, 0.12, 0.6])]),
    ]);
}

#[test]
fn the_end_of_a_laid_run_may_come_out_but_no_other_pipe_may_end_in_the_wall() {
    let end = pipe([4.0, -0.5, 1.0], [4.02, 0.12, 1.02]);
    let screed = own("IfcSlab", [0.0, -0.1, 0.0], [6.0, 0.0, 3.0]);
    judge(&[
        ("an end", "stub", &[WALL, LAID, end]),
        ("out by the edge", "stub", &[WALL, pipe([3.0, 0.1, 1.0], [7.0, 0.12, 1.02])]),
        ("an end without a run", CLASH, &[WALL, end]),
        ("a stranger's end near a run", CLASH, &[WALL, LAID, pipe([3.0, -0.5, 1.1], [3.02, 0.12, 1.12])]),
        ("an end through the board", "stub", &[BOARD, WALL, LAID, end]),
        ("an end through a second leaf", CLASH, &[screed, WALL, LAID, end]),
        ("right through the board and the wall", CLASH, &[BOARD, WALL, drain(-1.0, 1.0)]),
    ]);
}

#[test]
fn what_passes_through_is_found_in_however_many_pieces() {
    let web = own("IfcBeam", [0.0; 3], [6.0, 0.008, 3.0]);
    judge(&[
        ("two pieces that touch a laid run", CLASH, &[WALL, LAID, drain(-1.0, 0.15), drain(0.15, 1.0)]),
        ("the hidden middle of three", CLASH, &[WALL, drain(-1.0, 0.01), drain(0.29, 1.0), drain(0.01, 0.29)]),
        ("a piece from face to face", CLASH, &[WALL, drain(-1.0, 0.0), drain(0.3, 1.0), drain(0.0, 0.3)]),
        ("a joint in a board", CLASH, &[BOARD, drain(-1.0, -0.01), drain(-0.01, 1.0)]),
        ("a joint in a steel web", CLASH, &[web, drain(-1.0, 0.004), drain(0.004, 1.0)]),
        ("two that graze a board from both sides", CLEAR, &[BOARD, drain(-1.0, -0.017), drain(-0.003, 1.0)]),
    ]);
}

#[test]
fn a_fitting_may_be_let_in_with_its_face_free_but_no_appliance_may() {
    let socket = |from, to| other("IfcOutlet", [1.0, from, 1.0], [1.08, to, 1.08]);
    let thin_wall = own("IfcWall", [0.0; 3], [6.0, 0.1, 3.0]);
    judge(&[
        ("a socket", "in-layer-fitting", &[WALL, socket(-0.01, 0.06)]),
        ("a socket through a board", "in-layer-fitting", &[BOARD, socket(-0.03, 0.04)]),
        ("a buried socket", CLASH, &[WALL, socket(0.05, 0.12)]),
        ("a socket in a beam", CLASH, &[BEAM, other("IfcOutlet", [1.0, -0.01, 1.2], [1.08, 0.06, 1.28])]),
        (
            "a board right through",
            CLASH,
            &[thin_wall, other("IfcElectricDistributionBoard", [1.0, -0.01, 1.0], [1.5, 0.14, 1.7])],
        ),
        (
            "a long light that runs into a wall",
            CLASH,
            &[WALL, other("IfcLightFixture", [1.0, -2.0, 2.0], [1.2, 0.1, 2.1])],
        ),
        ("a bath", CLASH, &[WALL, other("IfcSanitaryTerminal", [1.0, -0.7, 0.1], [1.8, 1.0, 0.7])]),
        (
            "a diffuser in a ceiling",
            "in-layer-ceiling",
            &[CEILING, other("IfcAirTerminal", [1.0, -2.0, 2.49], [1.6, -1.4, 2.7])],
        ),
        ("a diffuser in a wall's board", CLASH, &[BOARD, other("IfcAirTerminal", [1.0, -0.3, 2.0], [1.6, 0.3, 2.2])]),
        ("a tank through a ceiling", CLASH, &[CEILING, other("IfcTank", [1.0, -2.0, 1.0], [1.7, -1.4, 2.9])]),
    ]);
}

#[test]
fn framing_rods_and_small_parts_may_lie_in_fabric_but_a_window_or_a_stair_may_not() {
    let post = ([1.0, 0.1, 0.2], [1.08, 0.2, 2.8]);
    judge(&[
        ("its own post", "in-layer-framing", &[WALL, (OWN, "IfcMember", post)]),
        ("another's post", CLASH, &[WALL, (OTHER, "IfcMember", post)]),
        ("a window without an opening", CLASH, &[WALL, own("IfcWindow", [1.0, 0.1, 1.0], [2.0, 0.18, 2.2])]),
        ("a flight in a slab", CLASH, &[SLAB, own("IfcStairFlight", [1.0, 0.0, -0.25], [2.0, 2.0, -0.05])]),
        ("a rod", "anchor", &[BEAM, other("IfcBeam", [1.0, 0.1, 1.2], [7.0, 0.13, 1.23])]),
        ("a flat", CLASH, &[BEAM, other("IfcBeam", [1.0, 0.1, 1.2], [7.0, 0.11, 1.3])]),
        ("a plate of 0.9 litres", "cast-in", &[BEAM, other("IfcPlate", [1.0, 0.1, 1.1], [1.3, 0.11, 1.4])]),
        ("a plate of 1.2 litres", CLASH, &[BEAM, other("IfcPlate", [1.0, 0.1, 1.1], [1.4, 0.11, 1.4])]),
    ]);
}

#[test]
fn between_two_models_fabric_is_judged_by_its_shared_volume_too() {
    let floor = |depth| ([1.0, -3.0, 2.0], [5.0, depth, 2.2]);
    judge(&[
        ("another's floor, 90 mm", CLASH, &[WALL, (OTHER, "IfcSlab", floor(0.09))]),
        ("its own floor, 90 mm", CLEAR, &[WALL, (OWN, "IfcSlab", floor(0.09))]),
        ("another's floor, 10 mm", CLEAR, &[WALL, (OTHER, "IfcSlab", floor(0.01))]),
        ("another's floor, 12 mm", CLASH, &[WALL, (OTHER, "IfcSlab", floor(0.012))]),
        ("a corner of 0.1 litres", CLEAR, &[WALL, other("IfcSlab", [5.95, -1.0, 2.95], [7.0, 0.05, 3.2])]),
    ]);
}

#[test]
fn a_covering_that_is_drawn_around_a_pipe_is_a_service_though_the_model_does_not_say_so() {
    let bare = pipe([2.0, -2.0, 1.62], [2.05, 2.0, 1.67]);
    let lagging = other("IfcCovering", [1.92, -2.0, 1.54], [2.13, 2.0, 1.75]);
    let own_beam = other("IfcBeam", BEAM.2.0, BEAM.2.1);
    judge(&[
        ("insulation 60 mm in a beam", CLASH, &[own_beam, bare, lagging]),
        ("a casing 60 mm in a beam", CLEAR, &[own_beam, lagging]),
        ("a pipe in its insulation", "insulation", &[lagging, bare]),
        ("another pipe in that insulation", CLASH, &[lagging, bare, pipe([2.08, -2.0, 1.7], [2.1, 2.0, 1.72])]),
    ]);
}

fn laid_and_let_in() -> Project {
    let mut services = services(&[]);
    services.element(services.ground, "IfcPipeSegment", "Drain", ([2.0, 5.1, 1.0], [6.0, 5.21, 1.11]));
    services.element(services.ground, "IfcOutlet", "Socket", ([8.0, 4.99, 1.0], [8.08, 5.06, 1.08]));
    services.element(services.ground, "IfcOutlet", "Shallow socket", ([9.0, 4.99, 1.0], [9.08, 5.01, 1.08]));
    Project::of(&fabric(), &services)
}

#[test]
fn the_matrix_and_the_released_names_change_what_passes() {
    let project = laid_and_let_in();
    let found = |flags: &[&str]| column(&project.report(flags), &["otherName"]);
    assert_eq!(found(&[]), [""; 0]);
    assert_eq!(found(&["--skip", "clash/in-layer-fitting"]), ["Socket"]);
    assert_eq!(found(&["--skip", "clash/in-layer"]), ["Drain", "Socket"]);
    project.write("matrix.toml", "sizes.slender = 0.1\nsets.wall-fittings.class = 'Sensor'");
    assert_eq!(found(&["--matrix", "matrix.toml"]), ["Drain", "Socket"]);
    let own_rule = "PREFIX pair: <urn:purlin:pair:> PREFIX set: <urn:purlin:set:>
        SELECT * { GRAPH <urn:purlin:pairs> { [] pair:has ?element, ?other . ?element a set:SET } }";
    project.write("checks/clash/in-layer.rq", own_rule.replace("SET", "service-runs"));
    assert_eq!(found(&["--checks", "checks"]), ["Socket"]);
    project.write("checks/clash/in-layer.rq", own_rule.replace("SET", "pipes"));
    let table = String::from_utf8(project.check(&["--checks", "checks"]).output().unwrap().stdout).unwrap();
    assert!(
        table.contains("there is no set \"pipes\"") && table.ends_with("Incomplete: 0 errors, 0 warnings\n"),
        "{table}"
    );
}

#[test]
fn each_format_lists_the_pairs_that_would_be_clashes_and_the_tests_that_had_nothing_to_test() {
    let project = laid_and_let_in();
    let report = project.report(&[]);
    let exempted = json!({"findings": report["exempted"]});
    assert_eq!(column(&exempted, &["otherName", "rule"]), ["Drain, clash/in-layer", "Socket, clash/in-layer-fitting"]);
    let note = "The set cables is empty, so it did not test cables against hot-pipes.";
    assert_eq!((&report["checks"][1]["notes"], &report["warnings"]), (&json!([note]), &json!([])));

    let text = |flags: &[&str]| String::from_utf8(project.output(flags)).unwrap();
    let table = text(&[]);
    assert!(
        table.contains("1 by clash/in-layer, 1 by clash/in-layer-fitting. --expand lists them.")
            && table.contains(note),
        "{table}"
    );
    for flags in [["-f", "csv"], ["-f", "html"], ["-f", "junit"], ["--expand", "--between"]] {
        let written = text(&flags);
        let has = BTreeSet::from_iter(
            ["Drain", "Socket", "Shallow socket", note].into_iter().filter(|it| written.contains(it)),
        );
        assert_eq!(has, BTreeSet::from(["Drain", "Socket", note]), "{flags:?}");
    }
}

#[test]
fn the_manual_has_each_exception_with_the_sizes_that_it_reads() {
    let read = |path: &str| std::fs::read_to_string(crate::support::root(path)).unwrap();
    let (manual, matrix) = (read("docs/coordination.md"), read("rules/checks/matrix/default.toml"));
    let sizes = matrix.split("[sizes]\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let sizes: Vec<_> = sizes.map(|line| line.split('#').next().unwrap().trim()).collect();
    for file in std::fs::read_dir(crate::support::root("rules/checks/clash")).unwrap() {
        let path = file.unwrap().path();
        let (name, rule) = (path.file_stem().unwrap().to_str().unwrap(), std::fs::read_to_string(&path).unwrap());
        let row = manual.lines().find(|line| line.starts_with(&format!("| `clash/{name}` |"))).expect(name);
        for size in sizes.iter().filter(|size| rule.contains(&format!("${}", size.split(' ').next().unwrap()))) {
            assert!(row.contains(&format!("`{size}`")), "{name} lacks {size}");
        }
    }
}
