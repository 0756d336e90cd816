#include "rt/search/scenario/globals.h"

#include "rt/corpus/place.h"
#include "rt/program/effects.h"
#include "rt/search/space/layout.h"
#include "rt/search/space/limits.h"

/* A larger one is a table or a work area, and every call would pay for copying it. */
enum { LARGEST_GLOBAL = 16384 };

static bool is_stand_in(const struct cm_global *global)
{
    return cm_starts_with(global->symbol, CM_STAND_IN_PREFIX);
}

static bool is_unset(const struct cm_global *global, uint64_t offset)
{
    return is_stand_in(global) || !cm_bits_load((const char *)global->address + offset, 0, 64);
}

/* A pointer that leads somewhere stays as it is, and so does a union that may hold one. */
static void open_value(struct cm_input *layout, const struct cm_place *place)
{
    const struct cm_block block = layout->blocks[place->block];
    const struct cm_type *type = place->type;
    if (cm_is_number(type)) {
        const char *fresh = (const char *)block.global->address + place->offset;
        cm_bits_store(block.bytes + place->offset, place->shift, place->width,
                      cm_bits_load(fresh, place->shift, place->width));
        cm_bits_store(cm_block_mask(&block) + place->offset, place->shift, place->width,
                      ~(cm_bits)0);
    } else if (type->kind == CM_TYPE_POINTER && is_unset(block.global, place->offset)) {
        cm_layout_attach(layout, place->block, place->offset, type);
    }
    if (!cm_has_parts(type) || (type->kind == CM_TYPE_UNION && cm_type_has_pointer(type)))
        return;
    for (uint64_t i = 0; i < type->count; i++) {
        struct cm_place part = cm_place_of_part(place, i);
        open_value(layout, &part);
    }
}

void cm_add_global(struct cm_input *layout, uint32_t step, const struct cm_global *global)
{
    if (layout->block_count > CM_MOST_BUFFERS)
        return;
    uint32_t block = cm_input_add_global(layout, step, global);
    struct cm_place whole = cm_place_in_block(layout, block, 0);
    open_value(layout, &whole);
}

static bool is_ranged(const struct cm_domain *domain, const struct cm_global *global,
                      const struct cm_function *reader)
{
    struct cm_text ignored = {0};
    bool applies = false;
    for (size_t i = 0; i < domain->range_count && !applies; i++)
        applies = cm_range_applies_to_global(&domain->ranges[i], global, reader, &ignored);
    cm_text_release(&ignored);
    return applies;
}

void cm_add_globals(const struct cm_setting *setting, const struct cm_function *function,
                    unsigned ingredients, struct cm_input *layout, uint32_t step)
{
    const struct cm_footprint *footprint = cm_footprint_of(setting->program, function);
    for (uint32_t i = 0; i < footprint->reads.count; i++) {
        uint32_t location = footprint->reads.items[i];
        const struct cm_global *global = setting->program->locations[location].global;
        if (!global || global->is_constant)
            continue;
        bool is_pointer = cm_holds_address(global->type);
        unsigned needed =
            cm_has_location(footprint->writes, location) ? CM_WITH_STATE : CM_WITH_VARIABLES;
        bool is_wanted = global->type->callback ||
                         (ingredients & needed && global->type->size <= LARGEST_GLOBAL);
        if ((is_wanted && (!is_pointer || is_unset(global, 0))) ||
            is_ranged(setting->domain, global, function))
            cm_add_global(layout, step, global);
    }
}
