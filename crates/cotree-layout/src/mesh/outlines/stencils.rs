//! A layout as polygons with heights, in painting order.

use crate::mesh::settings::{Matter, MeshSettings, Scales};
use crate::model::{AIR, Layout, paint};
use crate::plane::{Bounds, Figure, Polygon, union};

/// What a stencil does to the space inside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Paint {
    /// Fills it with this region.
    Region(usize),
    /// Gives what is not metal to this port.
    Port(usize),
    /// Keeps it apart from its surroundings, as this one of the settings' boxes.
    Box(usize),
}

/// Polygons that do not overlap, between two heights.
#[derive(Clone, Debug)]
pub(super) struct Stencil {
    /// None for a slab without end.
    pub(super) polygons: Option<Vec<Polygon>>,
    pub(super) z: [f64; 2],
    pub(super) paint: Paint,
}

/// All stencils of a layout, each painting over those before it.
pub(in crate::mesh) struct Stencils {
    pub(super) list: Vec<Stencil>,
    /// The names of the regions, of which air is the first.
    pub(in crate::mesh) regions: Vec<String>,
    pub(super) matter: Vec<Matter>,
}

impl Stencils {
    pub(in crate::mesh) fn new(layout: &Layout, settings: &MeshSettings, scales: &Scales) -> Self {
        let mut stencils = Self { list: vec![], regions: vec![AIR.into()], matter: vec![] };
        stencils
            .regions
            .extend(layout.regions().into_iter().filter(|&name| name != AIR).map(String::from));
        let outline = (!layout.outline.is_empty()).then(|| layout.slab_polygons(scales.flatness));
        for layer in layout.layers.iter().filter(|layer| layer.fill) {
            stencils.add(outline.clone(), layer.z, &layer.region);
        }
        stencils.add_shapes(layout, scales.flatness);
        stencils.add_vias(layout, scales.flatness);
        for (index, &[mut low, mut high]) in settings.boxes.iter().enumerate() {
            // A flat box becomes one side of a box with some depth.
            let sides = [0, 1, 2].map(|axis| high[axis] - low[axis]);
            let is_flat = |side: f64| side <= scales.rounding();
            let depth = sides.into_iter().filter(|&s| !is_flat(s)).fold(scales.longest, f64::min);
            for axis in (0..3).filter(|&axis| is_flat(sides[axis])) {
                (low[axis], high[axis]) = (high[axis], high[axis] + depth / 2.0);
            }
            let corners = [[0, 0], [1, 0], [1, 1], [0, 1]];
            let ring = corners.map(|[i, j]| [[low, high][i][0], [low, high][j][1]]).to_vec();
            let polygons = Some(vec![Polygon { rings: vec![ring] }]);
            stencils.list.push(Stencil {
                polygons,
                z: [low[2], high[2]],
                paint: Paint::Box(index),
            });
        }
        let matter = |name| settings.matter.get(name).copied().unwrap_or_default();
        stencils.matter = stencils.regions.iter().map(matter).collect();
        stencils
    }

    fn add(&mut self, polygons: Option<Vec<Polygon>>, z: [f64; 2], region: &str) {
        if polygons.as_ref().is_some_and(Vec::is_empty) {
            return;
        }
        let index = self.regions.iter().position(|name| name == region).unwrap_or_else(|| {
            self.regions.push(region.into());
            self.regions.len() - 1
        });
        self.list.push(Stencil { polygons, z, paint: Paint::Region(index) });
    }

    /// A layer's shapes share a stencil, unless another material is painted over them in between.
    fn add_shapes(&mut self, layout: &Layout, flatness: f64) {
        let mut runs: Vec<(usize, Vec<(&Figure, bool)>)> = Vec::new();
        for shape in &layout.shapes {
            let stroke = (&shape.figure, shape.erases);
            if shape.erases {
                let own = runs.iter_mut().filter(|(layer, _)| *layer == shape.layer);
                own.for_each(|(_, strokes)| strokes.push(stroke));
                continue;
            }
            let own = &layout.layers[shape.layer];
            let commutes = |layer: usize| {
                let other = &layout.layers[layer];
                other.region == own.region || other.z[1] <= own.z[0] || own.z[1] <= other.z[0]
            };
            let mut open = runs.iter_mut().rev().take_while(|(layer, _)| commutes(*layer));
            match open.find(|(layer, _)| *layer == shape.layer) {
                Some((_, strokes)) => strokes.push(stroke),
                None => runs.push((shape.layer, vec![stroke])),
            }
        }
        for (layer, strokes) in runs {
            let strokes =
                strokes.iter().map(|(figure, erases)| (figure.polygons(flatness), *erases));
            let layer = &layout.layers[layer];
            self.add(Some(paint(strokes)), layer.z, &layer.region);
        }
    }

    /// All the vias' metal comes before all their bores.
    fn add_vias(&mut self, layout: &Layout, flatness: f64) {
        let mut groups: Vec<([f64; 2], &str, Vec<Polygon>)> = Vec::new();
        let walls = layout.vias.iter().map(|via| (via, via.region.as_str(), via.figures().0));
        let bores = layout.vias.iter().filter_map(|via| Some((via, AIR, via.figures().1?)));
        for (via, region, figure) in walls.chain(bores) {
            let (z, polygons) = (via.z(layout), figure.polygons(flatness));
            match groups.iter_mut().find(|group| (group.0, group.1) == (z, region)) {
                Some(group) => group.2.extend(polygons),
                None => groups.push((z, region, polygons)),
            }
        }
        for (z, region, polygons) in groups {
            self.add(Some(union(&polygons)), z, region);
        }
    }

    /// The rectangle round all polygons.
    pub(super) fn bounds(&self) -> Bounds {
        let polygons = self.list.iter().flat_map(|stencil| stencil.polygons.iter().flatten());
        polygons.map(Polygon::bounds).fold(Bounds::of([]), Bounds::with)
    }
}
