//! Edits to IFC files, by updates and by tables.

mod corpus;
mod tables;
mod updates;

use crate::support::{Answer, Server, step_file};

/// Their GlobalIds. A spreadsheet takes the second for a number.
const DOORS: [&str; 3] = ["0aaaaaaaaaaaaaaaaaaaaA", "0000000000000000000012", "3$bbbbbbbbbbbbbbbbbbb_"];

/// In millimetres. Three doors share a set, and a type that has a set of its own.
fn house() -> String {
    let [a, b, c] = DOORS;
    let records = format!(
        "#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#2=IFCUNITASSIGNMENT((#1));
/* a remark that must stay */
#3=IFCPROJECT('0000000000000000000003',$,'P',$,$,$,$,$,#2);
#4=IFCBUILDINGSTOREY('0000000000000000000004',$,'Ground',$,$,$,$,$,$,$);
#5=IFCBUILDINGSTOREY('0000000000000000000005',$,'Upper',$,$,$,$,$,$,$);
#6=IFCRELAGGREGATES('0000000000000000000006',$,$,$,#3,(#4,#5));
#11=IFCDOOR('{a}',$,'A',$,$,$,$,'007',2100.,900.,$,$,$);
#12=IFCDOOR('{b}',$,'B',$,$,$,$,$,2100.,  900.,$,$,$);
#13=IFCDOOR('{c}',$,'C',$,$,$,$,$,2100.,900.,$,$,$);
#14=IFCRELCONTAINEDINSPATIALSTRUCTURE('0000000000000000000014',$,$,$,(#11,#12,#13),#4);
#20=IFCPROPERTYSINGLEVALUE('FireRating',$,IFCLABEL('EI 30'),$);
#21=IFCPROPERTYSINGLEVALUE('IsExternal',$,IFCBOOLEAN(.F.),$);
#22=IFCPROPERTYSET('0000000000000000000022',$,'Pset_DoorCommon',$,(#20,#21));
#23=IFCRELDEFINESBYPROPERTIES('0000000000000000000023',$,$,$,(#11,#12,#13),#22);
#30=IFCPROPERTYSINGLEVALUE('Gap',$,IFCLENGTHMEASURE(4.),$);
#31=IFCPROPERTYSET('0000000000000000000031',$,'Maker',$,(#30));
#32=IFCDOORTYPE('0000000000000000000032',$,'T',$,$,(#31),$,$,$,.DOOR.,.NOTDEFINED.,$,$);
#33=IFCRELDEFINESBYTYPE('0000000000000000000033',$,$,$,(#11,#12,#13),#32);"
    );
    step_file("IFC4", &records)
}

fn served() -> Server {
    let server = Server::start(&[]);
    server.upload("m", house()).expect(201);
    server
}

fn edit(server: &Server, parameters: &str, media_type: &str, body: impl AsRef<[u8]>) -> Answer {
    server.send("POST", &format!("/models/m/edit?{parameters}"), &[("Content-Type", media_type)], body)
}

fn update(server: &Server, parameters: &str, text: &str) -> Answer {
    edit(server, parameters, "application/sparql-update", text)
}

/// `what=new` for each change of a dry run.
fn changes(answer: Answer) -> Vec<String> {
    let json = answer.expect(200).json();
    let words =
        |it: &serde_json::Value| format!("{}={}", it["what"].as_str().unwrap(), it["new"].as_str().unwrap_or("gone"));
    json["changes"].as_array().unwrap().iter().map(words).collect()
}
