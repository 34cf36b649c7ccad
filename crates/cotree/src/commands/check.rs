//! `cotree check`.

use std::collections::BTreeMap;

use cotree_geometry::Label;
use cotree_maxwell::{C64, Comm, Drive, Material, Model, Problem, Tensor, Wall};

use super::arguments::CheckArguments;
use crate::Case;
use crate::console::Console;
use crate::failure::Failure;
use crate::wording::{bytes, count, hertz, list, number, quantity, shorten, table};

/// Collective.
pub(super) fn run(
    world: &Comm,
    arguments: &CheckArguments,
    console: &mut Console,
) -> Result<(), Failure> {
    let case = Case::load(world, &arguments.case.path, &arguments.case.overrides)?;
    let ranks = arguments.ranks.unwrap_or(world.size());
    case.check_size(ranks)?;
    let problem = case.model().problem();
    let [lowest, highest] = case.frequency_range();

    let [low, high] = problem.geometry.bounding_box();
    let extent = [0, 1, 2].map(|axis| quantity(high[axis] - low[axis], 4, "m")).join(" x ");
    console.say(format_args!("{}: {extent}", arguments.case.path.display()));
    let sections = [
        ("regions", regions(problem, highest)),
        ("boundaries", boundaries(problem)),
        ("walls", walls(problem)),
        ("terminals", terminals(problem)),
        ("windings", windings(problem)),
    ];
    for (heading, rows) in sections.iter().filter(|(_, rows)| !rows.is_empty()) {
        console.say(format_args!("{heading}:\n{}", table(rows)));
    }
    match case.frequencies() {
        few @ ([_] | [_, _] | [_, _, _]) => {
            console.say(format_args!("frequencies: {}", list(few.iter().map(|&f| hertz(f)))))
        }
        many => console.say(format_args!(
            "frequencies: {} from {} to {}",
            many.len(),
            hertz(lowest),
            hertz(highest)
        )),
    }
    console.say(format_args!("unknowns: {}", size(case.model())));
    if let Some(finer) = case.finer_model() {
        console.say(format_args!("for the error estimate: {}", size(finer)));
    }
    console.say(memory(&case.memory_estimate(ranks)));
    case.warnings().iter().for_each(|warning| console.warn(warning));
    Ok(())
}

/// The numbers of patches and of unknowns, boundary included.
pub(super) fn size(model: &Model) -> String {
    let Problem { geometry, mesh, .. } = model.problem();
    let (nodal, edge) = mesh.function_counts(geometry);
    let patches = count(geometry.patches().len() as u64, "patch", "patches");
    let [nodal, edge] =
        [count(nodal, "nodal", "nodal"), count(edge, "edge function", "edge functions")];
    format!("{patches} of degree {}, {nodal} and {edge}", mesh.degree())
}

fn memory(by_rank: &[u64]) -> String {
    let total = bytes(by_rank.iter().map(|&need| need as f64).sum());
    let largest = bytes(by_rank.iter().copied().max().unwrap_or(0) as f64);
    let ranks = count(by_rank.len() as u64, "rank", "ranks");
    format!("memory estimate on {ranks}: {total} in all, {largest} on the largest rank")
}

/// Both ways to select it.
fn label(label: &Label) -> String {
    match label {
        Label { name: Some(name), number: Some(number) } => format!("{} ({number})", shorten(name)),
        _ => shorten(&label.to_string()),
    }
}

fn faces(number: usize) -> String {
    count(number as u64, "face", "faces")
}

fn regions(problem: &Problem, highest_frequency: f64) -> Vec<Vec<String>> {
    let geometry = &problem.geometry;
    let mut patches = vec![0; geometry.regions().len()];
    (0..geometry.patches().len()).for_each(|patch| patches[geometry.region_of(patch)] += 1);
    let rows = geometry.regions().iter().zip(patches).zip(&problem.materials);
    let row = |((region, patches), values)| {
        vec![label(region), count(patches, "patch", "patches"), material(values, highest_frequency)]
    };
    rows.map(row).collect()
}

/// What sets a material apart from vacuum.
fn material(material: &Material, frequency: f64) -> String {
    let values = [
        ("conductivity", material.conductivity, 0.0),
        ("relative_permittivity", material.relative_permittivity, 1.0),
        ("relative_permeability", material.relative_permeability, 1.0),
        ("electric_loss_tangent", material.electric_loss_tangent.into(), 0.0),
        ("magnetic_loss_tangent", material.magnetic_loss_tangent.into(), 0.0),
    ];
    let unusual = values.into_iter().filter(|(_, value, usual)| value.0 != Tensor::from(*usual).0);
    let mut parts: Vec<String> = unusual
        .map(|(name, Tensor(rows), _)| match rows[0][0] {
            scalar if rows == Tensor::from(scalar).0 => format!("{name} {}", number(scalar)),
            _ => format!("{name} anisotropic"),
        })
        .collect();
    let depth = material.skin_depth(frequency);
    if depth.is_finite() {
        parts.push(format!("skin depth {} at {}", quantity(depth, 3, "m"), hertz(frequency)));
    }
    if parts.is_empty() { "vacuum".to_owned() } else { parts.join(", ") }
}

fn boundaries(problem: &Problem) -> Vec<Vec<String>> {
    problem
        .geometry
        .boundaries()
        .iter()
        .map(|(name, members)| vec![label(name), faces(members.len())])
        .collect()
}

fn walls(problem: &Problem) -> Vec<Vec<String>> {
    let wall_of = |face| (face, problem.walls.get(&face).copied().unwrap_or(Wall::Insulating));
    let mut walls: BTreeMap<_, _> = problem.geometry.outer_faces().map(wall_of).collect();
    for face in problem.terminals.iter().flat_map(|terminal| &terminal.faces) {
        walls.remove(face);
    }
    let kinds = [
        ("insulating", Wall::Insulating),
        ("a-dirichlet", Wall::ADirichlet),
        ("metal", Wall::Metal),
        ("magnetic", Wall::Magnetic),
    ];
    let counts =
        kinds.map(|(name, kind)| (name, walls.values().filter(|&&wall| wall == kind).count()));
    counts
        .into_iter()
        .filter(|&(_, count)| count > 0)
        .map(|(name, count)| vec![name.to_owned(), faces(count)])
        .collect()
}

fn terminals(problem: &Problem) -> Vec<Vec<String>> {
    let terminals = problem.terminals.iter();
    terminals
        .map(|terminal| {
            vec![shorten(&terminal.name), faces(terminal.faces.len()), drive(terminal.drive)]
        })
        .collect()
}

fn windings(problem: &Problem) -> Vec<Vec<String>> {
    let windings = problem.windings.iter();
    windings
        .map(|winding| {
            vec![shorten(&winding.name), format!("{} turns", winding.turns), drive(winding.drive)]
        })
        .collect()
}

fn drive(drive: Drive) -> String {
    let phasor = |value: C64| {
        if value.im == 0.0 {
            number(value.re)
        } else {
            format!("[{}, {}]", number(value.re), number(value.im))
        }
    };
    match drive {
        Drive::Ground => "ground".to_owned(),
        Drive::Voltage(voltage) => format!("{} V", phasor(voltage)),
        Drive::Current(current) => format!("{} A", phasor(current)),
    }
}
