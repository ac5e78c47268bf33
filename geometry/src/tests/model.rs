//! Small IFC files, in millimetres, and their meshing.

use std::f64::consts::TAU;
use std::io::Write;

use super::solids::far_and_turned;
use super::supervision::mesher;
use crate::math::Transform;
use crate::{Scene, ShapeStatus, representations};

pub(super) struct Model {
    schema: &'static str,
    lines: Vec<String>,
}

impl Model {
    pub(super) fn new() -> Self {
        Self::of_schema("IFC4X3_ADD2")
    }

    pub(super) fn of_schema(schema: &'static str) -> Self {
        let lines = [
            "IFCCARTESIANPOINT((0.,0.,0.))",
            "IFCAXIS2PLACEMENT3D(#1,$,$)",
            "IFCDIRECTION((-3.,4.))",
            "IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#2,#3)",
            "IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)",
            "IFCUNITASSIGNMENT((#5))",
            "IFCPROJECT('p',$,$,$,$,$,$,(#4),#6)",
            "IFCDIRECTION((0.,0.,1.))",
        ];
        Self { schema, lines: lines.map(String::from).into() }
    }

    /// Adds an instance. Each `[...]` in it is added first, as an instance of its own.
    pub(super) fn add(&mut self, instance: &str) -> u64 {
        let mut text = instance.to_owned();
        while let Some(end) = text.find(']') {
            let start = text[..end].rfind('[').unwrap();
            self.lines.push(text[start + 1..end].to_owned());
            text.replace_range(start..=end, &format!("#{}", self.lines.len()));
        }
        self.lines.push(text);
        self.lines.len() as u64
    }

    /// A product at a place given in metres, with these representations.
    pub(super) fn product(&mut self, class: &str, at: [f64; 3], representations: &[String]) -> u64 {
        let shape = format!("[IFCPRODUCTDEFINITIONSHAPE($,$,({}))]", representations.join(","));
        let shape = if representations.is_empty() { "$" } else { &shape };
        self.add(&format!("{class}('g',$,$,$,$,[IFCLOCALPLACEMENT($,{})],{shape},$,$)", position(at)))
    }

    /// A product with this Body, turned and in map coordinates, and the motion that puts it there.
    pub(super) fn turned_product(&mut self, item: &str) -> (u64, Transform) {
        let to_world = far_and_turned();
        let [z, x] = [to_world.matrix3.z_axis, to_world.matrix3.x_axis].map(|axis| direction(&axis.to_array()));
        let placement = format!(
            "[IFCLOCALPLACEMENT($,[IFCAXIS2PLACEMENT3D({},{z},{x})])]",
            point(&to_world.translation.to_array())
        );
        let shape = format!("[IFCPRODUCTDEFINITIONSHAPE($,$,({}))]", body(item));
        (self.add(&format!("IFCMEMBER('g',$,$,$,$,{placement},{shape},$,$)")), to_world)
    }

    pub(super) fn block(&mut self, class: &str, at: [f64; 3], size: [f64; 3]) -> u64 {
        self.product(class, at, &[body(&extrusion([0.0; 3], size))])
    }

    pub(super) fn void(&mut self, host: u64, opening: u64) {
        self.add(&format!("IFCRELVOIDSELEMENT('g',$,$,$,#{host},#{opening})"));
    }

    pub(super) fn aggregate(&mut self, whole: u64, parts: &[u64]) {
        let parts: Vec<_> = parts.iter().map(|part| format!("#{part}")).collect();
        self.add(&format!("IFCRELAGGREGATES('g',$,$,$,#{whole},({}))", parts.join(",")));
    }

    pub(super) fn file(&self) -> tempfile::NamedTempFile {
        let data: String = self.lines.iter().zip(1..).map(|(line, id)| format!("#{id}={line};\n")).collect();
        let schema = self.schema;
        let mut file = tempfile::NamedTempFile::new().unwrap();
        write!(
            file,
            "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"
        )
        .unwrap();
        file
    }

    pub(super) fn scene(&self) -> Scene {
        Scene::build(self.file().path(), &mesher("sound")).unwrap()
    }

    /// One product's literals, in the order of its representations.
    pub(super) fn literals(&self, product: u64) -> Vec<String> {
        let (literals, warnings) = representations(self.file().path(), &mesher("sound")).unwrap();
        assert_eq!(warnings, []);
        literals.into_iter().filter(|literal| literal.product == product).map(|literal| literal.wkt).collect()
    }
}

pub(super) fn mm(metres: f64) -> String {
    format!("{:.6}", metres * 1000.0)
}

pub(super) fn direction(ratios: &[f64]) -> String {
    format!("[IFCDIRECTION(({}))]", ratios.iter().map(|ratio| format!("{ratio:.15}")).collect::<Vec<_>>().join(","))
}

pub(super) fn circle(radius: f64) -> String {
    format!("[IFCCIRCLEPROFILEDEF(.AREA.,$,$,{})]", mm(radius))
}

pub(super) fn point(metres: &[f64]) -> String {
    let coordinates: Vec<_> = metres.iter().map(|value| format!("{:.4}", value * 1000.0)).collect();
    format!("[IFCCARTESIANPOINT(({}))]", coordinates.join(","))
}

pub(super) fn position(at: [f64; 3]) -> String {
    format!("[IFCAXIS2PLACEMENT3D({},$,$)]", point(&at))
}

pub(super) fn polyline(points: &[[f64; 2]]) -> String {
    format!("[IFCPOLYLINE(({}))]", points.iter().map(|xy| point(xy)).collect::<Vec<_>>().join(","))
}

pub(super) fn representation(identifier: &str, kind: &str, items: &str) -> String {
    format!("[IFCSHAPEREPRESENTATION(#4,'{identifier}','{kind}',({items}))]")
}

pub(super) fn body(items: &str) -> String {
    representation("Body", "SweptSolid", items)
}

pub(super) fn extruded(profile: &str, at: [f64; 3], height: f64) -> String {
    format!("[IFCEXTRUDEDAREASOLID({profile},{},#8,{:.4})]", position(at), height * 1000.0)
}

pub(super) fn outline(corners: &[[f64; 2]]) -> String {
    format!("[IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{})]", polyline(&[corners, &corners[..1]].concat()))
}

/// A regular polygon in the circle of 1 m radius.
pub(super) fn round_outline(sides: u32) -> String {
    let corners = (0..sides).map(|side| (TAU * f64::from(side) / f64::from(sides)).sin_cos().into());
    outline(&corners.collect::<Vec<_>>())
}

pub(super) fn extrusion(at: [f64; 3], [x, y, z]: [f64; 3]) -> String {
    extruded(&outline(&[[0.0, 0.0], [x, 0.0], [x, y], [0.0, y]]), at, z)
}

/// Whether the scene has a warning about the product with these words in it.
pub(super) fn warns(scene: &Scene, product: u64, words: &str) -> bool {
    scene.warnings().iter().any(|warning| warning.product == Some(product) && warning.message.contains(words))
}

/// Whether the product's shape is approximate, for a reason with these words in it.
pub(super) fn doubts(scene: &Scene, product: u64, words: &str) -> bool {
    matches!(scene.status(product), ShapeStatus::Approximate(reason) if reason.contains(words))
}
