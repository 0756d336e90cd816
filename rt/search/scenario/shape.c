/* A call is planned before it is added: planning finds or constructs the objects that it needs, so
 * their steps come first. The target's modifiers go between its plan and its step. */
#include "rt/search/scenario/shape.h"

#include "rt/common/hash.h"
#include "rt/common/memory.h"
#include "rt/optim/numeric.h"
#include "rt/search/scenario/choices.h"
#include "rt/search/scenario/globals.h"
#include "rt/search/space/layout.h"
#include "rt/search/space/limits.h"

enum {
    MOST_STEPS = 20,
    MOST_SLOTS = 24,
    MOST_LINKS = 16, /* in one call */
    DEEPEST = 4,     /* objects that are needed to construct one another */
    MODIFIERS = 3,
    MOST_MODIFIERS = 6,             /* in a variant */
    ROOM_FOR_CALL = MOST_LINKS + 8, /* blocks that the last steps may still need */
    ODDS_OF_OWN_CALLBACK = 4,
    ODDS_OF_SECOND_OBJECT = 3, /* a modifier gets a new one where there is one to share */
};

/* An object that the scenario has at hand. */
struct slot {
    uint32_t object;
    struct cm_block link;
    bool has_content;
};

struct builder {
    const struct cm_setting *setting;
    const struct cm_program *program;
    struct cm_recipe recipe;
    struct cm_chooser chooser;
    struct cm_shape shape;
    struct slot slots[MOST_SLOTS];
    uint32_t unfinished[DEEPEST];
    uint32_t slot_count, depth;
};

struct plan {
    const struct cm_function *function;
    uint32_t blank; /* the parameter that it constructs, or CM_NONE */
    bool is_target;
    struct planned_link {
        uint32_t parameter;
        const struct cm_field *field; /* of the parameter's struct; null for the parameter itself */
        struct cm_block link;
    } links[MOST_LINKS];
    uint32_t link_count, used_slots;
};

static bool by_chance(const struct builder *builder, uint32_t odds)
{
    return builder->chooser.random && cm_one_in(builder->chooser.random, odds);
}

static bool has_room(const struct builder *builder)
{
    const struct cm_input *layout = &builder->shape.layout;
    return cm_input_step_count(layout) + builder->depth < MOST_STEPS &&
           layout->block_count + ROOM_FOR_CALL * (builder->depth + 2) / 2 < CM_MOST_BUFFERS &&
           builder->slot_count + builder->depth < MOST_SLOTS;
}

static void plan_link(struct plan *plan, uint32_t parameter, const struct cm_field *field,
                      struct cm_block link)
{
    if (plan->link_count < MOST_LINKS)
        plan->links[plan->link_count++] = (struct planned_link){parameter, field, link};
}

static void plan_slot(const struct builder *builder, struct plan *plan, uint32_t parameter,
                      const struct cm_field *field, uint32_t slot)
{
    plan->used_slots |= 1U << slot;
    plan_link(plan, parameter, field, builder->slots[slot].link);
}

static bool is_planned(const struct plan *plan, uint32_t parameter)
{
    for (uint32_t i = 0; i < plan->link_count; i++)
        if (plan->links[i].parameter == parameter)
            return true;
    return parameter == plan->blank;
}

/* ---- Objects ---- */

static void plan_call(struct builder *builder, struct plan *plan);
static uint32_t add_call(struct builder *builder, const struct plan *plan, unsigned ingredients);

/* Words as wide as an address are mostly indices, which only some values fit. */
static bool add_content(struct builder *builder, const struct cm_role *role, uint32_t step)
{
    const struct cm_field *field = cm_content_of(role->function);
    if (role->kind != CM_ROLE_RETURNS || !field || builder->depth > 1)
        return false;
    const struct cm_type *element = field->type->element;
    if (element->kind == CM_TYPE_UNSIGNED && element->size == sizeof(size_t) &&
        !by_chance(builder, 2))
        return false;
    cm_input_add_content(&builder->shape.layout, step, role->function, CM_CYCLE_LENGTH);
    return true;
}

