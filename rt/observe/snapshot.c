/* The regions are gathered in the trial's own memory while its steps run, and are handed over only
 * at the end. */
#include "rt/observe/snapshot.h"

#include "rt/common/memory.h"
#include "rt/exec/heap.h"
#include "rt/exec/system.h"
#include "rt/observe/handover.h"

#include <errno.h>
#include <unistd.h>

/* Larger objects and globals are not watched, and none once the room for them is used up. */
enum { LARGEST_WATCHED = 16384, WATCHED_ROOM = 4 << 20, MOST_WATCHED = 4096 };

static struct {
    const struct cm_program *program;
    size_t capacity;
    unsigned char *log, *copies;
    size_t log_size, copies_size, watched_size;
    struct cm_region *watched; /* by the current step; `bytes` is their copy */
    size_t watched_count;
} trial;
static struct cm_handover handover;

static size_t padded(size_t size)
{
    return (size + 7) / 8 * 8;
}

void cm_snapshot_prepare(const struct cm_program *program, const struct cm_function *entry,
                         const struct cm_input *input)
{
    size_t size = WATCHED_ROOM + cm_scene_room(input, entry);
    for (uint32_t i = 0; i < input->block_count; i++)
        size += cm_block_size(&input->blocks[i]) + 8 * sizeof(struct cm_region) +
                CM_LONGEST_RESULT_STRING;
    if (!trial.watched) {
        trial.watched = CM_NEW(struct cm_region, MOST_WATCHED);
        trial.copies = cm_allocate(WATCHED_ROOM, 1);
    }
    if (size > trial.capacity) {
        cm_release(trial.log);
        trial.log = cm_allocate(trial.capacity = 2 * size, 1);
    }
    trial.program = program;
    cm_handover_open(&handover, trial.capacity);
}

/* Volatile keeps the loop from becoming a call that a sanitizer checks, or that is under test. */
static void copy(volatile unsigned char *to, const volatile unsigned char *from, size_t size)
{
    for (size_t i = 0; i < size; i++)
        to[i] = from[i];
}

static void add(struct cm_region region)
{
    copy(trial.log + trial.log_size, (const unsigned char *)&region, sizeof region);
    copy(trial.log + trial.log_size + sizeof region, region.bytes, region.size);
    trial.log_size += sizeof region + padded(region.size);
}

static void add_memory(enum cm_region_kind kind, uint32_t step, uint64_t number,
                       const void *address, size_t size)
{
    add((struct cm_region){kind, step, number, (uintptr_t)address, size, address});
}

/* ---- What a step may change ---- */

static void watch(enum cm_region_kind kind, uint32_t step, uint64_t number, struct cm_span span)
{
    if (!span.address || span.size == 0 || span.size > LARGEST_WATCHED ||
        trial.watched_count == MOST_WATCHED || trial.copies_size + span.size > WATCHED_ROOM)
        return;
    unsigned char *old = trial.copies + trial.copies_size;
    copy(old, span.address, span.size);
    trial.copies_size += span.size;
    trial.watched[trial.watched_count++] =
        (struct cm_region){kind, step, number, (uintptr_t)span.address, span.size, old};
}

static void watch_link(const struct cm_scene *scene, uint32_t number)
{
    const struct cm_block *link = &scene->input->blocks[number];
    const struct cm_type *element = scene->pointers[number]->element;
    struct cm_span span = {NULL, element ? element->size : 0};
    if (scene->input->blocks[link->parent].role != CM_BLOCK_CALL ||
        link->link.kind > CM_LINK_OUTPUT || link->link.step == link->step)
        return;
    copy((unsigned char *)&span.address, scene->addresses[link->parent] + link->offset,
         sizeof(void *));
    size_t room = cm_heap_room_at(span.address);
    for (uint32_t i = 0; i < scene->input->block_count; i++)
        if (scene->input->blocks[i].role == CM_BLOCK_BUFFER && scene->addresses[i] == span.address)
            room = cm_block_size(&scene->input->blocks[i]);
    if (room != SIZE_MAX && room >= span.size && !cm_is_untyped_pointer(scene->pointers[number]))
        watch(CM_REGION_LINKED, link->step, number, span);
    if (link->link.kind == CM_LINK_RESULT && element && cm_content_field(element) != CM_NONE)
        watch(CM_REGION_CONTENT, link->step, number, cm_scene_content(scene, link->link.step));
}

