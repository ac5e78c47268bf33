//! One parse of a model's file for all that a request does with it.
//!
//! A parsed model takes several times its file's size, so none is kept between requests. But one request may need it
//! on several threads in turn: for its graph, its solids, its outlines and its own answer. So the request's thread
//! holds a slot until it ends, and whichever thread parses first fills it. Requests that overlap share the slot too.

use crate::lazy::lock;
use purlin_loaders::Model;
use std::cell::Cell;
use std::sync::{Arc, Mutex, Weak};

type Slot = Mutex<Option<Arc<Model>>>;

thread_local! {
    /// That of the model last used, so that a query over many models holds one.
    static HELD: Cell<Option<Arc<Slot>>> = const { Cell::new(None) };
}

#[derive(Default)]
pub(crate) struct SharedParse(Mutex<Weak<Slot>>);

impl SharedParse {
    /// Whatever any thread parses from now on is kept, until this one turns to another model or calls [`release_parse`].
    pub(crate) fn hold(&self) -> Arc<Slot> {
        let mut latest = lock(&self.0);
        let slot = latest.upgrade().unwrap_or_default();
        *latest = Arc::downgrade(&slot);
        drop(latest);
        HELD.set(Some(Arc::clone(&slot)));
        slot
    }

    pub(crate) fn get<E>(&self, parse: impl FnOnce() -> Result<Model, E>) -> Result<Arc<Model>, E> {
        let slot = self.hold();
        let mut parsed = lock(&slot);
        if let Some(model) = &*parsed {
            return Ok(Arc::clone(model));
        }
        Ok(Arc::clone(parsed.insert(Arc::new(parse()?))))
    }
}

/// Ends this thread's request.
pub fn release_parse() {
    HELD.take();
}
