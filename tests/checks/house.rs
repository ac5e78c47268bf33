//! Small IFC4 models made of boxes, and the report on them.

use crate::support::{purlin, step_file};
use serde_json::Value;
use std::fs;
use std::process::Output;

/// The least and the greatest corner, in metres.
pub(super) type Extent = ([f64; 3], [f64; 3]);

/// A site with a building of the storeys Ground, First and Second, 3 m apart. A column in the building's far corner
/// gives them 20 m by 20 m, and a top at 9 m.
pub(super) struct House {
    records: Vec<String>,
    /// The first digit of its GlobalIds.
    discipline: u8,
    pub(super) site: usize,
    pub(super) building: usize,
    pub(super) ground: usize,
    pub(super) first: usize,
    pub(super) second: usize,
}

const CONTEXT: &str = "#3";

impl House {
    pub(super) fn new() -> Self {
        Self::on_terrain(None)
    }

    pub(super) fn on_terrain(terrain: Option<Extent>) -> Self {
        let mut house = Self::empty(0, terrain);
        house.element(house.ground, "IfcColumn", "Near corner", ([0.0; 3], [0.1, 0.1, 9.0]));
        house.element(house.ground, "IfcColumn", "Far corner", ([19.9, 19.9, 0.0], [20.0, 20.0, 3.0]));
        house
    }

    /// Another model of the same house, with its storeys and no element.
    pub(super) fn of_discipline(discipline: u8) -> Self {
        Self::empty(discipline, None)
    }

    fn empty(discipline: u8, terrain: Option<Extent>) -> Self {
        let mut house = Self { records: Vec::new(), discipline, site: 0, building: 0, ground: 0, first: 0, second: 0 };
        house.record("IFCCARTESIANPOINT((0.,0.,0.))");
        house.record("IFCAXIS2PLACEMENT3D(#1,$,$)");
        house.record("IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#2,$)");
        house.record("IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)");
        house.record("IFCUNITASSIGNMENT((#4))");
        let project = house.rooted("IfcProject", &format!("'Project',$,$,$,$,({CONTEXT}),#5"));
        house.site = house.product("IfcSite", "Site", 0.0, terrain);
        house.building = house.product("IfcBuilding", "House", 0.0, None);
        house.aggregate(project, house.site);
        house.aggregate(house.site, house.building);
        [house.ground, house.first, house.second] = [("Ground", 0.0), ("First", 3.0), ("Second", 6.0)]
            .map(|(name, level)| house.storey(house.building, name, level));
        house
    }

    pub(super) fn record(&mut self, text: &str) -> usize {
        self.records.push(format!("#{}={text};", self.records.len() + 1));
        self.records.len()
    }

    /// `values` begin with the name. Those that are left out at the end are unset.
    pub(super) fn rooted(&mut self, class: &str, values: &str) -> usize {
        let attributes = purlin_ontology::Schema::by_name("IFC4").unwrap().entity(class).unwrap().attributes().len();
        let outside_strings: String = values.split('\'').step_by(2).collect();
        let unset = ",$".repeat(attributes - 3 - outside_strings.matches(',').count());
        let global_id = format!("{}{:021}", self.discipline, self.records.len() + 1);
        self.record(&format!("{}('{global_id}',$,{values}{unset})", class.to_uppercase()))
    }

    /// Not filed anywhere.
    pub(super) fn product(&mut self, class: &str, name: &str, level: f64, body: Option<Extent>) -> usize {
        let placement = self.axes([0.0, 0.0, level]);
        let placement = self.record(&format!("IFCLOCALPLACEMENT($,#{placement})"));
        let shape = body.map_or("$".to_owned(), |body| format!("#{}", self.shape(body)));
        self.rooted(class, &format!("'{name}',$,$,#{placement},{shape}"))
    }

    fn axes(&mut self, [x, y, z]: [f64; 3]) -> usize {
        let origin = self.record(&format!("IFCCARTESIANPOINT(({x:?},{y:?},{z:?}))"));
        self.record(&format!("IFCAXIS2PLACEMENT3D(#{origin},$,$)"))
    }

    fn shape(&mut self, extent: Extent) -> usize {
        let body = self.body(extent);
        self.record(&format!("IFCPRODUCTDEFINITIONSHAPE($,$,(#{body}))"))
    }

    fn body(&mut self, (min, max): Extent) -> usize {
        let [length, width, height] = [0, 1, 2].map(|axis| max[axis] - min[axis]);
        let axes = self.axes([min[0] + length / 2.0, min[1] + width / 2.0, min[2]]);
        let profile = self.record(&format!("IFCRECTANGLEPROFILEDEF(.AREA.,$,$,{length:?},{width:?})"));
        let up = self.record("IFCDIRECTION((0.,0.,1.))");
        let solid = self.record(&format!("IFCEXTRUDEDAREASOLID(#{profile},#{axes},#{up},{height:?})"));
        self.record(&format!("IFCSHAPEREPRESENTATION({CONTEXT},'Body','SweptSolid',(#{solid}))"))
    }

