//! Builds what a case describes.
//!
//! In: the typed keys, and a reader for the geometry file. Out: the checked model, the solver's
//! settings and the plan of what to write, or a fault at the key to blame.

mod boundaries;
mod cells;
mod excitation;
mod file;
mod formulas;
mod geometry;
mod laws;
mod layout;
mod materials;
mod mesh;
mod names;
mod open;
mod places;
mod ports;
mod probes;
mod refining;
mod remarks;
mod solve;
mod windings;

use std::path::Path;
use std::rc::Rc;

use cotree_layout::Layout;
use cotree_maxwell::{InputError, Model, OpenWall, Problem, Settings, Subject, skinless_faces};
use cotree_output::Plan;

use super::error::{Fault, Key};
use super::keys::{CaseFile, ElementsName};
use super::text::files::Readers;
pub(super) use cells::copy_to_all;
pub(crate) use cells::own_part;
pub(crate) use file::DefaultElements;
pub(super) use formulas::add_formulas;
pub(super) use layout::is_metal;
pub(crate) use layout::{METAL, gather};
pub(super) use mesh::{mesh_key, split};
pub(super) use probes::probes;
use refining::Request;
pub(crate) use refining::Wish;
pub(super) use refining::{Bare, Refining, SOLVER_SHARE, with_mesh};
use remarks::Remarks;
pub(super) use solve::{USUAL_FIELDS, extremes, fields, keeps_coefficients};

pub(super) struct Built {
    pub(super) model: Model,
    pub(super) finer: Option<Model>,
    pub(super) layout: Option<Rc<Layout>>,
    pub(super) settings: Settings,
    pub(super) plan: Plan,
    pub(super) remarks: Remarks,
    /// None if the mesh is fixed.
    pub(super) refining: Option<Refining>,
}

/// Collective. Only the first rank gets the cells of a native mesh.
///
/// Builds the case at `path`, and writes the defaults that depend on it into `keys`.
pub(super) fn build(
    keys: &mut CaseFile,
    path: &Path,
    readers: Readers<'_>,
    default: DefaultElements,
) -> Result<Built, Fault> {
    let frequencies = solve::frequencies(&keys.solve.frequencies)?;
    let mut request = Request::new(keys, default);
    let mut settings = solve::settings(&mut keys.solve)?;
    let mut remarks = Remarks::default();
    let layout = layout::build(keys, path, readers, &mut remarks)?;
    names::check(keys)?;
    geometry::check(keys)?;

    let [lowest, highest] = extremes(&frequencies);
    let (mut geometry, mut cells, meshed) = match &layout {
        Some(layout) => layout::mesh(layout, keys, highest, (path, readers))?,
        None => {
            let (geometry, cells) = geometry::build(keys, path, readers, default, &mut remarks)?;
            (geometry, cells, layout::Meshed::default())
        }
    };
    let elements = if geometry.is_native() { ElementsName::Native } else { ElementsName::Patches };
    if *keys.mesh.elements.get_or_insert(elements) != elements {
        return Key::new("mesh.elements").fail(if layout.is_some() {
            "a layout has only native cells; leave this key out"
        } else {
            "only a Gmsh mesh has native cells; leave this key out"
        });
    }
    let materials::Materials { materials, laws, entry_of_region } = materials::build(
        keys,
        &names::Names::new(&geometry),
        highest,
        (path, readers),
        &mut remarks,
    )?;
    let conducts: Vec<bool> = (materials.iter().enumerate())
        .map(|(region, material)| {
            laws.get(&region).unwrap_or(&Default::default()).conducts(material)
        })
        .collect();
    let mut placings = ports::placings(keys)?;
    placings.extend(keys.boundary.iter().enumerate().map(boundaries::placing));
    placings.extend(keys.terminal.iter().enumerate().map(excitation::placing));
    let shape = (&mut geometry, &mut cells);
    let mut places = places::Places::new(&placings, keys, shape, &conducts, readers, &mut remarks)?;
    places.between_pads = meshed.between_pads(cells.as_ref(), readers);
    let names = names::Names::new(&geometry);
    let boundaries::Boundaries { walls, mut open, surfaces, entry_of_surface } =
        boundaries::build(&keys.boundary, keys.geometry.unit, (&places, &names), &mut remarks)?;
    if layout.is_some() {
        let is_free = |face: &_| {
            !walls.contains_key(face) && surfaces.iter().all(|own| !own.faces.contains(face))
        };
        open = geometry.outer_faces().filter(is_free).collect();
    }
    let terminals = excitation::terminals(&keys.terminal, &places, &names)?;
    let ports = ports::ports(&keys.port, &places, &names)?;
    let lumped = ports::lumped(&keys.lumped, &places, &names)?;
    let windings = windings::build(&keys.winding, keys.geometry.unit, &names)?;
    remarks.warnings.extend(names.into_warnings());

    let skinless = [skinless_faces(&walls, &terminals), open.clone()].concat();
    request.has_degrees = cells.as_ref().is_some_and(|cells| cells.degree() > 1);
    let mesh = match elements {
        ElementsName::Native => cells::build(keys, &geometry, cells, readers, &mut remarks)?,
        ElementsName::Patches => mesh::build(keys, &geometry, &materials, highest, skinless)?,
    };
    let mut problem = Problem::new(geometry, mesh, materials);
    problem.laws = laws;
    problem.shape_error = meshed.outline_error;
    problem
        .check_laws(&frequencies)
        .map_err(|error| blame(&error, &entry_of_region, &entry_of_surface))?;
    (problem.walls, problem.terminals, problem.windings) = (walls, terminals, windings);
    (problem.surfaces, problem.ports, problem.lumped) = (surfaces, ports, lumped);
    let accuracy = keys.mesh.wanted_accuracy();
    problem.open = (!open.is_empty()).then(|| OpenWall::new(open, frequencies.clone(), accuracy));
    if let (Some(open), Some(layout)) = (&mut problem.open, &layout) {
        open.quiet = layout::quiet(keys, layout);
    }
    let probes = probes(&keys.probe, keys.geometry.unit, &problem, readers.comm)?;
    remarks.add_faceted_conductors(&problem);
    add_formulas(keys, &mut problem, &[lowest, highest])?;
    let mut refining = request.settle(keys, &problem, &mut settings, &mut remarks);

    let blame = |error: InputError| blame(&error, &entry_of_region, &entry_of_surface);
    if let Some(refining) = &refining {
        problem = refining.start(highest, refining.most_at_start(), readers)?;
    }
    let (model, finer, bare) = models(keys, problem, readers, blame)?;
    refining.iter_mut().zip([bare]).for_each(|(refining, bare)| refining.bare = Rc::new(bare));
    model.check_frequency(lowest).map_err(blame)?;
    places.warn_of_open_slices(keys, &model, &mut remarks);
    solve::settle_output(keys, frequencies.len());
    let coefficients = keeps_coefficients(keys, model.problem(), frequencies.len());
    if refining.is_none() {
        keys.output.coefficients = Some(coefficients);
    }
    let mut plan = solve::plan(keys, path, frequencies, probes);
    layout.iter().for_each(|layout| layout::add_pictures(keys, layout, &mut plan));
    plan.coefficients = coefficients;
    Ok(Built { model, finer, layout: layout.map(Rc::new), settings, plan, remarks, refining })
}

