//! A mesh of native cells from plain arrays. A Gmsh file is read into the same arrays.

use std::collections::BTreeSet;

use cotree_element::Shape;
use rustc_hash::{FxHashMap, FxHashSet};

use super::nodes::{further_nodes, order_of};
use crate::assembly::{LeftOut, Names, rounding_tolerance};
use crate::cells::complex::Complex;
use crate::cells::list::{Cell, CellList, NONE, sorted_key};
use crate::cells::{Cells, check, reference};
use crate::error::{Origin, Result, refuse};
use crate::limits::{MAX_CELL_NODES, MAX_CELLS};
use crate::lists::Lists;
use crate::measure::facets;
use crate::skeleton::{Marks, Skeleton};
use crate::{Face, Geometry, GeometryError, Label, Mesh, MeshOptions, Point};

/// Builds a geometry and a mesh of native cells.
///
/// ```
/// use cotree_geometry::{CellArrays, Label, MeshOptions, Shape};
///
/// let points = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
/// let mut arrays = CellArrays::new(points, vec![Label::named("copper")]);
/// arrays.add_cell(Shape::Tetrahedron, &[0, 1, 2, 3], 0)?;
/// arrays.add_boundary(Label::named("base"), [[0, 1, 2]])?;
/// let (geometry, mesh) = arrays.build(&MeshOptions::new(3, 2))?;
/// assert_eq!(mesh.cells().map(|cells| cells.len()), Some(8));
/// assert_eq!(geometry.boundaries()[0].1, geometry.faces_on_plane(2, false));
/// # Ok::<(), cotree_geometry::GeometryError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct CellArrays {
    pub(super) points: Vec<Point>,
    /// Each cell's shape and region.
    pub(super) cells: Vec<(Shape, u32)>,
    /// By cell, its nodes as Gmsh lists them.
    pub(super) nodes: Lists<u32>,
    pub(super) regions: Vec<Label>,
    /// Further names, each for some regions.
    pub(super) region_groups: Vec<(Label, Vec<usize>)>,
    pub(super) boundaries: Vec<Label>,
    pub(super) surfaces: Vec<Surface>,
    /// The key of each marked face, with its index in `surfaces`.
    pub(super) faces: Vec<([u32; 4], u32)>,
    /// By point, the dimension and the tag of the part's point, curve, surface or volume that it lies
    /// inside. It is empty if that is not known.
    pub(super) carriers: Vec<(u8, i64)>,
}

/// What some faces of cells are marked with.
#[derive(Debug, Clone)]
pub(super) struct Surface {
    /// The tag of the part's surface, if it is known.
    pub(super) tag: Option<i64>,
    /// Indices into [`CellArrays::boundaries`].
    pub(super) boundaries: Vec<usize>,
}

impl CellArrays {
    /// No cells yet, on these points, in metres.
    pub fn new(points: Vec<Point>, regions: Vec<Label>) -> Self {
        Self { points, regions, ..Self::default() }
    }

    /// Adds a cell of either handedness. `nodes` are indices of points, in Gmsh's order, and their
    /// number tells the order of the map. `region` is an index too.
    pub fn add_cell(&mut self, shape: Shape, nodes: &[usize], region: usize) -> Result<()> {
        if region >= self.regions.len() {
            let name = format!("{} {}", reference::name(shape), self.cells.len() + 1);
            refuse!("{name} is in region {region}, but there are only {}", self.regions.len());
        }
        self.add_cell_of_part(shape, nodes, region)
    }

    /// The same for [`CellArrays::build_parts`], which gives each part its region.
    #[doc(hidden)]
    pub fn add_cell_of_part(&mut self, shape: Shape, nodes: &[usize], part: usize) -> Result<()> {
        let name = || format!("{} {}", reference::name(shape), self.cells.len() + 1);
        if order_of(shape, nodes.len()).is_none() {
            refuse!("{} cannot have {} nodes", name(), nodes.len());
        }
        if let Some(node) = nodes.iter().find(|&&node| node >= self.points.len()) {
            refuse!("{} uses point {node}, but there are only {}", name(), self.points.len());
        }
        self.cells.push((shape, part as u32));
        self.nodes.push(nodes.iter().map(|&node| node as u32));
        Ok(())
    }

