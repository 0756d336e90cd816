/* Most of an attempt's time is the kernel's, for pages that the child touches. So the child writes
 * to few, all that it reports goes straight to a board in shared memory, and whatever can be done
 * once is done by the parent. */
#include "rt/exec/attempt.h"

#include "rt/base/memory.h"
#include "rt/exec/allowance.h"
#include "rt/exec/blocks.h"
#include "rt/exec/fresh.h"
#include "rt/exec/process.h"
#include "rt/exec/signals.h"
#include "rt/exec/system.h"
#include "rt/exec/tuning.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Further apart than the members of any struct. */
#define POISON_SPACING (UINT64_C(1) << 26)
/* Enough for a sanitizer's whole report. */
enum { LAST_WORDS_SIZE = 16384 };
/* Far more than any type asks for. */
enum { RESULT_ALIGNMENT = 256 };
/* Measuring the parent's memory costs a tenth of an attempt, and it grows slowly. */
enum { ATTEMPTS_PER_MEASURE = 64 };

struct board {
    struct cm_evidence evidence;
    bool is_complete;
    uint32_t sides[];
};

static struct {
    pid_t owner;
    struct board *board;
    uint32_t *last_passed; /* for each side, the count of probes then; shared too */
    uint32_t listed_count; /* of the board's sides */
    uint64_t count, memory_in_use;
    unsigned causes;
    const struct cm_attempt *current;
    unsigned char **addresses;
    char *result_room;
} attempts;

uintptr_t cm_poison(unsigned number)
{
    return CM_POISON_AREA + number * POISON_SPACING;
}

unsigned cm_attempts_causes(void)
{
    return attempts.causes;
}

/* ---- In the child ---- */

static void note_tested_poison(struct cm_evidence *evidence, const struct cm_event *event)
{
    uint64_t number = ((event->left | event->right) - CM_POISON_AREA) / POISON_SPACING;
    if (number < CM_POISON_COUNT && (event->left == 0 || event->right == 0))
        evidence->tested_poisons |= UINT64_C(1) << number;
}

static void note_events(const struct cm_event *events, size_t count)
{
    const struct cm_program *program = attempts.current->program;
    struct cm_evidence *evidence = &attempts.board->evidence;
    uint64_t probes = evidence->probes, path = evidence->path;
    uint32_t side = evidence->place;
    for (const struct cm_event *event = events; event < events + count; event++) {
        side = cm_side_taken(program, event->tag, event->left);
        if (!attempts.last_passed[side])
            attempts.board->sides[evidence->side_count++] = side;
        attempts.last_passed[side] = (uint32_t)++probes;
        path = path * 31 + side;
        note_tested_poison(evidence, event);
    }
    evidence->probes = probes;
    evidence->path = path;
    evidence->place = side;
}

/* A debugger stops at the signal, inside the loop; the process itself ignores it. */
static void alert_debugger(void)
{
    cm_set_action(SIGTRAP, &(struct cm_kernel_action){.handler = SIG_IGN});
    cm_system(SYS_tgkill, cm_own_id(), cm_own_id(), SIGTRAP);
}

static double consume(const struct cm_event *events, size_t count, bool is_last)
{
    const struct cm_witness *witness = attempts.current->witness;
    size_t own_count = count - (is_last ? cm_running.thread_event_count : 0);
    note_events(events, own_count);
    attempts.board->evidence.callers_place = attempts.board->evidence.place;
    note_events(events + own_count, count - own_count);
    if (witness->see)
        witness->see(events, count);
    if (is_last || attempts.board->evidence.probes < CM_HANG_PROBES)
        return 0;
    if (witness->is_in_place)
        alert_debugger();
    cm_end_call((struct cm_ending){.outcome = CM_HANG, .cause = CM_BY_PROBES});
}

/* Arguments with no buffers need no guard, and so no page of their own. */
static bool can_stay(const struct cm_input *input)
{
    return input->block_count == 1 &&
           ((uintptr_t)input->blocks[0].bytes & (input->blocks[0].element->alignment - 1)) == 0;
}

