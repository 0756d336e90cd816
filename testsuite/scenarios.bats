#!/usr/bin/env bats
# What needs more than one plain call: objects, callbacks, globals, streams and stand-ins.

# shellcheck disable=SC2016 # $1 is a link in a scenario

load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    cp "$SAMPLES"/scenarios/*.c .
    cm-clang -O2 -c queue.c solver.c cruise.c
    ar rc lib.a queue.o solver.o cruise.o
    cm-run search lib.a -q --json >search.json
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp -r "$BATS_FILE_TMPDIR"/{lib.a,corpus,search.json} .
}

@test "a library with handles, callbacks, globals and undefined names is covered with no wrapper" {
    run -0 cm-run cover lib.a -q --json --fail-under 100
    equals "$(jq -c '[.stand_ins, ([.functions[].unconfirmed | select(. > 0)] | length)]' <<<"$output")" \
        '[["read_speed"],0]'
    equals "$(cat corpus/FORMAT)" 'cm-corpus 2'
    equals "$(jq .totals.findings search.json)" 0
}

@test "objects come from their constructors, and a plain function gets plain inputs" {
    grep -qF '[queue_new]' corpus/queue_mean/*.txt
    grep -qF 'queue = $1' corpus/queue_mean/*.txt
    grep -qF '@failing_allocation = 2' corpus/queue_new/*.txt
    grep -qF '::cruise_lever' corpus/cruise_step/*.txt
    lacks "$(cat corpus/deadband/*.txt)" '['
    run -0 cm-run search lib.a --list
    contains "$output" 'queue_new(int capacity): searched; constructs queue'
    contains "$output" 'queue_free(struct queue *queue): searched; destroys queue'
}

@test "scenarios are the same for any number of workers" {
    cm-run search lib.a -q -j1 -o again
    diff -r corpus again
}

@test "exported scenarios pass under both compilers, leak nothing, and notice a change" {
    cm-run export lib.a -o tests -q
    make -s -C tests check CC="$CLANG"
    make -s -C tests check CC=gcc CFLAGS=-fsanitize=address
    contains "$(cat tests/*.c)" queue_free
    sed 's/sum \/ queue->count/sum \/ 2 \/ queue->count + 1/' "$BATS_FILE_TMPDIR/queue.c" >changed.c
    gcc -c changed.c "$BATS_FILE_TMPDIR"/{solver,cruise}.c
    ar rc changed.a changed.o solver.o cruise.o
    run -2 make -s -C tests check LIBS=../changed.a
    contains "$output" '# function: queue_mean'
}

@test "a range binds a global, and -x keeps a function out of every scenario" {
    cm-run search lib.a -q -o bound --range cruise_lever=0 -x queue_push
    lacks "$(cat bound/*/*.txt)" queue_push
    equals "$(grep -h '^::cruise_lever' bound/*/*.txt | grep -vc '= 0$')" 0
    run -0 cm-run explain lib.a bound
    contains "$output" 'if (cruise_lever == 3)'
}

@test "a typed scenario is replayed, and a wrong one is named with its line and left in place" {
    printf '%s\n' '[queue_new]' 'capacity = 4' '[queue_push x 3]' 'queue = $1' 'value = 2.5' \
        '[queue_mean]' 'queue = $1' >corpus/queue_mean/mine.txt
    run -0 cm-run replay lib.a corpus/queue_mean/mine.txt
    contains "${lines[-1]}" 2.5
    sed -i '7s/1/3/' corpus/queue_mean/mine.txt
    run -0 cm-run search lib.a -q -f queue_mean
    contains "$output" "mine.txt:7: \$3 is not a step before this one"
    [ -s corpus/queue_mean/mine.txt ]
}

@test "each finding has its class, and only a defect fails --fail-on-defect" {
    cm-clang -O2 "$SAMPLES/scenarios/classes.c" -o classes
    run -1 --separate-stderr ./classes -q -o found --json --fail-on-defect
    equals "$(jq -r '[.functions[] | .name + ":" + .findings[].class] | unique | join(" ")' <<<"$output")" \
        'checked_root:refusal repeated:slow share:defect'
    run -0 ./classes -q -o found -x share --fail-on-defect
    run -1 ./classes -q -o found -x share --fail-on-crash
}

@test "a refused mode, a made-up format and a long span are no defects, and their likes are" {
    cm-clang -O2 "$SAMPLES/scenarios/triage.c" -o triage
    mkdir -p found/{print_with,series_first}
    printf '%s\n' 'stream = [1]' 'format = "%s"' 'value = 1' >found/print_with/mine.txt
    printf '%s\n' '[series_new]' 'count = 0' '[series_first]' 'series = $1' >found/series_first/mine.txt
    ./triage -q -o found --json >summary
    equals "$(jq -r '[.functions[] | .name + ":" + .findings[].class] | unique | join(" ")' summary)" \
        'first_stride:refusal halvings:defect percentage:defect print_with:misuse series_first:defect sum_between:slow'
    equals "$(jq '.functions[] | select(.name == "series_first") | .findings[0].line == .line' summary)" true
}

@test "a struct with more callbacks than an input can have tapes gives no false defect" {
    printf '%s\n' 'struct hooks { double (*at[12])(double); };' \
        'double last(const struct hooks *h) { return h->at[11](1); }' \
        'int first(const struct hooks *h) { if (h->at[0](1) == 2.5) return 1; return 0; }' >hooks.c
    cm-clang hooks.c -o hooks
    equals "$(./hooks -q -o found --json | jq -c '.totals | [.covered, .findings]')" '[2,0]'
    printf 'h->at[%d]->return[0] = 1\n' {0..8} >many.txt
    run -2 cm-run replay ./hooks -f last many.txt
    contains "$output" "many.txt:9: 'h->at[8]' is a tape too many"
}

@test "a test spells out only the linked structs that it needs, and a destructor's flag is set" {
    cm-clang -O2 "$SAMPLES/scenarios/graph.c" -o graph
    ./graph --cm -q -o own -f is_downhill -f path_new
    contains "$(cat own/is_downhill/*.txt)" 'node->east = [1]'
    lacks "$(cat own/is_downhill/*.txt)" north
    grep -qx 'frees_weights = true' own/path_new/*.txt
    cm-run export ./graph own -o tests -q
    make -s -C tests check CC=gcc CFLAGS=-fsanitize=address
    lacks "$(cat tests/test_graph.c)" node_north
}

@test "a constructor gets null for the options that it tests, and for no other argument" {
    cm-clang -O2 "$SAMPLES/scenarios/plan.c" -o plan
    ./plan --cm -q --json -o own -f plan_apply >own.json
    contains "$(cat own/plan_apply/*.txt)" 'size = NULL'
    lacks "$(grep -rh direction own/plan_apply)" 'direction = NULL'
    equals "$(jq .totals.covered own.json)" 4
}
