#!/usr/bin/env bats
# Parameters of every type, from DWARF through the search to gcov.

load common

TYPES=$SAMPLES/types

# Searches every function of the sources, and fails unless the search and gcov both find all of
# the BRANCHES covered. usage: covers_all BRANCHES COMPILER ARGUMENT...
covers_all() {
    local branches=$1
    shift
    "$@" -w -o prog
    ./prog -q -f '*'
    cm-run cover ./prog --json >cover.json
    equals "$(jq -r '.functions[] | select(.covered < .branches or
        .search_covered < .search_branches) | .name' cover.json)" ""
    equals "$(jq .totals.covered cover.json)" "$branches"
}

# Prints each function's declaration and verdict, in an order that no link changes.
verdicts() {
    "$1" --cm --list --json | jq -r '.functions[] | "\(.declaration): \(.reason // .status)"' | sort
}

# Prints all that the program knows of its types, in the same way.
types_of() {
    "$1" --cm-describe description.json
    jq -c '.harness.types | map(del(.children)) | sort' description.json
}

@test "each scalar type takes the one value that a branch needs" {
    covers_all 54 cm-clang -O2 "$TYPES/scalars.c"
    contains "$(cat corpus/of_enum/*.txt)" "DIVE"
}

@test "K&R definitions, calling conventions and every kind of result" {
    covers_all 68 cm-clang -O2 "$TYPES/calls.c"
}

@test "structs and unions of every layout, by value and by pointer" {
    covers_all 164 cm-clang -O2 "$TYPES/structs.c"
    # Of 200 fields, an input names the two that matter.
    equals "$(grep -c 'cell' corpus/two_of_many/*.txt | cut -d: -f2 | sort -n | tail -1)" 2
}

@test "buffers, strings, lists and null pointers" {
    covers_all 36 cm-clang -O2 "$TYPES/pointers.c"
    equals "$(find corpus -name findings)" ""
    equals "$(grep -l '^x = NULL' corpus/*/*.txt | cut -d/ -f2)" of_optional
}

@test "random structs are passed as Clang and GCC expect them" {
    "$CLANG" "$TYPES/generate.c" -o generate
    ./generate 1 60 >random.c
    covers_all $((2 * $(grep -o '==' random.c | wc -l))) cm-clang random.c
}

@test "C++ functions of C types are searched under their readable names" {
    cm-clang++ -O2 "$TYPES/mixed.cpp" -o prog
    equals "$(./prog --json | jq -r '.functions[] | "\(.name) \(.covered)/\(.branches)"' | sort)" \
        "geometry::classify 4/4
geometry::classify 4/4
is_special<float> 2/2"
    contains "$(cat corpus/_ZN8geometry8classifyEPKNS_5PointEif/*.txt)" "arg2 = "
    run verdicts ./prog
    contains "$output" "double geometry::Point::sum(double weight): it is a member of a C++ class"
    contains "$output" "parameter 'sealed' points to a C++ class"
    contains "$output" "double by_reference(const double &x): parameter 'x' is a C++ reference"
    contains "$output" "parameter 'owner' is a C++ class"
    contains "$output" "Owner produce(double x): its result is a C++ class"
}

@test "a function that cannot be called is listed with the reason" {
    cm-clang -w "$TYPES/obstacles.c" -o prog
    run verdicts ./prog
    contains "$output" "(double (*f)(double), double x): entry"
    contains "$output" "print(FILE *stream, double x): entry"
    contains "$output" "with_context(void *context, double x): entry"
    contains "$output" "parameter 'solver' points to an opaque type"
    contains "$output" "parameter 'more' is a va_list"
    contains "$output" "double sum(double x, ...): it is variadic"
    contains "$output" "parameter 'v' is an AVX vector"
    contains "$output" "in_registers(double x): it has a calling convention"
}

@test "every form of debug information gives the same types" {
    cm-clang -w "$TYPES/structs.c" -o plain
    for options in -gdwarf-2 -gdwarf-4 "-gdwarf-5 -glldb -gz" "-g -gsplit-dwarf" \
        "-gdwarf-4 -gsplit-dwarf=single"; do
        read -ra words <<<"$options"
        cm-clang -w "${words[@]}" -c "$TYPES/structs.c"
        cm-clang "${words[@]}" structs.o -o prog
        equals "$options $(types_of ./prog)" "$options $(types_of ./plain)"
    done
}

@test "a function whose debug information is gone is listed with that reason" {
    cm-clang -c "$SAMPLES/dropin/lib.c"
    strip --strip-debug lib.o
    cm-clang lib.o "$SAMPLES/dropin/main.c" -o prog
    contains "$(./prog --cm --list)" "used: not searched: its debug information was stripped"
    run -2 ./prog --cm
    contains "$output" "cannot be called: its debug information was stripped"
}

@test "C++ types are found in type units" {
    cm-clang++ "$TYPES/mixed.cpp" -o plain
    for version in 4 5; do
        cm-clang++ -gdwarf-$version -fdebug-types-section "$TYPES/mixed.cpp" -o prog
        equals "$(verdicts ./prog)" "$(verdicts ./plain)"
    done
}

@test "units share the types that are equal, and no others" {
    for unit in a:double b:double c:float; do
        echo "struct leaf { ${unit#*:} x; }; struct node { struct node *next; struct leaf *leaf; };
              int ${unit%:*}(struct node *list) { return list->leaf->x > 1; }" >"${unit%:*}.c"
    done
    cm-clang a.c b.c c.c -o prog
    equals "$(types_of ./prog | jq 'map(select(.name == "struct node")) | length')" 2
}

@test "names that mean something else in the harness stay names" {
    echo 'struct cm_type { double SIZE_MAX, linux, größe; };
          int result(struct cm_type input, int function, double, int arg3)
          { if (input.größe == 2.5 && input.linux == 1) return function; return arg3; }' >names.cpp
    cm-clang++ -std=c++17 names.cpp -o prog
    equals "$(./prog --json | jq .totals.covered)" 4
    contains "$(cat corpus/*/*.txt)" "input.größe = 0x1.4p+1"
    contains "$(cat corpus/*/*.txt)" "arg3_ = "
}
