//! From the jumps across a face to the error in the element on one side of it.
//!
//! Across an element of degree p, the flux's error is about c Pₚ, with the Legendre polynomial Pₚ. Its
//! value and its derivatives at the face are known multiples of c. So each jump gives c, once it is
//! divided between the two sides.

use std::f64::consts::TAU;

use cotree_linalg::C64;
use rustc_hash::FxHashMap;

use crate::accuracy::physics::{Condition, ELECTRIC, MAGNETIC};
use crate::accuracy::residuals::{Outline, Side, orders};
use crate::accuracy::stencil::{Rows, face_slopes};
use crate::accuracy::tally::{Gram, Tally};

// `scripts/accuracy_table.py` shows what these constants do: each trades estimates that are too low in some
// parts against ones that are too high in others.

/// The factor on all errors, by the number of directions that share a face's: in a hexahedron, across a
/// prism's triangles, and in a tetrahedron. Those above one make up for the errors at singular edges, which
/// are not polynomials, and for the parts of a simplex's error that vanish on its faces.
const MARGINS: [f64; 3] = [1.3, 3.3, 3.8];
/// A further factor at degree 1 across a hexahedron, where a face with a given potential shows no error.
const LINEAR_MARGIN: f64 = 1.3;
/// The ratio of two spans counts up to the first number, and with the second as its power. That is a fit to the
/// errors of geometric meshes in one dimension.
const GRADING: (f64, f64) = (4.0, 0.7);
/// The factor on the error that the residual of smooth splines in a skin stands for.
const SKIN_MARGIN: f64 = 2.0;
/// In a skin, the jumps of the current show most of a simplex's error of the eddy currents, since its faces
/// lie across them. So only this share of what its error of H brings is added.
const UNSEEN_EDDIES: f64 = 0.3;
/// A field is passed over where neither side holds this share of the stored power in it.
const NEGLIGIBLE: f64 = 1e-20;
/// A tetrahedron is flat if it is this many times deeper than it is thick.
const FLAT: f64 = 3.0;
/// A jump is divided by the sides' own residuals. Where both are zero, the sides are taken to err by this share
/// of their flux. At degree 1 the residual shows almost nothing, so the share is large.
const LEAST_ERROR: [f64; 2] = [0.3, 1e-3];
/// A far better conductor, or a far less permeable material, takes the whole of a jump even if it shows no
/// error of its own. This sets in at a ratio of one over this number.
const CONTRAST: f64 = 1e-6;
/// A jump above this many times the element's flux is a thin layer that the element cannot hold, and not a
/// polynomial that fills it.
const THIN_LAYER: f64 = 2.6;
/// A jump of the residual counts only up to this many times the error that the whole residual would mean.
/// That matters where a winding's outline cuts the element.
const MOST_KINK: f64 = 1.4;
/// Fringing is looked for only in an element that is this many times deeper than its face is wide.
const DEEP: f64 = 1.5;
/// Once the fringing field's slope is all error, the error is this many times its part of the top degree. A
/// smooth or a linear spline falls off more slowly than a free polynomial, and has the second factor.
const UNRESOLVED: [f64; 2] = [4.0, 12.0];
/// The jump of the flux counts in full for a side whose ν or κ is down to this share of the other side's.
const LEAST_CONTRAST: f64 = 0.05;
/// A side with less than this share of a jump takes the phases of its error from its own residual, since those
/// of the jump are the other side's.
const MINOR_SHARE: f64 = 0.4;
/// By the order of the derivative that jumps: the energy of the error of smooth splines, which is a
/// Bernoulli polynomial, over that of the Legendre polynomial with the same jump.
const SPLINE_FACTORS: [f64; 10] =
    [1.0, 1.0, 3.333, 21.0, 196.4, 2512.0, 4.1e4, 8.1e5, 1.9e7, 5.0e8];

impl Outline {
    /// One over the mean square of Pₚ.
    fn terms(&self) -> f64 {
        2.0 * f64::from(self.degree) + 1.0
    }

    /// A lossy medium never is, since its loss may be all that there is.
    fn is_negligible(&self, field: usize) -> bool {
        let own = &self.fields[field];
        field == ELECTRIC
            && self.damping == 0.0
            && own.weight.l1_norm() * own.flux * own.flux * self.volume < NEGLIGIBLE
    }

    fn skin_depth(&self) -> f64 {
        (2.0 / self.damping).sqrt()
    }

