//! A patch's matrices, entry by entry, by sum factorisation.

use cotree_spline::{Banded, Family, contract};

use crate::patches::grid::{Grid, flat, indices, strides};
use crate::patches::metric::Metric;
use crate::patches::space::LocalPatch;
use crate::patches::tables::Tables;
use crate::terms::{Entry, Form, MaterialTensors};

/// The matrices K and M of one patch, on its own edge functions or a subspace of them.
pub struct PatchMatrices<'a> {
    tables: [&'a Tables; 3],
    curl: Metric,
    masses: Vec<Metric>,
}

/// Adds the integrals of `values` against all pairs of functions to `sum[pair z][pair y][pair x]`.
fn add_integrals(sum: &mut [f64], sign: f64, matrices: [&Banded; 3], values: &[f64]) {
    let mut term = vec![0.0; sum.len()];
    contract(matrices, values, &mut term, &mut Vec::new());
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += sign * term);
}

/// The matrix that integrates a metric along one direction against each pair.
pub(crate) fn integrator<'a>(
    tables: &'a Tables,
    metric: &Metric,
    direction: usize,
    [rows, columns]: [Family; 2],
) -> &'a Banded {
    let pairs = tables.pairs(rows, columns);
    if metric.shape[direction] == 1 { &pairs.integrals } else { &pairs.at_points }
}

impl<'a> PatchMatrices<'a> {
    /// On the patch's own edge functions.
    pub fn new(patch: &'a LocalPatch, tensors: &MaterialTensors) -> Self {
        Self::on(patch, patch.tables(), tensors)
    }

    pub(crate) fn on(
        patch: &LocalPatch,
        tables: [&'a Tables; 3],
        tensors: &MaterialTensors,
    ) -> Self {
        let (curl, masses) = Metric::of_terms(patch, tensors);
        Self { tables, curl, masses }
    }

    /// With no mass terms.
    pub(crate) fn of_curls(tables: [&'a Tables; 3], curl: Metric) -> Self {
        Self { tables, curl, masses: Vec::new() }
    }

    /// Visits each pair of functions whose supports meet, once in each order.
    pub fn for_each(&self, mut visit: impl FnMut(Entry)) {
        let grid = Grid(self.tables.map(Tables::node_count));
        for (a, b) in (0..3).flat_map(|a| (a..3).map(move |b| (a, b))) {
            let families = |d| [a, b].map(|component| Form::Edge.family(component, d));
            let pairs =
                [0, 1, 2].map(|d| &self.tables[d].pairs(families(d)[0], families(d)[1]).functions);
            let shape = pairs.map(Vec::len);
            let size = shape.iter().product();
            let curl = self.curl_block(a, b, size);
            let mut masses = [vec![0.0; size], vec![0.0; size]];
            for (metric, block) in self.masses.iter().zip(&mut masses) {
                if let Some(values) = metric.entry(a, b) {
                    let matrices =
                        [0, 1, 2].map(|d| integrator(self.tables[d], metric, d, families(d)));
                    add_integrals(block, 1.0, matrices, values);
                }
            }
            let places = [a, b]
                .map(|c| (grid.range(Form::Edge, c).start, strides(grid.shape(Form::Edge, c))));
            for (k, at) in indices(shape).enumerate() {
                let [row, column] = [0, 1].map(|side| {
                    let (start, step) = places[side];
                    start + flat(step, [0, 1, 2].map(|d| pairs[d][at[d]][side]))
                });
                let entry =
                    Entry { row, column, curl: curl[k], mass: [masses[0][k], masses[1][k]] };
                visit(entry);
                if a != b {
                    visit(Entry { row: column, column: row, ..entry });
                }
            }
        }
    }

    /// The block of K between components `a` and `b`.
    fn curl_block(&self, a: usize, b: usize, size: usize) -> Vec<f64> {
        // Component c has a curl through faces of normal c + 1 and c + 2, by its derivative along
        // the third direction.
        let terms = |c: usize| [((c + 1) % 3, (c + 2) % 3, 1.0), ((c + 2) % 3, (c + 1) % 3, -1.0)];
        let family = |component, derived, d| {
            if d == derived { Family::Derivative } else { Form::Edge.family(component, d) }
        };
        let mut block = vec![0.0; size];
        for (normal_a, derived_a, sign_a) in terms(a) {
            for (normal_b, derived_b, sign_b) in terms(b) {
                let Some(values) = self.curl.entry(normal_a, normal_b) else { continue };
                let matrices = [0, 1, 2].map(|d| {
                    let families = [family(a, derived_a, d), family(b, derived_b, d)];
                    integrator(self.tables[d], &self.curl, d, families)
                });
                add_integrals(&mut block, sign_a * sign_b, matrices, values);
            }
        }
        block
    }
}
