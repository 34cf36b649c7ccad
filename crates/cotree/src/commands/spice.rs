//! `cotree export --spice`.

use std::path::Path;

use cotree_maxwell::{C64, Comm, Discretisation, Drive, Law, Model, Network, Problem, Solver};
use cotree_output::{SavedRun, write_atomically};
use cotree_spice::{Deviation, FEWEST_SAMPLES, FitError, Sample, SimpleCircuit, Subcircuit};

use super::arguments::ExportArguments;
use super::export::stored_problem;
use super::memory;
use crate::case::StoredCase;
use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::ranks::on_first;
use crate::wording::{count, hertz, list, quantity, shorten};

/// An error of Z above this gets a warning, unless the user has asked for no better.
const NOTABLE: f64 = 0.005;
/// A model that is off by more than this for no known reason is refused. A smaller value would
/// refuse models that are still of use, and a larger one pass those that mislead.
const USELESS: f64 = 0.03;
/// A model is refused if a sample that is left out is missed by more than the first of these, or by
/// more than the second if it has a pole for every other sample. Leaving one out doubles the gap, so
/// smaller values would refuse many models that are right.
const MISSES: [f64; 2] = [0.1, 0.01];

/// Collective. Only the solve at 0 Hz, if one is needed, uses more than the first rank.
pub(super) fn run(
    world: &Comm,
    arguments: &ExportArguments,
    path: &Path,
    console: &mut Console,
) -> Result<(), Failure> {
    on_first(world, || match path.exists() && !arguments.overwrite {
        true => Err(Failure::bad_input(format!(
            "{} exists already; replace it with --overwrite",
            path.display()
        ))),
        false => Ok(()),
    })?;
    let saved = SavedRun::open(world, &arguments.results)?;
    let case = StoredCase::parse(saved.case())?;
    let model = Model::new(stored_problem(world, &saved, &case)?).map_err(Failure::bad_input)?;
    let ports = model.port_names();
    if ports.is_empty() {
        return Err(Failure::bad_input("that run has no ports, so it has no circuit"));
    }
    let results = saved.finished().into_iter().filter_map(|index| saved.results(index));
    let mut networks: Vec<_> = results.map(|of| (of.frequency, of.network.clone())).collect();
    let above_zero = || networks.iter().map(|of| of.0).filter(|&hertz| hertz > 0.0);
    let band = [above_zero().fold(f64::INFINITY, f64::min), above_zero().fold(0.0, f64::max)];
    let mut warnings = Vec::new();
    if networks.len() < saved.frequencies().len() {
        let planned = saved.frequencies().len();
        warnings
            .push(format!("the run has finished only {} of {planned} frequencies", networks.len()));
    }
    if above_zero().count() < FEWEST_SAMPLES {
        return Err(refusal(&FitError::TooFewSamples(above_zero().count())));
    }
    if networks.iter().all(|of| of.0 > 0.0) {
        let solved = if arguments.no_solve {
            Err(Failure::bad_input("--no-solve is given"))
        } else {
            console.say("solving at 0 Hz, which the sweep lacks");
            solve_at_dc(world, &model, &case)
        };
        match solved {
            Ok(network) => networks.push((0.0, network)),
            Err(Failure { message, .. }) => warnings.push(format!(
                "below {} the model is only extrapolated, and it is not exact at 0 Hz, since there is no \
                 result there: {message}",
                hertz(band[0])
            )),
        }
    }

    let sample = |(hertz, of): &(f64, Network)| {
        Sample::new(*hertz, [&of.resistance, &of.inductance], [&of.conductance, &of.capacitance])
    };
    on_first(world, || {
        let samples: Vec<Sample> = networks.iter().map(sample).collect();
        let circuit =
            Subcircuit::fit(&samples, arguments.tolerance).map_err(|why| refusal(&why))?;
        warnings.extend(judge(
            &circuit,
            arguments.tolerance,
            band[0],
            samples.len(),
            model.problem(),
        )?);
        let name =
            cotree_spice::subcircuit_name(&path.file_stem().unwrap_or_default().to_string_lossy());
        let mut remarks = describe(&circuit, &name, band);
        let said = remarks.join("\n");
        remarks.extend(warnings.iter().map(|warning| format!("Warning: {warning}.")));
        if let Some(folder) = path.parent() {
            // If this fails, so does the writing, which names the file.
            drop(std::fs::create_dir_all(folder));
        }
        write_atomically(path, circuit.netlist(&name, &ports, &remarks).as_bytes())?;
        let pins = (1..).zip(&ports).map(|(n, port)| format!("p{n} n{n} for {}", shorten(port)));
        console.say(format_args!("{said}\nwrote {}, with the pins {}", path.display(), list(pins)));
        warnings.iter().for_each(|warning| console.warn(warning));
        Ok(())
    })
}

