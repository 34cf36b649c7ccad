//! The device in three dimensions.

use std::path::Path;

use cotree_maxwell::geometry::Point;
use cotree_maxwell::geometry::vector::{self, cross, dot, sub};
use cotree_maxwell::{Comm, Problem};

use super::places::{self, ARROW_LENGTH, Arrow, LUMPED, PORT, SURFACE, TERMINAL};
use super::raster::{self, blend, is_edge};
use super::surfaces::{Surface, WINDING, surfaces};
use crate::error::{Result, on_root};
use crate::write_atomically;

// The largest size of the picture, in pixels.
const WIDTH: f64 = 900.0;
const HEIGHT: f64 = 600.0;
/// The directions to the right, up and toward the viewer; z is up.
const CAMERA: [Point; 3] = [[0.819, 0.574, 0.0], [-0.329, 0.470, 0.819], [0.470, -0.671, 0.574]];
/// The direction toward the light.
const LIGHT: Point = [0.2, -0.45, 0.87];
/// A very long device is drawn only this many times as long as it is wide. A larger value distorts
/// it less, but shows its cross-section smaller.
const MOST_ASPECT: f64 = 6.0;
/// How many levels of brightness each colour has. More give smoother surfaces, but all shades of
/// all colours must fit a palette of 256 entries.
const SHADES: usize = 20;