/// Collective. The model with its patches split as the keys ask and with any outer layers, the one on
/// the finer mesh if they ask for that, and the problem without those layers.
pub(super) fn models(
    keys: &CaseFile,
    mut problem: Problem,
    readers: Readers<'_>,
    blame: impl Fn(InputError) -> Fault,
) -> Result<(Model, Option<Model>, Bare), Fault> {
    if let Some(max_elements) = keys.mesh.split.filter(|_| !problem.geometry.is_native()) {
        mesh::split(&mut problem, max_elements)?;
    }
    let checked = |problem| {
        let (layered, origins) = open::with_layers(problem, readers, &blame)?;
        Ok::<_, Fault>((Model::new(layered).map_err(&blame)?, origins))
    };
    let (model, origins) = checked(problem.clone())?;
    let finer = (keys.solve.error_estimate == Some(true))
        .then(|| finer(&problem, readers).and_then(checked))
        .transpose()?;
    Ok((model, finer.map(|(finer, _)| finer), Bare { problem, origins }))
}

/// Collective. The same problem with every element halved.
fn finer(problem: &Problem, readers: Readers<'_>) -> Result<Problem, Fault> {
    let halve =
        || problem.mesh.finer().map_err(|error| Key::new("solve.error_estimate").fault(error));
    let mut finer = problem.clone();
    finer.mesh = if problem.geometry.is_native() {
        cells::with_outline(readers.on_first(halve)?, readers)
    } else {
        halve()?
    };
    Ok(finer)
}

/// Attaches an error from the model's own checks to the table of the case that caused it.
fn blame(
    error: &InputError,
    entry_of_region: &[Option<usize>],
    entry_of_surface: &[usize],
) -> Fault {
    let key = match error.subject() {
        Subject::Material(region) => match entry_of_region[region] {
            Some(entry) => Key::new("material").child(entry),
            None => Key::new("material"),
        },
        Subject::Terminal(index) => Key::new("terminal").child(index),
        Subject::Winding(index) => Key::new("winding").child(index),
        Subject::Port(index) => Key::new("port").child(index),
        Subject::Lumped(index) => Key::new("lumped").child(index),
        Subject::Surface(index) => Key::new("boundary").child(entry_of_surface[index]),
        Subject::Walls => Key::new("boundary"),
        Subject::Source => Key::new("source"),
        _ => Key::default(),
    };
    key.fault(error)
}
