//! Whole files: STEP, in any encoding or archive.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| purlin_fuzz::check(bytes));