static uint32_t construct(struct builder *builder, uint32_t object)
{
    static const enum cm_link_kind kinds[] = {[CM_ROLE_RETURNS] = CM_LINK_RESULT,
                                              [CM_ROLE_STORES] = CM_LINK_OUTPUT,
                                              [CM_ROLE_FILLS] = CM_LINK_ARGUMENT};
    if (builder->depth == DEEPEST || !has_room(builder))
        return CM_NONE;
    builder->unfinished[builder->depth++] = object;
    const struct cm_role *role =
        cm_choose_constructor(&builder->chooser, object, builder->unfinished, builder->depth);
    if (role) {
        struct plan plan = {role->function, .blank = role->parameter};
        plan_call(builder, &plan);
        uint32_t step = add_call(builder, &plan, 0);
        builder->shape.constructors |= UINT64_C(1) << step;
        struct cm_link link = {kinds[role->kind], step,
                               role->parameter == CM_NONE ? 0 : role->parameter};
        builder->slots[builder->slot_count++] =
            (struct slot){object, {.link = link}, add_content(builder, role, step)};
    }
    builder->depth--;
    return role ? builder->slot_count - 1 : CM_NONE;
}

static uint32_t add_ready(struct builder *builder, uint32_t object, const struct cm_global *global)
{
    bool is_struct = global->type->kind == CM_TYPE_STRUCT;
    if (builder->slot_count + builder->depth >= MOST_SLOTS)
        return CM_NONE;
    builder->slots[builder->slot_count] =
        (struct slot){object,
                      {.global = global, .link.kind = is_struct ? CM_LINK_ADDRESS : CM_LINK_VALUE},
                      false};
    return builder->slot_count++;
}

/* Steps share an object, but one call gets different ones. Returns a slot, or CM_NONE. */
static uint32_t obtain(struct builder *builder, const struct plan *plan, uint32_t object)
{
    bool is_needed, wants_new = !plan->is_target && by_chance(builder, ODDS_OF_SECOND_OBJECT);
    for (uint32_t i = builder->slot_count; i-- > 0 && !wants_new;)
        if (builder->slots[i].object == object && !(plan->used_slots >> i & 1) &&
            !builder->slots[i].has_content)
            return i;
    const struct cm_global *ready = cm_choose_ready(&builder->chooser, object, &is_needed);
    uint32_t slot =
        is_needed || (ready && by_chance(builder, 2)) ? CM_NONE : construct(builder, object);
    return slot == CM_NONE && ready ? add_ready(builder, object, ready) : slot;
}

/* Returns whether the pointer gets an object. */
static bool plan_object(struct builder *builder, struct plan *plan, uint32_t parameter,
                        const struct cm_field *field)
{
    uint32_t objects[CM_MOST_CASTS];
    const struct cm_field *pointer = field ? field : cm_parameter_of(plan->function, parameter);
    uint32_t count = cm_objects_behind(pointer->type, objects);
    uint32_t first =
        count && builder->chooser.random ? cm_random_below(builder->chooser.random, count) : 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t slot = obtain(builder, plan, objects[(first + i) % count]);
        if (slot != CM_NONE) {
            plan_slot(builder, plan, parameter, field, slot);
            return true;
        }
    }
    return false;
}

/* ---- Other arguments ---- */

static bool is_constructed_by(const struct cm_program *program, const struct cm_function *function,
                              uint32_t parameter)
{
    const struct cm_roles *roles =
        cm_roles_of(program, cm_object_behind(cm_parameter_of(function, parameter)->type));
    for (uint32_t i = 0; i < roles->role_count; i++)
        if (roles->roles[i].kind == CM_ROLE_FILLS && roles->roles[i].function == function &&
            roles->roles[i].parameter == parameter)
            return true;
    return false;
}

static void plan_fields(struct builder *builder, struct plan *plan, uint32_t parameter)
{
    const struct cm_type *type = cm_parameter_of(plan->function, parameter)->type;
    const struct cm_type *holder = type->kind == CM_TYPE_POINTER ? type->element : type;
    for (uint64_t i = 0; holder->kind == CM_TYPE_STRUCT && !type->callback && i < holder->count;
         i++)
        if (holder->fields[i].type->object != holder->object)
            plan_object(builder, plan, parameter, &holder->fields[i]);
}

