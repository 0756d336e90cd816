#!/usr/bin/env bats
# Operations that go wrong without a branch, and code that must not be blamed for them.

load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    cp "$SAMPLES"/hazards/*.c .
    cm-clang -O2 faulty.c -o faulty -lm
    cm-clang -O2 sound.c -o sound -lm
    ./faulty -q --hazards --json >search.json
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp -r "$BATS_FILE_TMPDIR"/{faulty,sound,corpus,search.json} .
}

# Prints LINE:KIND for each hazard that escapes.
escaping() {
    jq -r '.functions[].hazards[] | select(.escapes) | "\(.line):\(.kind)"' "$@" | sort -u
}

@test "each kind is found on its line, on five seeds" {
    local marked
    marked=$(grep -no '/\* [a-z-]* \*/$' "$SAMPLES/hazards/faulty.c" | tr -d '/* ')
    equals "$(wc -l <<<"$marked")" 5
    for seed in 1 2 3 4 5; do
        ./faulty -q --hazards --json --seed "$seed" -o "seed-$seed" >found.json
        for place in $marked; do
            contains "$(escaping found.json)" "$place"
        done
    done
}

@test "a hazard is ordinary if a moderate input has it, and is no finding" {
    equals "$(jq -c '[.functions[].hazards[] | select(.escapes and (.ordinary | not)).kind]' \
        search.json)" '["index"]'
    run -0 ./faulty -q --hazards --fail-on-crash
    run -1 ./faulty -q --fail-on-hazard
    run -0 ./faulty -q --fail-on-hazard -f gain_at
}

@test "code that guards, repairs, reports or means it has nothing that escapes" {
    run -0 ./sound -q --fail-on-hazard -o sound-corpus --json
    equals "$(jq -c '[.functions[] | select(any(.hazards[]; .escapes)).name]' <<<"$output")" \
        '["with_errno"]' # 1 / x also overflows, where it sets no errno
    equals "$(jq -c '[.functions[] | select(.name == "repaired").hazards[].kind] | sort' <<<"$output")" \
        '["nan","zero-divisor"]'
}

@test "the summary lists a cause before the NaNs that follow from it" {
    printf '%s\n' 'static double scaled(double x, double by) { return x * by; }' \
        'double unit(double x) { return scaled(x, 1 / x); }' >unit.c
    cm-clang unit.c -o unit
    run -0 ./unit -q --hazards -o own
    equals "$(grep -o 'unit.c:[0-9]*:[0-9]*: [a-z-]*' <<<"$output" | head -n 2 | cut -d' ' -f2 | xargs)" 'zero-divisor nan'
    contains "$output" 'after an earlier infinity or NaN'
}

@test "a range keeps the search from a hazard outside it" {
    ./faulty -q --hazards --json -o bound -f softplus -f to_sample --range x=-80:80 \
        --range level=-1:1 >bound.json
    equals "$(escaping bound.json)" 23:conversion
    contains "$(cat bound/to_sample/hazards/*)" 'level = 0x1p+0'
}

@test "replay and explain show a stored hazard with its operands" {
    run -0 cm-run replay ./faulty corpus/gain_at/hazards/index-*.txt
    contains "$output" 'faulty.c:30:12: index: [8] of an array of 8'
    run -0 cm-run explain ./faulty
    contains "$output" 'faulty.c:18:21: warning: hazard (overflow): expf('
    contains "$output" 'softplus returns inf'
}

@test "export marks the test of a hazard, and leaves out undefined behaviour" {
    cm-run export ./faulty -o tests -q
    run -0 make -s -C tests check
    contains "$output" refraction/hazards/nan-
    lacks "$output" /conversion-
    lacks "$output" /index-
    grep -q 'hazard' tests/*.c
}

@test "a search without the option looks for none, and suggests it" {
    run -0 ./faulty -q -o plain
    contains "$output" ': --hazards'
    equals "$(find plain -path '*/hazards/*')" ""
}

@test "hazards are the same for any number of workers" {
    ./faulty -q --hazards -j1 -o again
    diff -r corpus again
}
