//! Decides whether a case refines to an accuracy, and makes the mesh that it starts from.

use std::rc::Rc;

use cotree_geometry::{GeometryError, Mesh, MeshOptions};
use cotree_maxwell::{Drive, Problem, Settings};

use super::cells::with_outline;
use super::file::DefaultElements;
use super::mesh::USUAL_DEGREE;
use super::remarks::Remarks;
use crate::case::error::{Fault, Key};
use crate::case::keys::CaseFile;
use crate::case::text::files::Readers;

/// The limit of a case that gives neither an accuracy nor a limit. It trades reaching the usual
/// accuracy on hard models against the time that a first try may take.
const USUAL_MAX_UNKNOWNS: u64 = 5_000_000;
/// A starting mesh is made coarser until it has no more edge functions than this. On a large model
/// the passes place them better than the physics alone can.
const MOST_AT_START: u64 = 1_000_000;

/// The solver's tolerance is at most this share of the accuracy, and so is that of an adaptive sweep.
/// A larger share would save iterations, but leave less of the accuracy to the mesh.
pub(in crate::case) const SOLVER_SHARE: f64 = 0.05;
/// If the case gives no tolerance, it is this share of the accuracy, and at most the second number.
/// Larger ones would save iterations, but the estimate would begin to see the solver's error.
const USUAL_TOLERANCE: [f64; 2] = [1e-3, 1e-5];

/// With several ports on patches it is this share of that. The estimate in a skin rests on the splines' own
/// residual, and in a combination of ports that loses little, the solver's error shows there sooner.
const SEVERAL_PORTS: f64 = 0.1;

/// What a case that refines asks for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wish {
    pub(crate) accuracy: f64,
    /// Whether the case gives the accuracy itself, so that missing it is an error.
    pub(crate) is_given: bool,
    pub(crate) max_unknowns: Option<u64>,
    /// The degree, if the case gives it.
    pub(crate) degree: Option<usize>,
}

/// A problem without the layers outside an open wall. Its mesh is the one that is refined.
pub(in crate::case) struct Bare {
    pub(in crate::case) problem: Problem,
    /// For each tile of the model, the tile here that it is or stands on. It is empty in a closed
    /// model, and on the ranks that have no cells.
    pub(in crate::case) origins: Vec<u32>,
}

/// What a case that refines keeps beside its model.
#[derive(Clone)]
pub(in crate::case) struct Refining {
    pub(in crate::case) wish: Wish,
    /// The problem on the mesh of the case's keys or of its file, before any split.
    seed: Rc<Bare>,
    /// The problem on the present mesh.
    pub(in crate::case) bare: Rc<Bare>,
    /// Whether that mesh is the starting mesh, because the user or a mesher has sized it.
    is_sized: bool,
}

/// What the keys say before any default is written into them.
pub(super) struct Request {
    wish: Option<Wish>,
    has_sizes: bool,
    /// On the first rank, whether the native cells came with degrees of their own.
    pub(super) has_degrees: bool,
}

impl Request {
    pub(super) fn new(keys: &CaseFile, default: DefaultElements) -> Self {
        let keys = &keys.mesh;
        let (is_given, has_sizes) = (keys.accuracy.is_some(), keys.fixes_mesh());
        let wish = Wish {
            accuracy: keys.wanted_accuracy(),
            is_given,
            max_unknowns: keys.max_unknowns.or((!is_given).then_some(USUAL_MAX_UNKNOWNS)),
            degree: keys.degree,
        };
        let refines = is_given || (!has_sizes && default == DefaultElements::Native);
        Self { wish: refines.then_some(wish), has_sizes, has_degrees: false }
    }

    /// Writes into the keys whether the mesh is fixed, so that the stored case says so.
    pub(super) fn settle(
        self,
        keys: &mut CaseFile,
        problem: &Problem,
        settings: &mut Settings,
        remarks: &mut Remarks,
    ) -> Option<Refining> {
        let driven = problem.terminals.iter().filter(|terminal| terminal.drive != Drive::Ground);
        let ports = driven.count() + problem.windings.len() + problem.ports.len();
        let has_ports = ports > 0;
        let mesh = &mut keys.mesh;
        let Some(wish) = self.wish.filter(|_| has_ports) else {
            let given = [
                ("accuracy", mesh.accuracy.is_some()),
                ("max_unknowns", mesh.max_unknowns.is_some()),
            ];
            for (key, _) in given.into_iter().filter(|(_, is_given)| *is_given) {
                remarks.warnings.push(match has_ports {
                    true => format!("mesh.{key} has no effect on a mesh that the case sizes; add mesh.accuracy to refine from it"),
                    false => format!("mesh.{key} has no effect, since a case with no ports has no R, L or C to refine to"),
                });
            }
            mesh.grading.get_or_insert(1.0);
            mesh.resolve_skin_depth.get_or_insert(false);
            keys.solve.tolerance = Some(settings.tolerance);
            return None;
        };
        mesh.degree = wish.degree;
        settings.estimate_errors = true;
        let share = if ports > 1 && !problem.geometry.is_native() { SEVERAL_PORTS } else { 1.0 };
        let usual = share * (USUAL_TOLERANCE[0] * wish.accuracy).min(USUAL_TOLERANCE[1]);
        settings.tolerance =
            keys.solve.tolerance.unwrap_or(usual).min(SOLVER_SHARE * wish.accuracy);
        if keys.solve.error_estimate == Some(false) {
            remarks.warnings.push(
                "solve.error_estimate = false has no effect, since the mesh is refined by the estimate; \
                 give mesh.subdivisions or mesh.max_size for a fixed mesh"
                    .into(),
            );
        }
        let seed = Rc::new(Bare { problem: problem.clone(), origins: Vec::new() });
        Some(Refining {
            wish,
            bare: seed.clone(),
            seed,
            is_sized: self.has_sizes || self.has_degrees,
        })
    }
}

impl Refining {
    /// The most edge functions of the starting mesh, unless the memory asks for fewer.
    pub(in crate::case) fn most_at_start(&self) -> u64 {
        self.wish.max_unknowns.map_or(MOST_AT_START, |most| most.min(MOST_AT_START))
    }

    /// Collective. The problem on its starting mesh, which follows the physics up to `hertz`.
    pub(in crate::case) fn start(
        &self,
        hertz: f64,
        most: u64,
        readers: Readers<'_>,
    ) -> Result<Problem, Fault> {
        let seed @ Problem { geometry, mesh, .. } = &self.seed.problem;
        let start = || {
            if self.is_sized {
                return Ok(mesh.clone());
            }
            let plain = match self.wish.degree {
                None if geometry.is_native() => {
                    mesh.clone().refined(&MeshOptions::new(USUAL_DEGREE, 1))?
                }
                _ => mesh.clone(),
            };
            plain.starting(geometry, &seed.hints(hertz), most)
        };
        with_mesh(seed, start, readers)
    }
}

/// Collective. The problem on the mesh that `make` gives. Of native cells, only the first rank makes
/// it, and the others get its outline.
pub(in crate::case) fn with_mesh(
    problem: &Problem,
    make: impl FnOnce() -> Result<Mesh, GeometryError>,
    readers: Readers<'_>,
) -> Result<Problem, Fault> {
    let make = || make().map_err(|error| Key::new("mesh.accuracy").fault(error));
    let mut changed = problem.clone();
    changed.mesh = match problem.geometry.is_native() {
        true => with_outline(readers.on_first(make)?, readers),
        false => make()?,
    };
    Ok(changed)
}