/* A table that an earlier step was given under the same name is meant to be the same one. */
static bool plan_shared_table(const struct builder *builder, struct plan *plan, uint32_t parameter)
{
    const struct cm_input *layout = &builder->shape.layout;
    const struct cm_field *own = cm_parameter_of(plan->function, parameter);
    if (own->type->kind != CM_TYPE_POINTER || !(own->type->flags & CM_TYPE_CONSTANT) ||
        own->type->element->kind > CM_TYPE_FLOAT || by_chance(builder, 2))
        return false;
    for (const struct cm_block *call = layout->blocks; call < layout->blocks + layout->block_count;
         call++)
        for (uint32_t i = 0; call->role == CM_BLOCK_CALL && i < call->element->count; i++) {
            const struct cm_field *other = &call->element->fields[i];
            if (call->function == plan->function || other->type != own->type ||
                strcmp(other->name, own->name) != 0)
                continue;
            plan_link(plan, parameter, NULL,
                      (struct cm_block){.link = {CM_LINK_ARGUMENT, call->step, i}});
            return true;
        }
    return false;
}

/* The link's step is set when the call is added. */
static bool plan_relative(const struct builder *builder, struct plan *plan, uint32_t parameter)
{
    const struct cm_usage *usage = cm_usage_of(builder->program, plan->function, parameter);
    const struct cm_type *type = cm_parameter_of(plan->function, parameter)->type;
    bool aliases = plan->is_target && builder->recipe.ingredients & CM_WITH_ALIASES;
    for (uint32_t i = 0; i < parameter && type->kind == CM_TYPE_POINTER && !type->callback; i++) {
        const struct cm_type *other = cm_parameter_of(plan->function, i)->type;
        uint32_t bit = 1U << cm_usage_of(builder->program, plan->function, i)->argument;
        if (other->kind != CM_TYPE_POINTER || other->element->size != type->element->size ||
            !((aliases ? usage->related : usage->bounds) & bit))
            continue;
        plan_link(plan, parameter, NULL,
                  (struct cm_block){.length = (usage->bounds & bit) != 0,
                                    .link = {CM_LINK_ARGUMENT, CM_NONE, i}});
        return true;
    }
    return false;
}

static void plan_parameter(struct builder *builder, struct plan *plan, uint32_t parameter)
{
    const struct cm_type *type = cm_parameter_of(plan->function, parameter)->type;
    enum cm_fill fill = plan->is_target ? builder->recipe.fill : CM_FILL_CONSTRUCTED;
    const struct cm_function *own = type->callback && by_chance(builder, ODDS_OF_OWN_CALLBACK)
                                        ? cm_choose_callback(&builder->chooser, type->callback)
                                        : NULL;
    if (own)
        plan_link(plan, parameter, NULL,
                  (struct cm_block){.function = own, .link.kind = CM_LINK_FUNCTION});
    if (own || plan_relative(builder, plan, parameter) || fill == CM_FILL_BY_HAND ||
        is_constructed_by(builder->program, plan->function, parameter) ||
        (type->flags & CM_TYPE_CAST && type->object &&
         cm_object_behind(plan->function->signature->result) == type->object))
        return;
    bool is_table = cm_roles_of(builder->program, cm_object_behind(type))->ready_count > 0;
    if (((fill != CM_FILL_CONSTRUCTED && !is_table) ||
         !plan_object(builder, plan, parameter, NULL)) &&
        !plan_shared_table(builder, plan, parameter))
        plan_fields(builder, plan, parameter);
}

static void plan_call(struct builder *builder, struct plan *plan)
{
    for (uint32_t i = 0; i < cm_parameter_count(plan->function); i++)
        if (!is_planned(plan, i))
            plan_parameter(builder, plan, i);
}

/* ---- Steps ---- */

static void add_link(struct cm_input *layout, uint32_t call, const struct planned_link *planned)
{
    const struct cm_field *parameter = &layout->blocks[call].element->fields[planned->parameter];
    struct cm_block link = planned->link;
    link.element = &cm_index_type;
    link.role = CM_BLOCK_LINK;
    link.parent = call;
    link.step = layout->blocks[call].step;
    link.offset = parameter->offset;
    link.link.step = link.link.step == CM_NONE ? link.step : link.link.step;
    if (planned->field && parameter->type->kind == CM_TYPE_POINTER) {
        cm_layout_attach(layout, call, parameter->offset, parameter->type);
        link.parent = cm_input_child(layout, call, parameter->offset);
        link.offset = 0;
    }
    link.offset += planned->field ? planned->field->offset : 0;
    if (link.parent != CM_NONE && layout->block_count <= CM_MOST_BUFFERS)
        cm_input_add(layout, link);
}