static void fill_blocks(const struct cm_attempt *attempt, unsigned char **addresses)
{
    const struct cm_input *input = attempt->input;
    if (can_stay(input)) {
        addresses[0] = input->blocks[0].bytes;
        return;
    }
    if (attempt->placement == CM_PLACE_MOVED) {
        cm_move_blocks();
        cm_place_blocks(input, addresses);
    }
    for (uint32_t i = 0; i < input->block_count; i++) {
        const struct cm_block *block = &input->blocks[i];
        size_t size = cm_block_size(block);
        unsigned char *allocated =
            i > 0 && attempt->placement == CM_PLACE_ALLOCATED ? malloc(size + 1) : NULL;
        if (allocated)
            addresses[i] = allocated;
        if (size)
            memcpy(addresses[i], block->bytes, size);
        if (i > 0)
            memcpy(addresses[block->parent] + block->offset, &addresses[i], sizeof addresses[i]);
    }
}

static void make_call(const struct cm_attempt *attempt)
{
    static const struct cm_observer observer = {.consume = consume};
    const struct cm_witness *witness = attempt->witness;
    fill_blocks(attempt, attempts.addresses);
    char *result = attempts.result_room + -(uintptr_t)attempts.result_room % RESULT_ALIGNMENT;
    struct cm_call call = {
        .function = attempt->function, .arguments = attempts.addresses[0], .result = result};
    cm_trace_observe(&observer);
    if (witness->before)
        witness->before();
    cm_set_float_modes(cm_running.fresh_modes); /* for the flags, which the parent has raised */
    enum cm_outcome outcome = cm_call(&call);
    if (outcome != CM_RETURNED)
        attempts.board->evidence.ending = cm_running.ending;
    attempts.board->evidence.overrun = call.overrun;
    if (witness->after)
        witness->after(outcome, result, attempts.addresses);
    attempts.board->is_complete = true;
}

/* ---- In the parent ---- */

static void clear_board(const struct cm_program *program)
{
    if (attempts.owner != cm_own_id()) {
        size_t list_size = program->side_count * sizeof(uint32_t);
        attempts.owner = cm_own_id();
        attempts.board = cm_allocate_shared(sizeof(struct board) + 2 * list_size);
        attempts.last_passed = attempts.board->sides + program->side_count;
        attempts.listed_count = 0;
        attempts.count = 0;
    }
    for (uint32_t i = 0; i < attempts.listed_count; i++)
        attempts.last_passed[attempts.board->sides[i]] = 0;
    *attempts.board = (struct board){.evidence = {.place = CM_NONE, .callers_place = CM_NONE}};
}

static bool prepare(const struct cm_attempt *attempt)
{
    const struct cm_input *input = attempt->input;
    const struct cm_type *result = attempt->function->signature->result;
    size_t room = (result ? result->size : 0) + RESULT_ALIGNMENT;
    clear_board(attempt->program);
    attempts.current = attempt;
    attempts.result_room = cm_resize(attempts.result_room, room, 1);
    attempts.addresses = cm_resize(attempts.addresses, input->block_count, sizeof(char *));
    if (attempts.count++ % ATTEMPTS_PER_MEASURE == 0)
        attempts.memory_in_use = cm_memory_in_use();
    return can_stay(input) || cm_place_blocks(input, attempts.addresses);
}

/* A stuck child is asked to end its call first, so that it still reports where it was. */
static struct cm_ending await(const struct cm_attempt *attempt, pid_t child)
{
    struct cm_vigil vigil = cm_vigil_over(child, &attempts.board->evidence.probes);
    vigil.is_one_call = true;
    if (attempt->function->site_count == 0 && !attempt->witness->expects_hang)
        vigil.still_seconds = vigil.busy_seconds = CM_UNPROBED_SECONDS;
    if (cm_keep_vigil(&vigil) == CM_CHILD_STUCK) {
        cm_interrupt(child);
        if (cm_keep_vigil(&vigil) == CM_CHILD_STUCK)
            cm_kill(child);
        return (struct cm_ending){.outcome = CM_HANG, .cause = CM_BY_CLOCK};
    }
    if (WIFEXITED(vigil.status))
        return (struct cm_ending){.outcome = CM_EXIT, .code = WEXITSTATUS(vigil.status)};
    int signal = WTERMSIG(vigil.status);
    return (struct cm_ending){
        .outcome = signal == SIGABRT ? CM_ABORT : CM_CRASH, .cause = CM_BY_SIGNAL, .code = signal};
}

