/* Moves for scenarios. Most of their random points end at a check of sizes, or at the first status
 * of a callback, and so teach nothing. */
#include "rt/search/guided/guide.h"

#include "rt/common/memory.h"

static const struct cm_block *block_of(const struct cm_guide *guide,
                                       const struct cm_variable *variable)
{
    return &guide->space->layout->blocks[variable->block];
}

/* A count among the arguments, or in a struct that is filled by hand. */
static bool is_size(const struct cm_guide *guide, const struct cm_variable *variable)
{
    const struct cm_block *block = block_of(guide, variable);
    return cm_is_integer(variable->type) && !variable->type->enumerators &&
           variable->type->size > 1 && guide->space->uses[variable->block] == CM_HOLDS_VALUES &&
           (block->role == CM_BLOCK_CALL ||
            (block->role == CM_BLOCK_BUFFER && block->element->kind == CM_TYPE_STRUCT));
}

static uint32_t draw_repeat(struct cm_random *random)
{
    if (cm_one_in(random, CM_ODDS_OF_NO_CALL))
        return 0;
    if (!cm_one_in(random, CM_ODDS_OF_MANY_CALLS))
        return 1;
    uint32_t bits = 1 + cm_random_below(random, 1 + cm_random_below(random, CM_REPEAT_BITS));
    return 2 + cm_random_below(random, 1U << bits);
}

/* Statuses are mostly 0, and a predicate's answers all the same. */
static void arrange_statuses(struct cm_guide *guide, const struct cm_variable *first,
                             const struct cm_variable *end, unsigned char *point)
{
    enum { ALL_ONES, SOME_FAIL, ANY };
    uint32_t choice = cm_random_below(guide->random, CM_ODDS_OF_FAILURE);
    for (; first < end && choice != ANY; first++) {
        bool fails = choice == SOME_FAIL && cm_one_in(guide->random, CM_ODDS_OF_FAILURE);
        cm_set_ordinal(first, point,
                       fails ? (cm_coin(guide->random) ? 1 : -1) : choice == ALL_ONES);
    }
}

/* Numbers as text, or as the bytes of floats or small integers. */
static void arrange_file(struct cm_guide *guide, uint32_t block, unsigned char *point)
{
    struct cm_random *random = guide->random;
    struct cm_text text = {0};
    uint64_t size = guide->space->layout->blocks[block].length;
    uint32_t form = cm_random_below(random, 6);
    while (form < 5 && text.size < size) {
        int value = cm_random_between(random, form == 0 ? -1 : 0, CM_TAME_COUNTS);
        if (form < 3)
            cm_text_printf(&text, form == 0 ? "%d.5%c" : "%d%c", value,
                           cm_one_in(random, 3) ? '\n' : ' ');
        else if (form == 3)
            cm_text_add(&text, &(double){value / 2.0}, sizeof(double));
        else
            cm_text_add(&text, &value, sizeof value);
    }
    if (text.size)
        memcpy(point + guide->space->offsets[block], text.bytes, size);
    cm_text_release(&text);
}

/* A tape's integers are its counts and its formula, and a stream's is where it fails. */
static void arrange_block(struct cm_guide *guide, const struct cm_variable *first,
                          const struct cm_variable *end, unsigned char *point)
{
    const struct cm_space *space = guide->space;
    const struct cm_block *block = block_of(guide, first);
    struct cm_random *random = guide->random;
    enum cm_block_use use = space->uses[first->block];
    bool is_output = use == CM_HOLDS_CYCLE && block->role == CM_BLOCK_BUFFER && block->offset > 0;
    if (block->role == CM_BLOCK_REPEAT)
        cm_set_ordinal(first, point, draw_repeat(random));
    else if (block->role == CM_BLOCK_LINK)
        cm_set_ordinal(first, point, cm_random_below(random, CM_TAME_COUNTS));
    else if (block->role == CM_BLOCK_FAILURE || use == CM_HOLDS_STREAM)
        cm_set_ordinal(first, point,
                       cm_one_in(random, CM_ODDS_OF_FAILURE)
                           ? 1 + cm_random_below(random, CM_LARGER_COUNTS)
                           : 0);
    else if (use == CM_HOLDS_CYCLE && block->role == CM_BLOCK_BUFFER &&
             block->element->kind < CM_TYPE_FLOAT)
        arrange_statuses(guide, first, end, point);
    else if (use == CM_HOLDS_FILE)
        arrange_file(guide, first->block, point);
    else if (block->role == CM_BLOCK_GLOBAL && cm_one_in(random, CM_ODDS_OF_FRESH_GLOBAL))
        memcpy(point + space->offsets[first->block], space->origin + space->offsets[first->block],
               cm_block_size(block));
    if (is_output && cm_one_in(random, CM_ODDS_OF_NO_OUTPUT))
        cm_point_set_length(space, point, first->block, CM_NULL_LENGTH);
    for (; use == CM_HOLDS_TAPE && first < end; first++)
        if (first->type->enumerators && first + 1 < end && first[1].format.mantissa &&
            cm_coin(random))
            cm_set_ordinal(first, point, CM_FORMULA_NONE);
}

