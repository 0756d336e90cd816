/* People read and commit the inputs, so each is made as plain as its branches allow. */
#include "rt/search/guided/guide.h"

struct simplification {
    struct cm_guide *guide;
    unsigned char *point;
    cm_property *holds;
    uint64_t last_work;
};

static bool has_time(const struct simplification *task)
{
    return task->guide->runner->work < task->last_work && !task->guide->runner->is_halted;
}

static bool is_declared_zero(const struct cm_type *enumeration)
{
    for (uint64_t i = 0; i < enumeration->count; i++)
        if (enumeration->enumerators[i].value == 0)
            return true;
    return false;
}

/* Zeroes a run of variables at once if it can, and else each half. */
static void clear(struct simplification *task, uint32_t first, uint32_t end)
{
    const struct cm_space *space = task->guide->space;
    unsigned char *attempt = task->guide->spare;
    if (first == end || !has_time(task))
        return;
    cm_point_copy(space, attempt, task->point);
    for (const struct cm_variable *variable = space->variables + first;
         variable < space->variables + end; variable++)
        if (!variable->type->enumerators || is_declared_zero(variable->type))
            cm_store_bits(variable, attempt, cm_get_bits(variable, space->origin));
    task->guide->runner->work += (end - first) / 16 + space->point_size / CM_BYTES_PER_WORK;
    if (memcmp(attempt, task->point, space->point_size) == 0)
        return;
    if (task->holds(task->guide, attempt)) {
        cm_point_copy(space, task->point, attempt);
    } else if (end - first > 1) {

        clear(task, first + (end - first) / 2, end);
        clear(task, first, first + (end - first) / 2);
    }
}

static bool try_bits(struct simplification *task, const struct cm_variable *variable, cm_bits bits)
{
    cm_bits before = cm_get_bits(variable, task->point);
    bits &= cm_bits_mask(variable->format.width);
    if (bits == before)
        return true;
    if (!has_time(task) || !cm_variable_admits(variable, cm_ordinal(variable->format, bits)))
        return false;
    cm_store_bits(variable, task->point, bits);
    bool holds = task->holds(task->guide, task->point);
    if (!holds)
        cm_store_bits(variable, task->point, before);
    return holds;
}

/* Bisects for the value nearest to `wanted` that still holds, in the field at `shift`. */
static void approach(struct simplification *task, const struct cm_variable *variable,
                     cm_integer holding, cm_integer wanted, unsigned shift)
{
    cm_bits rest = cm_get_bits(variable, task->point) - ((cm_bits)holding << shift);
    for (cm_integer middle = wanted; middle != holding; middle = holding + (wanted - holding) / 2) {
        if (try_bits(task, variable, rest + ((cm_bits)middle << shift)))
            holding = middle;
        else
            wanted = middle;
    }
}

static void simplify_integer(struct simplification *task, const struct cm_variable *variable)
{
    const struct cm_type *type = variable->type;
    for (uint64_t i = 0; type->enumerators && i < type->count; i++)
        if (try_bits(task, variable, (cm_bits)type->enumerators[i].value))
            return;
    if (type->flags & CM_TYPE_CHARACTER) {
        try_bits(task, variable, 'a');
        return;
    }
    for (unsigned small = 1; small <= 3; small++)
        if (try_bits(task, variable, small))
            return;
    cm_integer value = cm_get_ordinal(variable, task->point);
    approach(task, variable, value, value < 0 ? -1 : 4, 0);
}

static void shorten_mantissa(struct simplification *task, const struct cm_variable *variable)
{
    cm_bits bits = cm_get_bits(variable, task->point);
    unsigned fails = 0, holds = variable->format.mantissa;
    for (unsigned kept = 0; kept < holds; kept = kept < 3 ? kept + 1 : (fails + holds + 1) / 2) {
        cm_bits cut = bits & ~cm_bits_mask(variable->format.mantissa - kept);
        if (try_bits(task, variable, cm_shorten(variable->format, bits, kept)) ||
            try_bits(task, variable, cut))
            holds = kept;
        else
            fails = kept;
    }
}

