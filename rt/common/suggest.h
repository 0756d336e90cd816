/* Finds what a mistyped word was meant to be. */
#ifndef CM_COMMON_SUGGEST_H
#define CM_COMMON_SUGGEST_H

#include <stddef.h>

/* Start from {.word = TYPED}, and offer every candidate. */
struct cm_suggestion {
    const char *word;
    const char *best; /* null until a candidate is close enough; the first wins a tie */
    size_t cost;
};

void cm_suggestion_offer(struct cm_suggestion *suggestion, const char *candidate);

/* "; did you mean 'BEST'?" or "", as a new string for the end of a message. */
char *cm_suggestion_question(const struct cm_suggestion *suggestion);

#endif
