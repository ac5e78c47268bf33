//! `purlin check` and the routes of the checks.

mod bcf;
mod duplicates;
mod exceptions;
mod house;
mod locations;
mod maps;
mod matches;
mod matrix;
mod own_rules;
mod pairs;
mod placing;
mod project;
mod repair;
mod reports;
mod runs;
mod several_models;
mod spatial_structure;
mod statuses;
mod topics;
