//! The curl-curl matrix K and the mass matrix M on native cells, applied without assembling them.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

use cotree_linalg::C64;

use crate::cells::kernels::{LANES, LaneDofs, LaneMetric, Lanes, TableKernel};
use crate::cells::matrices::inner_product;
use crate::cells::space::CellSpace;
use crate::cells::subset::Subset;
use crate::dofs::NO_NODE;
use crate::dofs::numbering::Numbering;
use crate::stretch::StretchCache;
use crate::terms::{Form, MaterialTensors, Matrix3, Weights, pull_back};

/// Cells of one region that share their full element.
struct Batch {
    reference: usize,
    region: usize,
    /// For each edge function, its coefficient in each cell. Lanes with no cell repeat the last one,
    /// and have a metric of zero.
    edges: Vec<LaneDofs>,
    /// The same for the nodal functions.
    nodes: Vec<LaneDofs>,
    tiles: Vec<u32>,
    metrics: Metrics,
    stretched: StretchCache<Metrics>,
}

/// For the curl-curl term and then each mass term, the metric at each of [`Reference::points`].
type Metrics = Vec<Vec<LaneMetric>>;

/// The kernels of one reference.
struct Kernels {
    curl: TableKernel,
    mass: TableKernel,
    /// The mass kernel for only the Whitney and gradient functions, which is all that Gᵀ M G needs.
    gradient_mass: TableKernel,
}

/// Buffers of one batch: its coefficients, the fields at a table's rows, and the integrals.
type Scratch = [Vec<Lanes>; 3];

/// K and M on this rank's cells.
pub(crate) struct CellOperators {
    kernels: Vec<Kernels>,
    /// For each region.
    tensors: Vec<MaterialTensors>,
    /// The batches that add to other ranks' rows, then the others.
    batches: [Vec<Batch>; 2],
    /// The local Whitney functions.
    whitney: Vec<u32>,
    /// Room for a copy of a nodal field.
    potential: RefCell<Vec<C64>>,
    scratch: RefCell<Scratch>,
}

impl CellOperators {
    /// `tensors` has one entry for each region. All later calls take the same space.
    pub(crate) fn new(space: &CellSpace, tensors: &[MaterialTensors]) -> Self {
        let owned = space.edges.layout().owned();
        let mut alike: BTreeMap<_, Vec<u32>> = BTreeMap::new();
        for tile in 0..space.cells().len() {
            let is_inner = space.edges.map(tile).iter().all(|dof| dof.index() < owned);
            let key = (usize::from(is_inner), space.subset(tile).reference, space.region(tile));
            alike.entry(key).or_default().push(tile as u32);
        }
        let mut batches = [Vec::new(), Vec::new()];
        let mut chunks: Vec<_> = alike
            .iter()
            .flat_map(|(key, tiles)| tiles.chunks(LANES).map(move |tiles| (key, tiles)))
            .collect();
        // Cells lie along a space-filling curve, so this order keeps a vector's entries in the cache.
        chunks.sort_by_key(|(_, tiles)| tiles[0]);
        for (&(is_inner, reference, region), tiles) in chunks {
            let by_function = |numbering: &Numbering, count, places: fn(&Subset) -> &[usize]| {
                let mut functions = vec![LaneDofs::absent(); count];
                for lane in 0..LANES {
                    let tile = tiles[lane.min(tiles.len() - 1)] as usize;
                    for (&place, &dof) in places(space.subset(tile)).iter().zip(numbering.map(tile))
                    {
                        functions[place].set(lane, dof);
                    }
                }
                functions
            };
            let counts = space.references[reference].element.counts();
            let edges = by_function(&space.edges, counts.edge(), |subset| &subset.edges);
            let nodes = by_function(&space.nodes, counts.nodal, |subset| &subset.nodes);
            let metrics = metrics(space, tiles, &tensors[region]);
            let (tiles, stretched) = (tiles.to_vec(), StretchCache::default());
            batches[is_inner].push(Batch {
                reference,
                region,
                edges,
                nodes,
                tiles,
                metrics,
                stretched,
            });
        }
        let whitney = (0..)
            .zip(space.ends())
            .filter(|(_, [tail, _])| *tail != NO_NODE)
            .map(|(edge, _)| edge)
            .collect();

        let kernels = space.references.iter().map(|reference| {
            let (all, values) = (reference.element.counts().edge(), reference.table(Form::Edge));
            Kernels {
                curl: TableKernel::new(reference.table(Form::Face), all),
                mass: TableKernel::new(values, all),
                gradient_mass: TableKernel::new(values, reference.gradients().end),
            }
        });
        let kernels: Vec<Kernels> = kernels.collect();
        let rows = kernels.iter().map(|of| 3 * of.mass.rows.max(of.curl.rows));
        let most = space.references.iter().map(|of| of.element.counts().edge()).chain(rows).max();
        let scratch = [(); 3].map(|()| vec![Lanes::default(); most.unwrap_or(0)]);
        Self {
            kernels,
            tensors: tensors.to_vec(),
            batches,
            whitney,
            potential: space.nodes.zeros().into(),
            scratch: scratch.into(),
        }
    }

