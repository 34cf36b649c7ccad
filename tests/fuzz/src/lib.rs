//! What must hold for any input. The case reader is private to `cotree`, so its modules are
//! compiled again here.

#![allow(dead_code, unused_imports, reason = "the commands that use the rest are left out")]

#[path = "../../../crates/cotree/src"]
mod private {
    pub(crate) mod case;
    pub(crate) mod expression;
    pub(crate) mod limits;
    pub(crate) mod ranks;
    pub(crate) mod wording;
}

use std::collections::BTreeMap;

use cotree_geometry::decode_text;
use num_complex::Complex64;

use private::case::{Case, StoredCase};
use private::expression::Expression;
use private::{case, expression, limits, ranks, wording};

/// An expression that parses can be evaluated, and means the same in parentheses.
pub fn check_expression(text: &str) {
    let constants = BTreeMap::from([("sigma".to_owned(), Complex64::new(2.0, -1.0))]);
    let value = |text: &str| {
        Expression::parse(text, &constants).map(|parsed| parsed.evaluate([0.5, -2.0, 0.0], 3.0))
    };
    if let (Ok(bare), Ok(enclosed)) = (value(text), value(&format!("({text})"))) {
        assert!(bare == enclosed || bare.is_nan());
    }
}

/// A refusal names its source, and an accepted case reads back unchanged from its stored form.
pub fn check_case(bytes: &[u8], overrides: &[String]) {
    match Case::built_in("fuzz.toml", &decode_text(bytes), overrides) {
        Ok(case) => {
            let stored = StoredCase::parse(&case.plan().case).expect("a stored case opens");
            case.check_unchanged(&stored).expect("a stored case is the same case");
            case.warnings();
        }
        Err(error) => {
            let message = error.to_string();
            assert!(message.starts_with("fuzz.toml:") || message.starts_with("--set "));
        }
    }
}
