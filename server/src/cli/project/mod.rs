//! The commands that work on the project of the present folder.

mod check;
mod connection;
mod file;
mod init;
mod open;
mod runs;
mod sync;
mod topics;

pub(super) use check::check;
pub(super) use file::{FILE_NAME, is_in_a_project};
pub(super) use init::Init;
pub(super) use open::{OpenProject, Reach};
pub(super) use runs::Runs;
pub(super) use topics::Topics;
