#!/usr/bin/env bash
# Runs every job script through a real one-node Slurm, which it starts and stops.
set -euo pipefail
source "$(dirname "$0")/../scripts/environment.sh"

if [[ ${1:-} != --inside ]]; then
    install_packages slurm-wlm munge
    set_up_python
    if [[ ! -x $COTREE ]]; then
        set_up_build
        build_cotree
    fi
    exec "$project/slurm/local_cluster.sh" "$project/slurm/test.sh" --inside
fi

work=$(mktemp -d)
finish() {
    local status=$?
    if ((status != 0)); then tail -n 30 "$work"/*.out >&2 || true; fi
    rm -rf "$work"
}
trap finish EXIT
cd "$work"
export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
coil=$project/config/planar_coil.toml
small=(--set mesh.degree=1 --set mesh.subdivisions=1 --set 'output.fields=[]')

submit() { job=$("$project/slurm/submit.sh" --parsable "$project/slurm/$1.sbatch" "${@:2}"); }
job_has() { [[ $(scontrol show job "$job") =~ $1 ]]; }
# summary DIR CONDITION: whether the condition, in Python, holds for the folder's summary `s`.
summary() {
    [[ -f $1/summary.json ]] &&
        python -c "import json, sys; s = json.load(open(sys.argv[1])); sys.exit(not ($2))" "$1/summary.json"
}
ends_with() {
    wait_until 300 job_has 'JobState=(COMPLETED|FAILED)'
    job_has " ExitCode=$1:0"
}

echo "One solve, into a folder with an awkward name"
submit solve "$coil" "one \$olve; *" "${small[@]}"
ends_with 0
summary "one \$olve; *" 's["status"] == "finished" and s["ranks"] == 2'

echo "Bad input fails the job, and is not requeued"
submit sweep "$coil" bad --set mesh.degree=0
ends_with 2
job_has 'Restarts=0'

for launcher in 'srun --mpi=pmix --kill-on-bad-exit' mpirun; do
    echo "A sweep under ${launcher%% *} stops on USR1, is requeued and goes on"
    folder=sweep-${launcher%% *}
    COTREE_LAUNCHER=$launcher submit sweep "$coil" "$folder" "${small[@]}" \
        --set 'solve.frequencies={from=1,to=1e4,points=100,spacing="log"}'
    wait_until 120 test -f "$folder/impedance.csv"
    scancel --batch --signal=USR1 "$job"
    wait_until 60 job_has 'Restarts=1'
    ends_with 0
    summary "$folder" 's["status"] == "finished" and len(s["frequencies"]) == 100'
    summary "$folder" '0 < s["frequencies_resumed"] < 100'
done

for kind in strong weak; do
    echo "The $kind scaling job"
    submit "${kind}_scaling" "$kind" --subdivisions 1
    ends_with 0
    [[ $(wc -l <"$kind/$kind.csv") == 3 && -s $kind/$kind.svg ]]
done
echo "slurm: 6 passed, 0 failed"
