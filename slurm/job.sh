# shellcheck shell=bash
# What the job scripts share.

# Slurm warns this shell of the job's end with USR1, which would kill it if it were not caught.
warned=false
trap 'warned=true' USR1

source "$COTREE_PROJECT/slurm/site.sh"
read -ra launcher <<<"$COTREE_LAUNCHER"
readonly BAD_INPUT=2 NOT_CONVERGED=3 INACCURATE=4 STOPPED=75

# From Slurm 22.05 on, srun may not take this from the job by itself.
if [[ -n ${SLURM_CPUS_PER_TASK:-} ]]; then export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK; fi

# The script's arguments. In a job array, %a in them stands for the task's index.
arguments=("$@")
# shellcheck disable=SC2034
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then arguments=("${@//%a/$SLURM_ARRAY_TASK_ID}"); fi

# The number of the job's tasks, however they were asked for. SLURM_NTASKS is not always set, but
# the list by node is: "4(x2),3" means 11.
task_count() {
    local sum=${SLURM_TASKS_PER_NODE//,/+}
    sum=${sum//(x/*(}
    echo "${SLURM_NTASKS:-$((sum))}"
}

# solve CASE.toml DIR [OPTIONS]: runs on all tasks and returns cotree's exit code.
#
# The warning goes on to the launcher, and srun and mpirun both pass it to the ranks. A shell runs
# traps only between commands, hence the background job.
solve() {
    local case=${1:?needs CASE.toml and DIR} folder=${2:?needs CASE.toml and DIR} status=0 pid
    if $warned; then return "$STOPPED"; fi
    "${launcher[@]}" -n "$(task_count)" "$COTREE" solve "$case" -o "$folder" "${@:3}" &
    pid=$!
    trap 'warned=true; kill -USR1 "$pid" 2>/dev/null || true' USR1
    while kill -0 "$pid" 2>/dev/null; do wait "$pid" || true; done
    wait "$pid" || status=$?
    # A launcher reports a death by signal before any exit code. USR1 kills what has no handler
    # yet, and after the first rank's exit --kill-on-bad-exit sends TERM to what is left.
    if $warned && ((status > 128)); then status=$STOPPED; fi
    # MPICH's launcher can return 0 once it has passed a signal on, whatever the ranks return.
    if $warned && ((status == 0)) && ! grep -qs '"status": "finished"' "$folder/summary.json"; then
        status=$STOPPED
    fi
    return "$status"
}

# sweep CASE.toml DIR [OPTIONS]: solves, and requeues the job if another turn would get further.
sweep() {
    local folder=${2:?needs CASE.toml and DIR} status=0 before
    before=$(saved_solves "$folder")
    solve "$@" --resume || status=$?
    case $status in
    0 | "$BAD_INPUT" | "$NOT_CONVERGED" | "$INACCURATE") ;;
    "$STOPPED") requeue "Stopped early" ;;
    # The launcher may notice a lost node before Slurm does, and Slurm requeues no job that has
    # ended. A fault that comes back saves nothing in the next turn, which is then the last.
    *) if (($(saved_solves "$folder") > before)); then requeue "Ended with code $status"; fi ;;
    esac
    return "$status"
}

# The frequencies, variants and passes of refinement that are on disk.
saved_solves() (
    shopt -s nullglob
    files=("$1"/{,*/}solution.parts/*[0-9].h5 "$1"/*/variant.json)
    passes=$(cat /dev/null "$1"/{,*/}summar[y].json | grep -c '"unknowns":' || true)
    echo $((${#files[@]} + passes))
)

# requeue WHY
requeue() {
    local job=$SLURM_JOB_ID
    # One task of an array has the array's own number, which would name all its tasks.
    if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID; fi
    if ((${SLURM_RESTART_COUNT:-0} >= COTREE_MAX_RESTARTS)); then
        echo "$1, after $COTREE_MAX_RESTARTS restarts; submit it again to go on." >&2
    # scontrol would also bring back a job that its owner has just cancelled.
    elif [[ $(squeue --noheader --jobs="$job" --format=%T) == RUNNING ]]; then
        echo "$1; requeueing job $job."
        scontrol requeue "$job"
    fi
}

# scaling strong|weak DIR [OPTIONS]: runs on 1, 2, 4, ... of the job's tasks.
scaling() {
    "$COTREE_PYTHON" "$COTREE_PROJECT/scripts/scaling.py" "$1" -o "${2:?needs DIR}" \
        --cotree "$COTREE" --launcher "$COTREE_LAUNCHER" --max-ranks "$(task_count)" "${@:3}"
}
