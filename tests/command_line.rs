use crate::support::{office, purlin, refusal, root, stdout, step_file};
use std::fs;

#[test]
fn convert_picks_the_format_by_flag_then_by_extension() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("my house.ifc");
    fs::write(&file, step_file("IFC4", "#7=IFCMATERIAL('Oak',$,$);")).unwrap();
    let convert = |flags: &[&str]| {
        stdout(purlin().current_dir(&folder).arg("convert").arg(&file).args(["--profile", "simplebim"]).args(flags))
    };
    assert!(convert(&[]).contains("@prefix inst: <http://localhost:7878/models/my%20house/>"));
    let triples = convert(&["--format", "nt", "--name", "m", "--base-iri", "http://x.example"]);
    assert!(
        triples.contains("<http://x.example/models/m/IfcMaterial_7> <urn:purlin:sbim:name> \"Oak\" .\n"),
        "{triples}"
    );
    assert_eq!(convert(&["-o", "out.jsonld"]), "");
    serde_json::from_slice::<serde_json::Value>(&fs::read(folder.path().join("out.jsonld")).unwrap()).unwrap();
    assert!(refusal(purlin().arg("convert").arg(&file).arg("-o").arg(&file)).contains("is an input"));
}

#[test]
fn warnings_go_to_standard_error_and_a_refusal_leaves_the_output_alone() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.ifc"), step_file("IFC4", "#1=IFCMATERIALLAYER(#9,1.,$,$,$,$,$);")).unwrap();
    fs::write(folder.path().join("out.ttl"), "old").unwrap();
    let output = purlin().current_dir(&folder).args(["convert", "a.ifc"]).output().unwrap();
    assert!(output.status.success() && String::from_utf8(output.stderr).unwrap().starts_with("warning: a.ifc:8: #1:"));
    assert!(
        refusal(purlin().current_dir(&folder).args(["convert", "a.ifc", "--strict", "-o", "out.ttl"]))
            .contains("line 8")
    );
    assert_eq!(fs::read_to_string(folder.path().join("out.ttl")).unwrap(), "old");
    assert!(refusal(purlin().args(["convert", "no-such.ifc"])).contains("no-such.ifc"));
}

#[test]
fn query_gives_tsv_in_a_pipe_and_a_table_or_a_plan_when_asked() {
    let query = |flags: &[&str]| {
        let file = root("examples/queries/05-heating-in-room.rq");
        stdout(
            purlin().arg("query").arg(office()).args(["--profile", "simplebim", "--query-file"]).arg(file).args(flags),
        )
    };
    let tsv = query(&[]);
    assert!(
        tsv.starts_with("?heater\t?name\n<http://localhost:7878/models/office/IfcSpaceHeater_")
            && tsv.ends_with("\t\"Radiator 107\"\n")
    );
    assert!(query(&["--format", "table"]).ends_with("  Radiator 107\n(1 row)\n"));
    assert!(query(&["--explain"]).contains("R-tree probe: ?heater spatial:within ?room"));
    assert!(refusal(purlin().args(["query", "no-such.ifc", "-q", "SELECT * {\n?s ?p }"])).contains("line 2"));
}

#[test]
fn text_stays_text_in_a_table_and_in_a_spreadsheet() {
    let query = "SELECT * { VALUES (?a ?b ?c) { ('=1+1' -2 'x\\u001B[31m') } }";
    let run = |format| stdout(purlin().arg("query").arg(office()).args(["-q", query, "--format", format]));
    assert!(run("spreadsheet").contains("\r\n'=1+1,-2,"));
    assert!(run("csv").contains("\r\n=1+1,-2,"));
    assert!(run("table").contains("x\\u{1b}[31m"));
}

#[test]
fn a_query_file_may_be_saved_as_windows_saves_it() {
    let folder = tempfile::tempdir().unwrap();
    let query = "\u{feff}SELECT ('é' AS ?x)\r\n{}\r\n";
    for bytes in [query.as_bytes().to_vec(), query.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        fs::write(folder.path().join("q.rq"), bytes).unwrap();
        assert_eq!(
            stdout(purlin().arg("query").arg(office()).arg("--query-file").arg(folder.path().join("q.rq"))),
            "?x\n\"é\"\n"
        );
    }
}
