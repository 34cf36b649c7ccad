//! Writes native cells as a Gmsh file of version 2.2, which most solvers read.

use std::fmt::Write;

use cotree_element::Shape;
use rustc_hash::FxHashMap;

use super::types::{surface_type, volume_type};
use crate::cells::reference::{Place, vertex_weights};
use crate::read::nodes::{cell_places, face_places};
use crate::{Cells, Face, Point};

/// The nodes of the file, each named by the vertices that it lies between and their weights.
struct Nodes<'a> {
    cells: &'a Cells,
    numbers: FxHashMap<Vec<(u32, i32)>, usize>,
    points: Vec<Point>,
}

impl Nodes<'_> {
    fn number(&mut self, cell: usize, place: Place) -> usize {
        let own = &self.cells.list.cells[cell];
        let weights = vertex_weights(own.shape, place).map(|weight| (1e6 * weight).round() as i32);
        let mut key: Vec<_> =
            own.vertices().iter().copied().zip(weights).filter(|pair| pair.1 != 0).collect();
        key.sort_unstable();
        *self.numbers.entry(key).or_insert_with(|| {
            self.points.push(self.cells.map(cell, place).0);
            self.points.len()
        })
    }
}

/// The reference cell's mirror image, which turns a left-handed cell into a right-handed one.
fn mirrored(shape: Shape, [x, y, z]: Place) -> Place {
    match shape {
        Shape::Prism | Shape::Hexahedron => [x, y, 1.0 - z],
        Shape::Tetrahedron | Shape::Pyramid => [y, x, z],
    }
}

impl Cells {
    /// The text of a Gmsh file, with lengths in units of `unit` metres. All its elements have the
    /// highest order of any cell.
    ///
    /// `volume` names the physical group of a body, and a body without one is left out. `surfaces`
    /// are the named faces.
    #[doc(hidden)]
    pub fn to_gmsh(
        &self,
        unit: f64,
        volume: impl Fn(usize) -> Option<String>,
        surfaces: &[(String, Vec<Face>)],
    ) -> String {
        let order = self.list.cells.iter().map(|cell| usize::from(cell.order)).max().unwrap_or(1);
        let mut nodes = Nodes { cells: self, numbers: FxHashMap::default(), points: Vec::new() };
        let (mut volumes, mut groups): (Vec<String>, _) = (Vec::new(), FxHashMap::default());
        let mut elements: [Vec<(i64, usize, Vec<usize>)>; 2] = Default::default();
        let mut named: FxHashMap<Face, Vec<usize>> = FxHashMap::default();
        for (index, (_, faces)) in surfaces.iter().enumerate() {
            faces.iter().for_each(|&face| named.entry(face).or_default().push(index + 1));
        }
        let places = Shape::ALL.map(|shape| cell_places(shape, order));
        for (at, cell) in self.list.cells.iter().enumerate() {
            let group = *groups.entry(self.body(at)).or_insert_with(|| {
                let name = volume(self.body(at))?;
                if !volumes.contains(&name) {
                    volumes.push(name.clone());
                }
                volumes.iter().position(|known| *known == name)
            });
            let Some(group) = group else { continue };
            let is_right_handed = crate::cells::check::is_right_handed(&self.list, cell);
            let own = places[cell.shape as usize].iter();
            let own =
                own.map(|&place| if is_right_handed { place } else { mirrored(cell.shape, place) });
            let numbers = own.map(|place| nodes.number(at, place)).collect();
            elements[1].push((volume_type(cell.shape, order), surfaces.len() + group + 1, numbers));
            for (face, corners) in cell.shape.faces().iter().enumerate() {
                for &tag in
                    self.face(at, face).and_then(|face| named.get(&face)).into_iter().flatten()
                {
                    let own = face_places(cell.shape, face, order);
                    let numbers = own.into_iter().map(|place| nodes.number(at, place)).collect();
                    elements[0].push((surface_type(corners.len(), order), tag, numbers));
                }
            }
        }

        let names =
            surfaces.iter().map(|(name, _)| (2, name)).chain(volumes.iter().map(|name| (3, name)));
        let mut text = String::from("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n");
        _ = writeln!(text, "$PhysicalNames\n{}", surfaces.len() + volumes.len());
        for (index, (dimension, name)) in names.enumerate() {
            let name = name.replace(|letter: char| letter == '"' || letter.is_control(), "_");
            _ = writeln!(text, "{dimension} {} \"{name}\"", index + 1);
        }
        _ = writeln!(text, "$EndPhysicalNames\n$Nodes\n{}", nodes.points.len());
        for (index, point) in nodes.points.iter().enumerate() {
            let [x, y, z] = point.map(|x| x / unit);
            _ = writeln!(text, "{} {x:?} {y:?} {z:?}", index + 1);
        }
        _ = writeln!(text, "$EndNodes\n$Elements\n{}", elements[0].len() + elements[1].len());
        for (index, (kind, tag, numbers)) in elements.iter().flatten().enumerate() {
            _ = write!(text, "{} {kind} 2 {tag} {tag}", index + 1);
            numbers.iter().for_each(|number| _ = write!(text, " {number}"));
            text.push('\n');
        }
        text + "$EndElements\n"
    }
}