    /// Names some faces of cells, each given by the indices of its three or four corners.
    pub fn add_boundary(
        &mut self,
        label: Label,
        faces: impl IntoIterator<Item = impl AsRef<[usize]>>,
    ) -> Result<()> {
        let mut marked = Vec::new();
        for face in faces {
            let face = face.as_ref();
            if !(3..=4).contains(&face.len()) || face.iter().any(|&v| v >= self.points.len()) {
                refuse!(
                    "boundary {label} lists {face:?}, which are not three or four of the points"
                );
            }
            marked.push((sorted_key(face.iter().map(|&v| v as u32)), self.surfaces.len() as u32));
        }
        self.faces.extend(marked);
        self.surfaces.push(Surface { tag: None, boundaries: vec![self.boundaries.len()] });
        self.boundaries.push(label);
        Ok(())
    }

    /// Checks and joins the cells, and refines them as [`Mesh::refined`] does.
    pub fn build(&self, options: &MeshOptions) -> Result<(Geometry, Mesh)> {
        let origin =
            |at: usize| (format!("{} {}", reference::name(self.cells[at].0), at + 1), None);
        let (geometry, mesh) = self.join(&origin)?;
        Ok((geometry, mesh.refined(options)?))
    }

    /// Checks and joins cells at degree 1, such that no body lies in two parts of one region.
    /// `regions` has each part's region. Also returns each body's part. The cells must follow the
    /// true shape, since none is taken to be a facet, and no faces may be named.
    #[doc(hidden)]
    pub fn build_parts(&self, regions: &[usize]) -> Result<(Geometry, Mesh, Vec<usize>)> {
        let origin =
            |at: usize| (format!("{} {}", reference::name(self.cells[at].0), at + 1), None);
        let (mut complex, tolerance) = self.complex(&origin)?;
        let (mut skeleton, classes, landmarks) =
            Skeleton::new(&mut complex, &Marks::default(), tolerance);
        let parts = skeleton.bodies.iter().map(|body| body.region).collect();
        skeleton.bodies.iter_mut().for_each(|body| body.region = regions[body.region]);
        let (regions, names) = (self.regions.clone(), Names::default());
        let geometry = Geometry::from_skeleton(skeleton, regions, Vec::new(), names, tolerance);
        Ok((geometry, Mesh::from_cells(Cells::new(complex, &classes, landmarks, tolerance)), parts))
    }

    /// The cells, checked and sorted, and the tolerance of their coordinates.
    fn complex(&self, origin: Origin) -> Result<(Complex, f64)> {
        let list = self.list()?;
        (0..list.cells.len()).try_for_each(|at| check::cell(&list, at, origin))?;
        let complex = Complex::new(list);
        let tolerance = rounding_tolerance(&complex.list.points);
        check::assembly(&complex, tolerance, &|at| origin(complex.sources[at] as usize))?;
        Ok((complex, tolerance))
    }

    /// The cells as they are, at degree 1.
    pub(super) fn join(&self, origin: Origin) -> Result<(Geometry, Mesh)> {
        let (mut complex, tolerance) = self.complex(origin)?;
        let marks = self.marks(&complex);
        let lost_shares = self.lost_shares(&complex, &marks);
        let (skeleton, classes, landmarks) = Skeleton::new(&mut complex, &marks, tolerance);

        let sides = skeleton.sides().map(|(face, side)| (face, side.is_outer(), &side.marks[..]));
        let (boundaries, left_out) = self.boundaries(sides, &complex);
        let names = Names {
            region_groups: self.region_groups.clone(),
            left_out,
            lost_shares,
            outer_layers: None,
        };
        let geometry =
            Geometry::from_skeleton(skeleton, self.regions.clone(), boundaries, names, tolerance);
        Ok((geometry, Mesh::from_cells(Cells::new(complex, &classes, landmarks, tolerance))))
    }

    pub(super) fn list(&self) -> Result<CellList> {
        let count = self.cells.len();
        if count == 0 {
            refuse!("the mesh has no cells");
        }
        let mut list = CellList { points: self.points.clone(), ..CellList::default() };
        let (mut points, mut further) = (Vec::new(), Vec::new());
        for (&(shape, region), nodes) in self.cells.iter().zip(self.nodes.iter()) {
            if count > MAX_CELLS || list.nodes.len() > MAX_CELL_NODES {
                let message = format!(
                    "the mesh has {count} cells, and the limits are {MAX_CELLS} cells and {MAX_CELL_NODES} nodes"
                );
                return Err(GeometryError::new(message).mend("mesh more coarsely"));
            }
            let order = order_of(shape, nodes.len()).expect("the count was checked");
            points.clear();
            points.extend(nodes.iter().map(|&node| self.points[node as usize]));
            further_nodes(shape, order, &points, &mut further);
            list.push(Cell::new(shape, region, nodes.iter().copied()), order, &further);
        }
        Ok(list)
    }

