//! Places the ports among the conductors, and refuses those that cannot work.

use cotree_geometry::Point;
use cotree_geometry::vector::bounds;

use crate::model::circuit::Circuit;
use crate::model::equipotentials::Role;
use crate::model::faces::exists;
use crate::model::ports::{Ending, Feed, ModelPort, title};
use crate::model::sites::{Fault, Site, Surroundings};
use crate::problem::description::Problem;
use crate::problem::drive::Drive;
use crate::problem::input_error::{InputError, Subject};
use crate::problem::port::{Direction, Place};

/// The problem's ports and then its lumped parts.
fn placed(problem: &Problem) -> impl Iterator<Item = (Subject, &str, &Place, Direction, Ending)> {
    let ports = problem.ports.iter().enumerate().map(|(index, port)| {
        (
            Subject::Port(index),
            &port.name[..],
            &port.place,
            port.direction,
            Ending::Driven(port.drive),
        )
    });
    ports.chain(problem.lumped.iter().enumerate().map(|(index, part)| {
        (Subject::Lumped(index), &part.name[..], &part.place, part.direction, Ending::Lumped(index))
    }))
}

/// Checks what can be checked of each port and lumped part by itself.
pub(crate) fn check_places(problem: &Problem) -> Result<(), InputError> {
    let bodies = problem.geometry.bodies();
    for (subject, name, place, direction, ending) in placed(problem) {
        let is_valid = place.bodies.is_empty() != place.faces.is_empty()
            && place.bodies.iter().all(|&body| body < bodies.count())
            && place.faces.iter().all(|&face| exists(bodies, face));
        let strap = match subject {
            Subject::Port(port) => problem.ports[port].strap.as_ref(),
            _ => None,
        };
        let fault = match (direction, ending) {
            _ if strap.is_some_and(|of| !(of.is_valid() && problem.geometry.is_native())) => {
                Some("has a strap that has no size, or lies among patches".into())
            }
            _ if !is_valid => Some("needs either a volume or a surface of the model".into()),
            (Direction::Along(way), _) if way == [0.0; 3] || !way.iter().all(|x| x.is_finite()) => {
                Some("needs a direction that is finite and not zero".into())
            }
            (_, Ending::Driven(Drive::Ground)) => {
                Some("cannot be ground; give it a voltage or a current".into())
            }
            (_, Ending::Lumped(part)) => problem.lumped[part].fault(),
            _ => None,
        };
        if let Some(fault) = fault {
            return Err(InputError::new(subject, format!("{} {fault}", title(subject, name))));
        }
    }
    Ok(())
}

/// All ports in the solver's order, and the circuit that they form at 0 Hz.
pub(crate) fn place_ports(
    problem: &Problem,
    around: Surroundings<'_>,
) -> Result<(Vec<ModelPort>, Circuit), InputError> {
    let mut ports = Vec::new();
    let mut push = |subject, name: &str, feed, ending| {
        ports.push(ModelPort { subject, name: name.into(), feed, ending })
    };
    for (index, terminal) in
        problem.terminals.iter().enumerate().filter(|(_, of)| of.drive != Drive::Ground)
    {
        push(
            Subject::Terminal(index),
            &terminal.name,
            Feed::Terminal,
            Ending::Driven(terminal.drive),
        );
    }
    for (index, winding) in problem.windings.iter().enumerate() {
        push(
            Subject::Winding(index),
            &winding.name,
            Feed::Winding(index),
            Ending::Driven(winding.drive),
        );
    }
    for (subject, name, place, direction, ending) in placed(problem) {
        let site = around.site(place, direction).map_err(|fault| {
            let all = problem.geometry.bodies();
            let boxes = place.bodies.iter().map(|&body| all.bounding_box(body));
            let corners =
                boxes.chain(place.faces.iter().map(|&face| all.face_bounds(face))).flatten();
            let (at, fault) = (middle(bounds(corners)), explain(problem, around, fault));
            InputError::new(subject, format!("{}, at {at}, {fault}", title(subject, name)))
        })?;
        push(subject, name, Feed::Site(site), ending);
    }
    for &surface in &around.boundary.open_conductors {
        push(
            Subject::Surface(surface),
            &problem.surfaces[surface].name,
            Feed::Terminal,
            Ending::Open,
        );
    }
    refuse_clashes(problem, around, &ports)?;
    let circuit = Circuit::new(problem, around, &ports).map_err(|(port, entity)| {
        let message = format!(
            "{} touches two separate conductors at one end, so nothing decides how its current divides; \
             one is {} at {}. Join them, or give each a port",
            ports[port].title(),
            conductor_at(problem, around, entity),
            position(problem, entity)
        );
        InputError::new(ports[port].subject, message)
    })?;
    Ok((ports, circuit))
}

