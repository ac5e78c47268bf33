//! ifcXML. The first `<` is given, so that every input reaches the XML reader.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| purlin_fuzz::check(
    &[b"<", bytes.strip_prefix(b"<").unwrap_or(bytes)].concat()
));
