#!/usr/bin/env bats
# cm-run cover, on fixed inputs wherever the search is not the subject.

load common
load cover

@test "the 40 Fdlibm functions have at least 890 branches by gcov, as the search says" {
    local folder options
    folder=$(fdlibm)
    mapfile -t options < <(fdlibm40_options)
    "$folder/search" "${options[@]}" -q --json >search.json
    cm-run cover "$folder/search" "${options[@]}" --json >cover.json
    equals "$(jq .totals.branches cover.json)" "$(by_newlib 926 930)"
    [ "$(jq .totals.covered cover.json)" -ge 890 ]
    equals "$(jq .totals.unconfirmed cover.json)" 0
    local expected counts='"\(.name) \(.branches)"'
    expected=$(fdlibm40_column 4)
    equals "$(jq -r ".functions[] | $counts" cover.json | sort)" "$expected"
    equals "$(jq -r ".functions[] | select(.entry) | $counts" search.json | sort)" "$expected"
    equals "$(jq -c '[.functions[] | select(.covered != .search_covered) | .name]' cover.json)" '[]'
    # All of the library stays in gcov's files, with the totals of a plain GCC build.
    equals "$(gcov -b -j -t coverage/*.gcda | jq -s '[.[].files[].lines[].branches[]] | length')" \
        "$(by_newlib 2889 2855)"
}

@test "files that no input reached stay in the denominator, and no count is stale" {
    two_files
    input f 'x = 0'
    equals "$(figure ./prog)" 2/4
    cp coverage/lcov.info first.info
    equals "$(figure ./prog)" 2/4
    cmp coverage/lcov.info first.info
    rm -r corpus/f
    equals "$(figure ./prog)" 0/4
}

@test "gcov, lcov and gcovr read the folder from elsewhere and agree" {
    two_files
    run -0 cm-run cover ./prog
    contains "$output" 'Branches taken at least once:   25.00%  1 of 4'
    contains "$(cat coverage/lcov.info)" $'BRDA:3,0,0,1\nBRDA:3,0,1,0'
    mkdir elsewhere && cd elsewhere
    contains "$(gcov -b ../coverage/a.gcda)" 'Taken at least once:50.00% of 2'
    contains "$(cat a.c.gcov)" 'if (x > 1)'
    lcov -q --rc lcov_branch_coverage=1 -c -d ../coverage -o own.info
    contains "$(lcov --rc lcov_branch_coverage=1 --summary own.info 2>&1)" '(1 of 4 branches)'
    contains "$(gcovr -r .. ../coverage -s)" 'branches: 25.0% (1 out of 4)'
}

@test "--html has branch data, and the user's files in the folder stay" {
    two_files
    mkdir -p out/html
    echo mine | tee out/a.gcda out/a.o out/html/notes.txt
    cm-run cover ./prog -o out --html
    contains "$(cat out/html/index.html)" 'Branches:'
    cm-run cover ./prog -o out
    equals "$(cat out/a.gcda out/a.o out/html/*)" $'mine\nmine\nmine'
    equals "$(cd out && echo *.gcno)" 'a-2.gcno b.gcno'
}

@test "-f and -x choose the figures, and --fail-under checks them" {
    two_files
    equals "$(figure ./prog -f f)" 1/2
    equals "$(figure ./prog -x a.c)" 0/2
    run -0 cm-run cover ./prog --fail-under 25
    run -1 cm-run cover ./prog --fail-under 25.1
    contains "$output" 'under 25.1%'
    run -2 cm-run cover ./prog -f nothing
    contains "$output" "'nothing' matches no function"
}

@test "a changed or moved source is named, and the last report stays" {
    two_files
    cm-run cover ./prog
    echo >>a.c
    run -2 cm-run cover ./prog
    contains "$output" 'a.c has changed since ./prog was built'
    rm a.c
    run -2 cm-run cover ./prog
    contains "$output" 'a.c has been moved or deleted'
    [ -s coverage/lcov.info ]
}

