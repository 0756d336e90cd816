/* Questions about a snapshot, which cm-run asks too. */
#include "rt/observe/snapshot.h"

const struct cm_region *cm_snapshot_find(const struct cm_snapshot *snapshot,
                                         enum cm_region_kind kind, uint32_t step, uint32_t number)
{
    for (const struct cm_region *at = snapshot->regions; at < snapshot->regions + snapshot->count;
         at++)
        if (at->kind == kind && at->step == step && (number == CM_NONE || at->number == number))
            return at;
    return NULL;
}

const struct cm_type *cm_region_element(const struct cm_program *program,
                                        const struct cm_input *input,
                                        const struct cm_region *region)
{
    if (region->kind == CM_REGION_GLOBAL)
        return program->harness->globals[region->number].type;
    const struct cm_type *object = cm_input_pointer_type(input, (uint32_t)region->number)->element;
    return region->kind == CM_REGION_LINKED
               ? object
               : object->fields[cm_content_field(object)].type->element;
}
