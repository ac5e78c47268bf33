//! One run of the meshing child, seen from the parent.

use std::io::{self, BufRead, BufReader};
use std::process::{self, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use purlin_loaders::Model;

use super::Mesher;
use super::protocol::{GREETING, Report, Request, receive, send};

/// The process is killed when this is dropped.
pub(super) struct Child {
    process: process::Child,
    /// Disconnects when the child ends or says something unintelligible.
    pub(super) reports: Receiver<Report>,
}

impl Child {
    pub(super) fn start(mesher: &Mesher, request: Request, model: &Model) -> io::Result<Self> {
        let mut command = Command::new(&mesher.program);
        command.args(&mesher.arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let (sender, reports) = channel();
        let mut child = Self { process: command.spawn()?, reports };
        let pipes = child.process.stdin.take().zip(child.process.stdout.take());
        let (mut input, output) = pipes.ok_or_else(|| io::Error::other("the child has no pipes"))?;
        let image = model.to_image();
        // Pipes block, so they are served apart from the thread that watches the clock.
        thread::Builder::new().name("mesher".to_owned()).spawn(move || -> io::Result<()> {
            send(&mut input, &request, &image)?;
            drop(image);
            let mut output = BufReader::with_capacity(1 << 16, output);
            let mut line = Vec::new();
            while !line.ends_with(GREETING) {
                line.clear();
                if output.read_until(b'\n', &mut line)? == 0 {
                    return Ok(());
                }
            }
            while sender.send(receive(&mut output)?).is_ok() {}
            Ok(())
        })?;
        Ok(child)
    }

    /// Ends the process, and says how it ended.
    pub(super) fn end(&mut self) -> String {
        let _ = self.process.kill();
        self.process.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.end();
    }
}
