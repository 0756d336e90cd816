/* The search of one entry. It runs in a worker, and tells a listener what it finds. */
#ifndef CM_SEARCH_SEARCH_H
#define CM_SEARCH_SEARCH_H

#include "rt/exec/trial.h"

enum cm_engine { CM_ENGINE_DEFAULT, CM_ENGINE_PAPER, CM_ENGINE_RANDOM };
enum cm_local { CM_LOCAL_POWELL, CM_LOCAL_AVM };

/* --range [FUNC:]ARG=LOW:HIGH. ARG also stands for all that lies within it. */
struct cm_range {
    const char *function; /* a glob, or null for all */
    const char *argument, *low, *high;
};

struct cm_search_options {
    uint64_t seed;
    double seconds; /* 0 for no limit */
    uint64_t calls; /* 0 for no limit */
    enum cm_engine engine;
    enum cm_local local;
    unsigned starts, hops; /* CM_NONE for the engine's default */
    bool finite;
    bool is_sandboxed;
    const struct cm_range *ranges;
    size_t range_count;
    unsigned without; /* bit i switches off cm_mechanism_names[i] */
};

/* The default engine's mechanisms, ending in a null pointer. */
extern const char *const cm_mechanism_names[];

/* Whether `range` bounds some input of `entry`. If it cannot (a bound is no number of the type, or
 * no value lies between them), adds the cause to `error`. Needs no worker. */
bool cm_range_applies(const struct cm_range *range, const struct cm_function *entry,
                      struct cm_text *error);

/* In memory that is shared with whoever shows progress. */
struct cm_progress {
    volatile uint64_t calls; /* of this entry so far */
    volatile bool stop;      /* set to end the search soon */
};

enum cm_open_reason {
    CM_OPEN_MISSED,   /* its condition was reached, and never came out that way */
    CM_OPEN_FAULTS,   /* only calls that did not return took it */
    CM_OPEN_STATEFUL, /* it was taken only after earlier calls */
};

/* The nearest that the search came to a counted side whose condition it reached. */
struct cm_closest {
    uint32_t side;
    enum cm_open_reason reason;
    const struct cm_input *input;
    cm_bits left, right; /* the operands there */
    double distance;     /* comparable between entries */
};

struct cm_listener {
    /* An input that returned and added a side, or the entry's first; or a finding of a new kind
     * or place. `start` is its index among the starting inputs, or CM_NONE if it is new; each
     * starting input inside the domain is told, whatever its outcome. */
    void (*found)(void *context, const struct cm_input *input, const struct cm_trial *trial,
                  uint32_t start);
    /* At the end, for each goal that is still open. */
    void (*missed)(void *context, const struct cm_closest *closest);
    void *context;
};

struct cm_search_totals {
    uint64_t calls;
    double seconds;        /* all of it */
    double engine_seconds; /* without trials and the start of processes */
};

/* Call it once, in a fresh fork of a worker, after cm_memory_start_afresh: it releases nothing.
 * The starting inputs include earlier findings. */
struct cm_search_totals cm_search(const struct cm_program *program, const struct cm_function *entry,
                                  const struct cm_search_options *options,
                                  const struct cm_input *starts, size_t start_count,
                                  struct cm_progress *progress, const struct cm_listener *listener);

#endif