    /// Smooth splines on spans of unequal size err by this factor more than their jumps say.
    fn grading(&self, other: &Self) -> f64 {
        let ratio = (self.depth / other.depth).max(other.depth / self.depth);
        if self.smoothness > 0 { ratio.min(GRADING.0).powf(GRADING.1) } else { 1.0 }
    }

    /// The factor on the energy of c Pₚ.
    fn margin(&self) -> f64 {
        MARGINS[usize::from(self.tied) - 1]
            * match self.tied {
                1 if self.degree == 1 => LINEAR_MARGIN,
                // The wide faces of a flat tetrahedron show nothing of the errors along it, so its narrow ones
                // count up to twice.
                3 => 1.0 + (1.0 - FLAT * self.thinnest / self.depth).max(0.0),
                _ => 1.0,
            }
    }

    /// The c for which the residual of c Pₚ over a length is as large as the element's own.
    fn explained(&self, field: usize, length: f64) -> f64 {
        let degree = f64::from(self.degree);
        self.fields[field].residual * length / (2.0 * degree * (degree + 1.0)).sqrt()
    }

    /// How large this side's part of a jump in a derivative is likely to be.
    fn likely(&self, other: &Self, field: usize, order: usize) -> f64 {
        let (own, others) = (&self.fields[field], &other.fields[field]);
        let least =
            LEAST_ERROR[usize::from(self.degree > 1)] * own.flux / (self.depth + other.depth);
        if order > 0 {
            return (own.residual + least) / own.size * self.depth.powi(1 - order as i32);
        }
        self.explained(field, self.depth)
            + least * self.depth
            + CONTRAST * own.size / others.size * others.flux
    }

    /// This side's part of that jump. It is not a number if neither side has any field.
    fn share(&self, other: &Self, field: usize, order: usize) -> f64 {
        let (own, others) = (self.likely(other, field, order), other.likely(self, field, order));
        own / (own + others) * if order == 0 { self.openness(other, field) } else { 1.0 }
    }

    /// One, unless the other side only gives this one its potential, as metal does to air. The jump of the flux
    /// then says nothing of this side.
    fn openness(&self, other: &Self, field: usize) -> f64 {
        (self.fields[field].size / other.fields[field].size / LEAST_CONTRAST).min(1.0)
    }

    /// The largest c that a jump of the residual, or of its derivatives, may stand for.
    fn most_kink(&self, field: usize) -> f64 {
        // A Bernoulli polynomial of any degree is about a sine wave.
        let of_spline = self.fields[field].residual * self.depth / TAU * self.terms().sqrt();
        if self.smoothness > 1 { of_spline } else { MOST_KINK * self.explained(field, self.depth) }
    }

    /// The c for a unit of a derivative at the face.
    fn amplitude(&self, order: usize) -> f64 {
        let degree = usize::from(self.degree);
        let per_order = |k: usize| self.reach * k as f64 / ((degree + k) * (degree + 1 - k)) as f64;
        (1..=order).map(per_order).product::<f64>() * SPLINE_FACTORS[order].sqrt()
    }
}

/// Work space for one face after another.
pub(super) struct Jumps {
    /// Whether there is no H.
    is_static: bool,
    /// One over each mode's stored power.
    scales: Vec<f64>,
    /// `[component][point][mode]`, in orthonormal components.
    jumps: Vec<C64>,
    slopes: Vec<C64>,
    /// By the number of a face's points, and whether it is a triangle.
    face_slopes: FxHashMap<(u8, bool), [Rows; 2]>,
    part: Gram,
    sum: Gram,
}

impl Jumps {
    pub(super) fn new(scales: &[f64], is_static: bool) -> Self {
        let gram = Gram::new(scales.len());
        let (jumps, slopes, face_slopes) = Default::default();
        Self {
            is_static,
            scales: scales.to_vec(),
            jumps,
            slopes,
            face_slopes,
            part: gram.clone(),
            sum: gram,
        }
    }

