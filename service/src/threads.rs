//! Work on two cores.

use purlin_query::{QueryError, STACK_SIZE};
use std::thread;

/// The first runs on a thread of its own.
pub(crate) fn side_by_side<A: Send, B>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B,
) -> Result<(A, B), QueryError> {
    thread::scope(|scope| {
        let first = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, first)?;
        let second = second();
        Ok((first.join().map_err(|_| QueryError::Internal("a model could not be read".to_owned()))?, second))
    })
}
