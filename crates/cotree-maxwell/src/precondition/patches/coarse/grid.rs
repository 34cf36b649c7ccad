//! How many cells the coarse grid gets along each direction class.
//!
//! The modes that run along conductors vary only along them, so long direction classes get cells first.
//! Where a wave fits into a patch, W is indefinite and the cycles cannot invert it, so such patches get
//! cells too. So do their neighbours, because the field that leaks into them shifts the resonances.
//!
//! Every constant here trades the time and memory of the factorisation against iterations.
//! `scripts/benchmark.py iterations` shows the iterations, and `patches` and `memory` show the cost.

use std::f64::consts::TAU;

use cotree_geometry::Face;

use crate::model::checked::Model;
use crate::precondition::patches::coarse::cost::{cell_count, equivalent_cube};
use crate::precondition::patches::coarse::separators::waves_matter;
use crate::precondition::patches::options::extreme_intervals;

/// To follow the model's shape, the grid may have this many times the square root of the model's own
/// cells. Factorising it then stays a fixed share of a solve.
const SHAPE_CELLS_A_ROOT: f64 = 3.0;
/// The least and the most cells for the shape. The shape does not change as the mesh is refined, so
/// more cells save no iterations.
const SHAPE_CELLS: [f64; 2] = [1500.0, 6000.0];
/// A small model gets at most this share of its own cells for its shape, or the coarse solve would cost
/// more than all the iterations.
const LARGEST_SHARE: f64 = 0.5;
/// The cells that waves may add. More would converge on models more wavelengths wide.
const WAVE_CELLS: f64 = 12_000.0;
/// Slender patches get cells until the factorisation costs as much as that of a cube of this many cells.
const SLENDER_CELLS: f64 = 6000.0;
/// On a large model that limit rises to this many times the square root of the model's own cells, at
/// which the factorisation takes about a tenth of a solve.
const SLENDER_CELLS_A_ROOT: f64 = 20.0;
/// Along a conductor under a skin effect, a coarse cell is this many times as long as the conductor is
/// wide. Modes shorter than that are left to the cycles.
const WIDTHS_A_CELL: f64 = 3.0;
/// With no skin effect, a slender patch that is not a box still gets this share of those cells, because
/// the cycles are weak on cells that are both long and skewed.
const SKEWED_WEIGHT: f64 = 0.5;
/// In a patch this many radians long the resonances lie so close together that the coarse grid must
/// place them accurately. Its neighbours then get all their cells.
const MANY_RADIANS: f64 = 30.0;
/// If even the shortest interval of a patch spans about a wavelength, the mesh has no resonance there,
/// and the patch gets no cells for waves. They would save a few iterations and cost far more time.
const UNRESOLVED_RADIANS: f64 = 6.0;
/// Where the part radiates, the grid keeps all of the model's cells if they are no more than this many. A
/// larger value saves iterations on larger models, but their factors take more time than that saves.
const RADIATING_CELLS: f64 = 5000.0;
/// The coarse grid has at least one cell for each patch. If those alone cost more than a cube of this
/// many cells, the grid is thinned, which costs a few iterations.
const MANY_PATCHES: f64 = 8000.0;

#[derive(PartialEq)]
pub(crate) struct CoarseGrid {
    /// Along each direction class.
    pub(crate) cells: Vec<usize>,
    /// If the grid is thinned, the frequency whose waves it still resolves.
    pub(crate) thinned_for: Option<f64>,
    /// The band of the outer layers, whose stretch is part of the coarse matrices.
    pub(crate) band: Option<usize>,
}

/// What each direction class asks for, as the largest over its patches.
struct Needs {
    length: Vec<f64>,
    /// The length of a patch in its own widths, or less where the skin effect is weak.
    widths: Vec<f64>,
    radians: Vec<f64>,
    /// Its own cells, if it leads away from a patch of many resonances.
    beside_waves: Vec<f64>,
}

impl Needs {
    fn new(model: &Model, fine: &[usize], hertz: f64) -> Self {
        let problem = model.problem();
        let (geometry, zeros) = (&problem.geometry, || vec![0.0; fine.len()]);
        let intervals = extreme_intervals(model);
        // Rounding the frequency to two octaves lets a sweep keep its grid, and so its analysis, for longer.
        let skin_hertz = libm::exp2(2.0 * (libm::log2(hertz) / 2.0).round());
        let scales: Vec<_> = (0..problem.materials.len())
            .map(|region| {
                (TAU / problem.wavelength(region, hertz), problem.skin_depth(region, skin_hertz))
            })
            .collect();
        let mut needs =
            Self { length: zeros(), widths: zeros(), radians: zeros(), beside_waves: zeros() };
        let class = |patch, direction| geometry.topology().direction_class(patch, direction).0;
        for patch in 0..geometry.patches().len() {
            let own = [0, 1, 2].map(|d| class(patch, d));
            let lengths = geometry.patches()[patch].lengths();
            let region = geometry.region_of(patch);
            let (wavenumber, skin_depth) = scales[region];
            let wavenumber = if model.is_free_of_waves(region, hertz) { 0.0 } else { wavenumber };
            // The outer layers are scaled copies of the wall, and need no more cells than it does.
            let shrinking = model.diameter() / model.extent(region);
            let resonates =
                (0..3).any(|d| wavenumber * lengths[d] * intervals[own[d]].0 < UNRESOLVED_RADIANS);
            let mut sorted = lengths;
            sorted.sort_by(f64::total_cmp);
            let [thickness, width, _] = sorted;
            let skin_effect = ((2.0 * thickness * width).sqrt() / skin_depth).min(1.0);
            let is_box = geometry.patches()[patch].extruded() == [true; 3];
            let weight = if is_box { skin_effect } else { skin_effect.max(SKEWED_WEIGHT) };
            for (&class, length) in own.iter().zip(lengths) {
                let raise = |need: &mut Vec<f64>, to: f64| need[class] = need[class].max(to);
                raise(&mut needs.length, shrinking * length);
                raise(&mut needs.widths, weight * length / width);
                raise(&mut needs.radians, if resonates { wavenumber * length } else { 0.0 });
            }
            if resonates && lengths.iter().any(|length| wavenumber * length > MANY_RADIANS) {
                let neighbours =
                    (0..6).filter_map(|side| geometry.topology().neighbour(Face { patch, side }));
                for class in neighbours.map(|face| class(face.patch, face.side / 2)) {
                    needs.beside_waves[class] = fine[class] as f64;
                }
            }
        }
        needs
    }
}