    /// Adds the errors that a face shows in the element of `side`.
    pub(super) fn add(
        &mut self,
        side: &Side,
        other: Option<&Side>,
        conditions: [Condition; 2],
        tally: &mut Tally,
    ) {
        let own = &side.outline;
        let fields: &[usize] = if self.is_static { &[ELECTRIC] } else { &[MAGNETIC, ELECTRIC] };
        for &field in fields.iter().filter(|_| own.is_outside == 0) {
            let condition = conditions[field];
            let other = other.filter(|_| condition.is_shared());
            if own.is_negligible(field) && other.is_none_or(|of| of.outline.is_negligible(field)) {
                continue;
            }
            // In a skin, the error of H brings one of the eddy currents, and its phase is uncertain. It also
            // stays nearer to the face than a polynomial would, as does that of a current which crosses the
            // side of a prism.
            let in_skin = (own.damping * (own.depth / own.terms()).powi(2)).min(1.0);
            let skin = if field == MAGNETIC { in_skin } else { 0.0 };
            let nearness = if own.tied == 2 { in_skin } else { skin };
            self.set_polynomial(side, other, field, condition);
            if matches!(condition, Condition::Joined | Condition::Vanishes) && own.smoothness == 0 {
                self.add_fringing(side, other, field);
            }
            if field == MAGNETIC && own.smoothness > 0 && own.damping > 0.0 {
                self.raise_to_residual(side, skin);
            }
            // Each of two opposite faces gives half.
            let weight = own.fields[field].weight
                * (0.5 * own.tail * own.volume / own.terms() / (1.0 + nearness));
            tally.add(
                own,
                weight,
                if own.tied > 1 { UNSEEN_EDDIES * skin } else { skin },
                &self.sum,
            );
        }
    }

    /// Sets `sum` to the products of c between the modes. Each jump gives a c of its own, or none if the errors
    /// of the two sides agree in it, so the largest counts.
    fn set_polynomial(
        &mut self,
        side: &Side,
        other: Option<&Side>,
        field: usize,
        condition: Condition,
    ) {
        let (own, mut largest, mut is_minor) = (&side.outline, 0.0, false);
        let most = THIN_LAYER
            * (own.fields[field].flux + own.explained(field, own.thinnest.min(own.skin_depth())));
        let grading = other.map_or(1.0, |other| own.grading(&other.outline));
        self.sum.clear();
        for (kind, order) in orders(own.smoothness.into()).enumerate() {
            let is_known = match condition {
                Condition::Joined => true,
                Condition::Vanishes => order == 0,
                Condition::Free | Condition::Fed => order > 0,
                Condition::Unknown => false,
            };
            let share = other.map_or(1.0, |other| own.share(&other.outline, field, order));
            if !(is_known && share > 0.0) {
                continue;
            }
            self.gather(own, field, order, side.kind(kind), other.map(|other| other.kind(kind)));
            let jump = self.part.trace(&self.scales).sqrt();
            let mut c = share * own.amplitude(order) * jump;
            if order > 0 {
                c = (c * own.fields[field].size).min(own.most_kink(field));
            }
            let square = grading * c * (own.margin() * c).min(most);
            if square > largest {
                (largest, is_minor) = (square, share < MINOR_SHARE);
                self.sum.clear();
                self.sum.add(square / jump / jump, &self.part);
            }
        }
        if is_minor && own.smoothness == 0 {
            self.gather(own, field, 1, side.kind(1), None);
            let factor = largest / self.part.trace(&self.scales);
            if factor.is_finite() && own.degree > 1 {
                self.sum.clear();
                self.sum.add(factor, &self.part);
            }
        }
    }

    /// Raises `sum` to the error that the whole residual in a skin stands for.
    ///
    /// Smooth splines must vanish over the large spans deep in a conductor. That bends them smoothly in the
    /// spans before, where their derivatives hardly jump. The residual has no direction, so it counts only
    /// across the element's least extent.
    fn raise_to_residual(&mut self, side: &Side, skin: f64) {
        let own = &side.outline;
        let length = (own.depth / TAU).min(own.damping.sqrt().recip()) * own.thinnest / own.depth;
        let in_skin = (own.damping * own.depth * own.depth).min(1.0);
        let error = own.fields[MAGNETIC].residual * length;
        let square = SKIN_MARGIN * in_skin * own.terms() * (1.0 + skin) * error * error;
        let missing = square - self.sum.trace(&self.scales);
        if missing > 0.0 {
            self.gather(own, MAGNETIC, 1, side.kind(0), None);
            let factor = missing / self.part.trace(&self.scales);
            if factor.is_finite() {
                self.sum.add(factor, &self.part);
            }
        }
    }

