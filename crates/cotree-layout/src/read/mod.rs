//! Reads KiCad boards, Gerber and drill files, and GDSII.
//!
//! In: the bytes of the files, and the [`Options`] of the case. Out: a [`Layout`], or an error that
//! names the file and the place in it. Copper that a reader does not understand is such an error.

mod apertures;
mod board;
mod drawing;
mod files;
mod gds;
mod gerber;
mod kicad;
mod nets;
mod options;
mod outline;

pub use files::File;
pub use options::{GivenLayer, IGNORE_TEXT, Options};

use crate::error::{Error, Result};
use crate::model::Layout;
use drawing::Drawing;

impl Layout {
    /// Reads a KiCad board, a GDSII file, a zip archive of Gerber files, or the files of such a
    /// folder. With no files, the layout has only the layers of the options.
    pub fn read(files: Vec<File>, options: &Options) -> Result<Self> {
        let mut drawing = Drawing::default();
        let refuse = |key: &str, is_given: bool, owner: &str| match is_given {
            true => Err(Error::new(format!("`{key}` is only for {owner}; leave it out"))),
            false => Ok(()),
        };
        let is_chip = matches!(&files[..], [file] if file.is_gds());
        let is_board = !is_chip && !files.is_empty();
        refuse("cell", options.cell.is_some() && !is_chip, "a GDSII file")?;
        refuse("stackup", options.stackup.is_some() && is_board, "GDSII and for descriptions")?;
        refuse("nets", options.nets.is_some() && !is_board, "a board's file")?;
        refuse("via_plating", options.via_plating.is_some() && !is_board, "a board's file")?;
        match &files[..] {
            [] => drop(gds::stack(&mut drawing.layout, options)?),
            [file] if is_chip => gds::read(file, options, &mut drawing)?,
            [file] if kicad::is_kicad(&file.text()) => {
                kicad::read(&file.text(), options, &mut drawing)
                    .map_err(|e| e.within(&file.name))?;
            }
            _ => gerber::read(&files::unpacked(files)?, options, &mut drawing)?,
        }
        nets::select(drawing, options)
    }
}
