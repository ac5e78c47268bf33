//! From a parsed model straight to a segment's ids.

use oxrdf::vocab::xsd;
use purlin_loaders::{GraphSink, Model, Naming, Warning, write_ifcowl};
use purlin_store::{Segment, SegmentBuilder, StoreError, Value};

/// Somewhat more than most files have.
const TRIPLES_PER_INSTANCE: usize = 10;

/// The builder, and the warnings of the naming. Finish it once the model is dropped, so that both are not held.
pub(super) fn collect(model: &Model, iri: &str, naming: Naming, most_triples: usize) -> (SegmentBuilder, Vec<Warning>) {
    let mut sink = Sink(SegmentBuilder::with_limit(most_triples));
    sink.0.reserve(model.len() * TRIPLES_PER_INSTANCE);
    let warnings = write_ifcowl(model, iri, naming, &mut sink);
    (sink.0, warnings)
}

pub(super) fn build(model: &Model, iri: &str, naming: Naming) -> Result<Segment, StoreError> {
    collect(model, iri, naming, usize::MAX).0.finish(Some(iri))
}

struct Sink(SegmentBuilder);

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
