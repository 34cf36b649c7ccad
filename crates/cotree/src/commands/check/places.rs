//! What `cotree check` says of ports, lumped parts and conducting surfaces.

use cotree_maxwell::{Connection, Direction, Model, Place, Problem, Subject, SurfaceKind};

use super::{Unit, drive, faces, rounded};
use crate::wording::{list, number, quantity, shorten};

pub(super) fn ports(model: &Model, unit: &Unit) -> Vec<Vec<String>> {
    let ports = model.problem().ports.iter().enumerate();
    let rows = ports.map(|(index, port)| {
        let own = [shorten(&port.name), drive(port.drive)];
        row(own, model, Subject::Port(index), (&port.place, port.direction), unit)
    });
    rows.collect()
}

pub(super) fn lumped(model: &Model, unit: &Unit) -> Vec<Vec<String>> {
    let parts = model.problem().lumped.iter().enumerate();
    let rows = parts.map(|(index, part)| {
        let values = [(part.resistance, "Ohm"), (part.inductance, "H"), (part.capacitance, "F")];
        let given = values.into_iter().filter_map(|(value, unit)| Some(quantity(value?, 4, unit)));
        let joint = if part.connection == Connection::Series { " + " } else { " || " };
        let own = [shorten(&part.name), given.collect::<Vec<_>>().join(joint)];
        row(own, model, Subject::Lumped(index), (&part.place, part.direction), unit)
    });
    rows.collect()
}

/// Adds to a row's `own` cells where it lies, and what it joins there.
fn row(
    own: [String; 2],
    model: &Model,
    subject: Subject,
    (place, direction): (&Place, Direction),
    unit: &Unit,
) -> Vec<String> {
    let geometry = &model.problem().geometry;
    let corners = geometry.bodies().extent(&place.bodies, &place.faces);
    let [from, to] = corners.map(|corner| unit.point(corner, geometry));
    let way = match direction {
        Direction::Along(vector) => {
            match (0..3).filter(|&d| vector[d] != 0.0).collect::<Vec<_>>()[..] {
                [d] => format!("{}{}", if vector[d] > 0.0 { "+" } else { "-" }, ["x", "y", "z"][d]),
                _ => format!("[{}]", list(vector.map(|x| rounded(x, 4)))),
            }
        }
        _ => "radial".to_owned(),
    };
    let rest = [way, format!("{from} to {to} {}", unit.name)];
    own.into_iter().chain(rest).chain(model.joins(subject)).collect()
}

pub(super) fn surfaces(problem: &Problem, unit: &Unit) -> Vec<Vec<String>> {
    let rows = problem.surfaces.iter().map(|surface| {
        let kind = match surface.kind {
            SurfaceKind::Metal => "metal".to_owned(),
            SurfaceKind::Sheet { resistance, .. } => {
                format!("sheet of {} a square", quantity(resistance, 4, "Ohm"))
            }
            SurfaceKind::Impedance { conductivity, thickness, .. } => format!(
                "impedance of {} with conductivity {}",
                quantity(thickness, 4, "m"),
                number(conductivity)
            ),
            _ => "conductor".to_owned(),
        };
        let area = unit.size(problem.geometry.area(&surface.faces), 2);
        vec![shorten(&surface.name), faces(surface.faces.len()), kind, area]
    });
    rows.collect()
}