/* The optional arguments of a constructor, such as a place to build in, mostly get in its way. */
static void omit_options(struct cm_guide *guide, unsigned char *point)
{
    const struct cm_input *layout = guide->space->layout;
    for (uint32_t i = 1; i < layout->block_count; i++) {
        const struct cm_block *block = &layout->blocks[i];
        if (block->role == CM_BLOCK_BUFFER && guide->space->uses[i] == CM_HOLDS_VALUES &&
            block->parent != CM_NONE && guide->job->shape.constructors >> block->step & 1 &&
            cm_usage_of_block(guide, block) & CM_USAGE_TESTS)
            cm_point_set_length(guide->space, point, i, CM_NULL_LENGTH);
    }
}

void cm_arrange(struct cm_guide *guide, unsigned char *point)
{
    const struct cm_space *space = guide->space;
    const struct cm_variable *end = space->variables + space->variable_count;
    if (space->layout->block_count == 1)
        return;
    bool agrees = cm_one_in(guide->random, CM_ODDS_OF_EQUAL_SIZES);
    uint32_t size = 1 + cm_random_below(guide->random, CM_LARGEST_EQUAL_SIZE);
    for (const struct cm_variable *first = space->variables, *next = first; first < end;
         first = next) {
        for (; next < end && next->block == first->block; next++)
            if (agrees && is_size(guide, next) && !cm_one_in(guide->random, CM_ODDS_OF_ODD_SIZE))
                cm_set_ordinal(next, point, size);
        if (!guide->job->shape.is_plain)
            arrange_block(guide, first, next, point);
    }
    if (!guide->job->shape.is_plain && cm_one_in(guide->random, CM_ODDS_OF_NO_OPTIONS))
        omit_options(guide, point);
}

bool cm_hop_in_scene(struct cm_guide *guide, const struct cm_variable *variable,
                     unsigned char *point)
{
    const struct cm_space *space = guide->space;
    cm_integer old = cm_get_ordinal(variable, point);
    if (block_of(guide, variable)->role == CM_BLOCK_REPEAT) {
        const cm_integer choices[] = {old + 1, old - 1, old * 2, old / 2,
                                      draw_repeat(guide->random)};
        cm_set_ordinal(variable, point, choices[cm_random_below(guide->random, CM_COUNT(choices))]);
        return true;
    }
    if (!is_size(guide, variable) || !cm_one_in(guide->random, CM_ODDS_OF_JOINT_HOP))
        return false;
    const cm_integer sizes[] = {old + 1, old - 1, old * 2,
                                cm_random_below(guide->random, CM_LARGER_COUNTS)};
    cm_integer size = sizes[cm_random_below(guide->random, CM_COUNT(sizes))];
    for (uint32_t i = 0; i < space->variable_count; i++)
        if (is_size(guide, &space->variables[i]) &&
            cm_get_ordinal(&space->variables[i], point) == old)
            cm_set_ordinal(&space->variables[i], point, size);
    guide->runner->work += space->variable_count / 16;
    return true;
}

static void try_count(struct cm_guide *guide, uint32_t block, uint64_t offset, uint32_t count)
{
    cm_bits_store(guide->spare + guide->space->offsets[block] + offset, 0, 32, count);
    cm_try(guide, guide->spare);
}

void cm_sweep(struct cm_guide *guide, const unsigned char *point)
{
    const struct cm_space *space = guide->space;
    const struct cm_step *target = &guide->runner->scene.steps[guide->job->shape.target];
    for (uint32_t i = 1; i < space->layout->block_count; i++) {
        const struct cm_block *block = &space->layout->blocks[i];
        if (block->role != CM_BLOCK_FAILURE && space->uses[i] != CM_HOLDS_STREAM &&
            space->uses[i] != CM_HOLDS_FILE)
            continue;
        cm_point_copy(space, guide->spare, point);
        for (uint32_t number = 0, most = 0; block->role == CM_BLOCK_FAILURE && number <= most;
             number++) {
            try_count(guide, i, 0, number);
            if (number == 0 && target->calls)
                most =
                    target->allocations < CM_LAST_FAILURE ? target->allocations : CM_LAST_FAILURE;
        }
        for (uint32_t at = 0; space->uses[i] != CM_HOLDS_VALUES && at < CM_STREAM_LENGTH;
             at += 1 + at / 16) {
            if (space->uses[i] == CM_HOLDS_STREAM) {
                try_count(guide, i, offsetof(struct cm_stream, failing_byte), at + 1);
            } else if (at < block->length) {
                cm_point_set_length(space, guide->spare, i, at);
                cm_try(guide, guide->spare);
            }
        }
    }
}

bool cm_widen_cycles(struct cm_guide *guide, unsigned char *point)
{
    const struct cm_space *space = guide->space;
    bool has_widened = false;
    for (uint32_t i = 1; i < space->layout->block_count; i++)
        if (space->uses[i] >= CM_HOLDS_CYCLE &&
            cm_point_length(space, point, i) != space->layout->blocks[i].length) {
            cm_point_set_length(space, point, i, space->layout->blocks[i].length);
            has_widened = true;
        }
    return has_widened;
}
