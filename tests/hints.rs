//! An empty answer explains itself, and a sound query gets no warning.

use crate::support::{Server, office, purlin, root, step_file};
use std::fs;

#[test]
fn a_term_that_no_model_has_gets_what_was_probably_meant() {
    let server = Server::with_office(&[]);
    for (profile, pattern, words) in [
        (
            "ifcowl",
            "?w a sbim:Wall",
            "sbim:Wall in the profile ifcowl: ask with profile=simplebim, or write ifc4:IfcWall",
        ),
        ("simplebim", "?w a ifc:IfcWall", "ask with profile=ifcowl, or write sbim:Wall"),
        ("ifcowl", "?w a ifc2x3:IfcWall", "did you mean ifc4:IfcWall?"),
        ("simplebim", "?w a sbim:Wal", "did you mean sbim:Wall?"),
        ("simplebim", "?w a sbim:IfcDoor", "did you mean sbim:Door?"),
        ("simplebim", "?w a/rdfs:subClassOf* sbim:Doors", "did you mean sbim:Door?"),
        ("simplebim", "VALUES ?c { sbim:Wall sbim:Slap } ?w a ?c", "did you mean sbim:Slab?"),
        ("simplebim", "?w a sbim:Element", "write sbim:isA sbim:Element"),
        ("simplebim", "?w sbim:isA sbim:Doors", "did you mean sbim:Door?"),
        ("simplebim", "?w sbim:isA sbim:Chimney", "no loaded model has sbim:Chimney"),
        ("simplebim", "?w a sbim:Chimney", "no loaded model has sbim:Chimney in the profile simplebim"),
        ("simplebim", "?w prop:isExternal true", "did you mean prop:IsExternal?"),
        ("simplebim", "?w sbim:IsExternal true", "did you mean prop:IsExternal?"),
        ("simplebim", "?w a sbim:Wall FILTER NOT EXISTS { ?w prop:Fire_Rating [] }", "did you mean prop:FireRating?"),
        ("simplebim", "?w sbim:instorey ?s", "did you mean sbim:inStorey?"),
        ("simplebim", "?w prop:IsExternal 'TRUE'", "did you mean true?"),
        ("simplebim", "?w sbim:name 'beam 104'", "did you mean \"Beam 104\"?"),
        ("simplebim", "?w spatial:touch ?s", "did you mean spatial:touches?"),
        ("simplebim", "?w spatial:volume ?v", "is a function, not a property"),
        ("simplebim", "?w geo:asWKT ?v", "ask with profile=simplebim-wkt"),
        ("simplebim", "GRAPH <models/ofice> { ?w a sbim:Wall }", "there is no graph"),
        (
            "simplebim",
            "?w a <https://example.org/beo#Door>",
            "nothing has the class <https://example.org/beo#Door>: did you mean sbim:Door?",
        ),
        (
            "simplebim",
            "?wall a sbim:Wall ; sbim:name ?name FILTER(?nmae = 'x')",
            "nothing gives ?nmae a value: did you mean ?name?",
        ),
        ("simplebim", "?wall a sbim:Wall ; sbim:globalId ?id . ?wal sbim:name ?n", "?wal is in one pattern only"),
        ("simplebim", "?w a sbim:Project BIND(spatial:volume(?w) AS ?v)", "IfcProject"),
    ] {
        let said =
            server.query(&format!("profile={profile}"), &format!("SELECT * {{ {pattern} }}")).expect(200).warnings();
        assert!(said.contains(words), "{pattern}: {said}");
    }
    server.query("", "ASK { FILTER spatial:touch(?a, ?b) }").expect_problem(400, "did you mean spatial:touches?");
    server.query("", "ASK { FILTER geof:area(?a) }").expect_problem(400, "geof:area takes 2 arguments, not 1");
}

