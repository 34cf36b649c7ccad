//! Meshes a layout with native cells.
//!
//! A [`Layout`] and its [`MeshSettings`] go in. `outlines` lays all layers over each other, `flat`
//! meshes that plane, `grading` chooses the strips and the heights, and `solid` extrudes the plane
//! and coarsens the air. Out comes a [`LayoutMesh`] that fills a box.

mod flat;
mod grading;
mod outlines;
mod settings;
mod solid;

use cotree_geometry::vector::{bounds, distance};
use cotree_geometry::{Cells, Degrees, Geometry, Label, Mesh};

use self::flat::FlatMesh;
use self::grading::{GROWTH, Grading};
pub use self::outlines::PortWay;
use self::outlines::{Outlines, Stencils};
use self::settings::Scales;
pub use self::settings::{Matter, MeshSettings};
use self::solid::{Clearance, Extruder};
use crate::error::{Error, Result};
use crate::model::Layout;
use crate::plane::{Bounds, Figure};

/// A cell that is smaller than this share of its distance from the solids that matter starts at degree
/// 1, and any other at degree 2. The field hardly changes across it, as it is small for its shape alone.
const SMALL: f64 = 0.4;

/// A layout as native cells.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LayoutMesh {
    /// It has the layout's regions, by their names, and no named boundaries.
    pub geometry: Geometry,
    /// The cells, at the degrees to start from.
    pub mesh: Mesh,
    /// The place of each of the layout's ports.
    pub ports: Vec<PortPlace>,
    /// An estimate of the relative error of R, L and C that comes from simplifying the outlines.
    pub outline_error: f64,
}

/// The cells through which a port's current passes from pad to pad.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PortPlace {
    /// They make up whole bodies. None is metal, and the only metal that they touch is the two pads.
    pub cells: Vec<usize>,
    /// The way through them.
    pub way: PortWay,
}

impl Layout {
    /// Meshes the layout and the air round it.
    pub fn mesh(&self, settings: &MeshSettings) -> Result<LayoutMesh> {
        let scales = self.scales(settings)?;
        let mut stencils = Stencils::new(self, settings, &scales);
        let ways = outlines::add_ports(&mut stencils, self, &scales)?;
        let outlines = Outlines::new(
            &stencils,
            &scales,
            settings.has_only_pad_ports && !self.ports.is_empty(),
        )?;
        let Outlines { stack, chains, .. } = &outlines;
        let mut flat = flat::fill(chains, &scales, settings.max_triangles)?;
        let grading = Grading::new(stack, chains, &flat.borders, &scales);
        flat::add_strips(&mut flat, &grading.depths);
        if flat.triangles.len() > settings.max_triangles {
            return Err(too_intricate(settings.max_triangles));
        }
        let (solid, clearance) = extrude(&flat, &outlines, &grading, &scales, settings)?;

        let internal = |error| Error::new(format!("the mesher made a faulty mesh: {error}"));
        let arrays =
            solid.arrays(stencils.regions.iter().map(Label::named).collect()).map_err(internal)?;
        let regions: Vec<usize> = stack.parts.iter().map(|part| part.region).collect();
        let (geometry, mesh, parts) = arrays.build_parts(&regions).map_err(internal)?;
        let cells = mesh.cells().expect("the mesh is of native cells");
        let port_of = |cell: usize| stack.parts[parts[cells.body(cell)]].port;
        let place = |(port, way)| PortPlace {
            cells: (0..cells.len()).filter(|&cell| port_of(cell) == Some(port)).collect(),
            way,
        };
        let ports = ways.into_iter().enumerate().map(place).collect();
        let degrees = degrees(cells, &clearance);
        let mesh = mesh.with_degrees(&degrees).map_err(internal)?;
        Ok(LayoutMesh {
            geometry,
            mesh,
            ports,
            outline_error: outline_error(&flat, &outlines, &scales),
        })
    }

    fn scales(&self, settings: &MeshSettings) -> Result<Scales> {
        if self.shapes.is_empty() && self.vias.is_empty() {
            return Err(Error::new("the layout has no shapes"));
        }
        let corners = settings.boxes.iter().flatten().map(|&[x, y, _]| [x, y]);
        let size = self.bounds().with(Bounds::of(corners)).size();
        let tracks = self.shapes.iter().filter_map(|shape| match &shape.figure {
            Figure::Track(track) => Some(track.width),
            Figure::Area(_) => None,
        });
        let widths = tracks.chain(self.vias.iter().map(|via| via.diameter));
        if size <= 0.0 {
            return Err(Error::new("the layout's shapes have no area"));
        }
        Ok(Scales::new(size, widths.fold(size, f64::min), settings))
    }
}

