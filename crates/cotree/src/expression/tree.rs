//! The tree of a parsed expression, and its evaluation.

use num_complex::Complex64;

use super::functions::{self, Binary, Unary};

/// A node of the tree. A sum or a product holds all its operands in one list, so that a long chain
/// does not make the tree deep enough to overflow the stack.
#[derive(Debug, Clone)]
pub(super) enum Node {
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
    pub(super) fn evaluate(&self, variables: &[f64; 4]) -> Complex64 {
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

    pub(super) fn has_position(&self) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Variable(index) => *index < 3,
            Self::Sum(operands) | Self::Product(operands) => {
                operands.iter().any(|(_, node)| node.has_position())
            }
            Self::Unary(_, argument) => argument.has_position(),
            Self::Binary(_, pair) => pair.iter().any(Self::has_position),
        }
    }

    /// Replaces a node whose operands are all constant by its value.
    pub(super) fn folded(self) -> Self {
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
