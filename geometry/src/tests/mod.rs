//! Tests, by area. `solids` and `model` build their inputs.

mod alignments;
mod booleans;
mod copies;
mod corpus;
mod coverage;
mod curved;
mod departures;
mod directions;
mod forms;
mod literals;
mod maps;
mod measures;
mod meshing;
mod model;
mod overlaps;
mod passages;
mod properties;
mod relations;
mod scenes;
mod solids;
mod supervision;
mod work;

#[track_caller]
fn assert_close(actual: f64, expected: f64, margin: f64) {
    assert!((actual - expected).abs() <= margin, "{actual} is not within {margin} of {expected}");
}

#[track_caller]
fn assert_bounds(shape: &crate::Shape, min: [f64; 3], max: [f64; 3]) {
    let actual = shape.bounds();
    let expected = crate::Bounds { min, max };
    assert!(actual.grown(1e-5).contains(&expected) && expected.grown(1e-5).contains(&actual), "{actual:?}");
}
