/* A function's code, decoded, with what follows from its control flow. */
#ifndef CM_PROVE_ROUTINE_H
#define CM_PROVE_ROUTINE_H

#include "cm-run/target.h"
#include "rt/corpus/proofs.h"
#include "rt/program/code.h"

struct cm_node {
    enum cm_opcode opcode;
    unsigned sort, count;
    uint32_t block; /* the index of the one that it is in; CM_NONE for a parameter or constant */
    const uint64_t *operands;
};

struct cm_basic_block {
    uint32_t first, last; /* its CM_OP_BLOCK and its terminator */
    uint32_t dominator; /* the nearest; CM_NONE for the first block, and one that nothing reaches */
    uint32_t rank;      /* its place in `order` */
    struct cm_numbers entries; /* the blocks that lead to it, but for those of its own loop */
    struct cm_numbers latches; /* those that do so from its loop */
    struct cm_numbers body;    /* of that loop */
};

struct cm_routine {
    const struct cm_function *function;
    struct cm_node *nodes; /* by number */
    struct cm_basic_block *blocks;
    uint32_t node_count, block_count, parameter_count;
    struct cm_numbers order; /* the blocks that can be reached, each after its entries */
};

struct cm_routines {
    const struct cm_program *program;
    struct cm_span *codes, *contents; /* by function, and by global */
    struct cm_routine **decoded;
    uint32_t float_modes;
};

struct cm_routines cm_routines_load(const struct cm_target *target);
/* Null if the function has no code, or has a loop that can be entered in two places. */
const struct cm_routine *cm_routine_of(struct cm_routines *routines, uint32_t function);

/* The bytes that a node has as operands from `first` on, and a zero byte; for cm_release. */
char *cm_node_bytes(const struct cm_node *node, unsigned first);

#endif
