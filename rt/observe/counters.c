/* GCC counts only some of a function's edges, and gcov works out the others on the premise that
 * what enters a block leaves it. It allows for a call that does not return, but not for a block
 * that stops halfway: it would then show negative counts, or branches that were never taken. So a
 * trial that is stopped by a fault or the clock loses the counts of the function that it was in.
 * Its callers were in a call, and keep theirs. If it was in a library, the caller may have used a
 * builtin such as memcpy, which GCC takes to return, and all its counts are lost. So are those
 * of a call with threads, each of which was somewhere else. */
#include "rt/observe/counters.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/exec/process.h"
#include "rt/observe/handover.h"

#include <errno.h>
#include <link.h>
#include <stdlib.h>

__attribute__((weak, visibility("default"))) void __gcov_dump(void);

/* Volatile keeps loops over them from becoming calls of memset, which the program may define and
 * count. */
typedef volatile uint64_t counter;

struct counted_function {
    counter *counters;
    size_t first, count; /* in the joined arrays */
    uintptr_t code, code_size;
};

/* A counter that is not zero. */
struct arc_count {
    uint64_t index, count;
};

/* No call counts this far in the time that it has, so a larger count is a wild write. */
#define MOST_IN_ONE_CALL (UINT64_C(1) << 40)

static struct counted_function *functions;
static size_t function_count, counter_count;
static struct cm_handover handover;
static uint64_t *sums;
static bool *is_mask; /* for each counter: its bits are outcomes of conditions, and do not add up */

static int note_bias(struct dl_phdr_info *executable, size_t size, void *bias)
{
    (void)size;
    *(uintptr_t *)bias = executable->dlpi_addr;
    return 1;
}

static void read_list(const char *path)
{
    struct cm_text list = {0};
    uintptr_t bias = 0;
    dl_iterate_phdr(note_bias, &bias);
    if (!cm_file_read(path, SIZE_MAX, &list))
        cm_fail("cannot read %s: %s", path, strerror(errno));
    for (const char *next = cm_text_string(&list); *(next += strspn(next, " \n"));) {
        uint64_t fields[5];
        for (size_t i = 0; i < CM_COUNT(fields); i++) {
            char *end;
            fields[i] = strtoull(next, &end, 16);
            if (end == next)
                cm_fail("%s: each line needs five hexadecimal numbers", path);
            next = end;
        }
        struct counted_function function = {(counter *)(bias + fields[0]), counter_count,
                                            fields[1] / sizeof(counter), bias + fields[2],
                                            fields[3]};
        CM_APPEND(functions, function_count, function);
        for (size_t i = 0; i < function.count; i++)
            CM_APPEND(is_mask, counter_count, fields[4] != 0);
    }
    cm_text_release(&list);
}

void cm_counters_load(const char *path)
{
    if (!__gcov_dump)
        cm_fail("--counters needs a program that was linked with --coverage -u __gcov_dump");
    read_list(path);
    sums = CM_NEW(uint64_t, counter_count);
}

/* Zeroes the counters, and returns how many were not zero. Lists those in `to` unless it is null.
 * Writes only where it must, since each page that a trial writes to has to be copied. */
static size_t move_counts(struct arc_count *to)
{
    size_t moved = 0;
    for (const struct counted_function *f = functions; f < functions + function_count; f++) {
        for (size_t i = 0; i < f->count; i++) {
            uint64_t count = f->counters[i];
            if (!count)
                continue;
            if (to)
                to[moved] = (struct arc_count){f->first + i, count};
            moved++;
            f->counters[i] = 0;
        }
    }
    return moved;
}

void cm_counters_take_setup(struct cm_text *counts)
{
    struct arc_count *moved = CM_NEW(struct arc_count, counter_count);
    cm_text_add(counts, moved, move_counts(moved) * sizeof *moved);
    cm_release(moved);
}

/* What a trial hands over. */
struct trial_counts {
    uint64_t had_threads;
    struct arc_count arcs[];
};

void cm_counters_prepare(void)
{
    cm_handover_open(&handover,
                     sizeof(struct trial_counts) + counter_count * sizeof(struct arc_count));
}

void cm_counters_clear(void)
{
    move_counts(NULL);
}

void cm_counters_hand_over(void)
{
    struct trial_counts *room = cm_handover_room(&handover);
    size_t count = move_counts(room->arcs);
    room->had_threads = !cm_is_single_threaded();
    cm_handover_seal(&handover, sizeof *room + count * sizeof *room->arcs);
}

static const struct counted_function *function_at(uintptr_t instruction)
{
    for (const struct counted_function *f = functions; f < functions + function_count; f++)
        if (instruction - f->code < f->code_size)
            return f;
    return NULL;
}

static bool are_plausible(const struct arc_count *arcs, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (arcs[i].index >= counter_count ||
            (arcs[i].count > MOST_IN_ONE_CALL && !is_mask[arcs[i].index]))
            return false;
    return true;
}

bool cm_counters_take(const struct cm_trial *trial, struct cm_text *counts)
{
    if (!cm_handover_take(&handover) || handover.copy.size < sizeof(struct trial_counts))
        return false;
    const struct trial_counts *taken = (const struct trial_counts *)handover.copy.bytes;
    const struct arc_count *arcs = taken->arcs;
    size_t count = (handover.copy.size - sizeof *taken) / sizeof *arcs;
    const struct counted_function *stopped =
        trial->is_orderly || taken->had_threads ? NULL : function_at(trial->instruction);
    if (!(trial->is_orderly || stopped) || !are_plausible(arcs, count))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!stopped ||
            (arcs[i].index - stopped->first >= stopped->count && !is_mask[arcs[i].index]))
            cm_text_add(counts, &arcs[i], sizeof *arcs);
    return true;
}

void cm_counters_sum(const char *counts, size_t size)
{
    struct arc_count arc;
    for (size_t at = 0; at + sizeof arc <= size; at += sizeof arc) {
        memcpy(&arc, counts + at, sizeof arc);
        sums[arc.index] =
            is_mask[arc.index] ? sums[arc.index] | arc.count : sums[arc.index] + arc.count;
    }
}

void cm_counters_dump(void)
{
    for (const struct counted_function *f = functions; f < functions + function_count; f++)
        for (size_t i = 0; i < f->count; i++)
            f->counters[i] = sums[f->first + i];
    __gcov_dump();
}
