//! One rank's share of the nodal and edge spaces on native cells.

use std::collections::HashMap;
use std::ops::Deref;

use cotree_element::{Counts, Element, element_key, entity_degrees, function_counts};
use cotree_geometry::vector::determinant;
use cotree_geometry::{Cells, Face, Geometry, Mesh, MeshEntity, Point};
use cotree_linalg::Comm;

use crate::cells::numbering::EntityPlaces;
use crate::cells::partition::cell_owners;
use crate::cells::point_values::PointCache;
use crate::cells::reference::Reference;
use crate::cells::subset::Subset;
use crate::dofs::numbering::{Dof, Numbering};
use crate::dofs::{Dofs, NO_NODE};
use crate::stretch::{OnRay, StretchPart};
use crate::terms::{Form, Matrix3, pull_back};

/// The nodal and edge spaces on this rank's cells. A tile's functions are in the order of its
/// [`cotree_element::Element`].
pub struct CellSpace {
    /// This rank's part.
    mesh: Mesh,
    dofs: Dofs,
    /// The full elements, each with its tables.
    pub(crate) references: Vec<Reference>,
    subsets: Vec<Subset>,
    /// For each tile, its place in `subsets`.
    subset_of: Vec<u32>,
    /// The region of each body.
    regions: Vec<usize>,
    /// The faces of the outer layers' bodies that look inward, ascending.
    inward: Vec<Face>,
    pub(crate) point_cache: PointCache,
}

impl Deref for CellSpace {
    type Target = Dofs;

    fn deref(&self) -> &Dofs {
        &self.dofs
    }
}

impl CellSpace {
    /// `mesh` is this rank's part of a mesh of native cells, or all of it. Collective.
    ///
    /// # Panics
    /// If it is a part that was cut for another rank.
    pub fn new(comm: &Comm, geometry: &Geometry, mesh: &Mesh) -> Self {
        let (rank, ranks) = (comm.rank(), comm.size());
        let mesh = match mesh.cells().expect("the mesh is of native cells").part() {
            Some(part) => {
                assert_eq!(part, (rank, ranks), "the mesh is a part that was cut for other ranks");
                mesh.clone()
            }
            None if ranks == 1 => mesh.clone(),
            None => mesh
                .parts(&cell_owners(mesh, ranks), ranks)
                .nth(rank)
                .expect("each rank has a part"),
        };
        let regions = (0..geometry.bodies().count()).map(|body| geometry.region_of(body));
        let (bodies, layers) = (geometry.bodies(), geometry.outer_layers());
        let shell = |face: Face| layers?.shell(geometry.region_of(face.patch));
        let outside = (0..bodies.count()).filter(|&body| geometry.is_outside(body));
        let inward = outside
            .flat_map(|body| bodies.faces(body))
            .filter(|&face| bodies.neighbour(face).is_some_and(|other| shell(other) < shell(face)));
        Self {
            inward: inward.collect(),
            ..Self::up_to_degree(comm, mesh, regions.collect(), u8::MAX)
        }
    }

    /// The space of degree 1 on the same cells. Collective.
    pub(crate) fn lowest_order(&self) -> Self {
        let low = Self::up_to_degree(self.comm(), self.mesh.clone(), self.regions.clone(), 1);
        Self { inward: self.inward.clone(), ..low }
    }

