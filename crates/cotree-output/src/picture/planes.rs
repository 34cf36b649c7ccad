//! Where to cut a model so that the cuts show the device.

use cotree_maxwell::geometry::Point;
use cotree_maxwell::geometry::vector::bounds;
use cotree_maxwell::{Discretisation, Problem};

use super::regions::solid_regions;

/// The longer side of a picture, in pixels. More pixels show finer detail, but the time to paint
/// them and the size of the report grow with the square of this number.
const PIXELS: f64 = 400.0;
/// The picture of a layer has this many times as many pixels along each side, to show narrow tracks.
const LAYER_DETAIL: usize = 2;
/// A picture's shorter side is stretched to at least this share of its longer one. A larger share
/// makes thin devices easier to see, but leaves fewer pictures to scale.
const LEAST_ASPECT: f64 = 0.15;
/// How many planes are tried along each axis of native cells. More would find thinner features, and
/// also let the chance shapes of single cells decide.
const POSITIONS: f64 = 40.0;

/// The rectangle that a picture shows, on a plane that is normal to one coordinate axis.
pub(super) struct Plane {
    pub normal: usize,
    pub position: f64,
    /// Where volumes are cut: just above `position`, because faces of cells may lie exactly there,
    /// and rounding would then decide on which side each of their points is.
    pub level: f64,
    /// The axes that run to the right and up.
    pub axes: [usize; 2],
    pub window: [Point; 2],
    pub size: [usize; 2],
    pub to_scale: bool,
}

impl Plane {
    fn new(normal: usize, position: f64, window: [Point; 2]) -> Self {
        let axes = [[1, 2], [0, 2], [0, 1]][normal];
        let lengths = axes.map(|axis| window[1][axis] - window[0][axis]);
        let shares = lengths.map(|length| length / lengths[0].max(lengths[1]));
        let size = shares.map(|share| (PIXELS * share.max(LEAST_ASPECT)).round() as usize);
        let to_scale = shares.iter().all(|&share| share >= LEAST_ASPECT);
        let level = position + 1e-11 * (window[1][normal] - window[0][normal] + position.abs());
        Self { normal, position, level, axes, window, size, to_scale }
    }

    /// The plane at a height, for the picture of one layer of metal.
    pub(super) fn of_layer(problem: &Problem, height: f64) -> Self {
        let geometry = &problem.geometry;
        let is_metal = |&body: &usize| {
            let [low, high] = geometry.bodies().bounding_box(body);
            problem.conducts(geometry.region_of(body))
                && !geometry.is_outside(body)
                && (low[2]..=high[2]).contains(&height)
        };
        let corners = (0..geometry.bodies().count())
            .filter(is_metal)
            .flat_map(|body| geometry.bodies().bounding_box(body));
        let [low, high] = super::view::bounds(corners).unwrap_or(geometry.bounding_box());
        let margin = 0.02 * (high[0] - low[0]).max(high[1] - low[1]);
        let plane = Self::new(2, height, [low.map(|x| x - margin), high.map(|x| x + margin)]);
        Self { size: plane.size.map(|pixels| LAYER_DETAIL * pixels), ..plane }
    }

    /// The position of `point` in the picture, in pixels from the top left corner.
    pub(super) fn pixel(&self, point: Point) -> [f64; 2] {
        let [low, high] = self.window;
        let [right, up] =
            self.axes.map(|axis| (point[axis] - low[axis]) / (high[axis] - low[axis]));
        [right * self.size[0] as f64, (1.0 - up) * self.size[1] as f64]
    }

    /// Whether a bounding box may show in the picture. If the plane lies exactly between two boxes,
    /// only the upper one counts.
    pub(super) fn meets(&self, [low, high]: [Point; 2]) -> bool {
        let overlaps = |axis: &usize| {
            low[*axis] < self.window[1][*axis] && high[*axis] > self.window[0][*axis]
        };
        (low[self.normal]..high[self.normal]).contains(&self.level)
            && self.axes.iter().all(overlaps)
    }
}

