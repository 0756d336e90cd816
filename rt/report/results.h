/* What a run has shown so far. The supervisor fills it in, and the rest of this folder reads it. */
#ifndef CM_REPORT_RESULTS_H
#define CM_REPORT_RESULTS_H

#include "rt/common/map.h"
#include "rt/search/search.h"

struct cm_finding {
    enum cm_outcome kind;
    uint32_t place, call; /* as in struct cm_stop */
    char *detail;
    char *path; /* of its input */
    bool is_new;
    bool is_plain; /* some plain input shows it */
    enum cm_class class;
};

/* An entry's best example of an operation going wrong in one way. */
struct cm_hazard {
    uint32_t operation, kind;
    bool escapes, is_ordinary, has_own_file;
    bool is_sequel;         /* an operand had gone wrong already */
    char *detail, *outcome; /* "sqrt(-2) = nan", "returns nan" */
    char *text, *path;      /* of its input; the first until it is saved */
};

struct cm_hazards {
    struct cm_hazard *items;
    size_t count;
};

enum { CM_WORST_HAZARD_RANK = 3 };

static inline unsigned cm_hazard_rank(const struct cm_hazard *hazard)
{
    return 2 * hazard->escapes + hazard->is_ordinary;
}

enum cm_search_stage { CM_STAGE_WAITING, CM_STAGE_STARTED, CM_STAGE_FINISHED };

/* Why a run does not aim at a function's branches. */
enum cm_omission_cause {
    CM_OMISSION_NONE, /* it does, or they are a system header's and not the program's */
    CM_OMISSION_OTHER_SHARD,
    CM_OMISSION_NOT_SELECTED,
    CM_OMISSION_CANNOT_BE_CALLED,
    CM_OMISSION_STARTUP, /* main and cm_setup */
    CM_OMISSION_COUNT,
};

/* One function's figures. Only an entry has more than `covered`. */
struct cm_row {
    bool is_counted; /* it is an entry of this run, or among the goals of one */
    bool is_entry;
    bool is_settled; /* an entry that has it among its goals has finished */
    bool is_skipped; /* the user would expect it to be searched, but it cannot be called */
    bool is_kept;    /* it has not changed, and its figures come from report.json */
    enum cm_omission_cause omission;
    enum cm_search_stage stage;
    uint32_t covered;
    uint32_t inputs, new_inputs;
    struct cm_search_totals cost;
    struct cm_finding *findings;
    size_t finding_count;
    struct cm_hazards hazards;
    char *error;         /* why its search broke off, or null */
    struct cm_map taken; /* the branches that its inputs take, in any of its goals */
    char *search;        /* see recorded.h; null leaves the one that report.json has */
};

/* The closest that any entry came to a side. */
struct cm_miss {
    const struct cm_function *entry;
    enum cm_open_reason reason;
    char *input; /* as corpus text */
    cm_bits left, right;
    const char *recorded_left, *recorded_right; /* in their place, if it is from report.json */
    double distance;
};

/* For each enum cm_open_reason, ending in a null pointer. */
extern const char *const cm_open_reason_names[];

struct cm_results {
    const struct cm_program *program;
    struct cm_row *rows;            /* for each function */
    bool *is_covered;               /* for each side */
    struct cm_miss **misses;        /* for each side; null if its condition was not reached */
    struct cm_proof *const *proofs; /* for each side; may be null */
    double seconds;                 /* by the wall clock */
    bool is_interrupted;
};

struct cm_totals {
    uint64_t functions, entries, finished, kept, branches, covered, inputs, new_inputs, findings,
        calls;
    uint64_t proved;                  /* of the branches that are not covered */
    uint64_t classes[CM_CLASS_COUNT]; /* of the findings; see cm_results_causes */
    double engine_seconds;
    uint64_t program_branches; /* `branches`, and those left out */
    struct {
        uint64_t functions, branches; /* a function with no branch is not among them */
    } left_out[CM_OMISSION_COUNT];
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

/* Findings of one kind and place are one cause, however many entries reach it. */
struct cm_cause_of_findings {
    const struct cm_function *entry; /* the first that shows it with the class of the cause */
    const struct cm_finding *finding;
    size_t entry_count;
};

/* A cause is a defect if any of its findings is. The list is for cm_release. */
struct cm_cause_of_findings *cm_results_causes(const struct cm_results *results, size_t *count);

/* Counts `side` as covered by an input of `entry`, if it is a branch. */
void cm_results_cover(struct cm_results *results, uint32_t entry, uint32_t side);

/* Adds ": DETAIL", unless that would only repeat the finding's kind. */
void cm_detail_write(enum cm_outcome kind, const char *detail, struct cm_text *text);

/* The source of the probe at `place`, or the start of `entry` if that is CM_NONE. */
struct cm_location cm_place_location(const struct cm_program *program,
                                     const struct cm_function *entry, uint32_t place);

#endif
