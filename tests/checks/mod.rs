//! `purlin check` and the routes of the checks.

mod house;
mod own_rules;
mod pairs;
mod repair;
mod reports;
mod spatial_structure;
