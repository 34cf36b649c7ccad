//! The fields on planes through the device.
//!
//! Each rank cuts its own patches or cells into triangles, and rank 0 paints them. The cost
//! depends on the numbers of pixels and of patches or cells, and not on the number of unknowns.

use cotree_maxwell::{Discretisation, Fields, Model, Problem};
use serde::{Deserialize, Serialize};

use super::cut::{self, SHOWN, Triangle};
use super::planes::{self, Plane};
use super::raster::{self, blend, is_edge};
use super::regions::region_colours;
use crate::Field;

/// The colours of the scale, from zero to the top. They go from dark to light, so that a picture
/// can be read when printed in grey.
pub(crate) const HEAT: [[u8; 3]; 6] =
    [[10, 10, 40], [70, 20, 115], [150, 40, 105], [222, 82, 58], [250, 165, 20], [252, 250, 170]];
const OUTLINE: [u8; 3] = [150, 160, 175];
/// Palette entries 0 and 1 are the outside and the outlines.
const FIRST_COLOUR: usize = 2;
/// Each layer adds a picture for each pictured frequency, and so to the report's size.
const MOST_LAYERS: usize = 16;
const LEVELS: usize = 256 - FIRST_COLOUR;

/// The pictures of one plane.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Slice {
    pub normal: usize,
    pub position: f64,
    /// The axes that run to the right and up, each with the window's ends.
    pub axes: [(usize, [f64; 2]); 2],
    pub to_scale: bool,
    pub regions: String,
    pub maps: Vec<HeatMap>,
    /// The layer of metal that it is the middle of. It then has only the map of the current density.
    #[serde(default)]
    pub layer: Option<String>,
}

/// The magnitude of one field, from zero to `top`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct HeatMap {
    pub field: String,
    pub unit: String,
    pub top: f64,
    pub png: String,
}

/// Collective. Paints the fields on three planes, and the current density at the heights of some
/// named layers. Rank 0 gets the pictures, and the other ranks an empty list.
pub(crate) fn slices(
    model: &Model,
    discretisation: &Discretisation,
    fields: &Fields,
    (layers, y_runs_down): (&[(String, f64)], bool),
) -> Vec<Slice> {
    let (problem, comm) = (model.problem(), discretisation.comm());
    let slice = |(plane, layer): (Plane, Option<&String>)| {
        let triangles = comm.gather(&cut::triangles(problem, discretisation, fields, &plane));
        (comm.rank() == 0)
            .then(|| paint(problem, &plane, &triangles, layer, layer.is_some() && y_runs_down))
    };
    let layers = layers
        .iter()
        .take(MOST_LAYERS)
        .map(|(name, height)| (Plane::of_layer(problem, *height), Some(name)));
    let cuts = planes::choose(problem, discretisation).into_iter().map(|plane| (plane, None));
    cuts.chain(layers).filter_map(slice).collect()
}

fn paint(
    problem: &Problem,
    plane: &Plane,
    triangles: &[Triangle],
    layer: Option<&String>,
    is_flipped: bool,
) -> Slice {
    let size = plane.size;
    let mut regions = vec![None; size[0] * size[1]];
    let mut values = SHOWN.map(|_| vec![0.0_f32; regions.len()]);
    for Triangle { corners: [a, b, c], region } in triangles {
        raster::fill(size, [a, b, c].map(|at| [at[0].into(), at[1].into()]), |pixel, weights| {
            regions[pixel] = Some(*region);
            let [of_a, of_b, of_c] = [weights[0] as f32, weights[1] as f32, weights[2] as f32];
            for field in 0..SHOWN.len() {
                values[field][pixel] =
                    of_a * a[2 + field] + of_b * b[2 + field] + of_c * c[2 + field];
            }
        });
    }
    // Curved neighbours that are sampled at different points leave hairline cracks between them.
    let width = size[0];
    for pixel in width..regions.len() - width {
        let is_between = |step: &usize| {
            [regions[pixel - step], regions[pixel + step]].iter().all(Option::is_some)
        };
        let steps = &[width, 1][..if (1..width - 1).contains(&(pixel % width)) { 2 } else { 1 }];
        if let (None, Some(step)) = (regions[pixel], steps.iter().copied().find(is_between)) {
            regions[pixel] = regions[pixel + step];
            values.iter_mut().for_each(|values| values[pixel] = values[pixel + step]);
        }
    }
    if layer.is_some() {
        // A layer shows its metal alone, and no outlines, which would hide a narrow track.
        for (pixel, region) in regions.iter_mut().enumerate() {
            if region.take_if(|region| !problem.conducts(*region as usize)).is_some() {
                values.iter_mut().for_each(|values| values[pixel] = 0.0);
            }
        }
    }
    let outline: Vec<bool> = (0..regions.len())
        .map(|pixel| layer.is_none() && is_edge(&regions, size[0], pixel))
        .collect();
    let picture = |colours: &[[u8; 3]], colour: &dyn Fn(usize, u32) -> usize| {
        let pixels = regions.iter().enumerate().map(|(pixel, region)| match region {
            _ if outline[pixel] => 1,
            Some(region) => (FIRST_COLOUR + colour(pixel, *region)) as u8,
            None => 0,
        });
        let mut pixels: Vec<u8> = pixels.collect();
        if is_flipped {
            pixels = pixels.rchunks(width).flatten().copied().collect();
        }
        raster::png(size, &[&[OUTLINE; FIRST_COLOUR], colours].concat(), &pixels)
    };
    let heat: Vec<[u8; 3]> =
        (0..LEVELS).map(|level| heat(level as f64 / (LEVELS - 1) as f64)).collect();
    let maps = SHOWN.iter().zip(&values).filter_map(|((field, unit), values)| {
        let top = top_of(values).filter(|_| layer.is_none() || *field == Field::J)?;
        let level =
            |pixel: usize, _| ((values[pixel] / top * LEVELS as f32) as usize).min(LEVELS - 1);
        let (field, unit) = (field.name().to_owned(), (*unit).to_owned());
        Some(HeatMap { field, unit, top: top.into(), png: picture(&heat, &level) })
    });
    let mut colours = region_colours(problem);
    colours.truncate(LEVELS);
    Slice {
        normal: plane.normal,
        position: plane.position,
        axes: plane.axes.map(|axis| (axis, plane.window.map(|corner| corner[axis]))),
        to_scale: plane.to_scale,
        maps: maps.collect(),
        regions: if layer.is_some() {
            String::new()
        } else {
            picture(&colours, &|_, region| region as usize % LEVELS)
        },
        layer: layer.cloned(),
    }
}

/// The value at the top of the colour scale. The highest 0.2 % of the pixels are left out, because
/// the singular field at a sharp corner would otherwise leave the rest of the picture dark.
fn top_of(values: &[f32]) -> Option<f32> {
    let mut lit: Vec<f32> = values.iter().copied().filter(|&v| v > 0.0 && v.is_finite()).collect();
    let rank = lit.len().checked_sub(1 + lit.len() / 500)?;
    Some(*lit.select_nth_unstable_by(rank, f32::total_cmp).1)
}

fn heat(share: f64) -> [u8; 3] {
    let place = share * (HEAT.len() - 1) as f64;
    let stop = (place as usize).min(HEAT.len() - 2);
    blend(HEAT[stop], HEAT[stop + 1], place - stop as f64)
}
