use super::{changes, edit, house, served, update};
use crate::support::{Server, office, purlin, refusal};
use std::fs;

fn of_doors(server: &Server, path: &str) -> Vec<String> {
    server.sorted_rows(
        "simplebim",
        &format!("SELECT ?name ?v {{ ?d a sbim:Door ; sbim:name ?name OPTIONAL {{ ?d {path} ?v }} }}"),
    )
}

#[test]
fn a_change_to_one_object_leaves_those_that_share_its_set_or_its_type() {
    let server = served();
    let text = "INSERT { ?d prop:FireRating 'EI 60' ; prop:Gap 6 } WHERE { ?d sbim:name 'A' } ;
        DELETE { ?d prop:FireRating ?r ; prop:Gap ?g } WHERE { ?d sbim:name 'B' ; prop:FireRating ?r ; prop:Gap ?g }";
    let file = update(&server, "store=true", text).expect(200).text();
    assert_eq!(of_doors(&server, "prop:FireRating"), ["A|EI 60", "B|", "C|EI 30"]);
    assert_eq!(of_doors(&server, "prop:Gap"), ["A|6", "B|", "C|4"]);
    assert_eq!(of_doors(&server, "prop:IsExternal"), ["A|false", "B|false", "C|false"]);
    assert!(file.contains("IFCLENGTHMEASURE(6.)"), "{file}");
    let changed = Vec::from_iter(house().lines().filter(|line| !file.contains(line)).map(|line| line[..3].to_owned()));
    assert_eq!(changed, ["#23"]);
}

#[test]
fn a_new_value_gets_the_standards_set_and_type() {
    let server = served();
    let text = "INSERT { ?d prop:ThermalTransmittance 2 ; prop:Checked true } WHERE { ?d sbim:name 'A' }";
    assert_eq!(
        changes(update(&server, "dry-run=true&set-name=Site", text)),
        ["Pset_DoorCommon.ThermalTransmittance=2", "Site.Checked=true"]
    );
    assert!(update(&server, "", text).text().contains("IFCTHERMALTRANSMITTANCEMEASURE(2.)"));
    assert_eq!(of_doors(&server, "prop:Checked"), ["A|", "B|", "C|"], "the stored model stays");
}

#[test]
fn containment_and_classifications_are_set_and_removed() {
    let server = served();
    let text = "INSERT { ?s sbim:containsElement ?d .
          ?d sbim:hasClassification [ sbim:identification '31.1' ; sbim:referencedSource [ sbim:name 'NL-SfB' ] ] }
        WHERE { ?s sbim:name 'Upper' . ?d sbim:name ?name FILTER(?name IN ('A', 'B')) }";
    update(&server, "store=true", text).expect(200);
    assert_eq!(of_doors(&server, "^sbim:containsElement/sbim:name"), ["A|Upper", "B|Upper", "C|Ground"]);
    let text = "DELETE { ?d sbim:hasClassification ?c } WHERE { ?d sbim:name 'B' ; sbim:hasClassification ?c }";
    update(&server, "store=true", text).expect(200);
    assert_eq!(of_doors(&server, "sbim:hasClassification/sbim:identification"), ["A|31.1", "B|", "C|"]);
}

#[test]
fn what_ifc_cannot_hold_is_refused_with_its_cause() {
    let server = served();
    for (triples, cause) in [
        ("?d prop:IsExternal 'perhaps'", "true or false"),
        ("?d prop:Gap 'wide'", "a number"),
        ("?d sbim:overallWidth -1", "over 0"),
        ("?d prop:FireRating 'a', 'b'", "two values"),
        ("?d sbim:globalId 'x'", "cannot be changed"),
        ("?d sbim:colour 'red'", "no attribute"),
        ("?d <urn:likes> ?d", "IFC cannot hold"),
        ("?d sbim:name 'Tür'@de", "IFC cannot hold"),
        ("?d sbim:containsElement ?d", "no spatial element"),
        ("<urn:other> sbim:name 'x'", "no instance of the model"),
        ("[] sbim:name 'x'", "a new node"),
    ] {
        let text = format!("INSERT {{ {triples} }} WHERE {{ ?d sbim:name 'A' }}");
        update(&server, "store=true", &text).expect_problem(400, cause);
    }
    assert_eq!(server.get("/models/m/source").text(), house());
}

#[test]
fn an_update_that_finds_nothing_says_so_and_keeps_every_byte() {
    let answer = update(&served(), "", "INSERT { ?d sbim:tag 'x' } WHERE { ?d a sbim:Window }").expect(200);
    assert!(answer.warnings().contains("nothing has changed"), "{}", answer.warnings());
    assert_eq!(answer.text(), house());
}

#[test]
fn only_a_writer_may_store_an_edit() {
    let server = Server::with_office(&["--read-only"]);
    let send =
        |parameters: &str| server.send("POST", &format!("/models/office/edit?quantities=true{parameters}"), &[], "");
    assert_eq!([send("").status, send("&store=true").status], [200, 403]);
}

#[test]
fn quantities_are_written_in_the_files_units_and_never_over_properties() {
    let shape = "#40=IFCCARTESIANPOINT((0.,0.,0.));#41=IFCAXIS2PLACEMENT3D(#40,$,$);#42=IFCDIRECTION((0.,0.,1.));
        #43=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,4000.,200.);#44=IFCEXTRUDEDAREASOLID(#43,#41,#42,2500.);
        #45=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#41,$);#46=IFCSHAPEREPRESENTATION(#45,'Body','SweptSolid',(#44));
        #47=IFCPRODUCTDEFINITIONSHAPE($,$,(#46));#48=IFCLOCALPLACEMENT($,#41);#49=IFCWALL('0000000000000000000049',$,'W',$,$,#48,#47,$,$);
        #50=IFCPROPERTYSINGLEVALUE('Length',$,IFCREAL(1.),$);#51=IFCPROPERTYSET('0000000000000000000051',$,'Qto_WallBaseQuantities',$,(#50));
        #52=IFCRELDEFINESBYPROPERTIES('0000000000000000000052',$,$,$,(#49),#51);\n#33=";
    let server = Server::start(&[]);
    let measured = |file: String| {
        server.upload("m", file);
        edit(&server, "quantities=true", "text/plain", "").expect(200)
    };
    let file = measured(house().replace("#33=", &shape.replace("Qto_WallBaseQuantities", "Maker"))).text();
    for written in ["IFCQUANTITYLENGTH('Length',$,$,4000.", "IFCQUANTITYVOLUME('NetVolume',$,$,2.", "IFCREAL(1.)"] {
        assert!(file.contains(written), "{written} in {file}");
    }
    let taken = measured(house().replace("#33=", shape));
    assert!(taken.warnings().contains("a set of properties has") && !taken.text().contains("IFCQUANTITY"));
}

#[test]
fn the_command_never_writes_over_its_input_or_after_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let [model, text, out] = ["m.ifc", "u.ru", "out.ifc"].map(|name| folder.path().join(name));
    fs::copy(office(), &model).unwrap();
    fs::write(&text, "INSERT { ?d prop:IsExternal 'perhaps' } WHERE { ?d a sbim:Door }").unwrap();
    let run = |to| refusal(purlin().arg("edit").arg(&model).arg("--update").arg(&text).arg("-o").arg(to));
    assert!(run(&out).contains("true or false") && !out.exists());
    assert!(run(&model).contains("m.ifc"));
    assert_eq!(fs::read(&model).unwrap(), fs::read(office()).unwrap());
}
