use super::{add_example, count};
use crate::support::{Server, step_file};

#[test]
fn a_ring_main_needs_both_its_valves_closed() {
    let server = Server::start(&[]);
    add_example(&server, "circuit");
    let valves = "SELECT ?r ?v { [] a sbim:SpaceHeater ; sbim:name ?r ; sbim:shutOffBy/sbim:name ?v }";
    let expected = ["Radiator 102|North valve", "Radiator 102|South valve", "Radiator 104|Valve 104"];
    assert_eq!(server.sorted_rows("simplebim", valves), expected);
    assert_eq!(count(&server, "profile=fso", "?a fso:feedsFluidTo ?b . ?b fso:hasFluidFedBy ?a"), 10);
    assert_eq!(count(&server, "profile=fso", "?a fso:connectedWith ?b"), 18);
    assert_eq!(count(&server, "profile=lbd", "?a a mep:Valve-ISOLATING, bot:Element"), 2);
}

#[test]
fn open_ends_are_found_only_on_request() {
    let server = Server::start(&[]);
    add_example(&server, "circuit");
    let open_ends = |route: &str| {
        let report = server.get(route).expect(200).json();
        let findings = report["findings"].as_array().unwrap().iter().filter(|it| it["check"] == "open-end");
        Vec::from_iter(findings.map(|it| it["elementName"].as_str().unwrap().to_owned()))
    };
    assert_eq!(open_ends("/report?only=open-end"), ["North main"]);
    assert!(open_ends("/report").is_empty());
}

#[test]
fn ifc2x3s_ports_feed_from_the_source_whichever_is_named_first() {
    let records = "#1=IFCFLOWSEGMENT('0000000000000000000001',$,'pipe',$,$,$,$,$);
        #2=IFCFLOWTERMINAL('0000000000000000000002',$,'tap',$,$,$,$,$);
        #3=IFCDISTRIBUTIONPORT('0000000000000000000003',$,$,$,$,$,$,.SOURCE.);
        #4=IFCDISTRIBUTIONPORT('0000000000000000000004',$,$,$,$,$,$,.SINK.);
        #5=IFCRELCONNECTSPORTTOELEMENT('0000000000000000000005',$,$,$,#3,#1);
        #6=IFCRELCONNECTSPORTTOELEMENT('0000000000000000000006',$,$,$,#4,#2);
        #7=IFCRELCONNECTSPORTS('0000000000000000000007',$,$,$,#4,#3,$);";
    let server = Server::start(&[]);
    server.upload("m", step_file("IFC2X3", records)).expect(201);
    let pairs = |link: &str| {
        server.sorted_rows("simplebim", &format!("SELECT ?a ?b {{ [] sbim:name ?a ; sbim:{link}/sbim:name ?b }}"))
    };
    assert_eq!(pairs("feeds"), ["pipe|tap"]);
    assert_eq!(pairs("joinedTo"), ["pipe|tap", "tap|pipe"]);
}
