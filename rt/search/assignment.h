/* What the search of one entry is asked, and what it tells. */
#ifndef CM_SEARCH_ASSIGNMENT_H
#define CM_SEARCH_ASSIGNMENT_H

#include "rt/corpus/proofs.h"
#include "rt/goal/goal.h"
#include "rt/program/graph.h"
#include "rt/search/space/domain.h"
#include "rt/search/triage.h"

enum cm_engine { CM_ENGINE_DEFAULT, CM_ENGINE_PAPER, CM_ENGINE_RANDOM };
enum cm_local { CM_LOCAL_POWELL, CM_LOCAL_AVM };

struct cm_search_options {
    uint64_t seed;
    double seconds; /* 0 for no limit */
    uint64_t calls; /* 0 for no limit */
    enum cm_engine engine;
    enum cm_local local;
    unsigned starts, hops; /* CM_NONE for the engine's default */
    struct cm_scope scope;
    bool audits; /* also looks for the findings of plain calls, where its inputs need none */
    bool seeks_hazards, seeks_mcdc, seeks_boundaries;
    bool is_sandboxed;
    struct cm_domain domain;
    struct cm_proof *const
        *proofs;      /* by side: those that assume no more than the domain; may be null */
    unsigned without; /* bit i switches off cm_mechanism_names[i] */
};

/* The default engine's mechanisms, ending in a null pointer. */
extern const char *const cm_mechanism_names[];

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

/* An input that has met a new goal or is the entry's first to return, or a finding of a new kind or
 * place. Each starting input inside the domain is one too, whatever its outcome. */
struct cm_discovery {
    const struct cm_input *input;
    const struct cm_trial *trial;
    struct cm_stop place; /* of a finding */
    enum cm_class class;
    enum cm_criterion criterion; /* that it is kept for */
    uint32_t start;              /* its index among the starting inputs, or CM_NONE if it is new */
};

/* An input with a mishap. A later one for the same operation and kind may be a better example. */
struct cm_hazard_discovery {
    const struct cm_input *input;
    struct cm_mishap mishap;
    struct cm_outputs outputs;
    bool has_returned, escapes;
    uint32_t start;
};

struct cm_listener {
    void (*found)(void *context, const struct cm_discovery *discovery);
    /* At the end, for each goal that is still open. */
    void (*missed)(void *context, const struct cm_closest *closest);
    void (*warned)(void *context, const struct cm_hazard_discovery *discovery);
    void *context;
};

struct cm_start {
    struct cm_input input;
    bool is_hazard;
    bool is_typed; /* by a person, whose steps are then worth varying */
};

struct cm_assignment {
    const struct cm_function *entry;
    const struct cm_start *starts; /* earlier findings too */
    size_t start_count;
};

#endif
