//! `[solve]`, `[[probe]]` and `[output]`.

use std::array::from_fn;
use std::path::Path;

use cotree_geometry::{Geometry, Point};
use cotree_maxwell::{Formulation, LinearSolver, Problem, Settings};
use cotree_output::{Field, Plan, Probe};

use super::names;
use crate::case::error::{Fault, Key};
use crate::case::keys::{
    CaseFile, FieldName, FormulationName, Frequencies, FrequencyRange, OneOrMany, OutputKeys,
    ProbeKeys, SolveKeys, SolverName, Spacing, Sweep, Unit,
};
use crate::limits::PROBE_POINTS;
use crate::wording::number;

pub(crate) const USUAL_FIELDS: [Field; 3] = [Field::B, Field::E, Field::J];
/// A longer sweep writes no field files unless it is asked to.
const FREQUENCIES_WITH_FIELDS: usize = 10;
/// Writing more coefficients than this would take longer than an adaptive sweep takes to find them.
const ADAPTIVE_COEFFICIENT_BYTES: f64 = 50e6;
const POINTS_ON_A_LINE: usize = 101;

pub(super) fn frequencies(given: &Frequencies) -> Result<Vec<f64>, Fault> {
    let frequencies = match given {
        Frequencies::One(one) => vec![one.0],
        Frequencies::List(list) => list.iter().map(|frequency| frequency.0).collect(),
        Frequencies::Range(range) => spread(range)?,
    };
    // Adding zero turns -0 into 0.
    Ok(frequencies.into_iter().map(|frequency| frequency + 0.0).collect())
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

/// One of `count` evenly spaced values. Dividing last keeps round numbers round.
fn between(from: f64, to: f64, index: usize, count: usize) -> f64 {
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
    (settings.tolerance, settings.max_iterations) = (keys.tolerance, keys.max_iterations);
    Ok(settings)
}

/// Fills in the defaults of `[output]` that depend on the sweep.
pub(super) fn settle_output(keys: &mut CaseFile, problem: &Problem, frequencies: usize) {
    let usual =
        if frequencies <= FREQUENCIES_WITH_FIELDS { USUAL_FIELDS.to_vec() } else { Vec::new() };
    keys.output
        .fields
        .get_or_insert_with(|| OneOrMany::Many(usual.into_iter().map(FieldName::new).collect()));
    let (nodal, edge) = problem.mesh.function_counts(&problem.geometry);
    let bytes = 16.0 * (nodal + 2 * edge) as f64 * frequencies as f64;
    keys.output
        .coefficients
        .get_or_insert(keys.solve.sweep == Sweep::Full || bytes <= ADAPTIVE_COEFFICIENT_BYTES);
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
    plan.coefficients = keys.output.coefficients == Some(true);
    plan.report = keys.output.report;
    plan.reference_impedance = keys.output.reference_impedance;
    plan
}

pub(crate) fn probes(
    entries: &[ProbeKeys],
    unit: Unit,
    geometry: &Geometry,
) -> Result<Vec<Probe>, Fault> {
    let list = Key::new("probe");
    names::check_distinct(
        entries.iter().enumerate().map(|(index, entry)| ("probe", index, &entry.name)),
    )?;
    let total: usize = entries.iter().map(point_count).sum();
    if total > PROBE_POINTS {
        return list
            .fail(format!("the probes have {total} points, and the limit is {PROBE_POINTS}"));
    }
    let probe = |(index, entry): (usize, &ProbeKeys)| {
        let given = points(entry)
            .ok_or_else(|| list.child(index).fault("give either `points`, or `from` and `to`"))?;
        let points: Vec<Point> = given.iter().map(|&point| unit.point(point)).collect();
        let Some(outside) = geometry.locate(&points).iter().position(Option::is_none) else {
            return Ok(Probe::new(entry.name.clone(), points));
        };
        let key = match entry.points {
            Some(_) => list.child(index).child("points").child(outside),
            None => list.child(index),
        };
        key.fail(outside_message(given[outside], unit, geometry))
    };
    entries.iter().enumerate().map(probe).collect()
}

fn outside_message(point: Point, unit: Unit, geometry: &Geometry) -> String {
    // Seven digits hide the rounding of the change of unit.
    let rounded = |x: f64| number(format!("{x:.6e}").parse().unwrap_or(x));
    let [low, high] = geometry.bounding_box().map(|corner| corner.map(|x| x / unit.metres()));
    let [point, low, high] = [point, low, high].map(|point| point.map(rounded).join(", "));
    format!(
        "the point [{point}] is outside the model, which lies between [{low}] and [{high}] in \
         geometry.unit"
    )
}

fn point_count(entry: &ProbeKeys) -> usize {
    entry.points.as_ref().map_or(entry.count.unwrap_or(POINTS_ON_A_LINE), Vec::len)
}

fn points(entry: &ProbeKeys) -> Option<Vec<Point>> {
    let count = point_count(entry);
    match (&entry.points, entry.from, entry.to, entry.count) {
        (Some(points), None, None, None) => Some(points.clone()),
        (None, Some(from), Some(to), _) => Some(
            (0..count)
                .map(|index| from_fn(|axis| between(from[axis], to[axis], index, count)))
                .collect(),
        ),
        _ => None,
    }
}
