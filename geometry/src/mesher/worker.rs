//! The meshing child.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::protocol::{Batch, GREETING, Job, Output, Report, Request, frame, receive};
use crate::ifc::{IfcFile, Reader};
use crate::wkt;

/// The mesher recurses through boolean trees. Untouched stack costs no memory.
const STACK_BYTES: usize = 256 << 20;

/// Serves one request from the parent, over standard input and output. A [`Mesher`](super::Mesher)'s program
/// calls this and then exits. If the parent goes away, this ends the process.
pub fn run_worker() -> io::Result<()> {
    serve(produce)
}

type Produce = fn(&mut Reader, Job, u64) -> Output;

pub(crate) fn serve(produce: Produce) -> io::Result<()> {
    let request: Request = receive(&mut io::stdin())?;
    // The parent holds our input open for as long as it lives.
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(0);
    });
    write(GREETING)?;
    let mut bytes = match std::fs::read(&request.step_file) {
        Ok(bytes) => bytes,
        Err(error) => return write(&frame(&Report::Unreadable(error.to_string()))?),
    };
    let Batch { metres, radians, products, spatial_elements } = request.batch;
    let file = match IfcFile::open(&mut bytes, metres, radians) {
        Ok(file) => file,
        Err(error) => return write(&frame(&Report::Unreadable(error))?),
    };
    write(&frame(&Report::Opened { heights: file.heights(&spatial_elements) })?)?;
    work_through(&file, produce, request.job, &request.suspects, 1)?;
    let others: Vec<u64> = products.into_iter().filter(|product| !request.suspects.contains(product)).collect();
    work_through(&file, produce, request.job, &others, thread::available_parallelism().map_or(1, usize::from))
}

fn work_through(file: &IfcFile, produce: Produce, job: Job, products: &[u64], threads: usize) -> io::Result<()> {
    let next = AtomicUsize::new(0);
    let work = || {
        let mut reader = Reader::new(file);
        // One write ends a product and begins the next.
        let mut unsent = Vec::new();
        while let Some(&product) = products.get(next.fetch_add(1, Ordering::Relaxed)) {
            unsent.extend(frame(&Report::Began(product))?);
            write(&unsent)?;
            let attempt =
                catch_unwind(AssertUnwindSafe(|| (produce(&mut reader, job, product), reader.take_warnings())));
            let (output, warnings) = attempt.unwrap_or_else(|_| {
                reader = Reader::new(file);
                (Output::Nothing, vec!["has no shape: the mesher failed on it".to_owned()])
            });
            unsent = frame(&Report::Finished { product, output: Box::new(output), warnings })?;
        }
        write(&unsent)
    };
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let workers = (0..threads.min(products.len())).map(spawn).collect::<io::Result<Vec<_>>>()?;
        workers.into_iter().try_for_each(|worker| worker.join().map_err(|_| io::Error::other("a thread panicked"))?)
    })
}

pub(crate) fn produce(reader: &mut Reader, job: Job, product: u64) -> Output {
    match job {
        Job::Solids => reader.solid(product).map_or(Output::Nothing, Output::Solid),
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
