#!/usr/bin/env bats
# Workers, shards, findings, and a corpus that survives whatever ends a search.
# shellcheck disable=SC2154,SC2030,SC2031 # bats sets stderr, and gives each test a subshell

load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    for sample in many faults addresses; do
        cm-clang -O1 "$SAMPLES/supervisor/$sample.c" -o "$sample" 2>/dev/null
    done
    cm-clang "$SAMPLES/cli/library.c" -o library 2>/dev/null
}

# The copies have paths that no other test's processes have.
setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp "$BATS_FILE_TMPDIR"/{many,faults,addresses,library} .
}

teardown() {
    [ -z "${search:-}" ] || { kill -KILL "$search" && wait "$search"; } 2>/dev/null || true
}

# eventually COMMAND...: waits up to 20 seconds for it to succeed.
eventually() {
    for _ in {1..2000}; do
        "$@" && return
        sleep 0.01
    done
    return 1
}

no_process_is_left() {
    ! pgrep -f "^$PWD/" >/dev/null
}

has_input() {
    compgen -G "corpus/$1/*.txt" >/dev/null
}

# Starts a search that stays on square_root_guess, and sets `search` to its process.
start_endless_search() {
    "$PWD/library" -j1 --engine random --time 60 --calls 100000000000 "$@" >out 2>err 3>&- &
    search=$!
    eventually has_input square_root_guess
}

# Sets `status` to that of the search.
await_search() {
    status=0
    wait "$search" || status=$?
    search=
}

# Each input of many.c is an x line and a y line, both ended.
all_inputs_are_whole() {
    equals "$(find "$@" -name '*.txt' -print0 | xargs -0r grep -LzP '\Ax = .+\ny = .+\n\z')" ""
}

@test "the corpus is the same at any -j, and a second run adds nothing" {
    ./many -j1 -o one
    ./many -j5 -o five
    diff -r one five
    equals "$(./many -o five --json | jq -c '.totals | [.covered, .branches, .new_inputs]')" \
        "[102,102,0]"
    diff -r one five
}

@test "addresses depend on neither the run, -j, the shard nor the environment" {
    setarch -R true || skip "address randomisation cannot be switched off here"
    equals "$(./addresses -j1 -o one --json | jq '.totals | .branches - .covered')" 0
    PADDING=$(printf '%4000s' '') ./addresses -j3 -o three
    diff -r one three
    for shard in 1 2 3; do
        ./addresses --shard "$shard/3" -o shards
    done
    diff -r one shards
}

@test "shards under GNU parallel, merged, give the inputs of one run" {
    ./many -o whole
    seq 3 | HOME=$PWD parallel ./many -q -j1 --shard {}/3 -o shard-{}
    equals "$(find shard-* -name 'function_*' | wc -l)" 25
    cm-run merge -o merged shard-*
    diff -r whole merged
}

@test "a function gets the same inputs in a program whose tables move to a file" {
    for i in {1..2000}; do
        echo "if (x == $i) return 1;"
    done | sed '1i int ballast(int x) {' | sed '$a return 0; }' >ballast.c
    cm-clang -O1 -c "$SAMPLES/supervisor/many.c"
    cm-clang ballast.c many.o "$SAMPLES/cli/library.c" -o library
    ./library -f many.c -x fold -o large
    ./many -o small
    diff -r small large
    start_endless_search -f square_root_guess
    grep -q cm-tables "/proc/$search/maps"
}

@test "there are as many workers as CPUs that it may use" {
    local cpu
    cpu=$(sed -n 's/^Cpus_allowed_list:\t\([0-9]*\).*/\1/p' /proc/self/status)
    run -0 taskset -c "$cpu" ./faults
    contains "$output" "searching 2 functions with 1 worker"
}

@test "an empty shard is no error" {
    run -0 ./faults --shard 3/3
    contains "$output" "cm-run merge"
    [ -f corpus/FORMAT ]
}

@test "two searches share one folder" {
    ./many -o alone
    ./many -f 'function_[123]*' 2>err1 3>&- &
    search=$!
    ./many -f 'function_[345]*' 2>err2
    await_search
    equals "$status" 0
    lacks "$(cat err1 err2)" warning
    all_inputs_are_whole corpus
    cmp alone/report.json corpus/report.json
}

@test "a finding is saved once, with its source line, and fails --fail-on-crash" {
    run -0 ./faults
    contains "$output" "1 refusal: "
    contains "$(head -1 corpus/fragile/findings/abort-*.txt)" "# abort after faults.c:5"
    run -1 --separate-stderr ./faults --seed 2 --fail-on-crash --json
    equals "$(jq -c '[.functions[].findings[] | [.kind, .line, .new]]' <<<"$output")" \
        '[["abort",5,false]]'
    equals "$(find corpus/fragile/findings -type f | wc -l)" 1
    ./faults -f sturdy --fail-on-crash
}

