#!/usr/bin/env bats
# What is proved is dead, and a proof ends with the facts that it rests on.

load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    cp "$SAMPLES/proofs/dead.c" .
    cm-clang -O2 dead.c -o dead -lm
    ./dead -q
    cm-run prove ./dead -q --json --keep queries >proofs.json
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp -r "$BATS_FILE_TMPDIR"/* .
}

# The functions for which a stored proof still counts.
proved() {
    cm-run cover ./dead -q --json | jq -r '[.functions[] | select(.proved > 0).name] | sort | join(" ")'
}

empty_corpus() {
    mkdir "$1"
    echo 'cm-corpus 1' >"$1/FORMAT"
}

@test "dead branches are proved through libm, tables, callers, callees and loops" {
    equals "$(jq -c '[.functions[].proofs[].line]' proofs.json)" '[8,17,24,31,48,57]'
    run -0 cm-run cover ./dead -q --fail-on-open
    rm corpus/proofs.tsv
    run -1 cm-run cover ./dead -q --fail-on-open
}

@test "a proof does not move gcov's figure" {
    cm-run cover ./dead -q -o with
    run -1 cm-run cover ./dead -q --fail-under 100
    rm corpus/proofs.tsv
    cm-run cover ./dead -q -o without
    cmp with/lcov.info without/lcov.info
}

@test "explain and the HTML report give the reason and what it assumes" {
    run -0 cm-run explain ./dead
    contains "$output" 'dead.c:17:14: note: proved: this condition can never be true'
    contains "$output" 'dead.c:15:15: note: on the way there, this condition is true'
    contains "$output" 'the callers of halved'
    cm-run cover ./dead -q --html
    contains "$(cat coverage/html/verdicts*.html)" 'the callers of halved'
}

@test "each kept query is unsatisfiable for both solvers" {
    local queries=(queries/*.smt2)
    equals "${#queries[@]}" 6
    for query in "${queries[@]}"; do
        equals "$(z3 "$query") $(cvc5 "$query")" 'unsat unsat'
    done
}

@test "branches that only look dead are not proved, and solutions become inputs" {
    cm-clang -O2 "$SAMPLES/proofs/alive.c" -o alive
    empty_corpus empty
    cm-run prove ./alive empty -q --json >alive.json
    equals "$(jq .totals.proved alive.json)" 0
    contains "$(cat empty/wraps/*.txt)" 'count = 4294967295'
}

@test "a changed table, a new caller or a rounding mode ends just the proofs that it concerns" {
    sed -i 's/2.5F/3.5F/' dead.c
    cm-clang -O2 dead.c -o dead -lm
    equals "$(proved)" 'by_result counted halved ordered'
    echo 'int another_caller(int count) { return halved(count); }' >>dead.c
    cm-clang -O2 dead.c -o dead -lm
    equals "$(proved)" 'by_result counted ordered'
    printf '#include <fenv.h>\nvoid upward(void) { fesetround(FE_UPWARD); }\n' >mode.c
    cm-clang -O2 dead.c mode.c -o dead -lm
    equals "$(proved)" counted
}

@test "a search spends nothing on a proved branch, unless the proof assumes more than it does" {
    equals "$(./dead -q --json | jq -c '.totals | [.proved, .calls < 5000]')" '[6,true]'
    echo 'int f(double x) { if (x > 5) return 1; return 0; }' >f.c
    cm-clang f.c -o bounded
    ./bounded -q -o bound --range x=0:1
    run -0 cm-run prove ./bounded bound -q --json --range x=0:1
    contains "$(jq -c '.functions[].proofs[].assumes' <<<"$output")" 'x=0:1'
    equals "$(./bounded -q -o bound --json --range x=0:1 | jq .totals.proved)" 1
    equals "$(./bounded -q -o bound --json | jq -c '.totals | [.proved, .covered]')" '[0,2]'
}

@test "a proof that an input contradicts is reported as our bug, and dropped" {
    # Solvers that agree to anything stand for a fault in the encoding.
    mkdir liars
    printf '#!/bin/sh\necho unsat\n' | tee liars/z3 >liars/cvc5
    chmod +x liars/*
    echo 'int f(double x) { if (x > 5) return 1; return 0; }' >f.c
    cm-clang f.c -o prog
    empty_corpus wrong
    equals "$(PATH=$PWD/liars:$PATH cm-run prove ./prog wrong -q --json | jq .totals.proved)" 2
    mkdir wrong/f
    echo 'x = 6' >wrong/f/six.txt
    run cm-run cover ./prog wrong -q
    contains "$output" 'FALSE PROOF: f.c:1:25'
    equals "$(grep -c '^f:' wrong/proofs.tsv)" 1
    PATH=$PWD/liars:$PATH run -1 cm-run prove ./prog wrong -q --audit
    run -0 cm-run prove ./prog wrong -q --audit
}

@test "a marker justifies an open branch, and is stale on a covered one" {
    rm corpus/proofs.tsv
    sed -i '17s|$| /* LCOV_EXCL_BR_LINE */|; 15s|$| /* GCOVR_EXCL_LINE */|' dead.c
    cm-clang -O2 dead.c -o dead -lm
    run -0 --separate-stderr cm-run cover ./dead -q --json -f ordered --fail-on-open
    equals "$(jq -c '.totals | [.justified, .covered, .stale_justifications]' <<<"$output")" '[1,3,1]'
    # shellcheck disable=SC2154 # run sets it
    contains "$stderr" 'dead.c:15: this justification is stale'
}

@test "without the solvers, prove says what to install" {
    PATH=$BUILD/bin run -2 cm-run prove ./dead
    contains "$output" 'z3'
    contains "$output" 'install'
}

@test "in generated functions, no branch is proved that one of their 65,536 inputs takes" {
    gcc "$SAMPLES/proofs/generate.c" -o generate
    base=$PWD
    for seed in 1 2 3; do
        mkdir "$base/$seed"
        cd "$base/$seed"
        ../generate "$seed" >f.c
        gcc -w --coverage -DTRY_ALL f.c -o all
        ./all
        gcov --json-format --stdout all-f.gcda >all.json
        cm-clang -w -O1 f.c -o prog
        empty_corpus corpus
        cm-run prove ./prog -q --json >proofs.json
        # A condition has its line to itself. Its true side begins on the next. The false side of an
        # `if` begins after its `else`, and a loop that never ends is one that never starts.
        jq -r '.functions[].proofs[] | "\(.line) \(.missing)"' proofs.json >proved
        [ "$(wc -l <proved)" -ge 5 ]
        while read -r line missing; do
            first=$(awk -v from="$line" -v side="$missing" '
                NR == from && side == "true" { print NR + 1; exit }
                NR == from && /^for/ { print NR; exit }
                NR >= from && /^if/ { depth++ }
                NR > from && /^} else/ && depth == 1 { print NR + 1; exit }
                NR > from && /^}$/ { depth-- }' f.c)
            equals "$line $missing $(jq "[.files[].lines[] | select(.line_number == $first).count] | add // 0" \
                all.json)" "$line $missing 0"
        done <proved
    done
}
