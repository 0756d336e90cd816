#!/usr/bin/env bats
# A trial in the persistent process shows just what a trial in a fork does.

load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    cm-clang -w -pthread "$SAMPLES/exec/rollback.c" -o rollback -lm 2>/dev/null
}

# start FUNCTION LINE...: stores inputs with four values of x, which a search puts to trial first.
start() {
    mkdir -p "corpus/$1"
    for x in 1 2 3 4; do
        printf '%s\n' "x = $x" "${@:2}" >"corpus/$1/$x.txt"
    done
}

# agree COMMAND...: the search writes the same files and findings both ways.
agree() {
    local figures='[.functions[] | [.name, .covered, .calls, [.findings[] | [.kind, .detail]]]]'
    CM_FORK_TRIALS=1 "$@" --json -q -o forked >forked.json
    "$@" --json -q -o persistent >persistent.json
    diff -r -x '*.json' forked persistent
    equals "$(jq -c "$figures" persistent.json)" "$(jq -c "$figures" forked.json)"
    [ "$(jq .totals.inputs persistent.json)" -gt 0 ]
    rm -r forked persistent
}

# Prints how many processes make four trials, which allocate, print, abort and crash.
count_callers() {
    rm -rf corpus callers
    truncate -s 4096 callers
    mkdir -p corpus/notes_caller
    for number in 1 2 3 4; do
        printf 'x = 0\nnumber = %s\n' "$number" >"corpus/notes_caller/$number.txt"
    done
    "$BATS_FILE_TMPDIR/rollback" -q -f notes_caller --range number=1:4 --calls 1 >&2
    od -An -v -tu4 -w4 -j4 -N16 callers | sort -u | wc -l
}

@test "the usual trial needs no fork" {
    printf '5.11\n%s\n' "$(uname -r)" | sort -CV || skip 'needs Linux 5.11'
    equals "$(count_callers)" 1
    equals "$(CM_FORK_TRIALS=1 count_callers)" 4
}

@test "no trial finds a trace of an earlier one" {
    for name in in_{variable,many_pages,thread_variable,old_heap,new_heap,stack} \
        in_{c_library,float_unit,signal_mask,kernel}; do
        start "$name"
    done
    start before_buffer 'buffer = "abc"'
    "$BATS_FILE_TMPDIR/rollback" --json -q -f 'in_*' -f before_buffer --calls 1 >out.json
    equals "$(jq -c '[.totals.entries, .totals.findings]' out.json)" '[11,0]'
}

@test "an abort has its own message" {
    start complains
    "$BATS_FILE_TMPDIR/rollback" --json -q -f complains --calls 1 >out.json
    equals "$(jq -r '.functions[].findings[].detail' out.json | sort -u | paste -sd,)" \
        'abort: cannot take little,abort: cannot take much'
}

@test "stacks that threads do not touch leave the allowance alone" {
    start starts_many_threads
    "$BATS_FILE_TMPDIR/rollback" --json -q -f starts_many_threads --calls 1 >out.json
    equals "$(jq -c '[.totals.inputs > 0, .totals.findings]' out.json)" '[true,0]'
}

@test "both ways agree on Fdlibm" {
    mapfile -t functions < <(fdlibm40_options)
    agree "$(fdlibm)/search" "${functions[@]}" --calls 3000
}

@test "both ways agree on stb, which allocates, asserts and follows pointers" {
    printf '#define STB_TRUETYPE_IMPLEMENTATION\n#include <stb/stb_truetype.h>\n' >stb.c
    cm-clang -O1 stb.c -o stb -lm
    agree ./stb --calls 1500 --shard 1/3
}

@test "both ways agree on hidden state, and on what goes wrong" {
    printf AB >table
    for name in state innocent findings; do
        cm-clang -O2 -w -D_GNU_SOURCE -pthread "$SAMPLES/exec/$name.c" -o "$name" -lm
    done
    agree ./state --calls 2000
    agree ./innocent --calls 2000
    # A search through another thread depends on its timing; findings.bats has those cases.
    agree ./findings --calls 2000 -x spin -x fault -x '*_on_thread'
}
