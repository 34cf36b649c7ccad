#!/usr/bin/env bash
# Runs a Python script in the project's virtual environment, which it makes on first use.
set -euo pipefail
source "$(dirname "$0")/environment.sh"

set_up_python
exec python "$@"
