//! `cotree check`.

mod layout;
mod places;

use std::collections::BTreeMap;

use cotree_geometry::{Geometry, Label, LeftOut, Point, Shape, Spread};
use cotree_maxwell::{C64, Comm, Drive, Model, Problem, Tensor, Wall};

use super::arguments::CheckArguments;
use super::memory::slurm_options;
use crate::Case;
use crate::case::DefaultElements;
use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::ranks::from_root;
use crate::wording::{bytes, count, hertz, list, number, position, quantity, shorten, table};

const SHAPES: [(Shape, &str, &str); 4] = [
    (Shape::Tetrahedron, "tetrahedron", "tetrahedra"),
    (Shape::Prism, "prism", "prisms"),
    (Shape::Pyramid, "pyramid", "pyramids"),
    (Shape::Hexahedron, "hexahedron", "hexahedra"),
];

/// The case's unit, in which volumes, areas and places are shown.
struct Unit {
    name: String,
    metres: f64,
}

impl Unit {
    fn of(case: &Case) -> Self {
        let (name, metres) = case.unit();
        Self { name, metres }
    }

    fn point(&self, point: Point, geometry: &Geometry) -> String {
        position(point, geometry.bounding_box(), self.metres)
    }

    /// An area or a volume, given in metres to that power.
    fn size(&self, value: f64, power: i32) -> String {
        format!("{} {}^{power}", rounded(value / self.metres.powi(power), 6), self.name)
    }
}

fn rounded(value: f64, digits: usize) -> String {
    number(format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0)
}

/// Collective.
pub(super) fn run(
    world: &Comm,
    arguments: &CheckArguments,
    console: &mut Console,
) -> Result<(), Failure> {
    let case = Case::read(
        world,
        &arguments.case.path,
        &arguments.case.overrides,
        DefaultElements::Native,
    )?;
    let ranks = arguments.ranks.unwrap_or(world.size());
    if arguments.nodes > ranks {
        let nodes = arguments.nodes;
        return Err(Failure::bad_input(format!("--nodes {nodes} needs --ranks {nodes} or more")));
    }
    case.check_size(ranks)?;
    let problem = case.model().problem();
    let [lowest, highest] = case.frequency_range();

    let [low, high] = problem.geometry.bounding_box();
    let extent = [0, 1, 2].map(|axis| quantity(high[axis] - low[axis], 4, "m")).join(" x ");
    console.say(format_args!("{}: {extent}", arguments.case.path.display()));
    let unit = Unit::of(&case);
    let sections = [
        ("regions", regions(problem, highest, &unit)),
        ("groups of regions", region_groups(problem)),
        ("boundaries", boundaries(problem, &unit)),
        ("walls", walls(case.model())),
        ("terminals", terminals(problem, &unit)),
        ("windings", windings(problem)),
        ("ports", places::ports(case.model(), &unit)),
        ("lumped parts", places::lumped(case.model(), &unit)),
        ("conducting surfaces", places::surfaces(problem, &unit)),
        ("quality", quality(problem, &unit)),
    ];
    let layout = case.layout();
    let of_layout = layout
        .iter()
        .flat_map(|(own, conductors)| layout::sections(own, conductors, case.model(), &unit));
    let sections: Vec<_> = of_layout.chain(sections).collect();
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
    if let Some(wish) = case.wish() {
        console.say(format_args!(
            "that is the starting mesh; refining it to {} will take more unknowns and more memory",
            cotree_output::percent(wish.accuracy)
        ));
    }
    if let Some(finer) = case.finer_model() {
        console.say(format_args!("for the error estimate: {}", size(finer)));
    }
    let by_rank = case.memory_estimate(ranks);
    console.say(memory(&by_rank));
    console.say(format_args!("ask Slurm for {}", slurm_options(&by_rank, arguments.nodes)));
    case.notes().iter().for_each(|note| console.say(format_args!("note: {note}")));
    case.warnings().iter().for_each(|warning| console.warn(warning));
    if let Some(path) = &arguments.picture {
        cotree_output::write_picture(world, problem, path)?;
        console.say(format_args!("picture: {}", path.display()));
        if let Some((layout, conductors)) = &layout {
            let path = path.with_extension("layers.svg");
            let svg = || layout.svg(conductors, (&unit.name, unit.metres));
            let write = || {
                cotree_output::write_atomically(&path, svg().as_bytes())
                    .map_err(|error| error.to_string())
            };
            from_root(world, || write().map(|()| Vec::new()))
                .map_err(|message| Failure::new(Exit::Other, message))?;
            console.say(format_args!("each layer: {}", path.display()));
        }
    }
    Ok(())
}

