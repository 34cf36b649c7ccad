//! Warns where a surface is used outside the range of its model, or is not solved as it was written.

use cotree_geometry::vector::{bounds, distance};

use crate::model::checked::Model;
use crate::model::pieces::find_pieces;
use crate::problem::drive::Drive;
use crate::problem::surface::{Surface, SurfaceKind};

/// A sheet may be this many skin depths thick. The resistance of a film with a field on one side is
/// then 1 % above that at DC.
const THICKEST_SHEET: f64 = 0.6;
/// The layer that carries a surface's current may be this share of the surface's width deep. The
/// error from its rims and its curvature is of about the same size.
const DEEPEST_LAYER: f64 = 0.05;

pub(crate) fn surface_warnings(model: &Model, hertz: f64) -> Vec<String> {
    let (problem, boundary) = (model.problem(), &model.boundary);
    let mut warnings = Vec::new();
    let is_driven = |equipotential: u32| {
        let mut ends = model.ports().filter_map(|port| port.site()).flat_map(|site| &site.ends);
        ends.any(|end| boundary.scalar.of_entity[end[0]] == Some(equipotential))
    };
    let has_terminals = problem.terminals.iter().any(|terminal| terminal.drive != Drive::Ground);
    let is_stray = |&equipotential: &u32| !is_driven(equipotential);
    if boundary.floating_metal.iter().any(is_stray) {
        let source = if has_terminals { "the terminals" } else { "ground" };
        warnings.push(format!(
            "a metal wall is not joined to {source} by other walls, so it can return no current: its potential floats"
        ));
    }
    for conductor in boundary
        .conductors
        .iter()
        .filter(|of| of.wall_contacts > 1 && boundary.missing_return.is_none())
    {
        warnings.push(format!(
            "conductor \"{}\" touches insulating walls in {} places, and those walls close a loop through \
             it; make them magnetic or open if no current should flow round that loop",
            problem.surfaces[conductor.surface].name, conductor.wall_contacts
        ));
    }
    let bodies = problem.geometry.bodies();
    let is_inner = |faces: &[_]| faces.iter().any(|&face| !bodies.is_outer(face));
    for terminal in problem.terminals.iter().filter(|of| hertz > 0.0 && is_inner(&of.faces)) {
        warnings.push(format!(
            "terminal \"{}\" has faces inside the model, which are perfect conductors with no loss",
            terminal.name
        ));
    }
    let sheets = model.parts().sheets.surfaces.iter();
    warnings.extend(
        sheets.filter_map(|&surface| out_of_range(model, &problem.surfaces[surface], hertz)),
    );
    warnings
}

fn out_of_range(model: &Model, surface: &Surface, hertz: f64) -> Option<String> {
    let (thickness, depth) = surface.kind.thickness_and_skin_depth(hertz)?;
    let name = &surface.name;
    if matches!(surface.kind, SurfaceKind::Sheet { .. }) && thickness > THICKEST_SHEET * depth {
        return Some(format!(
            "at {hertz} Hz sheet \"{name}\" is {:.1} skin depths thick, but a sheet has no skin effect, so \
             its loss is too low; mesh the metal, or on a wall use kind = \"impedance\"",
            thickness / depth
        ));
    }
    let (layer, width) = (thickness.min(depth), least_width(model, surface));
    (layer > DEEPEST_LAYER * width).then(|| {
        format!(
            "at {hertz} Hz the current in surface \"{name}\" flows in a layer {layer:.3e} m deep, which is \
             not thin beside the surface's width of about {width:.3e} m; mesh the metal"
        )
    })
}

/// The least ratio of area to length among the connected pieces of a surface.
fn least_width(model: &Model, surface: &Surface) -> f64 {
    let bodies = model.problem().geometry.bodies();
    let (piece_of, pieces) = find_pieces(bodies, &surface.faces);
    let width = |piece: u32| {
        let faces = || {
            surface.faces.iter().filter(|&&face| piece_of[bodies.face_vertex(face)] == Some(piece))
        };
        let [low, high] = bounds(faces().flat_map(|&face| bodies.face_bounds(face)));
        faces().map(|&face| bodies.face_area(face)).sum::<f64>() / distance(low, high)
    };
    (0..pieces.len() as u32).map(width).fold(f64::INFINITY, f64::min)
}
