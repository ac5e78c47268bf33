//! Meshes an IFC file and relates all neighbours, without the rest of Purlin.
//!
//! `cargo run -p purlin-geometry --example contacts -- FILE [solids|pairs|wkt]` lists the solids, the pairs
//! that are not disjoint with the microseconds that each took, or the literals. Warnings go to standard error.
#![allow(clippy::print_stdout, clippy::print_stderr)]

use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant};

use purlin_geometry::{GeometryWarning, Mesher, Relation, Scene, TOLERANCE, relate, representations, run_worker};
use rayon::prelude::*;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (file, listing) = match &arguments[..] {
        [flag] if flag == "--worker" => return Ok(run_worker()?),
        [file] => (Path::new(file), "pairs"),
        [file, listing] => (Path::new(file), listing.as_str()),
        _ => return Err("usage: contacts FILE [solids|pairs|wkt]".into()),
    };
    let (program, arguments) = (std::env::current_exe()?, vec!["--worker".into()]);
    let mesher = Mesher { program, arguments, time_limit: Duration::from_secs(120), stop: Default::default() };
    let began = Instant::now();
    if listing == "wkt" {
        let (literals, warnings) = representations(file, &mesher)?;
        report(&warnings, &format!("{} literals", literals.len()), began);
        literals
            .iter()
            .for_each(|literal| println!("{}\t{}\t{}", literal.product, literal.representation, literal.wkt));
        return Ok(());
    }
    let scene = Scene::build(file, &mesher)?;
    report(scene.warnings(), &format!("{} shapes", scene.products().len()), began);
    let shapes: Vec<_> = scene.products().filter_map(|id| Some((id, scene.shape(id)?))).collect();
    let began = Instant::now();
    if listing == "solids" {
        let volumes: Vec<_> = shapes.par_iter().map(|(_, shape)| shape.volume().unwrap_or(f64::NAN)).collect();
        report(&[], "volumes", began);
        for ((id, shape), volume) in shapes.iter().zip(volumes) {
            println!("{id}\t{:?}\t{:?}\t{volume}", shape.bounds().min, shape.bounds().max);
        }
        return Ok(());
    }
    let scene = &scene;
    let related = shapes.par_iter().flat_map_iter(|&(a, shape)| {
        let later = scene.near(shape.reach_bounds(), TOLERANCE).into_iter().filter(move |&b| b > a);
        later.filter_map(move |b| {
            let began = Instant::now();
            Some((a, b, relate(shape, scene.shape(b)?, TOLERANCE), began.elapsed()))
        })
    });
    let pairs: Vec<_> = related.filter(|pair| pair.2 != Relation::Disjoint).collect();
    report(&[], &format!("{} pairs", pairs.len()), began);
    pairs.iter().for_each(|(a, b, relation, time)| println!("{a}\t{b}\t{}\t{}", relation.name(), time.as_micros()));
    Ok(())
}

fn report(warnings: &[GeometryWarning], done: &str, began: Instant) {
    let time = began.elapsed();
    for GeometryWarning { product, message } in warnings {
        eprintln!("{}{message}", product.map(|id| format!("#{id} ")).unwrap_or_default());
    }
    eprintln!("{done} in {time:.2?}");
}
