/* One function on its way through the pass. The steps come in the order of their declarations. */
#ifndef CM_PASS_FUNCTION_H
#define CM_PASS_FUNCTION_H

#include "cm-clang/pass/condition.h"
#include "cm-clang/pass/unit.h"

struct site {
    struct cm_site facts;
    uint32_t number;
    LLVMValueRef anchor;  /* the probe goes before this instruction */
    LLVMValueRef located; /* the instruction that gives it a line, or null for the function's */
    LLVMValueRef truth;   /* the outcome of a branch or flag */
    LLVMValueRef left, right;
    bool drops_sign;            /* the left operand is the magnitude of `left` */
    struct decision decision;   /* of a branch */
    LLVMBasicBlockRef *targets; /* of a switch, one for each side */
};

struct block {
    LLVMBasicBlockRef code;
    bool is_reachable;
    struct site *sites;
    size_t site_count;
};

struct pass_function {
    struct unit *unit;
    LLVMValueRef original; /* gives it its name and linkage */
    LLVMValueRef code;     /* gets the probes: the original's copy, if it can have one */
    struct block *blocks;  /* in the order of the source */
    size_t block_count;
    struct pointer_table block_of_code;

    /* What becomes the struct cm_facts. */
    struct cm_facts facts; /* its numbers only */
    const uint64_t *imports;
    struct cm_side *sides;
    uint32_t *nexts;
    struct cm_case *cases;
    struct cm_text literals, callees, effects, operations, nodes;
    struct pointer_table callee_offsets; /* each plus 1, so that none is null */
    LLVMValueRef *state;
};

static inline struct block *block_of(const struct pass_function *function, LLVMBasicBlockRef code)
{
    return table_get(&function->block_of_code, code);
}

/* Adds a site with one side at the end of the anchor's block. */
struct site *add_site(struct pass_function *function, enum cm_site_kind kind, LLVMValueRef anchor);

void find_blocks(struct pass_function *function);
void find_sites(struct pass_function *function);
/* Removes the calls that cm_assume leaves. */
void remove_markers(LLVMValueRef code);
void mark_checks_of_arguments(struct pass_function *function);
/* These two serve find_sites. */
void add_switch(struct pass_function *function, LLVMValueRef instruction);
void add_references(struct pass_function *function, LLVMValueRef instruction);
/* Adds the marks, numbers the sites, and finds what follows each side. */
void find_flow(struct pass_function *function);

void link_conditions(struct pass_function *function);
void write_code(struct pass_function *function);

/* A function with no code gets a record with no symbol, which stands for its unit. */
LLVMValueRef emit_record(const struct pass_function *function, LLVMValueRef address);
/* Returns whether some site is steerable only in a watched copy. */
bool emit_probes(const struct pass_function *function, LLVMValueRef record);
/* Makes the instruction steer, if it is what such a site has in its place. */
void steer_if_latent(const struct unit *unit, LLVMValueRef instruction);
void emit_hooks(const struct pass_function *function, LLVMValueRef record);

enum record_field {
    RECORD_MAGIC,
    RECORD_PROBE,
    RECORD_WIDE_PROBE,
    RECORD_HOOKS,
    RECORD_OPERATE,
    RECORD_FIRST_TAG,
    RECORD_FIRST_OPERATION,
    RECORD_ADDRESS,
    RECORD_FACTS,
    RECORD_FIELDS
};

/* The 64 bits that stand for a switch's value, and so for a case's, which stays a constant. */
LLVMValueRef build_switch_value(LLVMBuilderRef builder, LLVMValueRef value);

#endif
