//! Meshing in a child process, so that a crash or a hang costs one product.

mod child;
mod protocol;
pub(crate) mod worker;

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use purlin_loaders::Model;
use serde::{Deserialize, Serialize};

use self::child::Child;
pub(crate) use self::protocol::{Job, Output, Product, Task};
use self::protocol::{Report, Request};
pub use self::worker::run_worker;
use crate::ifc::Mark;

/// How often the clock and the stop flag are looked at while the child is silent.
const POLL: Duration = Duration::from_millis(20);

/// One product may take this share of the time limit.
const PRODUCT_SHARE: u32 = 4;

/// How to start the process that meshes, and when to give up on it.
#[derive(Clone, Debug)]
pub struct Mesher {
    /// A program that, given `arguments`, calls [`run_worker`].
    pub program: PathBuf,
    pub arguments: Vec<OsString>,
    /// For a whole file. A product that takes a quarter of it alone is left out.
    pub time_limit: Duration,
    /// Set it to end the work early.
    pub stop: Arc<AtomicBool>,
}

/// Something that is missing from the geometry, or approximate in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GeometryWarning {
    /// The STEP id of the product that the message is about, if it is about one.
    pub product: Option<u64>,
    pub message: String,
}

/// Why a file could not be meshed at all.
#[derive(Debug, thiserror::Error)]
pub enum MeshingError {
    #[error("cannot start the mesher: {0}")]
    Start(#[from] io::Error),
    #[error("cannot read the file's geometry: {0}")]
    Unreadable(String),
    #[error("the mesher ended before it had read the file ({0})")]
    Ended(String),
}

/// What the children have delivered.
#[derive(Default)]
pub(crate) struct Meshed {
    /// Of the spatial elements' placements, in metres.
    pub(crate) heights: BTreeMap<u64, f64>,
    pub(crate) outputs: BTreeMap<u64, Output>,
    pub(crate) marks: BTreeMap<u64, Vec<Mark>>,
    /// Why the work ended early.
    pub(crate) interruption: Option<String>,
    is_opened: bool,
    /// The products still to do.
    pending: BTreeSet<u64>,
}

impl Meshed {
    fn settle(&mut self, product: u64, marks: Vec<Mark>) {
        if !marks.is_empty() {
            self.marks.insert(product, marks);
        }
        self.pending.remove(&product);
    }

    pub(crate) fn leave_out(&mut self, product: u64, why: &str) {
        self.settle(product, vec![Mark::Doubt(format!("has no shape: {why}"))]);
    }

    /// That the work ended early, and then the marks in the order of their products.
    pub(crate) fn warnings(&self) -> Vec<GeometryWarning> {
        let of_all = self.interruption.iter().map(|why| (None, format!("the geometry is incomplete: {why}")));
        let of_each = self
            .marks
            .iter()
            .flat_map(|(&id, marks)| marks.iter().map(move |mark| (Some(id), mark.clone().into_message())));
        of_all.chain(of_each).map(|(product, message)| GeometryWarning { product, message }).collect()
    }

    fn is_done(&self) -> bool {
        self.interruption.is_some() || (self.is_opened && self.pending.is_empty())
    }

    fn cut_short(&mut self, why: &str) {
        self.interruption = Some(why.to_owned());
        for product in std::mem::take(&mut self.pending) {
            self.leave_out(product, why);
        }
    }
}

impl Mesher {
    pub(crate) fn run(&self, model: &Model, mut task: Task) -> Result<Meshed, MeshingError> {
        let began = Instant::now();
        let mut meshed =
            Meshed { pending: task.products.iter().map(|product| product.id).collect(), ..Meshed::default() };
        let mut suspects = Vec::new();
        while !meshed.is_done() {
            if let Some(why) = self.reason_to_stop(began) {
                meshed.cut_short(&why);
                break;
            }
            task.products.retain(|product| meshed.pending.contains(&product.id));
            let mut child = Child::start(self, Request { task: task.clone(), suspects }, model)?;
            suspects = self.watch(&mut child, began, &mut meshed)?;
        }
        Ok(meshed)
    }

    fn reason_to_stop(&self, began: Instant) -> Option<String> {
        if self.stop.load(Ordering::Relaxed) {
            return Some("meshing was stopped".to_owned());
        }
        (began.elapsed() >= self.time_limit).then(|| format!("meshing reached its time limit of {:?}", self.time_limit))
    }

    /// Gathers from one child until it ends or must be ended. Returns the products that may have crashed it.
    fn watch(&self, child: &mut Child, began: Instant, meshed: &mut Meshed) -> Result<Vec<u64>, MeshingError> {
        let mut running = BTreeMap::<u64, Instant>::new();
        let product_limit = self.time_limit / PRODUCT_SHARE;
        while !meshed.is_done() && self.reason_to_stop(began).is_none() {
            if let Some((&product, _)) = running.iter().find(|(_, since)| since.elapsed() > product_limit) {
                meshed.leave_out(product, &format!("meshing it took more than {product_limit:?}"));
                break;
            }
            match child.reports.recv_timeout(POLL) {
                Ok(Report::Opened { heights }) => {
                    meshed.heights = heights;
                    meshed.is_opened = true;
                }
                Ok(Report::Began(product)) => {
                    running.insert(product, Instant::now());
                }
                Ok(Report::Finished { product, output, marks }) => {
                    running.remove(&product);
                    meshed.outputs.insert(product, *output);
                    meshed.settle(product, marks);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return blame(running.into_keys().collect(), child, meshed),
            }
        }
        Ok(Vec::new())
    }
}

/// Names the product that crashed the child, or else returns those that may have.
fn blame(running: Vec<u64>, child: &mut Child, meshed: &mut Meshed) -> Result<Vec<u64>, MeshingError> {
    let status = child.end();
    match running[..] {
        [] if !meshed.is_opened => return Err(MeshingError::Ended(status)),
        [] => meshed.cut_short(&format!("the mesher ended early ({status})")),
        [product] => meshed.leave_out(product, &format!("it crashed the mesher ({status})")),
        _ => return Ok(running),
    }
    Ok(Vec::new())
}
