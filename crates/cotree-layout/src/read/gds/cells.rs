//! Lays out a cell with all the cells that it refers to.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::records::{Cell, Label, Source};
use crate::error::{Error, Result};
use crate::limits::MAX_NESTING;
use crate::model::{check_point, vertex_count};
use crate::plane::{Figure, Placement, add, scale};
use crate::read::drawing::Budget;
use crate::read::options::{listed, quoted};

#[derive(Default)]
pub(super) struct Flat {
    /// The name of the cell.
    pub(super) cell: String,
    pub(super) figures: BTreeMap<Source, Vec<Figure>>,
    /// Those of the cell itself come first.
    pub(super) labels: Vec<Label>,
    /// The layers that have shapes and are not wanted.
    pub(super) left_out: BTreeSet<Source>,
}

struct Walk<'a> {
    cells: HashMap<&'a str, &'a Cell>,
    is_wanted: &'a dyn Fn(Source) -> bool,
    /// For each cell that has been measured, the work of laying it out and the depth of its references.
    sizes: HashMap<&'a str, (usize, usize)>,
    flat: Flat,
}

pub(super) fn flatten(
    cells: &[Cell],
    name: Option<&str>,
    is_wanted: &dyn Fn(Source) -> bool,
) -> Result<Flat> {
    let top = top(cells, name)?;
    let by_name: HashMap<_, _> = cells.iter().map(|cell| (&*cell.name, cell)).collect();
    if by_name.len() < cells.len() {
        return Err(Error::new("two of its cells have the same name"));
    }
    let flat = Flat { cell: top.name.clone(), ..Flat::default() };
    let mut walk = Walk { cells: by_name, is_wanted, sizes: HashMap::new(), flat };
    Budget::default().spend(walk.measure(top, 0)?.0)?;
    walk.lay_out(top, Placement::IDENTITY)?;
    Ok(walk.flat)
}

/// The cell of this name, or else the only one that no other refers to.
fn top<'a>(cells: &'a [Cell], name: Option<&str>) -> Result<&'a Cell> {
    if let Some(name) = name {
        return cells.iter().find(|cell| cell.name == name).ok_or_else(|| {
            let names = listed(cells.iter().map(|cell| &cell.name));
            Error::new(format!("it has no cell {}; it has {names}", quoted(name)))
        });
    }
    // KLayout keeps the parameters of its cells in a cell whose name starts like this.
    let drawn = || cells.iter().filter(|cell| !cell.name.starts_with("$$$"));
    let used: HashSet<&str> = drawn().flat_map(|cell| &cell.references).map(|r| &*r.cell).collect();
    match drawn().filter(|cell| !used.contains(&*cell.name)).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        [] => Err(Error::new("it has no top cell")),
        ref several => {
            let names = listed(several.iter().map(|cell| &cell.name));
            Err(Error::new(format!("it has several top cells; give `cell` as one of {names}")))
        }
    }
}

impl<'a> Walk<'a> {
    /// The work of laying a cell out and its depth, found without doing so.
    fn measure(&mut self, cell: &'a Cell, level: usize) -> Result<(usize, usize)> {
        let known = self.sizes.get(&*cell.name).copied();
        if level + known.map_or(0, |(_, depth)| depth) > MAX_NESTING {
            return Err(Error::new(format!(
                "cell {} refers to itself, or is nested deeper than the limit of {MAX_NESTING}",
                quoted(&cell.name)
            )));
        } else if let Some(known) = known {
            return Ok(known);
        }
        let (mut size, mut depth) = (cell.labels.len(), 0);
        for (source, figure) in &cell.figures {
            if (self.is_wanted)(*source) {
                size += vertex_count(figure).max(1);
            } else {
                self.flat.left_out.insert(*source);
            }
        }
        for reference in &cell.references {
            let Some(&inner) = self.cells.get(&*reference.cell) else {
                let [outer, inner] = [&cell.name, &reference.cell].map(|name| quoted(name));
                return Err(Error::new(format!(
                    "cell {outer} refers to {inner}, which is not in the file"
                )));
            };
            let (own, below) = self.measure(inner, level + 1)?;
            size =
                size.saturating_add(own.saturating_mul(reference.counts[0] * reference.counts[1]));
            depth = depth.max(below + 1);
        }
        self.sizes.insert(&cell.name, (size, depth));
        Ok((size, depth))
    }

    fn lay_out(&mut self, cell: &Cell, placement: Placement) -> Result<()> {
        for (source, figure) in cell.figures.iter().filter(|(source, _)| (self.is_wanted)(*source))
        {
            self.flat.figures.entry(*source).or_default().push(placement.figure(figure));
        }
        for label in &cell.labels {
            let at = placement.point(label.at);
            check_point(at)?;
            self.flat.labels.push(Label { at, ..label.clone() });
        }
        for reference in &cell.references {
            let [columns, rows] =
                if self.sizes[&*reference.cell].0 > 0 { reference.counts } else { [0; 2] };
            for copy in 0..columns * rows {
                let [across, up] = reference.steps;
                let shift =
                    add(scale(across, (copy % columns) as f64), scale(up, (copy / columns) as f64));
                let own = reference.placement.then(Placement::shift(shift)).then(placement);
                self.lay_out(self.cells[&*reference.cell], own)?;
            }
        }
        Ok(())
    }
}
