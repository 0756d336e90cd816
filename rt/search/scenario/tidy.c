#include "rt/search/scenario/tidy.h"

#include "rt/common/memory.h"
#include "rt/program/roles.h"

static bool leads_to_step(const struct cm_block *block)
{
    return block->role == CM_BLOCK_LINK && block->link.kind <= CM_LINK_OUTPUT;
}

static const struct cm_function *function_of(const struct cm_setting *setting,
                                             const struct cm_input *input, uint32_t step)
{
    return cm_called_by(&input->blocks[cm_input_find(input, step, CM_BLOCK_CALL)], setting->entry);
}

/* ---- Steps ---- */

static uint64_t find_idle(const struct cm_input *input, uint64_t constructors, uint64_t idle)
{
    const struct cm_block *end = input->blocks + input->block_count;
    uint32_t count = cm_input_step_count(input);
    for (uint32_t step = 0; step < count; step++) {
        bool is_idle = !cm_input_count(input, cm_input_find(input, step, CM_BLOCK_REPEAT), 1);
        for (const struct cm_block *block = input->blocks; block < end; block++)
            is_idle |= block->step == step && leads_to_step(block) && idle >> block->link.step & 1;
        idle |= (uint64_t)is_idle << step;
    }
    for (uint32_t step = count; step-- > 0;) {
        bool is_used = !(constructors >> step & 1);
        for (const struct cm_block *block = input->blocks; block < end; block++)
            is_used |= block->step > step && leads_to_step(block) && block->link.step == step &&
                       !(idle >> block->step & 1);
        idle |= (uint64_t)!is_used << step;
    }
    return idle;
}

static uint32_t renumbered(uint32_t step, uint64_t idle)
{
    return step - (uint32_t)__builtin_popcountll(idle & ((UINT64_C(1) << step) - 1));
}

static bool says_nothing(const struct cm_input *input, uint32_t block)
{
    enum cm_block_role role = input->blocks[block].role;
    return (role == CM_BLOCK_REPEAT || role == CM_BLOCK_FAILURE) &&
           cm_input_count(input, block, 0) == (role == CM_BLOCK_REPEAT);
}

/* Block 0 is the first call again, and has a function only if its text needs a heading. */
static void set_heading(const struct cm_setting *setting, struct cm_input *input)
{
    cm_input_order(input);
    const struct cm_function *first = cm_called_by(&input->blocks[0], setting->entry);
    bool needs_heading = first != setting->entry;
    for (const struct cm_block *block = input->blocks; block < input->blocks + input->block_count;
         block++)
        needs_heading |= block->step > 0 || block->role == CM_BLOCK_REPEAT || leads_to_step(block);
    input->blocks[0].function = needs_heading ? first : NULL;
}

bool cm_tidy_steps(const struct cm_setting *setting, uint64_t constructors, uint64_t skipped,
                   struct cm_input *input)
{
    uint64_t idle = find_idle(input, constructors, skipped);
    uint32_t count = cm_input_step_count(input);
    if ((uint32_t)__builtin_popcountll(idle & (UINT64_MAX >> (64 - count))) == count)
        return false;
    bool *is_dropped = CM_NEW(bool, input->block_count);
    for (uint32_t i = 0; i < input->block_count; i++) {
        struct cm_block *block = &input->blocks[i];
        is_dropped[i] = idle >> block->step & 1 || says_nothing(input, i);
        block->step = renumbered(block->step, idle);
        if (leads_to_step(block))
            block->link.step = renumbered(block->link.step, idle);
    }
    cm_input_drop(input, is_dropped);
    cm_release(is_dropped);
    set_heading(setting, input);
    return true;
}

/* ---- Globals ---- */

struct thinning {
    struct cm_input *input;
    bool has_changed;
};

static void drop_if_known(void *context, const struct cm_scalar *scalar)
{
    struct thinning *thinning = context;
    const struct cm_block *block = &thinning->input->blocks[scalar->block];
    if (block->role != CM_BLOCK_GLOBAL || scalar->type->kind > CM_TYPE_FLOAT)
        return;
    const unsigned char *known = block->global->address;
    for (const struct cm_block *other = thinning->input->blocks; other < block; other++)
        if (other->role == CM_BLOCK_GLOBAL && other->global == block->global &&
            cm_bits_load(cm_block_mask(other) + scalar->offset, scalar->shift, scalar->width))
            known = other->bytes;
    if (cm_bits_load(block->bytes + scalar->offset, scalar->shift, scalar->width) !=
        cm_bits_load(known + scalar->offset, scalar->shift, scalar->width))
        return;
    cm_bits_store(cm_block_mask(block) + scalar->offset, scalar->shift, scalar->width, 0);
    thinning->has_changed = true;
}

