use cotree_linalg::testing::on_ranks;
use cotree_linalg::{
    C64, Comm, DirectSolver, Layout, LinalgError, Symmetry, factor_entries, index_limits,
};

use crate::common::{RANKS, assert_close, complex_noise, local_vector, noise, share};

type Entry = (u64, u64, C64);

/// Deals out the entries, each in two halves, to ranks that need not own them.
fn analyse(
    comm: &Comm,
    size: u64,
    symmetry: Symmetry,
    entries: &[Entry],
) -> (Layout, DirectSolver, Vec<C64>) {
    let layout = Layout::new(comm, share(comm, size as usize).len(), Vec::new());
    let halves = entries.iter().flat_map(|&(row, column, value)| [(row, column, value / 2.0); 2]);
    let (rows, columns, values): (Vec<_>, Vec<_>, _) =
        halves.skip(comm.rank()).step_by(comm.size()).collect();
    let solver = DirectSolver::analyse(&layout, symmetry, &rows, &columns).unwrap();
    (layout, solver, values)
}

fn product(
    layout: &Layout,
    entries: impl Iterator<Item = Entry>,
    x: impl Fn(u64) -> C64,
) -> Vec<C64> {
    let mut all = vec![C64::ZERO; layout.global_len() as usize];
    entries.for_each(|(row, column, value)| all[row as usize] += value * x(column));
    local_vector(layout, |id| all[id as usize])
}

fn transposed(&(row, column, value): &Entry) -> Entry {
    (column, row, value)
}

/// A symmetric, diagonally dominant grid matrix. Pairs lie in either triangle.
fn grid(side: u64) -> Vec<Entry> {
    let mut entries = Vec::new();
    for node in 0..side * side {
        entries.push((node, node, C64::new(6.0, 3.0)));
        entries.extend((node % side > 0).then(|| (node, node - 1, complex_noise(node))));
        entries.extend((node >= side).then(|| (node - side, node, complex_noise(node + 1))));
    }
    entries
}

fn scale(id: u64) -> f64 {
    10_f64.powf(25.0 * noise(id))
}

fn assert_scaled_solution(layout: &Layout, x: &[C64], scale: impl Fn(u64) -> f64) {
    let relative: Vec<_> =
        (0..x.len()).map(|local| x[local] * scale(layout.global(local))).collect();
    assert_close(&relative, &local_vector(layout, complex_noise), 1e-10);
}

/// The largest size gives work to all of three ranks, and the one before to two of them.
#[test]
fn solves_badly_scaled_symmetric_systems() {
    on_ranks(RANKS, |comm| {
        for side in [0, 1, 7, 56, 91] {
            let entries: Vec<_> =
                grid(side).iter().map(|&(i, j, a)| (i, j, a * scale(i) * scale(j))).collect();
            let (layout, mut solver, values) =
                analyse(comm, side * side, Symmetry::Symmetric, &entries);
            let mirrored = entries.iter().filter(|entry| entry.0 != entry.1).map(transposed);
            let b = product(&layout, entries.iter().copied().chain(mirrored), |id| {
                complex_noise(id) / scale(id)
            });
            for factor in [C64::ONE, C64::new(0.0, 3.0)] {
                solver.factorise(&values.iter().map(|a| a * factor).collect::<Vec<_>>()).unwrap();
                let mut x: Vec<_> = b.iter().map(|b| b * factor).collect();
                solver.solve(&mut x).unwrap();
                assert_scaled_solution(&layout, &x, scale);
            }
        }
    });
}

#[test]
fn solves_a_saddle_point_system_with_badly_scaled_rows_and_its_transpose() {
    on_ranks(RANKS, |comm| {
        for side in [4, 76] {
            let nodes = side * side;
            let mut entries = grid(side);
            for pair in 0..nodes / 2 {
                for (node, sign) in [(2 * pair, 1.0), (2 * pair + 1, -1.0)] {
                    entries.extend([
                        (nodes + pair, node, sign.into()),
                        (node, nodes + pair, sign * C64::I),
                    ]);
                }
            }
            entries.iter_mut().for_each(|entry| entry.2 *= scale(entry.0));
            let (layout, mut solver, values) =
                analyse(comm, nodes + nodes / 2, Symmetry::General, &entries);
            solver.factorise(&values).unwrap();

            let mut x = product(&layout, entries.iter().copied(), complex_noise);
            solver.solve(&mut x).unwrap();
            assert_scaled_solution(&layout, &x, |_| 1.0);
            let mut x = product(&layout, entries.iter().map(transposed), |id| {
                complex_noise(id) / scale(id)
            });
            solver.solve_transposed(&mut x).unwrap();
            assert_scaled_solution(&layout, &x, scale);
        }
    });
}

/// Whatever the order, a ring of n gains n − 3 entries, and a clique none.
#[test]
fn counts_the_fill_of_rings_and_cliques() {
    let ring = (0..500).map(|k| [k, (k + 1) % 500]);
    assert_eq!(factor_entries(500, ring.collect()), 500 + 500 + 497);
    let clique = (0..40).flat_map(|a| (0..a).flat_map(move |b| [[a, b], [b, a]]));
    assert_eq!(factor_entries(45, clique.collect()), 45 + 40 * 39 / 2);
    assert_eq!(factor_entries(7, Vec::new()), 7);
}

#[test]
fn every_rank_gets_the_error() {
    on_ranks(RANKS, |comm| {
        for symmetry in [Symmetry::Symmetric, Symmetry::General] {
            for (size, entries) in [(3, Vec::new()), (91 * 91 + 1, grid(91))] {
                let (_, mut solver, values) = analyse(comm, size, symmetry, &entries);
                assert_eq!(solver.factorise(&values), Err(LinalgError::Singular));
            }
            let diagonal: Vec<_> = (0..5).map(|id| (id, id, C64::from(4.0))).collect();
            let (layout, mut solver, values) = analyse(comm, 5, symmetry, &diagonal);
            assert_eq!(
                solver.factorise(&vec![C64::ZERO; values.len()]),
                Err(LinalgError::Singular)
            );
            let mut broken = values.clone();
            if comm.rank() + 1 == comm.size() {
                broken[0].im = f64::NAN;
            }
            assert_eq!(solver.factorise(&broken), Err(LinalgError::NotFinite));

            solver.factorise(&values).unwrap();
            let mut x = vec![C64::ONE; layout.owned()];
            solver.solve(&mut x).unwrap();
            assert_close(&x, &vec![0.25.into(); layout.owned()], 1e-15);
        }

        let each = u32::MAX as usize;
        if (each * comm.size()) as u64 > index_limits().mumps {
            let huge = Layout::new(comm, each, Vec::new());
            let error = DirectSolver::analyse(&huge, Symmetry::General, &[], &[]).err();
            assert!(matches!(error, Some(LinalgError::TooLarge { library: "MUMPS", .. })));
        }
    });
}
