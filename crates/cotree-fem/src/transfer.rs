//! The map Z from the low-order twin to spline coefficients.
//!
//! The twin has the spline space's nodes and edges, placed at the points of a [`PointBasis`]. Z is
//! the tensor product of those bases. It agrees on shared faces, and a twin solver B becomes Z B Zᵀ.

use cotree_linalg::C64;
use cotree_spline::{Banded, KnotVector, PointBasis, contract};

use crate::grid::Form;
use crate::space::Space;

/// How far the splines' stiffness may exceed the twin's. A correction overshoots by this at most,
/// and undershoots on smooth errors by what the basis spans beyond it.
const OVERSHOOT: f64 = 1.5;

/// The twin along one direction.
pub(crate) struct Line {
    pub(crate) basis: PointBasis,
    /// The stiffness of each cell.
    pub(crate) conductances: Vec<f64>,
    /// The stiffness of each cell's edge function, were it continuous and alone.
    pub(crate) stretches: Vec<f64>,
    /// For each node, its factor in a cross term; they keep the Laplacian definite.
    pub(crate) shear_shares: Vec<f64>,
    /// Nodal, then edge.
    transposed: [Banded; 2],
}

impl Line {
    fn new(knots: &KnotVector) -> Self {
        let basis = PointBasis::new(knots);
        let scale = basis.stiffness / OVERSHOOT;
        let widths: Vec<f64> = basis.points.windows(2).map(|ends| ends[1] - ends[0]).collect();
        let width = |cell: usize| widths.get(cell).copied().unwrap_or(0.0);
        let share = |(node, weight): (usize, &f64)| {
            (2.0 * scale * weight / (width(node.wrapping_sub(1)) + width(node))).sqrt()
        };
        Self {
            conductances: widths.iter().map(|width| scale / width).collect(),
            stretches: widths
                .iter()
                .zip(&basis.edge_weights)
                .map(|(width, weight)| scale * weight / width.powi(2))
                .collect(),
            shear_shares: basis.weights.iter().enumerate().map(share).collect(),
            transposed: [&basis.nodal, &basis.edge].map(Banded::transposed),
            basis,
        }
    }

    fn maps(&self, transposed: bool) -> [&Banded; 2] {
        if transposed { self.transposed.each_ref() } else { [&self.basis.nodal, &self.basis.edge] }
    }
}

/// Z and Zᵀ on this rank's patches.
pub struct TwinTransfer<'a> {
    pub(crate) space: &'a Space,
    lines: Vec<Line>,
}

impl<'a> TwinTransfer<'a> {
    /// Chooses the bases.
    pub fn new(space: &'a Space) -> Self {
        Self { space, lines: space.axes.iter().map(|axis| Line::new(&axis.knots)).collect() }
    }

    pub(crate) fn lines(&self, local: usize) -> [&Line; 3] {
        self.space.patches()[local].axes.each_ref().map(|axis| &self.lines[axis.index])
    }

    /// Sets `field` to Z `twin`; both are fields.
    pub fn to_splines(&self, form: Form, twin: &[C64], field: &mut [C64]) {
        let numbering = self.space.numbering(form);
        let (mut from, mut to, mut scratch) = (Vec::new(), Vec::new(), Vec::new());
        for local in 0..self.space.patches().len() {
            numbering.gather(local, twin, &mut from);
            self.on_patch(local, form, false, &from, &mut to, &mut scratch);
            numbering.scatter(local, &to, field);
        }
    }

    /// Sets `twin` to Zᵀ `load`; both are loads. Collective.
    pub fn to_twin(&self, form: Form, load: &[C64], twin: &mut [C64]) {
        let numbering = self.space.numbering(form);
        let (mut from, mut to, mut scratch) = (Vec::new(), Vec::new(), Vec::new());
        twin.fill(C64::ZERO);
        for local in 0..self.space.patches().len() {
            numbering.gather_share(local, load, &mut from);
            self.on_patch(local, form, true, &from, &mut to, &mut scratch);
            numbering.scatter_add(local, C64::ONE, &to, twin);
        }
        numbering.add_ghosts(twin);
    }

    /// Z of the nodal values of one local patch.
    pub fn nodal_to_splines(&self, local: usize, twin: &[C64]) -> Vec<C64> {
        let mut values = Vec::new();
        self.on_patch(local, Form::Nodal, false, twin, &mut values, &mut Vec::new());
        values
    }

    fn on_patch(
        &self,
        local: usize,
        form: Form,
        transposed: bool,
        from: &[C64],
        to: &mut Vec<C64>,
        scratch: &mut Vec<f64>,
    ) {
        let (grid, lines) = (self.space.patches()[local].grid, self.lines(local));
        to.resize(from.len(), C64::ZERO);
        for component in 0..form.components() {
            let matrices =
                [0, 1, 2].map(|d| lines[d].maps(transposed)[form.family(component, d) as usize]);
            let range = grid.range(form, component);
            contract(matrices, &from[range.clone()], &mut to[range], scratch);
        }
    }
}
