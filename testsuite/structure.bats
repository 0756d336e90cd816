#!/usr/bin/env bats
# The linter of includes and tags catches what it is there for.

load common

# plant FILE LINE...
plant() {
    mkdir -p "$(dirname "$1")"
    printf '%s\n' "${@:2}" >"$1"
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    plant rt/common/text.h 'struct text { int size; };'
    plant rt/exec/call.h '#include "rt/common/text.h"' '/* struct text { */'
    plant rt/exec/call.c '#include "rt/exec/call.h"' 'struct own { int a; };'
    plant rt/exec/trial.h '#include "rt/exec/call.h"'
    plant rt/exec/trial.c '#include "rt/exec/trial.h"' 'struct own { int b; };'
    "$ROOT/scripts/structure" .
}

@test "modules in a circle are refused, also through a source file" {
    plant rt/exec/call.c '#include "trial.h"'
    run -1 "$ROOT/scripts/structure" .
    contains "$output" "modules include each other in a circle"
    contains "$output" "rt/exec/call.c includes rt/exec/trial.h"
    contains "$output" "rt/exec/trial.h includes rt/exec/call.h"
}

@test "folders in a circle are refused, though their modules form none" {
    plant rt/exec/inner/part.h '#include "rt/exec/call.h"'
    plant rt/exec/trial.c '#include "rt/exec/inner/part.h"'
    run -1 "$ROOT/scripts/structure" .
    contains "$output" "folders include each other in a circle"
    lacks "$output" modules
}

@test "an include against the flow is refused, and so is a folder outside it" {
    plant rt/cli/mode.h ''
    plant rt/common/file.c '#include "rt/cli/mode.h"'
    plant rt/novel/idea.c ''
    run -1 "$ROOT/scripts/structure" .
    contains "$output" "rt/common/file.c: includes rt/cli/mode.h against the flow"
    contains "$output" "rt/novel/idea.c: its folder has no place"
}

@test "a header's tag is defined once" {
    plant cm-run/main.c 'enum text {' 'PLAIN };'
    run -1 "$ROOT/scripts/structure" .
    equals "$output" "rt/common/text.h: the tag text is also defined in cm-run/main.c"
}
