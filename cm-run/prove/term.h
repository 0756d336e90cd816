/* The terms of SMT-LIB's bit-vectors and floats. Equal terms are one, and a term's operands are
 * older than it is. A truth is a bit-vector of one bit. Only integers are ever folded: floats are
 * left to the solvers. */
#ifndef CM_PROVE_TERM_H
#define CM_PROVE_TERM_H

#include "rt/common/bits.h"
#include "rt/program/code.h"

#include <stddef.h>

/* 0 is no term, and stands for a value that is no scalar. */
typedef uint32_t cm_term;

/* Besides the opcodes of code.h. */
enum {
    CM_OP_EXTRACT = CM_OP_COUNT, /* from bit `value` */
    CM_OP_CONCAT,                /* the high part first */
    CM_OP_FROM_BITS,
    CM_OP_POINTER,   /* a base and an offset */
    CM_OP_IDENTICAL, /* as floats are, if all NaNs are one */
    CM_OP_FABS,
    CM_OP_SQRT,
    CM_OP_ROUND, /* `value` is an enum cm_integral */
};

enum cm_integral { CM_TO_EVEN, CM_DOWNWARD, CM_UPWARD, CM_TO_ZERO, CM_TO_AWAY };

struct cm_term_facts {
    cm_bits value; /* of a constant; a comparison's relations */
    uint32_t opcode, sort;
    cm_term operands[3];
    /* The rest has no part in what makes terms equal. */
    cm_term lemma;  /* of a CM_OP_ANY: a truth that some value of it always satisfies */
    cm_term bits;   /* of a float, once they have been asked for */
    bool is_ground; /* it is made of constants */
    const struct cm_object_facts *object; /* if it is the address of a variable */
};

/* Valid until the next term is made. */
struct cm_term_facts *cm_facts_of(cm_term term);
size_t cm_term_count(void);
void cm_terms_forget(void);

static inline unsigned cm_width_of(cm_term term)
{
    return cm_sort_width(cm_facts_of(term)->sort);
}

static inline bool cm_is_constant(cm_term term)
{
    return cm_facts_of(term)->opcode == CM_OP_CONSTANT;
}

/* A new unknown; 0 for the sort 0. */
cm_term cm_any(unsigned sort);
cm_term cm_constant(unsigned width, cm_bits value);
cm_term cm_make(unsigned opcode, unsigned sort, cm_bits value, cm_term first, cm_term second);
/* Of the sort of its first operand. */
cm_term cm_apply(unsigned opcode, cm_term first, cm_term second);
cm_term cm_compare(unsigned opcode, cm_term left, unsigned relations, cm_term right);
cm_term cm_select_term(cm_term truth, cm_term if_true, cm_term if_false);
cm_term cm_extract(cm_term bits, unsigned low, unsigned width);
cm_term cm_concat(cm_term high, cm_term low);
cm_term cm_resize_term(cm_term bits, unsigned width, bool is_signed);
cm_term cm_not(cm_term truth);
void cm_add_lemma(cm_term unknown, cm_term truth);

/* The value of `sort` that has the same bits in memory. A NaN that was computed may have any. */
cm_term cm_reinterpret(cm_term value, unsigned sort);

#endif