@test "a user's input that fails is filed as a finding, once" {
    mkdir -p corpus/fragile
    echo "x = 3" >corpus/fragile/mine.txt
    ./faults
    run -0 ./faults --json
    contains "$output" "corpus/fragile/findings/abort-"
    equals "$(find corpus/fragile/findings -type f | wc -l)" 1
    equals "$(cat corpus/fragile/mine.txt)" "x = 3"
}

@test "a finding that was fixed becomes an input" {
    ./faults
    cm-clang -DFIXED "$SAMPLES/supervisor/faults.c" -o fixed
    run -0 ./fixed --fail-on-crash
    contains "$output" "Covered 4 of 4 branches"
    grep -q "^x = 0x1.8p+1" corpus/fragile/*.txt
    [ -f "$(echo corpus/fragile/findings/abort-*.txt)" ]
}

@test "stored inputs are used, and one that no longer fits is named and stays" {
    mkdir -p corpus/sturdy
    echo "x = 5" >corpus/sturdy/large.txt
    echo "x = 0.5" >corpus/sturdy/small.txt
    printf 'x = 1\ny = 2\n' >corpus/sturdy/old.txt
    run -0 --separate-stderr ./faults -f sturdy --json
    contains "$stderr" "warning: corpus/sturdy/old.txt:2: 'y' is not a parameter"
    equals "$(jq -c '.totals | [.covered, .inputs, .new_inputs]' <<<"$output")" "[2,2,0]"
    equals "$(echo corpus/sturdy/*)" \
        "corpus/sturdy/large.txt corpus/sturdy/old.txt corpus/sturdy/small.txt"
}

@test "Ctrl-C prints the summary, and leaves no worker" {
    start_endless_search -f square_root_guess
    kill -INT "$search"
    await_search
    equals "$status" 130
    contains "$(cat out)" "Covered 1 of 14 branches"
    contains "$(cat out)" "Interrupted after 0 of 1 function"
    eventually no_process_is_left
}

@test "a worker or an entry's process that is killed costs one function" {
    for depth in 1 2; do
        rm -rf corpus
        start_endless_search -f square_root_guess -f parity --json --fail-on-crash
        local victim=$search
        for ((i = 0; i < depth; i++)); do
            victim=$(pgrep -P "$victim")
        done
        kill -KILL "$victim"
        await_search
        equals "$status" 1
        equals "$(jq -c '[.functions[] | [.name, .finished, .covered, .error]] | sort' out)" \
            '[["parity",true,2,null],["square_root_guess",false,1,"its process was killed by signal 9 (Killed)"]]'
        eventually no_process_is_left
    done
}

@test "after 100 kills at random moments every file is whole, and the search resumes" {
    local start=${EPOCHREALTIME/[.,]/} kills=0 round=0
    ./many -q -j2 -o timed
    local span=$((${EPOCHREALTIME/[.,]/} - start))
    RANDOM=1
    while ((kills < 100)); do
        "$PWD/many" -q -j2 -o "killed-$((round++ / 4))" >/dev/null 2>>err 3>&- &
        search=$!
        sleep "$((span * RANDOM / 32768))e-6"
        kill -KILL "$search" 2>/dev/null || true
        await_search 2>/dev/null
        case $status in
        137) kills=$((kills + 1)) ;;
        *) equals "$status" 0 && span=$((span * 9 / 10)) ;;
        esac
    done
    eventually no_process_is_left
    all_inputs_are_whole killed-*
    for corpus in killed-*; do
        equals "$(./many -q -o "$corpus" --json 2>>err | jq .totals.covered)" 102
        cmp timed/report.json "$corpus/report.json"
    done
    equals "$(cat err)" ""
}

@test "a full disk stops the search, which claims only what it saved and then resumes" {
    "$CLANG" -shared -fPIC "$SAMPLES/supervisor/full_disk.c" -o full_disk.so
    run -2 --separate-stderr env LD_PRELOAD="$PWD/full_disk.so" "$PWD/many" --json
    contains "$stderr" "No space left on device"
    equals "$(jq .totals.inputs <<<"$output")" "$(find corpus/function_* -type f | wc -l)"
    all_inputs_are_whole corpus
    eventually no_process_is_left
    equals "$(./many --json | jq .totals.covered)" 102
}

@test "without a sandbox, the search says so and asks for --no-sandbox" {
    "$CLANG" "$SAMPLES/supervisor/old_kernel.c" -o old_kernel
    run -2 ./old_kernel ./faults
    contains "$output" "--no-sandbox"
    [ ! -e corpus ]
    run -0 ./old_kernel ./faults --no-sandbox
    contains "$output" "Covered 4 of 4 branches"
}

@test "a cm_setup that fails is named" {
    printf '%s\n' '#include <stdlib.h>' 'void cm_setup(void) { abort(); }' >setup.c
    cm-clang setup.c "$SAMPLES/supervisor/faults.c" -o broken
    run -2 ./broken
    contains "$output" "cm_setup"
}
