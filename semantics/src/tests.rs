//! Small files, each with the right reading.

use purlin_loaders::{LoadOptions, Model, load};

use crate::attributes::text;
use crate::{Scale, Semantics};

/// `@` stands for the four attributes that every rooted instance begins with.
fn model(schema: &str, records: &str) -> Model {
    let records = records.replace('@', "'g',$,$,$");
    let file = format!("ISO-10303-21;HEADER;FILE_SCHEMA(('{schema}'));ENDSEC;DATA;{records}ENDSEC;END-ISO-10303-21;");
    load(file.as_bytes(), &LoadOptions { strict: true, ..LoadOptions::default() }).unwrap()
}

fn ids(instances: Vec<purlin_loaders::Instance<'_>>) -> Vec<u64> {
    let mut ids: Vec<_> = instances.iter().map(|instance| instance.id()).collect();
    ids.sort_unstable();
    ids
}

/// The SI values of a wall's one length, 4000 in the unit #1.
fn length_in(units: &str, assigned: &str) -> (Vec<f64>, Vec<String>) {
    let model = model(
        "IFC4",
        &format!(
            "{units} #20=IFCUNITASSIGNMENT(({assigned})); #21=IFCPROJECT(@,$,$,$,$,#20); #22=IFCWALL(@,$,$,$,$,$);
            #23=IFCQUANTITYLENGTH('L',$,$,4000.,$); #24=IFCELEMENTQUANTITY(@,$,(#23));
            #25=IFCRELDEFINESBYPROPERTIES(@,(#22),#24); #26=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);
            #27=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);"
        ),
    );
    let semantics = Semantics::new(&model);
    let length = semantics.properties(model.instance(22).unwrap())[0];
    (semantics.si_values(&length), semantics.unit_warnings().iter().map(ToString::to_string).collect())
}

fn converted(name: &str, multiple: f64, of: u64) -> String {
    format!(
        "#1=IFCCONVERSIONBASEDUNIT(#26,.LENGTHUNIT.,'{name}',#2); #2=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE({multiple:?}),#{of});"
    )
}

#[test]
fn of_a_unit_that_is_declared_twice_the_lower_id_is_taken_and_said() {
    let centimetre = "#1=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);";
    for assigned in ["#1,#27", "#27,#1"] {
        let (values, warnings) = length_in(centimetre, assigned);
        assert_eq!(values, [40.0]);
        assert!(warnings.len() == 1 && warnings[0].contains("#27: the LENGTHUNIT is declared twice; #1 is used"));
    }
    assert_eq!(length_in("#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);", "#1,#27"), (vec![4.0], vec![]));
}

#[test]
fn a_converted_unit_is_read_by_its_factor_unless_that_contradicts_its_name() {
    let (survey_feet, warnings) = length_in(&converted("FOOT", 304.800_609_6, 27), "#1");
    assert!((survey_feet[0] - 1_219.202_438_4).abs() < 1e-9 && warnings.is_empty());
    assert_eq!(length_in(&converted("brick", 250.0, 27), "#1"), (vec![1000.0], vec![]));
    let (feet, warnings) = length_in(&converted("Foot", 0.3048, 27), "#1");
    assert!((feet[0] - 1219.2).abs() < 1e-9 && warnings[0].contains("read by its name"));
}

#[test]
fn a_unit_that_is_defined_by_itself_has_no_value_and_gives_no_scale() {
    assert_eq!(length_in(&converted("loop", 2.0, 1), "#1"), (vec![], vec![]));
    let records =
        "#26=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0); #3=IFCUNITASSIGNMENT((#1)); #4=IFCPROJECT(@,$,$,$,$,#3);";
    let model = model("IFC4", &(converted("loop", 2.0, 1) + records));
    assert_eq!(Semantics::new(&model).scale(None).unwrap_err().id(), 1);
}

