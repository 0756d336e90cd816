/* The meaning of instructions, and of libm's exact functions, as terms. */
#ifndef CM_PROVE_ARITHMETIC_H
#define CM_PROVE_ARITHMETIC_H

#include "cm-run/prove/term.h"

/* `modes` is a set of enum cm_float_mode. `relations` is for a comparison. */
cm_term cm_compute(enum cm_opcode opcode, unsigned sort, const cm_term *operands,
                   unsigned relations, uint32_t modes);
/* 0 if the name is of no function that is known. */
cm_term cm_compute_call(const char *name, unsigned sort, const cm_term *arguments, size_t count,
                        uint32_t modes);
/* The float of that sort whose bits, as rt/optim/number.h has them, are these. */
cm_term cm_float_constant(unsigned sort, cm_bits bits);

#endif