    /// Adds to `sum` the error of a field that fringes into an element far deeper than the fringe.
    ///
    /// The potential's error is the integral of c Pₚ, and its derivatives along the face add to the flux's.
    /// They are the jump of the slope with which the other components of the field leave the face.
    fn add_fringing(&mut self, side: &Side, other: Option<&Side>, field: usize) {
        let own = &side.outline;
        let steepest =
            own.fields[field].slopes.iter().fold(0.0, |most, slope| slope.abs().max(most));
        if steepest * own.reach < DEEP {
            return;
        }
        let of_jump = other.map(|other| {
            self.gather(own, field, 0, side.kind(0), Some(other.kind(0)));
            self.differentiate(own, field);
            (own.openness(&other.outline, field) * own.depth / (own.depth + other.outline.depth))
                .powi(2)
                * self.part.trace(&self.scales)
        });
        self.gather(own, field, 0, side.kind(0), None);
        self.differentiate(own, field);
        let slope = self.part.trace(&self.scales);
        if slope > 0.0 {
            // No more than the element's own slope can be wrong, and no more than its whole field.
            let wrong = of_jump.map_or(1.0, |jump| (jump / slope).min(1.0));
            // In a skin the current's error is not a gradient, and does not fringe.
            let damping = if field == ELECTRIC { own.damping } else { 0.0 };
            let integral = 1.0
                / (2.0 * (own.terms() - 2.0) * (own.terms() + 2.0) / own.reach.powi(2) + damping);
            let unresolved = UNRESOLVED[usize::from(own.far_smoothness > 0 || own.degree == 1)];
            let factor = integral * wrong * (1.0 + unresolved * wrong * wrong);
            self.sum.add(
                factor.min(2.0 * own.terms() * own.fields[field].flux.powi(2) / slope),
                &self.part,
            );
        }
    }

    /// Sets `part` to the products of the jumps between the modes, on average over the face.
    fn gather(
        &mut self,
        own: &Outline,
        field: usize,
        order: usize,
        values: &[[C64; 3]],
        others: Option<&[[C64; 3]]>,
    ) {
        let ([first, mixed, second], modes) = (own.tangential, self.scales.len());
        let components: &[[f64; 3]] = match (field, order) {
            (MAGNETIC, _) => &[[first, 0.0, 0.0], [mixed, second, 0.0]],
            (_, 0) => &[[0.0, 0.0, own.normal]],
            _ => &[[0.0, 0.0, 1.0]],
        };
        self.jumps.resize(components.len() * values.len(), C64::ZERO);
        for (&[a, b, c], jumps) in components.iter().zip(self.jumps.chunks_mut(values.len())) {
            let of = |value: &[C64; 3]| match field {
                MAGNETIC => value[0] * a + value[1] * b,
                _ => value[2] * c,
            };
            match others {
                Some(others) => {
                    for ((jump, value), other) in jumps.iter_mut().zip(values).zip(others) {
                        *jump =
                            of(&[value[0] - other[0], value[1] - other[1], value[2] - other[2]]);
                    }
                }
                None => jumps.iter_mut().zip(values).for_each(|(jump, value)| *jump = of(value)),
            }
        }
        self.part.set(bytemuck::cast_slice(&self.jumps), 2 * modes);
    }

    /// Likewise for the divergence along the face of the jump of H, or for the gradient of that of the current.
    fn differentiate(&mut self, own: &Outline, field: usize) {
        let ([first, mixed, second], modes) = (own.fields[field].slopes, self.scales.len());
        let key = (own.points, own.is_triangle > 0);
        let [along_a, along_b] =
            &*self.face_slopes.entry(key).or_insert_with(|| face_slopes(key.0, key.1));
        let length = along_a.len() * modes;
        // For each term: its derivative, its factor, the component of the jump, and that of the result.
        let (from, to) = if field == MAGNETIC { (length, 0) } else { (0, length) };
        let terms =
            [(along_a, first, 0, 0), (along_a, mixed, from, to), (along_b, second, from, to)];
        self.slopes.clear();
        self.slopes.resize(to + length, C64::ZERO);
        for (rows, factor, from, to) in terms.into_iter().filter(|term| term.1 != 0.0) {
            for (point, slopes) in self.slopes[to..to + length].chunks_mut(modes).enumerate() {
                for &(column, weight) in rows.row(point) {
                    let jumps = &self.jumps[from + column * modes..];
                    slopes
                        .iter_mut()
                        .zip(jumps)
                        .for_each(|(slope, jump)| *slope += jump * (factor * weight));
                }
            }
        }
        self.part.set(bytemuck::cast_slice(&self.slopes), 2 * modes);
    }
}
