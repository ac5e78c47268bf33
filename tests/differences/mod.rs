//! `purlin diff`, its route and its graph.

mod holdings;
mod interfaces;
mod kinds;
mod matching;

use crate::support::{purlin, step_file};
use serde_json::Value;
use std::fs;

/// An L with unequal arms, in metres, so that no turn or mirror maps it onto itself.
const ELL: &[[f64; 2]] = &[[0.0, 0.0], [3.0, 0.0], [3.0, 0.4], [0.7, 0.4], [0.7, 1.9], [0.0, 1.9]];
const HEIGHT: f64 = 2.5;
const FAR: [f64; 3] = [431_000.0, 5_712_000.0, 48.0];

#[derive(Clone)]
struct Element {
    class: &'static str,
    name: String,
    tag: Option<&'static str>,
    outline: Vec<[f64; 2]>,
    at: [f64; 3],
    degrees: f64,
    storey: &'static str,
    type_name: &'static str,
    material: &'static str,
    /// A property, in metres.
    span: f64,
}

impl Element {
    fn at(name: &str, x: f64, y: f64) -> Self {
        Self {
            class: "IFCCOLUMN",
            name: name.to_owned(),
            tag: None,
            outline: ELL.to_vec(),
            at: [x, y, 0.0],
            degrees: 25.0,
            storey: "Ground",
            type_name: "L",
            material: "Steel",
            span: 1.2,
        }
    }
}

/// How a revision is written.
#[derive(Clone, Copy)]
struct Export {
    schema: &'static str,
    /// Of the unit of length, in a metre.
    units: f64,
    /// Exports with the same one give the nth element the same GlobalId.
    seed: u8,
    is_reversed: bool,
}

const FIRST: Export = Export { schema: "IFC4", units: 1.0, seed: 0, is_reversed: false };
/// Everything differs that is no change.
const OTHER: Export = Export { schema: "IFC2X3", units: 1000.0, seed: 1, is_reversed: true };

impl Export {
    fn write(self, elements: &[Element]) -> String {
        let id = |number: usize| format!("'{}{number:021}'", self.seed);
        let lengths =
            |metres: &[f64]| metres.iter().map(|it| format!("{:.9}", it * self.units)).collect::<Vec<_>>().join(",");
        let prefix = if self.units == 1.0 { "$" } else { ".MILLI." };
        let (one_more, two_more) = if self.schema == "IFC4" { (",$", ",$,$") } else { ("", "") };
        let mut records = format!(
            "#1=IFCSIUNIT(*,.LENGTHUNIT.,{prefix},.METRE.); #2=IFCUNITASSIGNMENT((#1)); #3=IFCPROJECT({},$,'P',$,$,$,$,(#6),#2);
            #4=IFCCARTESIANPOINT((0.,0.,0.)); #5=IFCAXIS2PLACEMENT3D(#4,$,$); #7=IFCDIRECTION((0.,0.,1.));
            #6=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#5,$);
            #8=IFCBUILDINGSTOREY({},$,'Ground',$,$,$,$,$,.ELEMENT.,0.); #9=IFCBUILDINGSTOREY({},$,'Upper',$,$,$,$,$,.ELEMENT.,{});
            #10=IFCRELAGGREGATES({},$,$,$,#3,(#8,#9));\n",
            id(3), id(8), id(9), lengths(&[3.3]), id(10)
        );
        for (index, element) in elements.iter().enumerate() {
            let base = 100 * if self.is_reversed { elements.len() - index } else { index + 1 };
            let n = |offset: usize| format!("#{}", base + offset);
            let id = |offset: usize| id(100 * (index + 1) + offset);
            let mut outline = element.outline.clone();
            // Another first corner gives other triangles.
            outline.rotate_left(if self.is_reversed { 2 } else { 0 });
            for (corner, offset) in outline.iter().zip(50..) {
                records += &format!("{}=IFCCARTESIANPOINT(({}));\n", n(offset), lengths(corner));
            }
            let corners: Vec<_> = (0..=outline.len()).map(|corner| n(50 + corner % outline.len())).collect();
            let Element { class, name, type_name, material, .. } = element;
            let (sine, cosine) = element.degrees.to_radians().sin_cos();
            let tag = element.tag.map_or("$".to_owned(), |tag| format!("'{tag}'"));
            let storey = if element.storey == "Ground" { "#8" } else { "#9" };
            let at = lengths(&[0, 1, 2].map(|axis| element.at[axis] + FAR[axis]));
            let own = [
                format!("{class}({},$,'{name}',$,$,{},{},{tag}{one_more})", id(0), n(1), n(5)),
                format!("IFCLOCALPLACEMENT($,{})", n(2)),
                format!("IFCAXIS2PLACEMENT3D({},#7,{})", n(3), n(4)),
                format!("IFCCARTESIANPOINT(({at}))"),
                format!("IFCDIRECTION(({cosine:.12},{sine:.12},0.))"),
                format!("IFCPRODUCTDEFINITIONSHAPE($,$,({}))", n(6)),
                format!("IFCSHAPEREPRESENTATION(#6,'Body','SweptSolid',({}))", n(7)),
                format!("IFCEXTRUDEDAREASOLID({},#5,#7,{})", n(8), lengths(&[HEIGHT])),
                format!("IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{})", n(9)),
                format!("IFCPOLYLINE(({}))", corners.join(",")),
                format!("IFCRELCONTAINEDINSPATIALSTRUCTURE({},$,$,$,({}),{storey})", id(10), n(0)),
                format!("IFCRELDEFINESBYTYPE({},$,$,$,({}),{})", id(11), n(0), n(12)),
                format!("IFCCOLUMNTYPE({},$,'{type_name}',$,$,({}),$,$,$,.NOTDEFINED.)", id(12), n(13)),
                format!("IFCPROPERTYSET({},$,'Sizes',$,({}))", id(13), n(14)),
                format!("IFCPROPERTYSINGLEVALUE('Span',$,IFCLENGTHMEASURE({}),$)", lengths(&[element.span])),
                format!("IFCRELASSOCIATESMATERIAL({},$,$,$,({}),{})", id(15), n(0), n(16)),
                format!("IFCMATERIAL('{material}'{two_more})"),
            ];
            records.extend(own.iter().enumerate().map(|(offset, record)| format!("{}={record};\n", n(offset))));
        }
        step_file(self.schema, &records)
    }
}

#[track_caller]
fn diff(old: &str, new: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    [("old.ifc", old), ("new.ifc", new)]
        .iter()
        .for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let output =
        purlin().current_dir(&folder).args(["diff", "old.ifc", "new.ifc", "--format", "json"]).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    assert_eq!(output.status.code(), Some(i32::from(report["changes"] != serde_json::json!([]))));
    report
}

/// Each change as `name status kinds by round`, sorted.
fn changes(report: &Value) -> Vec<String> {
    let line = |change: &Value| {
        let kinds = change["kinds"].as_array().unwrap().iter().filter_map(Value::as_str);
        let name = change["newName"].as_str().or(change["oldName"].as_str());
        let round = change["matchedBy"].as_str().into_iter().flat_map(|round| ["by", round]);
        name.into_iter().chain(change["status"].as_str()).chain(kinds).chain(round).collect::<Vec<_>>().join(" ")
    };
    let mut lines: Vec<_> = report["changes"].as_array().unwrap().iter().map(line).collect();
    lines.sort();
    lines
}
