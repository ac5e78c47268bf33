//! IFC files named on the command line.

use super::progress::with_bar;
use purlin_loaders::{Model, Progress, Warning};
use purlin_query::STACK_SIZE;
use purlin_service::failure::{Failure, Result};
use purlin_service::{Reading, Service, StoredModel, name_of};
use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::mem;
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, Scope};

/// A file, and the model that it is to become.
pub(super) struct Input {
    pub(super) path: PathBuf,
    pub(super) name: String,
    pub(super) reading: Reading,
}

impl Input {
    /// Each is named by its stem, and two with one stem are an error.
    pub(super) fn by_stems(paths: &[PathBuf], reading: &Reading) -> Result<Vec<Self>> {
        check_names_differ(paths)?;
        Ok(Self::with_free_names(paths, reading))
    }

    /// Files with one stem are told apart by their folders, their extensions or numbers. A repeated file counts once.
    pub(super) fn with_free_names(paths: &[PathBuf], reading: &Reading) -> Vec<Self> {
        let mut seen = HashSet::new();
        let paths: Vec<_> = paths
            .iter()
            .filter(|path| seen.insert((name_of(path), path.canonicalize().unwrap_or_else(|_| path.into()))))
            .collect();
        let with_folder = |path: &Path| {
            let whole = std::path::absolute(path).unwrap_or_default();
            format!("{}-{}", whole.parent().and_then(Path::file_name).unwrap_or_default().display(), name_of(path))
        };
        let with_extension = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
        let ways: [&dyn Fn(&Path) -> String; 3] = [&name_of, &with_folder, &with_extension];
        let mut taken = HashSet::new();
        let mut inputs = Vec::new();
        for &path in &paths {
            let is_own =
                |way: &&dyn Fn(&Path) -> String| paths.iter().filter(|other| way(other) == way(path)).count() == 1;
            let numbered = (1..).map(|number| format!("{}-{number}", name_of(path)));
            let mut names = ways.into_iter().filter(is_own).map(|way| way(path)).chain(numbered);
            let name = names.find(|name| taken.insert(name.clone())).unwrap_or_default();
            inputs.push(Self { path: path.clone(), name, reading: reading.clone() });
        }
        inputs
    }

    /// The file's bytes are kept, since standard input cannot be read twice.
    pub(super) fn load_with_bytes(&self, service: &Service) -> Result<(Arc<StoredModel>, Vec<u8>)> {
        let load = || {
            let source = read(&self.path, service.settings.max_file_size)?;
            let model = service.add_file(&self.name, &source, &self.reading, &service.begin_loading(&self.name)?)?;
            Ok::<_, Failure>((model, source))
        };
        let (model, source) = load().map_err(|failure| failure.within(self.path.display()))?;
        report(&self.path, &model.record.warnings);
        Ok((model, source))
    }

    pub(super) fn load(&self, service: &Service) -> Result<Arc<StoredModel>> {
        let progress = service.begin_loading(&self.name).map_err(|failure| failure.within(self.path.display()))?;
        let model = with_bar(&self.name, &progress, || self.add(service, &progress))?;
        report(&self.path, &model.record.warnings);
        Ok(model)
    }

    fn add(&self, service: &Service, progress: &Arc<Progress>) -> Result<Arc<StoredModel>> {
        read(&self.path, service.settings.max_file_size)
            .and_then(|bytes| service.add_file(&self.name, &bytes, &self.reading, progress))
            .map_err(|failure| failure.within(self.path.display()))
    }
}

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
    Input { path: path.to_owned(), name, reading: reading.clone() }.load(service)
}

/// Gives the models, and their warnings, in the order of the inputs. The next file is read beside the current one,
/// unless one of them is aligned, since that needs another model to be there.
pub(super) fn load_two_at_a_time<'s>(
    scope: &'s Scope<'s, '_>,
    service: &'s Service,
    inputs: &'s [Input],
) -> impl Iterator<Item = Result<Arc<StoredModel>>> {
    let mut ahead = None;
    inputs.iter().enumerate().map(move |(index, input)| {
        let next =
            inputs.get(index + 1).filter(|next| [input, next].iter().all(|each| each.reading.placing.align.is_none()));
        let start = |next: &'s Input| {
            let progress = service.begin_loading(&next.name).ok()?;
            let shared = Arc::clone(&progress);
            let worker = thread::Builder::new().stack_size(STACK_SIZE);
            Some((worker.spawn_scoped(scope, move || next.add(service, &shared)).ok()?, progress))
        };
        let Some((started, progress)) = mem::replace(&mut ahead, next.and_then(start)) else {
            return input.load(service);
        };
        let model = with_bar(&input.name, &progress, || started.join()).unwrap_or_else(|panic| resume_unwind(panic))?;
        report(&input.path, &model.record.warnings);
        Ok(model)
    })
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

pub(super) fn report(path: &Path, warnings: &[Warning]) {
    for Warning { message, line, instance } in warnings {
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        let instance = instance.map(|id| format!(" #{id}:")).unwrap_or_default();
        tracing::warn!("{}{line}:{instance} {message}", path.display());
    }
}

/// Each file's name with its bytes.
pub(super) fn read_each(paths: &[PathBuf], most: u64) -> Result<Vec<(String, Vec<u8>)>> {
    let named = |path: &PathBuf| {
        let bytes = read(path, most).map_err(|failure| failure.within(path.display()))?;
        Ok((path.display().to_string(), bytes.to_vec()))
    };
    paths.iter().map(named).collect()
}

/// A failure names the file.
pub(super) fn read_with<T>(path: Option<&Path>, most: u64, parse: impl Fn(&[u8]) -> Result<T>) -> Result<Option<T>> {
    let parsed =
        |path| read(path, most).and_then(|bytes| parse(&bytes)).map_err(|failure| failure.within(path.display()));
    path.map(parsed).transpose()
}
