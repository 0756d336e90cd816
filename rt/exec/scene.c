#include "rt/exec/scene.h"

#include "rt/exec/heap.h"
#include "rt/exec/running.h"
#include "rt/exec/stream.h"
#include "rt/exec/tape.h"

/* Far more than any type asks for. */
enum { RESULT_ALIGNMENT = 256 };

static struct cm_scene *playing;
static struct cm_call *playing_call;

static size_t result_room(const struct cm_function *function)
{
    const struct cm_type *result = function->signature->result;
    return ((result ? result->size : 0) + RESULT_ALIGNMENT - 1) / RESULT_ALIGNMENT *
           RESULT_ALIGNMENT;
}

size_t cm_scene_room(const struct cm_input *input, const struct cm_function *entry)
{
    size_t size = RESULT_ALIGNMENT;
    for (uint32_t i = 0; i < input->block_count; i++)
        if (input->blocks[i].role == CM_BLOCK_CALL)
            size += result_room(cm_called_by(&input->blocks[i], entry));
    return size;
}

void cm_scene_prepare(struct cm_scene *scene, void *room)
{
    const struct cm_input *input = scene->input;
    char *next = (char *)room + -(uintptr_t)room % RESULT_ALIGNMENT;
    scene->step_count = 0;
    for (uint32_t i = 0; i < input->block_count; i++) {
        const struct cm_block *block = &input->blocks[i];
        scene->pointers[i] = block->parent == CM_NONE ? NULL : cm_input_pointer_type(input, i);
        if (block->role != CM_BLOCK_CALL)
            continue;
        const struct cm_function *function = cm_called_by(block, scene->entry);
        scene->steps[scene->step_count++] =
            (struct cm_step){function,
                             i,
                             .repeat = cm_input_find(input, block->step, CM_BLOCK_REPEAT),
                             .failure = cm_input_find(input, block->step, CM_BLOCK_FAILURE),
                             .content = cm_input_find(input, block->step, CM_BLOCK_CONTENT),
                             .result = next};
        next += result_room(function);
    }
}

/* ---- Pointers ---- */

static void *pointer_at(const void *place)
{
    void *pointer;
    memcpy(&pointer, place, sizeof pointer);
    return pointer;
}

static void set_pointer(const struct cm_scene *scene, const struct cm_block *block, void *value)
{
    const struct cm_block *parent = &scene->input->blocks[block->parent];
    unsigned char *holder =
        parent->role == CM_BLOCK_GLOBAL ? parent->global->address : scene->addresses[block->parent];
    memcpy(holder + block->offset, &value, sizeof value);
}

static void *pointer_to_buffer(const struct cm_scene *scene, uint32_t block)
{
    const struct cm_type *pointer = scene->pointers[block];
    if (pointer->flags & CM_TYPE_CALLBACK)
        return (void *)cm_tape_add(pointer->callback, scene->input, block, scene->addresses);
    if (pointer->flags & CM_TYPE_STREAM)
        return cm_stream_open(scene->input, block, scene->addresses);
    return scene->addresses[block];
}

static bool is_in_global(const struct cm_input *input, const struct cm_block *block)
{
    return input->blocks[block->parent].role == CM_BLOCK_GLOBAL;
}

static void fill_blocks(struct cm_scene *scene)
{
    const struct cm_input *input = scene->input;
    for (uint32_t i = 0; i < input->block_count; i++) {
        const struct cm_block *block = &input->blocks[i];
        scene->is_freed[i] = false;
        if (!cm_block_is_placed(block) || !scene->addresses[i] ||
            (block->length && scene->addresses[i] == block->bytes))
            continue;
        if (block->length)
            memcpy(scene->addresses[i], block->bytes, cm_block_size(block));
        if (block->role == CM_BLOCK_BUFFER && !is_in_global(input, block))
            set_pointer(scene, block, pointer_to_buffer(scene, i));
    }
}

static bool take_buffer(const void *address, size_t *size)
{
    if ((uintptr_t)address - CM_BUFFER_AREA >= CM_BUFFER_AREA_SIZE)
        return false;
    for (uint32_t i = 0; i < playing->input->block_count; i++) {
        if (playing->addresses[i] != address)
            continue;
        if (playing->is_freed[i])
            cm_end_call((struct cm_ending){.outcome = CM_CRASH, .cause = CM_BY_FREE});
        *size = cm_block_size(&playing->input->blocks[i]);
        return playing->is_freed[i] = true;
    }
    return false;
}