bool cm_tidy_globals(struct cm_input *input)
{
    struct thinning thinning = {input, false};
    for (uint32_t i = 0; i < input->block_count; i++)
        if (input->blocks[i].role == CM_BLOCK_GLOBAL) {
            cm_input_visit(input, drop_if_known, &thinning);
            break;
        }
    return thinning.has_changed;
}

/* ---- Destructors ---- */

struct made {
    struct cm_link link;
    const struct cm_function *destructor;
    bool is_destroyed, is_kept, keeps;
};

static const struct cm_function *destructor_of(const struct cm_setting *setting, uint32_t object,
                                               enum cm_role_kind kind)
{
    for (; object; object = cm_roles_of(setting->program, object)->base) {
        const struct cm_roles *roles = cm_roles_of(setting->program, object);
        for (const struct cm_role *role = roles->roles; role < roles->roles + roles->role_count;
             role++)
            if (role->kind == kind && cm_may_call(setting, role->function))
                return role->function;
    }
    return NULL;
}

/* What the step constructs, if that has a destructor. */
static struct made made_by(const struct cm_setting *setting, const struct cm_input *input,
                           uint32_t step)
{
    const struct cm_function *function = function_of(setting, input, step);
    uint32_t call = cm_input_find(input, step, CM_BLOCK_CALL), count;
    const struct cm_role *roles = cm_constructions_of(setting->program, function, &count);
    for (const struct cm_role *role = roles; role < roles + count; role++) {
        bool fills = role->kind == CM_ROLE_FILLS;
        struct made made = {{CM_LINK_RESULT, step, 0},
                            .destructor = destructor_of(setting, role->object,
                                                        fills ? CM_ROLE_EMPTIES : CM_ROLE_FREES)};
        if (role->kind != CM_ROLE_RETURNS) {
            uint32_t buffer =
                cm_input_child(input, call, cm_parameter_of(function, role->parameter)->offset);
            if (buffer == CM_NONE || input->blocks[buffer].role != CM_BLOCK_BUFFER)
                continue;
            made.link =
                (struct cm_link){fills ? CM_LINK_ARGUMENT : CM_LINK_OUTPUT, step, role->parameter};
        }
        if (made.destructor)
            return made;
    }
    return (struct made){0};
}

static uint32_t usage_through(const struct cm_setting *setting, const struct cm_input *input,
                              const struct cm_block *link)
{
    const struct cm_function *function = function_of(setting, input, link->step);
    for (uint32_t i = 0;
         input->blocks[link->parent].role == CM_BLOCK_CALL && i < cm_parameter_count(function); i++)
        if (cm_parameter_of(function, i)->offset == link->offset)
            return cm_usage_of(setting->program, function, i)->flags;
    return 0;
}

/* Of the objects that one call is given, the first is taken to hold the others that it keeps. */
static void note_uses(const struct cm_setting *setting, const struct cm_input *input,
                      struct made *made)
{
    struct made *first = NULL;
    for (const struct cm_block *block = input->blocks; block < input->blocks + input->block_count;
         block++) {
        first = block->role == CM_BLOCK_CALL ? NULL : first;
        if (!leads_to_step(block) || block->link.kind != made[block->link.step].link.kind)
            continue;
        struct made *object = &made[block->link.step];
        uint32_t usage = usage_through(setting, input, block);
        object->is_destroyed |= usage & CM_USAGE_FREES ||
                                function_of(setting, input, block->step) == object->destructor;
        object->is_kept |= usage & CM_USAGE_KEEPS && (first || made[block->step].destructor);
        if (first && usage & CM_USAGE_KEEPS && !made[block->step].destructor)
            first->keeps = true;
        first = first ? first : object;
    }
}

static void add_destructor(struct cm_input *input, const struct made *made)
{
    uint32_t call = cm_input_add_step(input, made->destructor);
    /* Its flags, if any, are taken to ask for more to be freed. */
    for (uint32_t i = 1; i < cm_parameter_count(made->destructor); i++)
        input->blocks[call].bytes[cm_parameter_of(made->destructor, i)->offset] = 1;
    cm_input_add(input, (struct cm_block){&cm_index_type, .parent = call, .role = CM_BLOCK_LINK,
                                          .step = input->blocks[call].step, .link = made->link});
}

/* A container goes before what it holds, and the rest against the order of their making. */
uint32_t cm_tidy_objects(const struct cm_setting *setting, bool all, struct cm_input *input)
{
    struct made made[CM_MAX_STEPS];
    uint32_t count = cm_input_step_count(input), added = 0;
    for (uint32_t step = 0; step < count; step++)
        made[step] = made_by(setting, input, step);
    note_uses(setting, input, made);
    for (int keeps = 1; keeps >= 0; keeps--)
        for (const struct made *at = made + count; at-- > made && count + added < CM_MAX_STEPS;)
            if (at->destructor && at->keeps == keeps && !at->is_destroyed &&
                (all || !at->is_kept)) {
                add_destructor(input, at);
                added++;
            }
    if (added)
        set_heading(setting, input);
    return added;
}
