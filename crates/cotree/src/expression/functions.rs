//! The variables, constants and functions that expressions know. Most arguments are real, so a
//! function uses its cheaper real form where it can.

use cotree_maxwell::{EPS0, MU0};
use num_complex::Complex64;

pub(super) type Unary = fn(Complex64) -> Complex64;
pub(super) type Binary = fn(Complex64, Complex64) -> Complex64;

pub(super) const VARIABLES: [&str; 4] = ["x", "y", "z", "omega"];

pub(super) const CONSTANTS: [(&str, Complex64); 4] = [
    ("i", Complex64::I),
    ("pi", Complex64::new(std::f64::consts::PI, 0.0)),
    ("eps0", Complex64::new(EPS0, 0.0)),
    ("mu0", Complex64::new(MU0, 0.0)),
];

macro_rules! real_or_complex {
    ($function:ident) => {
        |z| if z.im == 0.0 { z.re.$function().into() } else { z.$function() }
    };
}

pub(super) const UNARY: [(&str, Unary); 19] = [
    ("sin", real_or_complex!(sin)),
    ("cos", real_or_complex!(cos)),
    ("tan", real_or_complex!(tan)),
    ("sinh", real_or_complex!(sinh)),
    ("cosh", real_or_complex!(cosh)),
    ("tanh", real_or_complex!(tanh)),
    ("asin", |z| if z.im == 0.0 && z.re.abs() <= 1.0 { z.re.asin().into() } else { z.asin() }),
    ("acos", |z| if z.im == 0.0 && z.re.abs() <= 1.0 { z.re.acos().into() } else { z.acos() }),
    ("atan", real_or_complex!(atan)),
    ("exp", real_or_complex!(exp)),
    ("log", |z| above_cut(z).ln()),
    ("ln", |z| above_cut(z).ln()),
    ("log10", |z| above_cut(z).log10()),
    ("sqrt", |z| above_cut(z).sqrt()),
    ("abs", |z| z.norm().into()),
    ("arg", |z| above_cut(z).arg().into()),
    ("re", |z| z.re.into()),
    ("im", |z| z.im.into()),
    ("conj", |z| z.conj()),
];

pub(super) const BINARY: [(&str, Binary); 4] = [
    ("atan2", |y, x| y.re.atan2(x.re).into()),
    ("min", |a, b| a.re.min(b.re).into()),
    ("max", |a, b| a.re.max(b.re).into()),
    ("pow", power),
];

/// Longer symbols come first, since they are tried in order.
pub(super) const COMPARISONS: [(&str, Binary); 4] = [
    ("<=", |a, b| f64::from(a.re <= b.re).into()),
    (">=", |a, b| f64::from(a.re >= b.re).into()),
    ("<", |a, b| f64::from(a.re < b.re).into()),
    (">", |a, b| f64::from(a.re > b.re).into()),
];

/// Turns an imaginary part of -0 into +0, so that every negative real number lies on one side of
/// the branch cut.
fn above_cut(z: Complex64) -> Complex64 {
    Complex64::new(z.re, z.im + 0.0)
}

pub(super) fn divide(numerator: Complex64, denominator: Complex64) -> Complex64 {
    if denominator.im == 0.0 { numerator / denominator.re } else { numerator.fdiv(denominator) }
}

pub(super) fn power(base: Complex64, exponent: Complex64) -> Complex64 {
    let whole = exponent.im == 0.0 && exponent.re.fract() == 0.0 && exponent.re.abs() <= 1024.0;
    match (whole, base.im == 0.0) {
        (true, true) => base.re.powi(exponent.re as i32).into(),
        (true, false) => base.powi(exponent.re as i32),
        (false, true) if base.re >= 0.0 && exponent.im == 0.0 => base.re.powf(exponent.re).into(),
        (false, _) => above_cut(base).powc(exponent),
    }
}

/// The names of all functions.
pub(crate) fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    UNARY.iter().map(|entry| entry.0).chain(BINARY.iter().map(|entry| entry.0))
}

/// The names of all variables, constants and functions.
pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    VARIABLES.into_iter().chain(CONSTANTS.iter().map(|entry| entry.0)).chain(function_names())
}

/// Refuses a name that a user cannot give to a constant or a parameter.
pub(crate) fn check_name(name: &str) -> Result<(), &'static str> {
    let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if names().any(|known| known.eq_ignore_ascii_case(name)) {
        Err("expressions already have this name; choose another")
    } else if !is_word || !name.starts_with(|c: char| !c.is_ascii_digit()) {
        Err("a name takes letters, digits and _, and does not begin with a digit")
    } else {
        Ok(())
    }
}