/* ---- Links ---- */

static bool is_all_zero(const unsigned char *bytes, uint64_t size)
{
    return size == 0 || (bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0);
}

static bool has_failed_to_fill(const struct cm_step *step, const struct cm_type *pointer,
                               const void *object)
{
    const struct cm_type *type = step->function->signature->result;
    if (!type || type->kind > CM_TYPE_UNSIGNED || !pointer->object || !pointer->element)
        return false;
    cm_bits bits = cm_bits_load(step->result, 0, type->width);
    if (type->kind == CM_TYPE_SIGNED && cm_bits_signed(bits, type->width) < 0)
        return true;
    return (bits == 0) == (type->kind == CM_TYPE_BOOL) &&
           is_all_zero(object, pointer->element->size);
}

/* An index past the end of its buffer asks for a longer one, as running off it would. */
static char *advance(const struct cm_scene *scene, const struct cm_block *link, char *start)
{
    const struct cm_step *step = &scene->steps[link->link.step];
    const struct cm_field *field =
        &step->function->signature->parameters->fields[link->link.parameter];
    uint32_t index, buffer = cm_input_child(scene->input, step->block, field->offset);
    memcpy(&index, link->bytes, sizeof index);
    if (buffer == CM_NONE || scene->input->blocks[buffer].role != CM_BLOCK_BUFFER)
        return start + index * (field->type->element ? field->type->element->size : 1);
    if (index > scene->input->blocks[buffer].length) {
        playing_call->overrun = (struct cm_overrun){buffer, index};
        cm_leave(CM_OVERRUN);
    }
    return start + index * scene->input->blocks[buffer].element->size;
}

/* Returns false if it leads to an object that was not made. */
static bool follow_to_step(const struct cm_scene *scene, const struct cm_block *block, void **value)
{
    const struct cm_link *link = &block->link;
    const struct cm_step *step = &scene->steps[link->step];
    bool is_earlier = link->step < block->step;
    if (is_earlier && step->calls == 0)
        return false;
    if (link->kind == CM_LINK_RESULT)
        return (*value = pointer_at(step->result)) != NULL;
    const struct cm_field *field = &step->function->signature->parameters->fields[link->parameter];
    *value = pointer_at(scene->addresses[step->block] + field->offset);
    if (!*value)
        return !is_earlier;
    if (link->kind == CM_LINK_OUTPUT)
        return (*value = pointer_at(*value)) != NULL;
    if (is_earlier && has_failed_to_fill(step, field->type, *value))
        return false;
    if (block->length)
        *value = advance(scene, block, *value);
    return true;
}

static bool follow(const struct cm_scene *scene, const struct cm_block *block, void **value)
{
    switch (block->link.kind) {
    case CM_LINK_FUNCTION:
        *value = (void *)block->function->address;
        return true;
    case CM_LINK_VALUE:
        *value = pointer_at(block->global->address);
        return true;
    case CM_LINK_ADDRESS:
        *value = block->global->address;
        return true;
    default:
        return follow_to_step(scene, block, value);
    }
}

static bool is_within_step(const struct cm_block *block)
{
    return block->link.kind == CM_LINK_ARGUMENT && block->link.step == block->step;
}

/* A link to another argument of the step may lead on through that one's link, so it comes last. */
static bool set_links(const struct cm_scene *scene, uint32_t step, bool are_in_globals)
{
    const struct cm_input *input = scene->input;
    for (int round = 0; round < 2; round++)
        for (uint32_t i = scene->steps[step].block; i < input->block_count; i++) {
            const struct cm_block *block = &input->blocks[i];
            void *value;
            if (block->step != step || block->role != CM_BLOCK_LINK || !scene->addresses[i] ||
                is_within_step(block) != round || is_in_global(input, block) != are_in_globals)
                continue;
            if (!follow(scene, block, &value))
                return false;
            set_pointer(scene, block, value);
        }
    return true;
}

/* ---- Steps ---- */

