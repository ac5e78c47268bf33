//! The meshing child.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use purlin_loaders::{Instance, Model};

use super::protocol::{GREETING, Job, Output, Product, Report, Request, frame, receive, receive_bytes};
use crate::ifc::{IfcFile, Mark, Reader};
use crate::wkt;

/// Booleans recurse deeply. Untouched stack costs no memory.
const STACK_BYTES: usize = 256 << 20;

/// Serves one request from the parent, over standard input and output. A [`Mesher`](super::Mesher)'s program
/// calls this and then exits. If the parent goes away, this ends the process.
pub fn run_worker() -> io::Result<()> {
    serve(produce)
}

type Produce = for<'m> fn(&mut Reader<'m>, Job, Instance<'m>) -> Output;

pub(crate) fn serve(produce: Produce) -> io::Result<()> {
    let Request { task, suspects } = receive(&mut io::stdin())?;
    let model = Model::from_image(&receive_bytes(&mut io::stdin())?).ok_or(io::ErrorKind::InvalidData)?;
    // The parent holds our input open for as long as it lives.
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(0);
    });
    write(GREETING)?;
    let file = IfcFile::new(&model);
    write(&frame(&Report::Opened { heights: heights(&file, &task.spatial_elements) })?)?;
    let (suspects, others): (Vec<_>, Vec<_>) = task.products.iter().partition(|product| suspects.contains(&product.id));
    work_through(&file, produce, task.job, &suspects, 1)?;
    work_through(&file, produce, task.job, &others, thread::available_parallelism().map_or(1, usize::from))
}

/// Of the products' placements, in metres. One that cannot be read is left out.
fn heights<'m>(file: &'m IfcFile<'m>, products: &[Product]) -> BTreeMap<u64, f64> {
    let mut reader = Reader::new(file);
    let height = |&Product { id, units }| {
        reader.begin(units);
        Some((id, reader.placement_of(file.model.instance(id)?).ok()?.translation.z))
    };
    products.iter().filter_map(height).collect()
}

fn work_through<'m>(
    file: &'m IfcFile<'m>,
    produce: Produce,
    job: Job,
    products: &[Product],
    threads: usize,
) -> io::Result<()> {
    let next = AtomicUsize::new(0);
    let work = || {
        let mut reader = Reader::new(file);
        // One write ends a product and begins the next.
        let mut unsent = Vec::new();
        while let Some(&Product { id, units }) = products.get(next.fetch_add(1, Ordering::Relaxed)) {
            unsent.extend(frame(&Report::Began(id))?);
            write(&unsent)?;
            let product = file.model.instance(id).ok_or(io::ErrorKind::InvalidData)?;
            reader.begin(units);
            let attempt = catch_unwind(AssertUnwindSafe(|| (produce(&mut reader, job, product), reader.take_marks())));
            let (output, marks) = attempt.unwrap_or_else(|_| {
                reader = Reader::new(file);
                (Output::Nothing, vec![Mark::Doubt("has no shape: the mesher failed on it".to_owned())])
            });
            unsent = frame(&Report::Finished { product: id, output: Box::new(output), marks })?;
        }
        write(&unsent)
    };
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let workers = (0..threads.min(products.len())).map(spawn).collect::<io::Result<Vec<_>>>()?;
        workers.into_iter().try_for_each(|worker| worker.join().map_err(|_| io::Error::other("a thread panicked"))?)
    })
}

pub(crate) fn produce<'m>(reader: &mut Reader<'m>, job: Job, product: Instance<'m>) -> Output {
    match job {
        Job::Solids => match reader.solid(product) {
            Some(solid) => Output::Solid(solid),
            None => reader.grid(product).map_or(Output::Nothing, Output::Grid),
        },
        Job::Drafts => {
            Output::Draft { uncut: reader.uncut(product), axis: reader.axis_points(product).unwrap_or_default() }
        }
        Job::Literals => {
            let meshes = reader.representations(product).into_iter();
            Output::Literals(meshes.map(|(representation, mesh)| (representation, wkt::write(&mesh))).collect())
        }
    }
}

fn write(bytes: &[u8]) -> io::Result<()> {
    let mut output = io::stdout().lock();
    output.write_all(bytes)?;
    output.flush()
}
