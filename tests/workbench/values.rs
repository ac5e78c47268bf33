use crate::support::{Server, root, step_file};
use serde_json::{Value, json};
use std::fs;

const DOOR: &str = "#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#2=IFCSIUNIT(*,.POWERUNIT.,.KILO.,.WATT.);#3=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.);
    #4=IFCDERIVEDUNITELEMENT(#2,1);#5=IFCDERIVEDUNITELEMENT(#3,-1);#6=IFCDERIVEDUNIT((#4,#5),.HEATFLUXDENSITYUNIT.,$);
    #7=IFCUNITASSIGNMENT((#1,#6));#8=IFCPROJECT('0000000000000000000008',$,$,$,$,$,$,$,#7);#9=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);
    #10=IFCDOOR('0000000000000000000010',$,'D',$,$,$,$,$,2100.,900.,$,$,$);
    #11=IFCPROPERTYSINGLEVALUE('Gap',$,IFCLENGTHMEASURE(4.),#9);#12=IFCPROPERTYSINGLEVALUE('Flux',$,IFCHEATFLUXDENSITYMEASURE(2.),$);
    #13=IFCCOMPLEXPROPERTY('Loop',$,'x',(#13,#11));#14=IFCPROPERTYSET('0000000000000000000014',$,'Maker',$,(#11,#12));
    #15=IFCDOORTYPE('0000000000000000000015',$,'T',$,$,(#14),$,$,$,.DOOR.,.NOTDEFINED.,$,$);
    #16=IFCRELDEFINESBYTYPE('0000000000000000000016',$,$,$,(#10),#15);";

fn served(records: &str) -> Server {
    let server = Server::start(&[]);
    server.upload("m", step_file("IFC4", records)).expect(201);
    server
}

#[test]
fn values_come_by_their_sets_and_with_their_units() {
    let server = served(DOOR);
    let values = server.get("/models/m/values/IfcDoor_10").expect(200).json();
    let of_the_type = |name, value| json!({"name": name, "values": [value], "isFromType": true});
    assert_eq!(values["sets"], json!({"Maker": [of_the_type("Gap", "4 cm"), of_the_type("Flux", "2 kW·(m²)⁻¹")]}));
    assert_eq!(values["attributes"][3], json!({"name": "OverallWidth", "values": ["900 mm"], "isFromType": false}));
    server.get("/models/m/values/IfcDoor_99").expect_problem(404, "no instance");
}

#[test]
fn a_property_that_contains_itself_ends_with_a_warning() {
    let answer = served(&DOOR.replace("(#11,#12)", "(#13)")).get("/models/m/values/IfcDoor_10").expect(200);
    assert!(answer.warnings().contains("only the first") && answer.body.len() < 10_000_000, "{}", answer.body.len());
}

#[test]
fn a_class_has_its_fields_with_their_si_units() {
    let fields = served(DOOR).get("/fields?class=Door").expect(200).json();
    let facts =
        |it: &Value| json!([it["name"], it["set"], it["unit"], it["factors"].as_object().unwrap().values().next()]);
    assert_eq!(
        Value::from_iter(fields.as_array().unwrap().iter().map(facts)),
        json!([
            ["Flux", "Maker", "SI units", null],
            ["Gap", "Maker", "m", null],
            ["OverallHeight", null, "m", 0.001],
            ["OverallWidth", null, "m", 0.001]
        ])
    );
}

#[test]
fn the_stamp_changes_with_a_write_and_not_with_a_read() {
    let server = served(DOOR);
    let before = server.get("/stamp").expect(200).text();
    server.get("/report").expect(200);
    assert_eq!(server.get("/stamp").text(), before);
    server.send("PUT", "/projects/p", &[], r#"{"models": ["m"]}"#).expect(201);
    assert_ne!(server.get("/stamp").text(), before);
}

#[test]
fn a_topics_own_view_must_be_one_that_bcf_can_hold() {
    let server = served(DOOR);
    server.send("PUT", "/projects/p", &[], r#"{"models": ["m"]}"#).expect(201);
    let post = |view: Value| {
        let topic = json!({"title": "T", "camera": {"position": [0, 0, 0], "direction": [1, 0, 0]}, "view": view});
        server.send("POST", "/projects/p/topics", &[], topic.to_string())
    };
    let planes = |direction| json!([{"location": [1.0, 2.0, 3.0], "direction": direction}]);
    for view in [
        json!({"snapshot": "AAAA"}),
        json!({"colouring": [{"colour": "red", "components": []}]}),
        json!({"clippingPlanes": planes([0.0; 3])}),
    ] {
        post(view).expect_problem(400, "a view needs");
    }
    let made = post(json!({"clippingPlanes": planes([0.0, 0.0, 1.0])})).expect(201).json();
    assert_eq!(made["viewpoints"][0]["clippingPlanes"], planes([0.0, 0.0, 1.0]));
}

#[test]
fn accepting_a_group_keeps_the_comment_of_what_was_accepted_before() {
    let server = Server::with_office(&[]);
    server.upload("heating", fs::read(root("examples/heating.ifc")).unwrap()).expect(201);
    let group = server.get("/report?between=true").json()["groups"][0].clone();
    for (id, comment) in [(&group["findings"][0], "first"), (&group["id"], "rest")] {
        let route = format!("/accepted/{}?between=true", id.as_str().unwrap());
        server.send("PUT", &route, &[], json!({"comment": comment}).to_string()).expect(200);
    }
    let accepted = server.get("/accepted").json();
    let mut comments = Vec::from_iter(accepted.as_array().unwrap().iter().map(|it| it["comment"].as_str().unwrap()));
    comments.sort_unstable();
    assert_eq!(comments, ["first", "rest"]);
}
