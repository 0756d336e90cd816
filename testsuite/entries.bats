#!/usr/bin/env bats
# What is searched, what it is called in a corpus, and within which domain.

load common

ENTRIES=$SAMPLES/entries

# Prints the keys of the functions that --list gives STATUS, on one line.
# usage: with_status STATUS [OPTION...]
with_status() {
    local status=$1
    shift
    ./prog --cm --list --json "$@" |
        jq -r --arg status "$status" '[.functions[] | select(.status == $status).key] | sort | join(" ")'
}

# Searches, and prints "COVERED/BRANCHES".
search() {
    ./prog --cm --json "$@" | jq -r '.totals | "\(.covered)/\(.branches)"'
}

@test "helpers are searched through their callers, and a header's function is counted once" {
    cm-clang -O2 "$ENTRIES/left/util.c" "$ENTRIES/right/util.c" -o prog
    equals "$(with_status entry)" "across left right"
    equals "$(with_status callee)" "clamp@common.h scale@left%2Futil.c scale@right%2Futil.c"
    equals "$(search)" 11/11
}

@test "two static functions of one name each get their own inputs" {
    cm-clang -O2 -flto "$ENTRIES/left/util.c" "$ENTRIES/right/util.c" -o prog
    equals "$(search -f scale)" 4/4
    contains "$(cat corpus/scale@left%2Futil.c/*.txt)" "# 11.5"
    contains "$(cat corpus/scale@right%2Futil.c/*.txt)" "# 22.5"
    equals "$(cm-run cover ./prog -f scale --json | jq .totals.covered)" 4
}

@test "a static function that no entry calls is an entry, even once it is inlined" {
    cm-clang -O2 "$ENTRIES/statics.c" -o prog
    equals "$(with_status entry)" "apply behind_obstacle@statics.c ping@statics.c specialised@statics.c"
    equals "$(with_status callee)" "inner@statics.c pong@statics.c"
    equals "$(with_status skipped -f '*')" main
    equals "$(search)" 10/10
    equals "$(cm-run cover ./prog --json | jq .totals.covered)" 10
}

@test "a system header's static function counts only as part of that header's library, or with -f" {
    cm-clang -isystem "$ENTRIES/system" "$ENTRIES/client.c" -o prog
    equals "$(with_status entry)" "client library_call"
    equals "$(with_status callee)" "deep@library.h helper@library.h"
    equals "$(with_status skipped)" "convenience@library.h"
    equals "$(search)" 2/2
    equals "$(search -f convenience)" 2/2
}

@test "a file that is compiled twice has two of each function that differs" {
    echo 'static int test(REAL x) { if (x == 1.5) return 1; return 0; }
          int NAME(int n) { return test(n); }' >twice.c
    cm-clang -c -DREAL=float -DNAME=single twice.c -o single.o
    cm-clang -c -DREAL=double -DNAME=twice twice.c -o twice.o
    cm-clang single.o twice.o -o prog
    equals "$(with_status entry)" "single test@twice.c test@twice.c@2 twice"
    equals "$(search)" 4/4
}

@test "a weak function that another overrides is not called" {
    echo '__attribute__((weak)) int hook(int n, double x) { return x > n; }
          int use(double x) { return hook(1, x); }' >weak.c
    echo 'int hook(int n, double x) { if (x == 7.5) return n; return 0; }' >strong.c
    cm-clang weak.c strong.c -o prog
    equals "$(with_status entry)" "hook use"
    equals "$(with_status skipped)" "hook@weak.c"
    contains "$(./prog --list)" "another definition overrides it"
}

@test "every key is safe as a folder's name" {
    local long file=$'odd "\xff.c'
    long=$(printf 'x%.0s' {1..300})
    echo "#define F(name) int name(double x) { if (x == 1.5) return 1; return 0; }
          int report(double) __asm__(\"report.json\"), hidden(double) __asm__(\".hidden\");
          F(FORMAT) F(report) F(hidden) F(${long}1) F(${long}2) static F(größe)
          int caller(int n) { return größe(n); }" >"$file"
    cm-clang -w "$file" -o prog
    equals "$(search)" 12/12
    equals "$(with_status entry | cut -d' ' -f1-5)" \
        "%2Ehidden %46ORMAT %72eport.json caller gr%C3%B6%C3%9Fe@odd%20%22%FF.c"
    equals "$(find corpus -name 'xxx*' | wc -l)" 2
    # The file's name is no UTF-8, and cm-run still gets it exactly.
    ./prog --cm-describe description.json
    contains "$(cat description.json)" 'odd \u0022\u00ff.c'
}

@test "records are found when stripped, static, in a library, or started through the loader" {
    cm-clang -shared -fPIC -s "$ENTRIES/right/util.c" -o libright.so
    cm-clang -s "$ENTRIES/left/util.c" -L. -lright -Wl,-rpath,"$PWD" -o prog
    equals "$(with_status entry)" "across left right"
    equals "$(/lib64/ld-linux-x86-64.so.2 "$PWD/prog" --cm-describe out && jq '.functions | length' out)" 6
    cm-clang -static -s "$ENTRIES/left/util.c" "$ENTRIES/right/util.c" -o prog
    equals "$(with_status entry)" "across left right"
}

@test "records of another version are refused" {
    cm-clang "$ENTRIES/client.c" -o prog
    LC_ALL=C sed -i 's/[\x01-\x1f]rocermc/\x7frocermc/' prog
    run -2 ./prog --list
    contains "$output" "another version of cm-clang"
}

@test "inputs start from cm_setup's state, and keep to cm_assume, --range and --finite" {
    cm-clang "$ENTRIES/domains.c" -o prog
    equals "$(with_status skipped -f '*')" cm_setup
    equals "$(search -f at_limit -f ordered)" 5/6
    contains "$(cat corpus/at_limit/*.txt)" "# 1234.5"
    equals "$(awk '$1 == "low" { low = $3 } $1 == "high" { print (low > 1000 && low < $3) }' \
        corpus/ordered/*.txt | sort -u)" 1
    equals "$(search -f sized --finite --range n=12:20)" 4/6
    equals "$(awk '$1 == "n" { print ($3 >= 12 && $3 <= 20) }' corpus/sized/*.txt | sort -u)" 1
    gcc -Wall -Wextra -Werror -I"$(cm-clang --cm-include-dir)" -c "$ENTRIES/domains.c"
}

@test "--deep aims at all that an entry reaches, and a wrapper with no other goal implies it" {
    cat >p.c <<'END'
int band(double x) { if (x * x == 49) return 1; return 0; }
int wrapper(double x) { return band(x + 1); }
int guarded(double x) { if (x < 0) return 0; return band(x - 2); }
END
    cm-clang -O2 p.c -o prog
    equals "$(search -o plain -f guarded)" 2/2
    equals "$(search -o deep -f guarded --deep)" 4/4
    equals "$(search -o implied -f wrapper)" 2/2
    equals "$(with_status callee -f wrapper)" band
    equals "$(with_status callee -f guarded)" ""
    equals "$(cm-run cover ./prog deep -f band --json | jq .totals.covered)" 2
}
