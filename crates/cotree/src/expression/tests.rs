use std::f64::consts::PI;

use proptest::prelude::*;

use super::*;
use crate::limits::{EXPRESSION_DEPTH, EXPRESSION_LENGTH};
use crate::testing::seeded;

fn parse(text: &str) -> Result<Expression, ExpressionError> {
    Expression::parse(text, &BTreeMap::from([("sigma".to_owned(), Complex64::ZERO)]))
}

#[test]
fn values_follow_the_usual_rules() {
    for (text, re, im) in [
        ("1 + 2 * 3 - 4 / 8", 6.5, 0.0),
        ("8 / 4 / 2 - 1 - 1", -1.0, 0.0),
        ("-x^2", -4.0, 0.0),
        ("2^3^2", 512.0, 0.0),
        ("2 ** -1 * 3", 1.5, 0.0),
        ("(-8)^(1/3)", 1.0, 3f64.sqrt()),
        ("sqrt(-4) + sqrt(conj(-9))", 0.0, 5.0),
        ("exp(i * PI / 2)", 0.0, 1.0),
        ("sin(i)", 0.0, 1f64.sinh()),
        ("(1 + i) / (1 - i)", 0.0, 1.0),
        ("x + 10*y + 100*z + 1000*omega", 532.0, 0.0),
        ("1.5D2 + .5 + 2.e-1", 150.7, 0.0),
        ("(x < y) + 2 * (z <= 5) + 4 * (x > y)", 3.0, 0.0),
        ("atan2(1, -1) + max(x, y)", 0.75 * PI + 3.0, 0.0),
        ("mu0 * 1e7", 4.0 * PI, 0.0),
        ("sigma / (i * omega)", 0.0, 0.0),
    ] {
        let value = parse(text).unwrap().evaluate([2.0, 3.0, 5.0], 0.0);
        assert!((value - Complex64::new(re, im)).norm() < 1e-12, "{text} gave {value}");
    }
}

#[test]
fn errors_name_the_cause_and_the_place() {
    for (text, expected) in [
        ("", "ends where"),
        ("2 x", "write a product with `*` (at character 3)"),
        ("sin(x", "expected `)`"),
        ("1 + omgea", "did you mean `omega`? (at character 5)"),
        ("1,5", "decimals take a point"),
        ("1e999", "not a finite number"),
        ("1.2.3", "not a finite number"),
        ("0 < x < 1", "do not chain"),
        ("µ", "found `µ`"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{text}: {message}");
    }
}

#[test]
fn depth_is_limited_but_long_chains_are_not() {
    for opening in ["(", "-", "sin(", "x^", "min(1,"] {
        let message = parse(&opening.repeat(10 * EXPRESSION_DEPTH)).unwrap_err().to_string();
        assert!(message.contains("nested deeper"), "{opening}: {message}");
    }
    let terms = EXPRESSION_LENGTH / 2;
    let chain = vec!["x"; terms].join("+");
    assert_eq!(parse(&chain).unwrap().evaluate([1.0; 3], 0.0).re, terms as f64);
    assert!(parse(&format!("{chain}+x")).unwrap_err().to_string().contains("longer than"));
}

proptest! {
    #![proptest_config(seeded(2000))]

    /// Folding at parse time must not change a value, and no text may panic.
    #[test]
    fn a_variable_and_its_value_agree(text in r"([-+*/^(),<> .]|x|x|i|[0-9]|[ed]|sqrt\(|log\(|pow\(|\PC){0,12}") {
        match parse(&text) {
            Ok(expression) if !text.contains('X') => {
                let value = expression.evaluate([0.5; 3], 0.5);
                let folded = parse(&text.replace('x', "(0.5)")).unwrap().evaluate([0.5; 3], 0.5);
                prop_assert!(value == folded || !value.is_finite(), "{value} against {folded}");
            }
            Ok(_) => {}
            Err(error) => prop_assert!(error.column <= text.chars().count() + 1),
        }
    }
}
