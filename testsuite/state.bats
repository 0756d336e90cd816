#!/usr/bin/env bats
# Nothing that one call leaves behind reaches the results of another.

load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    printf AB >table
    cm-clang -O2 -w -D_GNU_SOURCE "$SAMPLES/exec/state.c" -o state -lm 2>/dev/null
    ./state --json -q --calls 100000 >out.json
}

setup() {
    cd "$BATS_FILE_TMPDIR" || return
}

# Prints "COVERED of BRANCHES".
figures() {
    jq -r --arg name "$1" '.functions[] | select(.name == $name) | "\(.covered) of \(.branches)"' \
        out.json
}

@test "a branch that needs earlier calls gets a scenario that makes them" {
    equals "$(figures counts_calls)" '2 of 2'
    grep -q '^\[counts_calls x [0-9]*]$' corpus/counts_calls/*.txt
}

@test "rounding modes, handlers and leaks do not carry over" {
    equals "$(figures changes_rounding)" '3 of 4'
    equals "$(figures changes_handler)" '3 of 4'
    equals "$(figures unmasks_exceptions)" '4 of 4'
    equals "$(figures leaks)" '2 of 2'
    equals "$(jq .totals.findings out.json)" 0
}

@test "each replayed input starts afresh, in a file that cm_setup opened too" {
    echo 'x = 0' >zero.txt
    run -0 cm-run replay ./state -f reads_table zero.txt zero.txt
    equals "$(grep -c 'result = 65' <<<"$output")" 2
    run -0 cm-run replay ./state -f counts_calls zero.txt zero.txt zero.txt zero.txt zero.txt
    equals "$(grep -c 'result = 2' <<<"$output")" 5
}

@test "cover confirms every claim" {
    run -0 cm-run cover ./state
    lacks "$output" confirm
    equals "$(grep -c '^BRDA:.*,[1-9][0-9]*$' coverage/lcov.info)" \
        "$(($(jq '[.functions[] | select(.name != "cm_setup") | .covered] | add' out.json) + 1))"
}

@test "a cm_setup that does not return is an error" {
    SETUP_MISHAP=4 run -2 ./state -o "$BATS_TEST_TMPDIR/corpus"
    contains "$output" 'cm_setup did not return: exit status 4'
}

@test "inputs that go wrong keep their own counts where gcov allows, and all others'" {
    cd "$BATS_TEST_TMPDIR"
    cm-clang "$SAMPLES/exec/counted.c" -o counted 2>/dev/null
    ./counted -q -f mixed
    equals "$(find corpus -name '*.txt' | wc -l)" 5
    run -0 cm-run cover ./counted
    while IFS=: read -r line comment; do
        [[ $comment == *once:* ]] && count=1 || count=0
        equals "$(grep "^DA:$line," coverage/lcov.info | cut -d, -f1,2)" "DA:$line,$count"
    done < <(grep -nE 'once:|never:' "$SAMPLES/exec/counted.c")
    lacks "$(grep -E '^(BR)?DA:' coverage/lcov.info | tr '\n' ' ')" ',-1'
}

@test "a runaway write, of any byte and in either direction, costs only its own call" {
    cd "$BATS_TEST_TMPDIR"
    cm-clang -w "$SAMPLES/exec/runaway.c" -o runaway 2>/dev/null
    for name in away_{variable,heap,mapping}_{up,down}_{zeros,ones}; do
        mkdir -p "corpus/$name"
        for x in 3 5 7; do echo "x = $x" >"corpus/$name/$x.txt"; done
    done
    ./runaway --json -q -j2 --calls 300 -f 'away_*' >out.json
    equals "$(jq -c '[.functions[] | select(.name | startswith("away_")) | .covered] | [length, unique]' \
        out.json)" '[12,[3]]'
    equals "$(jq -c '[.functions[].findings[].kind] | [length, unique]' out.json)" '[12,["crash"]]'
}

@test "a trial shares nothing but its report, and a write to that changes no result" {
    cd "$BATS_TEST_TMPDIR"
    cm-clang -w "$SAMPLES/exec/runaway.c" -o runaway 2>/dev/null
    ./runaway -q -j2 --calls 100 -f counts_shared
    contains "$(cat corpus/counts_shared/findings/exit-*)" 'exit status 1'
    for byte in 0 1 255; do
        mkdir -p "c$byte/scribbles"
        printf 'x = 3\nbyte = %s\n' "$byte" >"c$byte/scribbles/a.txt"
        printf 'x = 5\nbyte = 0\n' >"c$byte/scribbles/b.txt"
        ./runaway --json -q --calls 1 -f scribbles -o "c$byte" >out.json
        equals "$(figures scribbles) $(jq .totals.findings out.json)" '4 of 4 0'
    done
}
