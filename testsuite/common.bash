# shellcheck shell=bash
# Loaded by every end-to-end test. Each test runs in an empty folder of its own.

bats_require_minimum_version 1.5.0

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
BUILD=${CM_TEST_BUILD:-$ROOT/build}
export ROOT BUILD
export SAMPLES=$ROOT/testsuite/samples
CLANG=$("${LLVM_CONFIG:-llvm-config}" --bindir)/clang
export CLANG
export PATH=$BUILD/bin:$PATH
export XDG_CACHE_HOME=$BATS_RUN_TMPDIR/cache
# The tests stand for a user's shell, not for the make that started them.
unset MAKELEVEL MAKEFLAGS MFLAGS CC CFLAGS

setup() {
    cd "$BATS_TEST_TMPDIR" || return
}

# contains TEXT PART: fails, showing both, unless PART is in TEXT.
contains() {
    [[ $1 == *"$2"* ]] || { printf 'expected: %s\nin: %s\n' "$2" "$1"; return 1; }
}

# lacks TEXT PART: the opposite.
lacks() {
    [[ $1 != *"$2"* ]] || { printf 'unexpected: %s\nin: %s\n' "$2" "$1"; return 1; }
}

# equals ACTUAL EXPECTED
equals() {
    [[ $1 == "$2" ]] || { printf 'expected: %s\nactual: %s\n' "$2" "$1"; return 1; }
}

# Prints a folder that holds Fdlibm's sources and libfd.a in fd/, and the executable `search`.
# It is built once for a whole run, and tests only read it.
fdlibm() {
    local folder=${CM_TEST_FDLIBM:-$BATS_SUITE_TMPDIR/fdlibm}
    mkdir -p "$folder"
    (
        cd "$folder" && flock 9 || exit
        [ -x search ] && exit
        "$ROOT/testsuite/libm/unpack" fd && make -s -j"$(nproc)" -C fd CC=cm-clang &&
            cm-clang fd/libfd.a -o search -lm
    ) 9>"$folder/lock" >&2 && echo "$folder"
}

# by_newlib OLD NEW: prints what holds for Debian 12's Newlib 3.3, or for Debian 13's 4.5.
by_newlib() {
    if [ -f /usr/src/newlib/newlib-3.3.0.tar.xz ]; then echo "$1"; else echo "$2"; fi
}

# fdlibm40_column N: each of the paper's 40 functions, with its branches (4) or its best known
# coverage (5). In Newlib 4.5, two of them have more branches, and all can be covered.
fdlibm40_column() {
    awk 'NR > 1 { print $1, $'"$1"' }' "$ROOT/testsuite/libm/fdlibm40.tsv" |
        sed -E "$(by_newlib '' 's/^(__ieee754_pow) .*/\1 118/; s/^(modf) .*/\1 12/')" | sort
}

# Prints -f NAME, a word a line, for each of the paper's 40 functions.
fdlibm40_options() {
    awk 'NR > 1 { print "-f"; print $1 }' "$ROOT/testsuite/libm/fdlibm40.tsv"
}