/// The model's own cells along each direction class.
pub(crate) fn fine_cells(model: &Model) -> Vec<usize> {
    model.problem().mesh.class_knots().iter().map(|knots| knots.function_count() - 1).collect()
}

/// Gives the shells round the `turn` all their `fine` cells along the way outward, which is the third
/// direction of their patches. More shells save no iterations.
fn resolve_turn(model: &Model, turn: usize, cells: &mut [usize], fine: &[usize]) {
    let geometry = &model.problem().geometry;
    let shells = turn.saturating_sub(1)..=turn + 1;
    for patch in 0..geometry.patches().len() {
        let shell = geometry.outer_layers().and_then(|of| of.shell(geometry.region_of(patch)));
        if shell.is_some_and(|shell| shells.contains(&shell)) {
            let class = geometry.topology().direction_class(patch, 2).0;
            cells[class] = fine[class];
        }
    }
}

impl CoarseGrid {
    pub(crate) fn new(model: &Model, hertz: f64) -> Self {
        let (geometry, fine) = (&model.problem().geometry, fine_cells(model));
        let needs = Needs::new(model, &fine, hertz);
        let count = |cells: &[usize]| cell_count(geometry, cells);
        let costs_at_most = |cells: &[usize], cube: f64| {
            count(cells) <= cube || equivalent_cube(geometry, cells) <= cube
        };
        // Gives each direction class `densest` times its need in cells. If that does not fit, a bisection
        // finds the largest density that does, among rungs that lie a quarter of an octave apart.
        let refined =
            |cells: Vec<usize>, need: &[f64], densest: f64, fits: &dyn Fn(&[usize]) -> bool| {
                let with = |rung: i32| -> Vec<usize> {
                    let density = densest * 0.84f64.powi(rung);
                    (0..fine.len())
                        .map(|s| ((density * need[s]).round() as usize).clamp(cells[s], fine[s]))
                        .collect()
                };
                if with(0) == cells || !fits(&cells) {
                    return cells;
                }
                let rungs: Vec<i32> = (0..40).collect();
                let first = rungs.partition_point(|&rung| !fits(&with(rung)));
                rungs.get(first).map_or_else(|| cells.clone(), |&rung| with(rung))
            };
        let own = count(&fine);
        let for_shape = (SHAPE_CELLS_A_ROOT * own.sqrt())
            .clamp(SHAPE_CELLS[0], SHAPE_CELLS[1])
            .min(LARGEST_SHARE * own);
        let for_slender = (SLENDER_CELLS_A_ROOT * own.sqrt()).max(SLENDER_CELLS);

        // The search starts from a grid that is finer than any limit allows.
        let densest = 500.0 / model.diameter();
        let mut cells =
            refined(vec![1; fine.len()], &needs.length, densest, &|grid| count(grid) <= for_shape);
        let shape_cells = count(&cells);
        cells = refined(cells, &needs.widths, 1.0 / WIDTHS_A_CELL, &|grid| {
            costs_at_most(grid, for_slender)
        });
        let radians = needs.radians.iter().copied().fold(0.0, f64::max);
        // A wave gets one coarse cell for each radian, and every patch has one cell already.
        if radians >= 1.5 {
            let budget = for_shape + (count(&cells) - shape_cells) + WAVE_CELLS;
            cells = refined(cells, &needs.radians, 1.0, &|grid| count(grid) <= budget);
            cells = refined(cells, &needs.beside_waves, 1.0, &|grid| count(grid) <= budget);
        }
        // The cycles know the phases of the stretch only roughly, so the grid does what it can in their place.
        match model.band(hertz) {
            Some(_) if own <= RADIATING_CELLS => cells.clone_from(&fine),
            Some(turn) => resolve_turn(model, turn, &mut cells, &fine),
            None => {}
        }
        let is_thinned =
            cells.iter().all(|&cells| cells == 1) && !costs_at_most(&cells, MANY_PATCHES);
        // Rounding up to an octave lets a sweep keep its thinned grid for longer.
        let waves_hertz =
            if waves_matter(model, radians) { libm::exp2(libm::log2(hertz).ceil()) } else { 0.0 };
        Self { cells, thinned_for: is_thinned.then_some(waves_hertz), band: model.band(hertz) }
    }
}
