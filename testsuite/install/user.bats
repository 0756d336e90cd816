#!/usr/bin/env bats
# The main job as a user who is not root, from the package and from a clone that is then deleted.
# Nothing is installed on the system. `make check-install` runs these.

load ../common

setup() {
    # Bats' own folders are closed to other users.
    place=$(mktemp -d)
    chmod 755 "$place"
    mkdir -m 777 "$place/home"
    cd "$place" || return
}

teardown() {
    rm -rf "$place"
}

as_user() {
    local drop=()
    ((EUID != 0)) || drop=(setpriv --reuid=65534 --regid=65534 --clear-groups)
    "${drop[@]}" env -i HOME="$place/home" PATH="$prefix/bin:/usr/bin:/bin" "$@" </dev/null
}

does_the_main_job() {
    prefix=$1
    [ "$(as_user id -u)" != 0 ]
    as_user cp -R "$prefix/share/doc/cm-clang/docs/example" home/example
    cd home/example || return
    as_user CC=cm-clang make
    as_user ./autopilot
    as_user cm-run cover ./autopilot --fail-under 100
    as_user cm-run export ./autopilot -o tests
    as_user make -C tests check
}

@test "the package's dependencies can be met, and its contents do the main job" {
    run -0 "$ROOT/scripts/deb" "$BUILD" "$CLANG"
    package=${lines[-1]#Built }
    depends=$(dpkg-deb --field "$package" Depends)
    for needed in "clang-$("$CLANG" -dumpversion | cut -d . -f 1)" gcc libdwarf1 libjansson4; do
        contains "$depends" "$needed"
    done
    apt-get --simulate --no-install-recommends install "$package"
    equals "$(dpkg-deb --contents "$package" | grep -v ' root/root ')" ""
    dpkg-deb --extract "$package" root
    does_the_main_job "$place/root/usr"
}

@test "an installation from a clone does the main job after the clone is gone" {
    git clone -q "file://$ROOT" clone
    make -s -j"$(nproc)" -C clone install PREFIX="$place/prefix"
    rm -rf clone
    does_the_main_job "$place/prefix"
}

@test "a user who cannot write to the prefix is told what to do" {
    prefix=$place/closed
    mkdir -m 555 closed
    install -m 755 "$ROOT/scripts/install" install
    run -1 as_user ./install install "$prefix/usr" "$BUILD"
    contains "$output" "cannot write to $prefix: use sudo"
}
