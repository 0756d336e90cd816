#!/usr/bin/env bats
# Real build systems, unmodified. Too slow for `make test`: `make check-builds` runs it.

load ../common

project() {
    mkdir source
    cp "$SAMPLES"/builds/{source,"$1"}/* source
}

# searches_and_covers PROGRAM [LAUNCHER...]: from a folder that the build knows nothing of.
searches_and_covers() {
    local program=$PWD/$1
    shift
    equals "$(find . -name corpus)" ""
    mkdir elsewhere && cd elsewhere || return
    equals "$(CM_MAIN=1 "$program")" 1.0
    "$program" </dev/null
    for function in heater_power temperature; do
        compgen -G "corpus/$function/*.txt"
    done
    "$@" cm-run cover "$program" --fail-under 100
    grep -q '^SF:.*/thermistor.c$' coverage/lcov.info
    grep -q '^SF:.*/heater.c$' coverage/lcov.info
}

@test "Make" {
    project make
    CC=cm-clang make -C source
    searches_and_covers source/heater
}

@test "autotools, with a libtool shared library" {
    project autotools
    (cd source && autoreconf --install)
    mkdir build
    (cd build && ../source/configure CC=cm-clang && make)
    [ -f build/.libs/libthermistor.so ]
    searches_and_covers build/heater "$PWD/build/libtool" --mode=execute
}

@test "CMake, out of tree, with Make" {
    project cmake
    CC=cm-clang cmake -S source -B build
    cmake --build build
    searches_and_covers build/heater
}

@test "CMake, with Ninja, a shared library and link-time optimisation" {
    project cmake
    CC=cm-clang cmake -S source -B build -G Ninja -DCMAKE_BUILD_TYPE=Release \
        -DBUILD_SHARED_LIBS=ON -DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON
    ninja -C build
    searches_and_covers build/heater
}

@test "Meson" {
    project meson
    CC=cm-clang meson setup build source
    meson compile -C build
    searches_and_covers build/heater
}

# check_libiberty FOLDER CC
check_libiberty() (
    mkdir "$1" && cd "$1" && ../libiberty/configure CC="$2" && make -j"$(nproc)" || exit
    make check >log 2>&1
    echo "status $?" >results
    grep -E '^(PASS|FAIL|ERROR)|tests, [0-9]+ failures' log >>results
)

@test "libiberty configures and passes its tests as it does with Clang" {
    tar -xf /usr/src/binutils/binutils-*.tar.xz --strip-components=1 --wildcards \
        --no-wildcards-match-slash '*/libiberty' '*/include' '*/config*' '*/install-sh' \
        '*/mkinstalldirs' '*/move-if-change'
    check_libiberty clang "$CLANG"
    check_libiberty ours cm-clang
    diff clang/config.h ours/config.h
    diff clang/results ours/results
    grep -q '^PASS' ours/results
    contains "$(ours/testsuite/test-strtol --cm --list)" run_tests
}

@test "googletest builds, and its first sample passes" {
    CC=cm-clang CXX=cm-clang++ cmake -S /usr/src/googletest -B build -G Ninja \
        -Dgtest_build_samples=ON
    ninja -C build -j"$(nproc)"
    CM_MAIN=1 run -0 build/googletest/sample1_unittest
    contains "$output" "[  PASSED  ] 6 tests."
    build/googletest/sample1_unittest --cm -f IsPrime
    compgen -G 'corpus/_Z7IsPrimei/*.txt'
}