fn too_intricate(max_triangles: usize) -> Error {
    Error::new(format!(
        "its outlines need more than {max_triangles} triangles in the plane; keep only the `nets` that matter"
    ))
}

/// The value under which a share of the weight lies, among values with their weights.
fn quantile(samples: &mut [(f64, f64)], share: f64) -> Option<f64> {
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = share * samples.iter().map(|sample| sample.1).sum::<f64>();
    let found = samples.iter().find(|sample| {
        left -= sample.1;
        left <= 0.0
    });
    found.map(|sample| sample.0)
}

/// Fills the stack, and then grows the air: first upward and downward as far as the plane's margin,
/// and then on all sides in turn.
fn extrude(
    flat: &FlatMesh,
    outlines: &Outlines,
    grading: &Grading,
    scales: &Scales,
    settings: &MeshSettings,
) -> Result<(solid::SolidMesh, Clearance)> {
    let Outlines { stack, chains, margin, .. } = outlines;
    let mut columns: Vec<usize> = flat.triangles.iter().map(|triangle| triangle.1).collect();
    columns.sort_unstable();
    columns.dedup();
    let (planes, courses) = grading.planes(stack, &columns, settings.max_size);
    if courses.is_empty() {
        return Err(Error::new("nothing is left of the layout but air"));
    }
    let clearance = Clearance::new(
        flat,
        chains,
        stack,
        (&planes, &courses),
        settings.max_size.min(1e6 * scales.size),
    );
    let mut extruder = Extruder::new(flat, stack, (&planes, &courses), &clearance);
    let (ends, thickest) = ([planes[0], planes[planes.len() - 1]], 2.0 * settings.max_size);
    for end in 0..2 {
        loop {
            let z = extruder.side(2, end);
            let (step, left) = (grading.step(z).min(thickest), margin - (z - ends[end]).abs());
            // The last layer ends at the margin, and is not much thinner than its turn would be.
            let is_last = left < 1.5 * step;
            extruder.grow(2, end, if is_last { left.max(0.5 * step) } else { step });
            if is_last {
                break;
            }
        }
    }
    let (mut gap, reach) = (*margin, settings.reach * scales.size.max(ends[1] - ends[0]));
    while gap < 0.7 * reach {
        let step = ((GROWTH - 1.0) * gap).min(thickest);
        (0..6).for_each(|side| extruder.grow(2 - side / 2, side % 2, step));
        gap += step;
    }
    Ok((extruder.mesh, clearance))
}

fn degrees(cells: &Cells, clearance: &Clearance) -> Vec<Degrees> {
    let mut nodes = Vec::new();
    let of_cell = |cell: usize| {
        nodes.clear();
        cells.nodes(cell, &mut nodes);
        let [low, high] = bounds(nodes.iter().copied());
        let middle = [0, 1, 2].map(|axis| (low[axis] + high[axis]) / 2.0);
        [if distance(low, high) < SMALL * clearance.remoteness(middle) { 1 } else { 2 }; 3]
    };
    (0..cells.len()).map(of_cell).collect()
}

/// The mean over the solids' outlines of what moving them does to a track's resistance, or to a gap's
/// capacitance. A shift counts in full, and waves about the true outline count as their square.
fn outline_error(flat: &FlatMesh, outlines: &Outlines, scales: &Scales) -> f64 {
    let (mut error, mut total) = (0.0, 0.0);
    for border in &flat.borders {
        let chain = &outlines.chains[border.chain];
        if !chain.is_solid.contains(&true) {
            continue;
        }
        let mut shift = 0.0;
        chain.visit_misses(
            border.span,
            flat.bulge(border.ends[0], border.ends[1]),
            |station, length, miss| {
                let clearance = chain.clearance(station);
                shift += length * miss / clearance;
                error += length
                    * (2.0 * (miss / clearance).powi(2)
                        + (scales.flatness + outlines.snap / 10.0) / chain.width(station));
                total += length;
            },
        );
        error += shift.abs();
    }
    if total > 0.0 { error / total } else { 0.0 }
}
