//! Whether an iterate is good enough for R, L and C.
//!
//! A preconditioned residual hides the modes that the preconditioner does not reach, and it knows
//! nothing of how small a port's loss is beside its stored energy. So two more witnesses estimate the
//! error of the port's own reaction F. Each part of F, real and imaginary, is held against its own size.
//!
//! Both witnesses are of second order in the error of the potentials, while the residual is of first
//! order. So they can afford to be rough, and seldom cost an iteration where the preconditioner is good.

use cotree_linalg::{C64, modulus};

use crate::discrete::system::{Nodal, System};
use crate::outcome::monitor::Step;
use crate::problem::material::MU0;

/// The last change of a part of F may be this many times the tolerance. It spans a fall of the
/// residual by three, so it is about ten times the error that is left. A smaller value costs
/// iterations on healthy models, and leaves more room for a slow solve.
const CHANGE_SHARE: f64 = 1.5;
/// The same for the sum over the rows, which has been found as low as a quarter of the error.
const ROWS_SHARE: f64 = 0.2;
/// With several ports, R and L can be small differences between the entries of F, so each entry gets
/// only this share of the tolerance. A smaller one covers more tightly coupled ports, for an iteration
/// or two at loose tolerances.
const SEVERAL_PORTS_SHARE: f64 = 1e-2;
/// Step 1 does not know a port's inductance yet, and takes it as μ₀ times this share of the model's
/// size. A value far from the truth makes step 1 stop too early or too late by a few iterations.
const INDUCTIVE_LENGTH: f64 = 0.1;
/// The real part of F is not resolved below this share of the imaginary part, for rounding.
const LEAST_LOSS: f64 = 1e-10;
/// Nor is it resolved below the imaginary part times the tolerance times this. The error of the losses
/// is of first order, and this factor makes that well below the tolerance where they take over.
const LOSS_MARGIN: f64 = 1e-2;

/// Below this share of its imaginary part, the real part of a reaction is taken from the losses.
pub(crate) fn least_real_share(system: &System<'_>) -> f64 {
    (LOSS_MARGIN * system.discrete.settings.tolerance).max(LEAST_LOSS)
}

/// One rank's terms of the sums that judge an iterate.
#[derive(Default)]
pub(crate) struct Witness {
    /// F at the iterate.
    pub(crate) reaction: C64,
    /// Whether step 1 is driven by a current, so that F is an impedance and not an admittance.
    pub(crate) by_current: bool,
    /// The change of F over the last iterations.
    pub(crate) change: C64,
    /// What F would change by if each row's residual were removed by itself, on a cell of the typical
    /// size. The terms' real and imaginary parts are summed with no signs.
    by_rows: C64,
    /// The same for the defect of step 1, which step 2 carries along the tree. It is counted for both
    /// parts, since its eddy currents have losses.
    defect: f64,
}

impl Witness {
    /// Adds the term of one row.
    pub(crate) fn add_row(&mut self, term: C64) {
        self.by_rows += C64::new(term.re.abs(), term.im.abs());
    }

    /// Adds the terms of a `defect`, which is a current on the tree's edges.
    pub(crate) fn add_defect(&mut self, system: &System<'_>, defect: impl Iterator<Item = C64>) {
        let squares: f64 = defect.map(|current| current.norm_sqr()).sum();
        self.defect += system.i_omega.im * MU0 * system.typical_length() * squares;
    }

    /// Adds the terms of the rows of a nodal space, whose residuals times `factor` are currents.
    pub(crate) fn add_nodal_rows(
        &mut self,
        system: &System<'_>,
        nodal: Nodal,
        rows: &[C64],
        factor: C64,
    ) {
        let (nodes, length) = (&system.space().nodes, system.typical_length());
        let impedances = system.by_row(nodal, |kappa| (kappa * length).inv());
        for (row, impedance) in rows[..nodes.layout().owned()].iter().zip(impedances) {
            self.add_row(factor * row * impedance * (factor * row));
        }
    }

    /// The largest estimate of an error, over what the tolerance allows. `offset` is the part of a
    /// port's reaction that the ranks have not summed; a source has none. Collective.
    pub(crate) fn doubt(self, system: &System<'_>, step: Step, offset: Option<C64>) -> f64 {
        let mut sums = [self.reaction, self.change, self.by_rows, self.defect.into()];
        system.space().comm().sum(&mut sums);
        let [reaction, change, by_rows, defect] = sums;
        let is_lossless = !system.model().radiates(system.hertz)
            && system.coefficients.iter().all(|of| of.kappa.re == 0.0)
            && system.weights.iter().all(|of| of.curl.im == 0.0);
        let sizes = match offset.map(|offset| offset + reaction) {
            // A source has no R, L or C.
            None => [modulus(reaction); 2],
            Some(own) if is_lossless || (system.hertz == 0.0 && step == Step::Maxwell) => {
                [f64::INFINITY, own.im.abs()]
            }
            Some(own) => [own.re.abs().max(least_real_share(system) * own.im.abs()), own.im.abs()],
        };
        let share = if system.ports.len() > 1 { SEVERAL_PORTS_SHARE } else { 1.0 };
        let tolerance = share * system.discrete.settings.tolerance;
        let allowed = sizes.map(|size| tolerance * size);
        let ratios = [change / CHANGE_SHARE, by_rows / ROWS_SHARE]
            .map(|error| [error.re.abs() / allowed[0], error.im.abs() / allowed[1]]);
        // The defect's error is in the final F, to which step 2 adds an inductance in series.
        let reactance = system.i_omega.im * MU0 * INDUCTIVE_LENGTH * system.model().diameter();
        let fall = (1.0 + C64::I * reactance * reaction).norm_sqr().max(1.0);
        let least = match self.by_current {
            true => sizes[0].min(sizes[1].max(reactance)),
            false => sizes[0].min(sizes[1].max(reactance * reaction.norm_sqr())) / fall,
        };
        let of_defect = defect.re / (ROWS_SHARE * tolerance * least);
        // A part that is zero and has no error gives 0 / 0, which `max` passes over.
        ratios.into_iter().flatten().chain([of_defect]).fold(0.0, f64::max)
    }
}
