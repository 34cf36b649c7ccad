//! Recursive descent, from the loosest binding to the tightest: comparison, sum, product, sign,
//! power, atom.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::functions::{self, BINARY, COMPARISONS, CONSTANTS, UNARY, VARIABLES};
use super::tree::Node;
use crate::limits::{EXPRESSION_DEPTH, EXPRESSION_LENGTH};
use crate::wording::suggest;

/// Why a text is no expression.
#[derive(Debug, thiserror::Error)]
#[error("{message} (at character {column})")]
pub(crate) struct ExpressionError {
    message: String,
    pub(super) column: usize,
}

type Parsed = Result<Node, ExpressionError>;

pub(super) fn parse(text: &str, constants: &BTreeMap<String, Complex64>) -> Parsed {
    let mut parser = Parser { text, rest: text, depth: 0, constants };
    if text.len() > EXPRESSION_LENGTH {
        return parser.fail(format!(
            "the expression is longer than the limit of {EXPRESSION_LENGTH} characters"
        ));
    }
    let node = parser.comparison()?;
    match parser.peek() {
        None => Ok(node),
        Some(')') => parser.fail("this `)` closes nothing"),
        Some(',') => parser.fail("unexpected `,`; decimals take a point, as in 1.5"),
        Some(next) => {
            parser.fail(format!("expected an operator before `{next}`; write a product with `*`"))
        }
    }
}

/// The words of `text` that an expression would take for names.
pub(crate) fn names_in(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '.');
    words.filter(|word| word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_'))
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    constants: &'a BTreeMap<String, Complex64>,
}

impl Parser<'_> {
    fn fail<T>(&self, message: impl Into<String>) -> Result<T, ExpressionError> {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Err(ExpressionError { message: message.into(), column })
    }

    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.peek();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, symbol: &str) -> Result<(), ExpressionError> {
        if self.eat(symbol) { Ok(()) } else { self.fail(format!("expected `{symbol}`")) }
    }

    fn comparison(&mut self) -> Parsed {
        let left = self.sum()?;
        let Some(&(_, compare)) = COMPARISONS.iter().find(|(symbol, _)| self.eat(symbol)) else {
            return Ok(left);
        };
        let right = self.sum()?;
        if matches!(self.peek(), Some('<' | '>')) {
            return self.fail("comparisons do not chain; write (a < x) * (x < b)");
        }
        Ok(Node::Binary(compare, Box::new([left, right])).folded())
    }

    fn sum(&mut self) -> Parsed {
        self.chain(["+", "-"], Self::product, Node::Sum)
    }

    fn product(&mut self) -> Parsed {
        self.chain(["*", "/"], Self::signed, Node::Product)
    }

    fn chain(
        &mut self,
        [operator, inverse]: [&str; 2],
        operand: fn(&mut Self) -> Parsed,
        join: fn(Vec<(bool, Node)>) -> Node,
    ) -> Parsed {
        let mut operands = vec![(false, operand(self)?)];
        loop {
            let inverted = self.eat(inverse);
            if !inverted && !self.eat(operator) {
                break;
            }
            operands.push((inverted, operand(self)?));
        }
        Ok(if operands.len() == 1 { operands.remove(0).1 } else { join(operands).folded() })
    }

    /// Every cycle of the grammar passes through here, so this is where depth is counted.
    fn signed(&mut self) -> Parsed {
        if self.depth == EXPRESSION_DEPTH {
            return self.fail(format!(
                "the expression is nested deeper than the limit of {EXPRESSION_DEPTH}"
            ));
        }
        self.depth += 1;
        let node = if self.eat("-") {
            Node::Sum(vec![(true, self.signed()?)]).folded()
        } else if self.eat("+") {
            self.signed()?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(node)
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        if self.eat("^") || self.eat("**") {
            return Ok(Node::Binary(functions::power, Box::new([base, self.signed()?])).folded());
        }
        Ok(base)
    }

    fn atom(&mut self) -> Parsed {
        match self.peek() {
            Some('(') => self.arguments().map(|[inner]| inner),
            Some('0'..='9' | '.') => self.number(),
            Some('a'..='z' | 'A'..='Z' | '_') => self.name(),
            Some(other) => {
                self.fail(format!("expected a number, a name or `(`, but found `{other}`"))
            }
            None => self.fail("the expression ends where a number, a name or `(` should follow"),
        }
    }

    fn arguments<const N: usize>(&mut self) -> Result<[Node; N], ExpressionError> {
        let mut arguments = std::array::from_fn(|_| Node::Constant(Complex64::ZERO));
        for (index, argument) in arguments.iter_mut().enumerate() {
            self.expect(if index == 0 { "(" } else { "," })?;
            *argument = self.comparison()?;
        }
        self.expect(")")?;
        Ok(arguments)
    }

    fn number(&mut self) -> Parsed {
        let is_digit = |c: char| c.is_ascii_digit();
        let mut after = self.rest.trim_start_matches(|c| is_digit(c) || c == '.');
        if let Some(exponent) = after.strip_prefix(['e', 'E', 'd', 'D']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if digits.starts_with(is_digit) {
                after = digits.trim_start_matches(is_digit);
            }
        }
        let token = &self.rest[..self.rest.len() - after.len()];
        match token.replace(['d', 'D'], "e").parse::<f64>() {
            Ok(value) if value.is_finite() => {
                self.rest = after;
                Ok(Node::Constant(value.into()))
            }
            _ => self.fail(format!("`{token}` is not a finite number")),
        }
    }

    fn name(&mut self) -> Parsed {
        let length = self
            .rest
            .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .unwrap_or(self.rest.len());
        let (name, after) = self.rest.split_at(length);
        let is = |known: &str| known.eq_ignore_ascii_case(name);
        let before = std::mem::replace(&mut self.rest, after);
        if let Some(&value) = self.constants.get(name) {
            Ok(Node::Constant(value))
        } else if let Some(index) = VARIABLES.into_iter().position(is) {
            Ok(Node::Variable(index))
        } else if let Some(&(_, value)) = CONSTANTS.iter().find(|entry| is(entry.0)) {
            Ok(Node::Constant(value))
        } else if let Some(&(_, function)) = UNARY.iter().find(|entry| is(entry.0)) {
            let [argument] = self.arguments()?;
            Ok(Node::Unary(function, Box::new(argument)).folded())
        } else if let Some(&(_, function)) = BINARY.iter().find(|entry| is(entry.0)) {
            Ok(Node::Binary(function, Box::new(self.arguments()?)).folded())
        } else {
            self.rest = before;
            let known = self.constants.keys().map(String::as_str).chain(functions::names());
            self.fail(format!("unknown name `{name}`; {}", suggest(name, known)))
        }
    }
}
