//! A layout while it is being read.

use std::collections::HashMap;

use crate::error::{Error, Result};
use crate::limits::MAX_VERTICES;
use crate::model::{Layout, Shape, check_figure, vertex_count};
use crate::plane::Figure;

#[derive(Default)]
pub(super) struct Drawing {
    pub(super) layout: Layout,
    /// Copper that could not be read. It is an error unless the case leaves it out.
    pub(super) unread: Vec<Unread>,
    pub(super) budget: Budget,
    net_indices: HashMap<String, usize>,
}

pub(super) struct Unread {
    /// What it is and where, such as "the text `V1` on F.Cu at line 12".
    pub(super) what: String,
    /// What to do about it, or `None` for text.
    pub(super) mend: Option<&'static str>,
    pub(super) net: Option<usize>,
}

/// Counts vertices against their limit.
#[derive(Default)]
pub(super) struct Budget(usize);

impl Budget {
    pub(super) fn spend(&mut self, vertices: usize) -> Result<()> {
        self.0 = self.0.saturating_add(vertices);
        if self.0 > MAX_VERTICES {
            return Err(Error::new(format!(
                "it has more vertices than the limit of {MAX_VERTICES}"
            )));
        }
        Ok(())
    }

    /// Checks a figure and counts it.
    pub(super) fn admit(&mut self, figure: &Figure) -> Result<()> {
        self.spend(vertex_count(figure).max(1))?;
        check_figure(figure)
    }
}

impl Drawing {
    /// The index of a net, which is added if it is new. The empty name is no net.
    pub(super) fn net(&mut self, name: &str) -> Option<usize> {
        let nets = &mut self.layout.nets;
        (!name.is_empty()).then(|| {
            *self.net_indices.entry(name.to_owned()).or_insert_with(|| {
                nets.push(name.to_owned());
                nets.len() - 1
            })
        })
    }

    /// Adds a shape, unless it covers nothing.
    pub(super) fn add(&mut self, shape: Shape) -> Result<()> {
        self.budget.admit(&shape.figure)?;
        let covers = match &shape.figure {
            Figure::Track(track) => track.width > 0.0 && track.line.len() > 1,
            Figure::Area(area) => {
                let is_round = area.outline.iter().any(|vertex| vertex.turn != 0.0);
                let has_extent = area.outline.iter().any(|vertex| vertex.at != area.outline[0].at);
                has_extent && (is_round || area.outline.len() > 2)
            }
        };
        if covers {
            self.layout.shapes.push(shape);
        }
        Ok(())
    }

    /// Adds a shape that paints.
    pub(super) fn draw(&mut self, layer: usize, figure: Figure, net: Option<usize>) -> Result<()> {
        self.add(Shape { net, ..Shape::new(layer, figure) })
    }
}
