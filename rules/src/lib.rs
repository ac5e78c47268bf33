//! Profiles as CONSTRUCT rules, and their runner.