static void simplify_float(struct simplification *task, const struct cm_variable *variable)
{
    static const double plain[] = {1, -1, 2, 0.5};
    struct cm_format format = variable->format;
    cm_bits infinity = cm_infinity_bits(format);
    for (size_t i = 0; i < sizeof plain / sizeof *plain; i++)
        if (try_bits(task, variable, cm_real_bits(format, plain[i])))
            return;
    try_bits(task, variable, cm_get_bits(variable, task->point) & ~cm_sign_bit(format));
    cm_bits bits = cm_get_bits(variable, task->point);
    if ((bits & ~cm_sign_bit(format)) > infinity &&
        try_bits(task, variable,
                 (bits & cm_sign_bit(format)) | cm_real_bits(format, __builtin_nan(""))))
        return;
    shorten_mantissa(task, variable);
    bits = cm_get_bits(variable, task->point);
    approach(task, variable, (cm_integer)((bits & infinity) >> format.mantissa),
             cm_exponent_bias(format), format.mantissa);
    if (cm_get_bits(variable, task->point) != bits)
        shorten_mantissa(task, variable);
}

enum group { COUNTS, INTEGERS, FLOATS };

static void simplify_values(struct simplification *task, enum group group)
{
    const struct cm_space *space = task->guide->space;
    for (uint32_t i = 0; i < space->variable_count && has_time(task); i++) {
        const struct cm_variable *variable = &space->variables[i];
        enum cm_block_role role = space->layout->blocks[variable->block].role;
        bool is_count = role != CM_BLOCK_BUFFER && role != CM_BLOCK_CONTENT &&
                        role != CM_BLOCK_GLOBAL && !(variable->type->flags & CM_TYPE_CHARACTER);
        enum group own = variable->format.mantissa ? FLOATS : is_count ? COUNTS : INTEGERS;
        if (own != group ||
            cm_get_bits(variable, task->point) == cm_get_bits(variable, space->origin))
            continue;
        if (group == FLOATS)
            simplify_float(task, variable);
        else if (group == INTEGERS || variable->type->enumerators || !try_bits(task, variable, 0))
            simplify_integer(task, variable);
    }
}

void cm_simplify(struct cm_guide *guide, unsigned char *point, cm_property *holds, uint64_t work)
{
    struct simplification task = {guide, point, holds, guide->runner->work + work};
    uint32_t count = guide->space->variable_count;
    /* Integer parameters are lengths and counts: once they are small, calls are quick and most
     * elements idle. */
    simplify_values(&task, COUNTS);
    clear(&task, 0, count);
    simplify_values(&task, INTEGERS);
    simplify_values(&task, FLOATS);
}

void cm_clear_values(struct cm_guide *guide, unsigned char *point, cm_property *holds,
                     uint64_t work)
{
    struct simplification task = {guide, point, holds, guide->runner->work + work};
    clear(&task, 0, guide->space->variable_count);
}

static bool try_length(struct simplification *task, uint32_t block, uint64_t length)
{
    const struct cm_space *space = task->guide->space;
    uint64_t before = cm_point_length(space, task->point, block);
    if (length >= before || !has_time(task))
        return false;
    cm_point_set_length(space, task->point, block, length);
    bool holds = task->holds(task->guide, task->point);
    if (!holds)
        cm_point_set_length(space, task->point, block, before);
    return holds;
}

static bool is_string(const struct cm_input *layout, uint32_t block)
{
    return layout->blocks[block].element->flags & CM_TYPE_CHARACTER &&
           (layout->blocks[layout->blocks[block].parent].role != CM_BLOCK_CALL ||
            cm_input_pointer_type(layout, block)->flags & CM_TYPE_CONSTANT);
}

static bool try_null(struct simplification *task, uint32_t block)
{
    const struct cm_space *space = task->guide->space;
    uint64_t before = cm_point_length(space, task->point, block);
    cm_point_set_length(space, task->point, block, CM_NULL_LENGTH);
    bool holds = before == CM_NULL_LENGTH || task->holds(task->guide, task->point);
    if (!holds)
        cm_point_set_length(space, task->point, block, before);
    return holds;
}

static void trim_cycle(struct simplification *task, uint32_t block)
{
    static const uint8_t lengths[] = {1, 2, 3, 4, 6, 9, 13, 16, 24, 48, 96};
    for (size_t i = 0; i < sizeof lengths && !try_length(task, block, lengths[i]); i++)
        continue;
}

