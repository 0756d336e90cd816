#!/usr/bin/env bats
# --changed searches what an edit can affect, and nothing else, and its results are a full search's.

load common

ALL="bounded dispatch falling first_offset@tables.c fragile grow@tables.c rising stay@tables.c"

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    cp "$SAMPLES"/changed/*.c .
    cm-clang -c ./*.c
    cm-clang ./*.o -o prog
    ./prog -q --calls 2000 --json >first.json
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp -r "$BATS_FILE_TMPDIR"/* .
}

# edit FILE SCRIPT: changes a source with sed, and builds again.
edit() {
    sed -i "$2" "$1"
    cm-clang -c "$1"
    cm-clang ./*.o -o prog 2>/dev/null
}

# Prints the entries that --changed searches.
searched() {
    ./prog -q --calls 2000 --changed --json "$@" >run.json
    jq -r '[.functions[] | select(.entry and (.kept | not)).key] | sort | join(" ")' run.json
}

figures() {
    jq -c '.functions[] | [.key, .line, .covered, .inputs, [.findings[] | del(.new, .file)]]' "$1"
}

agrees_with_a_full_search() {
    ./prog -q --calls 2000 --json >full.json
    equals "$(figures run.json)" "$(figures full.json)"
}

@test "with no change nothing is searched, and the figures, findings and report stay" {
    ./prog -q --calls 2000 >/dev/null
    cp -r corpus before
    equals "$(searched --seed 9)" ""
    equals "$(figures run.json)" "$(figures first.json)"
    equals "$(jq -c '.totals | [.kept, .calls, .findings]' run.json)" '[8,0,1]'
    diff -r before corpus
    run -0 ./prog --calls 2000 --changed
    contains "$output" "Nothing has changed; kept the results of 8 functions"
    run -1 ./prog --calls 2000 --changed --fail-on-crash
}

@test "lines that move change nothing but the report's lines" {
    edit entries.c '1i /* one */\n/* two */'
    equals "$(searched)" ""
    cp corpus/report.json kept.json
    agrees_with_a_full_search
    local places='.functions[] | [.key, .line, .covered, [.open[] | .line, .reason]]'
    equals "$(jq -c "$places" kept.json)" "$(jq -c "$places" corpus/report.json)"
}

@test "a shared helper keeps the branches of the caller that stays, and loses the other's" {
    equals "$(jq '.functions[] | select(.name == "sign").covered' first.json)" 4
    edit entries.c 's/return sign(x < 0 ? -1 : 0)/return sign(x < 0 ? 0 : 0)/'
    equals "$(./prog --calls 2000 --changed --list | grep -c ': searched$')" 1
    equals "$(searched)" falling
    equals "$(jq '.functions[] | select(.name == "sign").covered' corpus/report.json)" 3
    agrees_with_a_full_search
}

@test "a change reaches its callers, also through another unit's table and data" {
    edit entries.c 's/level > 0/level > 0.5/'
    equals "$(searched)" "falling rising"
    edit tables.c 's/return 2 \* n/return 3 * n/'
    equals "$(searched)" "dispatch grow@tables.c"
    edit tables.c 's/limit = 7/limit = 8/'
    equals "$(searched)" bounded
    agrees_with_a_full_search
}

@test "a change to what makes the fresh state changes everything" {
    edit tables.c 's/return 11/return 12/'
    equals "$(searched)" "$ALL"
    edit tables.c 's/offset += 1/offset += 2/'
    equals "$(searched)" "$ALL"
}

@test "a new function is searched, a removed one leaves the report, and a renamed parameter counts" {
    edit entries.c ''
    equals "$(searched)" ""
    edit entries.c 's/fragile/sturdy/; s/\bvalue\b/amount/g'
    equals "$(searched 2>/dev/null)" "bounded sturdy"
    lacks "$(jq -r '.functions[].key' corpus/report.json)" fragile
    [ -d corpus/fragile ]
}

@test "options and files count for the entries that they concern" {
    equals "$(searched --range rising:x=1:2)" rising
    equals "$(searched)" rising
    rm corpus/fragile/findings/*
    equals "$(searched)" fragile
    equals "$(searched --finite)" "$ALL"
}

@test "a record without a digest, or with a damaged search, counts as changed" {
    jq '(.functions[] | select(.key == "rising")) |= del(.search, .digest)
        | (.functions[] | select(.key == "falling").search.taken) = "z"
        | (.functions[] | select(.key == "fragile").search.findings[0].side) = 99' \
        "$BATS_FILE_TMPDIR/corpus/report.json" >corpus/report.json
    equals "$(searched)" "falling fragile rising"
    equals "$(figures run.json)" "$(figures first.json)"
}

@test "it survives shards, a merge and a search of one function" {
    for shard in 1 2; do
        ./prog -q --calls 2000 --shard "$shard/2" -o "shard-$shard"
    done
    cm-run merge -o merged shard-1 shard-2
    equals "$(searched -o merged)" ""
    equals "$(jq .totals.covered run.json)" "$(jq .totals.covered first.json)"
    ./prog -q --calls 2000 -o merged -f rising
    equals "$(searched -o merged)" ""
    equals "$(jq '.functions[] | select(.name == "sign").covered' merged/report.json)" 4
}
