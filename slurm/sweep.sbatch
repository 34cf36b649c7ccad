#!/usr/bin/env bash
# A sweep that outlives time limits, preemption and lost nodes:
#   slurm/submit.sh -n 128 slurm/sweep.sbatch CASE.toml DIR [--groups 4] [COTREE OPTIONS]
#SBATCH --job-name=cotree-sweep
#SBATCH --output=%x-%j.out
#SBATCH --ntasks=2
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# shellcheck source=job.sh
source "${COTREE_PROJECT:=$SLURM_SUBMIT_DIR}/slurm/job.sh"

status=0
solve "$@" --resume || status=$?
if ((status == STOPPED)); then
    if ((${SLURM_RESTART_COUNT:-0} < COTREE_MAX_RESTARTS)); then
        echo "Stopped early; requeueing job $SLURM_JOB_ID."
        scontrol requeue "$SLURM_JOB_ID"
    else
        echo "Stopped early, after $COTREE_MAX_RESTARTS restarts; submit it again to go on." >&2
    fi
fi
exit "$status"
