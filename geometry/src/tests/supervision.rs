//! The meshing child, when it crashes, hangs or is stopped.

use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::model::*;
use crate::mesher::worker::{produce, serve};
use crate::{Mesher, MeshingError, Scene};

/// The child is this test binary, running only the test that can act as a worker.
pub(super) fn mesher(behaviour: &str) -> Mesher {
    let host = "tests::supervision::a_missing_file_is_an_error";
    let arguments = ["--exact", host, &format!("worker={behaviour}")].map(Into::into).into();
    let program = std::env::current_exe().unwrap();
    Mesher { program, arguments, time_limit: Duration::from_secs(600), stop: Default::default() }
}

/// What this process is to do, if it is a child.
fn behaviour() -> Option<String> {
    std::env::args().find_map(|argument| argument.strip_prefix("worker=").map(String::from))
}

fn act_as_worker() {
    let served = serve(|reader, job, product| {
        match behaviour().unwrap().strip_suffix(&format!(" at {}", product.id())) {
            Some("die") => std::process::exit(9),
            Some("panic") => panic!("as asked"),
            Some("hang") => std::thread::sleep(Duration::MAX),
            _ => {}
        }
        produce(reader, job, product)
    });
    std::process::exit(served.map_or(1, |()| 0));
}

fn columns() -> (Model, Vec<u64>) {
    let mut model = Model::new();
    let columns = (0..20).map(|x| model.block("IFCCOLUMN", [x.into(), 0.0, 0.0], [0.5; 3])).collect();
    (model, columns)
}

#[test]
fn a_missing_file_is_an_error() {
    if behaviour().is_some() {
        act_as_worker();
    }
    let built = Scene::build(Path::new("no such file.ifc"), &mesher("sound"));
    assert!(matches!(built, Err(MeshingError::Unreadable(_))), "{built:?}");
}

#[test]
fn a_program_that_is_no_worker_is_an_error() {
    let file = Model::new().file();
    let missing = Mesher { program: "no such program".into(), ..mesher("sound") };
    assert!(matches!(Scene::build(file.path(), &missing), Err(MeshingError::Start(_))));
    let chatty = Mesher { arguments: vec!["--list".into()], ..mesher("sound") };
    assert!(matches!(Scene::build(file.path(), &chatty), Err(MeshingError::Ended(_))));
}

#[test]
fn a_crash_a_panic_or_a_hang_costs_one_product() {
    let (model, columns) = columns();
    for (fault, words) in [("die", "crashed"), ("panic", "failed"), ("hang", "took more than")] {
        let mesher = Mesher { time_limit: Duration::from_secs(16), ..mesher(&format!("{fault} at {}", columns[7])) };
        let scene = Scene::build(model.file().path(), &mesher).unwrap();
        assert!(scene.is_complete() && warns(&scene, columns[7], words), "{:?}", scene.warnings());
        assert_eq!((scene.products().len(), scene.warnings().len()), (19, 1));
    }
}

#[test]
fn the_time_limit_and_the_stop_flag_leave_the_scene_incomplete() {
    let hurried = Mesher { time_limit: Duration::ZERO, ..mesher("sound") };
    let stopped = mesher("sound");
    stopped.stop.store(true, Ordering::Relaxed);
    for (mesher, words) in [(hurried, "time limit"), (stopped, "stopped")] {
        let scene = Scene::build(columns().0.file().path(), &mesher).unwrap();
        assert!(!scene.is_complete() && scene.warnings()[0].message.contains(words));
    }
}
