//! Where a command's result goes.

use purlin_review::table::printable;
use purlin_service::failure::{Failure, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

const BUFFER: usize = 1 << 18;

pub(super) fn extension(path: Option<&Path>) -> Option<&str> {
    path?.extension()?.to_str()
}

/// Refuses to write over a file that is being read.
pub(super) fn check_apart(output: Option<&Path>, inputs: &[impl AsRef<Path>]) -> Result<()> {
    let output = output.and_then(|path| fs::canonicalize(path).ok());
    match inputs.iter().find(|input| output.is_some() && fs::canonicalize(input).ok() == output) {
        Some(input) => {
            Err(Failure::invalid(format!("{} is an input: name another file for the output", input.as_ref().display())))
        }
        None => Ok(()),
    }
}

/// Writes to standard output, or to a file that appears only once it is whole.
pub(super) fn write(path: Option<&Path>, body: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let through = |out: &mut dyn Write| {
        let mut buffered = BufWriter::with_capacity(BUFFER, out);
        body(&mut buffered)?;
        Ok::<_, Failure>(buffered.flush()?)
    };
    let Some(path) = path.filter(|&path| path != "-") else { return through(&mut io::stdout().lock()) };
    let at_path = |error: io::Error| Failure::from(io::Error::from(error.kind())).within(path.display());
    // A device or a pipe cannot be renamed over.
    if path.metadata().is_ok_and(|known| !known.is_file()) {
        return through(&mut File::create(path).map_err(at_path)?);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().prefix(".purlin-").make_in(folder, |path| File::create_new(path)).map_err(at_path)?;
    through(file.as_file_mut())?;
    file.persist(&target).map(drop).map_err(|failed| at_path(failed.error))
}

/// For a person, since standard output may be taken by the result.
pub(super) fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(text));
}