static uint32_t add_call(struct builder *builder, const struct plan *plan, unsigned ingredients)
{
    struct cm_input *layout = &builder->shape.layout;
    uint32_t call = cm_input_add_step(layout, plan->function), step = layout->blocks[call].step;
    for (uint32_t i = 0; i < plan->link_count; i++)
        add_link(layout, call, &plan->links[i]);
    for (uint32_t i = 0; i < cm_parameter_count(plan->function); i++) {
        const struct cm_field *field = cm_parameter_of(plan->function, i);
        if (i == plan->blank) {
            uint32_t block = cm_input_attach(layout, call, field->offset, field->type->element, 1);
            layout->blocks[block].is_fixed = true;
        } else if (cm_is_untyped_pointer(field->type) &&
                   cm_usage_of(builder->program, plan->function, i)->flags & ~CM_USAGE_KEEPS) {
            cm_layout_attach(layout, call, field->offset, field->type);
        }
    }
    cm_add_globals(builder->setting, plan->function, ingredients, layout, step);
    return step;
}

static uint32_t add_free_call(struct builder *builder, const struct cm_function *function)
{
    return add_call(builder, &(struct plan){function, .blank = CM_NONE}, 0);
}

/* The engine always makes these calls, and leaves out at the end those that it can. */
static void add_handlers(struct builder *builder)
{
    struct cm_input *layout = &builder->shape.layout;
    struct cm_locations handlers =
        cm_footprint_of(builder->program, builder->recipe.called)->handlers;
    for (uint32_t i = 0; i < handlers.count && i < MODIFIERS; i++) {
        const struct cm_function *setter =
            cm_choose_handler_setter(&builder->chooser, handlers.items[i]);
        if (!setter)
            continue;
        uint32_t repeat =
            cm_input_add_count(layout, add_free_call(builder, setter), CM_BLOCK_REPEAT, 1);
        layout->blocks[repeat].is_fixed = true;
    }
}

/* A handler that no function sets may be exported. */
static void add_handler_globals(struct builder *builder, uint32_t step)
{
    struct cm_locations handlers =
        cm_footprint_of(builder->program, builder->recipe.called)->handlers;
    for (uint32_t i = 0; i < handlers.count; i++) {
        const struct cm_global *global = builder->program->locations[handlers.items[i]].global;
        if (global && !global->is_constant &&
            !cm_choose_handler_setter(&builder->chooser, handlers.items[i]))
            cm_add_global(&builder->shape.layout, step, global);
    }
}

/* ---- Modifiers ---- */

struct candidate {
    const struct cm_role *role;
    uint32_t slot; /* CM_NONE for variables */
    double merit;
};

struct candidates {
    struct candidate *items;
    size_t count;
};

/* What only writes an object's content does nothing that the search cannot do itself. */
static void list_modifiers(const struct builder *builder, uint32_t object, uint32_t slot,
                           struct candidates *candidates)
{
    const struct cm_program *program = builder->program;
    const struct cm_roles *roles = cm_roles_of(program, object);
    for (const struct cm_role *role = roles->roles; role < roles->roles + roles->role_count;
         role++) {
        const struct cm_footprint *footprint = cm_footprint_of(program, role->function);
        bool is_chosen = role->function == builder->recipe.called;
        if ((object && role->kind != CM_ROLE_MODIFIES) ||
            !(is_chosen || cm_may_call(builder->setting, role->function)) ||
            (object && is_constructed_by(program, role->function, role->parameter) &&
             !builder->chooser.random) ||
            (object && builder->slots[slot].has_content &&
             (cm_count_locations(program, footprint->writes, object) <= 1 || footprint->allocates)))
            continue;
        double merit = cm_influence_of(&builder->chooser, role->function, object == 0);
        if (merit > 0)
            CM_APPEND(candidates->items, candidates->count,
                      (struct candidate){role, slot, merit / (footprint->function_count + 16)});
    }
}

