#!/usr/bin/env bash
# sbatch with the settings of site.sh, from any folder:
#   slurm/submit.sh [SBATCH OPTIONS] slurm/sweep.sbatch CASE.toml DIR [COTREE OPTIONS]
set -euo pipefail
COTREE_PROJECT=$(cd "$(dirname "$0")/.." && pwd)
export COTREE_PROJECT
source "$COTREE_PROJECT/slurm/site.sh"
exec sbatch "$@"