    /// Adds (K + M) `field` to a load. Collective.
    pub(crate) fn add(
        &self,
        space: &CellSpace,
        weights: &[Weights],
        field: &[C64],
        load: &mut [C64],
    ) {
        let add_batches = |batches: &[Batch], load: &mut [C64]| {
            for batch in batches {
                self.multiply(space, batch, weights[batch.region], field, |functions, _, sums| {
                    for function in functions.iter().cloned().flatten() {
                        sums[function].scatter_add(&batch.edges[function], load);
                    }
                });
            }
        };
        let layout = space.edges.layout();
        load[layout.owned()..].fill(C64::ZERO);
        add_batches(&self.batches[0], load);
        let pending = layout.start_reduce(load);
        add_batches(&self.batches[1], load);
        pending.finish(load, |a, b| a + b);
    }

    /// Zeros the Whitney functions' entries of some edge vectors.
    pub(crate) fn clear_whitney(&self, vectors: [&mut [C64]; 2]) {
        for vector in vectors {
            self.whitney.iter().for_each(|&edge| vector[edge as usize] = C64::ZERO);
        }
    }

    /// Replaces the nodal field u by the load Gᵀ M (G u + g); see [`crate::Operators::laplacian`].
    /// If `more` is given, it holds g and a flux, to whose Whitney entries M (G u + g) is added.
    /// Otherwise g is zero. Collective.
    pub(crate) fn laplacian(
        &self,
        space: &CellSpace,
        weights: &[Weights],
        nodal: &mut [C64],
        mut more: Option<(&[C64], &mut [C64])>,
    ) {
        let (potential, [coefficients, at_rows, sums]) =
            (&mut *self.potential.borrow_mut(), &mut *self.scratch.borrow_mut());
        potential.copy_from_slice(nodal);
        nodal.fill(C64::ZERO);
        let mut at_vertices = [Lanes::default(); 8];
        for batch in self.batches.iter().flatten() {
            let (reference, kernel) =
                (&space.references[batch.reference], &self.kernels[batch.reference].gradient_mass);
            let (shape, gradients) = (reference.element.shape(), reference.gradients());
            let (vertices, higher) = batch.nodes.split_at(shape.vertices().len());

            // G gives each Whitney function the difference of the values at its two vertices. It
            // gives each gradient function the coefficient of its nodal function.
            at_vertices
                .iter_mut()
                .zip(vertices)
                .for_each(|(lanes, dofs)| lanes.gather(dofs, potential));
            for ((lanes, &[tail, head]), dofs) in
                coefficients.iter_mut().zip(shape.edges()).zip(&batch.edges)
            {
                *lanes = at_vertices[head];
                lanes.add(-1.0, &at_vertices[tail]);
                if let Some((gradient, _)) = &more {
                    sums[0].gather(dofs, gradient);
                    lanes.add(1.0, &sums[0]);
                }
            }
            coefficients[gradients.start..]
                .iter_mut()
                .zip(higher)
                .for_each(|(lanes, dofs)| lanes.gather(dofs, potential));

            sums[..gradients.end].fill(Lanes::default());
            self.each_part(space, batch, weights[batch.region], |metrics, weights| {
                for (metric, weight) in metrics[1..].iter().zip(weights.mass) {
                    kernel.weigh(coefficients, metric, weight, at_rows);
                    kernel.add_integrals(at_rows, &[0..gradients.end, 0..0], sums);
                }
            });

            at_vertices[..vertices.len()].fill(Lanes::default());
            for ((lanes, &[tail, head]), dofs) in sums.iter().zip(shape.edges()).zip(&batch.edges) {
                at_vertices[head].add(1.0, lanes);
                at_vertices[tail].add(-1.0, lanes);
                if let Some((_, flux)) = &mut more {
                    lanes.scatter_add(dofs, flux);
                }
            }
            let integrals = at_vertices[..vertices.len()].iter().chain(&sums[gradients]);
            integrals.zip(&batch.nodes).for_each(|(lanes, dofs)| lanes.scatter_add(dofs, nodal));
        }
        space.nodes.add_ghosts(nodal);
    }

