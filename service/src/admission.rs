//! Lets uploads, differences and IDS checks begin when the memory that they need is there.
//!
//! Each parses whole files, which takes several times their size for as long as it lasts. It *reserves* that much, for
//! which what can be read again is dropped. If there is still no room, it waits until the earlier ones have ended.

use crate::lazy::{POLL_INTERVAL, lock, out_of_turn};
use crate::memory::{self, Reservation};
use purlin_query::{Budget, QueryError};
use std::collections::VecDeque;
use std::sync::Mutex;
use std::thread::{self, ThreadId};

/// Bytes of memory for each byte of STEP. `docs/performance.md` has the peaks that these come from.
pub(crate) const FOR_AN_UPLOAD: u64 = 9;
pub(crate) const FOR_A_COMPARISON: u64 = 4;
pub(crate) const FOR_REQUIREMENTS: u64 = 4;

/// What needs less than one part in so many of the limit never waits behind larger work.
const PARTS_OF_THE_LIMIT: u64 = 32;

/// Those that wait, in the order in which they came.
static LINE: Mutex<VecDeque<ThreadId>> = Mutex::new(VecDeque::new());

/// Work that needs more than there can ever be is let in when it is alone. So whoever holds a reservation must not ask
/// for another.
pub(crate) fn admit(bytes: u64, budget: &Budget) -> Result<Reservation, QueryError> {
    if bytes < memory::limit() / PARTS_OF_THE_LIMIT {
        return Ok(Reservation::of(bytes));
    }
    let own = thread::current().id();
    lock(&LINE).push_back(own);
    let try_reserve = || {
        if lock(&LINE).front() != Some(&own) {
            return None;
        }
        memory::drop_unused_for(bytes);
        (memory::reserved() == 0 || memory::has_room_for(bytes)).then(|| Reservation::of(bytes))
    };
    let wait = || {
        budget.set_stage("waiting for memory (--max-memory)".to_owned());
        while !budget.is_cancelled() {
            thread::sleep(POLL_INTERVAL);
            if let Some(reservation) = try_reserve() {
                return Some(reservation);
            }
        }
        None
    };
    let reservation = try_reserve().or_else(|| budget.paused(|| out_of_turn(wait)));
    lock(&LINE).retain(|waiter| *waiter != own);
    reservation.ok_or(QueryError::Cancelled)
}