    fn up_to_degree(comm: &Comm, mesh: Mesh, regions: Vec<usize>, most: u8) -> Self {
        let cells = mesh.cells().expect("the mesh is of native cells");
        let entities = cells.mesh_entities();
        let degrees_of = |entity: &MeshEntity| entity.degrees.map(|degree| degree.min(most));
        let counts_of = |entity: &MeshEntity| function_counts(entity.kind, degrees_of(entity));
        let both = [
            EntityPlaces::new(comm, entities, |entity| {
                (entity.first_nodal, counts_of(entity).nodal)
            }),
            EntityPlaces::new(comm, entities, |entity| {
                (entity.first_edge, counts_of(entity).edge())
            }),
        ];

        let (mut references, mut known_references) = (Vec::new(), HashMap::new());
        let (mut subsets, mut subset_of, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        let (mut dofs, mut starts) = ([Vec::new(), Vec::new()], [vec![0], vec![0]]);
        let mut ends = vec![[NO_NODE; 2]; both[1].layout.len()];
        let (mut ids, mut degrees, mut nodes, mut places) =
            (Vec::new(), Vec::new(), Vec::new(), [Vec::new(), Vec::new()]);
        for cell in 0..cells.len() {
            let (shape, own) = (cells.shape(cell), cells.entities(cell));
            let vertex_count = shape.vertices().len();
            ids.clear();
            ids.extend(
                own[..vertex_count].iter().map(|&vertex| entities[vertex as usize].first_nodal),
            );
            degrees.clear();
            degrees.extend(own.iter().map(|&entity| degrees_of(&entities[entity as usize])));
            let order = if cells.is_affine(cell) { 0 } else { cells.nodes(cell, &mut nodes) };
            let number = *known
                .entry((element_key(shape, &ids, &degrees), order))
                .or_insert_with_key(|(key, order)| {
                    let element = Element::new(key);
                    let full =
                        element_key(shape, &ids, &entity_degrees(shape, &ids, element.degrees()));
                    let reference = *known_references.entry((full, *order)).or_insert_with_key(
                        |(full, order)| {
                            references.push(Reference::new(full, *order));
                            references.len() - 1
                        },
                    );
                    subsets.push(Subset::new(element, &references[reference].element, reference));
                    subsets.len() - 1
                });
            subset_of.push(number as u32);

            let [nodal, edge] = &mut places;
            subsets[number].element.places(&ids, nodal, edge);
            for form in 0..2 {
                dofs[form].extend(places[form].iter().map(|place| {
                    let start = both[form].starts[own[usize::from(place.entity)] as usize] as usize;
                    Dof::new(start + usize::from(place.index), place.flipped)
                }));
                starts[form].push(dofs[form].len());
            }
            let [nodal, edge] = [0, 1].map(|form| &dofs[form][starts[form][cell]..]);
            for (vertices, whitney) in shape.edges().iter().zip(edge) {
                let [first, second] = vertices.map(|vertex| nodal[vertex].index() as u32);
                ends[whitney.index()] =
                    if whitney.sign() > 0.0 { [first, second] } else { [second, first] };
            }
            for (gradient, node) in edge[shape.edges().len()..].iter().zip(&nodal[vertex_count..]) {
                ends[gradient.index()][1] = node.index() as u32;
            }
        }
        let mut numberings =
            both.into_iter().zip(dofs).zip(starts).map(|((places, mut dofs), starts)| {
                dofs.shrink_to_fit();
                Numbering::new(places.layout, places.blocks, dofs, starts)
            });
        let [nodes, edges] = [(); 2].map(|()| numberings.next().expect("there are two forms"));
        let (dofs, point_cache) = (Dofs::new(nodes, edges, ends), PointCache::default());
        Self {
            mesh,
            dofs,
            references,
            subsets,
            subset_of,
            regions,
            inward: Vec::new(),
            point_cache,
        }
    }

    /// This rank's cells, which are its tiles.
    pub fn cells(&self) -> &Cells {
        self.mesh.cells().expect("the mesh is of native cells")
    }

    /// The region of a tile.
    pub fn region(&self, tile: usize) -> usize {
        self.regions[self.cells().body(tile)]
    }

    /// How many functions of each kind a tile has.
    pub fn counts(&self, tile: usize) -> Counts {
        self.subset(tile).element.counts()
    }

    pub(crate) fn subset(&self, tile: usize) -> &Subset {
        &self.subsets[self.subset_of[tile] as usize]
    }

    /// The tables of a tile's full element, in which [`CellSpace::subset`] finds its own functions.
    pub(crate) fn reference(&self, tile: usize) -> &Reference {
        &self.references[self.subset(tile).reference]
    }

    /// A tile's tangents at each of [`Reference::points`].
    pub(crate) fn tangents(&self, tile: usize) -> impl Iterator<Item = [Point; 3]> {
        let Reference { map, points, .. } = self.reference(tile);
        map.map(self.cells(), tile, points).into_iter().map(|(_, tangents)| tangents)
    }

    /// A tensor, pulled back at each of a tile's [`Reference::points`]. With a `part`, the tile must be
    /// one of the outer layers.
    pub(crate) fn metric(
        &self,
        tile: usize,
        form: Form,
        tensor: &Matrix3,
        part: Option<StretchPart>,
    ) -> Vec<[f64; 6]> {
        match part {
            Some(part) => {
                self.rays(tile).map(|at| part.pull_back(form == Form::Face, tensor, &at)).collect()
            }
            None => {
                self.tangents(tile).map(|tangents| pull_back(form, tensor, &tangents)).collect()
            }
        }
    }

    /// The [`Reference::points`] of a tile of the outer layers.
    pub(crate) fn rays(&self, tile: usize) -> impl Iterator<Item = OnRay> {
        let (cells, shape) = (self.cells(), self.cells().shape(tile));
        let is_inward = |&face: &usize| {
            cells.face(tile, face).is_some_and(|face| self.inward.binary_search(&face).is_ok())
        };
        let base = (0..shape.faces().len()).find(is_inward).expect("a layer's cell has a base");
        let corners = || shape.faces()[base].iter().map(|&vertex| shape.vertices()[vertex]);
        let first = corners().next().expect("a face has corners");
        let direction = (0..3).find(|&d| corners().all(|corner| corner[d] == first[d]));
        let direction = direction.expect("the base is an end of the cell");
        self.reference(tile).points.iter().map(move |&point| {
            let ends = [first[direction], 1.0 - first[direction]].map(|end| {
                cells
                    .map(tile, std::array::from_fn(|d| if d == direction { end } else { point[d] }))
                    .1
            });
            OnRay { direction, share: (point[direction] - first[direction]).abs(), ends }
        })
    }

    pub(crate) fn volume(&self, tile: usize) -> f64 {
        let weighted = self.tangents(tile).zip(&self.reference(tile).weights);
        weighted.map(|(tangents, weight)| weight * determinant(tangents).abs()).sum()
    }
}
