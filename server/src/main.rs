//! The `purlin` binary. The command line and HTTP are thin layers over one service.

mod cli;
mod environment;
mod http;
mod publish;

use purlin_query::{CountingAllocator, STACK_SIZE};
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: CountingAllocator<mimalloc::MiMalloc> = CountingAllocator(mimalloc::MiMalloc);

fn main() -> ExitCode {
    let worker = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(cli::run);
    worker.ok().and_then(|worker| worker.join().ok()).unwrap_or(ExitCode::from(cli::FAILED))
}
