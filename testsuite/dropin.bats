#!/usr/bin/env bats
# cm-clang against plain Clang. Each row of a table is "FUNCTIONS | COMMAND". The command runs in two
# copies of samples/dropin, with CC and CXX set to each compiler. Both must give the same status,
# output and list of files, and so must `./prog word` if they made it. Then a search of prog must
# cover both sides of each of FUNCTIONS; "-" stands for none.

load common

# observe FOLDER CC CXX COMMAND: prints all that a user can see of the command.
observe() (
    cp -r "$SAMPLES/dropin" "$1" && cd "$1" && mkdir tmp || exit
    export CC=$2 CXX=$3 TMPDIR=$PWD/tmp CCACHE_DIR=$PWD/../$1-cache
    {
        bash -c "$4" 2>../errors </dev/null
        echo "status $?; standard error:"
        # The linker names an undefined symbol once for each copy of the function that uses it.
        # Its offset in the code is not compared.
        awk '!/undefined reference/ || !seen[$NF]++' ../errors
        find . | sort
        if [ -x prog ]; then ./prog word 2>&1 || echo "status $?"; fi
    } | sed -E "s|$PWD|.|g; s|(tmp/[a-z]+)-[0-9a-f]{6}|\1|g; s|\(\.text\+0x[0-9a-f]+\)||"
)

