//! SPARQL over segments, with a planner and spatial functions.
