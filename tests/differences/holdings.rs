//! What a product has only through other records: its type, materials, classifications and placement, and the map.

use super::{changes, diff};
use crate::support::step_file;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use std::ops::Range;

/// A layered wall that is turned and far out, a door, a beam and a survey point. Each record is on a line of its own.
const BUILDING: &str = "\
#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#2=IFCUNITASSIGNMENT((#1));
#3=IFCPROJECT('project',$,$,$,$,$,$,(#6),#2);
#4=IFCCARTESIANPOINT((0.,0.,0.));
#5=IFCAXIS2PLACEMENT3D(#4,$,$);
#6=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,$,$,#5,#7);
#7=IFCDIRECTION((0.6,0.8));
#8=IFCDIRECTION((0.,0.,1.));
#10=IFCWALL('wall',$,'Wall','Outer','Cavity',#11,#15,'W1',.SOLIDWALL.);
#11=IFCLOCALPLACEMENT($,#12);
#12=IFCAXIS2PLACEMENT3D(#13,$,#14);
#13=IFCCARTESIANPOINT((431000000.,5712000000.,48000.));
#14=IFCDIRECTION((0.8,0.6,0.));
#15=IFCPRODUCTDEFINITIONSHAPE($,$,(#16));
#16=IFCSHAPEREPRESENTATION(#6,$,$,(#17));
#17=IFCEXTRUDEDAREASOLID(#18,$,#8,2700.);
#18=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,4000.,300.);
#20=IFCRELASSOCIATESMATERIAL('a',$,$,$,(#10),#21);
#21=IFCMATERIALLAYERSETUSAGE(#22,.AXIS2.,.POSITIVE.,-150.,2700.);
#22=IFCMATERIALLAYERSET((#23,#24),'Outer 300','Two leaves');
#23=IFCMATERIALLAYER(#25,100.,.F.,'Outside','Glued','Insulation',20);
#24=IFCMATERIALLAYER(#26,200.,$,$,$,$,$);
#25=IFCMATERIAL('Wool','Stone wool','Fibre');
#26=IFCMATERIAL('Concrete',$,$);
#27=IFCMATERIALPROPERTIES('Pset_MaterialConcrete',$,(#28,#29),#26);
#28=IFCPROPERTYSINGLEVALUE('CompressiveStrength',$,IFCPRESSUREMEASURE(30000000.),$);
#29=IFCPROPERTYSINGLEVALUE('Vapour',$,IFCVAPORPERMEABILITYMEASURE(0.000000000002),$);
#30=IFCRELASSOCIATESCLASSIFICATION('b',$,$,$,(#10),#31);
#31=IFCCLASSIFICATIONREFERENCE('https://example.org/21','21.1','Outer walls',#32,'Not bearing',$);
#32=IFCCLASSIFICATION('The board','2005','2005-01-01','Elements',$,$,$);
#33=IFCEXTERNALREFERENCERELATIONSHIP($,$,#34,(#26));
#34=IFCCLASSIFICATIONREFERENCE($,'f2',$,#32,$,$);
#40=IFCDOOR('door',$,'Door',$,$,$,$,$,2100.,900.,$,$,$);
#41=IFCRELDEFINESBYTYPE('c',$,$,$,(#40),#42);
#42=IFCDOORTYPE('type',$,'Single','Oak','IfcDoor',(#43,#44),$,'4711','Inner',.DOOR.,.SINGLE_SWING_LEFT.,.F.,'Plain');
#43=IFCDOORPANELPROPERTIES('d',$,'Leaf',$,40.,.SWINGING.,0.9,.LEFT.,$);
#44=IFCPROPERTYSET('e',$,'Use',$,(#45,#46,#47));
#45=IFCPROPERTYBOUNDEDVALUE('Range',$,IFCREAL(40.),$,$,IFCREAL(20.));
#46=IFCPROPERTYLISTVALUE('Keys',$,(IFCLABEL('A'),IFCLABEL('B')),$);
#47=IFCPROPERTYTABLEVALUE('Damping',$,(IFCREAL(100.)),(IFCREAL(24.)),$,$,$,$);
#48=IFCRELASSOCIATESMATERIAL('f',$,$,$,(#42),#49);
#49=IFCMATERIALCONSTITUENTSET('Door set','As ordered',(#50,#51));
#50=IFCMATERIALCONSTITUENT('Lining','Around',#25,0.25,'Frame');
#51=IFCMATERIALCONSTITUENT('Panel',$,#26,0.75,$);
#60=IFCBEAM('beam',$,'Beam',$,$,$,$,$,$);
#61=IFCRELASSOCIATESMATERIAL('g',$,$,$,(#60),#62);
#62=IFCMATERIALPROFILESETUSAGE(#63,5,$);
#63=IFCMATERIALPROFILESET('Tubes',$,(#64),$);
#64=IFCMATERIALPROFILE('Tube',$,#26,#65,30,'Bearing');
#65=IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,'CHS 100',$,50.,4.);
#70=IFCBUILDINGELEMENTPROXY('point',$,'Survey point',$,$,#71,$,$,$);
#71=IFCLOCALPLACEMENT(#11,#72);
#72=IFCAXIS2PLACEMENT3D(#73,$,$);
#73=IFCCARTESIANPOINT((700.,-1300.,90.));";

