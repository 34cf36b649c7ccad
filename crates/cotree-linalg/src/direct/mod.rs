//! Sparse direct solves, by MUMPS.
//!
//! A small system runs on a few of the ranks, the *workers*, because more would only add latency
//! to each solve. Each worker stands in for the ranks from itself up to the next one.

mod mumps;
mod ordering;
mod pattern;

use std::ops::Range;

use cotree_mumps_sys::MumpsInt;

use crate::error::check_size;
use crate::{C64, Layout, LinalgError, index_limits};
use mumps::{Mumps, Status};
pub use ordering::{dissect, factor_entries};
pub use pattern::Symmetry;
use pattern::{Pattern, Scaling};

const UNKNOWNS_FOR_A_WORKER: u64 = 1500;
/// Below this size nested dissection takes longer than it saves.
const DISSECT_FROM: usize = 5000;

/// The ranks that share a worker with `rank`. The first of them is that worker.
pub fn worker_group(unknowns: u64, ranks: usize, rank: usize) -> Range<usize> {
    let workers = (unknowns / UNKNOWNS_FOR_A_WORKER).clamp(1, ranks as u64) as usize;
    let group = rank * workers / ranks;
    (group * ranks).div_ceil(workers)..((group + 1) * ranks).div_ceil(workers)
}

/// The factors of a distributed sparse complex matrix. Every call is collective, dropping too.
pub struct DirectSolver {
    /// A worker's ghosts are the entries of the ranks that it stands in for.
    inbound: Layout,
    /// The way back for solutions, made anew when MUMPS leaves them elsewhere.
    outbound: Option<Route>,
    my_worker: usize,
    entry_count: usize,
    worker: Option<Worker>,
    is_factorised: bool,
}

struct Worker {
    mumps: Mumps,
    symmetry: Symmetry,
    pattern: Pattern,
    scaling: Scaling,
    /// The global ids of `inbound`, from 1.
    rows: Vec<MumpsInt>,
}

struct Route {
    /// The unknowns, from 1, as MUMPS lists them on this rank.
    unknowns: Vec<MumpsInt>,
    /// Their local indices in `layout`.
    places: Vec<usize>,
    layout: Layout,
}

impl DirectSolver {
    /// Orders a matrix with entries at these global rows and columns. Any rank may give any entry,
    /// and repeats are summed.
    ///
    /// # Panics
    /// If the lists differ in length, or an id is outside the layout.
    pub fn analyse(
        layout: &Layout,
        symmetry: Symmetry,
        rows: &[u64],
        columns: &[u64],
    ) -> Result<Self, LinalgError> {
        assert_eq!(rows.len(), columns.len(), "each entry needs a row and a column");
        let (comm, unknowns) = (layout.comm(), layout.global_len());
        check_size(comm, "MUMPS", "unknowns", unknowns, index_limits().mumps)?;
        let Range { start: my_worker, end: next_worker } =
            worker_group(unknowns, comm.size(), comm.rank());
        let is_worker = comm.rank() == my_worker && unknowns > 0;
        let among_workers = comm.split(usize::from(is_worker));
        let guests = layout.start_of(comm.rank() + 1)..layout.start_of(next_worker);
        let inbound = Layout::new(
            comm,
            layout.owned(),
            if is_worker { guests.collect() } else { Vec::new() },
        );

        let entries = rows.iter().zip(columns).map(|(&row, &column)| {
            assert!(row.max(column) < unknowns, "({row}, {column}) is outside {unknowns} unknowns");
            let mirrored = symmetry == Symmetry::Symmetric && row < column;
            if mirrored { [column as u32, row as u32] } else { [row as u32, column as u32] }
        });
        let mut parcels = comm.exchange(vec![(my_worker, entries.collect())]).into_iter();
        let mut entries = parcels.next().unwrap_or_default().1;
        parcels.for_each(|(_, more)| entries.extend(more));
        let my_rows = (0..inbound.len()).map(|local| inbound.global(local) as u32);
        if is_worker {
            // With a whole diagonal, MUMPS finds an empty row singular and not malformed.
            entries.extend(my_rows.clone().map(|row| [row, row]));
        }
        check_size(comm, "MUMPS", "entries on one rank", entries.len() as u64, u32::MAX.into())?;

        let mut status = [0; 2];
        let worker = is_worker.then(|| {
            let pattern = Pattern::new(unknowns as usize, &entries);
            drop(entries);
            let order = (pattern.unknowns >= DISSECT_FROM)
                .then(|| ordering::nested_dissection(&among_workers, &pattern));
            let mut mumps = Mumps::new(among_workers, symmetry);
            status = mumps.analyse(&pattern, order.flatten().as_deref());
            let rows = my_rows.map(|row| row as MumpsInt + 1).collect();
            Worker { mumps, symmetry, pattern, scaling: Scaling::default(), rows }
        });
        let entry_count = rows.len();
        let solver =
            Self { inbound, outbound: None, my_worker, entry_count, worker, is_factorised: false };
        solver.agree(status, false)?;
        Ok(solver)
    }