/// A picture of the device, with a legend for the colours that do not belong to a region.
pub(crate) struct View {
    size: [usize; 2],
    palette: Vec<[u8; 3]>,
    pixels: Vec<u8>,
    pub legend: Vec<(&'static str, [u8; 3])>,
    pub to_scale: bool,
}

impl View {
    /// The picture as a `data:` address.
    pub(crate) fn png(&self) -> String {
        raster::png(self.size, &self.palette, &self.pixels)
    }
}

/// Collective. Writes the picture of the device that the report shows, as a PNG file.
pub fn write_picture(comm: &Comm, problem: &Problem, path: &Path) -> Result<()> {
    let view = view(comm, problem);
    let write = |view: &View| {
        write_atomically(path, &raster::png_file(view.size, &view.palette, &view.pixels, false))
    };
    on_root(comm, || view.as_ref().map_or(Ok(()), write)).map(drop)
}

/// The smallest box around `points`, if there are any.
pub(super) fn bounds(points: impl Iterator<Item = Point>) -> Option<[Point; 2]> {
    Some(vector::bounds(points)).filter(|[low, high]| low[0] <= high[0])
}

/// Collective. Rank 0 gets the picture.
pub(crate) fn view(comm: &Comm, problem: &Problem) -> Option<View> {
    let surfaces = surfaces(comm, problem);
    (comm.rank() == 0).then(|| paint(surfaces, places::arrows(problem)))
}

fn paint(mut surfaces: Vec<Surface>, mut arrows: Vec<Arrow>) -> View {
    let to_scale = !shorten(&mut surfaces, &mut arrows);
    let margin = if arrows.is_empty() { 2.0 } else { 0.5 * ARROW_LENGTH };
    let seen = |point: Point| CAMERA.map(|direction| dot(direction, point));
    let points = surfaces.iter().flat_map(|surface| &surface.points);
    let [low, high] = bounds(points.copied().map(seen)).unwrap_or([[0.0; 3], [1.0; 3]]);
    let scale = (WIDTH / (high[0] - low[0])).min(HEIGHT / (high[1] - low[1]));
    let size = [0, 1].map(|d| (scale * (high[d] - low[d]) + 2.0 * margin) as usize);
    let placed = |point: Point| sub(seen(point), low).map(|length| scale * length);
    let on_screen = |at: Point| [at[0] + margin, size[1] as f64 - margin - at[1]];

    let mut colours: Vec<[u8; 3]> = Vec::new();
    let mut pixels = vec![0_u8; size[0] * size[1]];
    let mut nearest = vec![f32::NEG_INFINITY; pixels.len()];
    let mut owners = vec![u32::MAX; pixels.len()];
    // Ports come last, so that they can show through what lies in front of them.
    let shows_through = |surface: &Surface| [PORT, LUMPED].contains(&surface.colour);
    surfaces.sort_by_key(shows_through);
    for surface in &surfaces {
        let colour =
            colours.iter().position(|&known| known == surface.colour).unwrap_or_else(|| {
                colours.push(surface.colour);
                colours.len() - 1
            });
        for triangle in raster::triangles(surface.width, surface.points.len()) {
            let corners = triangle.map(|at| surface.points[at]);
            let index = (1 + colour * SHADES + shade(corners)) as u8;
            let [a, b, c] = corners.map(placed);
            raster::fill(size, [a, b, c].map(on_screen), |pixel, weights| {
                let nearness = dot(weights, [a[2], b[2], c[2]]) as f32;
                if nearness > nearest[pixel] {
                    (nearest[pixel], owners[pixel], pixels[pixel]) =
                        (nearness, surface.outline, index);
                } else if shows_through(surface)
                    && usize::from(pixels[pixel].max(1) - 1) / SHADES != colour
                    && (pixel % size[0] + pixel / size[0]).is_multiple_of(2)
                {
                    pixels[pixel] = index;
                }
            });
        }
    }
    if surfaces.iter().any(|surface| surface.outline > 0) {
        for (pixel, index) in pixels.iter_mut().enumerate() {
            if *index > 0 && is_edge(&owners, size[0], pixel) {
                *index -= (*index - 1) % SHADES as u8;
            }
        }
    }
    for Arrow { centre, direction, colour } in arrows {
        // An arrow has the darkest shade of its port, which shows on the port itself too.
        let index = colours.iter().position(|&known| known == colour).unwrap_or(0) * SHADES + 1;
        let ([right, up, _], centre) = (seen(direction), on_screen(placed(centre)));
        places::fill_arrow(size, centre, [right, -up], |pixel| pixels[pixel] = index as u8);
    }
    let shades = colours.iter().flat_map(|&colour| {
        (0..SHADES)
            .map(move |shade| blend([0; 3], colour, 0.4 + 0.6 * shade as f64 / (SHADES - 1) as f64))
    });
    let palette: Vec<[u8; 3]> = [[255; 3]].into_iter().chain(shades).collect();
    let mut legend = vec![
        ("terminals", TERMINAL),
        ("windings", WINDING),
        ("ports", PORT),
        ("lumped parts", LUMPED),
        ("conducting surfaces", SURFACE),
    ];
    legend.retain(|(_, colour)| colours.contains(colour));
    View { size, palette, pixels, legend, to_scale }
}

/// Shrinks a long, thin device along its length, because it would otherwise show as a line. Returns
/// whether it did.
fn shorten(surfaces: &mut [Surface], arrows: &mut [Arrow]) -> bool {
    let points = surfaces.iter().flat_map(|surface| &surface.points);
    let Some([low, high]) = bounds(points.copied()) else { return false };
    let lengths = sub(high, low);
    let limit = |axis: usize| MOST_ASPECT * lengths[(axis + 1) % 3].max(lengths[(axis + 2) % 3]);
    let Some(axis) = (0..3).find(|&axis| lengths[axis] > 2.0 * limit(axis)) else { return false };
    let centres = arrows.iter_mut().map(|arrow| &mut arrow.centre);
    for point in surfaces.iter_mut().flat_map(|surface| &mut surface.points).chain(centres) {
        point[axis] *= limit(axis) / lengths[axis];
    }
    true
}

fn shade([a, b, c]: [Point; 3]) -> usize {
    let normal = cross(sub(b, a), sub(c, a));
    let lit = dot(normal, LIGHT) * dot(normal, CAMERA[2]).signum() / dot(normal, normal).sqrt();
    (((0.3 + 0.8 * lit.max(0.0)) * SHADES as f64) as usize).min(SHADES - 1)
}
