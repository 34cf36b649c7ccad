//! Cholesky factors of a real, positive definite matrix, for preconditioners.
//!
//! In: the matrix as a sum of small dense [`Cliques`], and an order of its unknowns. Out: an approximate
//! inverse, which is linear and symmetric. `tree` gathers the unknowns into *fronts*, `mapping` gives
//! each front to a rank, `front` factorises one, and `panel` stores its columns and solves with them.
//!
//! The factors are computed in double precision and stored in single. That changes the matrix, in its own
//! norm, by 1e-7 times only the square root of its condition number. A solve is bound by the memory's
//! speed, and here one pass over half the bytes serves both parts of a complex vector. That is why MUMPS
//! does not do this job.

mod cliques;
mod front;
mod mapping;
mod panel;
mod plan;
mod tree;

use rustc_hash::FxHashMap;

pub use self::cliques::Cliques;
use self::front::Front;
use self::panel::Panel;
use self::plan::Plan;
use crate::{C64, Layout, LinalgError};

/// The factors of a distributed matrix.
pub struct Cholesky {
    /// This rank's fronts, round by round. A round needs only its own rank's fronts and earlier rounds.
    rounds: Vec<Vec<Panel>>,
    /// Of the pivots of this rank's fronts. The ghosts are the fronts' other rows.
    pivots: Layout,
    /// The caller's layout, with those pivots as ghosts.
    inbound: Layout,
    /// For each of those pivots: its place in `inbound`, and the factor that makes its diagonal one.
    sources: Vec<(u32, f64)>,
}

impl Cholesky {
    /// `groups` has a number for each owned unknown. The unknowns are eliminated by ascending number, and
    /// those of one number together; see [`dissect`](crate::dissect). Any rank may give any clique. An
    /// unknown whose diagonal entry is zero gets the solution zero. Collective.
    pub fn new(layout: &Layout, groups: &[u32], cliques: Cliques) -> Result<Self, LinalgError> {
        let comm = layout.comm();
        let limit = u32::MAX.into();
        crate::error::check_size(comm, "the factors", "unknowns", layout.global_len(), limit)?;
        if comm.any(!cliques.is_finite()) {
            return Err(LinalgError::NotFinite);
        }
        let mut scales = cliques.diagonal(layout.global_len() as usize);
        comm.sum(&mut scales);
        scales.iter_mut().for_each(|of| *of = if *of > 0.0 { of.sqrt().recip() } else { 0.0 });
        let plan = Plan::new(comm, &groups[..layout.owned()], &cliques);

        let own = Layout::new(comm, plan.own_pivots().len(), Vec::new());
        let pivots = own.with_ghosts(plan.borders.iter().flatten().map(|&pivot| pivot.into()));
        let unknowns = plan.own_unknowns();
        let inbound = layout.with_ghosts(unknowns.iter().map(|&unknown| unknown.into()));
        let source = |&of: &u32| (inbound.local(of.into()) as u32, scales[of as usize]);
        let sources = unknowns.iter().map(source).collect();
        let rounds = factorise(&plan, &pivots, cliques, &scales);
        Ok(Self { rounds, pivots, inbound, sources })
    }

    /// Replaces the owned entries of b by about those of A⁻¹ b. Collective.
    pub fn solve(&self, vector: &mut [C64]) {
        let owned = &mut vector[..self.inbound.owned()];
        let mut given = owned.to_vec();
        given.resize(self.inbound.len(), C64::ZERO);
        self.inbound.update_ghosts(&mut given);
        let mut values: Vec<C64> =
            self.sources.iter().map(|&(place, scale)| given[place as usize] * scale).collect();
        values.resize(self.pivots.len(), C64::ZERO);

        let mut room = Default::default();
        for panels in &self.rounds {
            panels.iter().for_each(|panel| panel.forward(&mut values, &mut room));
            self.pivots.reduce_ghosts(&mut values, |a, b| a + b);
            values[self.pivots.owned()..].fill(C64::ZERO);
        }
        for panels in self.rounds.iter().rev() {
            self.pivots.update_ghosts(&mut values);
            panels.iter().rev().for_each(|panel| panel.backward(&mut values, &mut room));
        }

        given.fill(C64::ZERO);
        for (&(place, scale), value) in self.sources.iter().zip(values) {
            given[place as usize] = value * scale;
        }
        self.inbound.reduce_ghosts(&mut given, |a, b| a + b);
        owned.copy_from_slice(&given[..owned.len()]);
    }
}

/// What a front leaves for its parent: the pivots of its border, and the matrix between them.
type Update = (Vec<u32>, Front);

/// This rank's panels, by round. Collective.
fn factorise(plan: &Plan, pivots: &Layout, cliques: Cliques, scales: &[f64]) -> Vec<Vec<Panel>> {
    let comm = pivots.comm();
    let cliques = cliques.sent(comm, |unknowns| plan.fronts[plan.front_of(unknowns)].rank as usize);
    let mut of_fronts = vec![Vec::new(); plan.own.len()];
    for clique in cliques.iter().flat_map(Cliques::iter) {
        of_fronts[plan.front_of(clique.0) - plan.own.start].push(clique);
    }

    let mut updates: FxHashMap<u32, Vec<Update>> = FxHashMap::default();
    // For each pivot of the present front and its border, its row there.
    let (mut row_of, mut rows) = (vec![0_u32; scales.len()], Vec::new());
    let mut rounds = Vec::new();
    for round in 0..plan.rounds {
        let (mut panels, mut heads, mut bodies) = (Vec::new(), Vec::new(), Vec::new());
        for number in plan.own.clone().filter(|&number| plan.fronts[number].round == round) {
            let (own, border) = (plan.pivots(number), &plan.borders[number - plan.own.start]);
            let all = || own.clone().chain(border.iter().copied());
            all().zip(0..).for_each(|(pivot, row)| row_of[pivot as usize] = row);
            let mut front = Front::zeros(own.len(), border.len());
            for (unknowns, values) in &of_fronts[number - plan.own.start] {
                let row =
                    |&of: &u32| (row_of[plan.pivot_of[of as usize] as usize], scales[of as usize]);
                front.add_clique(&unknowns.iter().map(row).collect::<Vec<_>>(), values);
            }
            for (border, update) in updates.remove(&(number as u32)).unwrap_or_default() {
                rows.clear();
                rows.extend(border.iter().map(|&pivot| row_of[pivot as usize]));
                front.add_update(&rows, update);
            }
            let local = all().map(|pivot| pivots.local(pivot.into()) as u32).collect();
            let (panel, update) = front.factorise(local);
            panels.push(panel);

            let parent = plan.fronts[number].parent;
            match plan.fronts.get(parent as usize).map(|parent| parent.rank as usize) {
                Some(rank) if rank != comm.rank() => {
                    heads.push((rank, [&[parent, border.len() as u32], &border[..]].concat()));
                    bodies.push((rank, update.into_values()));
                }
                Some(_) => updates.entry(parent).or_default().push((border.clone(), update)),
                None => {}
            }
        }
        for ((_, heads), (_, bodies)) in comm.exchange(heads).into_iter().zip(comm.exchange(bodies))
        {
            let (mut heads, mut bodies) = (&heads[..], &bodies[..]);
            while let [parent, size, rest @ ..] = heads {
                let border;
                (border, heads) = rest.split_at(*size as usize);
                let update = Front::take_from(&mut bodies, border.len());
                updates.entry(*parent).or_default().push((border.to_vec(), update));
            }
        }
        rounds.push(panels);
    }
    rounds
}
