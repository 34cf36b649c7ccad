//! KiCad's `.kicad_pcb` files, from version 5 to 9.
//!
//! In: the file's text. Out: its stack-up, copper, holes, pads and outline. Coordinates stay the
//! file's own, in which y runs down the screen, so an angle of the file turns the other way.

mod graphics;
mod items;
mod layers;
mod lists;
mod pads;

use super::drawing::Drawing;
use super::options::Options;
use crate::error::{Error, Result};

/// The format of KiCad 4, which has the same lists as KiCad 5.
const OLDEST_VERSION: f64 = 4.0;

pub(super) fn is_kicad(text: &str) -> bool {
    text.trim_start()
        .strip_prefix('(')
        .is_some_and(|rest| rest.trim_start().starts_with("kicad_pcb"))
}

pub(super) fn read(text: &str, options: &Options, drawing: &mut Drawing) -> Result<()> {
    let file = lists::parse(text)?;
    let version = file.need("version")?.number(0)?;
    if version < OLDEST_VERSION {
        return Err(Error::new(
            "this format is too old; open and save the board in KiCad 5 or later",
        ));
    }
    let (names, stack) = layers::read(&file)?;
    let board = stack.build(&mut drawing.layout, options)?;
    drawing.layout.y_runs_down = true;
    items::read(&file, version, names, board, drawing)
}
