#!/usr/bin/env bats
# The man pages, the completion and the tutorial stay in step with the programs.

load common

commands() {
    cm-run --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'
}

options_in_help() {
    cm-run "$1" --help | awk '/^  -/ { print $1 }' | sort -u
}

# The tags under the command's heading, and those that every command has. `all` has those of `search`.
options_in_manual() {
    sed 's/\\-/-/g' "$ROOT/docs/man/cm-run.1" | awk -v command="$1" '
        /^\.S[HS] / { is_wanted = $2 == command || $2 == "OPTIONS" || command $2 == "allsearch" }
        is_wanted && previous == ".TP" { print $2 }
        { previous = $0 }' | sort -u
}

# offered WORD...: what completion offers for the last word.
offered() (
    # shellcheck source=scripts/completion.bash
    source "$ROOT/scripts/completion.bash"
    COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
    "$(complete -p "$1" | sed 's/.*-F \([^ ]*\).*/\1/')" "$1" "${*: -1}" "${*: -2:1}"
    printf '%s\n' "${COMPREPLY[@]}" | sort -u
)

@test "the man page has each command, with exactly the options of its help" {
    equals "$(awk '$1 == ".SS" { print $2 }' "$ROOT/docs/man/cm-run.1")" "$(commands)"
    for command in $(commands); do
        equals "$(options_in_manual "$command")" "$(options_in_help "$command")"
    done
}

@test "the man pages format without a warning" {
    for page in "$ROOT"/docs/man/*.1; do
        equals "$(groff -man -Tutf8 -ww -z "$page" 2>&1)" ""
    done
}

@test "completion offers commands, options and choices" {
    equals "$(offered cm-run ex)" $'explain\nexport'
    for command in $(commands); do
        equals "$(offered cm-run "$command" -)" "$(options_in_help "$command")"
    done
    equals "$(offered cm-run cover ./prog --fail-u)" --fail-under
    equals "$(offered cm-run search --engine '')" $'default\npaper\nrandom'
    equals "$(offered cm-run export --format = r)" raw
    equals "$(offered cm-run cover --html --j)" --json
    equals "$(offered cm-run search --seed -)" ""
    equals "$(offered cm-run cover '')" ""
    equals "$(offered cm-clang --cm)" --cm-include-dir
    equals "$(offered cm-clang++ -ffp-contr)" -ffp-contract=
}

# blocks LANGUAGE: the lines of the tutorial's code blocks in that language.
blocks() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$ROOT/docs/tutorial.md"
}

@test "the tutorial's commands work, and print what it quotes" {
    cp "$ROOT"/docs/stepper/* .
    blocks sh >tutorial.sh
    run -0 bash -e tutorial.sh
    while IFS= read -r quoted; do
        contains "$output" "$quoted"
    done < <(blocks text)
    contains "$output" 'ok 1 - '
    [ -s tests/Makefile ]
    lacks "$output" 'not ok'
}
