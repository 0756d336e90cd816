/* Much of a forked attempt's time is the kernel's, for pages that the child touches. So the child
 * writes to few, and whatever can be done before the fork is done by the parent. */
#include "rt/exec/recorder.h"

#include "rt/common/memory.h"
#include "rt/exec/actions.h"
#include "rt/exec/call.h"
#include "rt/exec/process.h"
#include "rt/exec/report.h"
#include "rt/exec/running.h"
#include "rt/exec/system.h"
#include "rt/exec/trace.h"
#include "rt/exec/watch.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

/* Further apart than the members of any struct. */
#define POISON_SPACING (UINT64_C(1) << 26)
/* For the results of a scenario of many steps. */
enum { SPARE_ROOM = 8192 };

static struct {
    const struct cm_attempt *attempt;
    struct cm_evidence evidence;
    uint32_t *sides;
    uint32_t *last_passed; /* for each side, the count of probes then */
    unsigned char **addresses;
    char *result_room;
    size_t room;
    struct cm_scene scene;
} recorder;

uintptr_t cm_poison(unsigned number)
{
    return CM_POISON_AREA + number * POISON_SPACING;
}

static void note_tested_poison(struct cm_evidence *evidence, const struct cm_event *event)
{
    uint64_t number = ((event->left | event->right) - CM_POISON_AREA) / POISON_SPACING;
    if (number < CM_POISON_COUNT && (event->left == 0 || event->right == 0))
        evidence->tested_poisons |= UINT64_C(1) << number;
}

/* A hang spends its time in the first loop. */
static void note_events(const struct cm_event *events, size_t count)
{
    const struct cm_program program = *recorder.attempt->program;
    struct cm_evidence *evidence = &recorder.evidence;
    uint32_t *last_passed = recorder.last_passed;
    uint64_t probes = evidence->probes, path = evidence->path;
    for (size_t i = 0; i < count; i++) {
        uint32_t side = cm_side_taken(&program, events[i].tag, events[i].left);
        if (!last_passed[side])
            recorder.sides[evidence->side_count++] = side;
        last_passed[side] = (uint32_t)++probes;
        path = path * 31 + side;
    }
    for (size_t i = count > CM_TAIL_SIZE ? count - CM_TAIL_SIZE : 0; i < count; i++) {
        evidence->place = cm_side_taken(&program, events[i].tag, events[i].left);
        evidence->tail[(evidence->probes + i) % CM_TAIL_SIZE] = evidence->place;
    }
    for (size_t i = 0; (recorder.attempt->has_poison || recorder.scene.failed_block) && i < count;
         i++)
        note_tested_poison(evidence, &events[i]);
    evidence->probes = probes;
    evidence->path = path;
}

/* A debugger stops at the signal, inside the loop; the process itself ignores it. */
static void alert_debugger(void)
{
    cm_set_action(SIGTRAP, &(struct cm_kernel_action){.handler = SIG_IGN});
    cm_system(SYS_tgkill, cm_own_id(), cm_own_id(), SIGTRAP);
}

/* It reports each new side at once, in case the process dies. */
static double consume(const struct cm_event *events, size_t count, bool is_last)
{
    const struct cm_witness *witness = recorder.attempt->witness;
    struct cm_evidence *evidence = &recorder.evidence;
    size_t own_count = count - (is_last ? cm_running.thread_event_count : 0);
    uint32_t known_sides = evidence->side_count;
    note_events(events, own_count);
    evidence->callers_place = evidence->place;
    note_events(events + own_count, count - own_count);
    *cm_report_progress() = evidence->probes;
    if (evidence->side_count != known_sides)
        cm_report_write(evidence, false);
    if (witness->see)
        witness->see(events, count);
    uint64_t limit = recorder.attempt->repair.most_probes;
    if (is_last || evidence->probes < (limit ? limit : CM_HANG_PROBES))
        return 0;
    if (witness->is_in_place)
        alert_debugger();
    cm_end_call((struct cm_ending){.outcome = CM_HANG, .cause = CM_BY_PROBES});
}

/* Where a limit runs out within a loop or recursion is chance. The side that was passed first, of
 * those still being passed in the second half of the call, is not; least so in the entry itself. */
static uint32_t side_of_loop(const struct cm_attempt *attempt, const struct cm_evidence *evidence)
{
    const struct cm_function *entry = attempt->function;
    uint32_t first = CM_NONE;
    for (uint32_t i = 0; i < evidence->side_count; i++) {
        uint32_t side = evidence->sides[i];
        if (recorder.last_passed[side] <= evidence->probes / 2)
            continue;
        if (side - entry->first_side < entry->side_count)
            return side;
        first = first == CM_NONE ? side : first;
    }
    return first;
}

