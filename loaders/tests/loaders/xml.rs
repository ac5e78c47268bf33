use crate::support::{check, check_refusal, model, name, refusal, written};

/// A file whose content begins on line 2.
pub(crate) fn ifc4(content: &str) -> String {
    format!("<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2'>\n{content}</ifcXML>")
}

fn ifc2x3(content: &str) -> String {
    let uos = "uos xmlns='http://www.iai-tech.org/ifcXML/IFC2x3/FINAL'";
    format!(
        "<ex:iso_10303_28><ex:iso_10303_28_header><ex:name>Hut</ex:name></ex:iso_10303_28_header><{uos}>{content}</uos></ex:iso_10303_28>"
    )
}

#[test]
fn the_flat_dialect_keeps_its_ids_and_header() {
    let file = ifc2x3(
        "<IfcPolyline id='i5'><Points ex:cType='list'>
           <IfcCartesianPoint pos='1' ref='i9' xsi:nil='true'/>
           <IfcCartesianPoint pos='0' id='i7'><Coordinates>
             <IfcLengthMeasure>1.</IfcLengthMeasure><ex:double-wrapper> 2 </ex:double-wrapper>
           </Coordinates></IfcCartesianPoint>
         </Points></IfcPolyline>
         <IfcCartesianPoint id='i9'><Coordinates xsi:nil='true'/></IfcCartesianPoint>
         <IfcPropertySingleValue id='p'>
           <Name> a &amp; <![CDATA[<b>]]>&#x21;</Name><Description/>
           <NominalValue><IfcBoolean>true</IfcBoolean></NominalValue>
         </IfcPropertySingleValue>",
    );
    let expected = "#5=IFCPOLYLINE((#7,#9));#7=IFCCARTESIANPOINT((1.,2.));#9=IFCCARTESIANPOINT($);\
                    #10=IFCPROPERTYSINGLEVALUE(' a & <b>!','',IFCBOOLEAN(.T.),$);";
    check(&file, expected, &[]);
    assert!(written(&model(file)).contains("FILE_NAME('Hut',"));
}

#[test]
fn an_attribute_element_may_be_the_instance_itself() {
    check(
        &ifc4(
            "<IfcLocalPlacement>
               <PlacementRelTo xsi:type='ifc:IfcLocalPlacement'><RelativePlacement href='#axes'/></PlacementRelTo>
               <RelativePlacement><IfcAxis2Placement2D id='axes'><Location Coordinates='1 2'/></IfcAxis2Placement2D></RelativePlacement>
             </IfcLocalPlacement>
             <IfcOwnerHistory ChangeAction='added'><OwningUser><ThePerson MiddleNames=''/></OwningUser></IfcOwnerHistory>",
        ),
        "#1=IFCLOCALPLACEMENT(#2,#3);#2=IFCLOCALPLACEMENT($,#3);#3=IFCAXIS2PLACEMENT2D(#4,$);\
         #4=IFCCARTESIANPOINT((1.,2.));#5=IFCOWNERHISTORY(#6,$,$,.ADDED.,$,$,$,$);\
         #6=IFCPERSONANDORGANIZATION(#7,$,$);#7=IFCPERSON($,$,$,$,$,$,$,$);",
        &[],
    );
}

#[test]
fn inverses_fill_the_attributes_that_they_mirror() {
    check(
        &ifc4(
            "<IfcGroup id='a'>
               <IsDecomposedBy><IfcRelAggregates/></IsDecomposedBy>
               <IsDefinedBy><IfcRelDefinesByProperties id='r'>
                 <RelatedObjects><IfcGroup ref='a'/></RelatedObjects>
               </IfcRelDefinesByProperties></IsDefinedBy>
             </IfcGroup>
             <IfcGroup><IsDefinedBy><IfcRelDefinesByProperties href='r'/></IsDefinedBy><IsTypedBy Name='t'/></IfcGroup>",
        ),
        "#1=IFCGROUP($,$,$,$,$);#2=IFCRELAGGREGATES($,$,$,$,#1,$);#3=IFCRELDEFINESBYPROPERTIES($,$,$,$,(#1,#4),$);\
         #4=IFCGROUP($,$,$,$,$);#5=IFCRELDEFINESBYTYPE($,$,'t',$,(#4),$);",
        &[],
    );
}

