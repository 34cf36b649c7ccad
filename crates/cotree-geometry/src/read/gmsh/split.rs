//! A Gmsh mesh as hexahedral patches.

use std::array::from_fn;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::pieces::Product;
use crate::assembly::{Names, check, check_patch_count};
use crate::cells::check::split_quadrangles;
use crate::cells::complex::Complex;
use crate::cells::list::sorted_key;
use crate::error::{Origin, Result, fault};
use crate::read::arrays::CellArrays;
use crate::{Geometry, GeometryError};

/// Cuts the cells into patches. `origin` takes a cell's index.
pub(super) fn patches(arrays: &CellArrays, origin: Origin) -> Result<Geometry> {
    let product = |at: usize| {
        Product::of(arrays.cells[at].0, arrays.nodes[at].len()).or_else(|why| {
            let mend =
                "read the mesh as native cells, with `elements = \"native\"` in a case's [mesh]";
            fault(origin, at, why.into(), mend)
        })
    };
    let products: Vec<&Product> = (0..arrays.cells.len()).map(product).collect::<Result<_>>()?;
    let cuts = cuts(arrays, &products);
    let pieces = |cell: usize| products[cell].pieces(cuts[cell]);
    check_patch_count((0..products.len()).map(|cell| pieces(cell).count()).sum()).map_err(
        |error| {
            error.mend("use native cells, or mesh more coarsely: a tetrahedron makes four patches")
        },
    )?;
    let list = arrays.list()?;
    let sides = products
        .iter()
        .enumerate()
        .flat_map(|(at, product)| (0..product.face_count()).map(move |face| (at, face)));
    split_quadrangles(&list, &sides.collect::<Vec<_>>(), origin)?;

    let (mut patches, mut sources) = (Vec::new(), Vec::new());
    for (cell, product) in products.iter().enumerate() {
        let map = product
            .interpolant(arrays.nodes[cell].iter().map(|&node| arrays.points[node as usize]));
        for piece in pieces(cell) {
            patches.push(map.patch(&piece).map_err(|error| {
                let (name, line) = origin(cell);
                GeometryError::new(format!("{name} is invalid: {error}")).at(line)
            })?);
            sources.push((cell, piece));
        }
    }
    let origin = |patch: usize| origin(sources[patch].0);
    let regions = sources.iter().map(|&(cell, _)| arrays.cells[cell].1 as usize).collect();
    let geometry =
        Geometry::join(patches, regions, arrays.regions.clone(), &origin).map_err(|error| {
            error.mend(
                "mesh more finely there, or set `Mesh.HighOrderOptimize = 2` for curved elements",
            )
        })?;
    check::assembly(&geometry, &origin).map_err(|error| {
        error.mend("join the volumes with BooleanFragments or Coherence, and fill any gap with air")
    })?;

    let complex = Complex::new(list);
    let marks = arrays.marks(&complex);
    let marked = geometry.faces().filter_map(|face| {
        let (cell, piece) = &sources[face.patch];
        let corners = products[*cell].face(piece.face(face.side)?);
        let key = sorted_key(corners.map(|v| complex.new_points[arrays.nodes[*cell][v] as usize]));
        Some((face, geometry.is_outer(face), &marks.get(&key)?[..]))
    });
    let (boundaries, left_out) = arrays.boundaries(marked, &complex);
    let lost_shares = arrays.lost_shares(&complex, &marks);
    let names = Names {
        region_groups: arrays.region_groups.clone(),
        left_out,
        lost_shares,
        outer_layers: None,
    };
    Ok(geometry.with_boundaries(boundaries)?.with_names(names))
}

/// For each cell, which of its factors are cut in the middle: all triangles and tetrahedra, and
/// every segment that must follow them to conform.
fn cuts(arrays: &CellArrays, products: &[&Product]) -> Vec<[bool; 3]> {
    let has_factor =
        |test: fn(usize) -> bool| products.iter().any(|p| p.factors.iter().any(|f| test(f.len())));
    let (any_cut, any_segment) = (has_factor(|size| size > 2), has_factor(|size| size == 2));
    if !(any_cut && any_segment) {
        return vec![[any_cut; 3]; products.len()];
    }
    let cut = 3 * products.len();
    let mut alike = UnionFind::<usize>::new(cut + 1);
    let mut first_on_edge: FxHashMap<[u32; 2], usize> = FxHashMap::default();
    for (cell, product) in products.iter().enumerate() {
        for (factor, coordinates) in product.factors.iter().enumerate() {
            let id = 3 * cell + factor;
            if coordinates.len() > 2 {
                alike.union(id, cut);
            }
            for edge in product.edges(factor) {
                let edge = sorted_key(edge.map(|vertex| arrays.nodes[cell][vertex]));
                alike.union(id, *first_on_edge.entry(edge).or_insert(id));
            }
        }
    }
    (0..products.len()).map(|cell| from_fn(|factor| alike.equiv(3 * cell + factor, cut))).collect()
}
