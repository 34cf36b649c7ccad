//! What the errors are held against: R, L, G and C as matrices between the ports.

use cotree_linalg::C64;
use nalgebra::DMatrix;

use crate::ports::hybrid::View;

/// A combination of ports counts as having at least this share of its ports' own resistances. With less, a
/// combination that loses nothing would have no finite relative error.
const LEAST_RESISTANCE: f64 = 1e-4;
/// Below this share of the stored power, a loss is too small to be told from the phases of the fields,
/// which carry the solver's error. Only the errors within lossy materials count then.
const LEAST_PHASE: f64 = 1e-6;
/// A loss below this share of the stored power is none. At 0 Hz that drops the terms in ω².
const NO_LOSS: f64 = 1e-22;
/// An inductance's error is taken over the combinations whose reactance is above this share of their stored
/// power, and likewise a capacitance's. It is below zero so that a resonance counts for both.
const LEAST_REACTANCE: f64 = -0.5;

/// The combinations of the modes for one quantity. Each has a unit of that quantity.
pub(super) struct Measure {
    /// Whether it is the real part of the ports' matrix.
    pub(super) is_loss: bool,
    /// The weight of the errors that hang on the fields' phases.
    pub(super) phase_weight: f64,
    /// `[mode][combination]`.
    pub(super) amplitudes: DMatrix<C64>,
}

/// The measures of the real and of the imaginary part of a view's matrix. Either is none if no port has such
/// a part. `stored` is the modes' stored power.
pub(super) fn measures(view: &View, stored: &DMatrix<C64>) -> [Option<Measure>; 2] {
    if view.matrix.is_empty() || !view.matrix.iter().all(|entry| entry.is_finite()) {
        return [None, None];
    }
    let stored = (view.amplitudes.adjoint() * stored * &view.amplitudes).map(|entry| entry.re);
    let matrix = (&view.matrix + view.matrix.transpose()).map(|entry| entry / 2.0);
    let measure = |is_loss, phase_weight, columns: DMatrix<f64>| Measure {
        is_loss,
        phase_weight,
        amplitudes: &view.amplitudes * columns.map(C64::from),
    };
    [
        losses(matrix.map(|entry| entry.re), &stored)
            .map(|(weight, columns)| measure(true, weight, columns)),
        reactances(&matrix.map(|entry| entry.im), &stored)
            .map(|columns| measure(false, 1.0, columns)),
    ]
}

fn losses(mut loss: DMatrix<f64>, stored: &DMatrix<f64>) -> Option<(f64, DMatrix<f64>)> {
    let ports = 0..loss.nrows();
    let lossy = ports.clone().filter(|&k| loss[(k, k)] > NO_LOSS * stored[(k, k)]);
    let weights = lossy.map(|k| loss[(k, k)] / (loss[(k, k)] + LEAST_PHASE * stored[(k, k)]));
    let weight = weights.reduce(f64::max)?;
    for k in ports {
        let floor = (weight * LEAST_PHASE + NO_LOSS) * stored[(k, k)];
        loss[(k, k)] = (1.0 + LEAST_RESISTANCE) * loss[(k, k)].abs().max(floor);
    }
    Some((weight, unit_columns(&loss)))
}

fn reactances(reactance: &DMatrix<f64>, stored: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let columns = unit_columns(stored);
    let (values, vectors) = eigen(columns.transpose() * reactance * &columns);
    // Lumped parts and sheets store power outside the fields, so a reactance may exceed the fields' own.
    let kept: Vec<_> = (0..values.len())
        .filter(|&k| values[k] > LEAST_REACTANCE)
        .map(|k| &columns * vectors.column(k) / values[k].max(1.0).sqrt())
        .collect();
    values.iter().any(|&value| value > 0.0).then(|| DMatrix::from_columns(&kept))
}

/// The columns B with Bᵀ `matrix` B = I, for a positive matrix whose diagonal may span many decades.
fn unit_columns(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let count = matrix.nrows();
    let scale = |k: usize| if matrix[(k, k)] > 0.0 { 1.0 / matrix[(k, k)].sqrt() } else { 0.0 };
    let (values, vectors) =
        eigen(matrix.map_with_location(|i, j, entry| scale(i) * entry * scale(j)));
    DMatrix::from_fn(count, count, |i, k| {
        scale(i) * vectors[(i, k)] / values[k].abs().max(1e-12).sqrt()
    })
}

/// The eigenvalues and the eigenvectors of a symmetric matrix. The values are not numbers if an entry is not.
pub(super) fn eigen(matrix: DMatrix<f64>) -> (Vec<f64>, DMatrix<f64>) {
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return (vec![f64::NAN; matrix.nrows()], matrix);
    }
    let eigen = matrix.symmetric_eigen();
    (eigen.eigenvalues.as_slice().to_vec(), eigen.eigenvectors)
}
