//! What a case says about how to read its layout.

use super::files::File;
use crate::error::{Error, Result};
use crate::model::{Layer, Layout};

/// The entry of [`Options::ignore`] that leaves out text on a KiCad board's copper.
pub const IGNORE_TEXT: &str = "text";

/// How to read a layout.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Layers that change those of the file, or are added to them.
    pub layers: Vec<GivenLayer>,
    /// The XML stack-up of a chip's process.
    pub stackup: Option<File>,
    /// The only nets to keep.
    pub nets: Option<Vec<String>>,
    /// The GDSII cell to take.
    pub cell: Option<String>,
    /// The names of files in a Gerber folder that are not to be read, and [`IGNORE_TEXT`].
    pub ignore: Vec<String>,
    /// The thickness of the copper in a board's plated holes.
    pub via_plating: Option<f64>,
}

/// A layer as a case gives it. What it leaves out stays as in the file.
#[derive(Clone, Debug, Default)]
pub struct GivenLayer {
    /// Its name.
    pub name: String,
    /// Its bottom and its top.
    pub z: Option<[f64; 2]>,
    /// Its region.
    pub region: Option<String>,
    /// A KiCad layer, a Gerber file's name, or a GDSII layer and datatype such as `134/0`.
    pub source: Option<String>,
    /// Whether it is a slab.
    pub fill: Option<bool>,
}

impl GivenLayer {
    /// Changes a layer of the file.
    pub(super) fn change(&self, layout: &mut Layout, index: usize) -> Result<()> {
        let known = &layout.layers[index];
        let source = self.source.clone().or(known.source.clone());
        let changed = Layer {
            name: self.name.clone(),
            z: self.z.unwrap_or(known.z),
            region: self.region.clone().unwrap_or(known.region.clone()),
            fill: self.fill.unwrap_or(known.fill),
            source,
        };
        if layout.layers.iter().enumerate().any(|(i, other)| i != index && other.name == self.name)
        {
            return Err(Error::new(format!("there is another layer called `{}`", self.name)));
        }
        layout.layers[index].name.clone_from(&self.name);
        layout.set_layer(changed).map(drop)
    }

    /// Changes the layer of the same name, or else adds one. Returns its index.
    pub(super) fn apply(&self, layout: &mut Layout) -> Result<usize> {
        if let Some(index) =
            layout.layers.iter().position(|l| l.name.eq_ignore_ascii_case(&self.name))
        {
            return self.change(layout, index).map(|()| index);
        }
        let (Some(z), Some(region)) = (self.z, &self.region) else {
            return Err(Error::new(format!(
                "layer `{}` is new, so give its z and its region",
                self.name
            )));
        };
        let layer = Layer::new(&self.name, z, region);
        layout.set_layer(Layer {
            fill: self.fill == Some(true),
            source: self.source.clone(),
            ..layer
        })
    }
}

/// Names in backticks, with commas between them. The end of a long list is left off.
pub(super) fn listed<T: std::fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 24;
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(SHOWN).map(|name| quoted(&name.to_string())).collect();
    match names.count() {
        0 if shown.is_empty() => "none".to_owned(),
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A piece of a file in backticks, cut to fit a line, and without what a terminal would act on.
pub(super) fn quoted(text: &str) -> String {
    const LENGTH: usize = 80;
    let short: String =
        text.chars().take(LENGTH).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{short}{}`", if text.chars().nth(LENGTH).is_some() { "..." } else { "" })
}