    /// A face's key among the complex's points; none if one of its corners is no vertex there.
    fn new_key(complex: &Complex, key: [u32; 4]) -> Option<[u32; 4]> {
        let corners =
            key.into_iter().filter(|&v| v != NONE).map(|v| complex.new_points[v as usize]);
        corners.clone().all(|v| v != NONE).then(|| sorted_key(corners))
    }

    pub(super) fn marks(&self, complex: &Complex) -> Marks {
        let mut marks = Marks::default();
        for (key, surface) in self
            .faces
            .iter()
            .filter_map(|&(key, surface)| Some((Self::new_key(complex, key)?, surface)))
        {
            let own = marks.entry(key).or_default();
            if let Err(place) = own.binary_search(&surface) {
                own.insert(place, surface);
            }
        }
        marks
    }

    /// The boundaries that have outer faces, and what is left out of any boundary. `sides` are the
    /// geometry's faces, each with whether it is an outer one and with its surfaces.
    pub(super) fn boundaries<'a>(
        &self,
        sides: impl Iterator<Item = (Face, bool, &'a [u32])>,
        complex: &Complex,
    ) -> (Vec<(Label, Vec<Face>)>, Vec<LeftOut>) {
        let named = |surface: u32| self.surfaces[surface as usize].boundaries.iter().copied();
        let mut faces = vec![[BTreeSet::new(), BTreeSet::new()]; self.boundaries.len()];
        for (face, is_outer, surfaces) in sides {
            for boundary in surfaces.iter().flat_map(|&surface| named(surface)) {
                faces[boundary][usize::from(is_outer)].insert(face);
            }
        }
        let mut strays: FxHashSet<_> =
            self.faces.iter().filter_map(|&(key, _)| Self::new_key(complex, key)).collect();
        for (at, face) in complex.sides() {
            let cell = &complex.list.cells[at];
            strays.remove(&cell.key(cell.shape.faces()[face]));
        }
        let mut unmatched: FxHashMap<usize, usize> = FxHashMap::default();
        for &(key, surface) in &self.faces {
            if Self::new_key(complex, key).is_none_or(|key| strays.contains(&key)) {
                named(surface).for_each(|boundary| *unmatched.entry(boundary).or_default() += 1);
            }
        }
        let (mut boundaries, mut left_out) = (Vec::new(), Vec::new());
        for (index, (label, [inner, outer])) in self.boundaries.iter().zip(faces).enumerate() {
            let unmatched = unmatched.get(&index).copied().unwrap_or(0);
            if outer.is_empty() || !inner.is_empty() || unmatched > 0 {
                left_out.push(LeftOut {
                    label: label.clone(),
                    inner: inner.into_iter().collect(),
                    unmatched,
                });
            }
            boundaries
                .extend((!outer.is_empty()).then(|| (label.clone(), outer.into_iter().collect())));
        }
        (boundaries, left_out)
    }

    /// See [`facets::lost_shares`].
    pub(super) fn lost_shares(&self, complex: &Complex, marks: &Marks) -> Vec<f64> {
        let mut carriers = vec![None; complex.list.points.len()];
        for (&carrier, &new) in
            self.carriers.iter().zip(&complex.new_points).filter(|(_, new)| **new != NONE)
        {
            carriers[new as usize] = Some(carrier);
        }
        let by_nodes = |ends: [u32; 2]| {
            // An edge on a curve of the part has both ends on that curve, or at points of the part.
            Some(match [carriers[ends[0] as usize]?, carriers[ends[1] as usize]?] {
                [(3, _), _] | [_, (3, _)] => return None,
                [(2, _), _] | [_, (2, _)] => true,
                [(1, a), (1, b)] => a != b,
                _ => false,
            })
        };
        let tag = |key: &[u32; 4]| {
            marks.get(key)?.iter().find_map(|&surface| self.surfaces[surface as usize].tag)
        };
        let by_faces = |[a, b]: [[u32; 4]; 2]| match [tag(&a), tag(&b)] {
            [None, None] => None,
            [a, b] => Some(a == b),
        };
        facets::lost_shares(complex, self.regions.len(), |ends, keys| {
            by_faces(keys).or_else(|| by_nodes(ends))
        })
    }
}
