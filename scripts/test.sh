#!/usr/bin/env bash
# Sets up a Debian 12 machine and runs all tests: Rust's, then those that read the result files with
# VTK, h5py and scikit-rf.
set -euo pipefail
source "$(dirname "$0")/environment.sh"
cd "$project"

set_up_build
set_up_python
cargo test --release --locked --workspace
pytest -q
