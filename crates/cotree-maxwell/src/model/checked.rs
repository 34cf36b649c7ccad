//! A problem that has passed its checks.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use cotree_geometry::vector::distance;
use cotree_linalg::modulus;

use crate::model::boundary::Boundary;
use crate::model::circuit::Circuit;
use crate::model::faces::Faces;
use crate::model::islands::Islands;
use crate::model::parts::{Parts, SheetFaces};
use crate::model::placement::{check_places, conductor_at, place_ports};
use crate::model::ports::{Ending, ModelPort};
use crate::model::sites::Surroundings;
use crate::model::windings::check_windings;
use crate::open::bands::Outside;
use crate::problem::description::Problem;
use crate::problem::drive::Drive;
use crate::problem::input_error::{InputError, Subject};

/// A [`Problem`] that has a solution. Making one needs no MPI, and takes no time worth naming.
pub struct Model {
    problem: Problem,
    pub(crate) boundary: Boundary,
    sheets: SheetFaces,
    /// The driven ones, then the lumped parts, then the conductors that are left open.
    pub(crate) ports: Vec<ModelPort>,
    pub(crate) circuit: Circuit,
    /// None in a closed model.
    pub(crate) outside: Option<Outside>,
    /// See [`Model::islands_at_rest`].
    at_rest: [OnceLock<Islands>; 2],
}

impl Model {
    /// Checks the materials, walls, surfaces, terminals, windings, ports and lumped parts, and gives an
    /// open wall its outer layers.
    pub fn new(mut problem: Problem) -> Result<Self, InputError> {
        check_materials(&problem)?;
        problem.check_laws(&[])?;
        check_ports(&problem)?;
        check_places(&problem)?;
        if problem.needs_layers() {
            let layered = problem.outer_layers()?;
            problem = problem.on_layers(layered);
        }
        let (faces, outside) = (Faces::new(&problem)?, Outside::new(&problem));
        let (boundary, sheets) =
            (Boundary::new(&problem, &faces)?, SheetFaces::new(&problem, &faces));
        let mut model = Self {
            problem,
            boundary,
            sheets,
            ports: Vec::new(),
            circuit: Circuit::default(),
            outside,
            at_rest: Default::default(),
        };
        (model.ports, model.circuit) =
            model.with_surroundings(|around| place_ports(&model.problem, around))?;
        let problem = &model.problem;
        if model.port_names().is_empty()
            && problem.current_density.is_none()
            && problem.charge_density.is_none()
        {
            let message = "no excitation: give a terminal a voltage or a current, or add a port, a winding or a source";
            return Err(InputError::new(Subject::Model, message));
        }
        Ok(model)
    }

    /// The islands of step 1 at 0 Hz, with the metal of all ports taken out if `is_cut`.
    pub(crate) fn islands_at_rest(&self, is_cut: bool) -> &Islands {
        self.at_rest[usize::from(is_cut)].get_or_init(|| match is_cut {
            true => Islands::with_ports_cut(self),
            false => Islands::new(self, &self.boundary.scalar, 0.0),
        })
    }

    fn with_surroundings<T>(&self, work: impl FnOnce(Surroundings<'_>) -> T) -> T {
        let sizes: Vec<f64> = self.coefficients(0.0).iter().map(|of| modulus(of.kappa)).collect();
        work(Surroundings { parts: self.parts(), boundary: &self.boundary, conductivities: &sizes })
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The terminals that are not ground, then the windings, then the other ports.
    pub fn port_names(&self) -> Vec<&str> {
        let driven = self.ports().filter(|port| matches!(port.ending, Ending::Driven(_)));
        driven.map(|port| &port.name[..]).collect()
    }

    /// For each of [`Model::port_names`], whether it is open at 0 Hz.
    pub fn open_ports(&self) -> Vec<bool> {
        self.circuit.is_open[..self.port_names().len()].to_vec()
    }

    /// For a [`Subject::Port`] or a [`Subject::Lumped`], a phrase that says whether it lies in metal or
    /// across a gap, and which conductors it joins.
    pub fn joins(&self, subject: Subject) -> Option<String> {
        let site = self.ports().find(|port| port.subject == subject)?.site()?;
        let [minus, plus] = self.with_surroundings(|around| {
            site.ends.each_ref().map(|end| conductor_at(&self.problem, around, end[0]))
        });
        let kind = if site.in_metal { "in series with the metal" } else { "across the gap" };
        Some(format!("{kind} from {minus} to {plus}"))
    }

    /// All ports that the solver excites.
    pub(crate) fn ports(&self) -> impl Iterator<Item = &ModelPort> {
        self.ports.iter()
    }

    pub(crate) fn parts(&self) -> Parts<'_> {
        Parts { geometry: &self.problem.geometry, sheets: &self.sheets }
    }

    /// The diagonal of the bounding box.
    pub(crate) fn diameter(&self) -> f64 {
        let [low, high] = self.problem.geometry.bounding_box();
        distance(low, high)
    }
}

/// All terminals, windings, ports and lumped parts.
fn named(problem: &Problem) -> impl Iterator<Item = (Subject, &str, Drive)> {
    let terminals = problem.terminals.iter().enumerate();
    let terminals = terminals.map(|(k, of)| (Subject::Terminal(k), &of.name[..], of.drive));
    let windings = problem.windings.iter().enumerate();
    let windings = windings.map(|(k, of)| (Subject::Winding(k), &of.name[..], of.drive));
    let ports =
        problem.ports.iter().enumerate().map(|(k, of)| (Subject::Port(k), &of.name[..], of.drive));
    let lumped = problem.lumped.iter().enumerate();
    let lumped = lumped.map(|(k, of)| (Subject::Lumped(k), &of.name[..], Drive::Ground));
    terminals.chain(windings).chain(ports).chain(lumped)
}

fn check_materials(problem: &Problem) -> Result<(), InputError> {
    let regions = problem.geometry.regions();
    if problem.materials.len() != regions.len() {
        let message =
            format!("{} regions have {} materials", regions.len(), problem.materials.len());
        return Err(InputError::new(Subject::Model, message));
    }
    for (region, (label, material)) in regions.iter().zip(&problem.materials).enumerate() {
        if let Some(fault) = material.fault() {
            return Err(InputError::new(
                Subject::Material(region),
                format!("region {label}: {fault}"),
            ));
        }
    }
    Ok(())
}

fn check_ports(problem: &Problem) -> Result<(), InputError> {
    let mut names = BTreeSet::new();
    for (subject, name, drive) in named(problem) {
        if !names.insert(name) {
            return Err(InputError::new(
                subject,
                format!("two terminals, windings, ports or lumped parts are named \"{name}\""),
            ));
        }
        if !drive.value().is_finite() {
            return Err(InputError::new(
                subject,
                format!("the voltage or current of \"{name}\" is not finite"),
            ));
        }
    }
    check_windings(problem)
}
