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

struct function {
    struct unit *unit;
    LLVMValueRef code;
    struct block *blocks; /* in the order of the source */
    size_t block_count;
    struct table block_of_code;
    LLVMValueRef *markers; /* the calls that cm_assume leaves */
    size_t marker_count;

    /* What becomes the struct cm_facts. */
    struct cm_facts facts; /* its numbers only */
    struct cm_side *sides;
    uint32_t *nexts;
    struct cm_case *cases;
    struct cm_text literals, callees;
    struct table callee_offsets; /* each plus 1, so that none is null */
    LLVMValueRef *state;
};

static inline struct block *block_of(const struct function *function, LLVMBasicBlockRef code)
{
    return table_get(&function->block_of_code, code);
}

/* Adds a site with one side at the end of the anchor's block. */
struct site *add_site(struct function *function, enum cm_site_kind kind, LLVMValueRef anchor);

void find_blocks(struct function *function);
void find_sites(struct function *function);
/* These two serve find_sites. */
void add_switch(struct function *function, LLVMValueRef instruction);
void add_references(struct function *function, LLVMValueRef instruction);
/* Adds the marks, numbers the sites, and finds what follows each side. */
void find_flow(struct function *function);

/* A function with no code gets a record with no symbol, which stands for its unit. */
LLVMValueRef emit_record(const struct function *function, bool with_address);
void emit_probes(const struct function *function, LLVMValueRef record);

bool is_record(LLVMValueRef global);

enum record_field {
    RECORD_MAGIC,
    RECORD_PROBE,
    RECORD_WIDE_PROBE,
    RECORD_FIRST_TAG,
    RECORD_ADDRESS,
    RECORD_FACTS,
    RECORD_FIELDS
};

/* The 64 bits that stand for a switch's value, and so for a case's, which stays a constant. */
LLVMValueRef build_switch_value(LLVMBuilderRef builder, LLVMValueRef value);

#endif
