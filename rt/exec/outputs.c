#include "rt/exec/outputs.h"

#include "rt/common/memory.h"
#include "rt/exec/heap.h"
#include "rt/optim/number.h"

static struct {
    const struct cm_global *all;
    uint32_t *numbers;
    size_t count;
} globals;

struct scan {
    struct cm_outputs outputs;
    enum cm_output_place place;
    uint32_t number;
    const unsigned char *start,
        *before; /* the second is null if there is nothing to compare with */
};

static bool is_written(const struct cm_program *program, const uint32_t *functions, size_t count,
                       const void *address)
{
    for (size_t i = 0; i < count; i++)
        for (uint32_t j = 0; j < program->functions[functions[i]].state_count; j++)
            if (program->functions[functions[i]].state[j].address == address)
                return true;
    return false;
}

void cm_outputs_prepare(const struct cm_program *program, const uint32_t *functions, size_t count)
{
    globals.all = program->harness->globals;
    globals.count = 0;
    for (uint32_t i = 0; i < program->harness->global_count; i++)
        if (!globals.all[i].is_constant &&
            is_written(program, functions, count, globals.all[i].address))
            CM_APPEND(globals.numbers, globals.count, i);
}

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word ^ word >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    return (hash ^ hash >> 29) | 1;
}

static void scan_float(struct scan *scan, const struct cm_type *type, uint64_t offset)
{
    struct cm_outputs *outputs = &scan->outputs;
    struct cm_format format = cm_float_format(type->width);
    cm_bits bits = cm_bits_load(scan->start + offset, 0, type->width);
    outputs->has_floats |=
        !scan->before || bits != cm_bits_load(scan->before + offset, 0, type->width);
    bits = cm_from_memory(format, bits);
    cm_bits size = bits & (cm_sign_bit(format) - 1);
    outputs->digest = size > cm_infinity_bits(format)
                          ? mix(outputs->digest, 1)
                          : mix(mix(outputs->digest, (uint64_t)bits), (uint64_t)(bits >> 64));
    if (size < cm_infinity_bits(format))
        return;
    bool is_nan = size > cm_infinity_bits(format);
    if (!outputs->signature) {
        outputs->is_nan = is_nan;
        outputs->is_negative = bits != size;
        outputs->place = scan->place;
        outputs->number = scan->number;
        outputs->offset = (uint32_t)offset;
    }
    outputs->signature = mix(mix(outputs->signature, (uint64_t)scan->number << 2 | scan->place),
                             offset << 1 | is_nan);
}

static void add_status(struct scan *scan, const struct cm_type *type, uint64_t offset)
{
    uint64_t value = (uint64_t)cm_bits_load(scan->start + offset, 0, type->width);
    if (value)
        scan->outputs.status = mix(mix(scan->outputs.status, scan->number + offset), value);
}

/* Nothing says which member of a union is meant. */
static void scan_values(struct scan *scan, const struct cm_type *type, uint64_t offset,
                        uint64_t count)
{
    if (type->kind == CM_TYPE_ARRAY)
        scan_values(scan, type->element, offset, count * type->count);
    else if (type->kind <= CM_TYPE_UNSIGNED && scan->place == CM_IN_RESULT && count)
        add_status(scan, type, offset);
    for (uint64_t i = 0; type->kind <= CM_TYPE_UNSIGNED && i < count; i++)
        scan->outputs.digest =
            mix(scan->outputs.digest,
                (uint64_t)cm_bits_load(scan->start + offset + i * type->size, 0, type->width));
    for (uint64_t i = 0; type->kind == CM_TYPE_FLOAT && i < count; i++)
        scan_float(scan, type, offset + i * type->size);
    for (uint64_t i = 0; type->kind == CM_TYPE_STRUCT && i < count; i++)
        for (const struct cm_field *field = type->fields; field < type->fields + type->count;
             field++)
            if (!field->bit_count)
                scan_values(scan, field->type, offset + i * type->size + field->offset, 1);
}

