/* What a link holds, learnt from a throw-away copy of it. */
#ifndef CM_CLANG_SURVEY_H
#define CM_CLANG_SURVEY_H

#include "cm-clang/linker.h"

struct cm_survey {
    const char *path;              /* the linked file, with its debug information */
    struct cm_arguments retention; /* linker options that keep the functions that nothing calls */
    uint32_t members_left_out;     /* instrumented members of archives that were not pulled in */
};

/* Links `variant` to a temporary file. If that fails, `run` has the linker's messages. */
bool cm_survey_take(const struct cm_linker *linker, struct cm_link_variant variant,
                    struct cm_survey *survey, struct cm_process *run);

#endif
