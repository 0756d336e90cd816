#!/usr/bin/env bats

load common

# One search serves every test, which only reads its corpus or a copy.
setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    cat >a.c <<'C'
static int unused(int n) { return n ? 3 * n : 5; }
static double helper(double x) { if (x > 3) return 1; return 2; }
static int part(int n) { if (n > 5) return 1; return 0; }
int whole(int n) { return part(n); }
static double huge = 1e300;
double tiny(double x)
{
    if (x > -1 && x < 1) {
	if (huge + x > 1) return x;
        if (x > 0) return helper(x);
    }
    return 0;
}
int fault(double x) { if (x == 7) return *(volatile int *)8; return 0; }
int pick(double x) { switch (x > 0) { case 5: return 1; case 1: return 2; } return 0; }
C
    cm-clang -w -O2 a.c -o prog && ./prog -q --calls 5000 -x whole
}

setup() {
    cd "$BATS_FILE_TMPDIR" || return
}

@test "an open branch has its place, caret, values, closest input and guards" {
    run -0 cm-run explain ./prog -f tiny
    equals "$(head -n 3 <<<"$output")" "\
a.c:9:15: warning: in tiny, this comparison was never false
    9 |         if (huge + x > 1) return x;
      |                      ^"
    contains "$output" 'compared:     1e+300 > 1'
    contains "$output" 'closest:      corpus/tiny/'
    contains "$output" 'a.c:8:21: note: reached only when this is true'
    contains "$output" 'a.c:8:11: note: and when this is true'
    contains "$output" 'Open: 3 of 8 branches; 2 hidden by others.'
    lacks "$output" 'fault'
}

@test "hidden conditions and helpers come under their cause" {
    run -0 cm-run explain ./prog -f tiny -f helper
    equals "$(grep -c warning: <<<"$output")" 1
    contains "$output" 'a.c:10:15: note: hidden by the open branch above'
    contains "$output" 'a.c:2:1: note: hidden by the open branch above: no input calls helper'
    run -0 cm-run explain ./prog -f helper
    contains "$output" 'a.c:9:15: warning'
}

@test "faults, switches, unsearched and unused functions each have their reason" {
    run -0 cm-run explain ./prog
    contains "$output" 'in fault, this comparison was never true in a call that returned'
    contains "$output" 'does not return: segmentation fault'
    contains "$output" 'in pick, this switch never took case 5'
    contains "$output" 'the corpus has no input for it that runs'
    contains "$output" 'hidden by the function above: no input calls part (2 branches)'
    contains "$output" 'a.c:1: note: unused is unused and has 2 branches'
    lacks "$output" infeasible
}

@test "a written != is a comparison, and a bare value is not" {
    cd "$BATS_TEST_TMPDIR"
    echo 'double a, b; int n; int f(double x) { if (a != b) return 1; if (n) return 2; return 0; }' >f.c
    cm-clang f.c -o prog && ./prog -q --calls 100
    run -0 cm-run explain ./prog
    contains "$output" 'f.c:1:45: warning: in f, this comparison was never true'
    contains "$output" 'f.c:1:65: warning: in f, this value was never nonzero'
    contains "$output" 'value:        0'
    equals "$(grep -c compared: <<<"$output")" 1
}

@test "what only cm_setup runs is not called open, and a tie goes to the function's own input" {
    cd "$BATS_TEST_TMPDIR"
    cat >f.c <<'C'
static double table[4];
void cm_setup(void) { for (int i = 0; i < 4; i++) table[i] = i; }
int inner(double x);
int a_caller(double y) { return inner(y); }
int inner(double x) { if (table[1] > 2) return 1; return 0; }
C
    cm-clang f.c -o prog && ./prog -q --calls 100
    run -0 cm-run explain ./prog
    contains "$output" 'closest:      corpus/inner/'
    contains "$output" 'Not counted: 2 branches that only cm_setup runs'
    contains "$output" 'Open: 1 of 2 branches.'
}

@test "it goes by the corpus as it is now, with or without report.json" {
    local copy=$BATS_TEST_TMPDIR/corpus
    cp -r corpus "$copy"
    rm "$copy"/pick/* "$copy/report.json"
    echo 'x = -2.5' >"$copy/pick/mine.txt"
    run -0 cm-run explain ./prog "$copy" -f pick
    contains "$output" 'never took case 1'
    contains "$output" 'pick/mine.txt'
    contains "$output" 'Open: 2 of 3 branches.'
    echo 'x = 1' >"$copy/pick/other.txt"
    run -0 cm-run explain ./prog "$copy" -f pick
    contains "$output" 'Open: 1 of 3 branches.'
}
