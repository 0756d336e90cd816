#!/usr/bin/env bats
# What goes wrong in the code under test costs one input, and is reported for what it is.

load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    for name in findings clock innocent; do
        cm-clang -O2 -pthread "$SAMPLES/exec/$name.c" -o "$name" 2>/dev/null
    done
    ./findings --json -q --calls 20000 >findings.json
}

# found JSON FUNCTION: prints "KIND: DETAIL" for each finding in a function or its helpers.
found() {
    jq -r --arg folder "/$2/" \
        '.functions[].findings[] | select(.input | contains($folder)) | "\(.kind): \(.detail)"' "$1"
}

# finds FUNCTION TEXT: it has that one finding, and its narrow branch is covered all the same.
finds() {
    equals "$(found "$BATS_FILE_TMPDIR/findings.json" "$1")" "$2"
    equals "$(find "$BATS_FILE_TMPDIR/corpus/$1/findings" -name "${2%%:*}-*.txt" | wc -l)" 1
    grep -q '# 1234$' "$BATS_FILE_TMPDIR/corpus/$1"/*.txt
}

# replay PROGRAM FUNCTION LINE...
replay() {
    printf '%s\n' "${@:3}" >input.txt
    run -0 cm-run replay "$BATS_FILE_TMPDIR/$1" -f "$2" input.txt
}

@test "faults are crashes" {
    finds segfaults 'crash: segmentation fault (null pointer)'
    finds divides 'crash: integer division by zero, or overflow in one'
    finds traps 'crash: illegal instruction'
    finds recurses 'crash: stack overflow'
    finds smashes 'crash: segmentation fault'
    finds frees_twice 'crash: free(): double free detected in tcache 2'
    finds kills_itself 'crash: killed by signal 9'
}

@test "assertions, abort and exit are findings" {
    finds asserts 'abort: assertion failed: zero > 0'
    finds aborts 'abort: abort'
    finds exits 'exit: exit status 3'
    finds exits_at_once 'exit: exit status 0'
}

@test "endless loops and waits are hangs" {
    finds loops 'hang: no return after 10 million conditions'
    for function in sleeps dozes pauses polls deadlocks; do
        finds "$function" 'hang: sleeps or waits for a second or more'
    done
}

@test "endless and failed allocations are findings" {
    finds allocates 'memory: allocates more than 256 MB'
    finds leaks_without_end 'memory: allocates more than 256 MB'
    finds asks_too_much 'memory: an allocation failed, then: segmentation fault (null pointer)'
}

@test "threads and changed signals hide nothing" {
    finds loops_on_thread 'hang: no return after 10 million conditions'
    for function in faults_on_thread ignores_faults blocks_faults; do
        finds "$function" 'crash: segmentation fault (null pointer)'
    done
}

@test "the summary gives a finding's line, and --fail-on-crash exits 1" {
    line=$(grep -n '^GOES_WRONG(segfaults' "$SAMPLES/exec/findings.c" | cut -d: -f1)
    run -0 "$BATS_FILE_TMPDIR/findings" -f segfaults
    contains "$output" "findings.c:$line"
    run -1 "$BATS_FILE_TMPDIR/findings" -f segfaults --fail-on-crash
    equals "$(find corpus -name 'crash-*' | wc -l)" 1
    run -1 cm-run replay "$BATS_FILE_TMPDIR/findings" --fail-on-crash corpus/segfaults/findings/*
    contains "$output" 'crash: segmentation fault'
    run -0 cm-run replay "$BATS_FILE_TMPDIR/findings" --fail-on-crash corpus/segfaults/*.txt
}

@test "findings are the same without the sandbox" {
    "$BATS_FILE_TMPDIR/findings" --json -q --calls 2000 --no-sandbox \
        -f segfaults -f asserts -f 'exits*' -f loops >out.json
    for function in segfaults asserts exits exits_at_once loops; do
        equals "$(found out.json "$function")" "$(found "$BATS_FILE_TMPDIR/findings.json" "$function")"
    done
}

@test "the clock ends what has no probes" {
    for function in spins_unseen reads_for_ever; do
        replay clock "$function" 'x = -1'
        contains "$output" 'hang: no return within the time limit'
        contains "$output" 'if (x < 0'
    done
}

@test "short sleeps, threads and the code's own handlers are no findings" {
    "$BATS_FILE_TMPDIR/innocent" --json -q -f naps -f asks_thread -f handles_own_signal >out.json
    equals "$(jq -c '.totals | [.findings, .branches - .covered]' out.json)" '[0,0]'
}

@test "arguments that no caller would pass are not the code's fault" {
    replay innocent element 'values = [2]' 'index = 5'
    contains "$output" 'it needs at least: values = [6]'
    for index in -100000 1000000000000 1152921504606846976 -72057594037927936; do
        replay innocent element 'values = [2]' "index = $index"
        contains "$output" 'overrun: '
    done
    for function in second_value weighed; do
        replay innocent "$function" 'node->value = 1'
        contains "$output" 'overrun: follows a pointer that the input leaves null'
    done
    replay innocent value_of 'variant->is_pointer = 1' 'variant->number = 1.5'
    contains "$output" 'overrun: follows a pointer in a union'
    replay innocent destroy 'values = [2]'
    contains "$output" returned
    replay innocent assumes 'x = 1'
    contains "$output" 'rejected: a cm_assume failed'
    "$BATS_FILE_TMPDIR/innocent" --json -q --calls 20000 \
        -f element -f second_value -f weighed -f value_of -f destroy >out.json
    equals "$(jq .totals.findings out.json)" 0
}

@test "a tested null and a wild index into the code's own table are its fault" {
    replay innocent checks_in_vain 'node->value = 1'
    contains "$output" 'crash: segmentation fault'
    for index in 1000000000000 1152921504606846976; do
        replay innocent indexes_own_table 'values = [1]' "index = $index"
        contains "$output" 'crash: segmentation fault'
    done
}

@test "a sanitizer's report is a finding" {
    cm-clang -O1 -fsanitize=address,undefined "$SAMPLES/exec/sanitized.c" -o sanitized 2>/dev/null
    ./sanitized --json -q --calls 5000 >out.json
    equals "$(found out.json overflows_heap)" \
        'crash: AddressSanitizer: heap-buffer-overflow, read of size 4'
    equals "$(found out.json overflows_stack)" \
        'crash: AddressSanitizer: stack-buffer-overflow, write of size 4'
    equals "$(found out.json copies_too_much)" \
        'crash: AddressSanitizer: heap-buffer-overflow, write of size 5'
    contains "$(found out.json overflows_integer)" \
        'crash: UndefinedBehaviorSanitizer: signed integer overflow: 2147483647 + 4'
    equals "$(found out.json allocates)" 'memory: allocates more than 256 MB'
    equals "$(jq .totals.findings out.json)" 5
    for function in overflows_heap overflows_stack copies_too_much overflows_integer allocates; do
        grep -q '# 1234$' corpus/"$function"/*.txt
    done
    run -0 cm-run replay ./sanitized corpus/overflows_heap/findings/*
    contains "$output" 'after 16-byte region' || contains "$output" 'right of 16-byte region'
}
