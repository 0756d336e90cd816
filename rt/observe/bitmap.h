/* The bits in which a build with Clang's -fcoverage-mcdc notes the rows that it has evaluated. */
#ifndef CM_OBSERVE_BITMAP_H
#define CM_OBSERVE_BITMAP_H

#include "rt/common/text.h"

/* In the worker before a trial, and in the trial at its end. */
void cm_bitmap_prepare(void);
void cm_bitmap_hand_over(void);
/* In the worker: adds the trial's bits to `bits`. */
void cm_bitmap_take(struct cm_text *bits);
/* In the parent: sets those bits too, and at the end writes LLVM's profile. */
void cm_bitmap_join(const char *bits, size_t size);
void cm_bitmap_dump(void);

#endif