/// The numbers of patches or cells, and of unknowns, boundary included.
pub(super) fn size(model: &Model) -> String {
    let Problem { geometry, mesh, .. } = model.problem();
    let (nodal, edge) = mesh.function_counts(geometry);
    let elements = match mesh.cells() {
        Some(cells) => list(
            SHAPES
                .iter()
                .filter(|(shape, ..)| cells.total_of(*shape) > 0)
                .map(|&(shape, one, many)| count(cells.total_of(shape), one, many)),
        ),
        None => count(geometry.patches().len() as u64, "patch", "patches"),
    };
    let [nodal, edge] =
        [count(nodal, "nodal", "nodal"), count(edge, "edge function", "edge functions")];
    format!("{elements} of degree {}, {nodal} and {edge}", mesh.degree())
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

/// The counts of native cells are right on rank 0, which has them all and which alone prints.
fn regions(problem: &Problem, highest_frequency: f64, unit: &Unit) -> Vec<Vec<String>> {
    let geometry = &problem.geometry;
    let (bodies, one, many): (Vec<usize>, _, _) = match problem.mesh.cells() {
        Some(cells) => ((0..cells.len()).map(|cell| cells.body(cell)).collect(), "cell", "cells"),
        None => ((0..geometry.patches().len()).collect(), "patch", "patches"),
    };
    let mut counts = vec![0; geometry.regions().len()];
    bodies.into_iter().for_each(|body| counts[geometry.region_of(body)] += 1);
    let row = |(region, volume)| {
        let values = material(problem, region, highest_frequency);
        vec![
            label(&geometry.regions()[region]),
            count(counts[region], one, many),
            unit.size(volume, 3),
            values,
        ]
    };
    let volumes = geometry.region_volumes().into_iter().take(geometry.inner_regions().len());
    volumes.enumerate().map(row).collect()
}

fn region_groups(problem: &Problem) -> Vec<Vec<String>> {
    let geometry = &problem.geometry;
    let row = |(name, regions): &(Label, Vec<usize>)| {
        vec![label(name), list(regions.iter().map(|&region| label(&geometry.regions()[region])))]
    };
    geometry.region_groups().iter().map(row).collect()
}

fn quality(problem: &Problem, unit: &Unit) -> Vec<Vec<String>> {
    let quality = problem.geometry.quality();
    let row = |name: &str, Spread { median, worst, worst_at, .. }, suffix: &str| {
        let [median, worst] = [median, worst].map(|value| rounded(value, 4) + suffix);
        vec![
            name.to_owned(),
            format!("median {median}"),
            format!("worst {worst}"),
            format!("at {} {}", unit.point(worst_at, &problem.geometry), unit.name),
        ]
    };
    vec![
        row("aspect ratio", quality.aspect_ratio, ""),
        row("largest angle", quality.largest_angle, " deg"),
    ]
}

/// What sets a material apart from vacuum.
fn material(problem: &Problem, region: usize, frequency: f64) -> String {
    let material = &problem.materials[region];
    let laws = problem.laws.get(&region).cloned().unwrap_or_default();
    let has_law = |name: &str| laws.named().iter().any(|of| of.0 == name && of.1.is_some());
    let values = [
        ("conductivity", material.conductivity, 0.0),
        ("relative_permittivity", material.relative_permittivity, 1.0),
        ("relative_permeability", material.relative_permeability, 1.0),
        ("electric_loss_tangent", material.electric_loss_tangent.into(), 0.0),
        ("magnetic_loss_tangent", material.magnetic_loss_tangent.into(), 0.0),
    ];
    let unusual = values
        .into_iter()
        .filter(|(name, value, usual)| value.0 != Tensor::from(*usual).0 && !has_law(name));
    let mut parts: Vec<String> = unusual
        .map(|(name, Tensor(rows), _)| match rows[0][0] {
            scalar if rows == Tensor::from(scalar).0 => format!("{name} {}", number(scalar)),
            _ => format!("{name} anisotropic"),
        })
        .collect();
    for (name, law) in laws.named() {
        parts.extend(law.map(|law| {
            let value = law.at(frequency);
            let [real, loss] = [value.re, value.im.abs()].map(|part| rounded(part, 5));
            let sign = if value.im > 0.0 { '+' } else { '-' };
            format!("{name} {real} {sign} {loss}i at {}", hertz(frequency))
        }));
    }
    parts.extend(laws.saturation.map(|most| format!("saturation {}", quantity(most, 4, "T"))));
    parts.extend(laws.steinmetz.map(|_| "core loss by Steinmetz's law".to_owned()));
    let depth = problem.skin_depth(region, frequency);
    if let Some(depth) = laws.london_depth {
        parts.push(format!("London depth {}", quantity(depth, 4, "m")));
    } else if depth.is_finite() {
        parts.push(format!("skin depth {} at {}", quantity(depth, 3, "m"), hertz(frequency)));
    }
    if parts.is_empty() { "vacuum".to_owned() } else { parts.join(", ") }
}

fn boundaries(problem: &Problem, unit: &Unit) -> Vec<Vec<String>> {
    let geometry = &problem.geometry;
    let rest = |LeftOut { inner, unmatched, .. }: &LeftOut| {
        // An inner face is listed from both sides, unless it is its own neighbour.
        let is_first = |face: &&_| geometry.bodies().neighbour(**face) >= Some(**face);
        let inner: Vec<_> = inner.iter().filter(is_first).copied().collect();
        let inside = (!inner.is_empty())
            .then(|| format!("{} inside the model", unit.size(geometry.area(&inner), 2)));
        let stray = (*unmatched > 0).then(|| format!("{} on no volume element", faces(*unmatched)));
        list(inside.into_iter().chain(stray))
    };
    let mut left_out: BTreeMap<&Label, String> =
        geometry.left_out().iter().map(|own| (&own.label, rest(own))).collect();
    let mut rows = Vec::new();
    for (name, members) in geometry.boundaries() {
        let rest = left_out.remove(name).map(|rest| format!("and {rest}"));
        let outer = [label(name), faces(members.len()), unit.size(geometry.area(members), 2)];
        rows.push(outer.into_iter().chain(rest).collect());
    }
    for LeftOut { label: name, .. } in geometry.left_out() {
        rows.extend(
            left_out
                .remove(name)
                .map(|rest| vec![label(name), "no outer face".into(), String::new(), rest]),
        );
    }
    rows
}

fn walls(model: &Model) -> Vec<Vec<String>> {
    let problem = model.problem();
    let wall_of = |face| (face, problem.walls.get(&face).copied().unwrap_or(Wall::Insulating));
    let own = problem.geometry.outer_faces().filter(|of| !problem.geometry.is_outside(of.patch));
    let mut walls: BTreeMap<_, _> = own.map(wall_of).collect();
    let terminals = problem.terminals.iter().flat_map(|terminal| &terminal.faces);
    let surfaces = problem.surfaces.iter().flat_map(|surface| &surface.faces);
    let ports = problem.ports.iter().flat_map(|port| &port.place.faces);
    let lumped = problem.lumped.iter().flat_map(|part| &part.place.faces);
    for face in terminals.chain(surfaces).chain(ports).chain(lumped) {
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
        .chain(open_wall(model))
        .collect()
}

fn open_wall(model: &Model) -> Option<Vec<String>> {
    let problem = model.problem();
    let (open, layers) = (problem.open.as_ref()?, problem.geometry.outer_layers()?);
    let media = layers.sizes.media.iter().map(|of| label(&problem.geometry.regions()[of.region]));
    let outside = format!(
        "{} of {}, to {} beyond the wall; it radiates above {}",
        count(layers.depths.len() as u64, "outer layer", "outer layers"),
        list(media),
        quantity(*layers.depths.last()?, 3, "m"),
        quantity(model.quiet_up_to()?, 2, "Hz")
    );
    Some(vec!["open".to_owned(), faces(open.faces.len()), outside])
}

fn terminals(problem: &Problem, unit: &Unit) -> Vec<Vec<String>> {
    let terminals = problem.terminals.iter();
    terminals
        .map(|terminal| {
            let area = unit.size(problem.geometry.area(&terminal.faces), 2);
            vec![shorten(&terminal.name), faces(terminal.faces.len()), drive(terminal.drive), area]
        })
        .collect()
}

fn windings(problem: &Problem) -> Vec<Vec<String>> {
    let windings = problem.windings.iter();
    windings
        .map(|winding| {
            let wire = winding.wire.zip(winding.outline()).map(|(wire, outline)| {
                let length = outline.wire_length();
                let resistance = quantity(length / (wire.conductivity * wire.area()), 4, "Ohm");
                format!("{} of wire, {resistance} at 0 Hz", quantity(length, 4, "m"))
            });
            let row =
                [shorten(&winding.name), format!("{} turns", winding.turns), drive(winding.drive)];
            row.into_iter().chain(wire).collect()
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