static struct candidates list_candidates(const struct builder *builder)
{
    struct candidates candidates = {0};
    for (uint32_t i = 0; i < builder->slot_count && builder->recipe.ingredients & CM_WITH_MODIFIERS;
         i++)
        for (uint32_t object = builder->slots[i].object; object && !builder->slots[i].link.global;
             object = cm_roles_of(builder->program, object)->base)
            list_modifiers(builder, object, i, &candidates);
    if (builder->recipe.ingredients & CM_WITH_VARIABLES)
        list_modifiers(builder, 0, CM_NONE, &candidates);
    return candidates;
}

/* The best that is left, or for a variant any, the better ones more often. */
static struct candidate draw(const struct builder *builder, struct candidates *candidates)
{
    struct candidate *best = candidates->items;
    double most = 0;
    for (struct candidate *at = best; at < candidates->items + candidates->count; at++) {
        struct cm_random *random = builder->chooser.random;
        double merit = random ? cm_sqrt(at->merit) / (cm_random_unit(random) + 1e-3) : at->merit;
        if (merit > most) {
            most = merit;
            best = at;
        }
    }
    struct candidate drawn = *best;
    if (!builder->chooser.random)
        *best = candidates->items[--candidates->count];
    return drawn;
}

/* One that mostly writes sets up what one that mostly reads works on. */
static double lateness(const struct cm_program *program, const struct candidate *candidate)
{
    const struct cm_footprint *footprint = cm_footprint_of(program, candidate->role->function);
    double unwritten = 0, read_too = 0;
    for (uint32_t i = 0; i < footprint->writes.count; i++)
        *(cm_has_location(footprint->reads, footprint->writes.items[i]) ? &read_too : &unwritten) +=
            1;
    return read_too / (read_too + unwritten + 1);
}

static void add_modifier(struct builder *builder, const struct candidate *candidate)
{
    struct plan plan = {candidate->role->function, .blank = CM_NONE};
    if (candidate->slot != CM_NONE)
        plan_slot(builder, &plan, candidate->role->parameter, NULL, candidate->slot);
    plan_call(builder, &plan);
    uint32_t step = add_call(builder, &plan, builder->recipe.ingredients & ~CM_WITH_STATE);
    cm_input_add_count(&builder->shape.layout, step, CM_BLOCK_REPEAT, 0);
}

/* Returns whether the target is one of them, and so worth repeating. */
static bool add_modifiers(struct builder *builder, const struct cm_function *initialiser)
{
    struct candidates candidates = list_candidates(builder);
    struct candidate chosen[MOST_MODIFIERS];
    struct cm_random *random = builder->chooser.random;
    uint32_t count = 0, most = random ? 2 + cm_random_below(random, MOST_MODIFIERS - 1) : MODIFIERS;
    bool modifies = false;
    for (size_t i = 0; i < candidates.count; i++)
        modifies |= candidates.items[i].role->function == builder->recipe.called;
    bool is_ordered = !by_chance(builder, MODIFIERS);
    while (count < most && candidates.count) {
        struct candidate next = draw(builder, &candidates);
        if (!random && next.role->function == initialiser)
            continue;
        uint32_t at = count++;
        for (; at && is_ordered &&
               lateness(builder->program, &chosen[at - 1]) > lateness(builder->program, &next);
             at--)
            chosen[at] = chosen[at - 1];
        chosen[at] = next;
    }
    for (uint32_t i = 0; i < count && has_room(builder); i++)
        add_modifier(builder, &chosen[i]);
    cm_release(candidates.items);
    return modifies;
}

/* ---- The whole ---- */

static struct cm_shape finish(const struct cm_setting *setting, struct cm_shape shape,
                              bool is_plain)
{
    struct cm_input *layout = &shape.layout;
    bool needs_heading = shape.target > 0 || shape.called != setting->entry;
    cm_layout_complete(layout, is_plain);
    for (uint32_t i = 0; i < layout->block_count; i++)
        needs_heading |= layout->blocks[i].role == CM_BLOCK_REPEAT;
    if (!needs_heading)
        layout->blocks[0].function = NULL;
    shape.is_plain = cm_input_is_plain(layout);
    return shape;
}

