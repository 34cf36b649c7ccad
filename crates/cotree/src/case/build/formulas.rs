//! Compiles the expressions of `[source]` and `[exact]`, with the names in `[constants]` and
//! `[parameters]`.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use cotree_geometry::Point;
use cotree_maxwell::{C64, Problem, ScalarFunction, VectorFunction};

use crate::case::error::{Fault, Key};
use crate::case::keys::{CaseFile, Formula};
use crate::expression::{Expression, check_name};
use crate::wording::hertz;

/// Gives `problem` its sources and exact solution, which must be finite at `frequencies`, and compiles
/// the expressions of its materials.
pub(crate) fn add_formulas(
    keys: &CaseFile,
    problem: &mut Problem,
    frequencies: &[f64],
) -> Result<(), Fault> {
    let compiler = Compiler {
        constants: constants(keys)?,
        point: problem.geometry.inner_point(),
        frequencies: frequencies.to_vec(),
    };
    super::laws::restore(problem, &compiler.constants)?;
    problem.current_density =
        compiler.vector(&keys.source.current_density, "source.current_density")?;
    problem.charge_density =
        compiler.scalar(&keys.source.charge_density, "source.charge_density")?;
    problem.exact.a = compiler.vector(&keys.exact.a, "exact.a")?;
    problem.exact.b = compiler.vector(&keys.exact.b, "exact.b")?;
    problem.exact.phi = compiler.scalar(&keys.exact.phi, "exact.phi")?;
    problem.exact.grad_phi = compiler.vector(&keys.exact.grad_phi, "exact.grad_phi")?;
    Ok(())
}

pub(super) fn constants(keys: &CaseFile) -> Result<BTreeMap<String, C64>, Fault> {
    for name in keys.constants.keys() {
        let key = Key::new("constants").child(name);
        check_name(name).or_else(|why| key.fail(why))?;
        if keys.parameters.contains_key(name) {
            return key.fail("a parameter has this name too; keep one");
        }
    }
    let parameters = keys.parameters.iter().map(|(name, &value)| (name.clone(), value.into()));
    let constants = keys.constants.iter().map(|(name, &value)| (name.clone(), value.into()));
    Ok(parameters.chain(constants).collect())
}

struct Compiler {
    constants: BTreeMap<String, C64>,
    /// The point and the frequencies at which each expression is checked to be finite.
    point: Point,
    frequencies: Vec<f64>,
}

impl Compiler {
    fn expression(&self, formula: &Formula, key: &Key) -> Result<Expression, Fault> {
        let expression = match formula {
            Formula::Text(text) => {
                Expression::parse(text, &self.constants).map_err(|error| key.fault(error))?
            }
            Formula::Number(value) => Expression::constant(*value),
        };
        let is_finite =
            |frequency: &&f64| expression.evaluate(self.point, TAU * **frequency).is_finite();
        match self.frequencies.iter().find(|frequency| !is_finite(frequency)) {
            Some(&frequency) => key.fail(format!(
                "this is not finite at {} and x, y, z = {:.3?} m; look for a division by zero",
                hertz(frequency),
                self.point
            )),
            None => Ok(expression),
        }
    }

    /// Whether these expressions are a source that is written as zero. Such a source is dropped, so
    /// that it neither counts as an excitation nor costs time.
    fn is_absent(key: &str, parts: &[Expression]) -> bool {
        key.starts_with("source") && parts.iter().all(Expression::is_zero)
    }

    fn scalar(
        &self,
        formula: &Option<Formula>,
        key: &str,
    ) -> Result<Option<ScalarFunction>, Fault> {
        let Some(formula) = formula else { return Ok(None) };
        let parts = [self.expression(formula, &Key::new(key))?];
        if Self::is_absent(key, &parts) {
            return Ok(None);
        }
        Ok(Some(Arc::new(move |point, omega| parts[0].evaluate(point, omega))))
    }

    fn vector(
        &self,
        formulas: &Option<[Formula; 3]>,
        key: &str,
    ) -> Result<Option<VectorFunction>, Fault> {
        let Some(formulas) = formulas else { return Ok(None) };
        let part = |axis: usize| self.expression(&formulas[axis], &Key::new(key).child(axis));
        let parts = [part(0)?, part(1)?, part(2)?];
        if Self::is_absent(key, &parts) {
            return Ok(None);
        }
        Ok(Some(Arc::new(move |point, omega| {
            parts.each_ref().map(|part| part.evaluate(point, omega))
        })))
    }
}
