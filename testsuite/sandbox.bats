#!/usr/bin/env bats
# The sandbox, tried on files and processes that each test makes for itself.

load common

setup_file() {
    cm-clang -O1 -w "$SAMPLES/exec/sandbox.c" -o "$BATS_FILE_TMPDIR/sandbox" 2>/dev/null
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp "$BATS_FILE_TMPDIR/sandbox" .
    echo keep >precious
    chmod 644 precious
    echo 'x = 7' >seven.txt
    sleep 600 3>&- &
    export VICTIM=$!
}

teardown() {
    kill "$VICTIM" 2>/dev/null || true
}

nothing_is_harmed() {
    equals "$(cat precious) $(stat -c %a precious)" 'keep 644'
    equals "$(find . -name new)" ''
    equals "$(cut -d' ' -f3 "/proc/$VICTIM/stat")" S
}

# blocked FUNCTION DETAIL
blocked() {
    equals "$(jq -r --arg name "$1" '.functions[] | select(.name == $name) | .findings[] |
        "\(.kind): \(.detail)"' out.json)" "blocked: system call $2"
}

@test "search, replay and cover change nothing, and name what they block" {
    ./sandbox --json -q --calls 20000 >out.json
    blocked creates "openat, to write 'new'"
    blocked appends "openat, to write 'precious'"
    blocked opens_truncating "openat, to write 'precious'"
    blocked truncates "truncate on 'precious'"
    blocked deletes "unlink on 'precious'"
    blocked renames "rename on 'precious'"
    blocked links "symlink on 'new'"
    blocked changes_mode "chmod on 'precious'"
    blocked makes_folder "mkdir on 'new'"
    blocked opens_socket socket
    blocked forks 'clone, to start a process'
    blocked runs_shell 'clone, to start a process'
    blocked executes "execve on '/bin/sh'"
    blocked signals kill
    nothing_is_harmed
    run -0 cm-run replay ./sandbox corpus/*/findings/*.txt
    equals "$(grep -c '^blocked: ' <<<"$output")" 14
    nothing_is_harmed
    run -0 cm-run cover ./sandbox
    nothing_is_harmed
}

@test "the code may read files" {
    echo 'x = 3' >three.txt
    run -0 cm-run replay ./sandbox -f reads three.txt
    contains "$output" 'result = 1'
}

@test "output is muted, input is empty, and no descriptor of ours is in reach" {
    run -0 ./sandbox --cm -f chatters --calls 1000 <<<'typed'
    lacks "$output" $'chatter\n'
    contains "$output" chatters
    run -0 cm-run replay ./sandbox -f chatters seven.txt <<<'typed'
    lacks "$output" $'chatter\n'
    contains "$output" 'result = 3'
}

@test "the file that OpenMP's runtime makes as it starts exists only in memory" {
    local mark=/dev/shm/__KMP_REGISTERED_LIB_test_$$
    echo "#include <fcntl.h>
          int starts(double x) { return open(\"$mark\", O_CREAT | O_EXCL | O_RDWR, 0600) >= 0; }" >omp.c
    cm-clang omp.c -o omp 2>/dev/null
    run -0 cm-run replay ./omp -f starts seven.txt
    contains "$output" 'result = 1'
    [ ! -e "$mark" ]
}

@test "--no-sandbox lifts it" {
    run -0 cm-run replay ./sandbox --no-sandbox -f runs_shell seven.txt
    equals "$(cat new)" changed
    run -0 cm-run replay ./sandbox --no-sandbox -f deletes seven.txt
    [ ! -e precious ]
    run -0 cm-run replay ./sandbox --no-sandbox -f forks seven.txt
    equals "$(grep -c '^  result = [1-9]' <<<"$output")" 1
}

@test "without seccomp, it asks for --no-sandbox" {
    "$CLANG" "$SAMPLES/exec/without_seccomp.c" -o without_seccomp
    run -2 ./without_seccomp ./sandbox -f creates
    contains "$output" 'seccomp filters are not available'
    contains "$output" --no-sandbox
    run -2 ./without_seccomp cm-run replay ./sandbox -f creates seven.txt
    contains "$output" --no-sandbox
    nothing_is_harmed
    run -0 ./without_seccomp ./sandbox -f reads --no-sandbox --calls 1000
}
