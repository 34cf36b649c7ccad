//! Cutting a whole mesh into the ranks' parts.

use cotree_element::function_counts;

use super::classes::Landmarks;
use super::list::{CellList, NONE};
use super::numbered::{Cells, MeshEntity};
use super::reference::first_face;
use crate::lists::Lists;

/// The cells as a graph, in which those that share a face are neighbours.
#[doc(hidden)]
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CellGraph {
    /// The neighbours of cell `i` are `neighbours[starts[i]..starts[i + 1]]`.
    pub starts: Vec<u32>,
    /// Local indices of cells.
    pub neighbours: Vec<u32>,
    /// By cell, a measure of the work on it: the number of edge functions that live on it.
    pub weights: Vec<u32>,
}

impl Cells {
    /// The graph of the cells here, for a partitioner.
    #[doc(hidden)]
    pub fn graph(&self) -> CellGraph {
        let faces = |cell: usize| {
            let entities = self.entities(cell);
            &entities[first_face(self.shape(cell))..entities.len() - 1]
        };
        // Each face holds the exclusive or of its cells, counted from 1, so either finds the other.
        let mut both = vec![0; self.mesh_entities.len()];
        for cell in 0..self.len() {
            faces(cell).iter().for_each(|&face| both[face as usize] ^= cell as u32 + 1);
        }
        let count =
            |entity: &MeshEntity| function_counts(entity.kind, entity.degrees).edge() as u32;
        let counts: Vec<u32> = self.mesh_entities.iter().map(count).collect();
        let mut graph = CellGraph { starts: vec![0], neighbours: Vec::new(), weights: Vec::new() };
        for cell in 0..self.len() {
            let start = graph.neighbours.len();
            for &face in faces(cell) {
                let other = (both[face as usize] ^ (cell as u32 + 1)).checked_sub(1);
                // Two cells can share more than one face.
                let other = other.filter(|other| !graph.neighbours[start..].contains(other));
                graph.neighbours.extend(other);
            }
            graph.starts.push(graph.neighbours.len() as u32);
            graph
                .weights
                .push(self.entities(cell).iter().map(|&entity| counts[entity as usize]).sum());
        }
        graph
    }

    /// A part with no cells, which belongs to no cut of the mesh.
    pub(crate) fn outline(&self) -> Self {
        Self {
            list: CellList::default(),
            ids: Vec::new(),
            entities: Lists::default(),
            mesh_entities: Vec::new(),
            landmarks: Landmarks::default(),
            part: Some((0, 0)),
            whole: self.whole.clone(),
        }
    }

    /// The parts of a whole mesh, one after the other, given each cell's part.
    pub(crate) fn parts(
        &self,
        owners: &[u32],
        count: usize,
    ) -> impl Iterator<Item = Self> + use<'_> {
        assert!(self.part.is_none(), "only a whole mesh can be cut into parts");
        assert_eq!(owners.len(), self.len(), "each cell needs an owner");
        let by_part = owners.iter().zip(0..).map(|(&owner, cell)| (owner as usize, cell));
        let members: Lists<u32> = Lists::grouped(count, by_part);
        let mut entity_owners = vec![NONE; self.mesh_entities.len()];
        for (entities, &owner) in self.entities.iter().zip(owners) {
            for &entity in entities {
                let first = &mut entity_owners[entity as usize];
                *first = if *first == NONE { owner } else { *first };
            }
        }
        let mut new_entities = vec![NONE; self.mesh_entities.len()];
        let mut new_points = vec![NONE; self.list.points.len()];
        (0..count).map(move |part| {
            let cells = || members[part].iter().map(|&cell| cell as usize);
            let kept = renumber(cells().flat_map(|cell| self.entities(cell)), &mut new_entities);
            let entity =
                |old: usize| MeshEntity { owner: entity_owners[old], ..self.mesh_entities[old] };
            let points = renumber(
                cells().flat_map(|cell| self.list.cells[cell].vertices()),
                &mut new_points,
            );
            let mut list = CellList::default();
            list.points.extend(points.iter().map(|&point| self.list.points[point]));
            let mut entities = Lists::default();
            for at in cells() {
                let mut cell = self.list.cells[at];
                let first_node = list.nodes.len() as u32;
                list.nodes.extend(self.list.further_nodes(&cell));
                cell.first_node = first_node;
                cell.vertices =
                    cell.vertices.map(|v| if v == NONE { v } else { new_points[v as usize] });
                list.cells.push(cell);
                entities.push(self.entities(at).iter().map(|&old| new_entities[old as usize]));
            }
            kept.iter().for_each(|&old| new_entities[old] = NONE);
            points.iter().for_each(|&old| new_points[old] = NONE);
            Self {
                list,
                ids: cells().map(|cell| self.ids[cell]).collect(),
                entities,
                mesh_entities: kept.into_iter().map(entity).collect(),
                landmarks: Landmarks::default(),
                part: Some((part, count)),
                whole: self.whole.clone(),
            }
        })
    }
}

/// The distinct `used` indices, ascending. Writes each one's place among them into `places`, which
/// must hold only [`NONE`].
fn renumber<'a>(used: impl Iterator<Item = &'a u32>, places: &mut [u32]) -> Vec<usize> {
    let is_new = |&old: &usize| std::mem::replace(&mut places[old], 0) == NONE;
    let mut distinct: Vec<usize> = used.map(|&old| old as usize).filter(is_new).collect();
    distinct.sort_unstable();
    (0..).zip(&distinct).for_each(|(place, &old)| places[old] = place);
    distinct
}
