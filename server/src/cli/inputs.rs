//! IFC files named on the command line.

use crate::failure::{Failure, Result};
use crate::service::{Reading, Service, StoredModel, name_of};
use purlin_loaders::{Model, Progress, Warning};
use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

const BAR_WIDTH: u64 = 30;
/// A load that ends sooner shows no bar.
const BAR_INTERVAL: Duration = Duration::from_millis(250);

/// `-` is standard input.
pub(super) fn read(path: &Path, most: u64) -> Result<Vec<u8>> {
    let too_large = || Failure::too_large(format!("the file is larger than {most} bytes (--max-file-size)"));
    let (source, length): (Box<dyn Read>, _) = if path == "-" {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        (Box::new(file), length)
    };
    if length > most {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize);
    source.take(most.saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > most { Err(too_large()) } else { Ok(bytes) }
}

pub(super) fn load(service: &Service, path: &Path, name: Option<&str>, reading: &Reading) -> Result<Arc<StoredModel>> {
    let name = name.map_or_else(|| name_of(path), str::to_owned);
    let load = || {
        let progress = service.begin_loading(&name)?;
        let bytes = read(path, service.settings.max_file_size)?;
        with_bar(&name, &progress, || service.add_file(&name, &bytes, reading, &progress))
    };
    let model = load().map_err(|failure| failure.within(path.display()))?;
    report(path, &model.record.warnings);
    Ok(model)
}

/// The same, without making a graph of it.
pub(super) fn parse(service: &Service, path: &Path, reading: &Reading) -> Result<Model> {
    let progress = Arc::<Progress>::default();
    let model = read(path, service.settings.max_file_size)
        .and_then(|bytes| with_bar(&name_of(path), &progress, || service.parse(&bytes, reading, &progress)))
        .map_err(|failure| failure.within(path.display()))?;
    report(path, model.warnings());
    Ok(model)
}

pub(super) fn check_names_differ(paths: &[PathBuf]) -> Result<()> {
    for (index, path) in paths.iter().enumerate() {
        if let Some(other) = paths[..index].iter().find(|other| *other != path && name_of(other) == name_of(path)) {
            let first = other.display();
            let second = path.display();
            let name = name_of(path);
            return Err(Failure::invalid(format!("{first} and {second} would both be the model {name:?}: rename one")));
        }
    }
    Ok(())
}

pub(super) fn load_all(service: &Service, paths: &[PathBuf], reading: &Reading) -> Result<Vec<Arc<StoredModel>>> {
    check_names_differ(paths)?;
    paths.iter().map(|path| load(service, path, None, reading)).collect()
}

pub(super) fn report(path: &Path, warnings: &[Warning]) {
    for Warning { message, line, instance } in warnings {
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        let instance = instance.map(|id| format!(" #{id}:")).unwrap_or_default();
        tracing::warn!("{}{line}:{instance} {message}", path.display());
    }
}

fn with_bar<T>(name: &str, progress: &Progress, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (working, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut shown = String::new();
            while ended.recv_timeout(BAR_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let (done, total) = (progress.done.load(Relaxed), progress.total.load(Relaxed).max(1));
                let filled = "#".repeat((BAR_WIDTH * done.min(total) / total) as usize);
                let stage = if done < total { "reading " } else { "indexing" };
                shown = format!(
                    "{stage} [{filled:<0$}] {1}",
                    BAR_WIDTH as usize,
                    name.chars().take(30).collect::<String>()
                );
                let _ = write!(io::stderr(), "\r{shown}");
            }
            if !shown.is_empty() {
                let _ = write!(io::stderr(), "\r\x1b[K");
            }
        });
        let outcome = work();
        drop(working);
        outcome
    })
}
