//! `purlin check` and the routes of the checks.

mod house;
mod own_rules;
mod pairs;
mod places;
mod repair;
mod reports;
