#!/usr/bin/env bats
# cm-run replay, for people and under a debugger.

load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    cp "$SAMPLES/exec/innocent.c" "$SAMPLES/exec/counted.c" .
    cm-clang -g -pthread innocent.c -o innocent 2>/dev/null
    cm-clang -g counted.c -o counted 2>/dev/null
    mkdir -p inputs/widen inputs/mixed/findings inputs/widne
    printf 'x = 10\nsteps = [2]\nunit[0] = "km"\n' >inputs/widen/ten.txt
    echo 'x = 1' >inputs/mixed/findings/one.txt
    echo 'x = 4' >inputs/mixed/findings/four.txt
}

setup() {
    cd "$BATS_FILE_TMPDIR" || return
}

debug() {
    run timeout 60 gdb -nx -batch -iex 'set debuginfod enabled off' "$@"
    [[ $output != *'Operation not permitted'* ]] || skip 'processes cannot be traced here'
}

@test "it prints the branches, the result and what changed behind pointers" {
    line=$(grep -n 'if (x > 0)' innocent.c | cut -d: -f1)
    run -0 cm-run replay ./innocent inputs/widen/ten.txt
    equals "$(sed -n '/^branches/,$p' <<<"$output" | tr -s ' ')" "branches, in the order first taken:
 innocent.c:$line:11: true | if (x > 0)
returned
 result.low = -0x1.4p+3 # -10
 result.high = 0x1.4p+3 # 10
 steps[1] = 0x1.4p+1 # 2.5
 unit[0] = NULL"
}

@test "strings are shown as strings, and a long line from near its condition" {
    cd "$BATS_TEST_TMPDIR"
    printf 'const char *name(double x, char *out, char *same) { %100s if (x > 0) out[1] = 107; return "km"; }\n' '' >a.c
    cm-clang a.c -o prog
    printf 'x = 1\nout = "o"\nout = [8]\nsame = "as before"\n' >one.txt
    run -0 cm-run replay ./prog -f name one.txt
    equals "$(sed -n '/^branches/,$p' <<<"$output" | tr -s ' ')" 'branches, in the order first taken:
 a.c:1:160: true | ... if (x > 0) out[1] = 107; return "km"; }
returned
 result = "km"
 out = "ok"'
}

@test "the folder names the function, also from inside it" {
    cd inputs/mixed/findings
    run -0 cm-run replay "$BATS_FILE_TMPDIR/counted" one.txt
    contains "$output" 'crash: segmentation fault'
}

@test "bad input is refused before anything runs" {
    printf 'x = 1\ny = 2\n' >inputs/widen/bad.txt
    run -2 cm-run replay ./innocent inputs/widen/ten.txt inputs/widen/bad.txt
    contains "$output" "inputs/widen/bad.txt:2: 'y' is not a parameter"
    lacks "$output" returned
    cp inputs/widen/ten.txt inputs/widne
    run -2 cm-run replay ./innocent inputs/widne/ten.txt
    contains "$output" "did you mean 'widen'?"
    run -2 cm-run replay ./innocent -f 'w*' inputs/widne/ten.txt
    contains "$output" 'name one function'
    run -2 cm-run replay ./innocent inputs/widen
    contains "$output" 'is a folder'
    run -2 cm-run replay ./innocent missing.txt
    contains "$output" 'cannot read missing.txt'
}

@test "gdb stops at breakpoints and at the fault" {
    debug -ex 'set breakpoint pending on' -ex 'break mixed' -ex run -ex continue -ex continue \
        --args cm-run replay ./counted inputs/mixed/findings/one.txt
    contains "$output" 'mixed (x=1)'
    contains "$output" 'Program received signal SIGSEGV'
    contains "$output" '*nowhere = 1;'
    contains "$output" 'crash: segmentation fault'
}

@test "gdb stops inside an endless loop" {
    debug -ex run -ex backtrace --args cm-run replay ./counted inputs/mixed/findings/four.txt
    contains "$output" 'in spin ()'
}