    /// Adds to each region's sums the Hermitian forms xᴴ K x of `curled` and xᴴ M x of `weighed`.
    pub(crate) fn add_energies(
        &self,
        space: &CellSpace,
        curled: &[C64],
        weighed: &[C64],
        energies: &mut [[f64; 3]],
    ) {
        for batch in self.batches.iter().flatten() {
            for term in 0..batch.metrics.len() {
                let [curl, mass @ ..] = [0, 1, 2].map(|other| C64::from(f64::from(other == term)));
                let field = if term == 0 { curled } else { weighed };
                self.multiply(
                    space,
                    batch,
                    Weights { curl, mass, stretch: None },
                    field,
                    |functions, coefficients, sums| {
                        // The unused lanes have no metric, so their sums are zero.
                        let product = |k: usize| {
                            inner_product(
                                coefficients[k].0.as_flattened(),
                                sums[k].0.as_flattened(),
                            )
                        };
                        energies[batch.region][term] +=
                            functions.iter().cloned().flatten().map(product).sum::<f64>();
                    },
                );
            }
        }
    }

    /// Multiplies a batch's coefficients by the weighted K + M. It then calls `visit` with the
    /// ranges of the functions that took part, the coefficients, and the product. With no mass
    /// weight the gradients are skipped, and with no weight at all `visit` is not called.
    fn multiply(
        &self,
        space: &CellSpace,
        batch: &Batch,
        weights: Weights,
        field: &[C64],
        visit: impl FnOnce(&[Range<usize>; 2], &[Lanes], &[Lanes]),
    ) {
        let (reference, kernels) =
            (&space.references[batch.reference], &self.kernels[batch.reference]);
        let (gradients, all) = (reference.gradients(), reference.element.counts().edge());
        let has_curl = weights.curl != C64::ZERO;
        let with_curl = [0..gradients.start, gradients.end..all];
        let functions = match weights.mass != [C64::ZERO; 2] {
            true => [0..all, 0..0],
            false if has_curl => with_curl.clone(),
            false => return,
        };
        let [coefficients, at_rows, sums] = &mut *self.scratch.borrow_mut();
        for function in functions.iter().cloned().flatten() {
            coefficients[function].gather(&batch.edges[function], field);
            sums[function] = Lanes::default();
        }
        self.each_part(space, batch, weights, |metrics, weights| {
            if has_curl {
                kernels.curl.weigh(coefficients, &metrics[0], weights.curl, at_rows);
                kernels.curl.add_integrals(at_rows, &with_curl, sums);
            }
            for (metric, weight) in
                metrics[1..].iter().zip(weights.mass).filter(|(_, weight)| *weight != C64::ZERO)
            {
                kernels.mass.weigh(coefficients, metric, weight, at_rows);
                kernels.mass.add_integrals(at_rows, &functions, sums);
            }
        });
        visit(&functions, coefficients, sums);
    }

    /// Hands over a batch's metrics with their weights: its own, or the two parts of a stretched one's.
    #[inline]
    fn each_part(
        &self,
        space: &CellSpace,
        batch: &Batch,
        weights: Weights,
        mut visit: impl FnMut(&Metrics, Weights),
    ) {
        let Some(stretch) = weights.stretch else { return visit(&batch.metrics, weights) };
        let parts = self.tensors[batch.region].parts(Some(stretch));
        let parts = parts.map(|(unit, tensors)| (unit, metrics(space, &batch.tiles, &tensors)));
        for (unit, metrics) in batch.stretched.get(stretch, parts).iter() {
            visit(metrics, weights.scaled(*unit, *unit));
        }
    }
}

fn metrics(space: &CellSpace, tiles: &[u32], tensors: &MaterialTensors) -> Metrics {
    let points = space.reference(tiles[0] as usize).points.len();
    let mut metrics = vec![vec![[[0.0; LANES]; 6]; points]; 1 + tensors.mass.len()];
    for (lane, &tile) in tiles.iter().enumerate() {
        let mut fill = |point: usize, pulled_back: &dyn Fn(Form, &Matrix3) -> [f64; 6]| {
            let masses = tensors.mass.iter().map(|tensor| (Form::Edge, tensor));
            for (metric, (form, tensor)) in
                metrics.iter_mut().zip([(Form::Face, &tensors.curl)].into_iter().chain(masses))
            {
                for (entry, value) in metric[point].iter_mut().zip(pulled_back(form, tensor)) {
                    entry[lane] = value;
                }
            }
        };
        match tensors.part {
            Some(part) => space.rays(tile as usize).enumerate().for_each(|(point, at)| {
                fill(point, &|form, tensor| part.pull_back(form == Form::Face, tensor, &at))
            }),
            None => space.tangents(tile as usize).enumerate().for_each(|(point, tangents)| {
                fill(point, &|form, tensor| pull_back(form, tensor, &tangents))
            }),
        }
    }
    metrics
}
