#!/usr/bin/env bats
# The run rules, the options and the reports of a searching executable.
# shellcheck disable=SC2154 # bats sets stderr

load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    cp "$SAMPLES"/cli/*.c .
    printf 'all: program\n' >Makefile
    make -s CC=cm-clang
    "$CLANG" program.c -o plain
    cm-clang -O2 library.c -o library 2>/dev/null
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp "$BATS_FILE_TMPDIR"/{program,plain,library} .
    exec </dev/null
}

# runs_main COMMAND...: it runs the program's own main, and nothing of ours shows.
runs_main() {
    run --separate-stderr "$@"
    contains "$output" "own main"
    equals "$stderr" ""
    [ ! -e corpus ]
}

# refuses MESSAGE ARGUMENT...
refuses() {
    run -2 --separate-stderr ./library "${@:2}"
    contains "$stderr" "$1"
    equals "$output" ""
    [ ! -e corpus ]
}

entries() {
    ./library --list --json "$@" | jq -r '[.functions[] | select(.status == "entry").name] | join(" ")'
}

# on_terminal COMMAND: what it shows there.
on_terminal() {
    TERM=xterm script -qec "$1" /dev/null
}

@test "from a shell, a program searches and says how to run its main" {
    run -0 --separate-stderr ./program
    contains "$stderr" "CM_MAIN=1 ./program"
    lacks "$output" "own main"
    contains "$output" "Covered 4 of 20 branches"
    equals "${lines[-1]}" "Next: cm-run cover ./program"
    equals "$(cat corpus/FORMAT)" "cm-corpus 1"
    [ "$(find corpus/clamp -name '*.txt' | wc -l)" -ge 3 ]
}

@test "--cm searches whatever else is true" {
    CM_MAIN=1 MAKELEVEL=1 ./program --cm <"$SAMPLES/cli/program.c"
    [ -d corpus/clamp ]
}

@test "arguments, CM_MAIN, a file as input and make each run the program's main" {
    runs_main ./program --help
    runs_main ./program word --cm
    runs_main env CM_MAIN=1 ./program
    runs_main env MAKELEVEL=0 ./program
    runs_main sh -c './program <plain'
    printf 'all:\n\t@./program || true\n' >Makefile
    runs_main make
}

@test "a build tool above any shells runs the program's main" {
    printf '#!/bin/sh\n./program\ntrue\n' >script
    chmod +x script
    for tool in ninja cmake ctest meson; do
        cp "$(command -v timeout)" "$tool"
        runs_main "./$tool" 20 ./program
        runs_main "./$tool" 20 bash -c './script; true'
    done
    ./ninja 20 timeout 20 ./program
    [ -d corpus/clamp ]
}

@test "the program's main sees no trace of the runtime" {
    run -7 ./plain a b
    local expected=$output
    run -7 ./program a b
    equals "$output" "$expected"
    cp "$(command -v timeout)" ninja
    equals "$(./ninja 20 ./program)" "$(./ninja 20 ./plain)"
}

@test "with nothing to search, a program says so and runs its main" {
    echo 'int main(void) { return 5; }' >empty.c
    cm-clang empty.c -o empty
    run -5 ./empty
    contains "$output" "nothing to search"
    run -2 ./empty --cm
    contains "$output" "nothing to search"
}

@test "constructors run once, and stay out of the results" {
    GREET=1 ./program --cm --json >out 2>err
    equals "$(jq .totals.covered out)" 4
    equals "$(grep -c constructor err)" 1
}

@test "an executable searches with closed streams, and needs no library of ours" {
    env -i ./program --cm <&- >&- 2>&-
    [ -d corpus/clamp ]
    equals "$(readelf -d program | grep NEEDED)" "$(readelf -d plain | grep NEEDED)"
}

@test "bad options are refused with their cause" {
    refuses "unknown option '--sed'; did you mean '--seed'?" --sed 3
    refuses "unknown option '-z'" -z
    refuses "did you mean '--finite'?" -finite
    refuses "unexpected argument 'signed_sum'" signed_sum
    refuses "-o needs a value" -o
    refuses "--json takes no value" --json=yes
    refuses "-j needs a whole number from 1 to 4096, not '0'" -j0
    refuses "--seed needs a whole number" --seed -1
    refuses "--calls needs a whole number" --calls 18446744073709551616
    refuses "--time needs a number of seconds above 0, not '1,5'" --time 1,5
    refuses "--shard needs I/N" --shard 0/2
    refuses "--shard needs I/N" --shard 3/2
    refuses "did you mean 'paper'?" --engine papre
    refuses "--without needs some of" --without nothing
}

@test "a range must be well formed, and bound something" {
    refuses "--range needs [FUNC:]ARG=LOW:HIGH" --range x
    refuses "did you mean 'width'?" --range widht=0:1
    refuses "'x' is no numeric input of double signed_area(" --range signed_area:x=0:1
    refuses "did you mean 'signed_sum'?" --range signed_sun:x=0:1
    refuses "add it with -f" --range quadrant:x=0:1
    refuses "--range x=2:1: " --range x=2:1
    refuses "--range x=low:1: " --range x=low:1
}

@test "a pattern that matches nothing, or leaves nothing, is refused" {
    refuses "-f 'signed_aera' matches no function or source file; did you mean 'signed_area'?" \
        -f signed_aera
    refuses "-x 'libary.c' matches no function or source file; did you mean 'library.c'?" -x libary.c
    refuses "nothing to search: -x" -x '*'
    refuses "nothing to search: scaled cannot be called" -f scaled
}

@test "a corpus that cannot be written, or is too new, is refused" {
    touch file
    refuses "file/corpus" -o file/corpus
    contains "$stderr" "Not a directory"
    mkdir new && echo "cm-corpus 3" >new/FORMAT
    refuses "new" -o new
    equals "$(ls new)" FORMAT
}

@test "a file that is not from cm-clang is refused" {
    run -2 cm-run search ./plain
    contains "$output" "./plain"
    contains "$output" "cm-clang"
}

@test "-f and -x choose by name, key and file" {
    equals "$(entries)" "signed_area signed_sum square_root_guess parity midpoint_rule"
    equals "$(entries -f 'signed_*' -x '*sum')" "signed_area"
    equals "$(entries -f parity -f quadrant@library.c)" "quadrant parity"
    equals "$(entries -f library.c -x 's*')" "quadrant parity midpoint_rule"
    equals "$(./program --cm -f program.c --json | jq -c '[.totals.entries, .skipped[].name]')" '[1,"greet"]'
}

@test "--list gives each reason, and a remedy that works" {
    run -0 ./library --list
    contains "$output" "double signed_sum(double x, double y): searched"
    contains "$output" "searched through signed_"
    contains "$output" "int parity(int n): searched"
    contains "$output" "double scaled(double factor, ...): not searched"
    [ ! -e corpus ]
    cp "$SAMPLES/cli/library.c" .
    ./library --list --json | jq -r '.functions[].remedy // empty' >>library.c
    cm-clang library.c -o wrapped
    run -0 ./wrapped -f search_scaled
    contains "$output" "Covered 2 of 14 branches"
}

@test "the help has an example, and the manual has each of its options" {
    run -0 ./program --cm --help
    contains "$output" "Usage: ./program --cm [options]"
    contains "$output" "Example:"
    while read -r option; do
        grep -qE -- "^\| .*\`${option}[ \`]" "$ROOT/docs/options.md"
    done < <(grep -oE '^  --?[a-z][a-z-]*' <<<"$output")
    run -0 ./library --version
    contains "$output" "cm-clang "
}

@test "the summary has attention first, a row for each function, and each branch once" {
    run -0 --separate-stderr ./library -q -o 'my corpus'
    equals "$stderr" ""
    equals "${lines[0]}" "Functions that could not be searched"
    equals "$(awk '$2 ~ /^[0-9]+\/[0-9]+$/ { printf "%s %s, ", $1, $2 }' <<<"$output")" \
        "square_root_guess 1/2, midpoint_rule 2/2, parity 2/2, quadrant 4/4, signed_area 2/2, signed_sum 0/0, "
    contains "$output" "Covered 11 of 14 branches (78.57%) in 7 functions"
    equals "${lines[-1]}" "Next: cm-run cover ./library 'my corpus'"
}

@test "the headline counts the whole program, and says what was left out and why" {
    run -0 ./library -q -f signed_area
    contains "$output" "Covered 6 of 14 branches (42.86%)"
    contains "$output" "8 in 4 functions not selected; "
    lacks "$output" "100.00%"
    run -0 ./library -q
    contains "$output" "Left out 2 branches, and searched for 12:"
    contains "$output" "2 in 1 function that cannot be called; --list"
    local totals='.totals | [.program_branches, .branches, .left_out[]]'
    equals "$(./library -q --json | jq -c "$totals")" '[14,12,0,0,2,0]'
    equals "$(./library -q --json -x parity --shard 1/9 | jq -c "$totals")" '[14,6,4,2,2,0]'
    equals "$(./program --cm -q --json | jq '.totals | .program_branches - .left_out.startup')" 4
}

@test "findings after the two sides of one condition are told apart" {
    cd "$BATS_TEST_TMPDIR"
    echo 'int f(double x) { if (x > 0) return *(volatile int *)8; return *(volatile int *)16; }' >f.c
    cm-clang f.c -o twins
    run -0 ./twins -q --calls 100
    grep -q 'f.c:1:25: crash in f: .*, after true$' <<<"$output"
    grep -q 'f.c:1:25: crash in f: .*, after false$' <<<"$output"
    contains "$output" 'To see one happen: cm-run replay ./twins FILE'
    lacks "$output" --no-sandbox
}

@test "the summary counts archive members that the link left out" {
    cm-clang -c "$SAMPLES/cli/library.c"
    ar rc libunused.a library.o
    cm-clang "$SAMPLES/cli/program.c" libunused.a -o partial
    run -0 ./partial --cm
    contains "$output" "1 archive member was left out"
    contains "$output" "cm-run search LIB"
}

@test "--json and report.json agree with the corpus, and the manual has their fields" {
    ./library --json >run.json
    equals "$(jq -c '.totals | [.functions, .entries, .branches, .covered]' run.json)" "[6,5,12,11]"
    equals "$(jq .totals.inputs run.json)" "$(find corpus -name '*.txt' | wc -l)"
    equals "$(jq -r '.skipped[].name' run.json)" scaled
    equals "$(jq -c '.functions[].open[] | [.line, .missing, .reason, .entry, .operator, .right]' \
        corpus/report.json)" '[26,"true","missed","square_root_guess","<","0"]'
    ./library --list --json >list.json
    for field in $(jq -r '.. | objects | keys[]' run.json list.json corpus/report.json | sort -u); do
        contains "$(cat "$ROOT/docs/json.md")" "\`$field\`"
    done
}

@test "a terminal gets a live line and colour, unless NO_COLOR is set" {
    local command='./library -f square_root_guess --engine random --time 0.3'
    run -0 on_terminal "env -u NO_COLOR $command"
    contains "$output" $'\r0/1 functions, '
    contains "$output" "calls/s"
    contains "$output" $'\e[33m'
    run -0 on_terminal "NO_COLOR=1 ./library"
    lacks "$output" $'\e[0m'
    run -0 ./library
    lacks "$output" $'\e'
}

@test "odd names stay text in the summary, the JSON and the corpus" {
    local source=$'it\'s "größe"\t$(x).c'
    printf '%s\n' 'static double größe(double x) { if (x > 1) return 1; return x; }' \
        'double (*pointer)(double) = größe;' >"$source"
    cm-clang "$source" -o "my prog"
    run -0 "./my prog" -o $'a "b" \\c' -f "$source"
    contains "$output" 'größe'
    contains "$output" "Next: cm-run cover './my prog' 'a \"b\" \\c'"
    "./my prog" --json >run.json
    equals "$(jq -r '.functions[0].file' run.json)" "$PWD/$source"
    equals "$(jq -r '.functions[0].name' corpus/report.json)" größe
    [ -d "corpus/$(jq -r '.functions[0].key' run.json)" ]
}
