//! The flags that put files in one place.

use super::inputs::Input;
use clap::Args;
use purlin_service::Move;
use purlin_service::failure::{Failure, Result};
use std::path::Path;

#[derive(Args)]
#[command(next_help_heading = "Placing models")]
pub(super) struct PlacingOptions {
    /// Bring each file into the first one's coordinates, by their georeferencing
    #[arg(long)]
    align: bool,
    /// Move a file by so many metres, after any turn; may be repeated
    #[arg(long, value_name = "FILE=X,Y,Z", value_parser = |text: &str| of_file(text, Move::parse_offset))]
    offset: Vec<(String, [f64; 3])>,
    /// Turn a file anticlockwise about its Z axis; may be repeated
    #[arg(long, value_name = "FILE=DEGREES", value_parser = |text: &str| of_file(text, Move::parse_turn))]
    turn: Vec<(String, f64)>,
}

fn of_file<T>(text: &str, parse: fn(&str) -> Result<T, String>) -> Result<(String, T), String> {
    let (file, value) = text.rsplit_once('=').ok_or("name the file first, as FILE=VALUE")?;
    Ok((file.to_owned(), parse(value)?))
}

impl PlacingOptions {
    pub(super) fn is_given(&self) -> bool {
        self.align || !self.offset.is_empty() || !self.turn.is_empty()
    }

    pub(super) fn apply(&self, mut inputs: Vec<Input>) -> Result<Vec<Input>> {
        if let [first, rest @ ..] = &mut inputs[..]
            && self.align
        {
            rest.iter_mut().for_each(|input| input.reading.placing.align = Some(first.name.clone()));
        }
        let twice = |file| Err(Failure::invalid(format!("{file} is given two offsets, or two turns")));
        for (file, offset) in &self.offset {
            if find(&mut inputs, file)?.offset.replace(*offset).is_some() {
                return twice(file);
            }
        }
        for (file, degrees) in &self.turn {
            if find(&mut inputs, file)?.turn.replace(*degrees).is_some() {
                return twice(file);
            }
        }
        Ok(inputs)
    }
}

/// By its path, its file's name or its model's name.
fn find<'i>(inputs: &'i mut [Input], file: &str) -> Result<&'i mut Move> {
    let same_file = |input: &Input| {
        Path::new(file).canonicalize().is_ok_and(|path| input.path.canonicalize().is_ok_and(|own| own == path))
    };
    let by_name = |input: &Input| input.name == file || input.path.ends_with(file);
    let is_a_path = inputs.iter().any(same_file);
    let names: Vec<_> = inputs.iter().map(|input| input.name.clone()).collect();
    let mut fitting = inputs.iter_mut().filter(|input| if is_a_path { same_file(input) } else { by_name(input) });
    match (fitting.next(), fitting.next()) {
        (Some(input), None) => Ok(&mut input.reading.placing),
        _ => Err(Failure::invalid(format!("{file:?} does not name one of the models, which are {}", names.join(", ")))),
    }
}