static void try_skipping(struct simplification *task, uint32_t repeat)
{
    unsigned char *count = task->point + task->guide->space->offsets[repeat];
    cm_bits before = cm_bits_load(count, 0, 32);
    cm_bits_store(count, 0, 32, 0);
    if (before && !task->holds(task->guide, task->point))
        cm_bits_store(count, 0, 32, before);
}

void cm_skip_steps(struct cm_guide *guide, unsigned char *point, cm_property *holds)
{
    const struct cm_input *layout = guide->space->layout;
    struct simplification task = {guide, point, holds, UINT64_MAX};
    for (uint32_t i = 1; i < layout->block_count && has_time(&task); i++)
        if (layout->blocks[i].role == CM_BLOCK_REPEAT && !layout->blocks[i].is_fixed &&
            layout->blocks[i].step != guide->job->shape.target)
            try_skipping(&task, i);
}

/* A callback that is an argument stays, called or not: null there would read as a choice. */
void cm_trim_scene(struct cm_guide *guide, unsigned char *point, cm_property *holds)
{
    const struct cm_space *space = guide->space;
    const struct cm_block *blocks = space->layout->blocks;
    struct simplification task = {guide, point, holds, UINT64_MAX};
    for (uint32_t i = 1; i < space->layout->block_count && has_time(&task); i++) {
        bool is_in_global =
            blocks[i].parent != CM_NONE && blocks[blocks[i].parent].role == CM_BLOCK_GLOBAL;
        if (blocks[i].role == CM_BLOCK_REPEAT && blocks[i].is_fixed)
            try_skipping(&task, i);
        else if ((is_in_global || space->uses[i] >= CM_HOLDS_CYCLE) && !try_null(&task, i) &&
                 space->uses[i] >= CM_HOLDS_CYCLE)
            trim_cycle(&task, i);
    }
}

static bool is_reached(const struct cm_space *space, const unsigned char *point, uint32_t block)
{
    const struct cm_block *blocks = space->layout->blocks;
    for (; block != CM_NONE && blocks[block].role == CM_BLOCK_BUFFER; block = blocks[block].parent)
        if (cm_point_length(space, point, block) == CM_NULL_LENGTH)
            return false;
    return true;
}

/* Structs that point to each other unfold into a tree, all of which a test would spell out. */
static void prune(struct simplification *task)
{
    const struct cm_space *space = task->guide->space;
    const struct cm_block *blocks = space->layout->blocks;
    for (uint32_t i = 1; i < space->layout->block_count && has_time(task); i++)
        if (blocks[i].role == CM_BLOCK_BUFFER && blocks[i].element->kind == CM_TYPE_STRUCT &&
            blocks[i].parent != CM_NONE && blocks[blocks[i].parent].role == CM_BLOCK_BUFFER &&
            is_reached(space, task->point, i))
            try_null(task, i);
}

void cm_trim(struct cm_guide *guide, unsigned char *point, cm_property *holds)
{
    const struct cm_space *space = guide->space;
    struct simplification task = {guide, point, holds, UINT64_MAX};
    if (space->layout->block_count > CM_MOST_UNPRUNED)
        prune(&task);
    cm_trim_scene(guide, point, holds);
    for (uint32_t i = 1; i < space->layout->block_count; i++) {
        uint64_t length = cm_point_length(space, point, i);
        if (length == CM_NULL_LENGTH || space->layout->blocks[i].role != CM_BLOCK_BUFFER ||
            space->uses[i] != CM_HOLDS_VALUES)
            continue;
        if (is_string(space->layout, i) &&
            try_length(&task, i, strnlen((char *)point + space->offsets[i], length) + 1))
            continue;
        uint32_t kind = space->layout->blocks[i].element->kind;
        uint64_t shorter =
            kind == CM_TYPE_STRUCT || kind == CM_TYPE_POINTER || kind == CM_TYPE_ARRAY
                ? CM_FIRST_LENGTH
                : CM_SHORTEST_TRIM;
        while (shorter < length && !try_length(&task, i, shorter))
            shorter *= 2;
    }
}