is_searched() {
    local inputs=("corpus/$1"/*.txt)
    ((${#inputs[@]} >= 2)) || { echo "the search did not cover $1"; return 1; }
}

check_row() (
    cd "$(mktemp -d "$PWD/row-XXXX")" || exit
    observe clang "$CLANG" "$CLANG++" "$2" >expected
    observe ours cm-clang cm-clang++ "$2" >actual
    diff expected actual || exit
    [ "$1" != - ] || exit 0
    cd ours && ./prog --cm -q -j1 || exit
    for function in $1; do
        is_searched "$function" || exit
    done
)

check_table() {
    local row report failures=0
    while IFS= read -r row; do
        if ! report=$(check_row "${row%% | *}" "${row#* | }" 2>&1 </dev/null); then
            printf '%s\n%s\n\n' "$row" "$report"
            failures=$((failures + 1))
        fi
    done
    equals "$failures" 0
}

@test "what is not a compile is left to Clang" {
    check_table <<'TABLE'
- | $CC; $CC -c; $CC -Werror -o prog
- | $CC --version; $CC -v; $CC -dumpmachine; $CC -dumpversion; $CC -print-prog-name=ld
- | $CC -print-search-dirs; $CC -print-file-name=libc.so lib.c; $CXX --version
- | $CC -Wl,--version
- | $CC -Werror -E lib.c; $CC -E -dM -x c /dev/null
- | $CC -E -v -x c - 2>&1; $CC -E -Wp,-v lib.c
- | $CC -Werror -M main.c; $CC -Werror -MM main.c lib.c
- | $CC -Werror -fsyntax-only lib.c
- | $CC -c lib.c -o; $CC lib.c main.c -Xlinker; $CC -c lib.c -mllvm
- | $CC -c missing.c; $CC missing.o; $CC --no-such-option lib.c main.c
- | $CC -fuse-ld=no-such-linker lib.c main.c
used | $CC -Werror lib.h -o lib.pch && $CC -Werror -include-pch lib.pch lib.c main.c -o prog
TABLE
}

@test "arguments mean what they mean to Clang" {
    check_table <<'TABLE'
used | echo '"lib.c" @inner' >outer; echo "main.c -o 'prog'" >inner; $CC -Werror @outer
used | $CC -Werror @<(echo -c lib.c main.c) && $CC -Werror @<(echo lib.o main.o) -o prog
used | seq -f '-DMACRO_NUMBER_%g -Wl,-L,/folder/%g' 9000 >many; $CC -Werror @many lib.c main.c -o prog
used | $CC -Werror -mllvm -x86-asm-syntax=att -include lib.h lib.c main.c -Xlinker -z -Xlinker now -o prog
used | mkdir 'a b'; cp lib.[ch] 'a b'; $CC -Werror -c 'a b/lib.c' -o 'a b/c d.o' && $CC main.c 'a b/c d.o' -o 'a b/e f' && mv 'a b/e f' prog
used | mv lib.c lib.txt; $CC -Werror -x c lib.txt main.c -o prog
used | $CC -Werror -x c - main.c -o prog <lib.c
used | $CC -Werror -o prog -- lib.c main.c
- | $CC -Werror -c lib.c -o /dev/null; $CC -Werror lib.c main.c -o /dev/null; test -c /dev/null
used | $CC -Werror -MD -c lib.c && $CC -Werror -MMD main.c lib.o -o prog && cat ./*.d
used | $CC -Werror -S lib.c && $CC -Werror -c lib.s && $CC -Werror main.c lib.o -o prog
used | $CC -Werror -c plain.s macros.S && cksum ./*.o && $CC -Werror plain.s lib.c main.c -o prog
used | $CC -Werror -save-temps lib.c main.c -o prog
used | $CC -Werror -fno-integrated-as lib.c main.c -o prog
used | $CC -c lib.c main.c && TMPDIR=missing $CC lib.o main.o -o prog
- | $CC -Werror -O2 -c pragma.c
- | for option in -ffast-math -ffp-model=strict -ffp-contract=fast; do $CC -Werror $option -c lib.c; done
- | echo '#warning once' >>lib.c; $CC lib.c main.c -Wl,-z,unknown -o prog
TABLE
}

@test "debug information may be off, split, compressed or stripped" {
    check_table <<'TABLE'
used | $CC -Werror -g0 lib.c main.c -o prog
used | $CC -Werror -O2 -gline-tables-only lib.c main.c -o prog
used | $CC -Werror -gdwarf-4 -gz lib.c main.c -o prog
used | $CC -Werror -g -gsplit-dwarf -c lib.c main.c && $CC lib.o main.o -o prog
used | $CC -Werror -gsplit-dwarf -c lib.c main.c; $CC lib.o main.o -o prog
used | $CC -Werror -g -s lib.c main.c -o prog && nm prog
used | $CC -Werror -g -Wl,--strip-debug lib.c main.c -o prog && readelf -S prog | grep debug
used | $CC -shared -fPIC -s lib.c -o libx.so && nm libx.so; $CC main.c ./libx.so -o prog
used | $CC -shared -fPIC lib.c -o libx.so && strip libx.so && $CC main.c ./libx.so -o prog
TABLE
}

@test "every kind of link searches" {
    check_table <<'TABLE'
used spare | $CC -c lib.c && ar rc libx.a lib.o && $CC -Werror main.c -L. -lx -o prog
used | $CC -c lib.c main.c && ar rc libx.a main.o lib.o && $CC -Werror -L. -lx -o prog
used | $CC -shared -fPIC main.c lib.c -o libx.so && $CC -Werror -Wl,--as-needed ./libx.so -o prog
used extra | $CC -Werror -r lib.c extra.c -o both.o && $CC -Werror main.c both.o -o prog
used spare | $CC -Werror -shared -fPIC -Wl,-z,defs lib.c -o libx.so && $CC main.c -L. -lx -Wl,-rpath,'$ORIGIN' -o prog
used | $CC -Werror -shared -fPIC -Wl,--version-script=exports.map lib.c -o libx.so && nm -Dj --defined-only libx.so && $CC main.c ./libx.so -o prog
used extra | mkdir deep; $CC -shared -fPIC extra.c -o deep/liby.so && $CC -shared -fPIC lib.c -Ldeep -ly -Wl,-rpath,'$ORIGIN/deep' -o libx.so && $CC main.c ./libx.so -o prog
used | $CC -Werror -static lib.c main.c -o prog
used | $CC -Werror -static-pie -fPIE lib.c main.c -o prog
used | $CC -Werror -fno-pie -no-pie lib.c main.c -o prog
used spare | $CC -Werror -ffunction-sections -fdata-sections -Wl,--gc-sections lib.c main.c -o prog
used | $CC -Werror -ffunction-sections -Wl,--gc-sections dead.c lib.c main.c -o prog
used | $CC -Werror -fuse-ld=lld -ffunction-sections -Wl,--gc-sections dead.c lib.c main.c -o prog
used spare | $CC -Werror -O2 -flto lib.c main.c -o prog
used | $CC -Werror -O2 -flto dead.c lib.c main.c -o prog
used spare | $CC -O2 -flto=thin -c lib.c && "${CLANG%/*}/llvm-ar" rc libx.a lib.o && $CC -Werror -O2 -flto=thin -fuse-ld=lld main.c libx.a -o prog
used | $CC -Werror -fuse-ld=gold lib.c main.c -o prog
used | $CC -Werror lib.c main.c -Wl,-Map=map,--dependency-file=needs -o prog && grep -c cm- needs
used | $CC -Werror -nodefaultlibs lib.c main.c -lc -o prog
used | $CC -w names.c lib.c main.c -o prog
used | $CC -Werror -fsanitize=address,undefined lib.c main.c -o prog
used | ccache $CC -c lib.c && rm lib.o && ccache $CC -c lib.c && ccache --print-stats | grep hit && ccache $CC main.c lib.o -o prog
used _ZN6shapes4areaEd | $CC -Werror -c lib.c && $CXX -Werror mixed.cpp lib.o -o prog
- | $CC -c lib.c main.c && gcc lib.o main.o -o prog
TABLE
}

@test "a link that Clang refuses fails in the same way" {
    check_table <<'TABLE'
- | echo 'int z;' >z.c; $CC z.c -o prog
- | echo 'double cbrt(double); int main(int n, char **v) { return cbrt(n); }' >z.c; $CC z.c -o prog 2>&1 | grep -o 'undefined.*' | uniq
- | $CC -g -c lib.c main.c && ar rc libx.a lib.o && $CC libx.a main.o -o prog
- | $CC -g -c dead.c && $CC dead.o -o prog
- | $CC lib.c main.c -o missing/prog
TABLE
}

@test "a build system's probe is the very file that Clang makes" {
    check_table <<'TABLE'
- | cat lib.c main.c >conftest.c; $CC conftest.c && $CC conftest.c -o conftest && cksum a.out conftest
- | mkdir CMakeFiles meson-private; for o in cmTC_1 CMakeFiles/x meson-private/y; do $CC lib.c main.c -o $o; cksum $o; done
- | cp lib.c conftest.c; $CC conftest.c -o conftest
TABLE
}

@test "with no main, instrumented libraries are searched whole" {
    cp "$SAMPLES"/dropin/* .
    cm-clang -fPIC -c lib.c extra.c
    ar rc libx.a lib.o extra.o
    ar rcT libthin.a lib.o extra.o
    mkdir sub
    cm-clang -shared lib.o extra.o -o sub/liby.so
    for inputs in 'libx.a libx.a' '-L. -lthin -fuse-ld=lld -Wl,--gc-sections' \
        '-Wl,--as-needed sub/liby.so'; do
        # shellcheck disable=SC2086
        run -0 cm-clang $inputs -o search
        equals "$output" "cm-clang: there is no main, so search gets one that searches"
        (cd "$(mktemp -d "$PWD/elsewhere-XXXX")" && ../search -q && is_searched spare &&
            is_searched extra)
    done
}

@test "with no main, what a member lacks is named" {
    cm-clang -c "$SAMPLES/dropin/dead.c"
    ar rc libx.a dead.o
    run -1 cm-clang libx.a -o search
    contains "$output" "defined_nowhere"
    contains "$output" "add the libraries that those members use"
    [ ! -e search ]
}

@test "archive members that a link leaves out are counted, whatever the linker" {
    cp "$SAMPLES"/dropin/* .
    cm-clang -c lib.c extra.c dead.c main.c
    ar rc libx.a lib.o extra.o dead.o
    ar rcT libthin.a lib.o extra.o dead.o
    for inputs in libx.a libthin.a '-fuse-ld=lld libx.a' '-fuse-ld=lld libthin.a'; do
        # shellcheck disable=SC2086
        cm-clang main.o $inputs -o prog
        ./prog --cm-describe description.json
        equals "$(jq '.. | .members_left_out? // empty' description.json)" 2
    done
}

@test "a target with no runtime compiles as with Clang, and its link says so once" {
    check_table <<'TABLE'
- | $CC -Werror -m32 -c lib.c bare.c && $CC -m32 -r lib.o bare.o -o both.o && cksum ./*.o
- | $CC -Werror --target=aarch64-linux-gnu -c lib.c && cksum lib.o
TABLE
    run -0 cm-clang -m32 -nostdlib -static "$SAMPLES/dropin/bare.c" -o prog
    equals "${#lines[@]}" 1
    contains "$output" "no search"
}

@test "a program without the C library is linked, with one line on why it cannot search" {
    run -0 cm-clang -nostdlib -static "$SAMPLES/dropin/bare.c" -o prog
    equals "$output" "cm-clang: no search in prog: the runtime needs the C library and its start-up files"
    ./prog
}

@test "when the runtime cannot be linked in, Clang's program stays" {
    cp "$SAMPLES"/dropin/* .
    echo 'int __wrap_main(void) { return 1; }' >clash.c
    run -0 cm-clang lib.c main.c clash.c -o prog
    equals "${#lines[@]}" 1
    contains "$output" "no search in prog"
    equals "$(./prog word)" "word 2"
}

@test "multiply-add fusion is off unless asked for" {
    echo 'double f(double a, double b, double c) { return a * b + c; }' >f.c
    fusions() { cm-clang -O2 -mfma "$@" -S f.c -o f.s && grep -m1 -c vfmadd f.s; }
    equals "$(fusions)" 0
    equals "$(fusions -ffast-math -fno-fast-math)" 0
    equals "$(fusions -ffp-contract=on)" 1
    equals "$(fusions -ffast-math)" 1
}

@test "<cm.h> is found without help, and by GCC with --cm-include-dir" {
    printf '#include <cm.h>\nvoid f(double x) { cm_assume(x > 0); }\n' >f.c
    for mode in -c -E -M -fsyntax-only '-E -v' '-c -m32'; do
        # shellcheck disable=SC2086
        cm-clang $mode f.c
    done
    gcc -I"$(cm-clang --cm-include-dir)" -c f.c
}

@test "CM_VERBOSE shows each command, and no Clang is taken from PATH" {
    mkdir bin
    printf '#!/bin/sh\nexit 1\n' >bin/clang
    chmod +x bin/clang
    PATH=$PWD/bin:$PATH CM_VERBOSE=1 run -0 cm-clang "$SAMPLES"/dropin/{lib,main}.c -o prog
    contains "$output" "$CLANG "
    contains "$output" "-fpass-plugin="
    contains "$output" "libcm-rt.a"
}
