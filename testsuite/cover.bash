# shellcheck shell=bash
# For the tests of cm-run cover.

# input KEY LINE...: adds an input to the corpus.
input() {
    mkdir -p "corpus/$1"
    echo 'cm-corpus 1' >corpus/FORMAT
    printf '%s\n' "${@:2}" >"$(mktemp -p "corpus/$1" --suffix .txt)"
}

# figure ARGUMENT...: runs cover, and prints COVERED/BRANCHES. The JSON stays in cover.json.
figure() {
    cm-run cover "$@" -q --json >cover.json || return
    jq -r '.totals | "\(.covered)/\(.branches)"' cover.json
}

# function_of NAME FUNCTION: writes NAME.c with a function that has two branches.
function_of() {
    mkdir -p "$(dirname "$1")"
    printf 'int %s(double x)\n{\n    if (x > 1)\n        return 1;\n    return 0;\n}\n' "$2" >"$1.c"
}

two_files() {
    function_of a f
    function_of b g
    cm-clang -O2 a.c b.c -o prog 2>/dev/null
    input f 'x = 2'
}
