#!/usr/bin/env bats
# cm-run export, and the tests that it writes.

load common

# put FILE LINE...
put() {
    mkdir -p "$(dirname "$1")"
    printf '%s\n' "${@:2}" >"$1"
}

write_shapes_corpus() {
    put corpus/amplify/a.txt 'x = 3'
    put corpus/identity/a.txt 'x = -0.0'
    put corpus/identity/b.txt 'x = bits(0xff800001)'
    put corpus/identity/c.txt 'x = -inf'
    put corpus/identity/d.txt 'x = 1e-45'
    put corpus/split/a.txt 'x = 0.1' 'low = [1]' 'high = [1]' 'rest = [8]'
    put corpus/turn/a.txt 'p.x = 1' 'p.y = 2' 'result = UP' 'z = {}'
    put corpus/turn/b.txt 'p = {}' 'result = DOWN' 'z.im = nan'
    put corpus/twice/a.txt 'v[1] = 1.5'
    put corpus/widen/a.txt 'x = 1' 'base = -1e30' 'i = 0'
    put corpus/widen/b.txt 'x = 0' 'base = -9223372036854775808' 'i = 0xffffffffffffffff'
    put corpus/advance/a.txt 'filter->name = "*/??"' 'filter->order = 3' 'filter->taps[1] = 1' \
        'filter->origin->y = 2' 'filter->level = 0.1' 'unit = "km"'
    put corpus/hidden@shapes.c/a.txt 'x = 1'
    put corpus/count_calls/a.txt 'tested_count_calls = 1'
    put corpus/count_calls/b.txt 'tested_count_calls = 2'
}

# One project, in a folder whose name is hard on shells and Makefiles.
setup_file() {
    export PROJECT="$BATS_FILE_TMPDIR/it's \$a #1 (prøject)"
    mkdir "$PROJECT" && cd "$PROJECT" || return
    cp "$SAMPLES/export/shapes.c" .
    cm-clang -O2 -c shapes.c
    cm-clang shapes.o -o prog
    write_shapes_corpus
    cm-run export ./prog -o tests >summary
}

check() {
    make -s -C "$PROJECT/tests" check BUILD="$BATS_TEST_TMPDIR/build" "$@"
}

@test "the tests pass and print TAP under GCC and Clang, with every warning an error" {
    equals "$(head -1 "$PROJECT/summary")" "Wrote 15 tests to tests"
    for compiler in gcc "$CLANG"; do
        run -0 check CC="$compiler" CFLAGS='-O2 -Wall -Wextra -Werror'
        equals "${lines[0]}" "1..15"
        equals "$(grep -c '^ok [0-9]* - ' <<<"$output")" 15
        equals "${lines[-1]}" "ok 15 - hidden@shapes.c/a.txt"
    done
}

@test "a failure shows the function, input, values and distance, and ULPS tolerates it" {
    run -2 check CPPFLAGS=-DGAIN=0x1.0000000000002p-1
    contains "$output" "# function: amplify
# input:    amplify/a.txt
#   x = 0x1.8p+1                      # 3
# value:    result
# expected: 1.5  bits(0x3ff8000000000000)
# actual:   1.5000000000000007  bits(0x3ff8000000000003)
# distance: 3 ULPs"
    contains "$output" "# value:    low[0]"
    contains "$output" "# value:    rest[i] where i = 7"
    contains "$output" "not ok 15 - hidden@shapes.c/a.txt"
    number=$(sed -n 's/^not ok \([0-9]*\) - amplify.*/\1/p' <<<"$output")
    run -1 build/check --ulps 2 "$number"
    run -0 build/check --ulps 3 "$number"
}

@test "a zero's sign counts and a NaN's payload does not, in the user's own library" {
    sed 's/^    return x;/    return x != x ? __builtin_nanf("") : x + 0.0f;/' "$PROJECT/shapes.c" >own.c
    gcc -c own.c && ar rcs libown.a own.o
    run -2 check LIBS="$PWD/libown.a"
    equals "$(grep '^not ok' <<<"$output" | cut -d' ' -f5)" identity/a.txt
    contains "$output" "0 ULPs, but the zeros' signs differ"
}

@test "with a --coverage library the tests give the corpus's coverage" {
    cp "$PROJECT/shapes.c" .
    gcc --coverage -c shapes.c
    run -0 check LIBS="$PWD/shapes.o"
    run -0 gcov -b -n shapes.c
    contains "$output" "Taken at least once:83.33% of 6"
}

@test "the tests follow their sources when both move, and notice an edit" {
    cp -r "$PROJECT" moved
    run -0 make -s -C moved/tests check
    sed -i 's/GAIN 0.5/GAIN 0.25/' moved/shapes.c
    run -2 make -s -C moved/tests check
    cp -r moved/tests alone
    run -0 make -s -C alone check
}

@test "findings, unrepeatable results and those that differ are left out, with a count" {
    cm-clang "$SAMPLES/export/awkward.c" -o prog
    put corpus/chatty/a.txt 'x = 1'
    put corpus/chatty/old.txt 'y = 1'
    put corpus/chatty/findings/abort-a.txt 'x = -1'
    put corpus/greedy/a.txt 'x = 4e9'
    put corpus/stamped/a.txt 'x = 0'
    put corpus/partisan/a.txt 'x = 0'
    mkdir tests
    cp "$PROJECT/tests/test_shapes.c" tests
    put tests/test_mine.c 'int mine;'
    run -0 cm-run export ./prog -o tests --ulps 4
    contains "$output" "Wrote 1 test to tests
Left out 1 finding: chatty
Left out 1 input not fitting the signature: chatty
Left out 1 input for which an allocation failed: greedy
Left out 1 input whose results are unrepeatable: stamped
Left out 1 input whose results differ between Clang and GCC: partisan"
    equals "$(echo tests/test_*)" "tests/test_awkward.c tests/test_mine.c"
    grep -q 'ulps = 4U' tests/suite.c
    run -0 make -s -C tests check
    equals "$output" $'1..1\nok 1 - chatty/a.txt'
    run -2 make -s -C tests check CPPFLAGS=-DQUIT
    contains "$output" "# it called exit(0)"
}

