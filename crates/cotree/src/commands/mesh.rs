//! `cotree mesh`: writes a case's starting mesh as a Gmsh file.

use cotree_geometry::Face;
use cotree_maxwell::{Comm, Problem};
use cotree_output::{grouped, write_atomically};

use super::arguments::MeshArguments;
use crate::case::{Case, DefaultElements};
use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::ranks::share;

/// Collective.
pub(super) fn run(
    world: &Comm,
    arguments: &MeshArguments,
    console: &mut Console,
) -> Result<(), Failure> {
    let source = &arguments.case;
    let case = Case::read(world, &source.path, &source.overrides, DefaultElements::Native)?;
    let problem = case.model().problem();
    let Some(cells) = problem.mesh.cells() else {
        return Err(Failure::bad_input(
            "this case has spline patches, and only native cells can be written; those come from a \
             layout, or from a Gmsh mesh with elements = \"native\" under [mesh]",
        ));
    };
    let path = arguments.output.clone().unwrap_or_else(|| {
        std::path::Path::new(source.path.file_name().unwrap_or_default()).with_extension("msh")
    });
    if arguments.output.is_none() && world.any(world.rank() == 0 && path.exists()) {
        let path = path.display();
        return Err(Failure::bad_input(format!("{path} exists; give -o {path} to replace it")));
    }
    let (unit, metres) = case.unit();
    let write = || {
        let text = cells.to_gmsh(metres, |body| volume_name(problem, body), &surfaces(problem));
        write_atomically(&path, text.as_bytes()).err()
    };
    let error = (world.rank() == 0).then(write).flatten();
    if let Some(failure) =
        share(world, error.map(|error| Failure::new(Exit::Other, error.to_string()))).pop()
    {
        return Err(failure);
    }
    let inner = (0..cells.len()).filter(|&cell| !problem.geometry.is_outside(cells.body(cell)));
    console.say(format_args!(
        "wrote {} cells to {}, in {unit}",
        grouped(inner.count() as u64),
        path.display()
    ));
    Ok(())
}

/// The name of a body's region, with that of the port or the lumped part that it lies in. The
/// layers beyond an open wall have none.
fn volume_name(problem: &Problem, body: usize) -> Option<String> {
    if problem.geometry.is_outside(body) {
        return None;
    }
    let region = &problem.geometry.regions()[problem.geometry.region_of(body)];
    let ports = problem.ports.iter().map(|port| (&port.name, &port.place));
    let mut places = ports.chain(problem.lumped.iter().map(|part| (&part.name, &part.place)));
    Some(match places.find(|(_, place)| place.bodies.contains(&body)) {
        Some((name, _)) => format!("{region} in {name}"),
        None => region.to_string(),
    })
}

/// The geometry's named faces, or else all outer ones, and then those of the ports and the sheets.
fn surfaces(problem: &Problem) -> Vec<(String, Vec<Face>)> {
    let named = problem.geometry.boundaries().iter();
    let mut all: Vec<_> = named.map(|(label, faces)| (label.to_string(), faces.clone())).collect();
    if all.is_empty() {
        let (geometry, bodies) = (&problem.geometry, problem.geometry.bodies());
        let is_wall =
            |face: &Face| bodies.neighbour(*face).is_none_or(|far| geometry.is_outside(far.patch));
        let inner = (0..bodies.count()).filter(|&body| !geometry.is_outside(body));
        all.push((
            "outside".into(),
            inner.flat_map(|body| bodies.faces(body)).filter(is_wall).collect(),
        ));
    }
    let others = (problem.terminals.iter().map(|own| (&own.name, &own.faces)))
        .chain(problem.ports.iter().map(|own| (&own.name, &own.place.faces)))
        .chain(problem.lumped.iter().map(|own| (&own.name, &own.place.faces)))
        .chain(problem.surfaces.iter().map(|own| (&own.name, &own.faces)));
    for (name, faces) in others {
        if !faces.is_empty() && all.iter().all(|(known, _)| known != name) {
            all.push((name.clone(), faces.clone()));
        }
    }
    all
}
