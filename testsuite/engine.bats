#!/usr/bin/env bats
# What the engines cover, with fixed seeds and budgets in calls.

load common

# search_forty OPTION...: searches Fdlibm's 40 functions afresh, and leaves the results in search.json.
search_forty() {
    local options
    mapfile -t options < <(fdlibm40_options)
    rm -rf corpus
    "$(fdlibm)/search" "${options[@]}" -q --json "$@" >search.json
}

mean_percent() {
    jq '[.functions[] | select(.entry) | 100 * .covered / .branches] | add / length | floor' search.json
}

# stb NAME: builds prog from one of Debian's single-header libraries.
stb() {
    printf '#define STB_%s_IMPLEMENTATION\n#include <stb/stb_%s.h>\n' "${1^^}" "$1" >stb.c
    cm-clang -O2 stb.c -o prog -lm
}

@test "every branch of the 24 puzzles is covered, by gcov too" {
    for file in puzzles more; do
        cm-clang -O2 "$ROOT/testsuite/puzzles/$file.c" -o prog -lm
        for seed in 1 2 3; do
            rm -rf corpus
            ./prog -q --json --seed $seed >search.json
            equals "$(jq -c '[.functions[] | select(.covered < .branches).name]' search.json)" '[]'
        done
        cm-run cover ./prog --fail-under 100
    done
}

@test "a goal that cannot be reached costs little, and is reported as open" {
    echo 'int f(double x, double y) { if (x * x + y * y < -1) return 1; return 0; }' >f.c
    cm-clang -O2 f.c -o prog
    ./prog -q --json >search.json
    equals "$(jq .totals.covered search.json)" 1
    [ "$(jq .totals.calls search.json)" -lt 1000000 ]
    equals "$(jq -c '.functions[].open[] | [.missing, .reason]' corpus/report.json)" '["true","missed"]'
}

@test "two of 200 fields cost about as many calls as two arguments" {
    echo 'struct grid { double cell[200]; };
          #define TEST(a, b) if (a * a + b == 1234.5 && b > 700) return 1; return 0
          int few(double a, double b) { TEST(a, b); }
          int many(struct grid *g) { TEST(g->cell[37], g->cell[151]); }' >f.c
    cm-clang -O2 f.c -o prog
    for seed in 1 2 3 4 5; do
        ./prog -q --json --seed $seed -o "corpus$seed"
    done >search.json
    equals "$(jq -s 'map(.totals.covered) | add' search.json)" 40
    local calls='[.[].functions[] | select(.name == NAME).calls] | add'
    [ "$(jq -s "${calls/NAME/\"many\"}" search.json)" -lt $((3 * $(jq -s "${calls/NAME/\"few\"}" search.json))) ]
}

@test "statuses from callees, loop counts in a system and long doubles are all solved" {
    cm-clang -O2 "$ROOT/testsuite/puzzles/varied.c" -o prog -lm
    ./prog -q --calls 1000000
    cm-run cover ./prog --fail-under 100
}

@test "two functions deep in stb_truetype have every reachable branch covered" {
    stb truetype
    local functions=(-f stbtt__ray_intersect_bezier -f stbtt__handle_clipped_edge)
    ./prog -q "${functions[@]}"
    # Left: the root of a positive number is positive, and earlier assertions imply three operands.
    equals "$(cm-run cover ./prog "${functions[@]}" --json | jq -c '[.functions[] | [.covered, .branches]] | sort')" \
        '[[23,24],[47,50]]'
}

@test "the search of code that leaks on most calls ends by itself" {
    stb truetype
    timeout 200 ./prog -q --json -f stbtt_GetGlyphBitmapSubpixel >search.json
    equals "$(jq -c '.functions[] | select(.entry) | [.finished, .error]' search.json)" '[true,null]'
    [ "$(jq .totals.covered search.json)" -ge 150 ]
}

@test "each of Fdlibm's 40 functions reaches its best known coverage" {
    local best
    best=$(fdlibm40_column 5)
    for seed in 1 2 3; do
        search_forty --seed $seed
        equals "$(jq -r '.functions[] | select(.entry) | "\(.name) \(.covered)"' search.json | sort)" "$best"
    done
}

@test "the paper's engine beats its random baseline, with either local optimiser" {
    search_forty --engine random --calls 20000
    local baseline
    baseline=$(mean_percent)
    [ "$baseline" -ge 40 ]
    for optimiser in powell avm; do
        search_forty --engine paper --local $optimiser
        [ "$(mean_percent)" -ge 80 ]
        [ "$(mean_percent)" -gt "$baseline" ]
    done
}

@test "all of Fdlibm is searched with no harness and no options" {
    "$(fdlibm)/search" -q --json >search.json
    [ "$(jq .totals.covered search.json)" -ge 2750 ]
    for name in __kernel_rem_pio2 __ieee754_jn frexp scalbn pzero csqrt; do
        jq -e --arg name $name 'any(.functions[]; .name == $name and .covered > .branches / 2)' search.json
    done
}

# calls_for FUNCTION OPTION...: what a puzzle costs, over eight seeds.
calls_for() {
    for seed in {1..8}; do
        rm -rf corpus
        ./prog -q --json --seed "$seed" -f "$@"
    done | jq -s 'map(.totals.calls) | add'
}

@test "--without takes a mechanism away, and its puzzle then costs more calls" {
    cm-clang -O2 "$ROOT/testsuite/puzzles/"{puzzles,varied}.c -o prog -lm
    for case in linear_system:system egg_box:reals two_cells:sharing; do
        [ "$(calls_for "${case%:*}" --without "${case#*:}")" -gt \
            $(($(calls_for "${case%:*}") * 3 / 2)) ]
    done
}

@test "a branch that only the step of a table takes is found on the seam between two paths" {
    echo 'static const double from[] = {40000, 52000, 61000, 77000}, rate[] = {1, 2, 3, 4};
          static double rate_on(double day)
          { int i = 3; while (i > 0 && day < from[i]) i--; return rate[i]; }
          int changes(double a, double b)
          { if (rate_on(3 * a + b + 0.01) != rate_on(3 * a + b)) return 1; return 0; }' >f.c
    cm-clang -O2 f.c -o prog
    for seed in 1 2 3; do
        equals "$(./prog -q --json --seed $seed -o "corpus$seed" | jq .totals.covered)" 6
    done
}
