//! The lumped parts and the lossy surfaces in the results.

use cotree_maxwell::{Power, Problem, Results, SurfaceKind};

use crate::text::csv;
use crate::text::units::exact;

const POWER_COLUMNS: [&str; 3] = ["loss_w", "electric_energy_j", "magnetic_energy_j"];

/// The surfaces that are not perfect conductors, each with its index among all and its name.
pub(super) fn lossy_surfaces(problem: &Problem) -> impl Iterator<Item = (usize, &str)> {
    let all = problem.surfaces.iter().enumerate();
    all.filter(|(_, surface)| !matches!(surface.kind, SurfaceKind::Metal | SurfaceKind::Conductor))
        .map(|(index, surface)| (index, &surface.name[..]))
}

/// What each of the [`lossy_surfaces`] loses and stores.
pub(super) fn surface_powers<'a>(
    problem: &'a Problem,
    results: &'a Results,
) -> impl Iterator<Item = (&'a str, &'a Power)> {
    lossy_surfaces(problem).map(|(index, name)| (name, &results.surfaces[index]))
}

fn row(results: &Results, name: &str, values: &[f64], power: &Power) -> Vec<String> {
    let power = [power.loss, power.electric_energy, power.magnetic_energy];
    let numbers = values.iter().chain(&power).copied().map(exact);
    [exact(results.frequency), name.to_owned()].into_iter().chain(numbers).collect()
}

pub(super) fn lumped_table(results: &[&Results]) -> Vec<u8> {
    let rows = results.iter().flat_map(|at| {
        at.lumped.iter().map(|part| {
            let (voltage, current) = (part.voltage, part.current);
            row(at, &part.name, &[voltage.re, voltage.im, current.re, current.im], &part.power)
        })
    });
    let state = ["voltage_re_v", "voltage_im_v", "current_re_a", "current_im_a"];
    csv(&[&["frequency_hz", "part"][..], &state, &POWER_COLUMNS].concat(), rows)
}

pub(super) fn surface_table(problem: &Problem, results: &[&Results]) -> Vec<u8> {
    let rows = results
        .iter()
        .flat_map(|at| surface_powers(problem, at).map(|(name, power)| row(at, name, &[], power)));
    csv(&[&["frequency_hz", "surface"][..], &POWER_COLUMNS].concat(), rows)
}