void cm_snapshot_before(const struct cm_scene *scene, uint32_t step)
{
    const struct cm_harness *harness = trial.program->harness;
    trial.watched_count = trial.copies_size = 0;
    for (uint32_t i = 0; i < scene->input->block_count; i++)
        if (scene->input->blocks[i].role == CM_BLOCK_LINK && scene->input->blocks[i].step == step)
            watch_link(scene, i);
    for (uint32_t i = 0; i < harness->global_count; i++)
        if (!harness->globals[i].is_constant && !cm_holds_address(harness->globals[i].type))
            watch(CM_REGION_GLOBAL, step, i,
                  (struct cm_span){harness->globals[i].address, harness->globals[i].type->size});
}

static void add_if_changed(const struct cm_region *old)
{
    const volatile unsigned char *now = (const unsigned char *)old->address;
    size_t same = 0, cost = 2 * (sizeof *old + padded(old->size));
    if (cm_heap_room_at((const void *)old->address) < old->size ||
        trial.watched_size + cost > WATCHED_ROOM)
        return;
    while (same < old->size && now[same] == old->bytes[same])
        same++;
    if (same == old->size)
        return;
    trial.watched_size += cost;
    add(*old);
    add_memory(old->kind, old->step, old->number, (const void *)old->address, old->size);
}

/* The pointer may lead anywhere. The kernel, asked about it as a path, says without a fault whether
 * its bytes can be read. */
static void add_string(uint32_t step, const volatile char *string)
{
    if (cm_system(SYS_access, string, F_OK) == -EFAULT)
        return;
    for (size_t size = 0; size <= CM_LONGEST_RESULT_STRING; size++)
        if (!string[size]) {
            add_memory(CM_REGION_STRING, step, 0, (const void *)string, size + 1);
            return;
        }
}

void cm_snapshot_after(const struct cm_scene *scene, uint32_t number)
{
    const struct cm_step *step = &scene->steps[number];
    const struct cm_type *result = step->function->signature->result;
    add_memory(CM_REGION_RESULT, number, 0, step->result, result ? result->size : 0);
    if (result && result->kind == CM_TYPE_POINTER && result->element->flags & CM_TYPE_CHARACTER)
        add_string(number, *(char *const *)step->result);
    for (uint32_t i = 0; i < scene->input->block_count; i++) {
        const struct cm_block *block = &scene->input->blocks[i];
        if (block->role == CM_BLOCK_BUFFER && block->step == number)
            add_memory(CM_REGION_BUFFER, number, i, scene->addresses[i], cm_block_size(block));
    }
    for (size_t i = 0; i < trial.watched_count; i++)
        add_if_changed(&trial.watched[i]);
    if (step->content != CM_NONE)
        add_memory(CM_REGION_FILLED, number, cm_scene_content(scene, number).size, NULL, 0);
    if (step->allocations)
        add_memory(CM_REGION_ALLOCATED, number, step->allocations, NULL, 0);
}

void cm_snapshot_hand_over(const struct cm_scene *scene)
{
    bool lacked_memory = errno == ENOMEM;
    for (uint32_t i = 0; i < scene->input->block_count; i++)
        if (scene->is_freed[i])
            add_memory(CM_REGION_FREED, scene->input->blocks[i].step, i, NULL, 0);
    for (uint32_t i = 0; i < scene->step_count; i++) {
        const struct cm_type *result = scene->steps[i].function->signature->result;
        if (scene->steps[i].calls && result && cm_holds_address(result) &&
            cm_heap_is_live(*(void *const *)scene->steps[i].result))
            add_memory(CM_REGION_LEFT, i, 0, *(void *const *)scene->steps[i].result, 0);
    }
    unsigned char *room = cm_handover_room(&handover);
    copy(room, trial.log, trial.log_size);
    room[trial.log_size] = lacked_memory;
    cm_handover_seal(&handover, trial.log_size + 1);
}

/* ---- In the worker ---- */

const struct cm_snapshot *cm_snapshot_take(void)
{
    static struct cm_snapshot snapshot;
    if (!cm_handover_take(&handover) || handover.copy.size == 0)
        return NULL;
    const unsigned char *next = (const unsigned char *)handover.copy.bytes;
    const unsigned char *end = next + handover.copy.size - 1;
    snapshot.lacked_memory = *end;
    for (snapshot.count = 0; next < end;) {
        struct cm_region region;
        if ((size_t)(end - next) < sizeof region)
            return NULL;
        memcpy(&region, next, sizeof region);
        region.bytes = next + sizeof region;
        if (region.size > (size_t)(end - region.bytes))
            return NULL;
        next = region.bytes + padded(region.size);
        CM_APPEND(snapshot.regions, snapshot.count, region);
    }
    return &snapshot;
}