#[test]
fn each_project_and_library_has_its_own_scale() {
    let model = model(
        "IFC4",
        "#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.); #2=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);
        #3=IFCSIUNIT(*,.LENGTHUNIT.,.DECI.,.METRE.); #4=IFCSIUNIT(*,.PLANEANGLEUNIT.,.MILLI.,.RADIAN.);
        #5=IFCUNITASSIGNMENT((#1,#4)); #6=IFCUNITASSIGNMENT((#2)); #7=IFCUNITASSIGNMENT((#3));
        #10=IFCPROJECT(@,$,$,$,$,#6); #11=IFCPROJECT(@,$,$,$,$,#5); #12=IFCPROJECTLIBRARY(@,$,$,$,$,#7);
        #20=IFCSITE(@,$,$,$,$,$,$,$,$,$,$); #21=IFCWALL(@,$,$,$,$,$); #22=IFCWALL(@,$,$,$,$,$);
        #23=IFCWALLTYPE(@,$,$,$,$,$,.SHEAR.);
        #30=IFCRELAGGREGATES(@,#10,(#20)); #31=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,(#21),#20);
        #32=IFCRELDECLARES(@,#12,(#23));",
    );
    let semantics = Semantics::new(&model);
    let scale = |id| semantics.scale(model.instance(id)).unwrap();
    assert_eq!(scale(21), Scale { metres: 0.01, radians: 1.0 }, "a project borrows nothing from another");
    assert_eq!(scale(22), Scale { metres: 0.001, radians: 0.001 }, "in no project");
    assert_eq!(scale(23), Scale { metres: 0.1, radians: 0.001 }, "a library borrows what it leaves out");
}

#[test]
fn a_storey_is_the_nearest_by_the_link_that_takes_precedence() {
    let model = model(
        "IFC4",
        "#1=IFCBUILDINGSTOREY(@,$,$,$,$,$,$); #2=IFCBUILDINGSTOREY(@,$,$,$,$,$,$); #3=IFCBUILDINGSTOREY(@,$,$,$,$,$,$);
        #4=IFCSPACE(@,$,$,$,$,$,$,$); #5=IFCWALL(@,$,$,$,$,$); #6=IFCOPENINGELEMENT(@,$,$,$,$,$);
        #7=IFCDOOR(@,$,$,$,$,$,$,$,$,$); #8=IFCMEMBER(@,$,$,$,$,$); #9=IFCCOVERING(@,$,$,$,$,$);
        #10=IFCBEAM(@,$,$,$,$,$); #11=IFCBEAM(@,$,$,$,$,$);
        #20=IFCRELAGGREGATES(@,#1,(#3)); #21=IFCRELAGGREGATES(@,#3,(#4));
        #22=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,(#5),#4); #23=IFCRELVOIDSELEMENT(@,#5,#6);
        #24=IFCRELFILLSELEMENT(@,#6,#7); #25=IFCRELAGGREGATES(@,#5,(#8));
        #26=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,(#6,#8),#2); #27=IFCRELCOVERSSPACES(@,#4,(#9));
        #28=IFCRELAGGREGATES(@,#10,(#11)); #29=IFCRELAGGREGATES(@,#11,(#10));",
    );
    let semantics = Semantics::new(&model);
    let storeys = |id| ids(semantics.tree().storeys(model.instance(id).unwrap()));
    let expected: [(u64, &[u64]); 8] =
        [(1, &[]), (3, &[1]), (5, &[3]), (6, &[3]), (7, &[3]), (8, &[2]), (9, &[3]), (10, &[])];
    for (object, storeys_above) in expected {
        assert_eq!(storeys(object), storeys_above, "#{object}");
    }
    assert_eq!(semantics.tree().whole(model.instance(8).unwrap()).unwrap().id(), 5);
}

#[test]
fn a_predefined_type_is_the_objects_own_or_else_its_types() {
    let cases = [
        ("$,$,$,$,.SHEAR.", "$,.PARAPET.", "SHEAR"),
        ("$,$,$,$,$", "$,.PARAPET.", "PARAPET"),
        ("$,$,$,$,.NOTDEFINED.", "'Gabion',.USERDEFINED.", "Gabion"),
        ("'Own',$,$,$,.USERDEFINED.", "'Gabion',.USERDEFINED.", "Own"),
        ("'',$,$,$,.USERDEFINED.", "'Gabion',.USERDEFINED.", "Gabion"),
        ("$,$,$,$,.USERDEFINED.", "$,.PARAPET.", "USERDEFINED"),
        ("'Ignored',$,$,$,$", "'Ignored',.NOTDEFINED.", "NOTDEFINED"),
    ];
    for (own, of_type, expected) in cases {
        let records =
            format!("#1=IFCWALL(@,{own}); #2=IFCWALLTYPE(@,$,$,$,$,{of_type}); #3=IFCRELDEFINESBYTYPE(@,(#1),#2);");
        let model = model("IFC4", &records);
        assert_eq!(Semantics::new(&model).predefined_type(model.instance(1).unwrap()).unwrap().name(), expected);
    }
}

