//! Every public file that is at hand.

use crate::support::{Server, models_under, shared};
use std::fs;

#[test]
#[ignore = "reads the corpus"]
fn every_file_loads_and_keeps_its_objects_in_simplebim() {
    let server = Server::start(&[]);
    let paths = models_under(&shared("corpus"));
    let mut refused = Vec::new();
    let count = |profile, class| {
        server.rows(profile, &format!("SELECT (COUNT(DISTINCT ?x) AS ?n) {{ ?x a/rdfs:subClassOf* {class} }}"))
    };
    for path in &paths {
        let answer = server.upload("m", fs::read(path).unwrap());
        if answer.status == 400 {
            refused.push(format!(
                "{}: {}",
                path.file_name().unwrap().display(),
                answer.json()["detail"].as_str().unwrap()
            ));
        } else {
            assert_eq!(
                count("simplebim", "sbim:ObjectDefinition"),
                count("ifcowl", "ifc:IfcObjectDefinition"),
                "{}",
                path.display()
            );
        }
    }
    assert!(paths.len() > 150);
    assert_eq!(refused, ["test6.ifc: line 10: the file is cut off: it ends where an instance or ENDSEC should follow"]);
}

#[test]
#[ignore = "reads the corpus"]
fn step_and_ifcxml_twins_have_the_same_bounding_boxes() {
    let sides = ["minX", "minY", "minZ", "maxX", "maxY", "maxZ"];
    let millimetres: String = sides.map(|side| format!("(ROUND(spatial:{side}(?x) * 1000) AS ?{side}) ")).concat();
    let query = format!("SELECT ?id {millimetres} {{ ?x a/rdfs:subClassOf* sbim:Element ; sbim:globalId ?id }}");
    let server = Server::start(&[]);
    // The third pair, ParametricFooting, has no product with a shape.
    for name in ["4walls1floorSite", "EnEff_1.1_Architecture+HVAC+Zone"] {
        let [step, xml] = ["ifc", "ifcxml"].map(|extension| {
            server.upload("m", fs::read(shared(&format!("corpus/ifcxml/{name}.{extension}"))).unwrap());
            server.sorted_rows("simplebim", &query)
        });
        assert!(step.iter().any(|row| !row.ends_with('|')), "{name} has no shape");
        assert_eq!(step, xml, "{name}");
    }
}
