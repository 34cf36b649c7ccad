//! Finds the rational model.
//!
//! In: the target. Out: stable poles (`poles`), and for each entry of Z the coefficients of their
//! terms (`rational`). `order` adds poles one by one. For each number of them, `relocation` moves
//! them to their best places and `coefficients` fits the terms. `passivity` then changes the
//! coefficients as little as it must, through `nearest`.

mod coefficients;
mod nearest;
mod order;
mod passivity;
mod poles;
mod rational;
mod relocation;

pub(crate) use order::{error_when_left_out, passive_model};
pub(crate) use poles::{Pole, order};
pub(crate) use rational::{CONSTANT, ELASTANCE, INDUCTANCE, LEADING, Rational};
