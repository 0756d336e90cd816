/* The options of the commands that compile and replay: -j, -q and --no-sandbox. */
#ifndef CM_RUN_WORK_H
#define CM_RUN_WORK_H

#include "cm-clang/support/process.h"
#include "cm-run/library.h"
#include "rt/common/options.h"

struct cm_work_options {
    uint64_t jobs; /* 0 unless -j is given */
    bool is_quiet, is_unsandboxed;
};

/* Each job holds a few descriptors, of which a process may usually have 1024. */
enum { CM_MOST_JOBS = 256 };

/* The rows of an option table, for settings that hold the above at the offset `at`. */
#define CM_WORK_OPTION(at, field) .offset = (at) + offsetof(struct cm_work_options, field)
#define CM_WORK_OPTIONS(at)                                                                        \
    {"-j",                                                                                         \
     "N",                                                                                          \
     "the number of processes (default: the usable CPUs)",                                         \
     cm_option_count,                                                                              \
     CM_WORK_OPTION(at, jobs),                                                                     \
     .least = 1},                                                                                  \
        {"--no-sandbox", NULL, "let the code write files, open sockets and start programs",        \
         cm_option_flag, CM_WORK_OPTION(at, is_unsandboxed)},                                      \
        CM_STAND_INS_OPTION,                                                                       \
    {                                                                                              \
        "-q", NULL, "show no progress", cm_option_flag, CM_WORK_OPTION(at, is_quiet)               \
    }

unsigned cm_work_jobs(const struct cm_work_options *options);

/* Runs the commands, several at once, and shows their progress under `label`. */
void cm_work_run(const struct cm_work_options *options, const char *label,
                 struct cm_process *commands, size_t count);

#endif
