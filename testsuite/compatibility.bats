#!/usr/bin/env bats
# The two promises: the first release's corpora open whole, and its interface keeps working. That
# release wrote the corpus and fields.txt in samples/compatibility, so neither is ever made again.

load common

OLD=$SAMPLES/compatibility

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    cm-clang -c "$OLD/program.c"
    cm-clang program.o -o prog
    ar rc lib.a program.o
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp -r "$BATS_FILE_TMPDIR"/{prog,lib.a} "$OLD/corpus" .
    files=$(find corpus -name '*.txt' | wc -l)
    findings=$(find corpus -path '*/findings/*.txt' | wc -l)
}

# is_intact FOLDER: it has each file of the old corpus, unchanged. A search may rewrite the report,
# and add scenarios, which raise the format.
is_intact() {
    equals "$(diff -r -x report.json -x FORMAT "$OLD/corpus" "$1" | grep -v "^Only in $1")" ""
}

# quietly COMMAND...: it succeeds, with no warning, which any input that it passed over would get.
quietly() {
    run -0 --separate-stderr "$@"
    # shellcheck disable=SC2154 # bats sets it
    lacks "$stderr" warning
}

@test "a search starts from every old input and finding" {
    quietly ./prog -q --calls 1 --changed --json
    equals "$(jq .totals.kept <<<"$output")" 0
    equals "$(jq '.totals.inputs - .totals.new_inputs' <<<"$output")" $((files - findings))
    equals "$(jq '[.functions[].findings[] | select(.new | not)] | length' <<<"$output")" "$findings"
    equals "$(jq --slurpfile old "$OLD/corpus/report.json" '(.functions | INDEX(.key)) as $new
        | [$old[0].functions[] | select(.covered > $new[.key].covered).key]' <<<"$output")" '[]'
    is_intact corpus
}

@test "cover, explain, replay, export and merge open the old corpus whole, and change nothing" {
    quietly cm-run cover ./prog -q --json
    equals "$(jq -c '.totals | [.inputs, .covered]' <<<"$output")" "[$files,46]"
    quietly cm-run explain ./prog
    contains "$output" uncalled
    quietly cm-run replay ./prog corpus/*/*.txt corpus/*/findings/*.txt
    equals "$(grep -o 'corpus/[^ ]*\.txt' <<<"$output" | sort -u | wc -l)" "$files"
    quietly cm-run export ./prog -o tests
    run -0 make -s -C tests check
    equals "$(grep -c '^ok ' <<<"$output")" 26
    quietly cm-run merge -o merged corpus
    diff -r "$OLD/corpus" merged
    diff -r "$OLD/corpus" corpus
}

@test "the old key of an inline body still names its function, as a folder and for -f" {
    rm -r corpus
    cp -r "$OLD/inline/corpus" .
    cm-clang -O2 "$OLD"/inline/{caller,defined}.c -o prog
    quietly cm-run cover ./prog -f limit@limit.h -q --json
    equals "$(jq -c '.totals | [.inputs, .covered]' <<<"$output")" "[3,4]"
    quietly cm-run replay ./prog corpus/*/*.txt
    quietly cm-run merge --minimize ./prog -o merged corpus
    quietly ./prog --cm -f limit@limit.h -q --calls 1 --json
    equals "$(jq -c '.totals | [.covered, .new_inputs]' <<<"$output")" "[4,0]"
    cp -r corpus/limit@limit.h corpus/limit
    quietly cm-run export ./prog -o tests
    run -0 make -s -C tests check
    equals "$(grep -c '^ok ' <<<"$output")" 6
    run -2 ./prog --cm -f limit@other.h
}

@test "each old command and option works, with its exit status" {
    echo 'int main(void) { return 7; }' | cm-clang -x c - -x none lib.a -u parity -o own
    while read -r expected command; do
        run bash -c "$command" </dev/null
        equals "$status $command" "$expected $command" || { echo "$output" && false; }
    done < <(grep -v '^#' "$OLD/commands.txt")
}

@test "each old JSON field is there, with its type" {
    echo 'double variadic(double x, ...) { return x; }' >skipped.c
    cm-clang skipped.c "$BATS_FILE_TMPDIR/program.o" -o prog
    ./prog -q --calls 2000 --json >search.json
    ./prog --list --json >list.json
    cm-run cover ./prog -q --json >cover.json
    cp corpus/report.json .
    for document in search list cover report; do
        equals "$(jq .format $document.json)" 1
        jq -r --arg document $document -f "$OLD/fields.jq" $document.json
    done >fields.txt
    equals "$(grep -vxFf fields.txt "$OLD/fields.txt")" ""
}

@test "the names of <cm.h> work under other compilers too" {
    printf '#include <cm.h>\nvoid (*setup)(void) = cm_setup;\nvoid f(int n) { cm_assume(n); }\n' >use.c
    for compiler in gcc "g++ -x c++" "$CLANG"; do
        $compiler -Wall -Werror -I"$(cm-clang --cm-include-dir)" -c use.c
        contains "$(nm use.o)" "U cm_setup"
    done
}
