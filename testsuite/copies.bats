#!/usr/bin/env bats
# Ordinary runs take each function's original, and a search takes its probed copy.

load common

@test "a search reaches probed code by every kind of call, and main runs as under Clang" {
    for flags in -O0 -O2 "-O2 -fPIC -ffunction-sections -Wl,--gc-sections" "-O2 -flto -fuse-ld=lld"; do
        # shellcheck disable=SC2086 # several flags
        cm-clang -w $flags "$SAMPLES/copies/routes.c" -o program
        equals "$(CM_MAIN=1 ./program)" "1 30 1 1"
        rm -rf corpus
        ./program --cm -q -f routes --deep --calls 20000
        # No site leads through a function without debug information, so its callee has no goal here.
        echo 'x = 16.5' >corpus/routes/mine.txt
        contains "$(cm-run replay ./program corpus/routes/mine.txt | grep from_nodebug)" true
        for key in {11..15}.5 {17..21}.5; do
            contains "$(cat corpus/routes/*.txt)" "# $key"
        done
    done
}

@test "probed copies share static variables and addresses with their originals" {
    cat >attach.c <<'C'
#include "rt/contract.h"
extern struct cm_record __start_cm_records[], __stop_cm_records[];
int events;
static uint32_t probe(struct cm_record *record, uint32_t tag, uint64_t left, uint64_t right) {
    events++;
    return cm_tag_holds(tag);
}
void attach(void) {
    for (struct cm_record *record = __start_cm_records; record < __stop_cm_records; record++)
        record->probe = probe;
}
C
    cat >count.c <<'C'
int printf(const char *, ...);
void attach(void);
extern int events;
struct big { long values[5]; };
struct big count(struct big big) { static int calls; big.values[4] += ++calls; return big; }
void *self(void) { return self; }
struct big (*volatile counter)(struct big) = count;
void *(*volatile finder)(void) = self;
int main(void) {
    struct big big = counter((struct big){{0, 0, 0, 0, 10}});
    attach();
    big = counter(big);
    int is_same = finder() == finder;
    printf("%ld %d %d\n", big.values[4], is_same, events);
}
C
    for level in 0 2; do
        cm-clang -O$level -c count.c
        gcc -I"$ROOT" attach.c count.o -o count
        equals "$(./count)" "13 1 2"
    done
}

@test "a loop that calls small functions is vectorised as Clang does it" {
    cat >loop.c <<'C'
static float floor_at(float x) { return x < 0 ? 0 : x; }
static inline float cap(float x) { return x > 1 ? 1 : x; }
float scale(float x) { return x == 3 ? x : 2 * x; }
static void map(float *x, int n, float (*f)(float)) { for (int i = 0; i < n; i++) x[i] = f(x[i]); }
static float all(float x) { return cap(floor_at(scale(x))); }
void filter(float *x, int n) { map(x, n, all); }
C
    packed() { sed -n '/^filter:/,/cfi_endproc/p' loop.s | grep -oE '\b(min|max|add|cmp[a-z]*)ps\b'; }
    "$CLANG" -O2 -S loop.c
    expected=$(packed)
    cm-clang -O2 -S loop.c
    equals "$(packed)" "$expected"
}