static bool has_run_out(const struct cm_evidence *evidence)
{
    enum cm_ending_cause cause = evidence->ending.cause;
    bool has_looped = evidence->probes > 2 * (uint64_t)evidence->side_count;
    return has_looped &&
           (cause == CM_BY_PROBES || cause == CM_BY_THREAD_PROBES || cause == CM_BY_STACK ||
            cause == CM_BY_EXHAUSTION || cause == CM_BY_CLOCK);
}

/* Arguments with no buffers need no guard, and so no page of their own. */
static bool can_stay(const struct cm_input *input)
{
    return input->block_count == 1 &&
           ((uintptr_t)input->blocks[0].bytes & (input->blocks[0].element->alignment - 1)) == 0;
}

static void choose_addresses(const struct cm_attempt *attempt, unsigned char **addresses)
{
    const struct cm_input *input = attempt->input;
    if (can_stay(input))
        addresses[0] = input->blocks[0].bytes;
    for (uint32_t i = 1; i < input->block_count && attempt->placement == CM_PLACE_ALLOCATED; i++) {
        const struct cm_block *block = &input->blocks[i];
        void *allocated = block->role == CM_BLOCK_BUFFER ? malloc(cm_block_size(block) + 1) : NULL;
        if (allocated)
            addresses[i] = allocated;
    }
}

/* The room seldom changes, since that takes a new persistent process. */
void cm_recorder_reserve(const struct cm_attempt *attempt)
{
    size_t room = cm_scene_room(attempt->input, attempt->function);
    if (!recorder.sides) {
        recorder.sides = CM_NEW(uint32_t, attempt->program->side_count);
        recorder.last_passed = CM_NEW(uint32_t, attempt->program->side_count);
        recorder.addresses = CM_NEW(unsigned char *, CM_MAX_BLOCKS);
    }
    if (room > recorder.room) {
        recorder.room = room + SPARE_ROOM;
        recorder.result_room = cm_resize(recorder.result_room, recorder.room, 1);
    }
}

size_t cm_recorder_room(void)
{
    return recorder.room;
}

bool cm_recorder_prepare(const struct cm_attempt *attempt)
{
    recorder.attempt = attempt;
    recorder.evidence =
        (struct cm_evidence){.place = CM_NONE, .callers_place = CM_NONE, .sides = recorder.sides};
    return can_stay(attempt->input) || cm_place_blocks(attempt->input, recorder.addresses);
}

void cm_recorder_run(void)
{
    static const struct cm_observer observer = {.consume = consume};
    const struct cm_attempt *attempt = recorder.attempt;
    const struct cm_witness *witness = attempt->witness;
    struct cm_evidence *evidence = &recorder.evidence;
    if (attempt->placement == CM_PLACE_MOVED) {
        cm_move_blocks();
        cm_place_blocks(attempt->input, recorder.addresses);
    }
    choose_addresses(attempt, recorder.addresses);
    struct cm_scene *scene = &recorder.scene;
    scene->input = attempt->input;
    scene->entry = attempt->function;
    scene->addresses = recorder.addresses;
    scene->is_plain = cm_input_is_plain(attempt->input);
    scene->uses_system_heap = attempt->placement == CM_PLACE_ALLOCATED;
    scene->failed_block =
        attempt->placement == CM_PLACE_POISONED ? (void *)cm_poison(CM_POISON_COUNT - 1) : NULL;
    cm_running.progress = cm_report_progress();
    scene->before_step = witness->before_step;
    scene->after_step = witness->after_step;
    cm_scene_prepare(scene, recorder.result_room);
    struct cm_call call = {0};
    cm_trace_observe(&observer);
    if (witness->before)
        witness->before();
    cm_set_float_modes(cm_running.fresh_modes); /* for the flags, which the parent has raised */
    if (cm_watching.is_on)
        cm_watching.repair = attempt->repair;
    enum cm_outcome outcome = cm_watch_perform(scene, &call);
    evidence->log = cm_watching.is_on ? &cm_watching.log : NULL;
    if (outcome != CM_RETURNED)
        evidence->ending = cm_running.ending;
    evidence->overrun = call.overrun;
    evidence->step = scene->current;
    for (uint32_t i = 0; i < scene->step_count; i++)
        evidence->made_steps |= (uint64_t)(scene->steps[i].calls > 0) << i;
    if (has_run_out(evidence))
        evidence->place = side_of_loop(attempt, evidence);
    if (witness->after)
        witness->after(outcome, scene);
    cm_report_write(evidence, true);
}