const ON_THE_MAP: &str = "
#80=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,#82);
#81=IFCMAPCONVERSION(#6,#80,500000.,5400000.,100.,0.6,0.8,0.001);
#82=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);";

/// Each record's value that may change without a change of the design, and why.
const NO_CHANGE: [(&str, &str, &str); 6] = [
    ("#8=", "1.", "a direction's length means nothing"),
    ("#21=", "-150.", "the Body says where the layers are"),
    ("#21=", "2700.", "the Body says how high they are"),
    ("#32=", "'2005-01-01'", "the edition is compared, and schemas write its date in other ways"),
    ("#42=", "'4711'", "exporters write their own ids into a type's tag"),
    ("#81=", "0.001", "a scale that fits no map is not used, and the upload says so"),
];

const OTHER_ITEMS: [(&str, &str); 9] = [
    (".SOLIDWALL.", ".PARAPET."),
    (".AXIS2.", ".AXIS3."),
    (".POSITIVE.", ".NEGATIVE."),
    (".F.", ".T."),
    (".DOOR.", ".GATE."),
    (".SINGLE_SWING_LEFT.", ".SLIDING_TO_LEFT."),
    (".SWINGING.", ".SLIDING."),
    (".LEFT.", ".RIGHT."),
    (".MILLI.", ".CENTI."),
];

/// Where each text, number and item of a record is, with another value for it. A GlobalId is left as it is.
fn other_values(record: &str, random: &mut StdRng) -> Vec<(Range<usize>, String)> {
    let mut found = Vec::new();
    let mut start = 0;
    for value in record.split(['(', ')', ',']) {
        let is_global_id = record[..start].ends_with('(')
            && record[start + value.len()..].starts_with(",$,")
            && value.starts_with('\'');
        let is_rooted = !record.contains("IFCPROPERTY") || record.contains("IFCPROPERTYSET");
        let other = match (value.parse::<f64>(), value.parse::<i64>()) {
            _ if is_global_id && is_rooted && !record.contains("IFCMATERIAL") && !record.contains("CRS") => None,
            _ if value.starts_with('\'') => Some(format!("'{}x{}", random.random_range(0..100), &value[1..])),
            (_, Ok(integer)) => Some((integer + random.random_range(1..4)).to_string()),
            (Ok(real), _) if real.abs() > 1e5 => Some(format!("{:.1}", real + random.random_range(50.0..500.0))),
            (Ok(real), _) if real != 0.0 && record.starts_with("#81=") && real < 0.01 => Some("0.1".to_owned()),
            (Ok(real), _) if real != 0.0 => Some(format!("{:.18}", real * random.random_range(1.1..1.3))),
            _ => OTHER_ITEMS.iter().find(|(item, _)| *item == value).map(|(_, other)| (*other).to_owned()),
        };
        found.extend(other.map(|other| (start..start + value.len(), other)));
        start += value.len() + 1;
    }
    found
}

#[test]
fn each_value_that_a_product_depends_on_is_a_change() {
    let seed = std::env::var("SEED").map_or(7, |seed| seed.parse().unwrap());
    let mut random = StdRng::seed_from_u64(seed);
    let (mut tried, mut unnoticed) = (0, Vec::new());
    for (records, changing) in [(BUILDING.to_owned(), BUILDING), (format!("{BUILDING}{ON_THE_MAP}"), ON_THE_MAP)] {
        for record in changing.lines() {
            for (range, other) in other_values(record, &mut random) {
                let changed = format!("{}{other}{}", &record[..range.start], &record[range.end..]);
                let report = diff(&step_file("IFC4", &records), &step_file("IFC4", &records.replace(record, &changed)));
                let is_excepted =
                    NO_CHANGE.iter().any(|(id, value, _)| record.starts_with(id) && record[range.clone()] == **value);
                if changes(&report).is_empty() != is_excepted {
                    unnoticed.push(changed);
                }
                tried += 1;
            }
        }
    }
    assert!(unnoticed.is_empty() && tried > 90, "seed {seed}, {tried} tried: {unnoticed:#?}");
}

