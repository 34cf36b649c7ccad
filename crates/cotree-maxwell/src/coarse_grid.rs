//! How many cells the coarse solve gets along each sheet.

use std::f64::consts::TAU;

use cotree_geometry::Face;

use crate::Model;

/// The coarse cells that a model of any size may have for the sake of its shape.
const SHAPE_CELLS: f64 = 1500.0;
/// A larger model may have this many times the square root of its own cells.
const SHAPE_CELLS_A_ROOT: f64 = 3.0;
/// But no model has more than this share of its own cells for its shape.
const LARGEST_SHARE: f64 = 0.5;
/// The cells that waves may add.
const WAVE_CELLS: usize = 12_000;
/// A wave needs this many coarse cells a radian.
const CELLS_A_RADIAN: f64 = 1.0;
/// A patch this many radians long has resonances too close together to be shifted.
const MANY_RADIANS: f64 = 30.0;
/// With more radians than this in its shortest interval, a patch has no resonance on the mesh.
const UNRESOLVED_RADIANS: f64 = 6.0;

/// The coarse grid has a cell for each patch, and its factorisation grows as their square. Past this
/// many it is made only if the iteration cannot do without it.
const MANY_PATCHES: usize = 8000;

pub(crate) fn has_many_patches(model: &Model) -> bool {
    model.problem().geometry.patches().len() > MANY_PATCHES
}

/// The number of coarse nodes along each sheet, and the number of coarse cells in all.
///
/// Modes that run along conductors vary only along them, so long sheets get cells first. Where
/// waves fit into a patch W is indefinite, which the cycles cannot invert, so those get cells too.
/// So do their neighbours, for the fields that leak into them shift the resonances.
pub(crate) fn coarse_grid(model: &Model, hertz: f64) -> (Vec<usize>, usize) {
    let problem = model.problem();
    let (geometry, knots) = (&problem.geometry, problem.mesh.sheet_knots());
    let sheets: Vec<[usize; 3]> = (0..geometry.patches().len())
        .map(|patch| [0, 1, 2].map(|d| geometry.topology().sheet(patch, d).0))
        .collect();
    let fine: Vec<usize> = knots.iter().map(|knots| knots.function_count() - 1).collect();
    let shortest: Vec<f64> = knots
        .iter()
        .map(|knots| knots.greville().windows(2).map(|t| t[1] - t[0]).fold(1.0, f64::min))
        .collect();
    let wavenumbers: Vec<f64> =
        problem.materials.iter().map(|material| TAU / material.wavelength(hertz)).collect();

    let (mut longest, mut radians) = (vec![0.0f64; fine.len()], vec![0.0f64; fine.len()]);
    let mut beside_waves = vec![0.0; fine.len()];
    for (patch, own_sheets) in sheets.iter().enumerate() {
        let (lengths, wavenumber) =
            (geometry.patches()[patch].lengths(), wavenumbers[geometry.region_of(patch)]);
        let resonates =
            (0..3).any(|d| wavenumber * lengths[d] * shortest[own_sheets[d]] < UNRESOLVED_RADIANS);
        for (&sheet, length) in own_sheets.iter().zip(lengths) {
            longest[sheet] = longest[sheet].max(length);
            radians[sheet] = radians[sheet].max(if resonates { wavenumber * length } else { 0.0 });
        }
        if resonates && lengths.iter().any(|length| wavenumber * length > MANY_RADIANS) {
            let neighbours =
                (0..6).filter_map(|side| geometry.topology().neighbour(Face { patch, side }));
            for sheet in neighbours.map(|face| sheets[face.patch][face.side / 2]) {
                beside_waves[sheet] = fine[sheet] as f64;
            }
        }
    }

    let total = |cells: &[usize]| -> usize {
        sheets.iter().map(|sheets| sheets.map(|sheet| cells[sheet]).iter().product::<usize>()).sum()
    };
    // Raises the cells toward `densest` times their sheet's measure, while they stay in the budget.
    let refined = |cells: Vec<usize>, measure: &[f64], densest: f64, budget: usize| {
        let with = |density: f64| -> Vec<usize> {
            (0..fine.len())
                .map(|s| ((density * measure[s]).round() as usize).clamp(cells[s], fine[s]))
                .collect()
        };
        let grids = (0..40).rev().map(|step| with(densest * 0.84f64.powi(step)));
        grids.take_while(|grid| total(grid) <= budget).last().unwrap_or_else(|| cells.clone())
    };
    let fine_cells = total(&fine) as f64;
    let budget =
        (SHAPE_CELLS_A_ROOT * fine_cells.sqrt()).max(SHAPE_CELLS).min(LARGEST_SHARE * fine_cells);
    let mut cells =
        refined(vec![1; fine.len()], &longest, 500.0 / model.diameter(), budget as usize);
    if radians.iter().any(|radians| CELLS_A_RADIAN * radians >= 1.5) {
        cells = refined(cells, &radians, CELLS_A_RADIAN, budget as usize + WAVE_CELLS);
        cells = refined(cells, &beside_waves, 1.0, budget as usize + WAVE_CELLS);
    }
    (cells.iter().map(|cells| cells + 1).collect(), total(&cells))
}
