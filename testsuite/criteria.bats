#!/usr/bin/env bats
# MC/DC and boundary values, and the one command that does everything.

load common

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp "$SAMPLES"/criteria/*.c .
    cm-clang -O2 valve.c -o valve 2>/dev/null
}

conditions() {
    cm-run cover ./valve "$@" -q --mcdc --json | jq -c '.totals | [.conditions_covered, .conditions]'
}

@test "llvm-cov confirms a pair for each condition, and minimising keeps the pairs" {
    ./valve -q --mcdc
    equals "$(conditions)" '[4,4]'
    cm-run merge -o small corpus --minimize ./valve
    equals "$(conditions small)" '[4,4]'
    run -0 cm-run cover ./valve -q --mcdc
    contains "$output" llvm-cov
}

@test "a corpus that takes every branch may lack pairs" {
    mkdir -p corpus/opens
    echo 'cm-corpus 1' >corpus/FORMAT
    input() { printf 'pressure = %s\nflow = %s\nmanual = %s\nlocked = %s\n' "$@" >"corpus/opens/$*.txt"; }
    input 0 0 0 0
    input 7 0 3 1
    input 7 13 0 0
    cm-run cover ./valve -q -f opens --fail-under 100
    equals "$(conditions)" '[1,4]'
}

@test "GCC's condition coverage joins the outcomes of separate inputs" {
    (($(gcc -dumpversion | cut -d. -f1) >= 14)) || skip 'this GCC has no condition coverage'
    mkdir -p corpus/opens
    echo 'cm-corpus 1' >corpus/FORMAT
    input() { printf 'pressure = %s\nflow = %s\nmanual = %s\nlocked = %s\n' "${@:2}" >"corpus/opens/$1.txt"; }
    input low 0 0 0 0
    input high 7 13 0 0
    equals "$(conditions --cc gcc -f opens)" '[1,4]'
    # Sums of masks would carry into the bits of other conditions.
    input lower -1 0 0 0
    input higher 13 7 0 0
    equals "$(conditions --cc gcc -f opens)" '[1,4]'
    ./valve -q --mcdc
    equals "$(conditions --cc gcc)" '[6,6]'
    run -0 cm-run cover ./valve -q --mcdc --cc gcc
    contains "$output" ', by masking'
}

@test "explain shows the truth table, with the row that is missing" {
    cm-clang coupled.c -o coupled
    ./coupled -q --mcdc
    run -0 cm-run explain ./coupled --mcdc
    grep -qE '^  T +F +false +missing$' <<<"$output"
    grep -qE '^  T +T +true +corpus/is_hot/' <<<"$output"
}

@test "tests from boundary values notice a changed operator and a moved constant" {
    ./valve -q --boundaries
    cm-run merge -o small corpus --minimize ./valve
    cm-run export ./valve small -o tests -q
    make -s -C tests check
    for slip in 's/< 40/<= 40/' 's/40.25F/40.2501F/' 's/40.25F/40.2499F/' 's/>= 12/> 12/' \
        's/>= 12/>= 11/'; do
        sed "$slip" "$SAMPLES/criteria/valve.c" >valve.c
        echo "$slip"
        run -2 make -s -B -C tests check
        contains "$output" 'not ok'
    done
}

@test "all searches, proves, covers and reports on one screen" {
    echo 'int share(int sum, int count) { return sum / count; }' >share.c
    cm-clang -O2 -c coupled.c share.c
    ar rc lib.a coupled.o share.o
    run -0 cm-run all lib.a -q --fail-on-open
    grep -qE '^  covered +3 ' <<<"$output"
    grep -qE '^  proved +1 ' <<<"$output"
    grep -qE '^  open +0 ' <<<"$output"
    contains "$output" 'share.c:1: crash in share'
    contains "$output" 'cm-run replay lib.a FILE'
    [ "${#lines[@]}" -le 24 ]
    [ -s coverage/html/index.html ]
    run -1 --separate-stderr cm-run all lib.a -q --fail-on-defect --json
    equals "$(jq -c '[.search.totals.classes.defect, .cover.totals.proved]' <<<"$output")" '[1,1]'
}
