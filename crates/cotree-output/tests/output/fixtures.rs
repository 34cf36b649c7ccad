//! A small model, and a folder that all ranks share.

use std::path::{Path, PathBuf};

use cotree_maxwell::geometry::{Geometry, Mesh, MeshOptions, RegionBox};
use cotree_maxwell::{Comm, Discretisation, Drive, Material, Model, Problem};
use cotree_maxwell::{Settings, Solution, Solver, Terminal};
use cotree_output::{Folder, Notes, OutputError, Plan, Run, Start};
use serde_json::Value;

pub(crate) const COPPER: f64 = 5.8e7;
pub(crate) const FREQUENCIES: [f64; 3] = [0.0, 50.0, 1e4];

/// A bar of 10 × 1 × 1 mm in `pieces` patches, under 1 V.
pub(crate) fn bar(pieces: u32, conductivity: f64) -> Model {
    let end = |piece: u32| 1e-2 * f64::from(piece) / f64::from(pieces);
    let piece = |at: u32| RegionBox::new("bar", [end(at), 0.0, 0.0], [end(at + 1), 1e-3, 1e-3]);
    let geometry = Geometry::from_boxes(&(0..pieces).map(piece).collect::<Vec<_>>()).unwrap();
    let mesh = Mesh::new(&geometry, &MeshOptions::new(2, 2)).unwrap();
    let terminals = vec![
        Terminal::new("in", geometry.faces_on_plane(0, true), Drive::Voltage(1.0.into())),
        Terminal::new("out", geometry.faces_on_plane(0, false), Drive::Ground),
    ];
    let mut problem = Problem::new(geometry, mesh, vec![Material::conductor(conductivity)]);
    problem.terminals = terminals;
    Model::new(problem).unwrap()
}

pub(crate) fn plan() -> Plan {
    Plan::new("# the case", FREQUENCIES.to_vec())
}

pub(crate) fn begin<'m>(
    comm: &Comm,
    folder: &Path,
    model: &'m Model,
    plan: Plan,
    start: Start,
) -> Result<Run<'m>, OutputError> {
    Folder::claim(comm, folder)?.begin(model, plan, start)
}

pub(crate) fn solve(discretisation: &Discretisation, index: usize) -> Solution {
    let mut solver = Solver::new(discretisation, Settings::default()).unwrap();
    solver.solve(FREQUENCIES[index], &mut ()).unwrap()
}

pub(crate) fn save(run: &mut Run, on: &Discretisation, index: usize) -> Result<(), OutputError> {
    run.save(index, on, &solve(on, index), Notes::default())
}

pub(crate) fn summary(folder: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(folder.join("summary.json")).unwrap()).unwrap()
}

/// Calls `test` with a path that does not exist yet, the same on all ranks.
pub(crate) fn in_folder(comm: &Comm, test: impl FnOnce(&Path)) {
    let temporary = tempfile::tempdir().unwrap();
    let mut path = temporary.path().to_str().unwrap().as_bytes().to_vec();
    comm.broadcast(0, &mut path);
    test(&PathBuf::from(String::from_utf8(path).unwrap()).join("results"));
    comm.barrier();
}
