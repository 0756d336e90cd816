#!/usr/bin/env bats
# A puzzle is fair only if every branch of it can be taken.

load common

@test "gcov confirms that the witnesses take every branch of more.c" {
    cm-clang -O2 "$ROOT/testsuite/puzzles/more.c" -o more -lm
    cp -r "$ROOT/testsuite/puzzles/witnesses" corpus
    cm-run cover ./more --fail-under 100

    rm corpus/gearbox/solution.txt
    run -1 cm-run cover ./more --fail-under 100
}
