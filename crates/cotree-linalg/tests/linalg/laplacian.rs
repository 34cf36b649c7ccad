//! Model problems: weighted graph Laplacians plus a complex mass, on a cubic grid of nodes.

use cotree_linalg::{
    C64, Comm, Layout, LocalMatrix, Multigrid, MultigridOptions, PreconditionedSystem,
};

use crate::common::share;

pub(crate) type Node = [usize; 3];

pub(crate) struct Model<'a> {
    pub(crate) side: usize,
    /// Steps to neighbours of higher ids, and their weights.
    pub(crate) stencil: &'a [([isize; 3], f64)],
    /// An edge takes the smaller of its ends' coefficients.
    pub(crate) coefficient: &'a dyn Fn(Node) -> f64,
    pub(crate) is_fixed: &'a dyn Fn(Node) -> bool,
    pub(crate) mass: C64,
    /// The weight of an edge from each node to the last one.
    pub(crate) spoke: f64,
}

pub(crate) const ISOTROPIC: Model = Model {
    side: 20,
    stencil: &[([1, 0, 0], 1.0), ([0, 1, 0], 1.0), ([0, 0, 1], 1.0)],
    coefficient: &|_| 1.0,
    is_fixed: &|node| node[0] == 0,
    mass: C64::ZERO,
    spoke: 0.0,
};

pub(crate) struct Laplacian {
    pub(crate) layout: Layout,
    /// This rank's share of the stiffness plus the modulus of the mass.
    pub(crate) matrix: LocalMatrix,
    pub(crate) shift: Vec<C64>,
}

impl Model<'_> {
    pub(crate) fn node(&self, id: u64) -> Node {
        [1, self.side, self.side.pow(2)].map(|stride| id as usize / stride % self.side)
    }

    /// Each rank takes the edges that start at its nodes, and so adds to other ranks' rows.
    pub(crate) fn assemble(&self, comm: &Comm) -> Laplacian {
        let (side, count) = (self.side, self.side.pow(3));
        let owned = share(comm, count);
        let ghost_ids = (owned.end..count).map(|id| id as u64);
        let layout = Layout::new(comm, owned.len(), ghost_ids.collect());
        let mut rows = vec![Vec::new(); layout.len()];
        let mut shift = vec![C64::ZERO; owned.len()];
        for i in 0..owned.len() {
            let from = self.node(layout.global(i));
            if !(self.is_fixed)(from) {
                rows[i].push((i, self.mass.norm()));
                shift[i] = self.mass - self.mass.norm();
            }
            let spoke = (from.map(|index| (side - 1 - index) as isize), self.spoke);
            for (step, weight) in self.stencil.iter().chain((spoke.0 != [0; 3]).then_some(&spoke)) {
                let to = [0, 1, 2].map(|axis| from[axis].wrapping_add_signed(step[axis]));
                if to.iter().all(|&index| index < side) {
                    let weight = weight * (self.coefficient)(from).min((self.coefficient)(to));
                    let j = to[0] + side * (to[1] + side * to[2]) - owned.start;
                    let free = [(i, from, 1.0), (j, to, -1.0)]
                        .into_iter()
                        .filter(|end| !(self.is_fixed)(end.1));
                    for (row, _, sign) in free.clone() {
                        rows[row].extend(
                            free.clone().map(|(column, _, other)| (column, sign * other * weight)),
                        );
                    }
                }
            }
        }
        let mut matrix = LocalMatrix { offsets: vec![0], ..LocalMatrix::default() };
        for row in rows {
            matrix.columns.extend(row.iter().map(|entry| entry.0 as u32));
            matrix.values.extend(row.iter().map(|entry| entry.1));
            matrix.offsets.push(matrix.values.len());
        }
        Laplacian { layout, matrix, shift }
    }
}

impl Laplacian {
    /// The owned entries of the product.
    pub(crate) fn times(&self, x: &[C64]) -> Vec<C64> {
        let LocalMatrix { offsets, columns, values } = &self.matrix;
        let row =
            |ends: &[usize]| (ends[0]..ends[1]).map(|k| values[k] * x[columns[k] as usize]).sum();
        let mut product: Vec<C64> = offsets.windows(2).map(row).collect();
        self.layout.reduce_ghosts(&mut product, |a, b| a + b);
        (0..self.layout.owned()).map(|i| product[i] + self.shift[i] * x[i]).collect()
    }

    pub(crate) fn multigrid(&self, options: &MultigridOptions) -> Multigrid {
        Multigrid::new(&self.layout, self.matrix.clone(), &[], Some(&self.shift), options).unwrap()
    }
}

pub(crate) struct System<'a> {
    pub(crate) laplacian: &'a Laplacian,
    pub(crate) multigrid: Multigrid,
    pub(crate) b: Vec<C64>,
}

impl System<'_> {
    fn precondition(&mut self, r: &[C64], out: &mut [C64]) {
        self.multigrid.cycle::<1>(r.as_chunks().0, out.as_chunks_mut().0);
        self.laplacian.layout.update_ghosts(out);
    }
}

impl PreconditionedSystem for System<'_> {
    fn residual(&mut self, x: &[C64], out: &mut [C64]) {
        let r: Vec<_> = self.laplacian.times(x).iter().zip(&self.b).map(|(ax, b)| b - ax).collect();
        self.precondition(&r, out);
    }

    fn apply(&mut self, v: &[C64], out: &mut [C64]) {
        self.precondition(&self.laplacian.times(v), out);
    }
}