fn changed_by(edits: &[(&str, &str)]) -> Vec<String> {
    let edit = |records: String, (old, new): &(&str, &str)| {
        assert!(records.contains(old), "{old}");
        records.replace(old, new)
    };
    changes(&diff(&step_file("IFC4", BUILDING), &step_file("IFC4", &edits.iter().fold(BUILDING.to_owned(), edit))))
}

#[test]
fn layers_are_compared_as_they_lie_in_the_world() {
    let (reversed, negative) = (("(#23,#24)", "(#24,#23)"), (".POSITIVE.", ".NEGATIVE."));
    // The survey point would turn with the wall.
    let turned = [
        ("#14=IFCDIRECTION((0.8,0.6", "#14=IFCDIRECTION((-0.8,-0.6"),
        (
            "#72=IFCAXIS2PLACEMENT3D(#73,$,$)",
            "#72=IFCAXIS2PLACEMENT3D(#74,$,#75); #74=IFCCARTESIANPOINT((-700.,1300.,90.)); #75=IFCDIRECTION((-1.,0.,0.))",
        ),
    ];
    for edits in [vec![reversed, negative], [&turned[..], &[reversed]].concat(), [&turned[..], &[negative]].concat()] {
        assert_eq!(changed_by(&edits), [""; 0], "{edits:?}");
    }
    for edits in [vec![reversed], turned.into(), [&turned[..], &[reversed, negative]].concat()] {
        assert_eq!(changed_by(&edits), ["Wall changed material by globalId"], "{edits:?}");
    }
}

#[test]
fn a_bound_that_changes_sides_and_constituents_that_swap_are_changes() {
    assert_eq!(changed_by(&[("IFCREAL(40.),$,$,", "$,IFCREAL(40.),$,")]), ["Door changed property by globalId"]);
    assert_eq!(
        changed_by(&[("#25,0.25", "#26,0.25"), ("#26,0.75", "#25,0.75")]),
        ["Door changed material by globalId"]
    );
}

/// One column with this profile, in millimetres, as the Body.
fn column(profile: &str) -> String {
    let wall =
        BUILDING.lines().take(16).collect::<String>().replace("IFCWALL", "IFCCOLUMN").replace(".SOLIDWALL.", "$");
    step_file("IFC4", &format!("{wall} #18={profile};"))
}

fn polygon(radius: f64, sides: u32) -> String {
    let corner = |side: u32| {
        let (sine, cosine) = (f64::from(side % sides) * std::f64::consts::TAU / f64::from(sides)).sin_cos();
        format!("({:.6},{:.6})", radius * cosine, radius * sine)
    };
    let corners = Vec::from_iter((0..=sides).map(corner)).join(",");
    format!(
        "IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#90); #90=IFCINDEXEDPOLYCURVE(#91,$,$); #91=IFCCARTESIANPOINTLIST2D(({corners}))"
    )
}

#[test]
fn the_next_stock_size_is_reshaped_and_other_facets_are_not() {
    let plate = |thickness: f64| format!("IFCRECTANGLEPROFILEDEF(.AREA.,$,$,400.,{thickness:?})");
    let bar = |radius: f64| format!("IFCCIRCLEPROFILEDEF(.AREA.,$,$,{radius:?})");
    let tube = |wall: f64| format!("IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,$,$,30.,{wall:?})");
    for (old, new, is_reshaped) in [
        (plate(2.0), plate(3.0), true),
        (plate(20.0), plate(21.5), true),
        (bar(5.0), bar(6.0), true),
        (tube(3.2), tube(4.0), true),
        (polygon(7.0, 12), polygon(8.0, 12), true),
        (polygon(5.0, 8), bar(6.0), true),
        (plate(2.0), plate(2.1), false),
        (plate(300.0), plate(300.8), false),
        (polygon(6.0, 6), bar(6.0), false),
        (polygon(6.0, 8), polygon(6.0, 24), false),
    ] {
        let expected = Vec::from_iter(is_reshaped.then_some("Wall changed reshaped by globalId"));
        assert_eq!(changes(&diff(&column(&old), &column(&new))), expected, "{old} {new}");
    }
}
