#!/usr/bin/env bash
# Sets up a Debian 12 machine, builds cotree and solves the planar coil on two ranks.
# Arguments go to `cotree solve`.
set -euo pipefail
source "$(dirname "$0")/environment.sh"
cd "$project"

set_up_build
build_cotree
mpirun -n 2 "$COTREE" solve config/planar_coil.toml "$@"
