#!/usr/bin/env bats
# cm-run cover: whose row a branch is in, and what must not change a figure.

load common
load cover

# rows: prints NAME=COVERED/BRANCHES for each function of cover.json, if they add up to the totals.
rows() {
    jq -r '. as $report | [.functions, .files] |
        if all([(map(.branches) | add), (map(.covered) | add)] == [$report.totals | .branches, .covered])
        then .[0] | map("\(.name)=\(.covered)/\(.branches)") | sort | join(" ")
        else "the rows do not add up" end' cover.json
}

# gcov_branches: prints how many branches gcov itself finds in the report's folder.
gcov_branches() {
    gcov -b -j -t coverage/*.gcda | jq -s '[.[].files[].lines[].branches[]] | length'
}

scattered_functions() {
    printf '%s\n' 'if (x > 1) n++;' 'if (x > 2) n++;' >steps.inc
    printf '%s\n' 'static inline __attribute__((always_inline)) int over(double x)' '{' \
        '    if (x > 9) return 4;' '    return 2;' '}' >over.h
    cat >a.c <<'C'
#include "over.h"
int first(double x) { int n = 0;
#include "steps.inc"
    return n; }
int second(double x) { int n = 0;
#include "steps.inc"
    return n; }
int left(double x) { if (x > 0) return 3; return 5; } int right(double x) { return over(x); }
int generated(double x) { int n = 0;
#line 900 "grammar.y"
    if (x > 1) n++;
#line 2 "a.c"
    if (x > 2) n++;
    return n; }
C
    cm-clang a.c -o prog 2>/dev/null
    input first 'x = 5'
    input left 'x = 1'
    input generated 'x = 0'
    input right 'x = 10'
}

@test "branches under #line, #include and always_inline are in their function's row" {
    scattered_functions
    equals "$(figure ./prog)" "9/$(gcov_branches)"
    equals "$(rows)" 'first=3/6 generated=3/6 left=1/2 right=2/4 second=0/6'
    equals "$(jq .totals.unconfirmed cover.json)" 0
    run -1 cm-run cover ./prog -f generated --fail-under 100
    cm-run cover ./prog --html
    contains "$(cat coverage/html/index.html)" Branches
}

@test "a pattern can name an included file or an inlined function" {
    scattered_functions
    equals "$(figure ./prog -f over)" 1/2
    equals "$(rows)" right=1/2
    equals "$(figure ./prog -f generated --hide grammar.y)" 2/4
}

@test "each build of a source has its own static functions, and a header's differ by type" {
    echo 'static inline int huge(REAL x) { if (x > 1e30) return 1; return 0; }' >huge.h
    printf '%s\n' '#include "huge.h"' 'static int above(double x) { if (x > LIMIT) return 1; return 0; }' \
        'int NAME(double x) { return above(x) + huge(x); }' >k.c
    cm-clang -c -DREAL=double -DLIMIT=1 -DNAME=p k.c -o 1.o
    cm-clang -c -DREAL=float -DLIMIT=5 -DNAME=q k.c -o 2.o
    cm-clang -c -DREAL=float -DLIMIT=0 -DNAME=r k.c -o 3.o
    cm-clang ./*.o -o prog 2>/dev/null
    input p 'x = 2'
    input q 'x = 2'
    input r 'x = 1e35'
    equals "$(figure ./prog --html)" 6/10
    equals "$(rows)" 'above=1/2 above=1/2 above=1/2 huge=1/2 huge=2/2 p=0/0 q=0/0 r=0/0'
    equals "$(grep -c '^FN:' coverage/lcov.info)" "$(grep '^FN:' coverage/lcov.info | sort -u | wc -l)"
}

@test "--fail-under fails where there is no branch" {
    echo 'double twice(double x) { return 2 * x; }' >a.c
    cm-clang a.c -o prog 2>/dev/null
    input twice 'x = 1'
    run -0 cm-run cover ./prog
    run -1 cm-run cover ./prog --fail-under 50
    contains "$output" 'there are no branches'
}

@test "--hide keeps a function out of every figure, and runs its inputs" {
    function_of a f
    echo 'int f(double); int drive(double x) { if (x > 7) return 0; return f(x); }' >driver.c
    cm-clang a.c driver.c -o prog 2>/dev/null
    input drive 'x = 2'
    equals "$(figure ./prog -x drive)" 0/2
    equals "$(figure ./prog --hide drive)" 1/2
    equals "$(figure ./prog --hide 'driv*.c' --html)" 1/2
    lacks "$(cat coverage/lcov.info; find coverage/html)" drive
    contains "$(cm-run explain ./prog --hide drive)" 'Open: 1 of 2 branches'
    run -2 cm-run cover ./prog --hide dirve
    contains "$output" "--hide 'dirve' matches no function"
}

@test "an overrun of the heap or of a variable neither erases nor invents counts" {
    cat >a.c <<'C'
#include <stdlib.h>
long cells[4];
int tame(double x) { if (x > 1) return 1; return 0; }
int never(double x) { if (x > 1) return 1; if (x < 0) return 2; return 0; }
void heap(long value, long step) { for (volatile long *p = malloc(1 << 20);; p += step) *p = value; }
void variable(long value, int count) { for (int i = 0; i < count; i++) ((volatile long *)cells)[i] = value; }
C
    cm-clang a.c -o prog 2>/dev/null
    input tame 'x = 2'
    for value in 0 1 -1; do
        input heap "value = $value" 'step = 1'
        input heap "value = $value" 'step = -1'
        for count in 6 8 10 12 14 16 18 20 24 28 100000; do input variable "value = $value" "count = $count"; done
    done
    equals "$(figure ./prog -f tame -f never)" 1/6
    equals "$(jq -c '[.functions[].calls]' cover.json)" '[1,0]'
}

@test "a call that fills all memory shared with it changes no other call's result" {
    cat >a.c <<'C'
#include <stdio.h>
#include <string.h>
int before(double x) { if (x > 1) return 1; return 0; }
void fill(int byte)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    char *start, *end, mode[5];
    while (fscanf(maps, "%p-%p %4s%*[^\n]", &start, &end, mode) == 3)
        if (strcmp(mode, "rw-s") == 0)
            memset(start, byte, end - start);
}
int later(double x) { if (x > 1) return 7; return 0; }
C
    cm-clang -w a.c -o prog 2>/dev/null
    input before 'x = 2'
    input later 'x = 2'
    for byte in 0 1 255; do input fill "byte = $byte"; done
    equals "$(figure ./prog -j1 -f before -f later)" 2/4
    equals "$(jq -c '[.functions[].calls]' cover.json)" '[1,1]'
    contains "$(cm-run explain ./prog -j1 -f later)" '2 > 1'
    contains "$(cm-run export ./prog -j1 --format csv -o - | grep '^later')" ',7'
}

@test "the results are the same for any -j, with cm_setup counted once and a hang cut at one place" {
    cat >a.c <<'C'
static int ready;
void cm_setup(void) { ready = 1; }
static int odd(long n) { if (n & 1) return 3; return 5; }
long f(long n) { long sum = 0; for (long i = 0; i < n; i++) sum += odd(i) + ready; return sum; }
C
    cm-clang a.c -o prog 2>/dev/null
    for n in 0 1 2 3 4 5 6 7 1000000000000; do input f "n = $n"; done
    for jobs in 1 5; do
        cm-run cover ./prog -j $jobs --json >cover-$jobs.json
        mv coverage/lcov.info lcov-$jobs.info
        cm-run explain ./prog -j $jobs >explain-$jobs.txt
        cm-run export ./prog -j $jobs --format csv -o table-$jobs.csv
    done
    for file in ./*-1.*; do cmp "$file" "${file/-1/-5}"; done
    contains "$(cat lcov-5.info)" 'FNDA:1,cm_setup'
}

@test "an input that is lost is named, with the reason" {
    cat >a.c <<'C'
#include <stdlib.h>
int f(double x)
{
#ifndef __clang__
    if (x == 1) exit(1);
#endif
    if (x == 2) *(volatile int *)8 = 0;
    return 0;
}
C
    cm-clang a.c -o prog 2>/dev/null
    for x in 0 1 2; do input f "x = $x"; done
    mkdir corpus/f/findings
    echo 'x = 2' >corpus/f/findings/crash-0.txt
    run -0 --separate-stderr cm-run cover ./prog -q --json
    equals "$(jq -c '[.totals.inputs_cut_short, ([.lost_inputs[].reason] | sort)]' <<<"$output")" \
        $'[1,["crash: segmentation fault (null pointer)","exit only in GCC\'s build: exit status 1"]]'
    run -0 cm-run cover ./prog -q
    contains "$output" 'warning: the figures lack some or all of the counts of these inputs: corpus/f/'
    run -0 cm-run explain ./prog
    contains "$output" 'do not finish, and so cover nothing: corpus/f/'
}

@test "a hang on file is cut short, and counts in full once it is mended" {
    echo 'int f(long n) { int k = 0; while (n != 1) n -= STEP, k++; return k; }' >a.c
    mkdir -p corpus/f/findings
    echo 'cm-corpus 1' >corpus/FORMAT
    echo 'n = 4' >corpus/f/findings/hang-0.txt
    cm-clang -DSTEP=2 a.c -o prog 2>/dev/null
    equals "$(figure ./prog)" 0/2
    equals "$(jq -c '[.totals.inputs_cut_short, .lost_inputs]' cover.json)" '[1,[]]'
    cm-clang -DSTEP=1 a.c -o prog 2>/dev/null
    equals "$(figure ./prog)" 2/2
    equals "$(jq -c '[.totals.inputs_cut_short, .functions[0].search_covered]' cover.json)" '[0,2]'
}

@test "many OpenMP threads lose no input" {
    printf '%s\n' 'int f(double x) { int n = 0;' '#pragma omp parallel reduction(+ : n)' 'n++;' \
        'if (x > n) return 1; return 0; }' >a.c
    cm-clang -fopenmp a.c -o prog 2>/dev/null || skip 'Clang has no OpenMP runtime here'
    input f 'x = 0'
    input f 'x = 1000'
    equals "$(OMP_NUM_THREADS=200 figure ./prog -f f)" 2/2
    equals "$(jq -c '[.lost_inputs, .functions[0].search_covered]' cover.json)" '[[],2]'
}

@test "names that are not UTF-8, and -save-temps, change nothing" {
    mkdir $'caf\xe9' $'tmp\xff'
    export TMPDIR=$PWD/$'tmp\xff'
    cd $'caf\xe9'
    function_of $'sub/\xe8' f
    cm-clang -O2 -save-temps=obj -c $'sub/\xe8.c' -o sub/a.o
    cm-clang sub/a.o -o prog 2>/dev/null
    rm sub/*.bc sub/*.i
    input f 'x = 2'
    equals "$(figure ./prog --html)" 1/2
    contains "$(cm-run explain ./prog)" 'Open: 1 of 2'
    cm-run export ./prog -o tests
    make -s -C tests check
}

@test "GCC compiles the C++ standard that Clang does, and old-style C" {
    local standard
    standard=$("$CLANG" -E -P -x c++ - <<<__cplusplus)
    echo "extern \"C\" int f(double x) noexcept { static_assert(__cplusplus == $standard, \"\");
        if (x > 1) return 1; return 0; }" >a.cpp
    printf '%s\n' 'static count; old(x) double x; { char *p = count; long *q = &count; return f(x); }' \
        'void nothing(n) { return; } int none(void) { return; }' >old.c
    cm-clang++ -c a.cpp
    cm-clang -w -Wno-implicit-int -Wno-implicit-function-declaration -Wno-int-conversion \
        -Wno-return-type -c old.c
    cm-clang++ a.o old.o -o prog 2>/dev/null
    input f 'x = 2'
    equals "$(figure ./prog)" 1/2
    cm-run export ./prog -o tests
    make -s -C tests check
}

@test "a genhtml that fails leaves the rest of the report" {
    two_files
    mkdir bin
    printf '#!/bin/sh\necho broken >&2\nexit 1\n' >bin/genhtml
    chmod +x bin/genhtml
    PATH=$PWD/bin:$PATH run -2 cm-run cover ./prog --html
    contains "$output" '1 of 4'
    contains "$output" 'all of the report but its HTML'
    contains "$(cat coverage/lcov.info)" BRH:1
}

use_empty_cache() {
    export XDG_CACHE_HOME=$PWD/cache
}

# compiled ARGUMENT...: runs cover, and prints the sources that it compiles and then its figure.
compiled() {
    CM_VERBOSE=1 cm-run cover ./prog --json "$@" 2>log >cover.json || return
    sed -n 's/.* -c -x c \([^ ]*\) .*/\1/p' log | tr '\n' ' '
    jq -r '.totals | "\(.covered)/\(.branches)"' cover.json
}

