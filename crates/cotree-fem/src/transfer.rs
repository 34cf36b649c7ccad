//! The map Z from the low-order twin to spline coefficients.
//!
//! The twin has the spline space's nodes and edges, placed at interpolation points. Z interpolates:
//! it is the inverse collocation matrix along nodal directions, and its map of differences along
//! edge directions. It agrees on shared faces and commutes with the gradient.

use cotree_linalg::C64;
use cotree_spline::{Banded, BandedInverse, Family, KnotVector, demko_points};

use crate::grid::{Form, strides};
use crate::space::Space;

struct AxisTransfer {
    points: Vec<f64>,
    /// `[Z or its transpose][nodal or edge]`.
    inverses: [[BandedInverse; 2]; 2],
}

/// Z and Zᵀ on this rank's patches.
pub struct TwinTransfer<'a> {
    pub(crate) space: &'a Space,
    axes: Vec<AxisTransfer>,
}

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

impl AxisTransfer {
    fn new(knots: &KnotVector) -> Self {
        let points = if knob("DEMKO", 1.0) > 0.0 { demko_points(knots) } else { knots.greville() };
        let mut nodal = knots.table(Family::Nodal, &points);
        let smoothing = knob("SMOOTH", 0.0);
        if smoothing != 0.0 {
            nodal = averaging(&points, smoothing).times(&nodal);
        }
        let maps = [nodal.clone(), nodal.on_differences()];
        let transposed = maps.each_ref().map(Banded::transposed);
        let inverses = [maps, transposed].map(|pair| pair.each_ref().map(BandedInverse::new));
        Self { points, inverses }
    }
}

/// Moves each inner value toward the line through its neighbours.
fn averaging(points: &[f64], share: f64) -> Banded {
    let rows = (0..points.len()).map(|i| {
        if i == 0 || i + 1 == points.len() {
            return (i, vec![1.0]);
        }
        let after = (points[i] - points[i - 1]) / (points[i + 1] - points[i - 1]);
        (i - 1, vec![share * (1.0 - after), 1.0 - share, share * after])
    });
    Banded::from_rows(points.len(), rows)
}

impl<'a> TwinTransfer<'a> {
    /// Chooses the points and factorises the one-dimensional matrices.
    pub fn new(space: &'a Space) -> Self {
        Self { space, axes: space.axes.iter().map(|axis| AxisTransfer::new(&axis.knots)).collect() }
    }

    /// The twin's nodes along each direction of a local patch.
    pub(crate) fn points(&self, local: usize) -> [&[f64]; 3] {
        self.space.patches()[local].axes.each_ref().map(|axis| &self.axes[axis.index].points[..])
    }

    /// Sets `field` to Z `twin`; both are fields.
    pub fn to_splines(&self, form: Form, twin: &[C64], field: &mut [C64]) {
        let numbering = self.space.numbering(form);
        let mut values = Vec::new();
        for local in 0..self.space.patches().len() {
            numbering.gather(local, twin, &mut values);
            self.solve(local, form, 0, &mut values);
            numbering.scatter(local, &values, field);
        }
    }

    /// Sets `twin` to Zᵀ `load`; both are loads. Collective.
    pub fn to_twin(&self, form: Form, load: &[C64], twin: &mut [C64]) {
        let numbering = self.space.numbering(form);
        let mut values = Vec::new();
        twin.fill(C64::ZERO);
        for local in 0..self.space.patches().len() {
            numbering.gather_share(local, load, &mut values);
            self.solve(local, form, 1, &mut values);
            numbering.scatter_add(local, C64::ONE, &values, twin);
        }
        numbering.add_ghosts(twin);
    }

    /// Applies Z to the nodal values of one local patch.
    pub fn interpolate_patch(&self, local: usize, values: &mut [C64]) {
        self.solve(local, Form::Nodal, 0, values);
    }

    fn solve(&self, local: usize, form: Form, transposed: usize, values: &mut [C64]) {
        let patch = &self.space.patches()[local];
        for component in 0..form.components() {
            let values = &mut values[patch.grid.range(form, component)];
            for (d, inner) in strides(patch.grid.shape(form, component)).into_iter().enumerate() {
                let inverses = &self.axes[patch.axes[d].index].inverses[transposed];
                inverses[form.family(component, d) as usize].solve(inner, values);
            }
        }
    }
}
