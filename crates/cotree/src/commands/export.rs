//! `cotree export`.

use std::path::{Path, PathBuf};

use cotree_maxwell::{Comm, Discretisation, Model, Problem};
use cotree_output::{
    Field, Folder, ProbeTable, SavedRun, field_file_name, second_name, write_fields,
};

use super::arguments::ExportArguments;
use super::folders;
use crate::case::{StoredCase, own_part};
use crate::console::Console;
use crate::failure::Failure;
use crate::wording::{hertz, list};

/// A requested frequency matches a stored one within this relative distance, so that the six digits
/// that messages show are enough to name it.
const SAME_FREQUENCY: f64 = 1e-5;

/// Collective.
pub(super) fn run(
    world: &Comm,
    arguments: &ExportArguments,
    console: &mut Console,
) -> Result<(), Failure> {
    let saved = SavedRun::open(world, &arguments.results)?;
    let indices = chosen_frequencies(&saved, &arguments.frequencies)?;
    let case = StoredCase::parse(saved.case())?;
    case.check_coefficients()?;
    let problem = stored_problem(world, &saved, &case)?;
    let probes = match &arguments.probes {
        Some(path) => case.probes_from(world, path, &problem)?,
        None => case.probes(world, &problem)?,
    };
    let model = Model::new(problem).map_err(Failure::bad_input)?;
    let (fields, samples) = (chosen_fields(arguments, &case), arguments.samples.or(case.samples()));

    let folder = export_folder(world, arguments)?;
    let _lock = Folder::claim(world, &folder)?;
    let field_path = |index| (!fields.is_empty()).then(|| folder.join(field_file_name(index)));
    let probe_path = (!probes.is_empty()).then(|| folder.join("probes.csv"));
    if !arguments.overwrite {
        let paths = indices.iter().copied().filter_map(field_path);
        let with_links = paths.flat_map(|path| [path.clone(), second_name(&path)]);
        check_absent(world, with_links.chain(probe_path.clone()))?;
    }

    let discretisation = Discretisation::new(world, &model);
    let mut table = ProbeTable::new(probes);
    for index in indices {
        let solution = saved.fields(index, &discretisation)?;
        table.add(&discretisation, &solution);
        if let Some(path) = field_path(index) {
            write_fields(&path, &model, &discretisation, &solution, &fields, samples)?;
            console.say(format_args!(
                "wrote {} ({})",
                path.display(),
                hertz(saved.frequencies()[index])
            ));
        }
    }
    if let Some(path) = probe_path {
        table.write(world, &path)?;
        console.say(format_args!("wrote {}", path.display()));
    }
    Ok(())
}

/// Collective. The problem that a run solved, with this rank's part of any native cells.
pub(super) fn stored_problem(
    world: &Comm,
    saved: &SavedRun,
    case: &StoredCase,
) -> Result<Problem, Failure> {
    let mut problem = saved.problem_with_cells_on_root(world)?;
    if problem.geometry.is_native() {
        problem.mesh = own_part(world, world, &problem.mesh);
    }
    case.restore_sources(&mut problem)?;
    Ok(problem)
}

fn chosen_frequencies(saved: &SavedRun, wanted: &[f64]) -> Result<Vec<usize>, Failure> {
    let (finished, frequencies) = (saved.finished(), saved.frequencies());
    if finished.is_empty() {
        return Err(Failure::bad_input(
            "that run finished no frequency; go on with `cotree solve --resume`",
        ));
    } else if wanted.is_empty() {
        return Ok(finished);
    }
    let nearest = |&wanted: &f64| {
        let distance = |index: &usize| (frequencies[*index] - wanted).abs();
        let nearest = finished.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.filter(|index| distance(index) <= SAME_FREQUENCY * frequencies[*index]).ok_or_else(
            || {
                let known = list(finished.iter().map(|&index| hertz(frequencies[index])));
                Failure::bad_input(format!(
                    "there is no result at {}; the run has {known}",
                    hertz(wanted)
                ))
            },
        )
    };
    let mut indices = wanted.iter().map(nearest).collect::<Result<Vec<_>, _>>()?;
    indices.sort_unstable();
    indices.dedup();
    Ok(indices)
}

fn chosen_fields(arguments: &ExportArguments, case: &StoredCase) -> Vec<Field> {
    let mut fields = arguments.fields.clone();
    if fields.is_empty() && arguments.probes.is_none() {
        fields = case.fields();
    }
    fields.sort_unstable();
    fields.dedup();
    fields
}

fn export_folder(world: &Comm, arguments: &ExportArguments) -> Result<PathBuf, Failure> {
    if let Some(path) = &arguments.output {
        return Ok(path.clone());
    }
    let results = &arguments.results;
    let beside = if results.is_dir() { results } else { results.parent().unwrap_or(Path::new("")) };
    folders::numbered(world, &beside.join("export"), arguments.overwrite)
}

fn check_absent(world: &Comm, mut paths: impl Iterator<Item = PathBuf>) -> Result<(), Failure> {
    let present = if world.rank() == 0 { paths.find(|path| path.exists()) } else { None };
    let mend = "replace it with --overwrite, or choose another folder with -o";
    let message = present.map(|path| format!("{} exists already; {mend}", path.display()));
    world.first_error(message).map_or(Ok(()), |message| Err(Failure::bad_input(message)))
}
