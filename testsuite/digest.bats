#!/usr/bin/env bats
# A function's digest follows what it computes, and nothing else.

load common

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cat >code.c <<'C'
#include <assert.h>
#include <string.h>
struct pair { int tag; double value; };
extern const double *far;
static const double near[] = {1.5, 2.5}, *const rows[] = {near};
int other(const char *text) { return strcmp(text, "one"); }
double subject(struct pair *p, const char *text) {
    double sum = p->value * 3.0;
    assert(p->tag + 1 > 0);
    return other(text) + strcmp(text, "two") + sum + rows[0][p->tag] + *far;
}
C
    echo 'extern const double farther[]; const double *far = farther; int unread = 10;' >far.c
    echo 'const double farther[] = {7.5};' >farther.c
}

# digest_after SED_SCRIPT FLAGS...
digest_after() {
    local folder
    folder=$(mktemp -d -p .)
    for file in code.c far.c farther.c; do sed "$1" $file >"$folder/$file"; done
    cm-clang -O1 "${@:2}" "$folder"/*.c -o program || return
    ./program --cm-describe described.json || return
    jq -er '.functions[] | select(.name == "subject") | .digest // empty' described.json
}

@test "a digest ignores lines, paths, names, debug options and other functions" {
    before=$(digest_after '')
    after=$(digest_after 's/^#include <a/\n\n&/; s/sum/total/g; s/"one")/"1") + strlen("2")/; s/10/11/' -g3)
    equals "$after" "$before"
}

@test "a digest follows constants, tables in any file, layouts and options" {
    for edit in '' s/3.0/4.0/ s/2.5/2.75/ s/7.5/8.5/ s/two/2/ 's/int tag;/& char gap[9];/' 's/> 0/>= 0/'; do
        digest_after "$edit" >>digests
    done
    for option in -fwrapv -ffast-math -O2; do digest_after '' $option >>digests; done
    equals "$(sort -u digests | wc -l)" 10
}
