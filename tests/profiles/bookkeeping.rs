//! What `simplebim` leaves out because it tells nothing about the building.

use crate::support::{Server, step_file};

#[test]
fn only_a_files_one_owner_history_and_a_relationships_labels_are_left_out() {
    let records = "#1=IFCOWNERHISTORY(#8,#9,$,$,$,$,$,1);
        #2=IFCPROJECT('0000000000000000000002',#1,'Project',$,$,$,$,$,$);
        #3=IFCSPACE('0000000000000000000003',#1,'Room',$,$,$,$,$,$,$,$);
        #4=IFCWALL('0000000000000000000004',#1,'Wall',$,$,$,$,$,$);
        #5=IFCRELSPACEBOUNDARY('0000000000000000000005',#1,'Label','x',#3,#4,$,.PHYSICAL.,.EXTERNAL.);
        #6=IFCRELSPACEBOUNDARY('0000000000000000000006',#1,'2ndLevel','2a',#3,#4,$,.PHYSICAL.,.INTERNAL.);";
    let server = Server::start(&[]);
    let owned = || server.sorted_rows("simplebim", "SELECT ?name { [] sbim:ownerHistory [] ; sbim:name ?name }");
    server.upload("m", step_file("IFC4", records)).expect(201);
    assert_eq!(owned(), ["Project"]);
    let boundaries = "SELECT ?side ?name ?description ?id { ?b sbim:internalOrExternalBoundary ?side
        OPTIONAL { ?b sbim:name ?name } OPTIONAL { ?b sbim:description ?description } OPTIONAL { ?b sbim:globalId ?id } }";
    assert_eq!(server.sorted_rows("simplebim", boundaries), ["EXTERNAL|||", "INTERNAL|2ndLevel|2a|"]);

    server.upload("m", step_file("IFC4", &format!("{records}#7=IFCOWNERHISTORY(#8,#9,$,$,$,$,$,2);"))).expect(200);
    assert_eq!(owned(), ["Project", "Room", "Wall"]);
}
