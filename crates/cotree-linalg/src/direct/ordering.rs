//! The pivot order, by METIS's nested dissection. MUMPS is often built without it.

use cotree_mumps_sys::MumpsInt;
use metis_sys::idx_t;

use super::pattern::Pattern;
use crate::Comm;

/// Each unknown's place among the pivots, from 1, on the first rank, and empty on the others.
/// `None` if METIS cannot take the graph. Collective.
pub(super) fn nested_dissection(comm: &Comm, pattern: &Pattern) -> Option<Vec<MumpsInt>> {
    // Each rank sends an edge once, so that the first holds less than MUMPS's analysis will.
    let off_diagonal = pattern.positions().filter(|(row, column)| row != column);
    let edges: Vec<_> = off_diagonal.map(|(a, b)| [a.max(b) as u32, a.min(b) as u32]).collect();
    let edges = Pattern::new(pattern.unknowns, &edges);
    let edges: Vec<_> = edges.positions().map(|(a, b)| [a as u32, b as u32]).collect();
    let mut total = [edges.len() as u64];
    comm.sum(&mut total);
    if total[0] == 0 || (2 * total[0]).max(pattern.unknowns as u64) > idx_t::MAX as u64 {
        return None;
    }
    let all = comm.gather(&edges);
    drop(edges);
    let order = if comm.rank() == 0 {
        order(&mut adjacency(pattern.unknowns, all), None)
    } else {
        Some(Vec::new())
    };
    if comm.any(order.is_none()) { None } else { order }
}

/// Each vertex's place in a nested dissection of a graph, on all ranks. Each rank gives the weights of
/// some vertices, which are numbered rank after rank, and any of the edges. Collective.
///
/// A mesh's own graph is far smaller than that of its matrix, and orders that as well.
pub fn dissect(comm: &Comm, weights: &[u32], edges: &[[u32; 2]]) -> Vec<u32> {
    let (weights, edges, mut places) = (comm.gather(weights), comm.gather(edges), Vec::new());
    if comm.rank() == 0 {
        let mut weights: Vec<idx_t> = weights.into_iter().map(|weight| weight as idx_t).collect();
        let count = weights.len();
        let fits = !edges.is_empty() && 2 * edges.len() <= idx_t::MAX as usize;
        places = match fits.then(|| order(&mut adjacency(count, edges), Some(&mut weights))) {
            Some(Some(order)) => order.into_iter().map(|place| place as u32 - 1).collect(),
            _ => (0..count as u32).collect(),
        };
    }
    comm.broadcast(0, &mut places);
    places
}

/// The entries in one triangular factor of a matrix with these pairs off its diagonal, when it is
/// ordered as the direct solver would. It needs no MPI.
pub fn factor_entries(unknowns: usize, pairs: Vec<[u32; 2]>) -> u64 {
    let is_diagonal = pairs.is_empty();
    let mut graph = adjacency(unknowns, pairs);
    let places = if is_diagonal { None } else { order(&mut graph, None) };
    let place =
        |vertex: usize| places.as_ref().map_or(vertex, |places| places[vertex] as usize - 1);
    let mut pivots = vec![0; unknowns];
    (0..unknowns).for_each(|vertex| pivots[place(vertex)] = vertex);

    // A row of the factor has the paths from its entries up the elimination tree.
    let (offsets, neighbours) = graph;
    let (mut parents, mut last_row) = (vec![usize::MAX; unknowns], vec![usize::MAX; unknowns]);
    let mut entries = unknowns as u64;
    for (row, vertex) in pivots.into_iter().enumerate() {
        for &neighbour in &neighbours[offsets[vertex] as usize..offsets[vertex + 1] as usize] {
            let mut column = place(neighbour as usize);
            while column < row && last_row[column] != row {
                (last_row[column], parents[column]) = (row, parents[column].min(row));
                (column, entries) = (parents[column], entries + 1);
            }
        }
    }
    entries
}

/// Offsets and neighbours, without repeats.
fn adjacency(vertices: usize, edges: Vec<[u32; 2]>) -> (Vec<idx_t>, Vec<idx_t>) {
    let mut ends = vec![0_usize; vertices + 1];
    for &vertex in edges.as_flattened() {
        ends[vertex as usize + 1] += 1;
    }
    for vertex in 0..vertices {
        ends[vertex + 1] += ends[vertex];
    }
    let mut neighbours = vec![0; 2 * edges.len()];
    for [a, b] in edges {
        for (from, to) in [(a, b), (b, a)] {
            neighbours[ends[from as usize]] = to as idx_t;
            ends[from as usize] += 1;
        }
    }

    let (mut offsets, mut seen_from) = (vec![0], vec![usize::MAX; vertices]);
    let (mut start, mut kept) = (0, 0);
    for vertex in 0..vertices {
        for index in start..ends[vertex] {
            let neighbour = neighbours[index];
            if std::mem::replace(&mut seen_from[neighbour as usize], vertex) != vertex {
                neighbours[kept] = neighbour;
                kept += 1;
            }
        }
        start = ends[vertex];
        offsets.push(kept as idx_t);
    }
    neighbours.truncate(kept);
    neighbours.shrink_to_fit();
    (offsets, neighbours)
}

fn order(
    (offsets, neighbours): &mut (Vec<idx_t>, Vec<idx_t>),
    weights: Option<&mut [idx_t]>,
) -> Option<Vec<MumpsInt>> {
    let count = offsets.len() - 1;
    let (mut pivots, mut places) = (vec![0; count], vec![0; count]);
    // SAFETY: the graph is symmetric with no loops, and the weights and both outputs have an entry for each vertex.
    let status = unsafe {
        metis_sys::METIS_NodeND(
            &mut (count as idx_t),
            offsets.as_mut_ptr(),
            neighbours.as_mut_ptr(),
            weights.map_or(std::ptr::null_mut(), <[idx_t]>::as_mut_ptr),
            std::ptr::null_mut(),
            pivots.as_mut_ptr(),
            places.as_mut_ptr(),
        )
    };
    (status == metis_sys::rstatus_et_METIS_OK)
        .then(|| places.into_iter().map(|place| place as MumpsInt + 1).collect())
}