#[test]
fn a_sound_query_gets_no_warning() {
    let server = Server::with_office(&[]);
    for pattern in [
        "?w a sbim:Wall ; prop:IsExternal true ; sbim:inStorey ?s",
        "?w a/rdfs:subClassOf* sbim:Element OPTIONAL { ?w prop:Colour ?c }",
        "VALUES ?c { sbim:Wall sbim:Chimney sbim:Bridge } ?w a ?c",
        "{ ?w a sbim:Wall } UNION { ?w a sbim:Ramp }",
        "?c rdfs:subClassOf sbim:Chimney",
        "?wall a sbim:Wall . ?wall2 a sbim:Wall . ?wallB a sbim:Slab OPTIONAL { ?wall a <urn:Damp> }",
        "?r a sbim:Space . VALUES ?c { sbim:Wall sbim:Door } ?w a ?c FILTER(spatial:closerThan(?r, ?w, 0.06) && spatial:minZ(?w) < 1)",
        "?w sbim:isA sbim:Element FILTER NOT EXISTS { ?w sbim:isA sbim:Chimney }",
        "?w sbim:name 'No such name' ; <urn:note> ?n",
        "GRAPH <models/office?profile=ifcowl> { ?w a ifc:IfcWall }",
    ] {
        assert_eq!(server.query("profile=simplebim", &format!("SELECT * {{ {pattern} }}")).warnings(), "", "{pattern}");
    }
    for folder in ["examples/queries", "examples/questions"] {
        let files = fs::read_dir(root(folder)).unwrap().map(|entry| entry.unwrap().path());
        for path in files.filter(|path| path.extension().unwrap() == "rq") {
            let stated = if folder.ends_with("queries") { "" } else { "profile=simplebim" };
            let parameters = if path.to_string_lossy().contains(".ifcowl.") { "" } else { stated };
            let answer = server.query(parameters, &fs::read_to_string(&path).unwrap());
            assert_eq!(answer.expect(200).warnings(), "", "{}", path.display());
        }
    }
}

#[test]
fn a_querys_own_profile_is_obeyed_unless_the_request_names_one() {
    let query = "# Which walls?\n# profile: simplebim\nASK { ?w a sbim:Wall }";
    let server = Server::with_office(&[]);
    assert_eq!(
        ["", "profile=ifcowl"].map(|parameters| server.query(parameters, query).json()["boolean"] == true),
        [true, false]
    );
    let run = |flags: &[&str]| purlin().arg("query").arg(office()).args(["-q", query]).args(flags).output().unwrap();
    assert_eq!(run(&[]).stdout, b"true\n");
    assert!(String::from_utf8_lossy(&run(&["-p", "ifcowl"]).stderr).contains("warning: no loaded model has sbim:Wall"));
}

#[test]
fn a_class_that_leaves_out_its_subclasses_says_so_unless_the_query_names_them() {
    let server = Server::start(&[]);
    server
        .upload("m", step_file("IFC2X3", "#1=IFCWALL('a',$,$,$,$,$,$,$); #2=IFCWALLSTANDARDCASE('b',$,$,$,$,$,$,$);"));
    let said = |pattern: &str| server.query("", &format!("SELECT * {{ {pattern} }}")).warnings();
    assert!(said("?w a ifc:IfcWall").contains("leaves out its subclasses (ifc2x3:IfcWallStandardCase)"));
    assert_eq!(said("{ ?w a ifc:IfcWall } UNION { ?w a ifc:IfcWallStandardCase }"), "");
}

#[test]
fn an_older_ifcowl_term_matches_the_models_and_the_users_own_triples() {
    const OLD: &str = "PREFIX old: <http://ifcowl.openbimstandards.org/IFC2X3_TC1#>";
    let server = Server::start(&[]);
    server.upload("m", step_file("IFC2X3", "#1=IFCWALL('a',$,'W',$,$,$,$,$);"));
    server.update("", &format!("{OLD} INSERT DATA {{ <urn:w> a old:IfcWall ; old:name_IfcRoot 'Own' }}")).expect(204);
    let count = |pattern: &str| server.rows("ifcowl", &format!("{OLD} SELECT ?w {{ {pattern} }}")).len();
    for pattern in [
        "?w a old:IfcWall",
        "?w old:name_IfcRoot []",
        "?w old:name_IfcRoot+ []",
        "?w a ?c FILTER(?c = old:IfcWall)",
        "VALUES ?c { old:IfcWall } ?w a ?c",
    ] {
        assert_eq!(count(pattern), 2, "{pattern}");
    }
    server.update("", &format!("{OLD} DELETE WHERE {{ ?w a old:IfcWall }}")).expect(204);
    assert_eq!(count("?w a old:IfcWall"), 1);
}