static void scan_at(struct scan *scan, enum cm_output_place place, uint32_t number,
                    const void *start, const void *before)
{
    *scan = (struct scan){scan->outputs, place, number, start, before};
}

static void scan_result(struct scan *scan, const struct cm_step *step)
{
    const struct cm_type *type = step->function->signature->result;
    if (!type)
        return;
    scan_at(scan, CM_IN_RESULT, 0, step->result, NULL);
    scan_values(scan, type, 0, 1);
    if (type->kind <= CM_TYPE_UNSIGNED) {
        cm_bits bits = cm_bits_load(step->result, 0, type->width);
        scan->outputs.returned =
            (int64_t)(type->kind == CM_TYPE_SIGNED ? (cm_bits)cm_bits_signed(bits, type->width)
                                                   : bits);
    }
}

/* An integer behind a parameter is a status too, if the call has changed it. */
static void scan_buffer(struct scan *scan, const struct cm_scene *scene, uint32_t number)
{
    const struct cm_block *block = &scene->input->blocks[number];
    scan_at(scan, CM_IN_BUFFER, number, scene->addresses[number], block->bytes);
    scan_values(scan, block->element, 0, block->length);
    if (block->element->kind <= CM_TYPE_UNSIGNED && block->length &&
        scene->input->blocks[block->parent].role == CM_BLOCK_CALL &&
        memcmp(scan->start, block->bytes, block->element->size) != 0)
        add_status(scan, block->element, 0);
}

static void scan_object(struct scan *scan, const struct cm_scene *scene, uint32_t number)
{
    const struct cm_block *link = &scene->input->blocks[number];
    const struct cm_type *type = scene->pointers[number]->element;
    const unsigned char *object;
    if (scene->input->blocks[link->parent].role != CM_BLOCK_CALL || !type ||
        type->kind != CM_TYPE_STRUCT)
        return;
    memcpy(&object, scene->addresses[link->parent] + link->offset, sizeof object);
    if (!cm_heap_is_live(object) || cm_heap_room_at(object) < type->size)
        return;
    scan_at(scan, CM_IN_OBJECT, number, object, NULL);
    scan_values(scan, type, 0, 1);
    uint32_t content = cm_content_field(type);
    if (content == CM_NONE)
        return;
    const struct cm_field *field = &type->fields[content];
    memcpy(&scan->start, object + field->offset, sizeof scan->start);
    size_t room = cm_heap_room_at(scan->start);
    scan_values(scan, field->type->element, 0,
                room == SIZE_MAX ? 0 : room / field->type->element->size);
}

struct cm_outputs cm_outputs_of(const struct cm_scene *scene)
{
    struct scan scan = {0};
    uint32_t step = scene->step_count - 1;
    while (step > 0 && scene->steps[step].function != scene->entry)
        step--;
    if (scene->steps[step].calls == 0)
        return scan.outputs;
    scan_result(&scan, &scene->steps[step]);
    for (uint32_t i = 1; i < scene->input->block_count; i++) {
        const struct cm_block *block = &scene->input->blocks[i];
        if (block->parent == CM_NONE || !scene->addresses[i] || scene->is_freed[i] ||
            scene->pointers[i]->flags & (CM_TYPE_CONSTANT | CM_TYPE_CALLBACK | CM_TYPE_STREAM))
            continue;
        if (block->role == CM_BLOCK_BUFFER && cm_block_is_placed(block))
            scan_buffer(&scan, scene, i);
        else if (block->role == CM_BLOCK_LINK && block->step == step)
            scan_object(&scan, scene, i);
    }
    for (size_t i = 0; i < globals.count; i++) {
        const struct cm_global *global = &globals.all[globals.numbers[i]];
        scan_at(&scan, CM_IN_GLOBAL, globals.numbers[i], global->address, NULL);
        scan_values(&scan, global->type, 0, 1);
    }
    return scan.outputs;
}
