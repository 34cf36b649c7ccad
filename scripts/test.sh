#!/usr/bin/env bash
# Sets up a Debian 12 machine and runs all tests: Rust's, then those that read the result files with
# VTK, h5py, scikit-rf and ngspice. Full-size comparisons belong in validate.sh.
set -euo pipefail
source "$(dirname "$0")/environment.sh"
cd "$project"

# For the tests alone, on two idle cores. A busy machine is slower, so going over only warns.
budget_seconds=600

set_up_build
set_up_python
install_packages git ngspice
cargo test --release --locked --workspace --no-run
set_up_seconds=$SECONDS
cargo test --release --locked --workspace
pytest -q

test_seconds=$((SECONDS - set_up_seconds))
echo "The tests took $test_seconds s of their budget of $budget_seconds s," \
    "after $set_up_seconds s to set up and build."
if ((test_seconds > budget_seconds)); then
    echo "warning: the tests are over budget; move the largest runs to scripts/validate.sh" >&2
fi