static void set_globals(const struct cm_scene *scene, uint32_t step)
{
    const struct cm_input *input = scene->input;
    for (uint32_t i = scene->steps[step].block; i < input->block_count; i++) {
        const struct cm_block *block = &input->blocks[i];
        if (block->step != step || !scene->addresses[i])
            continue;
        if (block->role == CM_BLOCK_BUFFER && is_in_global(input, block))
            set_pointer(scene, block, pointer_to_buffer(scene, i));
        if (block->role != CM_BLOCK_GLOBAL)
            continue;
        unsigned char *variable = block->global->address;
        const unsigned char *mask = cm_block_mask(block);
        for (uint64_t j = 0; j < block->element->size; j++)
            if (mask[j])
                variable[j] = (variable[j] & ~mask[j]) | (block->bytes[j] & mask[j]);
    }
}

struct cm_span cm_scene_content(const struct cm_scene *scene, uint32_t step)
{
    const struct cm_field *field = cm_content_of(scene->steps[step].function);
    char *object = field && scene->steps[step].calls ? pointer_at(scene->steps[step].result) : NULL;
    size_t room = object ? cm_heap_room_at(object) : SIZE_MAX;
    if (room == SIZE_MAX || room < field->offset + sizeof(void *))
        return (struct cm_span){0};
    void *content = pointer_at(object + field->offset);
    room = cm_heap_room_at(content);
    return (struct cm_span){content,
                            room == SIZE_MAX ? 0 : room - room % field->type->element->size};
}

static void fill_content(const struct cm_scene *scene, uint32_t step)
{
    const struct cm_block *block = &scene->input->blocks[scene->steps[step].content];
    struct cm_span content = cm_scene_content(scene, step);
    uint64_t size = scene->addresses[scene->steps[step].content] ? cm_block_size(block) : 0;
    for (uint64_t at = 0; size && at < content.size; at += size)
        memcpy((char *)content.address + at, block->bytes,
               size < content.size - at ? size : content.size - at);
}

static void make_step(struct cm_scene *scene, uint32_t number)
{
    struct cm_step *step = &scene->steps[number];
    const struct cm_function *function = step->function;
    uint32_t repeat = cm_input_count(scene->input, step->repeat, 1);
    scene->current = number;
    if (repeat == 0 || !set_links(scene, number, false))
        return;
    set_globals(scene, number);
    if (!set_links(scene, number, true))
        return;
    if (scene->before_step)
        scene->before_step(scene, number);
    cm_heap_fail_at(cm_input_count(scene->input, step->failure, 0));
    for (; step->calls < repeat; step->calls++)
        function->signature->represent(function->address, scene->addresses[step->block],
                                       step->result);
    step->allocations = cm_heap_fail_at(0);
    if (step->content != CM_NONE)
        fill_content(scene, number);
    if (scene->after_step)
        scene->after_step(scene, number);
}

static double represent_scene(void (*target)(void), const void *arguments, void *result)
{
    (void)target, (void)arguments, (void)result;
    cm_running.has_more_steps = true;
    for (uint32_t i = 0; i < playing->step_count; i++)
        make_step(playing, i);
    cm_running.has_more_steps = false;
    return cm_distance();
}

static enum cm_outcome perform_plainly(struct cm_scene *scene, struct cm_call *call)
{
    call->function = scene->entry;
    call->arguments = scene->addresses[0];
    call->result = scene->steps[0].result;
    if (scene->before_step)
        scene->before_step(scene, 0);
    enum cm_outcome outcome = cm_call(call);
    scene->steps[0].calls = outcome == CM_RETURNED;
    if (outcome == CM_RETURNED && scene->after_step)
        scene->after_step(scene, 0);
    return outcome;
}

enum cm_outcome cm_scene_perform(struct cm_scene *scene, struct cm_call *call)
{
    static const struct cm_signature signature = {.represent = represent_scene};
    static const struct cm_function whole = {.signature = &signature};
    playing = scene;
    playing_call = call;
    scene->current = 0;
    cm_heap_begin((struct cm_heap_plan){!scene->is_plain && !scene->uses_system_heap,
                                        scene->failed_block, take_buffer});
    if (!scene->is_plain) {
        cm_tapes_begin(scene->entry->site_count > 0);
        cm_streams_begin();
    }
    fill_blocks(scene);
    if (scene->is_plain)
        return perform_plainly(scene, call);
    for (uint32_t i = 0; i < scene->step_count; i++)
        scene->steps[i].calls = 0;
    call->function = &whole;
    return cm_call(call);
}
