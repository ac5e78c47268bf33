//! Runs the binary as a user would.

mod files;
mod server;

pub(crate) use files::models_under;
pub(crate) use server::{Answer, Server};

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A path from the root of the repository.
pub(crate) fn root(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

pub(crate) fn office() -> PathBuf {
    root("examples/office.ifc")
}

/// For tests that are marked `#[ignore = "reads the corpus"]`.
pub(crate) fn shared(path: &str) -> PathBuf {
    root("").join(env::var_os("PURLIN_SHARED").unwrap_or("../shared".into())).join(path)
}

/// A program that `tests/clients/install` has installed.
pub(crate) fn client(path: &str) -> PathBuf {
    let cache = env::var_os("XDG_CACHE_HOME").map_or_else(|| env::home_dir().unwrap().join(".cache"), PathBuf::from);
    let path = cache.join("purlin-clients").join(path);
    assert!(path.exists(), "{} is missing: run tests/clients/install", path.display());
    path
}

/// The binary, with none of the caller's `PURLIN_*` settings.
pub(crate) fn purlin() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_purlin"));
    for (name, _) in env::vars().filter(|(name, _)| name.starts_with("PURLIN_")) {
        command.env_remove(name);
    }
    command
}

/// The standard output of a command that must succeed.
#[track_caller]
pub(crate) fn stdout(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{command:?}: {}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

/// The standard error of a command that must fail with status 2.
#[track_caller]
pub(crate) fn refusal(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(2), "{command:?}");
    String::from_utf8(output.stderr).unwrap()
}

/// A STEP file with these records.
pub(crate) fn step_file(schema: &str, records: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{records}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}
