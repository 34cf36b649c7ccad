//! Support for this crate's unit tests.

use proptest::test_runner::{Config, RngSeed};

/// A repeatable property test of `cases` cases. Setting `PROPTEST_CASES` turns it into a longer,
/// random fuzzing run.
pub(crate) fn seeded(cases: u32) -> Config {
    let config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_some() {
        config
    } else {
        Config { cases, rng_seed: RngSeed::Fixed(1), ..config }
    }
}
