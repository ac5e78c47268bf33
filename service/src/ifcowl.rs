//! From a parsed model straight to a segment's ids.

use oxrdf::vocab::xsd;
use purlin_loaders::{GraphSink, Model, Naming, Warning, write_ifcowl, write_ifcowl_in_parts};
use purlin_store::{Segment, SegmentBuilder, StoreError, Value};
use std::thread;

/// Somewhat more than most files have.
const TRIPLES_PER_INSTANCE: usize = 10;
/// Fewer instances do not repay the joining of the parts.
const SMALLEST_PART: usize = 30_000;

/// The builder, and the warnings of the naming. Finish it once the model is dropped, so that both are not held.
pub(crate) fn collect(model: &Model, iri: &str, naming: Naming, most_triples: usize) -> (SegmentBuilder, Vec<Warning>) {
    collect_on_all_cores(model, iri, naming, most_triples).unwrap_or_else(|| {
        let mut sink = Sink::new(model.len(), most_triples);
        let warnings = write_ifcowl(model, iri, naming, &mut sink);
        (sink.0, warnings)
    })
}

/// `None` for a small model, and if a part is past its share of the limit, which the whole need not be.
fn collect_on_all_cores(
    model: &Model,
    iri: &str,
    naming: Naming,
    most_triples: usize,
) -> Option<(SegmentBuilder, Vec<Warning>)> {
    let parts = thread::available_parallelism().ok()?.get().min(model.len() / SMALLEST_PART);
    if parts < 2 {
        return None;
    }
    // The first has room for the others' names too.
    let room = |part: usize| if part == 0 { model.len() } else { model.len() / parts };
    let sinks = (0..parts).map(|part| Sink::new(room(part), most_triples / parts)).collect();
    let (written, warnings) = write_ifcowl_in_parts(model, iri, naming, sinks).ok()?;
    let mut written = written.into_iter();
    let (Sink(mut whole), _) = written.next()?;
    for (Sink(part), renumbering) in written {
        whole.append(part, |family, number| renumbering.number(family, number));
    }
    (!whole.has_overflowed()).then_some((whole, warnings))
}

pub(crate) fn build(model: &Model, iri: &str, naming: Naming) -> Result<Segment, StoreError> {
    collect(model, iri, naming, usize::MAX).0.finish(Some(iri))
}

struct Sink(SegmentBuilder);

impl Sink {
    fn new(instances: usize, most_triples: usize) -> Self {
        let mut builder = SegmentBuilder::with_limit(most_triples);
        builder.reserve(instances * TRIPLES_PER_INSTANCE);
        Self(builder)
    }
}

impl GraphSink for Sink {
    fn iri(&mut self, iri: &str) -> u32 {
        self.0.value(Value::Iri(iri))
    }

    fn family(&mut self, prefix: &str) -> u32 {
        self.0.family(prefix)
    }

    #[inline]
    fn member(&mut self, family: u32, number: u64) -> u32 {
        self.0.member(family, number)
    }

    fn string(&mut self, text: &str) -> u32 {
        self.0.value(Value::String(text))
    }

    fn double(&mut self, number: f64) -> u32 {
        self.0.value(Value::Double(number))
    }

    fn integer(&mut self, number: i64) -> u32 {
        self.0.value(Value::Integer(number))
    }

    fn boolean(&mut self, truth: bool) -> u32 {
        self.0.value(Value::Boolean(truth))
    }

    fn hex_binary(&mut self, digits: &str) -> u32 {
        self.0.value(Value::Typed { text: digits, datatype: xsd::HEX_BINARY.as_str() })
    }

    #[inline]
    fn triple(&mut self, handles: [u32; 3]) {
        self.0.triple(handles);
    }
}
