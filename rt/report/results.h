/* What a run has shown so far. The supervisor fills it in, and the rest of this folder reads it. */
#ifndef CM_REPORT_RESULTS_H
#define CM_REPORT_RESULTS_H

#include "rt/search/search.h"

struct cm_finding {
    enum cm_outcome kind;
    uint32_t place; /* as in struct cm_trial */
    char *detail;
    char *path; /* of its input */
    bool is_new;
};

enum cm_stage { CM_STAGE_WAITING, CM_STAGE_STARTED, CM_STAGE_FINISHED };

/* One function's figures. Only an entry has more than `covered`. */
struct cm_row {
    bool is_counted; /* it is an entry of this run, or among the goals of one */
    bool is_entry;
    bool is_settled; /* an entry that has it among its goals has finished */
    bool is_skipped; /* the user would expect it to be searched, but it cannot be called */
    enum cm_stage stage;
    uint32_t covered;
    uint32_t inputs, new_inputs;
    struct cm_search_totals cost;
    struct cm_finding *findings;
    size_t finding_count;
    char *error; /* why its search broke off, or null */
};

/* The closest that any entry came to a side. */
struct cm_miss {
    const struct cm_function *entry;
    enum cm_open_reason reason;
    char *input; /* as corpus text */
    cm_bits left, right;
    double distance;
};

struct cm_results {
    const struct cm_program *program;
    struct cm_row *rows;     /* for each function */
    bool *is_covered;        /* for each side */
    struct cm_miss **misses; /* for each side; null if its condition was not reached */
    double seconds;          /* by the wall clock */
    bool is_interrupted;
};

struct cm_totals {
    uint64_t functions, entries, finished, branches, covered, inputs, new_inputs, findings, calls;
    double engine_seconds;
};

/* How the run was started, for what the reports say about it. */
struct cm_invocation {
    const char *program; /* its name for cm-run */
    const char *command; /* shell words that search it, and take options */
    const char *corpus;
    const char *engine;
    uint64_t seed;
    bool is_shard;
};

struct cm_location {
    const char *file;
    uint32_t line, column; /* the column is 0 if unknown */
};

#define CM_DEFAULT_CORPUS "corpus"

struct cm_results cm_results_new(const struct cm_program *program);
struct cm_totals cm_results_total(const struct cm_results *results);

/* Counts `side` as covered, if it is a branch. Returns whether it is one. */
bool cm_results_cover(struct cm_results *results, uint32_t side);

/* Adds ": DETAIL", unless that would only repeat the finding's kind. */
void cm_detail_write(enum cm_outcome kind, const char *detail, struct cm_text *text);

/* The source of the probe at `place`, or the start of `entry` if that is CM_NONE. */
struct cm_location cm_place_location(const struct cm_program *program,
                                     const struct cm_function *entry, uint32_t place);

#endif
