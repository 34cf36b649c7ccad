use cotree_linalg::testing::on_ranks;
use cotree_linalg::{C64, Cholesky, Cliques, Comm, Layout, LinalgError, dissect};

use crate::common::{RANKS, assert_close, complex_noise, local_vector, noise, share};

type Clique = (Vec<u32>, Vec<f64>);

/// A seeded, positive definite matrix on some unknowns, which `scale` weighs.
fn clique(unknowns: Vec<u32>, seed: u64, scale: impl Fn(u32) -> f64) -> Clique {
    let size = unknowns.len();
    let entry = |at: usize| {
        let (row, column) = (at / size, at % size);
        let pair = (row.max(column) * size + row.min(column)) as u64;
        let value = if row == column { size as f64 } else { noise(1000 * seed + pair) };
        value * scale(unknowns[row]) * scale(unknowns[column])
    };
    let matrix = (0..size * size).map(entry).collect();
    (unknowns, matrix)
}

/// The largest error of a solve, with each unknown times its `scale`. The ranks take turns with the cliques.
fn error(comm: &Comm, groups: &[u32], cliques: &[Clique], scale: impl Fn(u32) -> f64) -> f64 {
    let own = share(comm, groups.len());
    let layout = Layout::new(comm, own.len(), Vec::new());
    let exact = |unknown: u32| complex_noise(unknown.into()) / scale(unknown);
    let (mut given, mut load) = (Cliques::default(), vec![C64::ZERO; groups.len()]);
    for (number, (unknowns, matrix)) in cliques.iter().enumerate() {
        if number % comm.size() == comm.rank() {
            given.push(unknowns, matrix);
        }
        for (&row, entries) in unknowns.iter().zip(matrix.chunks(unknowns.len())) {
            let terms = unknowns.iter().zip(entries).map(|(&column, entry)| entry * exact(column));
            load[row as usize] += terms.sum::<C64>();
        }
    }
    let mut found = local_vector(&layout, |id| load[id as usize]);
    Cholesky::new(&layout, &groups[own.clone()], given).unwrap().solve(&mut found);
    let errors =
        own.zip(found).map(|(at, found)| (found - exact(at as u32)).norm() * scale(at as u32));
    let mut largest = [errors.fold(0.0, |most: f64, error| most.max(error.min(f64::MAX)))];
    comm.max(&mut largest);
    largest[0]
}

/// The fronts at the top are several blocks wide, and the diagonal spans 48 orders of magnitude.
#[test]
fn a_dissected_grid_is_solved_to_single_precision() {
    const SIDE: u32 = 10;
    const EACH: u32 = 5;
    on_ranks(&[1, 2, 3, 5], |comm| {
        let scale = |unknown: u32| if unknown.is_multiple_of(7) { 1e-24 } else { 1.0 };
        let is_cube =
            |at: &u32| [at % SIDE, at / SIDE % SIDE, at / SIDE / SIDE].iter().all(|x| x + 1 < SIDE);
        let corners =
            |at: u32| (0..8).map(move |k| at + (k & 1) + SIDE * ((k >> 1 & 1) + SIDE * (k >> 2)));
        let cubes = || (0..SIDE.pow(3)).filter(is_cube);
        let links = cubes().skip(comm.rank()).step_by(comm.size());
        let links =
            links.flat_map(|at| corners(at).flat_map(move |a| corners(at).map(move |b| [a, b])));
        let weights = vec![1; share(comm, SIDE.pow(3) as usize).len()];
        let places = dissect(comm, &weights, &Vec::from_iter(links.filter(|[a, b]| a < b)));

        let groups: Vec<u32> = places.iter().flat_map(|&place| [place; EACH as usize]).collect();
        let unknowns =
            |at| corners(at).flat_map(|vertex| EACH * vertex..EACH * (vertex + 1)).collect();
        let cliques: Vec<Clique> =
            cubes().map(|at| clique(unknowns(at), at.into(), scale)).collect();
        let error = error(comm, &groups, &cliques, scale);
        assert!(error < 2e-6, "{error}");
    });
}

/// These have several trees, groups of any size, and no good order.
#[test]
fn seeded_matrices_in_any_order_are_solved() {
    on_ranks(RANKS, |comm| {
        for seed in 0..30 {
            let pick =
                |salt: u64, below: u32| (noise(7919 * seed + salt).abs() * f64::from(below)) as u32;
            let size = 1 + pick(0, 120);
            let groups: Vec<u32> =
                (0..size).map(|at| pick(100 + u64::from(at), 1 + size / 2)).collect();
            let of_unknown = |at: u32| {
                let others = (0..pick(300 + u64::from(at), 3))
                    .map(|k| pick((500 + 3 * at + k).into(), size));
                let mut unknowns: Vec<u32> = others.chain([at]).collect();
                unknowns.sort_unstable();
                unknowns.dedup();
                clique(unknowns, at.into(), |_| 1.0)
            };
            let error = error(comm, &groups, &Vec::from_iter((0..size).map(of_unknown)), |_| 1.0);
            assert!(error < 2e-6, "seed {seed}: {error}");
        }
    });
}

#[test]
fn an_unknown_with_no_entries_is_zero_and_one_that_is_no_number_is_an_error() {
    on_ranks(RANKS, |comm| {
        let layout = Layout::new(comm, share(comm, 2).len(), Vec::new());
        let factors = |entry: f64| {
            let mut cliques = Cliques::default();
            if comm.rank() + 1 == comm.size() {
                cliques.push(&[1], &[entry]);
            }
            Cholesky::new(&layout, &[0; 2], cliques)
        };
        let mut found = local_vector(&layout, |_| C64::new(8.0, -4.0));
        factors(4.0).unwrap().solve(&mut found);
        assert_close(&found, &local_vector(&layout, |id| id as f64 * C64::new(2.0, -1.0)), 1e-15);
        assert!(matches!(factors(f64::NAN), Err(LinalgError::NotFinite)));
    });
}
