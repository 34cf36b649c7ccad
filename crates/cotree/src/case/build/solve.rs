//! Builds the frequencies and the solver's settings from `[solve]`, and the plan from `[output]`.

use std::path::Path;

use cotree_maxwell::{Formulation, LinearSolver, Problem, Settings};
use cotree_output::{Field, Plan, Probe};

use crate::case::error::{Fault, Key};
use crate::case::keys::{
    CaseFile, FieldName, FormulationName, Frequencies, FrequencyRange, OneOrMany, OutputKeys,
    SolveKeys, SolverName, Spacing, SweepName,
};

pub(crate) const USUAL_FIELDS: [Field; 3] = [Field::B, Field::E, Field::J];
/// A sweep of more frequencies than this writes no field files by default. The value trades having
/// fields to look at against the time and disk space of one file a frequency.
const FREQUENCIES_WITH_FIELDS: usize = 10;
/// By default an adaptive sweep stores its coefficients only up to this size. They allow a later
/// export, but writing more of them would take longer than the sweep itself.
const ADAPTIVE_COEFFICIENT_BYTES: f64 = 50e6;

pub(super) fn frequencies(given: &Frequencies) -> Result<Vec<f64>, Fault> {
    let frequencies = match given {
        Frequencies::One(one) => vec![one.0],
        Frequencies::List(list) => list.iter().map(|frequency| frequency.0).collect(),
        Frequencies::Range(range) => spread(range)?,
    };
    // Adding zero turns -0 into 0.
    Ok(frequencies.into_iter().map(|frequency| frequency + 0.0).collect())
}

/// The lowest and the highest frequency.
pub(crate) fn extremes(frequencies: &[f64]) -> [f64; 2] {
    let highest = frequencies.iter().copied().fold(0.0, f64::max);
    [frequencies.iter().copied().fold(highest, f64::min), highest]
}

fn spread(range: &FrequencyRange) -> Result<Vec<f64>, Fault> {
    let (from, to) = (range.from.0, range.to.0);
    let touches_zero = from == 0.0 || to == 0.0;
    if touches_zero && range.spacing == Some(Spacing::Log) {
        return Key::new("solve.frequencies")
            .fail("a log range cannot reach 0 Hz; start above 0, use spacing = \"linear\", or list the frequencies");
    }
    let linear = touches_zero || range.spacing == Some(Spacing::Linear);
    let at = |index: usize| match index {
        0 => from,
        _ if index + 1 == range.points => to,
        _ if linear => between(from, to, index, range.points),
        _ => 10f64.powf(between(from.log10(), to.log10(), index, range.points)),
    };
    Ok((0..range.points).map(at).collect())
}

/// Value number `index` of `count` evenly spaced ones. The division comes last, so that values that
/// should be round numbers are exact.
pub(super) fn between(from: f64, to: f64, index: usize, count: usize) -> f64 {
    from + (to - from) * index as f64 / (count - 1).max(1) as f64
}

pub(super) fn settings(keys: &mut SolveKeys) -> Result<Settings, Fault> {
    let gauged_by_tree = keys.formulation == FormulationName::TreeCotree;
    let solver = *keys.solver.get_or_insert(if gauged_by_tree {
        SolverName::Gmres
    } else {
        SolverName::Direct
    });
    let mut settings = Settings::default();
    settings.formulation = match keys.formulation {
        FormulationName::TreeCotree => Formulation::TreeCotree,
        FormulationName::Lagrange => Formulation::Lagrange,
        FormulationName::Original => Formulation::Original,
    };
    settings.solver = match solver {
        SolverName::Gmres if !gauged_by_tree => {
            return Key::new("solve.solver")
                .fail("GMRES needs the tree-cotree formulation; use solver = \"direct\"");
        }
        SolverName::Gmres => LinearSolver::Gmres,
        SolverName::Direct => LinearSolver::Direct,
    };
    settings.tolerance = keys.tolerance.unwrap_or(settings.tolerance);
    settings.max_iterations = keys.max_iterations;
    settings.estimate_errors = keys.error_estimate != Some(false);
    Ok(settings)
}

/// Fills in the defaults of `[output]` that depend on the sweep.
pub(super) fn settle_output(keys: &mut CaseFile, frequencies: usize) {
    let usual =
        if frequencies <= FREQUENCIES_WITH_FIELDS { USUAL_FIELDS.to_vec() } else { Vec::new() };
    keys.output
        .fields
        .get_or_insert_with(|| OneOrMany::Many(usual.into_iter().map(FieldName::new).collect()));
}

/// Whether `solution.h5` keeps the coefficients of the solutions on this problem's mesh.
pub(in crate::case) fn keeps_coefficients(
    keys: &CaseFile,
    problem: &Problem,
    frequencies: usize,
) -> bool {
    let (nodal, edge) = problem.mesh.function_counts(&problem.geometry);
    let bytes = 16.0 * (nodal + 2 * edge) as f64 * frequencies as f64;
    (keys.output.coefficients)
        .unwrap_or(keys.solve.sweep == SweepName::Full || bytes <= ADAPTIVE_COEFFICIENT_BYTES)
}

pub(crate) fn fields(keys: &OutputKeys) -> Vec<Field> {
    let mut fields: Vec<Field> =
        keys.fields.iter().flat_map(OneOrMany::as_slice).map(FieldName::field).collect();
    fields.sort_unstable();
    fields.dedup();
    fields
}

pub(super) fn plan(
    keys: &CaseFile,
    path: &Path,
    frequencies: Vec<f64>,
    probes: Vec<Probe>,
) -> Plan {
    let mut plan = Plan::new(toml::to_string(keys).expect("keys are plain values"), frequencies);
    plan.title = keys
        .title
        .clone()
        .unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into());
    plan.probes = probes;
    plan.fields = fields(&keys.output);
    plan.samples = keys.output.samples;
    plan.report = keys.output.report;
    plan.reference_impedance = keys.output.reference_impedance;
    plan.port_impedances = super::ports::reference_impedances(keys);
    plan
}
