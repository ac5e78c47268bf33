//! Writes a model's graph into one sink, or into several at once.

use std::{io, panic, thread};

use super::renumbering::{self, Renumbering};
use super::sink::GraphSink;
use super::writer::write_run;
use crate::{Model, Naming, Warning};

/// A sink with its share of a graph, and what the numbers in its names become.
type Part<S> = (S, Renumbering);

/// Writes the model's graph. The warnings are those of the naming, and are not among the model's own.
pub fn write_ifcowl(model: &Model, model_iri: &str, naming: Naming, sink: &mut impl GraphSink) -> Vec<Warning> {
    write_run(model, 0..model.len(), model_iri, naming, sink);
    warnings_of(model, naming)
}

/// Writes an equal share of the instances into each sink, each on a thread of its own.
///
/// Each part numbers its value nodes and list cells from 1. With its [`Renumbering`], the parts together are the graph
/// that [`write_ifcowl`] gives, though a triple may be in more than one of them.
pub fn write_ifcowl_in_parts<S: GraphSink + Send>(
    model: &Model,
    model_iri: &str,
    naming: Naming,
    sinks: Vec<S>,
) -> io::Result<(Vec<Part<S>>, Vec<Warning>)> {
    let parts = sinks.len();
    let written = thread::scope(|scope| {
        let start = |(part, mut sink): (usize, S)| {
            let run = model.len() * part / parts..model.len() * (part + 1) / parts;
            thread::Builder::new()
                .spawn_scoped(scope, move || (write_run(model, run, model_iri, naming, &mut sink), sink))
        };
        let workers = sinks.into_iter().enumerate().map(start).collect::<io::Result<Vec<_>>>()?;
        let ends = workers.into_iter().map(|worker| worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
        io::Result::Ok(ends.collect::<Vec<_>>())
    })?;
    let (nodes, sinks): (_, Vec<S>) = written.into_iter().unzip();
    Ok((sinks.into_iter().zip(renumbering::of_parts(nodes)).collect(), warnings_of(model, naming)))
}

fn warnings_of(model: &Model, naming: Naming) -> Vec<Warning> {
    match naming {
        Naming::StepId => Vec::new(),
        Naming::GlobalId => model.global_ids().warnings.clone(),
    }
}
