//! What the shapes cover, as polygons.

use super::layout::{AIR, Layout, Shape};
use crate::plane::{Bounds, Figure, Polygon, difference, union};

/// What is left after each list of polygons in turn has been added, or taken away if its flag says so.
pub(crate) fn paint(strokes: impl IntoIterator<Item = (Vec<Polygon>, bool)>) -> Vec<Polygon> {
    let (mut painted, mut erased) = (Vec::new(), Vec::new());
    for (polygons, erases) in strokes {
        if erases {
            erased.extend(polygons);
            continue;
        }
        if !erased.is_empty() {
            painted = difference(&painted, &std::mem::take(&mut erased));
        }
        painted.extend(polygons);
    }
    if erased.is_empty() { union(&painted) } else { difference(&painted, &erased) }
}

/// What some shapes of one layer cover.
pub(super) fn covered<'a>(shapes: impl Iterator<Item = &'a Shape>, tolerance: f64) -> Vec<Polygon> {
    paint(shapes.map(|shape| (shape.figure.polygons(tolerance), shape.erases)))
}

impl Layout {
    /// For each layer, whether it is a slab, has a shape, or is the end of a via.
    pub fn used_layers(&self) -> Vec<bool> {
        let mut is_used: Vec<bool> = self.layers.iter().map(|layer| layer.fill).collect();
        self.shapes.iter().for_each(|shape| is_used[shape.layer] = true);
        self.vias.iter().flat_map(|via| via.layers).for_each(|layer| is_used[layer] = true);
        is_used
    }

    /// The regions that a case may name: air, those that are painted, and those of merged vias.
    pub fn regions(&self) -> Vec<&str> {
        let layers = self.layers.iter().zip(self.used_layers()).filter(|(_, is_used)| *is_used);
        let merged =
            self.materials.iter().filter_map(|material| Some(&material.diluted.as_ref()?.0));
        let mut regions = vec![AIR];
        for region in layers
            .map(|(layer, _)| &layer.region)
            .chain(self.vias.iter().map(|via| &via.region))
            .chain(merged)
        {
            if !regions.contains(&region.as_str()) {
                regions.push(region);
            }
        }
        regions
    }

    /// What a layer's shapes cover, to within `tolerance`, before other layers paint over them.
    pub fn painted(&self, layer: usize, tolerance: f64) -> Vec<Polygon> {
        covered(self.shapes.iter().filter(|shape| shape.layer == layer), tolerance)
    }

    /// The rectangle round all shapes, vias and the outline.
    pub fn bounds(&self) -> Bounds {
        let shapes = self.shapes.iter().map(|shape| shape.figure.bounds());
        let vias = self.vias.iter().map(|via| via.figures().0.bounds());
        let outline = self.outline.iter().map(|area| Figure::Area(area.clone()).bounds());
        shapes.chain(vias).chain(outline).fold(Bounds::of([]), Bounds::with)
    }

    /// A tolerance for polygons that is far below any gap that can be made: 1 µm on a board of 10 cm.
    pub fn fine_tolerance(&self) -> f64 {
        1e-5 * self.bounds().size()
    }

    /// What the slabs cover. If they have no end, that is a square well beyond all shapes.
    pub fn slab_polygons(&self, tolerance: f64) -> Vec<Polygon> {
        if self.outline.is_empty() {
            let bounds = self.bounds();
            let Bounds { min, max } = bounds.grown(bounds.size());
            let has_shapes = bounds.size() > 0.0;
            return if has_shapes {
                Figure::rectangle(min, max).polygons(tolerance)
            } else {
                vec![]
            };
        }
        let areas = self.outline.iter().map(|area| Figure::Area(area.clone()).polygons(tolerance));
        paint(areas.map(|polygons| (polygons, false)))
    }
}