static void add_steps(struct builder *builder)
{
    struct cm_recipe recipe = builder->recipe;
    struct cm_input *layout = &builder->shape.layout;
    struct plan plan = {recipe.called, CM_NONE, .is_target = true};
    const struct cm_function *initialiser =
        recipe.ingredients & CM_WITH_INITIALISER ? cm_choose_initialiser(&builder->chooser) : NULL;
    if (recipe.ingredients & CM_WITH_HANDLER)
        add_handlers(builder);
    if (initialiser)
        add_free_call(builder, initialiser);
    plan_call(builder, &plan);
    bool repeats = add_modifiers(builder, initialiser);
    uint32_t target = builder->shape.target = add_call(builder, &plan, recipe.ingredients);
    if (recipe.ingredients & CM_WITH_HANDLER)
        add_handler_globals(builder, target);
    if (repeats && layout->block_count < CM_MOST_BUFFERS)
        cm_input_add_count(layout, target, CM_BLOCK_REPEAT, 1);
    if (recipe.ingredients & CM_WITH_FAILURE && layout->block_count < CM_MOST_BUFFERS &&
        cm_footprint_of(builder->program, recipe.called)->allocates)
        cm_input_add_count(layout, target, CM_BLOCK_FAILURE, 0);
}

struct cm_shape cm_shape_build(const struct cm_setting *setting, struct cm_recipe recipe)
{
    const uint64_t seeds[] = {setting->seed, recipe.variant};
    const char *symbol = setting->entry->symbol;
    struct cm_random random = {cm_hash_more(cm_hash(seeds, sizeof seeds), symbol, strlen(symbol))};
    struct builder builder = {setting, setting->program, recipe, .shape.called = recipe.called};
    if (recipe.fill == CM_FILL_PLAINLY) {
        cm_input_add_step(&builder.shape.layout, recipe.called);
    } else {
        builder.chooser = cm_chooser_new(setting, recipe.called, recipe.variant ? &random : NULL);
        add_steps(&builder);
        cm_release(builder.chooser.weights);
    }
    if (builder.shape.layout.block_count <= CM_MOST_BUFFERS + 1)
        return finish(setting, builder.shape, recipe.fill == CM_FILL_PLAINLY);
    cm_input_release(&builder.shape.layout);
    return cm_shape_build(setting, (struct cm_recipe){recipe.called, .fill = CM_FILL_PLAINLY});
}

/* The target is the last call of the entry, or else the last step. Later ones are left out. */
struct cm_shape cm_shape_of_input(const struct cm_setting *setting, const struct cm_input *input)
{
    struct cm_shape shape = {.layout = cm_input_copy(input)};
    struct cm_input *layout = &shape.layout;
    bool *is_dropped = CM_NEW(bool, layout->block_count);
    for (const struct cm_block *call = input->blocks; call < input->blocks + input->block_count;
         call++) {
        const struct cm_function *function = cm_called_by(call, setting->entry);
        if (call->role == CM_BLOCK_CALL &&
            (function == setting->entry || shape.called != setting->entry)) {
            shape.called = function;
            shape.target = call->step;
        }
    }
    for (uint32_t i = 0; i < layout->block_count; i++) {
        is_dropped[i] = layout->blocks[i].step > shape.target;
        if (layout->blocks[i].role == CM_BLOCK_LINK &&
            layout->blocks[i].link.kind <= CM_LINK_OUTPUT)
            shape.constructors |= UINT64_C(1) << layout->blocks[i].link.step;
    }
    shape.constructors &= ~(UINT64_C(1) << shape.target);
    cm_input_drop(layout, is_dropped);
    cm_release(is_dropped);
    if (layout->block_count <= CM_MOST_BUFFERS)
        return finish(setting, shape, false);
    cm_input_release(layout);
    return cm_shape_build(setting, (struct cm_recipe){setting->entry, .fill = CM_FILL_PLAINLY});
}

uint64_t cm_shape_hash(const struct cm_shape *shape)
{
    uint64_t hash = 0;
    for (const struct cm_block *block = shape->layout.blocks;
         block < shape->layout.blocks + shape->layout.block_count; block++) {
        const uint64_t facts[] = {(uintptr_t)block->element,
                                  (uintptr_t)block->function,
                                  (uintptr_t)block->global,
                                  block->length,
                                  block->parent,
                                  block->offset,
                                  block->link.step,
                                  block->link.parameter};
        hash = cm_hash_more(hash, facts, sizeof facts);
    }
    return hash;
}