    /// Elements on the ground floor that map one shape, each shifted by its offset.
    pub(super) fn copies(&mut self, class: &str, extent: Extent, places: &[(&str, [f64; 3])]) {
        let body = self.body(extent);
        let map = self.record(&format!("IFCREPRESENTATIONMAP(#2,#{body})"));
        let operator = self.record("IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#1,$,$)");
        for &(name, offset) in places {
            let item = self.record(&format!("IFCMAPPEDITEM(#{map},#{operator})"));
            let body =
                self.record(&format!("IFCSHAPEREPRESENTATION({CONTEXT},'Body','MappedRepresentation',(#{item}))"));
            let shape = self.record(&format!("IFCPRODUCTDEFINITIONSHAPE($,$,(#{body}))"));
            let axes = self.axes(offset);
            let placement = self.record(&format!("IFCLOCALPLACEMENT($,#{axes})"));
            let element = self.rooted(class, &format!("'{name}',$,$,#{placement},#{shape}"));
            self.file(self.ground, element);
        }
    }

    pub(super) fn solid(&mut self, class: &str, name: &str, body: Extent) -> usize {
        self.product(class, name, 0.0, Some(body))
    }

    pub(super) fn element(&mut self, container: usize, class: &str, name: &str, body: Extent) -> usize {
        let element = self.solid(class, name, body);
        self.file(container, element);
        element
    }

    pub(super) fn storey(&mut self, whole: usize, name: &str, level: f64) -> usize {
        let storey = self.product("IfcBuildingStorey", name, level, None);
        self.aggregate(whole, storey);
        storey
    }

    pub(super) fn space(&mut self, whole: usize, name: &str, body: Extent) -> usize {
        let space = self.solid("IfcSpace", name, body);
        self.aggregate(whole, space);
        space
    }

    pub(super) fn opening(&mut self, host: usize, name: &str, body: Extent) -> usize {
        let opening = self.solid("IfcOpeningElement", name, body);
        self.relate("IfcRelVoidsElement", &format!("#{host},#{opening}"));
        opening
    }

    pub(super) fn relate(&mut self, class: &str, ends: &str) {
        self.rooted(class, &format!("$,$,{ends}"));
    }

    pub(super) fn file(&mut self, container: usize, element: usize) {
        self.relate("IfcRelContainedInSpatialStructure", &format!("(#{element}),#{container}"));
    }

    pub(super) fn aggregate(&mut self, whole: usize, part: usize) {
        self.relate("IfcRelAggregates", &format!("#{whole},(#{part})"));
    }

    pub(super) fn text(&self) -> String {
        step_file("IFC4", &self.records.join("\n"))
    }

    /// The same model as another export numbers it: backwards.
    pub(super) fn renumbered(&self) -> String {
        let text = self.text();
        let mut pieces = text.split('#');
        let start = pieces.next().unwrap().to_owned();
        pieces.fold(start, |text, piece| {
            let (number, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap());
            format!("{text}#{}{rest}", self.records.len() + 1 - number.parse::<usize>().unwrap())
        })
    }

    /// Its origin lies at these eastings and northings, and its X axis points so many degrees north of east.
    pub(super) fn put_on_map(&mut self, crs: &str, [east, north]: [f64; 2], degrees: f64) {
        let crs = self.record(&format!("IFCPROJECTEDCRS('{crs}',$,$,$,$,$,#4)"));
        let (sine, cosine) = degrees.to_radians().sin_cos();
        self.record(&format!("IFCMAPCONVERSION({CONTEXT},#{crs},{east:?},{north:?},12.,{cosine:.15},{sine:.15},$)"));
    }

    /// See [`brief`].
    #[track_caller]
    pub(super) fn findings(&self, name: &str, flags: &[&str]) -> Vec<String> {
        brief(&report(self.text(), &[&["--only", name], flags].concat()))
    }

    /// The name of each element that could not be checked, and of what lacks a shape.
    #[track_caller]
    pub(super) fn unchecked(&self, name: &str) -> Vec<String> {
        let report = report(self.text(), &["--only", name]);
        let entries = report["unchecked"].as_array().unwrap();
        assert_eq!(report["checks"][0]["unchecked"], entries.len());
        entries.iter().map(|entry| words(entry, &["elementName", "shapelessName"])).collect()
    }
}

/// A cube of 1 m whose least corner is here.
pub(super) fn cube(x: f64, y: f64, z: f64) -> Extent {
    ([x, y, z], [x + 1.0, y + 1.0, z + 1.0])
}

pub(super) fn check(file: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("house.ifc");
    fs::write(&path, file).unwrap();
    purlin().arg("check").arg(path).args(flags).output().unwrap()
}

/// The JSON report of checks that all ran to their end.
#[track_caller]
pub(super) fn report(file: impl AsRef<[u8]>, flags: &[&str]) -> Value {
    let output = check(file, &[&["--format", "json"], flags].concat());
    assert_ne!(output.status.code(), Some(2), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Each finding's severity and the names of its element, its container or other, and its proposal; sorted.
pub(super) fn brief(report: &Value) -> Vec<String> {
    let fields = ["severity", "elementName", "containerName", "otherName", "proposalName"];
    let mut lines: Vec<_> = report["findings"].as_array().unwrap().iter().map(|found| words(found, &fields)).collect();
    lines.sort();
    lines
}

fn words(object: &Value, fields: &[&str]) -> String {
    fields.iter().filter_map(|field| object[field].as_str()).collect::<Vec<_>>().join(", ")
}