/// Collective. The ports' matrices at 0 Hz, on the run's own mesh.
fn solve_at_dc(world: &Comm, model: &Model, case: &StoredCase) -> Result<Network, Failure> {
    // The matrices do not depend on the drives, and a drive may have no answer at 0 Hz.
    let mut problem = model.problem().clone();
    let drives = (problem.terminals.iter_mut().map(|terminal| &mut terminal.drive))
        .chain(problem.windings.iter_mut().map(|winding| &mut winding.drive))
        .chain(problem.ports.iter_mut().map(|port| &mut port.drive));
    for drive in drives {
        if let Drive::Voltage(value) | Drive::Current(value) = drive {
            *value = C64::ZERO;
        }
    }
    (problem.current_density, problem.charge_density) = (None, None);
    problem.exact = Default::default();
    let model = Model::new(problem).map_err(Failure::bad_input)?;
    let discretisation = Discretisation::new(world, &model);
    let mut solver = Solver::new(&discretisation, case.settings_for_dc())?;
    solver.limit_memory(memory::share(world) as u64);
    Ok(solver.solve(0.0, &mut ())?.results.network)
}

fn refusal(error: &FitError) -> Failure {
    let advice = match error {
        FitError::TooFewSamples(_) => {
            "; solve a sweep of about 10 frequencies a decade, as with --set 'solve.frequencies={ from = 1e3, \
             to = 1e7, points = 41 }' --set solve.sweep=adaptive"
        }
        FitError::StartsTooHigh => "; start the sweep below the first resonance",
        _ => "",
    };
    let exit = if *error == FitError::NotPassive { Exit::Other } else { Exit::BadInput };
    Failure::new(exit, format!("{error}{advice}"))
}

/// Refuses a model that cannot be trusted, and otherwise returns what the user must know of it.
fn judge(
    circuit: &Subcircuit,
    tolerance: f64,
    lowest: f64,
    samples: usize,
    problem: &Problem,
) -> Result<Vec<String>, Failure> {
    let (errors, left_out) = (circuit.errors(), circuit.error_when_left_out());
    let (own, causes) = (errors.impedance, causes_of_misfit(problem));
    let more = |near: Deviation| {
        format!(
            "solve more frequencies, above all near {}; with solve.sweep = \"adaptive\" they cost little",
            hertz(near.hertz)
        )
    };
    let [notable, useless] = [NOTABLE, USELESS].map(|limit| limit.max(limit / NOTABLE * tolerance));
    // What the model misses at its own samples, it also misses at those left out.
    let explained = if causes.is_empty() { 0.0 } else { 3.0 * own.size };
    let allowed = MISSES[usize::from(2 * circuit.order() >= samples)].max(10.0 * tolerance);
    if left_out.size > allowed.max(explained) {
        return Err(Failure::bad_input(format!(
            "the frequencies are too few for a model: one that is fitted without a sample misses it by {}; {}",
            percent(left_out.size),
            more(left_out)
        )));
    } else if own.size > useless && causes.is_empty() {
        return Err(Failure::bad_input(format!(
            "the best passive model is off by {}; {}. If that does not help, lower solve.tolerance and \
             solve.sweep_tolerance, or narrow the band",
            percent(own.size),
            more(own)
        )));
    }

    let mut warnings = Vec::new();
    let is_missed = own.size.max(errors.parts.size) > tolerance;
    if is_missed && (!causes.is_empty() || own.size.max(errors.parts.size) > notable) {
        warnings.push(format!("no passive model meets the tolerance of {}", percent(tolerance)));
        if causes.is_empty() {
            warnings[0] += "; more frequencies, or a lower solve.tolerance and solve.sweep_tolerance, may mend that";
        }
    }
    warnings.extend(
        causes.into_iter().filter(|cause| is_missed || cause.is_certain).map(|cause| cause.text),
    );
    if left_out.size > notable.max(3.0 * own.size) {
        let size = percent(left_out.size);
        warnings.push(format!(
            "between the samples the model may be off by {size}; {}",
            more(left_out)
        ));
    }
    if let Some(change) = circuit.change_below_band().filter(|&change| change > 10.0 * notable) {
        warnings.push(format!(
            "R, L or C changes by {} between 0 Hz and {}, where no sample shows how; start the sweep lower \
             if that range matters",
            percent(change),
            hertz(lowest)
        ));
    }
    Ok(warnings)
}

