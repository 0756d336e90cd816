/* What the reports say about the branches that a run leaves out. */
#ifndef CM_REPORT_OMISSIONS_H
#define CM_REPORT_OMISSIONS_H

#include "rt/report/results.h"

struct cm_omission_wording {
    const char *field; /* in JSON */
    const char *cause, *remedy;
};

extern const struct cm_omission_wording cm_omission_wordings[CM_OMISSION_COUNT];

/* Adds the lines that name the program's stand-ins, if it has any. */
void cm_stand_ins_write(const struct cm_program *program, struct cm_text *text);

#endif
