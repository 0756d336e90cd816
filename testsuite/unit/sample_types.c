#include "testsuite/unit/sample_types.h"

#include "rt/common/memory.h"

#define SCALAR(kind_, name_, size_, width_)                                                        \
    .kind = CM_TYPE_##kind_, .name = (name_), .size = (size_), .width = (width_)
#define RECORD(kind_, name_, size_, fields_)                                                       \
    .kind = CM_TYPE_##kind_, .name = (name_), .size = (size_), .count = CM_COUNT(fields_),         \
    .fields = (fields_)
#define ARRAY(name_, size_, count_, element_)                                                      \
    .kind = CM_TYPE_ARRAY, .name = (name_), .size = (size_), .count = (count_),                    \
    .element = &(element_)
#define POINTER(name_, element_) SCALAR(POINTER, name_, 8, 64), .element = &(element_)

static const struct cm_type half = {SCALAR(FLOAT, "_Float16", 2, 16)},
                            single = {SCALAR(FLOAT, "float", 4, 32)},
                            real = {SCALAR(FLOAT, "double", 8, 64)},
                            extended = {SCALAR(FLOAT, "long double", 16, 80)},
                            quadruple = {SCALAR(FLOAT, "__float128", 16, 128)},
                            boolean = {SCALAR(BOOL, "bool", 1, 8)},
                            integer = {SCALAR(SIGNED, "int", 4, 32)},
                            byte = {SCALAR(UNSIGNED, "unsigned char", 1, 8)},
                            natural = {SCALAR(UNSIGNED, "unsigned long", 8, 64)},
                            wide = {SCALAR(SIGNED, "__int128", 16, 128)},
                            wide_natural = {SCALAR(UNSIGNED, "unsigned __int128", 16, 128)},
                            letter = {SCALAR(SIGNED, "char", 1, 8), .flags = CM_TYPE_CHARACTER},
                            opaque = {SCALAR(OPAQUE, "void *", 8, 64)};

static const struct cm_enumerator modes[] = {{"DOWN", -1}, {"NEAREST", 0}, {"UP", 1}};
static const struct cm_type mode = {SCALAR(SIGNED, "enum mode", 4, 32), .count = CM_COUNT(modes),
                                    .enumerators = modes};

static const struct cm_field parts[] = {{"re", &real, 0, 0, 0}, {"im", &real, 8, 0, 0}};
static const struct cm_type complex = {RECORD(STRUCT, "double _Complex", 16, parts),
                                       .flags = CM_TYPE_COMPLEX};

static const struct cm_field axes[] = {{"x", &real, 0, 0, 0}, {"y", &real, 8, 0, 0}};
static const struct cm_type point = {RECORD(STRUCT, "struct point", 16, axes)};
static const struct cm_field corners[] = {{"min", &point, 0, 0, 0}, {"max", &point, 16, 0, 0}};
static const struct cm_type box = {RECORD(STRUCT, "struct box", 32, corners)};

static const struct cm_type lanes = {ARRAY("__m128", 16, 4, single), .flags = CM_TYPE_VECTOR},
                            row = {ARRAY("float[2]", 8, 2, single)},
                            label = {ARRAY("char[4]", 4, 4, letter)};

static const struct cm_type reals = {POINTER("double *", real)},
                            string = {POINTER("char *", letter)},
                            boxes = {POINTER("struct box *", box)},
                            rows = {POINTER("float (*)[2]", row)},
                            ragged = {POINTER("double **", reals)};

static const struct cm_field views[] = {{"i", &integer, 0, 0, 0},
                                        {"d", &real, 0, 0, 0},
                                        {"p", &reals, 0, 0, 0},
                                        {"s", &string, 0, 0, 0}};
static const struct cm_type value = {RECORD(UNION, "union value", 8, views)};

/* Each member has data where the other has padding. */
static const struct cm_field fronts[] = {{"a", &byte, 0, 0, 0}, {"b", &integer, 4, 0, 0}},
                             backs[] = {{"a", &integer, 0, 0, 0}, {"b", &boolean, 4, 0, 0}};
static const struct cm_type front = {RECORD(STRUCT, "struct front", 8, fronts)},
                            back = {RECORD(STRUCT, "struct back", 8, backs)};
static const struct cm_field gaps[] = {{"front", &front, 0, 0, 0}, {"back", &back, 0, 0, 0}};
static const struct cm_type gapped = {RECORD(UNION, "union gapped", 8, gaps)};

static const struct cm_field settings[] = {{"on", &boolean, 0, 0, 1},  {"level", &integer, 0, 1, 3},
                                           {"mode", &mode, 0, 4, 2},   {"big", &natural, 0, 6, 61},
                                           {"label", &label, 9, 0, 0}, {"", &value, 16, 0, 0},
                                           {"user", &opaque, 24, 0, 0}};
