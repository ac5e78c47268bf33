//! The ways in which files say where they are on the map.

use crate::support::{Server, step_file};
use serde_json::Value;

const METRES: &str = "#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);";
const FEET: &str = "#1=IFCCONVERSIONBASEDUNIT(#20,.LENGTHUNIT.,'FOOT',#21); #20=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);
    #21=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3048),#9);";

fn model(unit: &str, records: &str) -> String {
    let project = "#2=IFCUNITASSIGNMENT((#1)); #3=IFCPROJECT('p',$,$,$,$,$,$,(#6),#2); #4=IFCCARTESIANPOINT((0.,0.,0.));
        #5=IFCAXIS2PLACEMENT3D(#4,$,$); #6=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#5,$); #9=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);";
    step_file("IFC4X3_ADD2", &format!("{unit} {project} {records}"))
}

fn on_map(crs: &str, conversion: &str) -> String {
    model(METRES, &format!("#10=IFCPROJECTEDCRS('{crs}',$,$,$,$,$,#9); #11={conversion};"))
}

fn at(east: f64, north: f64) -> String {
    format!("IFCMAPCONVERSION(#6,#10,{east:?},{north:?},0.,1.,0.,1.)")
}

fn site_grid(meridian: f64) -> String {
    let wkt = format!(
        r#"PROJCS["Site",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",{meridian}],PARAMETER["scale_factor",1],PARAMETER["false_easting",0],PARAMETER["false_northing",0],UNIT["metre",1]]"#
    );
    on_map("WKT", &format!("{}; #12=IFCWELLKNOWNTEXT('{wkt}',#10)", at(0.0, 0.0)))
}

/// The second model's summary, or the refusal.
fn aligned(server: &Server, first: &str, second: &str) -> Value {
    server.upload("first", first);
    server.send("PUT", "/models/second?align=first", &[], second).json()
}

#[test]
fn each_way_to_state_a_place_gives_the_right_placing() {
    let server = Server::start(&[]);
    let plain = on_map("EPSG:25832", &at(500_000.0, 5_600_000.0));
    let property = |id: u32, name: &str, value: f64| {
        format!("#{id}=IFCPROPERTYSINGLEVALUE('{name}',$,IFCLENGTHMEASURE({value:?}),#9);")
    };
    let in_a_set = format!(
        "{} {} #32=IFCPROPERTYSET('s',$,'ePSet_MapConversion',$,(#30,#31)); #33=IFCRELDEFINESBYPROPERTIES('r',$,$,$,(#3),#32);",
        property(30, "Eastings", 500_007.0),
        property(31, "Northings", 5_600_003.0)
    );
    let scaled = |factors: &str| {
        on_map("EPSG:25832", &format!("IFCMAPCONVERSIONSCALED(#6,#10,500000.,5600000.,0.,1.,0.,1.,{factors})"))
    };
    let mercator = |east: f64| on_map("EPSG:3857", &format!("IFCMAPCONVERSION(#6,#10,{east:?},6700000.,0.,1.,0.,1.6)"));
    for (first, second, [x, y, scale], leeway) in [
        (&plain, scaled("0.9996,0.9996,1."), [0.0, 0.0, 0.9996], 1e-6),
        (&plain, model(FEET, &in_a_set), [7.0, 3.0, 1.0], 1e-6),
        (&mercator(1_000_000.0), mercator(1_000_160.0), [100.0, 0.0, 1.0], 1e-6),
        // A tenth of a degree on the equator
        (&site_grid(9.0), site_grid(9.1), [11_131.95, 0.0, 1.0], 0.02),
        // As PROJ has that point of DB_REF, to which it is 153 m without the shift
        (&plain, on_map("EPSG:5683", &at(3_500_074.124, 5_601_800.753)), [0.0, 0.0, 0.9996], 1.0),
    ] {
        let summary = aligned(&server, first, &second);
        let number = |value: &Value| value.as_f64().unwrap_or_else(|| panic!("{summary}"));
        let [offset, own_scale] = [&summary["placing"]["offset"], &summary["placing"]["scale"]];
        assert!((number(&offset[0]) - x).hypot(number(&offset[1]) - y) < leeway, "{summary}");
        assert!((number(own_scale) - scale).abs() < 1e-4, "{summary}");
    }
    let degrees = "#10=IFCGEOGRAPHICCRS('EPSG:4326',$,$,$,$,$); #11=IFCRIGIDOPERATION(#6,#10,IFCPLANEANGLEMEASURE(9.),IFCPLANEANGLEMEASURE(50.),0.);";
    for (second, refusal, warning) in [
        (model(METRES, degrees), "no georeferencing that can be used", "given in degrees"),
        (scaled("1.,1.01,1."), "no georeferencing that can be used", "different factors"),
        (on_map("EPSG:5513", &at(1_043_000.0, 743_000.0)), "no way from there", ""),
        (on_map("EPSG:2000", &at(300_000.0, 2_015_000.0)), "no way from there", ""),
    ] {
        assert!(aligned(&server, &plain, &second)["detail"].as_str().unwrap().contains(refusal), "{refusal}");
        assert!(server.upload("second", &second).json()["warnings"].to_string().contains(warning), "{warning}");
    }
}

#[test]
fn a_rough_datum_shift_and_a_stretch_are_warned_of() {
    let server = Server::start(&[]);
    let utm = on_map("EPSG:25832", &at(500_000.0, 5_600_000.0));
    let said = |second: &str| aligned(&server, &utm, second)["warnings"].to_string();
    assert!(said(&on_map("EPSG:31467", &at(3_500_074.0, 5_601_800.0))).contains("is only good to"));
    assert!(
        said(&on_map("EPSG:25832", "IFCMAPCONVERSION(#6,#10,500000.,5600000.,0.,1.,0.,1.5)")).contains("1.500 times")
    );
    assert!(
        said(&on_map("EPSG:25832", "IFCMAPCONVERSION(#6,#10,500000.,5600000.,0.,1.,0.,50.)")).contains("fits neither")
    );
    assert!(!said(&on_map("EPSG:25833", &at(74_900.0, 5_617_000.0))).contains("aligned"));
}

#[test]
fn a_request_that_is_half_understood_changes_nothing() {
    let server = Server::start(&[]);
    let file = on_map("EPSG:25832", &at(0.0, 0.0));
    server.upload("m?offset=1,2,3", &file);
    server.send("PUT", "/models/m/placing", &[], "offset=4,5,6").expect_problem(400, "reads no body");
    server.send("PUT", "/models/m/placing?offset=", &[], "").expect_problem(400, "offset has no value");
    server.send("PUT", "/models/m?ofset=4,5,6", &[], &file).expect_problem(400, "\"ofset\" is no parameter");
    server.send("DELETE", "/models/m?revision=1", &[], "").expect_problem(400, "\"revision\" is no parameter");
    let summary = server.get("/models/m?profil=bot").expect(200);
    assert!(summary.warnings().contains("\"profil\" is no parameter"));
    assert_eq!(summary.json()["placing"]["offset"].to_string(), "[1.0,2.0,3.0]");
    assert!(server.query("profil=bot", "ASK {}").expect(200).warnings().contains("\"profil\" is no parameter"));
    assert!(server.send("PUT", "/models/m/placing", &[], "").expect(200).json()["placing"].is_null());
}
