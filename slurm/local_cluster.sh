#!/usr/bin/env bash
# Runs a command beside a one-node Slurm of its own, on loopback, and stops that Slurm again:
#   slurm/local_cluster.sh COMMAND [ARGUMENTS]
# It needs the packages slurm-wlm and munge. It has its own key, ports and state, and so leaves any
# other Slurm on this machine alone.
set -euo pipefail
PATH=$PATH:/usr/sbin
state=$(mktemp -d /tmp/cotree-slurm.XXXXXX)
daemons=()
export SLURM_CONF=$state/slurm.conf

stop() {
    local status=$? index
    if ((status != 0)); then tail -n 15 "$state"/*.log >&2 || true; fi
    if ((${#daemons[@]} == 3)); then
        timeout 10 scancel --me || true
        wait_until 20 no_jobs || true
    fi
    for ((index = ${#daemons[@]} - 1; index >= 0; index--)); do
        kill "${daemons[index]}" 2>/dev/null || true
        wait "${daemons[index]}" || true
    done
    rm -rf "$state"
}
trap stop EXIT

wait_until() {
    local deadline=$((SECONDS + $1))
    until "${@:2}"; do
        if ((SECONDS > deadline)); then
            echo "Gave up after $1 s of waiting for: ${*:2}" >&2
            return 1
        fi
        sleep 0.2
    done
}
no_jobs() { [[ -z $(timeout 5 squeue --noheader 2>/dev/null) ]]; }
node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }

start() {
    "$@" </dev/null >"$state/$1.log" 2>&1 &
    daemons+=($!)
}

# Two ports below the range that the system hands out, on which nothing listens.
is_listening() { grep -qsi ":$(printf %04x "$1") 0*:0000 0A" /proc/net/tcp /proc/net/tcp6; }
port=$((20000 + RANDOM % 10000))
while is_listening "$port" || is_listening $((port + 1)); do port=$((port + 2)); done

mkdir "$state/controller" "$state/node"
cat >"$SLURM_CONF" <<CONF
ClusterName=cotree
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$state/munge.socket,cred_expire=5
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MailProg=/bin/true
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=local Nodes=localhost Default=YES
CONF

chmod 755 "$state"
mungekey --create --keyfile "$state/munge.key"
start munged --foreground --socket "$state/munge.socket" --key-file "$state/munge.key" \
    --pid-file "$state/munge.pid" --seed-file "$state/munge.seed"
wait_until 10 test -S "$state/munge.socket"
start slurmctld -D
start slurmd -D -N localhost
wait_until 60 node_is_idle

export -f wait_until
"$@"