static void read_last_words(long descriptor, struct cm_text *words)
{
    char *bytes = cm_allocate(LAST_WORDS_SIZE, 1);
    long start = cm_system(SYS_lseek, descriptor, 0L, SEEK_END) - LAST_WORDS_SIZE;
    long size =
        cm_system(SYS_pread64, descriptor, bytes, (long)LAST_WORDS_SIZE, start < 0 ? 0 : start);
    for (long i = 0; i < size; i++)
        cm_text_add(words, bytes[i] ? &bytes[i] : " ", 1);
    cm_release(bytes);
    cm_system(SYS_close, descriptor);
}

static void call_in_child(const struct cm_attempt *attempt)
{
    long errors = attempt->last_words ? cm_system(SYS_memfd_create, "stderr", 0) : -1;
    pid_t child = cm_fork_for_calls();
    if (child == 0) {
        if (errors >= 0) {
            cm_system(SYS_dup2, errors, STDERR_FILENO);
            cm_system(SYS_close, errors);
        }
        cm_allowance_set(attempts.memory_in_use, CM_MEMORY_ALLOWANCE);
        make_call(attempt);
        cm_vanish(0);
    }
    struct cm_ending death = await(attempt, child);
    if (!attempts.board->is_complete)
        attempts.board->evidence.ending = death;
    if (errors >= 0)
        read_last_words(errors, attempt->last_words);
}

/* Where a limit runs out within a loop or recursion is chance. The side that was passed first, of
 * those still being passed in the second half of the call, is not; least so in the entry itself. */
static uint32_t side_of_loop(const struct cm_attempt *attempt, const struct cm_evidence *evidence)
{
    const struct cm_function *entry = attempt->function;
    uint32_t first = CM_NONE;
    for (uint32_t i = 0; i < evidence->side_count; i++) {
        uint32_t side = evidence->sides[i];
        if (attempts.last_passed[side] <= evidence->probes / 2)
            continue;
        if (side - entry->first_side < entry->side_count)
            return side;
        first = first == CM_NONE ? side : first;
    }
    return first;
}

static bool has_run_out(const struct cm_evidence *evidence)
{
    enum cm_cause cause = evidence->ending.cause;
    bool has_looped = evidence->probes > 2 * (uint64_t)evidence->side_count;
    return has_looped &&
           (cause == CM_BY_PROBES || cause == CM_BY_THREAD_PROBES || cause == CM_BY_STACK ||
            cause == CM_BY_EXHAUSTION || cause == CM_BY_CLOCK);
}

static bool is_plausible(const struct cm_program *program, const struct cm_evidence *evidence)
{
    if (evidence->side_count > program->side_count || evidence->ending.outcome > CM_REJECTED ||
        evidence->ending.cause > CM_BY_EXHAUSTION ||
        (evidence->place != CM_NONE && evidence->place >= program->side_count) ||
        (evidence->callers_place != CM_NONE && evidence->callers_place >= program->side_count))
        return false;
    for (uint32_t i = 0; i < evidence->side_count; i++)
        if (evidence->sides[i] >= program->side_count)
            return false;
    return true;
}

static struct cm_evidence read_board(const struct cm_attempt *attempt)
{
    struct cm_evidence evidence = attempts.board->evidence;
    evidence.sides = attempts.board->sides;
    if (!is_plausible(attempt->program, &evidence)) { /* a wild write has hit the board */
        attempts.owner = 0;
        return (struct cm_evidence){
            .ending = {.outcome = CM_CRASH, .cause = CM_BY_SIGNAL, .code = SIGSEGV},
            .place = CM_NONE};
    }
    attempts.listed_count = evidence.side_count;
    attempts.causes |= 1U << evidence.ending.cause;
    if (has_run_out(&evidence))
        evidence.place = side_of_loop(attempt, &evidence);
    return evidence;
}

struct cm_evidence cm_attempt_run(const struct cm_attempt *attempt)
{
    if (!prepare(attempt))
        return (struct cm_evidence){
            .ending.outcome = CM_OVERRUN, .overrun.block = CM_NONE, .place = CM_NONE};
    if (attempt->witness->is_in_place)
        make_call(attempt);
    else
        call_in_child(attempt);
    return read_board(attempt);
}
