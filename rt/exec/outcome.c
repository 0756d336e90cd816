#include "rt/exec/outcome.h"

const char *cm_outcome_name(enum cm_outcome outcome)
{
    static const char *const names[] = {"returned", "crash",   "abort",   "exit",     "hang",
                                        "memory",   "blocked", "overrun", "rejected", "cut"};
    return names[outcome];
}