    /// Factorises the matrix with these values, one for each entry that this rank gave. It may be
    /// called again with others, after an error too.
    pub fn factorise(&mut self, values: &[C64]) -> Result<(), LinalgError> {
        assert_eq!(values.len(), self.entry_count, "each entry needs a value");
        self.is_factorised = false;
        let comm = self.inbound.comm();
        if comm.any(!values.iter().all(|value| value.is_finite())) {
            return Err(LinalgError::NotFinite);
        }
        let parcel = self.worker.is_none().then(|| (self.my_worker, values.to_vec()));
        let received = comm.exchange(parcel.into_iter().collect());
        let mut status = [0; 2];
        if let Some(Worker { mumps, symmetry, pattern, scaling, .. }) = &mut self.worker {
            let mut merged =
                pattern.merge(values.iter().chain(received.iter().flat_map(|from| &from.1)));
            drop(received);
            *scaling = pattern.equilibrate(mumps.comm(), *symmetry, &mut merged);
            status = mumps.factorise(pattern, &mut merged);
        }
        self.agree(status, false)?;
        self.is_factorised = true;
        Ok(())
    }

    /// Replaces the owned entries of b by those of A⁻¹ b.
    ///
    /// # Panics
    /// Unless the last factorisation succeeded.
    pub fn solve(&mut self, owned: &mut [C64]) -> Result<(), LinalgError> {
        self.substitute(owned, false)
    }

    /// Like [`solve`](Self::solve), with Aᵀ (not conjugated) for A.
    pub fn solve_transposed(&mut self, owned: &mut [C64]) -> Result<(), LinalgError> {
        self.substitute(owned, true)
    }

    fn substitute(&mut self, vector: &mut [C64], transposed: bool) -> Result<(), LinalgError> {
        assert!(self.is_factorised, "a solve needs a factorisation that succeeded");
        let owned = &mut vector[..self.inbound.owned()];
        let mut right_side = owned.to_vec();
        right_side.resize(self.inbound.len(), C64::ZERO);
        self.inbound.update_ghosts(&mut right_side);

        let mut status = [0; 2];
        if let Some(Worker { mumps, scaling, rows, .. }) = &mut self.worker {
            for (value, &row) in right_side.iter_mut().zip(&*rows) {
                *value *= scaling[usize::from(transposed)][row as usize - 1];
            }
            status = mumps.solve(rows, &mut right_side, transposed);
        }
        let (unknowns, values) =
            self.worker.as_ref().map(|w| w.mumps.solution()).unwrap_or_default();
        let has_moved = self.outbound.as_ref().is_none_or(|route| route.unknowns != unknowns);
        if self.agree(status, has_moved)? {
            self.outbound = None;
        }
        let route = self.outbound.get_or_insert_with(|| Route::new(&self.inbound, unknowns));

        let mut solution = vec![C64::ZERO; route.layout.len()];
        if let Some(worker) = &self.worker {
            for ((&place, &unknown), value) in route.places.iter().zip(unknowns).zip(values) {
                solution[place] =
                    value * worker.scaling[usize::from(!transposed)][unknown as usize - 1];
            }
        }
        route.layout.reduce_ghosts(&mut solution, |_, solved| solved);
        owned.copy_from_slice(&solution[..owned.len()]);
        Ok(())
    }

    /// Gives all ranks the first worker's status, and tells whether any raised `flag`.
    fn agree(&self, status: Status, flag: bool) -> Result<bool, LinalgError> {
        let comm = self.inbound.comm();
        let [code, detail] = if comm.rank() == 0 { status } else { [0; 2] };
        let mut sums = [code as f64, detail as f64, f64::from(flag)];
        comm.sum(&mut sums);
        mumps::to_result([sums[0] as i64, sums[1] as i64]).map(|()| sums[2] > 0.0)
    }
}

impl Route {
    fn new(owners: &Layout, unknowns: &[MumpsInt]) -> Self {
        let ids = unknowns.iter().map(|&unknown| unknown as u64 - 1);
        let layout = owners.with_ghosts(ids.clone());
        Self {
            unknowns: unknowns.to_vec(),
            places: ids.map(|id| layout.local(id)).collect(),
            layout,
        }
    }
}
