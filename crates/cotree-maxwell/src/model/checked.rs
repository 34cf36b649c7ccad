//! A problem that has passed its checks.

use std::collections::BTreeSet;

use cotree_geometry::vector::distance;

use crate::model::boundary::Boundary;
use crate::problem::description::Problem;
use crate::problem::drive::Drive;
use crate::problem::input_error::{InputError, Subject};

/// A [`Problem`] that has a solution. Making one needs no MPI, and takes no time worth naming.
pub struct Model {
    problem: Problem,
    pub(crate) boundary: Boundary,
}

impl Model {
    /// Checks the materials, walls, terminals and windings.
    pub fn new(problem: Problem) -> Result<Self, InputError> {
        check_materials(&problem)?;
        problem.check_laws(&[])?;
        check_ports(&problem)?;
        if problem.ports.len() + problem.lumped.len() + problem.surfaces.len() > 0 {
            let message = "the solver does not take ports, lumped parts or surfaces yet";
            return Err(InputError::new(Subject::Model, message));
        }
        let model = Self { boundary: Boundary::new(&problem)?, problem };
        let problem = &model.problem;
        if model.ports().next().is_none()
            && problem.current_density.is_none()
            && problem.charge_density.is_none()
        {
            let message = "no excitation: give a terminal a voltage or a current, or add a winding or a source";
            return Err(InputError::new(Subject::Model, message));
        }
        Ok(model)
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The terminals that are not ground, then the windings.
    pub fn port_names(&self) -> Vec<&str> {
        self.ports().map(|(_, name, _)| name).collect()
    }

    pub(crate) fn ports(&self) -> impl Iterator<Item = (Subject, &str, Drive)> {
        named(&self.problem).filter(|(.., drive)| *drive != Drive::Ground)
    }

    /// The diagonal of the bounding box.
    pub(crate) fn diameter(&self) -> f64 {
        let [low, high] = self.problem.geometry.bounding_box();
        distance(low, high)
    }
}

/// All terminals, then all windings.
fn named(problem: &Problem) -> impl Iterator<Item = (Subject, &str, Drive)> {
    let terminals = problem.terminals.iter().enumerate();
    let windings = problem.windings.iter().enumerate();
    (terminals
        .map(|(index, terminal)| (Subject::Terminal(index), &terminal.name[..], terminal.drive)))
    .chain(
        windings
            .map(|(index, winding)| (Subject::Winding(index), &winding.name[..], winding.drive)),
    )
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
                format!("two terminals or windings are named \"{name}\""),
            ));
        }
        if !drive.value().is_finite() {
            return Err(InputError::new(
                subject,
                format!("the voltage or current of \"{name}\" is not finite"),
            ));
        }
    }
    let [low, high] = problem.geometry.bounding_box();
    for (index, winding) in problem.windings.iter().enumerate() {
        let outside =
            (0..3).any(|d| winding.shape.max[d] <= low[d] || winding.shape.min[d] >= high[d]);
        if let Some(fault) =
            winding.fault().or(outside.then_some("lies outside the model; check its unit"))
        {
            return Err(InputError::new(
                Subject::Winding(index),
                format!("winding \"{}\" {fault}", winding.name),
            ));
        }
    }
    Ok(())
}