@test "a second run compiles only what a source, header, flag or new header has changed" {
    use_empty_cache
    mkdir near 'far $#'
    echo '#define LIMIT 1' >'far $#/limit.h'
    printf '#include <limit.h>\nint f(double x) { if (x > LIMIT) return 1; return 0; }\n' >a.c
    function_of b g
    cm-clang -Inear -I'far $#' a.c b.c -o prog 2>/dev/null
    input f 'x = 0'
    input f 'x = 2'
    equals "$(compiled)" 'a.c b.c 2/4'
    equals "$(compiled)" 2/4
    echo '#define LIMIT 3' >'far $#/limit.h'
    equals "$(compiled)" 'a.c 1/4'
    echo '#define LIMIT 1' >near/limit.h
    equals "$(compiled)" 'a.c 2/4'
    function_of b h
    cm-clang -Inear -I'far $#' a.c b.c -o prog 2>/dev/null
    equals "$(compiled)" 'b.c 2/4'
    equals "$(compiled --cflags -DNEW)" 'a.c b.c 2/4'
    equals "$(compiled --no-cache)" 'a.c b.c 2/4'
    truncate -s -1 cache/cm-clang/*
    equals "$(compiled)" 'a.c b.c 2/4'
    chmod o+w cache/cm-clang
    equals "$(compiled)" 'a.c b.c 2/4'
}

@test "runs at the same time share the cache and not their counts" {
    use_empty_cache
    two_files
    local runs=() run
    for run in 1 2 3; do
        cm-run cover ./prog -q -o out-$run >/dev/null &
        runs+=($!)
    done
    for run in "${runs[@]}"; do wait "$run"; done
    equals "$(compiled)" 1/4
    for run in 1 2 3; do cmp coverage/lcov.info out-$run/lcov.info; done
}
