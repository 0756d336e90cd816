#!/usr/bin/env bats
# cm-run itself, and its commands search and replay.

load common

library_source() {
    echo 'double cbrt(double); int f(double x) { if (cbrt(x) > 2) return 1; return 0; }' >f.c
}

@test "every command has help with an example, and a slip gets a suggestion" {
    for command in '' search cover explain replay export merge; do
        run -0 cm-run ${command:+"$command"} --help
        contains "$output" "Usage: cm-run $command"
        contains "$output" Example
    done
    run -2 cm-run covr
    contains "$output" "did you mean 'cover'?"
    run -2 cm-run cover --htlm prog
    contains "$output" "did you mean '--html'?"
    run -2 cm-run
}

@test "a file that is not from cm-clang is refused without being run" {
    printf '#!/bin/sh\ntouch ran\n' >script
    chmod +x script
    echo 'int creat(const char *, int); int main(void) { creat("ran", 0600); }' >main.c
    gcc main.c -o plain
    gcc -c main.c && ar rc plain.a main.o
    for command in search cover explain; do
        for file in ./script ./plain plain.a main.c; do
            run -2 cm-run "$command" "$file"
            contains "$output" "$file is not from cm-clang"
        done
    done
    [ ! -e ran ]
    run -2 cm-run search ./absent
    contains "$output" 'No such file'
}

@test "search runs a program's search even under make, with options on either side" {
    library_source
    echo 'int main(void) { return 7; }' >main.c
    cm-clang main.c f.c -o prog -lm
    MAKELEVEL=1 cm-run search -o out prog --json >search.json
    equals "$(jq -c '[.corpus, .totals.covered]' search.json)" '["out",2]'
    run -0 cm-run replay prog out/f/*.txt
    contains "$output" 'f.c:1'
}

@test "archives, thin archives and shared libraries are linked first, and leave nothing behind" {
    library_source
    cm-clang -c -fPIC f.c
    ar rc libf.a f.o
    ar rcT thin.a f.o
    cm-clang -shared f.o -Wl,-soname,libf.so.1 -o libf.so
    mkdir scratch
    for library in libf.a thin.a libf.so; do
        TMPDIR=scratch run -0 cm-run search "$library"
        contains "$output" "cm-run cover $library"
        TMPDIR=scratch run -0 cm-run cover "$library" --fail-under 100
        rm -r corpus
    done
    equals "$(ls -A scratch)" ''
}

@test "the commands that a library's search suggests can be run" {
    library_source
    echo 'double apply(double x, ...) { return x; }' >>f.c
    cm-clang -c f.c
    ar rc libf.a f.o
    run -0 cm-run search libf.a
    contains "$output" 'For the remedy: cm-run search libf.a --list'
    run -2 cm-run search libf.a -f apply
    contains "$output" "'cm-run search libf.a --list'"
}

@test "a library's other needs come from -l or LDLIBS" {
    echo 'double other(double x) { return x; }' | gcc -c -x c - -o other.o
    ar rc libother.a other.o
    echo 'double other(double); int f(double x) { return other(x) > 2 ? 3 : 4; }' >f.c
    cm-clang -c f.c
    ar rc libf.a f.o
    run -2 cm-run search libf.a --no-stand-ins
    contains "$output" LDLIBS
    run -0 cm-run search libf.a -o stood-in
    contains "$output" 'Stand-ins answer for undefined names: other'
    run -0 cm-run search libf.a -L . -lother
    LDLIBS=libother.a run -0 cm-run cover libf.a --fail-under 100
}
