#include "rt/exec/detail.h"

#include "rt/common/memory.h"
#include "rt/exec/system.h"
#include "rt/exec/traps.h"
#include "rt/exec/tuning.h"

#include <signal.h>
#include <string.h>

/* Adds what precedes the first of `stops`, less control characters. */
static void add_until(struct cm_text *text, const char *string, const char *stops)
{
    for (size_t i = 0, length = strcspn(string, stops); i < length; i++)
        cm_text_add(text, (unsigned char)string[i] < ' ' ? "?" : &string[i], 1);
}

static const char *after(const char *text, const char *mark)
{
    const char *found = strstr(text, mark);
    return found ? found + strlen(mark) : NULL;
}

static const char *last_line(const char *text)
{
    const char *start = text + strlen(text);
    while (start > text && start[-1] == '\n')
        start--;
    while (start > text && start[-1] != '\n')
        start--;
    return start;
}

bool cm_tells_of_corruption(const char *error_output)
{
    static const char *const openings[] = {
        "*** stack smashing", "*** buffer overflow", "free(): ",         "malloc(): ",
        "realloc(): ",        "munmap_chunk(): ",    "double free ",     "corrupted size ",
        "corrupted double-",  "malloc_consolidate",  "Fatal glibc error"};
    for (size_t i = 0; i < CM_COUNT(openings); i++)
        if (cm_starts_with(last_line(error_output), openings[i]))
            return true;
    return false;
}

static void describe_abort(const char *error_output, struct cm_text *text)
{
    const char *line = last_line(error_output);
    const char *condition = after(line, ": Assertion `");
    const char *end = condition ? strstr(condition, "' failed.") : NULL;
    if (end) {
        cm_text_printf(text, "assertion failed: %.*s", (int)(end - condition), condition);
        return;
    }
    if (!cm_tells_of_corruption(error_output))
        cm_text_put(text, *line ? "abort: " : "abort");
    add_until(text, line + strspn(line, " "), "\n");
}

static void describe_report(const char *report, struct cm_text *text)
{
    const char *undefined = after(report, ": runtime error: ");
    const char *summary = after(report, "SUMMARY: ");
    const char *access = strstr(report, "\nREAD of size ");
    access = access ? access : strstr(report, "\nWRITE of size ");
    if (undefined) {
        cm_text_put(text, "UndefinedBehaviorSanitizer: ");
        add_until(text, undefined, "\n");
    } else if (summary) {
        add_until(text, summary, "(\n");
        while (cm_ends_with(cm_text_string(text), " "))
            cm_text_truncate(text, text->size - 1);
        if (access) {
            cm_text_put(text, access[1] == 'R' ? ", read of size " : ", write of size ");
            add_until(text, after(access, "size "), " \n");
        }
    } else {
        cm_text_put(text, "a sanitizer's report");
    }
}

static void describe_signal(const struct cm_ending *ending, struct cm_text *text)
{
    static const char *const arithmetic[] = {
        [FPE_INTDIV] = "integer division by zero, or overflow in one",
        [FPE_FLTDIV] = "trapped floating-point division by zero",
        [FPE_FLTOVF] = "trapped floating-point overflow",
        [FPE_FLTUND] = "trapped floating-point underflow",
        [FPE_FLTRES] = "trapped inexact result",
        [FPE_FLTINV] = "trapped invalid floating-point operation"};
    static const char *const names[] = {[SIGSEGV] = "segmentation fault",
                                        [SIGBUS] = "bus error",
                                        [SIGILL] = "illegal instruction",
                                        [SIGTRAP] = "breakpoint trap"};
    unsigned signal = (unsigned)ending->code, fault = (unsigned)ending->fault;
    if (signal == SIGFPE && fault < CM_COUNT(arithmetic) && arithmetic[fault])
        cm_text_put(text, arithmetic[fault]);
    else if (signal < CM_COUNT(names) && names[signal])
        cm_text_put(text, names[signal]);
    else
        cm_text_printf(text, "killed by signal %u", signal);
    if (signal == SIGSEGV && fault == SEGV_MAPERR && ending->address < CM_PAGE)
        cm_text_put(text, " (null pointer)");
}

static void describe_system_call(const struct cm_ending *ending, struct cm_text *text)
{
    int number = ending->code;
    const char *name = cm_system_call_name(number);
    if (name)
        cm_text_printf(text, "system call %s", name);
    else
        cm_text_printf(text, "system call %d", number);
    if (number == SYS_clone)
        cm_text_put(text, ", to start a process");
    if (ending->path[0]) {
        cm_text_put(text, number == SYS_open || number == SYS_openat ? ", to write '" : " on '");
        add_until(text, ending->path, "");
        cm_text_put(text, "'");
    }
}

static void describe_choice(const struct cm_ending *ending, struct cm_text *text)
{
    if (ending->outcome == CM_EXIT)
        cm_text_printf(text, "exit status %d", ending->code & 0xff);
    if (ending->outcome == CM_REJECTED)
        cm_text_put(text, "a cm_assume failed");
}

void cm_ending_describe(const struct cm_ending *ending, const char *error_output,
                        struct cm_text *text)
{
    if (ending->outcome == CM_MEMORY && ending->cause != CM_BY_EXHAUSTION)
        cm_text_put(text, "an allocation failed, then: ");
    switch (ending->cause) {
    case CM_BY_CHOICE:
        describe_choice(ending, text);
        break;
    case CM_BY_SIGNAL:
        if (ending->code == SIGABRT)
            describe_abort(error_output, text);
        else
            describe_signal(ending, text);
        break;
    case CM_BY_STACK:
        cm_text_put(text, "stack overflow");
        break;
    case CM_BY_SANITIZER:
        describe_report(error_output, text);
        break;
    case CM_BY_SYSTEM_CALL:
        describe_system_call(ending, text);
        break;
    case CM_BY_PROBES:
    case CM_BY_THREAD_PROBES:
        cm_text_printf(text, "no return after %d million conditions", CM_HANG_PROBES / 1000000);
        break;
    case CM_BY_CLOCK:
        cm_text_put(text, "no return within the time limit");
        break;
    case CM_BY_SLEEP:
        cm_text_put(text, "sleeps or waits for a second or more");
        break;
    case CM_BY_FREE:
        cm_text_put(text, "frees a block twice, or one that was not allocated");
        break;
    case CM_BY_SCENE:
        cm_text_put(text, "passes a limit on callbacks or allocations");
        break;
    case CM_BY_EXHAUSTION:
        cm_text_printf(text, "allocates more than %d MB", (int)(CM_MEMORY_ALLOWANCE >> 20));
        break;
    }
}
