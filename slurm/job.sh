# shellcheck shell=bash
# What the job scripts share.

source "$COTREE_PROJECT/slurm/site.sh"
read -ra launcher <<<"$COTREE_LAUNCHER"
readonly STOPPED=75

# solve CASE.toml DIR [OPTIONS]: runs on all tasks and returns cotree's exit code.
#
# Slurm warns this shell with USR1. It goes on to the launcher, and srun and mpirun both pass it to
# the ranks. A shell runs traps only between commands, hence the background job.
solve() {
    local case=${1:?needs CASE.toml and DIR} folder=${2:?needs CASE.toml and DIR}
    local status=0 warned=false pid
    "${launcher[@]}" -n "$SLURM_NTASKS" "$COTREE" solve "$case" -o "$folder" "${@:3}" &
    pid=$!
    trap 'warned=true; kill -USR1 "$pid" 2>/dev/null || true' USR1
    while kill -0 "$pid" 2>/dev/null; do wait "$pid" || true; done
    wait "$pid" || status=$?
    # The signal kills a rank that has not yet set its handler.
    if $warned && ((status == 128 + $(kill -l USR1))); then status=$STOPPED; fi
    return "$status"
}

# scaling strong|weak DIR [OPTIONS]: runs on 1, 2, 4, ... of the job's tasks.
scaling() {
    "$COTREE_PYTHON" "$COTREE_PROJECT/scripts/scaling.py" "$1" -o "${2:?needs DIR}" \
        --cotree "$COTREE" --launcher "$COTREE_LAUNCHER" --max-ranks "$SLURM_NTASKS" "${@:3}"
}
