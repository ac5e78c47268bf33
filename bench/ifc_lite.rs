//! The side of `ifc-lite-clash` in `bench/run`: all hard clashes among the elements of some IFC files.
//!
//! That crate reads no IFC, so it is given Purlin's meshes, and only its own work is timed. This prints those seconds, and
//! then the GlobalIds of each pair.
#![allow(clippy::print_stdout)]

use std::error::Error;
use std::time::{Duration, Instant};

use ifc_lite_clash::ClashSession;
use purlin_geometry::{Mesher, Scene, Shape, TOLERANCE, run_worker};
use purlin_loaders::{LoadOptions, load};
use purlin_semantics::attributes::{instances_of, is_a, text};
use rustc_hash::FxHashMap;

const HARD: u8 = 0;

/// The meshes of all elements, laid out as `ClashSession::ingest` takes them.
#[derive(Default)]
struct Meshes {
    positions: Vec<f32>,
    position_ranges: Vec<u32>,
    indices: Vec<u32>,
    index_ranges: Vec<u32>,
    boxes: Vec<f32>,
}

impl Meshes {
    fn add(&mut self, shape: &Shape) {
        let (first_position, first_index) = (self.positions.len(), self.indices.len());
        let mut known = FxHashMap::default();
        for corner in shape.triangles().flatten().map(|corner| corner.map(|coordinate| coordinate as f32)) {
            let next = known.len() as u32;
            self.indices.push(*known.entry(corner.map(f32::to_bits)).or_insert_with(|| {
                self.positions.extend(corner);
                next
            }));
        }
        self.position_ranges.extend([first_position, self.positions.len() - first_position].map(|it| it as u32));
        self.index_ranges.extend([first_index, self.indices.len() - first_index].map(|it| it as u32));
        self.boxes.extend([shape.bounds().min, shape.bounds().max].concat().into_iter().map(|it| it as f32));
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    if std::env::args().any(|argument| argument == "--worker") {
        return Ok(run_worker()?);
    }
    let (program, arguments) = (std::env::current_exe()?, vec!["--worker".into()]);
    let mesher = Mesher { program, arguments, time_limit: Duration::from_secs(900), stop: Default::default() };
    let (mut meshes, mut global_ids) = (Meshes::default(), Vec::new());
    for file in std::env::args().filter(|argument| argument.ends_with(".ifc")) {
        let model = load(&std::fs::read(file)?, &LoadOptions::default())?;
        let scene = Scene::of_model(&model, &mesher)?;
        for element in instances_of(&model, "IfcElement").filter(|&it| !is_a(it, "IfcFeatureElement")) {
            if let Some(shape) = scene.shape(element.id()).filter(|shape| !shape.is_derived()) {
                meshes.add(shape);
                global_ids.push(text(element, "GlobalId").unwrap_or_default().to_owned());
            }
        }
    }
    let began = Instant::now();
    let mut session = ClashSession::new();
    session.ingest(&meshes.positions, &meshes.position_ranges, &meshes.indices, &meshes.index_ranges, &meshes.boxes);
    let found = session.run_rule(&Vec::from_iter(0..global_ids.len() as u32), None, HARD, TOLERANCE, 0.0, false);
    println!("{}", began.elapsed().as_secs_f64());
    for record in found.records {
        println!("{} {}", global_ids[record.a as usize], global_ids[record.b as usize]);
    }
    Ok(())
}