#[test]
fn materials_are_replaced_whole_and_classifications_system_by_system() {
    let model = model(
        "IFC4",
        "#1=IFCWALL(@,$,$,$,$,$); #2=IFCWALL(@,$,$,$,$,$); #3=IFCWALLTYPE(@,$,$,$,$,$,.SHEAR.);
        #4=IFCRELDEFINESBYTYPE(@,(#1,#2),#3);
        #10=IFCMATERIAL('Brick',$,$); #11=IFCMATERIAL('Wool',$,$); #12=IFCMATERIAL('Oak',$,$);
        #13=IFCMATERIALLAYER(#10,1.,$,$,$,$,$); #14=IFCMATERIALLAYER(#11,1.,$,$,$,$,$);
        #15=IFCMATERIALLAYERSET((#13,#14,#13),$,$);
        #16=IFCRELASSOCIATESMATERIAL(@,(#3),#15); #17=IFCRELASSOCIATESMATERIAL(@,(#2),#12);
        #20=IFCCLASSIFICATION($,$,$,'Uniclass',$,$,$); #21=IFCCLASSIFICATION($,$,$,'Uniclass',$,$,$);
        #22=IFCCLASSIFICATION($,$,$,'NL-SfB',$,$,$);
        #23=IFCCLASSIFICATIONREFERENCE($,'EF_25',$,#20,$,$); #24=IFCCLASSIFICATIONREFERENCE($,'EF_25_10',$,#23,$,$);
        #25=IFCCLASSIFICATIONREFERENCE($,'EF_20',$,#21,$,$); #26=IFCCLASSIFICATIONREFERENCE($,'21',$,#22,$,$);
        #27=IFCRELASSOCIATESCLASSIFICATION(@,(#3),#25); #28=IFCRELASSOCIATESCLASSIFICATION(@,(#3),#26);
        #29=IFCRELASSOCIATESCLASSIFICATION(@,(#2),#24);",
    );
    let semantics = Semantics::new(&model);
    let walls = [1, 2].map(|id| model.instance(id).unwrap());
    let names = |wall| Vec::from_iter(semantics.materials(wall).into_iter().filter_map(|it| text(it, "Name")));
    assert_eq!(walls.map(names), [vec!["Brick", "Wool"], vec!["Oak"]]);
    assert_eq!(walls.map(|wall| ids(semantics.classifications(wall))), [[25, 26], [24, 26]]);
}

const CONTEXT: &str = "#1=IFCCARTESIANPOINT((0.,0.,0.)); #2=IFCAXIS2PLACEMENT3D(#1,$,$); #3=IFCDIRECTION((-3.,4.));
    #4=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#2,#3);";

#[test]
fn a_map_conversion_that_states_a_direction_overrules_true_north() {
    let north = |axis: &str| {
        let map = "#5=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.); #6=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,#5);";
        let model = model("IFC4", &format!("{CONTEXT}{map} #7=IFCMAPCONVERSION(#4,#6,5.,7.,9.,{axis},$);"));
        let semantics = Semantics::new(&model);
        let found = semantics.georeference().unwrap();
        assert_eq!((found.crs.as_deref(), found.map_unit), (Some("EPSG:25832"), Some(0.001)));
        assert_eq!([found.eastings, found.northings, found.height], [5.0, 7.0, 9.0]);
        semantics.true_north().unwrap()
    };
    assert_eq!(north("$,$"), [-0.6, 0.8]);
    // With X to the east-north-east, north is to the right of Y.
    assert_eq!(north("24.,7."), [0.28, 0.96]);
}

#[test]
fn ifc2x3_states_its_map_conversion_in_property_sets() {
    let model = model(
        "IFC2X3",
        "#1=IFCSITE(@,$,$,$,$,.ELEMENT.,$,$,$,$,$);
        #2=IFCPROPERTYSINGLEVALUE('Eastings',$,IFCLENGTHMEASURE(155000.),$);
        #3=IFCPROPERTYSINGLEVALUE('Northings',$,IFCLENGTHMEASURE(463000.),$);
        #4=IFCPROPERTYSINGLEVALUE('XAxisOrdinate',$,IFCREAL(-1.),$);
        #5=IFCPROPERTYSET('g',$,'EPset_MapConversion',$,(#2,#3,#4)); #6=IFCRELDEFINESBYPROPERTIES(@,(#1),#5);
        #7=IFCPROPERTYSINGLEVALUE('Name',$,IFCLABEL('EPSG:28992'),$);
        #8=IFCPROPERTYSET('g',$,'ePSet_ProjectedCRS',$,(#7)); #9=IFCRELDEFINESBYPROPERTIES(@,(#1),#8);",
    );
    let semantics = Semantics::new(&model);
    let found = semantics.georeference().unwrap();
    assert_eq!((found.crs.as_deref(), found.eastings, found.northings), (Some("EPSG:28992"), 155_000.0, 463_000.0));
    assert_eq!(semantics.true_north(), Some([-1.0, 0.0]));
}
