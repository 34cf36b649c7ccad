//! Complex expressions in position and angular frequency, for sources and exact solutions.
//!
//! An expression is parsed once into a tree, with its constant parts folded, and then evaluated at
//! every quadrature point.

mod functions;
mod parser;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use num_complex::Complex64;

use functions::{Binary, Unary};
pub(crate) use functions::{function_names, is_reserved};

/// A parsed expression.
#[derive(Debug, Clone)]
pub(crate) struct Expression(Node);

/// Why a text is no expression.
#[derive(Debug, thiserror::Error)]
#[error("{message} (at character {column})")]
pub(crate) struct ExpressionError {
    message: String,
    column: usize,
}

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

    /// The value at a point, in metres, and an angular frequency.
    pub(crate) fn evaluate(&self, [x, y, z]: [f64; 3], omega: f64) -> Complex64 {
        self.0.evaluate(&[x, y, z, omega])
    }
}

/// Sums and products hold all their operands, so that a long chain does not deepen the tree.
#[derive(Debug, Clone)]
enum Node {
    Constant(Complex64),
    /// An index into x, y, z, omega.
    Variable(usize),
    /// Terms, each with whether it is subtracted.
    Sum(Vec<(bool, Node)>),
    /// Factors, each with whether it divides.
    Product(Vec<(bool, Node)>),
    Unary(Unary, Box<Node>),
    Binary(Binary, Box<[Node; 2]>),
}

impl Node {
    fn evaluate(&self, variables: &[f64; 4]) -> Complex64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(index) => variables[*index].into(),
            Self::Sum(terms) => terms.iter().fold(Complex64::ZERO, |sum, (subtracted, term)| {
                let term = term.evaluate(variables);
                if *subtracted { sum - term } else { sum + term }
            }),
            Self::Product(factors) => {
                let mut product = Complex64::ONE;
                for (divides, factor) in factors {
                    // A leading zero ends the product, so that `(r > 0) / r` and `0 / omega` are
                    // finite.
                    if product == Complex64::ZERO {
                        break;
                    }
                    let factor = factor.evaluate(variables);
                    product = if *divides {
                        functions::divide(product, factor)
                    } else {
                        product * factor
                    };
                }
                product
            }
            Self::Unary(function, argument) => function(argument.evaluate(variables)),
            Self::Binary(function, pair) => {
                function(pair[0].evaluate(variables), pair[1].evaluate(variables))
            }
        }
    }

    /// Replaces a node whose operands are all constant by its value.
    fn folded(self) -> Self {
        let is_constant = |node: &Self| matches!(node, Self::Constant(_));
        let foldable = match &self {
            Self::Constant(_) | Self::Variable(_) => false,
            Self::Sum(operands) | Self::Product(operands) => {
                operands.iter().all(|(_, node)| is_constant(node))
            }
            Self::Unary(_, argument) => is_constant(argument),
            Self::Binary(_, pair) => pair.iter().all(is_constant),
        };
        if foldable { Self::Constant(self.evaluate(&[0.0; 4])) } else { self }
    }
}
