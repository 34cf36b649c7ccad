//! The readers of KiCad, Gerber, Excellon, job, GDSII and stack-up files, since the content chooses.

#![no_main]

#[path = "../../../crates/cotree-layout/tests/reading/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| exercise::exercise(bytes));
