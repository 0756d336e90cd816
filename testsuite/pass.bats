#!/usr/bin/env bats
# The pass alone: objects come from cm-clang, and are linked without the runtime.

load common

setup_file() {
    export PASS=$SAMPLES/pass LLVM_BIN=${CLANG%/*}
    export SHOW=$BATS_FILE_TMPDIR/show.o WATCH=$BATS_FILE_TMPDIR/watch.o
    gcc -I"$ROOT" -c "$PASS/show.c" -o "$SHOW"
    gcc -I"$ROOT" -O2 -c "$PASS/watch.c" -o "$WATCH"
}

# show MODE OBJECT...: see show.c.
show() {
    gcc -no-pie "$SHOW" "${@:2}" -Wl,--unresolved-symbols=ignore-all -lm -o show && ./show "$1"
}

# gcov_branches SOURCE: each function, and how many branches gcov gives it.
gcov_branches() {
    gcc -w -O0 --coverage -I"$ROOT/rt/include" -c "$1" -o judged.o &&
        gcov -b -j -t judged.o 2>/dev/null | jq -r '[.files[].lines[]] | group_by(.function_name)[]
            | "\(.[0].function_name) \([.[].branches | length] | add)"' | sort
}

# same_as_clang SOURCE FLAGS...: the program prints the same with idle, live and no probes.
same_as_clang() {
    "$CLANG" -ffp-contract=off "$@" -lm -o plain
    cm-clang "$@" -c -o probed.o
    "$CLANG" probed.o -lm -o idle
    "$CLANG" probed.o "$WATCH" -lm -o live
    expected=$(./plain ${ARGUMENT:+"$ARGUMENT"})
    [ -n "$expected" ]
    equals "$(./idle ${ARGUMENT:+"$ARGUMENT"})" "$expected"
    equals "$(./live ${ARGUMENT:+"$ARGUMENT"})" "$expected"
}

verifies() {
    cm-clang "$@" -S -emit-llvm -o probed.ll
    grep -q cm_records probed.ll
    "$LLVM_BIN/opt" -passes=verify -disable-output probed.ll
}

@test "branch counts are gcov's on the 40 functions, and on the whole of Fdlibm" {
    library=$(fdlibm)/fd/libfd.a
    show branches -Wl,--whole-archive "$library" -Wl,--no-whole-archive | sort -u >counts
    fdlibm40_column 4 >expected
    equals "$(comm -13 counts expected)" ""
    equals "$(awk '{ total += $2 } END { print total }' counts)" "$(by_newlib 2889 2855)"
}

@test "branch counts are gcov's for each construct" {
    cm-clang -w -c "$PASS/agree.c"
    gcov_branches "$PASS/agree.c" >expected
    [ "$(wc -l <expected)" -gt 100 ]
    # The manual lists this difference.
    if (($(gcc -dumpversion | cut -d. -f1) >= 14)); then
        sed -Ei 's/^(clamp|clamp_bound_first|clamp_by_macros) 0$/\1 2/' expected
    fi
    show branches agree.o | sort | diff expected -
}

@test "branch counts are gcov's on application code" {
    printf '#define STB_%s_IMPLEMENTATION\n#include <stb/stb_%s.h>\n' TRUETYPE truetype \
        PERLIN perlin IMAGE_RESIZE image_resize HEXWAVE hexwave >stb.c
    cm-clang -w -c stb.c
    gcov_branches stb.c >expected
    # Clang emits no static function that nothing refers to.
    show branches stb.o | sort | join expected - >both
    [ "$(wc -l <both)" -gt 200 ]
    equals "$(awk '$2 != $3' both)" ""
}

@test "records hold the sites, their operands and their graph" {
    cm-clang -O2 -c "$PASS/sites.c"
    show sites sites.o | diff "$PASS/sites.txt" -
}

@test "the sites are the same at every -O level" {
    cm-clang -w -E "$PASS/agree.c" -o source.i
    cat >>source.i <<'C'
static int unwanted(double x) { return x > 1 ? 2 : 3; }
int dropped(int a) { int debug = 0; return debug ? unwanted(a) : 0; }
int merged(int a) { switch (a) { case 1: a++; break; default: case 2: break; } return a; }
C
    for level in 0 1 2; do
        cm-clang -w -O$level -c source.i
        show sites source.o >sites$level
        diff sites0 sites$level
    done
    grep -q '^unwanted 0' sites0
}

@test "every comparison gives Clang's bits, and its probe the true operands" {
    same_as_clang "$PASS/operators.c" -O0
    same_as_clang "$PASS/operators.c" -O2
}

@test "probes raise no floating-point flag" {
    ARGUMENT=flags same_as_clang "$PASS/operators.c" -O0 -ffp-exception-behavior=strict
}

@test "a probe steers all but pointers and ordered integer branches, even under LTO" {
    cat >steer.c <<'C'
int printf(const char *, ...);
int main(int n, char **words) {
    double x = n;
    printf("%d %d %d ", x < 2, !(x < 2) ? 3 : 4, n > 0 && x < 2);
    printf("%d %d %d %d\n", n < 2, n == 1 ? 3 : 4, n < 2 ? 7 : 8, words ? 5 : 6);
}
C
    for flags in -O0 -O2 -flto -flto=thin; do
        cm-clang -O2 $flags -c steer.c
        "$CLANG" -O2 $flags -fuse-ld=lld steer.o "$WATCH" -Wl,-z,nostart-stop-gc -o steer
        equals "$(./steer)" "1 4 1 1 3 7 5"
        equals "$(CM_TEST_INVERT=1 ./steer)" "0 3 0 0 4 7 5"
    done
}

@test "awkward code verifies and runs as under Clang" {
    for flags in -O0 -O2 "-O3 -ffast-math -fPIC"; do
        # shellcheck disable=SC2086 # several flags
        verifies $flags "$PASS/awkward.c"
        # shellcheck disable=SC2086
        same_as_clang "$PASS/awkward.c" $flags
    done
}

@test "half floats are compared as floats" {
    echo 'int less(_Float16 x, _Float16 y) { return x < y; }' >half.c
    verifies -mavx512fp16 half.c
    cm-clang -mavx512fp16 -c half.c
    contains "$(show sites half.o)" "flag f32 <"
}

@test "sanitizers add no branch, and leave the records side by side" {
    cm-clang -O1 -c "$PASS/sites.c" -o plain.o
    cm-clang -O1 -fsanitize=address,undefined -c "$PASS/sites.c"
    "$CLANG" -fsanitize=address,undefined "$SHOW" sites.o -Wl,--defsym=act=main -o both
    equals "$(ASAN_OPTIONS=detect_leaks=0 ./both branches)" "$(show branches plain.o)"
}

@test "C++ counts only the source's branches, and runs as under Clang" {
    for level in 0 2; do
        verifies -O$level "$PASS/awkward.cpp"
        cm-clang++ -O$level -c "$PASS/awkward.cpp"
        g++ awkward.o "$WATCH" -o live
        equals "$(./live)" "6 3"
        equals "$(show branches awkward.o -Wl,-z,muldefs -lstdc++ | grep -v ' 0$' | sort)" \
            "$(printf '%s\n' '_Z7largestIdET_S0_S0_ 2' 'parse 2' | sort)"
    done
}

@test "dead code with undefined references still links" {
    cm-clang -O2 -c "$PASS/dead.c"
    gcc dead.o -o program
    ./program
    for linker in bfd lld; do
        cm-clang -O2 -DWITH_UNUSED -ffunction-sections -c "$PASS/dead.c"
        "$CLANG" -fuse-ld=$linker -Wl,--gc-sections dead.o -o program
        ./program
    done
    for lto in -flto -flto=thin; do
        cm-clang -O2 -DWITH_UNUSED $lto -c "$PASS/dead.c"
        "$CLANG" -O2 $lto -fuse-ld=lld -Wl,--gc-sections dead.o -o program
        ./program
    done
}

@test "an object needs no symbol of ours" {
    echo 'double ramp(double x) { return x < 0 ? 0 : x; }' >ramp.c
    cm-clang -O2 -fPIC -c ramp.c
    equals "$(nm --undefined-only ramp.o)" ""
    gcc -shared -nostdlib -Wl,-z,defs ramp.o -o libramp.so
    equals "$(nm -D --defined-only --format=just-symbols libramp.so)" ramp
}

@test "a unit has its options, its real paths and a repeatable id" {
    mkdir -p "a b/system" build
    echo 'static inline int inner(int n) { return n; }' >"a b/system/inner.h"
    echo 'static inline int own(int n) { return n; }' >"a b/own.h"
    printf '#include <inner.h>\n#include "own.h"\nint f(int n) { return inner(own(n)); }\n' >"a b/f.c"
    top=$(pwd -P)
    cd build
    for map in "" "-ffile-prefix-map=$top=/nowhere" "-ffile-prefix-map=$top=." -fdebug-compilation-dir=/x; do
        cm-clang -DWORDS='a "b"' -isystem "../a b/system" ${map:+"$map"} -c "$top/a b/f.c"
        units=$(show units f.o)
        contains "$units" "in $top/build"
        contains "$units" "c source $top/a b/f.c"
        contains "$units" 'option -DWORDS=a "b"'
        contains "$units" "file $top/a b/own.h "
        contains "$units" "file $top/a b/system/inner.h "
        lacks "$units" " 0000000000000000"
    done
    contains "$(./show sites)" "inner: static system ->"
    contains "$(./show sites)" "own: static ->"
    id=$(sed -n '1s/^id //p' <<<"$units")
    contains "$("$LLVM_BIN/llvm-dwarfdump" f.o)" " cm-unit=$id\""
    cm-clang -DWORDS='a "b"' -isystem "../a b/system" "$map" -c "$top/a b/f.c" -o again.o
    cmp f.o again.o
}

@test "a unit of variables alone has a record" {
    echo 'double table[] = {1, 2};' >data.c
    cm-clang -O2 -c data.c
    contains "$(show units data.o)" "c source data.c"
    equals "$(./show sites)" ""
}

@test "a weak definition says so" {
    echo '__attribute__((weak)) int hook(int n) { return n; }' >weak.c
    cm-clang -c weak.c
    contains "$(show sites weak.o)" "hook: weak ->"
}

@test "a K&R definition that takes a promoted float is described as one, even after a prototype" {
    echo 'int old(double); int old(x) float x; { return x; } int new(float x) { return x; }' >old.c
    cm-clang -w -c old.c
    lacks "$("$LLVM_BIN/llvm-dwarfdump" --name=old old.o)" DW_AT_prototyped
    contains "$("$LLVM_BIN/llvm-dwarfdump" --name=new old.o)" DW_AT_prototyped
}

@test "bitcode is instrumented once" {
    cm-clang -c -emit-llvm "$PASS/sites.c"
    cm-clang -c sites.bc
    show sites sites.o | diff "$PASS/sites.txt" -
}

@test "cm_assume evaluates its condition once, in C89 and C++, with any compiler" {
    cat >assume.c <<'C'
#include <cm.h>
static int calls;
void cm_setup(void) { calls = 0; }
static double next(void) { return ++calls; }
int main(void) {
    cm_setup();
    cm_assume(next() < 0);
    if (calls) cm_assume(next() > 0 && calls > 1); else calls = 9;
    return calls != 2;
}
C
    for compiler in gcc "$CLANG" cm-clang; do
        for language in "-xc -std=c89 -O0" "-xc -O2" "-xc++ -std=c++98"; do
            # shellcheck disable=SC2086 # several flags
            "$compiler" $language -pedantic -Wall -Wextra -Werror -I"$ROOT/rt/include" -c assume.c
            gcc assume.o -o assume
            ./assume
        done
    done
}

@test "probed code allocates through its hooks, also by a pointer, and tells of its locals" {
    gcc -I"$ROOT" -c "$PASS/hooks.c"
    for level in 0 2; do
        verifies -O$level "$PASS/hooked.c"
        cm-clang -O$level -c "$PASS/hooked.c"
        gcc hooks.o hooked.o -o hooked
        equals "$(./hooked)" "idle: hooked: malloc(3) calloc(2,4) realloc(9) free free own \
local(24) local(40) "
    done
}
