//! Distributed spline spaces, their operators and the spanning tree.