/// Collective. Chooses one plane normal to each axis, placed where it cuts through much of the
/// device. The plane with the largest cut comes first.
pub(super) fn choose(problem: &Problem, discretisation: &Discretisation) -> Vec<Plane> {
    let (geometry, solid) = (&problem.geometry, solid_regions(problem));
    let is_solid = |body: usize| solid[geometry.region_of(body)];
    let windings = || problem.windings.iter().filter_map(|of| Some(of.outline()?.bounds()));
    let bodies = (0..geometry.bodies().count()).filter(|&body| is_solid(body));
    let boxes: Vec<[Point; 2]> =
        bodies.map(|body| geometry.bodies().bounding_box(body)).chain(windings()).collect();
    let domain = geometry.bounding_box();
    let device = super::view::bounds(boxes.iter().flatten().copied()).unwrap_or(domain);
    let margin = 0.3 * (0..3).map(|axis| device[1][axis] - device[0][axis]).fold(0.0, f64::max);
    let window = [
        [0, 1, 2].map(|axis| domain[0][axis].max(device[0][axis] - margin)),
        [0, 1, 2].map(|axis| domain[1][axis].min(device[1][axis] + margin)),
    ];
    let mut cuts = [2, 1, 0].map(|normal| {
        let span = device.map(|corner| corner[normal]);
        let Some(cells) = discretisation.cells() else {
            let positions = positions(&boxes, normal, span, 1.0);
            let areas = areas(&positions, boxes.iter().copied(), normal);
            return (normal, widest_cut(&positions, &areas, span));
        };
        // A body of native cells may fill little of its box, so its cells' boxes are measured.
        let (comm, mut nodes) = (discretisation.comm(), Vec::new());
        let own = (0..cells.len()).filter(|&cell| is_solid(cells.body(cell))).map(|cell| {
            cells.nodes(cell, &mut nodes);
            bounds(nodes.iter().copied())
        });
        let positions = positions(&boxes, normal, span, POSITIONS);
        let mut areas =
            areas(&positions, own.chain(windings().filter(|_| comm.rank() == 0)), normal);
        comm.sum(&mut areas);
        (normal, widest_cut(&positions, &areas, span))
    });
    cuts.sort_by(|a, b| b.1.area.total_cmp(&a.1.area));
    cuts.into_iter().map(|(normal, cut)| Plane::new(normal, cut.position, window)).collect()
}

/// The planes to try, ascending: at least one between any two ends of boxes, and at least `least`
/// over the whole `span`.
fn positions(boxes: &[[Point; 2]], normal: usize, [low, high]: [f64; 2], least: f64) -> Vec<f64> {
    let mut ends: Vec<f64> = boxes.iter().flatten().map(|corner| corner[normal]).collect();
    ends.sort_by(f64::total_cmp);
    let gaps = ends.windows(2).filter(|pair| pair[1] - pair[0] > 1e-9 * (high - low));
    let within = |pair: &[f64]| {
        let (start, width) = (pair[0], pair[1] - pair[0]);
        // An odd count puts one plane in the middle.
        let count = (least * width / (high - low)).ceil() as usize | 1;
        let middle = start.midpoint(pair[1]);
        (0..count).map(move |at| middle + width * (at as f64 - (count / 2) as f64) / count as f64)
    };
    gaps.flat_map(within).collect()
}

/// The area in which each plane cuts the boxes.
fn areas(positions: &[f64], boxes: impl Iterator<Item = [Point; 2]>, normal: usize) -> Vec<f64> {
    let mut changes = vec![0.0; positions.len() + 1];
    for [low, high] in boxes {
        let area: f64 =
            [1, 2].map(|d| high[(normal + d) % 3] - low[(normal + d) % 3]).iter().product();
        changes[positions.partition_point(|&position| position < low[normal])] += area;
        changes[positions.partition_point(|&position| position < high[normal])] -= area;
    }
    let add = |area: &mut f64, change: &f64| {
        *area += change;
        Some(*area)
    };
    changes[..positions.len()].iter().scan(0.0, add).collect()
}

struct Cut {
    position: f64,
    area: f64,
}

/// Finds the planes whose cut has at least 60 % of the largest area, and returns the one nearest
/// the middle of the device's span.
fn widest_cut(positions: &[f64], areas: &[f64], [low, high]: [f64; 2]) -> Cut {
    let cuts = positions.iter().zip(areas).map(|(&position, &area)| Cut { position, area });
    let widest = areas.iter().copied().fold(0.0, f64::max);
    let off_centre = |cut: &Cut| (cut.position - low.midpoint(high)).abs();
    let wide = cuts.filter(|cut| cut.area >= 0.6 * widest);
    let nearest = wide.min_by(|a, b| off_centre(a).total_cmp(&off_centre(b)));
    nearest.unwrap_or(Cut { position: low.midpoint(high), area: 0.0 })
}
