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

@test "a branch that needs earlier calls stays open" {
    equals "$(figures counts_calls)" '1 of 2'
    equals "$(figures caches)" '1 of 4'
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
    ./counted -q
    equals "$(find corpus -name '*.txt' | wc -l)" 5
    run -0 cm-run cover ./counted
    while IFS=: read -r line comment; do
        [[ $comment == *once:* ]] && count=1 || count=0
        equals "$(grep "^DA:$line," coverage/lcov.info | cut -d, -f1,2)" "DA:$line,$count"
    done < <(grep -nE 'once:|never:' "$SAMPLES/exec/counted.c")
    lacks "$(grep -E '^(BR)?DA:' coverage/lcov.info | tr '\n' ' ')" ',-1'
}
