//! Complex expressions in position and angular frequency, for sources and exact solutions. An
//! expression in neither can stand for any number of a case.
//!
//! In: the text of an expression, and the user's constants. Out: its value at any point and
//! frequency. The text is parsed once into a tree, whose constant parts are computed at once,
//! because the tree is evaluated at every quadrature point.

mod functions;
mod parser;
#[cfg(test)]
mod tests;
mod tree;

use std::collections::BTreeMap;

use num_complex::Complex64;

pub(crate) use functions::{check_name, function_names};
use parser::ExpressionError;
pub(crate) use parser::names_in;
use tree::Node;

/// A parsed expression.
#[derive(Debug, Clone)]
pub(crate) struct Expression(Node);

impl Expression {
    /// Parses `text`, in which the names of `constants` stand for their values.
    pub(crate) fn parse(
        text: &str,
        constants: &BTreeMap<String, Complex64>,
    ) -> Result<Self, ExpressionError> {
        parser::parse(text, constants).map(Self)
    }

    pub(crate) fn constant(value: f64) -> Self {
        Self(Node::Constant(value.into()))
    }

    /// Whether it is zero as written, with no need to evaluate it.
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Node::Constant(Complex64::ZERO))
    }

    /// The value, if it depends on neither position nor frequency.
    pub(crate) fn value(&self) -> Option<Complex64> {
        match self.0 {
            Node::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// Whether it has x, y or z in it.
    pub(crate) fn has_position(&self) -> bool {
        self.0.has_position()
    }

    /// The value at a point, in metres, and an angular frequency.
    pub(crate) fn evaluate(&self, [x, y, z]: [f64; 3], omega: f64) -> Complex64 {
        self.0.evaluate(&[x, y, z, omega])
    }
}
