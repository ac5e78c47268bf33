//! Where a graph goes.

/// Takes a graph as triples of handles, which it gives out itself.
pub trait GraphSink {
    fn iri(&mut self, iri: &str) -> u32;
    /// The IRIs that are `prefix`, which ends in `_`, and a decimal number. The result is only for `member`.
    fn family(&mut self, prefix: &str) -> u32;
    fn member(&mut self, family: u32, number: u64) -> u32;
    fn string(&mut self, text: &str) -> u32;
    fn double(&mut self, number: f64) -> u32;
    fn integer(&mut self, number: i64) -> u32;
    fn boolean(&mut self, truth: bool) -> u32;
    /// An `xsd:hexBinary`, as an even number of upper-case digits.
    fn hex_binary(&mut self, digits: &str) -> u32;
    /// A triple comes twice if a SET holds an item twice.
    fn triple(&mut self, handles: [u32; 3]);
}
