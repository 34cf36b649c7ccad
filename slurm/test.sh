#!/usr/bin/env bash
# Runs every job script through a real Slurm of two nodes, which it starts and stops. Needs root.
#   slurm/test.sh [NAMES OF TESTS]
set -euo pipefail
source "$(dirname "$0")/../scripts/environment.sh"

if [[ ${1:-} != --inside ]]; then
    install_packages slurm-wlm munge iproute2
    set_up_python
    if [[ ! -x $COTREE ]]; then
        set_up_build
        build_cotree
    fi
    exec "$project/slurm/local_cluster.sh" "$project/slurm/test.sh" --inside "$@"
fi
shift

work=$(mktemp -d)
finish() {
    local status=$?
    if ((status != 0)); then
        scontrol show job >&2 || true
        tail -n 30 "$work"/*.out >&2 || true
    fi
    rm -rf "$work"
}
trap finish EXIT
cd "$work"
coil=$project/config/planar_coil.toml
small=(--set mesh.degree=1 --set mesh.subdivisions=1 --set 'output.fields=[]')
# A sweep this long takes seconds, in which a test can interrupt it.
readonly POINTS=40

# submit 'SBATCH OPTIONS' SCRIPT ARGUMENTS
submit() {
    local options
    read -ra options <<<"$1"
    job=$("$project/slurm/submit.sh" --parsable "${options[@]}" "$project/slurm/$2.sbatch" "${@:3}")
}
# submit_sweep 'SBATCH OPTIONS' DIR [POINTS]
submit_sweep() {
    submit "$1" sweep "$coil" "$2" "${small[@]}" \
        --set "solve.frequencies={from=1,to=1e4,points=${3:-$POINTS},spacing='log'}"
}
job_has() { [[ $(scontrol show job "$job") =~ $1 ]]; }
ends_with() {
    wait_until 600 job_has 'JobState=(COMPLETED|FAILED)'
    job_has " ExitCode=$1:0"
}
# summary DIR CONDITION: whether the condition, in Python, holds for the folder's summary `s`.
summary() {
    python -c "import json, sys; s = json.load(open(sys.argv[1])); sys.exit(not ($2))" "$1/summary.json"
}
under_way() { wait_until 300 test -f "$1/solution.parts/0001.h5"; }
# went_on DIR: the job ends well in its second turn, and solves nothing again that it had reported.
went_on() {
    local reported
    ends_with 0
    job_has 'Restarts=1'
    reported=$(sed '/^resuming with/q' "$(scontrol show job "$job" | sed -n 's/ *StdOut=//p')" |
        grep -c ' iterations, ')
    summary "$1" "s['status'] == 'finished' and len(s['frequencies']) == $POINTS"
    summary "$1" "0 < $reported <= s['frequencies_resumed'] < $POINTS"
}

test_solve_takes_the_tasks_that_were_asked_for() {
    local folder="run 12:30 \$HOME; *"
    submit '-N 2 --ntasks-per-node=2' solve "$coil" "$folder" "${small[@]}" --set 'output.fields=[B]'
    ends_with 0
    summary "$folder" 's["status"] == "finished" and s["ranks"] == 4'
    test -s "$folder/fields_0000.vtkhdf"
}

test_bad_input_fails_the_job_at_once() {
    submit '-N 2' sweep "$coil" bad --set mesh.degree=0
    ends_with 2
    job_has 'Restarts=0'
}

# The last task outlives the first, as a container's wrapper may, so srun kills it and returns 143.
test_stopped_sweep_is_requeued_though_srun_kills_a_task() {
    cat >slow-to-end <<SCRIPT
#!/bin/bash
trap : USR1
"$COTREE" "\$@" && exit
if ((SLURM_PROCID == 1)); then sleep 60; fi
exit 75
SCRIPT
    chmod +x slow-to-end
    COTREE=$work/slow-to-end submit_sweep '-N 2' stopped
    under_way stopped
    scancel --batch --signal=USR1 "$job"
    went_on stopped
    grep -q 'task 1: Terminated' "cotree-sweep-$job.out"
}

test_stop_is_seen_though_the_launcher_returns_0() {
    printf '%s\n' '#!/bin/bash' 'trap : USR1' "'$COTREE' \"\$@\"" 'exit 0' >hides-code
    chmod +x hides-code
    COTREE=$work/hides-code submit '-n 1' solve "$coil" hidden "${small[@]}" \
        --set 'solve.frequencies={from=1,to=2,points=1000}'
    under_way hidden
    scancel --batch --signal=USR1 "$job"
    ends_with 75
}

# The last task of an array has the array's number.
test_array_task_under_mpirun_is_requeued_alone() {
    local array
    COTREE_LAUNCHER=mpirun submit_sweep "-N 2 --array=2,$POINTS" array-%a %a
    array=$job
    under_way "array-$POINTS"
    scancel --batch --signal=USR1 "${array}_$POINTS"
    job=${array}_$POINTS went_on "array-$POINTS"
    job=${array}_2
    ends_with 0
    job_has 'Restarts=0'
    summary array-2 's["ranks"] == 2 and len(s["frequencies"]) == 2'
}

test_array_shares_variants_and_names_the_one_that_fails() {
    local array
    submit '-n 1 --array=3-5:2' variants "$coil" varied "${small[@]}" \
        --set solve.frequencies=f --vary f=1,2,3,-4
    array=$job
    job=${array}_3 ends_with 0
    job=${array}_5 ends_with 2
    [[ $(cut -d, -f1,2 varied/variants.csv | xargs) == 'f,frequency_hz 1.0,1.0 2.0,2.0 3.0,3.0' ]]
    grep -q 'f=-4: .*out of range' "cotree-variants-${array}_5.out"
}

# The ranks on node1 wait in vain, until Slurm gives node2 up. It is told to, which spares its timeout.
test_sweep_outlives_a_power_cut() {
    submit_sweep '-N 1-2 -n 2' power-cut
    under_way power-cut
    job_has 'NumNodes=2 '
    cut_cable node2
    kill_node node2
    if [[ -z ${CLUSTER_NODE_TIMEOUT:-} ]]; then scontrol update NodeName=node2 State=down Reason=lost; fi
    went_on power-cut
    job_has 'NumNodes=1 '
    start_node node2
    wait_until 120 node_is_idle node2
}

# mpirun ends the job while Slurm still takes node2 for sound.
test_sweep_outlives_a_crash_that_mpirun_sees_first() {
    COTREE_LAUNCHER=mpirun submit_sweep '-N 2' crash
    under_way crash
    kill_node node2
    wait_until 300 job_has 'Restarts=1'
    start_node node2
    went_on crash
    grep -q 'Ended with code' "cotree-sweep-$job.out"
}

test_cancelled_sweep_stays_cancelled() {
    submit_sweep '-N 2' cancelled 1000
    under_way cancelled
    scancel "$job"
    wait_until 120 job_has 'JobState=CANCELLED'
    job_has 'Restarts=0'
}

test_scaling_jobs() {
    for kind in strong weak; do
        submit '-N 2 -n 2' "${kind}_scaling" "$kind" --subdivisions 1
        ends_with 0
        [[ $(wc -l <"$kind/$kind.csv") == 3 && -s $kind/$kind.svg ]]
    done
}

tests=("$@")
if (($# == 0)); then mapfile -t tests < <(compgen -A function test_); fi
for name in "${tests[@]}"; do
    started=$SECONDS
    "$name"
    echo "$name passed in $((SECONDS - started)) s"
done
echo "slurm: ${#tests[@]} passed, 0 failed"
