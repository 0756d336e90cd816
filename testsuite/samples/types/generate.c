/* usage: generate SEED COUNT
 *
 * Prints random structs, each with a function that takes and returns it by value and has a branch
 * for one value of every field. All are covered only if the caller passes the struct as the
 * function expects. Most are small, since only those travel in registers. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    unsigned bits; /* 0 if it cannot be a bit-field */
} scalars[] = {{"float", 0},  {"float", 0},     {"double", 0},         {"signed char", 8},
               {"short", 16}, {"unsigned", 32}, {"unsigned long", 64}, {"float _Complex", 0}};

static unsigned long long state;
static unsigned field_count, bit_field_count;
static char condition[1 << 16];

static unsigned below(unsigned limit)
{
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (unsigned)(state >> 33) % limit;
}

static void require(const char *path, const char *name, const char *index, unsigned limit)
{
    size_t size = strlen(condition);
    if (path)
        snprintf(condition + size, sizeof condition - size, " && %s%s%s == %u", path, name, index,
                 1 + below(limit));
}

static void print_record(const char *path, unsigned depth);

/* A null path is that of a union's member that is not the one in use. */
static void print_field(const char *path, unsigned depth)
{
    char name[16], inner[256];
    unsigned type = below(sizeof scalars / sizeof *scalars), shape = below(12);
    snprintf(name, sizeof name, "f%u", field_count++);
    snprintf(inner, sizeof inner, "%s%s.", path ? path : "", name);
    if (shape < 2 && depth < 2) {
        print_record(path && shape ? inner : path, depth + 1);
        printf(" %s; ", shape ? name : "");
    } else if (shape < 6 && scalars[type].bits) {
        printf("%s %s : %u; ", scalars[type].name, name, 3 + below(scalars[type].bits - 3));
        require(path, name, "", 3);
        bit_field_count++;
    } else if (shape == 6) {
        printf("%s %s[2]; ", scalars[type].name, name);
        require(path, name, "[1]", 100);
    } else {
        printf("%s %s%s; ", scalars[type].name, name,
               shape == 7 ? " __attribute__((aligned(8)))" : "");
        require(path, name, "", 100);
    }
}

static void print_record(const char *path, unsigned depth)
{
    unsigned earlier_bit_fields = bit_field_count, attribute = below(6);
    int is_union = below(5) == 0;
    printf("%s { ", is_union ? "union" : "struct");
    for (unsigned i = 0, count = 1 + below(3); i < count; i++)
        print_field(is_union && i > 0 ? NULL : path, depth);
    /* DWARF does not always show which of two nested structs has packed a bit-field. */
    int may_be_packed = depth == 0 || bit_field_count == earlier_bit_fields;
    printf("}%s", attribute == 0 && may_be_packed ? " __attribute__((packed))"
                  : attribute == 1                ? " __attribute__((aligned(16)))"
                                                  : "");
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    state = strtoull(argv[1], NULL, 10);
    for (unsigned long i = 0; i < strtoul(argv[2], NULL, 10); i++) {
        condition[0] = '\0';
        printf("typedef ");
        print_record("v.", 0);
        printf(" type%lu;\n"
               "type%lu pass%lu(int before, type%lu v, double after, long last)\n"
               "{\n    if (before == 11 && after == 22 && last == 33%s)\n        return v;\n"
               "    return (type%lu){0};\n}\n\n",
               i, i, i, i, condition, i);
    }
    return 0;
}
