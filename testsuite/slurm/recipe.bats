#!/usr/bin/env bats
# The Slurm recipe, as docs/ci.md has it, on a real Slurm. The cluster is this file's own: one node
# on loopback, with its own key, ports and state. `make check-slurm` runs these.

load ../common

# For a daemon to come up, or the queue to empty. Slurm takes a few seconds to start each job.
PATIENCE=300

free_port() {
    python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'
}

# eventually COMMAND...
eventually() {
    local deadline=$((SECONDS + PATIENCE))
    until "$@"; do
        ((SECONDS < deadline)) || { tail "$CLUSTER"/*.log && return 1; }
        sleep 0.5
    done
}

is_idle() {
    [[ $(sinfo --noheader --format %t) == idle && -z $(squeue --noheader) ]]
}

# The node claims enough CPUs for the whole array. Without the two In-Addr-Any settings the daemons
# would listen on every interface; with them, on the address of the host's name.
configure() {
    cat <<END
ClusterName=check
SlurmctldHost=localhost($address)
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$CLUSTER/munge.socket
StateSaveLocation=$CLUSTER/state
SlurmdSpoolDir=$CLUSTER/spool
SlurmctldPidFile=$CLUSTER/slurmctld.pid
SlurmdPidFile=$CLUSTER/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=$address CPUs=64
PartitionName=all Nodes=localhost Default=YES
END
}

# daemon NAME ARGUMENT...
daemon() {
    "$@" >"$CLUSTER/$1.log" 2>&1 3>&- &
    echo $! >>"$CLUSTER/daemons"
}

setup_file() {
    address=$(getent ahostsv4 "$(uname -n)" | awk 'NR == 1 { print $1 }')
    [[ $address == 127.* ]] ||
        { echo "$(uname -n) is no loopback address: map it to one in /etc/hosts" && false; }
    # munged wants a socket that all can reach, and bats' own folders are closed.
    CLUSTER=$(mktemp -d)
    export CLUSTER SLURM_CONF=$CLUSTER/slurm.conf PATH=$PATH:/usr/sbin
    chmod 755 "$CLUSTER"
    mkdir "$CLUSTER"/{state,spool}
    configure >"$SLURM_CONF"
    mungekey --create --keyfile "$CLUSTER/munge.key"
    daemon munged --foreground --key-file "$CLUSTER/munge.key" --socket "$CLUSTER/munge.socket" \
        --pid-file "$CLUSTER/munge.pid" --seed-file "$CLUSTER/munge.seed"
    eventually test -S "$CLUSTER/munge.socket"
    daemon slurmctld -D
    daemon slurmd -D -N localhost
    eventually is_idle
}

teardown_file() {
    [[ -s ${CLUSTER-}/daemons ]] || return 0
    scancel --partition all || true
    xargs kill <"$CLUSTER/daemons"
    xargs -I{} tail --pid {} -f /dev/null <"$CLUSTER/daemons"
    rm -rf "$CLUSTER"
}

# block NUMBER: that code block under the recipe's heading.
block() {
    awk -v wanted="$1" '/^##+ / { is_recipe = /Slurm/ }
        is_recipe && /^```/ { fences++; next }
        is_recipe && fences == 2 * wanted - 1' "$ROOT/docs/ci.md"
}

follow_recipe() {
    block 1 >search.sbatch
    block 2 >submit.sh
    sh -e submit.sh
    eventually is_idle
    tail slurm-*.out
}

@test "the recipe gives the corpus of a single run, and a second round starts from it" {
    cm-clang "$SAMPLES/supervisor/many.c" -o prog
    ./prog -q -o single
    follow_recipe
    diff -r single corpus
    equals "$(./prog --changed --json | jq '.totals | .entries - .kept')" 0
    rm -r shard-* slurm-*.out
    follow_recipe
    equals "$(cat slurm-*.out | grep -c '(0 new)')" 16
    equals "$(diff -r -x report.json single corpus)" ""
}

@test "the merge still runs if a shard fails, and keeps what the others found" {
    cm-clang "$SAMPLES/supervisor/many.c" -o real
    # shellcheck disable=SC2016 # the script expands them
    printf '#!/bin/sh\n[ "$SLURM_ARRAY_TASK_ID" != 3 ] && exec ./real "$@"\n' >prog
    chmod +x prog
    follow_recipe
    run -0 ./real --changed --json -q
    equals "$(jq '.totals | .kept > 0 and .kept < .entries' <<<"$output")" true
}