fn explain(problem: &Problem, around: Surroundings<'_>, fault: Fault) -> String {
    let named = |entity| {
        format!("{} at {}", conductor_at(problem, around, entity), position(problem, entity))
    };
    match fault {
        Fault::NoContact => "touches no conductor at its ends; it must reach from one conductor to another".into(),
        Fault::OneEnd(entity) => format!(
            "touches a conductor at only one of its ends, which is {}; it must reach from one conductor to another",
            named(entity)
        ),
        Fault::Shorted(entity) => format!(
            "is shorted by {}, which touches it between its ends. A port must be clear of conductors along \
             its direction, and one in metal must take in the whole cross-section over some length",
            named(entity)
        ),
        Fault::Crosswise => "has a direction that does not lead from one of the conductors that it touches to the other".into(),
    }
}

/// Ports may not share a carrier. A lumped part may lie in the same gap as a port or as another part,
/// and is then in parallel with it.
fn refuse_clashes(
    problem: &Problem,
    around: Surroundings<'_>,
    ports: &[ModelPort],
) -> Result<(), InputError> {
    let bodies = problem.geometry.bodies();
    let sites: Vec<(&ModelPort, &Site)> =
        ports.iter().filter_map(|port| Some((port, port.site()?))).collect();
    let holds = |site: &Site, body: usize| site.bodies.binary_search(&body).is_ok();
    // An entity of the first site that lies in the carrier of the second.
    let shared = |site: &Site, other: &Site| {
        let body = site.bodies.iter().find(|&&body| holds(other, body));
        let face = site.faces.iter().find(|&&face| {
            let sides = [face, bodies.neighbour(face).unwrap_or(face)];
            other.faces.contains(&face) || sides.iter().all(|side| holds(other, side.patch))
        });
        body.map(|&body| bodies.bounding_box(body)).or(face.map(|&face| bodies.face_bounds(face)))
    };
    for (count, &(port, site)) in sites.iter().enumerate() {
        let refuse =
            |fault: String| Err(InputError::new(port.subject, format!("{} {fault}", port.title())));
        for &(earlier, other) in &sites[..count] {
            let in_parallel =
                matches!(port.ending, Ending::Lumped(_)) && !site.in_metal && !other.in_metal;
            if let Some(extent) =
                shared(site, other).or_else(|| shared(other, site)).filter(|_| !in_parallel)
            {
                return refuse(format!(
                    "overlaps {} at {}; give each a place of its own",
                    earlier.title(),
                    middle(extent)
                ));
            }
            let touch =
                site.entities.iter().find(|entity| other.entities.binary_search(entity).is_ok());
            if let Some(&entity) = touch.filter(|_| site.in_metal && other.in_metal) {
                let at = position(problem, entity);
                return refuse(format!(
                    "touches {} at {at}; leave some metal between them",
                    earlier.title()
                ));
            }
        }
        for conductor in around.boundary.conductors.iter().filter(|of| of.wall_contacts > 1) {
            let is_end = |end: &Vec<usize>| conductor.entities.binary_search(&end[0]).is_ok();
            if site.ends.iter().any(is_end) {
                return refuse(format!(
                    "ends on conductor \"{}\", which touches insulating walls in {} places. Those walls carry \
                     current, and would short it; make them magnetic or open, or make the conductor a sheet",
                    problem.surfaces[conductor.surface].name, conductor.wall_contacts
                ));
            }
        }
    }
    Ok(())
}

/// What the best conductor at an entity is called.
pub(crate) fn conductor_at(problem: &Problem, around: Surroundings<'_>, entity: usize) -> String {
    let (parts, boundary) = (around.parts, around.boundary);
    let surface = |index: usize| format!("surface \"{}\"", problem.surfaces[index].name);
    let perfect = boundary.conductors.iter().find(|of| of.entities.binary_search(&entity).is_ok());
    if let Some(conductor) = perfect {
        return surface(conductor.surface);
    } else if let Some(terminal) = boundary.terminal_of[entity] {
        return format!("terminal \"{}\"", problem.terminals[terminal as usize].name);
    } else if let Some(own) =
        boundary.scalar.of_entity[entity].filter(|_| around.is_perfect(entity))
    {
        let is_ground = boundary.scalar.roles[own as usize] == Role::Ground;
        return if is_ground { "a metal wall" } else { "a separate metal wall" }.into();
    }
    let best =
        parts.at(entity).max_by(|&a, &b| around.conductivity(a).total_cmp(&around.conductivity(b)));
    let (medium, regions) =
        (parts.medium(best.expect("an entity lies in a body")), problem.geometry.regions());
    match regions.get(medium) {
        Some(label) => format!("region {label}"),
        None => surface(parts.sheets.surfaces[medium - regions.len()]),
    }
}

fn position(problem: &Problem, entity: usize) -> String {
    middle(problem.geometry.bodies().entity_bounds(entity))
}

fn middle([low, high]: [Point; 2]) -> String {
    let [x, y, z] = [0, 1, 2].map(|d| (low[d] + high[d]) / 2.0);
    format!("({x:.4e}, {y:.4e}, {z:.4e}) m")
}