#[test]
fn lists_of_lists_get_their_rows_back() {
    let in_list = |inner: &str| format!("<IfcCartesianPointList2D>{inner}</IfcCartesianPointList2D>");
    let wrapped =
        |name: &str, attribute: &str, text: &str| format!("<{name}-wrapper {attribute}>{text}</{name}-wrapper>");
    let rows = ["1 2", "3 4"].map(|row| wrapped("Seq-IfcLengthMeasure", "", row)).concat();
    let placed = [("1 0", "3"), ("0 0", "1"), ("0 1", "2"), ("1 1", "4")]
        .map(|(position, text)| wrapped("IfcLengthMeasure", &format!("pos='{position}'"), text))
        .concat();
    for content in [
        "<IfcCartesianPointList2D CoordList='1 2\n3 4'/>".to_owned(),
        in_list(&format!("<CoordList>{rows}</CoordList>")),
        in_list(&format!("<CoordList>{placed}</CoordList>")),
    ] {
        check(&ifc4(&content), "#1=IFCCARTESIANPOINTLIST2D(((1.,2.),(3.,4.)));", &[]);
    }
    check(&ifc4("<IfcCartesianPointList3D CoordList='1 2 3 4'/>"), "#1=IFCCARTESIANPOINTLIST3D($);", &["no rows of 3"]);
    check(
        &ifc4(
            "<IfcIndexedPolyCurve SelfIntersect='0'><Segments><IfcLineIndex-wrapper>1 2</IfcLineIndex-wrapper></Segments></IfcIndexedPolyCurve>",
        ),
        "#1=IFCINDEXEDPOLYCURVE($,(IFCLINEINDEX((1,2))),.F.);",
        &[],
    );
}

#[test]
fn a_decimal_comma_is_read_where_it_can_mean_nothing_else() {
    for (written, read, cause) in [
        ("0,24", "0.24", "decimal point"),
        ("0,250", "0.25", "decimal point"),
        ("1,250", "$", "not a finite number"),
        ("INF", "$", "not a finite number"),
    ] {
        check(&ifc4(&format!("<IfcCircle Radius='{written}'/>")), &format!("#1=IFCCIRCLE($,{read});"), &[cause]);
    }
    check(&ifc4("<IfcDirection DirectionRatios='1,0'/>"), "#1=IFCDIRECTION($);", &["not a finite number"]);
}

#[test]
fn mistakes_cost_one_value_or_one_instance() {
    check(
        &ifc4(
            "<IfcMaterial id='i4' Name='a' Colour='red'><Name>b</Name></IfcMaterial>
             <IfcNothing><Parts><IfcMaterial id='i4' Name='c'/></Parts></IfcNothing>
             <IfcVertexPoint><VertexGeometry ref='gone'/></IfcVertexPoint>",
        ),
        "#4=IFCMATERIAL('a',$,$);#5=IFCMATERIAL('c',$,$);#6=IFCVERTEXPOINT($);",
        &[
            "line 2: #4: IfcMaterial has no attribute Colour",
            "line 2: #4: IfcMaterial.Name is given twice",
            "line 3: IFC4 has no entity IfcNothing",
            "line 3: #5: the id 'i4' was used before",
            "line 4: #6: no instance has the id 'gone'",
        ],
    );
}

#[test]
fn the_schema_is_found_where_exporters_put_it() {
    for (file, schema) in [
        ("<iso_10303_28 xmlns:a='x/IFC2x2/FINAL'><express schema_name='IFC2X3'/></iso_10303_28>", "IFC2X3"),
        ("<ifcXML xsi:schemaLocation='x/IFC4_ADD2.xsd'/>", "IFC4"),
        ("<ifc:ifcXML xmlns:ifc='x/IFC/RELEASE/IFC4_3/ADD2'/>", "IFC4X3"),
        ("<ifcXML xmlns='https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2'/>", "IFC4X3"),
        ("<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2'/>", "IFC4"),
    ] {
        let model = model(file);
        assert_eq!((model.schema().name(), model.warnings()), (schema, &[][..]));
    }
    check_refusal("<ifcXML/>", "names no IFC schema");
    check_refusal("<iso_10303_28><express schema_name='AP203'/></iso_10303_28>", "'AP203', which is not IFC");
}

#[test]
fn the_declared_encoding_is_used() {
    let file = format!("<?xml version='1.0' encoding='windows-1251'?>{}", ifc4("<IfcMaterial Name='Ж'/>"));
    let model = model(encoding_rs::WINDOWS_1251.encode(&file).0);
    assert_eq!((name(&model), model.warnings()), ("Ж", &[][..]));
}

#[test]
fn entities_are_never_resolved() {
    let content = ifc4("<IfcMaterial Name='&x;'/>");
    check_refusal(format!("<!DOCTYPE ifcXML [<!ENTITY x SYSTEM 'Cargo.toml'>]>{content}"), "never resolved");
    check_refusal(format!("<!DOCTYPE ifcXML SYSTEM 'entities.dtd'>{content}"), "line 2: the XML is malformed");
}

#[test]
fn damage_is_refused_with_its_line() {
    assert_eq!(refusal(ifc4("<IfcMaterial>\n</IfcWall>")).line(), Some(3));
    let file = ifc4("<IfcMaterial Name='a'><!-- b --><Category>c &amp; d</Category></IfcMaterial>");
    for end in 1..file.len() {
        check_refusal(&file[..end], "cut off");
    }
}
