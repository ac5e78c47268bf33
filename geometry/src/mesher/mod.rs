//! Meshing in a child process, so that a crash or a hang costs one product.

mod child;
mod protocol;
pub(crate) mod worker;

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use self::child::Child;
pub(crate) use self::protocol::{Job, Output};
use self::protocol::{Report, Request};
pub use self::worker::run_worker;
use crate::scene::Outline;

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
pub(crate) struct Harvest {
    pub(crate) outline: Outline,
    pub(crate) outputs: BTreeMap<u64, Output>,
    pub(crate) warnings: Vec<GeometryWarning>,
    pub(crate) is_cut_short: bool,
    /// The products still to do, once a child has listed them.
    pending: Option<BTreeSet<u64>>,
}

impl Harvest {
    fn settle(&mut self, product: u64, messages: impl IntoIterator<Item = String>) {
        self.warnings.extend(messages.into_iter().map(|message| GeometryWarning { product: Some(product), message }));
        if let Some(pending) = &mut self.pending {
            pending.remove(&product);
        }
    }

    fn is_done(&self) -> bool {
        self.is_cut_short || self.pending.as_ref().is_some_and(BTreeSet::is_empty)
    }

    fn cut_short(&mut self, why: &str) {
        self.is_cut_short = true;
        self.warnings.push(GeometryWarning { product: None, message: format!("the geometry is incomplete: {why}") });
        for product in self.pending.take().unwrap_or_default() {
            self.settle(product, [format!("has no shape: {why}")]);
        }
    }
}

impl Mesher {
    pub(crate) fn run(&self, step_file: &Path, job: Job) -> Result<Harvest, MeshingError> {
        let (began, mut harvest, mut suspects) = (Instant::now(), Harvest::default(), Vec::new());
        while !harvest.is_done() {
            let products = harvest.pending.as_ref().map(|pending| pending.iter().copied().collect());
            let mut child = Child::start(self, Request { step_file: step_file.into(), job, products, suspects })?;
            suspects = self.watch(&mut child, began, &mut harvest)?;
        }
        harvest.warnings.sort_by_key(|warning| warning.product);
        Ok(harvest)
    }

    /// Gathers from one child until it ends or must be ended. Returns the products that may have crashed it.
    fn watch(&self, child: &mut Child, began: Instant, harvest: &mut Harvest) -> Result<Vec<u64>, MeshingError> {
        let mut running = BTreeMap::<u64, Instant>::new();
        let product_limit = self.time_limit / PRODUCT_SHARE;
        while !harvest.is_done() {
            if self.stop.load(Ordering::Relaxed) {
                harvest.cut_short("meshing was stopped");
                break;
            }
            if began.elapsed() >= self.time_limit {
                harvest.cut_short(&format!("meshing reached its time limit of {:?}", self.time_limit));
                break;
            }
            if let Some((&product, _)) = running.iter().find(|(_, since)| since.elapsed() > product_limit) {
                harvest.settle(product, [format!("has no shape: meshing it took more than {product_limit:?}")]);
                break;
            }
            match child.reports.recv_timeout(POLL) {
                Ok(Report::Unreadable(reason)) => return Err(MeshingError::Unreadable(reason)),
                Ok(Report::Opened { outline, products }) => {
                    harvest.outline = outline;
                    harvest.pending = Some(products.into_iter().collect());
                }
                Ok(Report::Began(product)) => {
                    running.insert(product, Instant::now());
                }
                Ok(Report::Finished { product, output, warnings }) => {
                    running.remove(&product);
                    harvest.outputs.insert(product, output);
                    harvest.settle(product, warnings);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return blame(running.into_keys().collect(), child, harvest),
            }
        }
        Ok(Vec::new())
    }
}

/// Names the product that crashed the child, or else returns those that may have.
fn blame(running: Vec<u64>, child: &mut Child, harvest: &mut Harvest) -> Result<Vec<u64>, MeshingError> {
    let status = child.end();
    match running[..] {
        [] if harvest.pending.is_none() => return Err(MeshingError::Ended(status)),
        [] => harvest.cut_short(&format!("the mesher ended early ({status})")),
        [product] => harvest.settle(product, [format!("has no shape: it crashed the mesher ({status})")]),
        _ => return Ok(running),
    }
    Ok(Vec::new())
}
