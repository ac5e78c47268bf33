//! Bundles the workbench into `OUT_DIR/workbench`. If that cannot be done, the server is built without it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// What decides the packages that npm installs.
const MANIFESTS: [&str; 2] = ["package.json", "package-lock.json"];
const SOURCES: [&str; 2] = ["build.js", "src"];
const EXAMPLES: &str = "../examples/cookbook";

fn main() -> io::Result<()> {
    let folder = |name| env::var_os(name).map(PathBuf::from).ok_or_else(|| io::Error::other(format!("no {name}")));
    let (server, out) = (folder("CARGO_MANIFEST_DIR")?, folder("OUT_DIR")?);
    for name in MANIFESTS.iter().chain(&SOURCES) {
        println!("cargo::rerun-if-changed=web/{name}");
    }
    println!("cargo::rerun-if-changed={EXAMPLES}");
    println!("cargo::rustc-check-cfg=cfg(has_workbench)");
    match bundle(&server, &out) {
        Ok(()) => println!("cargo::rustc-cfg=has_workbench"),
        Err(error) if env::var_os("CARGO_FEATURE_REQUIRE_WORKBENCH").is_some() => return Err(error),
        Err(error) => {
            println!("cargo::warning=the server is built without its workbench, which needs Node.js 20 and npm");
            error.to_string().lines().take(12).for_each(|line| println!("cargo::warning={line}"));
            println!("cargo::warning=to try again, run `touch server/build.rs` and build once more");
        }
    }
    Ok(())
}

/// Works on a copy, since a build may not write beside its sources.
fn bundle(server: &Path, out: &Path) -> io::Result<()> {
    let (web, copy) = (server.join("web"), out.join("web"));
    if copy.join("src").exists() {
        fs::remove_dir_all(copy.join("src"))?;
    }
    fs::create_dir_all(&copy)?;
    for name in MANIFESTS.iter().chain(&SOURCES) {
        copy_all(&web.join(name), &copy.join(name))?;
    }

    let lock = fs::read(web.join("package-lock.json"))?;
    let installed = copy.join("node_modules/.installed-from");
    if fs::read(&installed).ok().as_ref() != Some(&lock) {
        let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        npm.args(["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"]);
        run(npm.current_dir(&copy))?;
        fs::write(installed, lock)?;
    }
    run(Command::new("node").arg("build.js").arg(out.join("workbench")).arg(server.join(EXAMPLES)).current_dir(&copy))
}

fn copy_all(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        // `fs::copy` would keep a read-only source's mode, and the next build could not replace the copy.
        return fs::write(to, fs::read(from)?);
    }
    fs::create_dir_all(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy_all(&from.join(&name), &to.join(&name))
    })
}

fn run(command: &mut Command) -> io::Result<()> {
    let program = command.get_program().display().to_string();
    let output = command.output().map_err(|error| io::Error::other(format!("{program} cannot be run: {error}")))?;
    if output.status.success() {
        return Ok(());
    }
    Err(io::Error::other(format!("{program} failed:\n{}", String::from_utf8_lossy(&output.stderr).trim())))
}
