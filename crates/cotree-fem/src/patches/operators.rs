//! The curl-curl matrix K = Cᵀ M₂ C and the mass matrix M of the edge space, matrix-free.

use std::cell::RefCell;

use cotree_linalg::C64;

use crate::patches::mass::{MassScratch, PatchMass};
use crate::patches::metric::Metric;
use crate::patches::space::{LocalPatch, PatchSpace};
use crate::stretch::StretchCache;
use crate::terms::{Form, MaterialTensors, Weights};

#[derive(Default)]
struct Scratch {
    edges: Vec<C64>,
    faces: Vec<C64>,
    weighted: Vec<C64>,
    result: Vec<C64>,
    mass: MassScratch,
}

/// A patch's face mass matrix, and its edge mass terms.
struct Terms(PatchMass, Vec<PatchMass>);

impl Terms {
    fn new(patch: &LocalPatch, tensors: &MaterialTensors) -> Self {
        let (curl, masses) = Metric::of_terms(patch, tensors);
        let masses = masses.iter().map(|metric| PatchMass::new(patch, Form::Edge, metric));
        Self(PatchMass::new(patch, Form::Face, &curl), masses.collect())
    }
}

/// K and M on this rank's patches.
pub(crate) struct PatchOperators<'a> {
    space: &'a PatchSpace,
    /// For each local patch.
    terms: Vec<Terms>,
    /// For each region.
    tensors: Vec<MaterialTensors>,
    /// For each local patch, the terms of its last stretch.
    stretched: Vec<StretchCache<Terms>>,
    /// The patches that add to other ranks' rows, then the others.
    batches: [Vec<usize>; 2],
    scratch: RefCell<Scratch>,
}

impl<'a> PatchOperators<'a> {
    /// `tensors` has one entry for each region.
    pub(crate) fn new(space: &'a PatchSpace, tensors: &[MaterialTensors]) -> Self {
        let terms = space.patches().iter().map(|patch| Terms::new(patch, &tensors[patch.region]));
        let owned = space.edges.layout().owned();
        let (border, interior) = (0..space.patches().len())
            .partition(|&patch| space.edges.map(patch).iter().any(|dof| dof.index() >= owned));
        let largest = space.patches().iter().map(|patch| patch.grid.len(Form::Edge)).max();
        let buffer = || vec![C64::ZERO; largest.unwrap_or(0)];
        let scratch =
            Scratch { faces: buffer(), weighted: buffer(), result: buffer(), ..Scratch::default() };
        Self {
            space,
            terms: terms.collect(),
            tensors: tensors.to_vec(),
            stretched: space.patches().iter().map(|_| StretchCache::default()).collect(),
            batches: [border, interior],
            scratch: scratch.into(),
        }
    }

    /// Adds (K + M) `field` to a load, each term times its weight. A term with no weight costs
    /// nothing. Collective.
    pub(crate) fn add(&self, weights: &[Weights], field: &[C64], load: &mut [C64]) {
        let edges = &self.space.edges;
        let add_patches = |patches: &[usize], load: &mut [C64]| {
            for &local in patches {
                let patch = &self.space.patches()[local];
                let Weights { curl, mass, stretch } = weights[patch.region];
                let factors = [curl, mass[0], mass[1]];
                let mut add = |unit: C64, terms: &Terms| {
                    let wanted = factors.map(|factor| factor != C64::ZERO);
                    self.each_term(local, terms, field, wanted, |term, _, product| {
                        edges.scatter_add(local, unit * factors[term], product, load);
                    });
                };
                let Some(stretch) = stretch else {
                    add(C64::ONE, &self.terms[local]);
                    continue;
                };
                let parts = self.tensors[patch.region].parts(Some(stretch));
                let parts = parts.map(|(unit, tensors)| (unit, Terms::new(patch, &tensors)));
                self.stretched[local]
                    .get(stretch, parts)
                    .iter()
                    .for_each(|(unit, of)| add(*unit, of));
            }
        };
        load[edges.layout().owned()..].fill(C64::ZERO);
        add_patches(&self.batches[0], load);
        let pending = edges.layout().start_reduce(load);
        add_patches(&self.batches[1], load);
        pending.finish(load, |a, b| a + b);
    }

    /// Adds to each region's sums the Hermitian forms xᴴ K x of `curled` and xᴴ M x of `weighed`.
    pub(crate) fn add_energies(&self, curled: &[C64], weighed: &[C64], sums: &mut [[f64; 3]]) {
        for (local, patch) in self.space.patches().iter().enumerate() {
            for (field, wanted) in [(curled, [true, false, false]), (weighed, [false, true, true])]
            {
                self.each_term(local, &self.terms[local], field, wanted, |term, local, product| {
                    let products = local.iter().zip(product).map(|(x, y)| (x.conj() * y).re);
                    sums[patch.region][term] += products.sum::<f64>();
                });
            }
        }
    }

    /// Hands over each wanted term's number, the patch's coefficients, and their product with it.
    fn each_term(
        &self,
        local: usize,
        Terms(face_mass, masses): &Terms,
        field: &[C64],
        wanted: [bool; 3],
        mut visit: impl FnMut(usize, &[C64], &[C64]),
    ) {
        if wanted == [false; 3] {
            return;
        }
        let patch = &self.space.patches()[local];
        let Scratch { edges, faces, weighted, result, mass } = &mut *self.scratch.borrow_mut();
        self.space.edges.gather(local, field, edges);
        if wanted[0] {
            patch.grid.curl(edges, faces);
            face_mass.apply(patch, Form::Face, faces, weighted, mass);
            patch.grid.curl_transposed(weighted, result);
            visit(0, edges, result);
        }
        for (term, matrix) in masses.iter().enumerate().filter(|(term, _)| wanted[1 + term]) {
            matrix.apply(patch, Form::Edge, edges, result, mass);
            visit(1 + term, edges, result);
        }
    }
}