@test "a returned string is checked, and any other pointer to char only for NULL" {
    put a.c '#include <stdlib.h>' \
        'const char *sign(double x) { return x < 0 ? "minus\n" : "plus"; }' \
        'char *handle(double x) { return (char *)8; }' \
        'char *fresh(double x) { return malloc(40); }'
    cm-clang a.c -o prog
    for name in sign handle fresh; do put "corpus/$name/a.txt" 'x = -1'; done
    run -0 cm-run export ./prog -o - --format csv -f sign
    contains "$output" ',-1,"""minus\012""",'
    run -0 cm-run export ./prog -o tests
    equals "$(grep -c NOT_NULL tests/test_a.c)" 2
    make -s -C tests check
    sed -i s/minus/less/ a.c
    run -2 make -s -C tests check
    contains "$output" '# expected: "minus\012"
# actual:   "less\012"'
}

@test "a program that chooses a decimal comma changes no input, table or report" {
    put comma.txt LC_NUMERIC 'decimal_point ","' 'thousands_sep "."' 'grouping 3' 'END LC_NUMERIC'
    localedef -c -i comma.txt "$PWD/comma" 2>/dev/null || [ -e comma/LC_NUMERIC ] ||
        skip 'no locale can be made here'
    put a.c '#include <locale.h>' '#include <stdlib.h>' \
        '__attribute__((constructor)) static void start(void) { if (!setlocale(LC_NUMERIC, "comma")) abort(); }' \
        'double half(double x) { return x == 2.5 ? x / 2 : 0; }'
    cm-clang a.c -o prog
    export LOCPATH=$PWD
    put corpus/half/a.txt 'x = 2.5'
    run -0 ./prog -q --json -f half
    equals "$(jq -c '.totals | [.covered, .new_inputs]' <<<"$output")" '[2,1]'
    run -0 cm-run export ./prog -o - --format csv
    contains "$output" 'a.txt,returned,2.5,1.25,'
    cm-run export ./prog -o tests
    sed -i 's|x / 2|x / 4|' a.c
    run -2 make -s -C tests check
    contains "$output" '# actual:   0.625  bits'
}

@test "raw gives each input's argument bytes" {
    run -0 cm-run export "$PROJECT/prog" "$PROJECT/corpus" -o seeds --format raw -f 'turn' -f advance -f identity -x 'i*'
    equals "$(cd seeds && echo ./*/*)" "./advance/a.bin ./turn/a.bin ./turn/b.bin"
    equals "$(od -An -v -tx1 seeds/turn/a.bin | tr -d ' \n')" \
        "000000000000f03f000000000000004001000000$(printf '%032d' 0)"
    equals "$(wc -c <seeds/advance/a.bin) $(tail -c 3 seeds/advance/a.bin | tr '\0' 0)" "64 km0"
}

@test "csv gives a row for each input" {
    cd "$PROJECT"
    run -0 cm-run export ./prog -o - --format csv -f amplify -f advance
    equals "${lines[0]}" "function,file,outcome,x,filter,unit,return,outputs"
    equals "${lines[1]}" "amplify,corpus/amplify/a.txt,returned,3,,,1.5,"
    contains "${lines[2]}" ',"unit = ""km""",not NULL,'
    contains "${lines[2]}" "filter->order = -3"
}

@test "bad usage is refused, and no file of the user's is replaced" {
    put mine/Makefile 'all:'
    run -2 cm-run export "$PROJECT/prog" "$PROJECT/corpus" -o mine
    contains "$output" "mine/Makefile is not from an earlier export"
    equals "$(cat mine/*)" "all:"
    run -2 cm-run export "$PROJECT/prog" "$PROJECT/corpus"
    contains "$output" "export needs -o PATH"
    run -2 cm-run export "$PROJECT/prog" "$PROJECT/corpus" -o mine --format csv
    contains "$output" "mine is a folder"
    run -2 cm-run export "$PROJECT/prog" "$PROJECT/corpus" -o out --format raw --ulps 1
    contains "$output" "only to --format c"
    run -2 cm-run export "$PROJECT/prog" "$PROJECT/corpus" -o out -f amplfy
    contains "$output" "amplify"
}

@test "Fdlibm's tests pass as built, and fail under -ffast-math and with one coefficient changed" {
    "$ROOT/testsuite/libm/unpack" fd
    objects='math/s_erf.o math/e_exp.o math/s_atan.o math/s_fabs.o math/s_floor.o'
    objects+=$(by_newlib '' ' common/math_err.o common/s_fpclassify.o glue.o')
    make -s -C fd CC=cm-clang OBJS="$objects"
    cm-clang fd/libfd.a -o search -lm
    ./search -q
    cm-run export ./search -o tests
    run -0 make -s -C tests check
    run -0 make -s -C tests check LIBS=../fd/libfd.a
    make -s -B -C fd CC=gcc OBJS="$objects" CFLAGS='-O2 -ffast-math'
    run -2 make -s -C tests check LIBS=../fd/libfd.a
    contains "$output" "not ok"
    sed -i 's/-2.77777777770155933842e-03/-2.77777777870155933842e-03/' fd/math/e_exp.c
    run -2 make -s -C tests check
    contains "$output" "# function: __ieee754_exp"
    lacks "$output" "# function: atan"
}