/// A material that no circuit can follow exactly, or that may be such.
struct Cause {
    text: String,
    is_certain: bool,
}

fn causes_of_misfit(problem: &Problem) -> Vec<Cause> {
    let regions = |has: &dyn Fn(usize) -> bool| {
        let names =
            problem.geometry.regions().iter().enumerate().filter(|(region, _)| has(*region));
        Some(list(names.map(|(_, name)| format!("`{}`", shorten(&name.to_string())))))
            .filter(|names| !names.is_empty())
    };
    let with_tangent = regions(&|region| {
        let material = &problem.materials[region];
        material.electric_loss_tangent > 0.0 || material.magnetic_loss_tangent > 0.0
    });
    let with_free_law = regions(&|region| {
        let laws = problem.laws.get(&region).into_iter().flat_map(|laws| laws.named());
        laws.into_iter().any(|(_, law)| matches!(law, Some(Law::Table(_) | Law::Function { .. })))
    });
    let tangent = with_tangent.map(|names| Cause {
        text: format!(
            "the constant loss tangent of {names} is not causal, so no circuit can meet it exactly; give \
             the material {{ model = \"wideband-debye\", value, loss_tangent, at }} in its place"
        ),
        is_certain: true,
    });
    let free_law = with_free_law.map(|names| Cause {
        text: format!(
            "the table or expression of {names} may not be causal, and no circuit can then meet it exactly; \
             the models \"debye\" and \"wideband-debye\" always are"
        ),
        is_certain: false,
    });
    tangent.into_iter().chain(free_law).collect()
}

/// The lines that go both to the console and into the file.
fn describe(circuit: &Subcircuit, name: &str, [lowest, highest]: [f64; 2]) -> Vec<String> {
    let errors = circuit.errors();
    let at = |of: Deviation| format!("{} at {}", percent(of.size), hertz(of.hertz));
    let exact = if circuit.change_below_band().is_some() { ", and exact at 0 Hz" } else { "" };
    let mut lines = vec![
        format!(
            "{name}: {}, stable and passive, fitted from {} to {}{exact}",
            count(circuit.order() as u64, "pole", "poles"),
            hertz(lowest),
            hertz(highest)
        ),
        format!("  largest error of Z: {}", at(errors.impedance)),
        format!("  largest error of R, L or C: {}", at(errors.parts)),
        format!(
            "  largest error of Z at a sample left out of the fit: {}",
            at(circuit.error_when_left_out())
        ),
    ];
    let Some(simple) = circuit.simple() else { return lines };
    lines.push(format!("{name}_simple: {}", simple.description()));
    lines.extend(simple.values().iter().map(|of| match of.unit {
        "" => format!("  {} = {:.6}", of.name, of.value),
        unit => format!("  {} = {}", of.name, quantity(of.value, 6, unit)),
    }));
    let span = |[from, to]: [f64; 2]| match from == to {
        true => format!("only at {}", hertz(from)),
        false => format!("from {} to {}", hertz(from), hertz(to)),
    };
    lines.push(format!(
        "  Z holds within {} {}, and R within {} {}",
        percent(SimpleCircuit::TOLERANCE),
        span(simple.band),
        percent(SimpleCircuit::LOSS_TOLERANCE),
        simple.loss_band.map_or("nowhere".to_owned(), span)
    ));
    lines
}

/// A share in per cent, to two digits.
fn percent(share: f64) -> String {
    let rounded: f64 = format!("{:.1e}", 100.0 * share).parse().expect("Rust wrote it");
    format!("{} %", crate::wording::number(rounded))
}
