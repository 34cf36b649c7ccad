//! The faces of this rank's tiles that sheets cover, and their matrices.

use cotree_fem::{SheetFace, Sheets};

use crate::discrete::discretisation::Discretisation;

/// Collective.
pub(crate) fn sheets(discretisation: &Discretisation<'_>) -> Sheets {
    let (space, parts) = (&discretisation.space, discretisation.model.parts());
    let mut faces = Vec::new();
    for tile in (0..space.tile_count()).filter(|_| !parts.sheets.faces.is_empty()) {
        for (side, face) in space.faces(tile) {
            let Some(part) = parts.on_face(face) else { continue };
            let share = if parts.geometry.bodies().is_outer(face) { 1.0 } else { 0.5 };
            let (medium, thickness) = (parts.medium(part), share * parts.sheets.thickness);
            let entries = space.face_entries(tile, side);
            faces.push(SheetFace { tile, side, part, medium, thickness, entries });
        }
    }
    Sheets::new(space, faces)
}

/// The dense mass matrix of a sheet's face between some places of its tile, which ascend, times `factor`.
pub(crate) fn dense(face: &SheetFace, places: &[usize], factor: f64) -> Vec<f64> {
    let mut matrix = vec![0.0; places.len() * places.len()];
    for (pair, value) in &face.entries {
        if let [Ok(row), Ok(column)] = pair.map(|place| places.binary_search(&(place as usize))) {
            matrix[row * places.len() + column] += factor * face.thickness * value;
        }
    }
    matrix
}
