//! WKT literals, as a query may hold them.
#![no_main]

use purlin_geometry::Shape;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(shape) = Shape::from_wkt(text) {
        shape.to_wkt();
    }
});
