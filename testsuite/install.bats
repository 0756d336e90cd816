#!/usr/bin/env bats
# make install, uninstall and demo. The slow tests of installation are in install/.

load common

# With -o nothing is rebuilt under the other tests' feet.
project_make() {
    make -s -C "$ROOT" -o all BUILD="$BUILD" "$@"
}

@test "an installation works from where it is moved to, and all can read it" {
    (umask 077 && project_make install DESTDIR="$PWD/it's staged" PREFIX=/opt/cm)
    equals "$(find "it's staged" ! -type l ! -perm -o=r)" ""
    equals "$(find "it's staged" -xtype l)" ""
    mv "it's staged/opt/cm" moved
    for file in man/man1/{cm-clang,cm-clang++,cm-run}.1 bash-completion/completions/cm-run; do
        [ -s "moved/share/$file" ]
    done
    equals "$(moved/bin/cm-clang++ --cm-include-dir)" "$PWD/moved/lib/cm-clang/include"

    run -0 "$ROOT/scripts/demo" moved
    contains "$output" '$ cm-run all ./autopilot'
    moved/bin/cm-run cover moved/demo/autopilot moved/demo/corpus -x main --fail-on-open
}

@test "uninstall removes all that install wrote, and nothing else" {
    mkdir -p prefix/bin
    touch prefix/bin/other
    HOME=$PWD project_make install 'PREFIX=~/prefix'
    touch prefix/lib/cm-clang/from-an-older-version
    project_make install PREFIX="$PWD/prefix"
    [ ! -e prefix/lib/cm-clang/from-an-older-version ]
    project_make uninstall PREFIX="$PWD/prefix"
    equals "$(find prefix ! -type d)" prefix/bin/other
}
