/* GCC counts only some of a function's edges, and gcov works out the others on the premise that
 * what enters a block leaves it. It allows for a call that does not return, but not for a block
 * that stops halfway: it would then show negative counts, or branches that were never taken. So a
 * trial that is stopped by a fault or the clock loses the counts of the function that it was in.
 * Its callers were in a call, and keep theirs. If it was in a library, the caller may have used a
 * builtin such as memcpy, which GCC takes to return, and all its counts are lost. */
#include "rt/observe/counters.h"

#include "rt/base/file.h"
#include "rt/base/memory.h"

#include <errno.h>
#include <link.h>
#include <stdlib.h>

__attribute__((weak, visibility("default"))) void __gcov_dump(void);

/* Volatile keeps loops over them from becoming calls of memset, which the program may define and
 * count. */
typedef volatile uint64_t counter;

struct function {
    counter *counters;
    size_t first, count; /* in the joined arrays */
    uintptr_t code, code_size;
};

static struct function *functions;
static size_t function_count, counter_count;
/* These are shared. */
static counter *sums, *handed;
static volatile bool *is_handed_over;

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
        uint64_t fields[4];
        for (size_t i = 0; i < CM_COUNT(fields); i++) {
            char *end;
            fields[i] = strtoull(next, &end, 16);
            if (end == next)
                cm_fail("%s: each line needs four hexadecimal numbers", path);
            next = end;
        }
        struct function function = {(counter *)(bias + fields[0]), counter_count,
                                    fields[1] / sizeof(counter), bias + fields[2], fields[3]};
        CM_APPEND(functions, function_count, function);
        counter_count += function.count;
    }
    cm_text_release(&list);
}

/* Writes only where it must, since each page that a trial writes to has to be copied. */
static void move_counts(counter *to)
{
    for (const struct function *f = functions; f < functions + function_count; f++) {
        for (size_t i = 0; i < f->count; i++) {
            uint64_t count = f->counters[i];
            if (count && to)
                to[f->first + i] += count;
            if (count)
                f->counters[i] = 0;
        }
    }
}

void cm_counters_load(const char *path)
{
    if (!__gcov_dump)
        cm_fail("--counters needs a program that was linked with --coverage -u __gcov_dump");
    read_list(path);
    sums = cm_allocate_shared((2 * counter_count + 1) * sizeof *sums);
    handed = sums + counter_count;
    is_handed_over = (volatile bool *)(handed + counter_count);
    move_counts(sums);
}

void cm_counters_add_setup(void)
{
    move_counts(sums);
}

void cm_counters_clear(void)
{
    move_counts(NULL);
}

void cm_counters_hand_over(void)
{
    move_counts(handed);
    *is_handed_over = true;
}

static const struct function *function_at(uintptr_t instruction)
{
    for (const struct function *f = functions; f < functions + function_count; f++)
        if (instruction - f->code < f->code_size)
            return f;
    return NULL;
}

bool cm_counters_add_trial(const struct cm_trial *trial)
{
    const struct function *stopped = trial->is_orderly ? NULL : function_at(trial->instruction);
    bool is_trusted = *is_handed_over && (trial->is_orderly || stopped);
    for (size_t i = 0; i < counter_count; i++) {
        if (!handed[i])
            continue;
        if (is_trusted && !(stopped && i - stopped->first < stopped->count))
            sums[i] += handed[i];
        handed[i] = 0;
    }
    *is_handed_over = false;
    return is_trusted;
}

void cm_counters_dump(void)
{
    for (const struct function *f = functions; f < functions + function_count; f++)
        for (size_t i = 0; i < f->count; i++)
            f->counters[i] = sums[f->first + i];
    __gcov_dump();
}
