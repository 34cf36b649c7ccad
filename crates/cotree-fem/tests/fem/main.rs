//! The spaces, operators and tree, on patches in every orientation and on several ranks.

mod blocks;
mod operators;
mod spaces;
mod tree;
