#!/usr/bin/env bash
# The variants of a case, shared by the tasks of an array. Each task outlives time limits as a sweep does:
#   slurm/submit.sh -n 4 --array=0-9 slurm/variants.sbatch CASE.toml DIR --vary gap=0.1:1:40 [COTREE OPTIONS]
#SBATCH --job-name=cotree-variants
#SBATCH --output=%x-%A_%a.out
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# shellcheck source=job.sh
source "${COTREE_PROJECT:=$SLURM_SUBMIT_DIR}/slurm/job.sh"

first=${SLURM_ARRAY_TASK_MIN:-0} step=${SLURM_ARRAY_TASK_STEP:-1} count=${SLURM_ARRAY_TASK_COUNT:-1}
if ((first + step * (count - 1) != ${SLURM_ARRAY_TASK_MAX:-0})); then
    echo "error: the array's indices must be evenly spaced, as in --array=0-9" >&2
    exit "$BAD_INPUT"
fi
sweep "${arguments[@]}" --task "$(((${SLURM_ARRAY_TASK_ID:-0} - first) / step))/$count"
