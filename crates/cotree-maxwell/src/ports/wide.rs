//! Complex numbers with so many digits that the sums of a circuit lose nothing.
//!
//! At 0 Hz the impedances of one circuit span about a hundred orders of magnitude, from the iωL of a
//! wire to the 1 / iωC of a gap. Its answer may hang on the smallest of them after the largest have
//! cancelled, whichever order they are eliminated in.

use std::ops::{Add, Mul, Neg, Sub};

use cotree_linalg::C64;
use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;

/// Enough for 150 decimal digits. More would only cost time.
const BITS: usize = 512;

type Real = FBig<HalfEven, 2>;

#[derive(Clone)]
pub(crate) struct Wide {
    re: Real,
    im: Real,
}

impl Wide {
    /// None unless `value` is finite.
    pub(crate) fn new(value: C64) -> Option<Self> {
        let part = |part: f64| {
            Some(
                Real::try_from(part)
                    .ok()
                    .filter(|_| part.is_finite())?
                    .with_precision(BITS)
                    .value(),
            )
        };
        Some(Self { re: part(value.re)?, im: part(value.im)? })
    }

    pub(crate) fn zero() -> Self {
        Self::new(C64::ZERO).expect("zero is finite")
    }

    /// None for zero.
    pub(crate) fn inverse(&self) -> Option<Self> {
        let square = &self.re * &self.re + &self.im * &self.im;
        (square > Real::ZERO).then(|| Self { re: &self.re / &square, im: -(&self.im / &square) })
    }

    /// The nearest ordinary number.
    pub(crate) fn rounded(&self) -> C64 {
        C64::new(self.re.to_f64().value(), self.im.to_f64().value())
    }

    /// The sum of `values`, each times a whole number.
    pub(crate) fn combination<'a>(terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        terms.into_iter().fold(Self::zero(), |mut sum, (factor, value)| {
            for _ in 0..factor.abs() as usize {
                sum = if factor > 0.0 { &sum + value } else { &sum - value };
            }
            sum
        })
    }
}

impl Add for &Wide {
    type Output = Wide;

    fn add(self, other: Self) -> Wide {
        Wide { re: &self.re + &other.re, im: &self.im + &other.im }
    }
}

impl Sub for &Wide {
    type Output = Wide;

    fn sub(self, other: Self) -> Wide {
        Wide { re: &self.re - &other.re, im: &self.im - &other.im }
    }
}

impl Mul for &Wide {
    type Output = Wide;

    fn mul(self, other: Self) -> Wide {
        Wide {
            re: &self.re * &other.re - &self.im * &other.im,
            im: &self.re * &other.im + &self.im * &other.re,
        }
    }
}

impl Neg for &Wide {
    type Output = Wide;

    fn neg(self) -> Wide {
        Wide { re: -&self.re, im: -&self.im }
    }
}
