#!/usr/bin/env bats
# cm-run merge.

load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    cm-clang -c "$SAMPLES/merge/shared.c" && cm-clang shared.o -o prog
    export PROG=$PWD/prog
}

# put FILE LINE...
put() {
    mkdir -p "$(dirname "$1")"
    printf '%s\n' "${@:2}" >"$1"
}

@test "merged shards are the corpus of one run, report and findings included" {
    "$PROG" -q -o whole
    for shard in 1 2 3 4; do
        "$PROG" -q -o "shard-$shard" --shard "$shard/4"
    done
    run -0 cm-run merge -o joined shard-3 shard-1 shard-4 shard-2
    contains "$output" "and 1 finding"
    diff -r whole joined
    equals "$(jq '.functions[] | select(.name == "grade") | .covered' joined/report.json)" 3
}

@test "files of one name and different content are both kept, however often merged" {
    put a/low/mine.txt 'x = 1'
    put b/low/mine.txt 'x = 2'
    put b/low/findings/crash-mine.txt 'x = 3'
    put out/low/findings/crash-mine.txt 'x = 4'
    cm-run merge -o out a b
    run -0 cm-run merge -o out a b out
    contains "$output" "out has 2 inputs and 2 findings: 0 added"
    equals "$(cat out/low/*.txt out/low/findings/crash-*.txt | sort | tr -d '\n')" "x = 1x = 2x = 3x = 4"
}

@test "--minimize keeps the fewest inputs, and all that it cannot judge" {
    put big/corner/a.txt 'x = 1' 'y = 1' 'z = 0'
    put big/corner/b.txt 'x = 1' 'y = 0' 'z = 0'
    put big/corner/c.txt 'x = 0' 'y = 0' 'z = 0'
    put big/corner/d.txt 'x = 0' 'y = 1' 'z = 1'
    put big/corner/old.txt 'w = 1'
    put big/checked/findings/abort-1.txt 'x = 7'
    put big/gone/a.txt 'x = 1'
    run -0 cm-run merge -o small big --minimize "$PROG"
    contains "$output" "big/corner/old.txt:1: 'w' is not a parameter"
    contains "$output" "2 not needed"
    equals "$(cd small && echo ./*/*.txt ./*/findings/*)" \
        "./corner/b.txt ./corner/d.txt ./corner/old.txt ./gone/a.txt ./checked/findings/abort-1.txt"
    equals "$(find big -name '*.txt' | wc -l)" 7
}

@test "bad usage is refused before anything is written" {
    put a/low/mine.txt 'x = 1'
    put newer/FORMAT 'cm-corpus 3'
    run -2 cm-run merge a
    contains "$output" "merge needs -o DIR"
    run -2 cm-run merge -o out a absent
    contains "$output" "absent is not a corpus"
    run -2 cm-run merge -o out a newer
    contains "$output" "has format 3, which is newer"
    run -2 cm-run merge -o ./a a --minimize "$PROG"
    contains "$output" "cannot minimize ./a into itself"
    [ ! -e out ]
}