@test "replay calls the program's own fabs and floor, not GCC's" {
    cat >own.c <<'C'
double fabs(double x) { if (x < 0) return -x; return x; }
double floor(double x) { if (x < 0) return -1; return 42; }
C
    cat >use.c <<'C'
double fabs(double), floor(double);
int use(double x) { if (fabs(x) + floor(1.5) == 43) return 1; return 0; }
C
    cm-clang own.c use.c -o prog
    input use 'x = -1'
    equals "$(figure ./prog)" 3/6
}

@test "static namesakes, one base name in two folders, and a source compiled twice" {
    for folder in one 'two "2"'; do
        mkdir "$folder"
        printf '%s\n' '#include "../sign.h"' \
            'static int local(double x) { return x > 1 ? sign(x) : 0; }' \
            'int (*NAME)(double) = local;' >"$folder/util.c"
    done
    echo 'static inline int sign(double x) { if (x > 5) return 1; return 0; }' >sign.h
    function_of twice NAME
    cm-clang -O2 -c -DNAME=p one/util.c -o 1.o
    cm-clang -O2 -c -DNAME=q 'two "2"/util.c' -o 2.o
    cm-clang -O2 -c -DNAME=r twice.c -o 3.o
    cm-clang -O2 -c -DNAME=s twice.c -o 4.o
    cm-clang ./*.o -o prog
    rm ./*.o
    ./prog -q
    equals "$(figure ./prog)" 10/10
    equals "$(cd coverage && echo ./*.gcda)" './twice-2.gcda ./twice.gcda ./util-2.gcda ./util.gcda'
}

@test "shared libraries keep their private namesakes and their own dependencies" {
    for name in a b; do
        printf '%s\n' 'extern const double limit; double cbrt(double);' \
            'int helper(double x) { if (cbrt(x) > limit) return 1; return 0; }' \
            "__attribute__((visibility(\"default\"))) int $name(double x) { return helper(x); }" >$name.c
    done
    echo 'const double limit = 1;' >a_limit.c
    echo 'const double limit = 3;' >b_limit.c
    cm-clang -shared -fPIC -fvisibility=hidden a.c a_limit.c -o liba.so -lm
    cm-clang -shared -fPIC -fvisibility=hidden b.c b_limit.c -o libb.so -lm
    echo 'int a(double), b(double); int main(void) { return a(0) + b(0); }' >main.c
    cm-clang main.c -L. -la -lb -Wl,-rpath,"$PWD" -o prog
    input a 'x = 8'
    input b 'x = 8'
    input b 'x = 64'
    equals "$(figure ./prog)" 3/4
    equals "$(jq -c '[.functions[] | select(.name == "helper") | .covered]' cover.json)" '[1,2]'
}

@test "objects and assembly that cm-clang did not instrument are linked in" {
    echo 'double plain(double x) { return x + 1; }' | gcc -c -x c - -o plain.o
    printf '.globl same\nsame: ret\n.section .note.GNU-stack,"",@progbits\n' >same.S
    echo 'double plain(double), same(double); int f(double x) { if (same(plain(x)) == 3) return 1; return 0; }' >f.c
    cm-clang f.c same.S plain.o -o prog
    input f 'x = 2'
    equals "$(figure ./prog)" 1/2
    rm plain.o
    run -2 cm-run cover ./prog
    contains "$output" 'nothing defines plain'
}

@test "flags are translated or dropped with a note, and gcov matches the GCC" {
    function_of a f
    cm-clang -O2 -flto -Werror -Wshift-sign-overflow -fbracket-depth=300 -ffp-model=strict \
        -ffile-prefix-map="$PWD"=/gone a.c -o prog
    input f 'x = 2'
    mkdir bin
    printf '#!/bin/sh\necho "gcov (GCC) 4.8.5"\n' >bin/gcov
    chmod +x bin/gcov
    PATH=$PWD/bin:$PATH CM_VERBOSE=1 run -0 cm-run cover ./prog --cflags -DEXTRA
    contains "$output" 'does not take: -fbracket-depth=300'
    contains "$output" '1 of 2'
    local compile
    compile=$(grep -e '-c -x c a.c' <<<"$output")
    contains "$compile" '-ffp-contract=off'
    contains "$compile" '-frounding-math'
    contains "$compile" '-DEXTRA'
    lacks "$compile" '-flto'
    run -2 cm-run cover ./prog --cc "$CLANG"
    contains "$output" 'is not GCC'
}

@test "a C99 inline with no external definition is rebuilt at -O1" {
    printf '%s\n' 'inline double half(double x) { return x / 2; }' 'void abort(void);' \
        'void f(double x) { if (half(x) > 9) abort(); }' >a.c
    cm-clang -O2 a.c -o prog
    input f 'x = 2'
    run -0 cm-run cover ./prog
    contains "$output" 'rebuilding a.c at -O1'
    contains "$output" '1 of 2'
}

@test "C++ has readable names, and none of its library's headers" {
    cat >a.cpp <<'C'
#include <algorithm>
namespace n { int f(double x) noexcept { if (std::max(x, 0.0) > 1) return 1; return 0; } }
C
    cm-clang++ a.cpp -o prog
    ./prog -q
    equals "$(figure ./prog)" 2/2
    equals "$(jq -r '.functions[].name' cover.json)" n::f
}

@test "an unconfirmed claim and a function that only GCC emits are named" {
    cat >a.c <<'C'
#ifdef __clang__
enum { LIMIT = 1 };
#else
enum { LIMIT = 9 };
#endif
static int unused(int n) { return n ? 3 * n : 5; }
double missing(double);
static double also_unused(double x) { return missing(x); }
int f(double x) { if (x > LIMIT) return 1; return 0; }
C
    cm-clang -w a.c -o prog
    input f 'x = 0'
    input f 'x = 2'
    run -0 cm-run cover ./prog
    contains "$output" 'a.c:9: warning: in f, 1 branch'
    contains "$output" 'a.c:6: note: unused is unused and has 2 branches'
    contains "$output" '1 of 4'
}

@test "inputs that crash, hang, exit or write files keep the counts of the others" {
    cat >a.c <<'C'
#include <stdio.h>
#include <stdlib.h>
static void crash(void) { *(volatile int *)8 = 0; }
static void hang(void) { for (;;) continue; }
int f(double x)
{
    if (x == 1) crash();
    if (x == 2) hang();
    if (x == 3) exit(3);
    if (x == 4) fopen("written", "w");
    return 0;
}
C
    cm-clang a.c -o prog
    for x in 0 1 2 3; do input f "x = $x"; done
    equals "$(figure ./prog)" 7/8
    input f 'x = 4'
    input f 'y = 4'
    run -0 cm-run cover ./prog
    contains "$output" "'y' is not a parameter"
    [ ! -e written ]
}

@test "a function that asm has renamed goes by its new name" {
    echo 'int f(double) __asm__("renamed"); int f(double x) { if (x > 1) return 1; return 0; }' >a.c
    cm-clang a.c -o prog 2>/dev/null
    input renamed 'x = 2'
    equals "$(figure ./prog)" 1/2
    equals "$(jq -r '.functions[].name' cover.json)" renamed
}

@test "a folder that cannot be written and a missing corpus are refused" {
    two_files
    run -2 cm-run cover ./prog -o a.c/out
    contains "$output" 'cannot write to a.c/out'
    run -2 cm-run cover ./prog nowhere
    contains "$output" nowhere
}

@test "a lost branch is not masked by one that GCC gains further down" {
    cat >a.c <<'C'
#ifdef __clang__
enum { FIRST = 1, SECOND = 9 };
#else
enum { FIRST = 9, SECOND = 1 };
#endif
void f(double x, int *n)
{
    if (x > FIRST)
        ++*n;
    if (x > SECOND)
        --*n;
}
C
    cm-clang a.c -o prog
    input f 'x = 0' 'n = [1]'
    input f 'x = 2' 'n = [1]'
    equals "$(figure ./prog)" 3/4
    equals "$(jq .totals.unconfirmed cover.json)" 1
}