static const struct cm_type state = {RECORD(STRUCT, "struct state", 32, settings)};

static const struct cm_type node;
static const struct cm_type link = {POINTER("struct node *", node)};
static const struct cm_field links[] = {{"weight", &real, 0, 0, 0}, {"next", &link, 8, 0, 0}};
static const struct cm_type node = {RECORD(STRUCT, "struct node", 16, links)};

static const struct parameter {
    const char *name;
    const struct cm_type *type;
} parameters[] = {
    {"x", &real},       {"y", &real},          {"h", &half},      {"f", &single},
    {"l", &extended},   {"q", &quadruple},     {"n", &integer},   {"size", &natural},
    {"w", &wide},       {"uw", &wide_natural}, {"on", &boolean},  {"c", &letter},
    {"mode", &mode},    {"v", &reals},         {"box", &boxes},   {"z", &complex},
    {"origin", &point}, {"unit", &string},     {"out", &reals},   {"lanes", &lanes},
    {"m", &rows},       {"r", &ragged},        {"u", &value},     {"g", &gapped},
    {"s", &state},      {"list", &link},       {"user", &opaque},
};

static bool is_listed(const char *names, const char *name)
{
    char *list = cm_format(" %s ", names), *word = cm_format(" %s ", name);
    bool is_there = strstr(list, word);
    cm_release(list);
    cm_release(word);
    return is_there;
}

const struct cm_signature *sample_signature(const char *names)
{
    static struct cm_field fields[CM_COUNT(parameters)];
    static struct cm_type type;
    static const struct cm_signature signature = {.declaration = "f(...)", .parameters = &type};
    type = (struct cm_type){.kind = CM_TYPE_STRUCT, .fields = fields};
    for (size_t i = 0; i < CM_COUNT(parameters); i++) {
        if (names && !is_listed(names, parameters[i].name))
            continue;
        fields[type.count++] =
            (struct cm_field){parameters[i].name, parameters[i].type, type.size, 0, 0};
        type.size += parameters[i].type->size;
    }
    return &signature;
}

bool sample_read(const char *names, const char *path, const char *bytes, size_t size,
                 struct cm_input *input, struct cm_text *error)
{
    static const struct cm_field of_make[] = {{"n", &integer, 0, 0, 0}},
                                 of_move[] = {{"box", &boxes, 0, 0, 0},
                                              {"first", &reals, 8, 0, 0},
                                              {"last", &reals, 16, 0, 0}};
    static const struct cm_type makes = {RECORD(STRUCT, "", 4, of_make)},
                                moves = {RECORD(STRUCT, "", 24, of_move)};
    static const struct cm_signature make = {.declaration = "make(...)",
                                             .parameters = &makes,
                                             .result = &boxes},
                                     move = {.declaration = "move(...)", .parameters = &moves};
    static double home[2];
    static const struct cm_global global = {"home", "home", &point, home, false};
    static const struct cm_harness harness = {.globals = &global, .global_count = 1};
    static struct cm_function functions[] = {{"f", "f", .key = "f"},
                                             {"make", "make", "make", .signature = &make},
                                             {"move", "move", "move", .signature = &move}};
    static const struct cm_program program = {&harness, .functions = functions,
                                              .function_count = CM_COUNT(functions)};
    functions[0].signature = sample_signature(names);
    return cm_input_read(&program, functions, path, bytes, size, input, error);
}

struct listing {
    const struct cm_input *input;
    struct cm_text text;
};

static void list_scalar(void *context, const struct cm_scalar *scalar)
{
    struct listing *listing = context;
    const struct cm_input *input = listing->input;
    uint32_t child = cm_input_child(input, scalar->block, scalar->offset);
    cm_bits bits = cm_bits_load(input->blocks[scalar->block].bytes + scalar->offset, scalar->shift,
                                scalar->width);
    if (scalar->type->kind == CM_TYPE_POINTER)
        bits = child == CM_NONE ? 0 : input->blocks[child].length + 1;
    cm_text_put(&listing->text, scalar->name);
    cm_text_add(&listing->text, &bits, sizeof bits);
}

bool sample_inputs_equal(const struct cm_input *left, const struct cm_input *right)
{
    struct listing lefts = {left, {0}}, rights = {right, {0}};
    cm_input_visit(left, list_scalar, &lefts);
    cm_input_visit(right, list_scalar, &rights);
    bool are_equal =
        left->block_count == right->block_count && lefts.text.size == rights.text.size &&
        memcmp(cm_text_string(&lefts.text), cm_text_string(&rights.text), lefts.text.size) == 0;
    cm_text_release(&lefts.text);
    cm_text_release(&rights.text);
    return are_equal;
}
