/* A function's code as proofs read it: what Clang made of the source, before any optimisation, in
 * a form that needs no LLVM and is the same for each of its versions.
 *
 * The code is a row of nodes, numbered from 1: the parameters, then each block and its
 * instructions, then the constants. A node is its opcode, its sort, its count of operands and those
 * operands, each as an unsigned LEB128. In the list below, capitals are the numbers of nodes.
 * Whatever the list lacks is CM_OP_ANY, or CM_OP_CALL if it may write memory. */
#ifndef CM_PROGRAM_CODE_H
#define CM_PROGRAM_CODE_H

#include <stdbool.h>

/* A sort is 0 for no value or one that is no scalar. A pointer is an integer of 64 bits. */
static inline unsigned cm_sort(unsigned width, bool is_float)
{
    return 2 * width + is_float;
}

static inline unsigned cm_sort_width(unsigned sort)
{
    return sort / 2;
}

static inline bool cm_sort_is_float(unsigned sort)
{
    return sort & 1;
}

enum cm_opcode {
    CM_OP_ANY,
    CM_OP_PARAMETER,
    CM_OP_CONSTANT, /* its low and high 64 bits */
    CM_OP_LOCAL,    /* 1 if nothing but this function's own loads and stores can reach it */
    CM_OP_GLOBAL,   /* an enum cm_global_kind; then its symbol's bytes, or those of its content */
    CM_OP_OFFSET,   /* BASE, bytes, then pairs of an INDEX and its scale */
    CM_OP_LOAD,     /* ADDRESS */
    CM_OP_STORE,    /* ADDRESS, size, VALUE or 0 for any */
    CM_OP_COPY,     /* ADDRESS, size, SOURCE */
    CM_OP_CALL,     /* its site plus 1 or 0, its count of ARGUMENTS, those, then a symbol's bytes */
    CM_OP_PHI,      /* pairs of a VALUE and a BLOCK */
    CM_OP_SITE,     /* the site's number, and its TRUTH or a switch's VALUE */
    CM_OP_BLOCK,
    /* These end a block. */
    CM_OP_JUMP,   /* any of the BLOCKS; with none, the call ends here */
    CM_OP_BRANCH, /* TRUTH, BLOCK if it holds, BLOCK if not, the tag that the first means plus 1 or
                     0 */
    CM_OP_SWITCH, /* VALUE, the default's BLOCK, then pairs of a CONSTANT and a BLOCK */
    CM_OP_RETURN, /* VALUE, if there is one */
    /* LEFT, RIGHT, and a set of enum cm_relation. The last drops the sign of LEFT. */
    CM_OP_COMPARE,
    CM_OP_COMPARE_UNSIGNED,
    CM_OP_COMPARE_MAGNITUDE,
    /* The rest have the operands of LLVM's instructions. */
    CM_OP_SELECT,
    CM_OP_ADD,
    CM_OP_SUB,
    CM_OP_MUL,
    CM_OP_AND,
    CM_OP_OR,
    CM_OP_XOR,
    CM_OP_UDIV,
    CM_OP_SDIV,
    CM_OP_UREM,
    CM_OP_SREM,
    CM_OP_SHL,
    CM_OP_LSHR,
    CM_OP_ASHR,
    CM_OP_FNEG,
    CM_OP_FADD,
    CM_OP_FSUB,
    CM_OP_FMUL,
    CM_OP_FDIV,
    CM_OP_FMULADD, /* which this target does not fuse */
    CM_OP_RESIZE,  /* truncates, or extends with zeros */
    CM_OP_SEXT,
    CM_OP_SAME_BITS,
    CM_OP_FPCAST,
    CM_OP_SITOFP,
    CM_OP_UITOFP,
    CM_OP_FPTOSI,
    CM_OP_FPTOUI,
    CM_OP_COUNT,
};

enum cm_global_kind {
    CM_GLOBAL_UNKNOWN, /* it may be null, or another name for some variable */
    CM_GLOBAL_NAMED,   /* it may be another name for some variable */
    CM_GLOBAL_STATIC,
    CM_GLOBAL_CONTENT, /* nothing writes it */
};

enum { CM_LARGEST_CONTENT = 8192 };

#endif
