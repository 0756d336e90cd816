/* Runs a function on unknown arguments, and so finds what holds wherever it passes a site.
 *
 * Every real execution has its counterpart here, with each loop cut down to its last round. So if
 * no values satisfy what is found, no execution takes the branch. */
#ifndef CM_PROVE_ENCODE_H
#define CM_PROVE_ENCODE_H

#include "cm-run/prove/encoding.h"

/* Starts from the callers `levels` above the function, as far as all callers are known. Returns
 * null if there is no such level, or some call on the way down cannot be followed. */
struct cm_encoding *cm_encode(struct cm_routines *routines, uint32_t function, unsigned levels);
void cm_encoding_release(struct cm_encoding *encoding);

#endif
