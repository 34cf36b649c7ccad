#!/usr/bin/env bash
# Sets up a Debian 12 machine, builds cotree and makes all figures of the method's paper.
# Arguments go to paper_figures.py; try --help.
set -euo pipefail
source "$(dirname "$0")/environment.sh"

set_up_build
set_up_python
build_cotree
exec python "$project/scripts/paper_figures.py" "$@"
