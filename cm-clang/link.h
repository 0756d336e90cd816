/* A command that links. */
#ifndef CM_CLANG_LINK_H
#define CM_CLANG_LINK_H

#include "cm-clang/request.h"

/* Runs Clang with this program as its linker. Returns the exit status. */
int cm_link(const struct cm_request *request);

/* Whether `path`, this process's argv[0], is the one that cm_link gave Clang. */
bool cm_is_started_as_linker(const char *path);
/* `words` are what Clang passes to its linker. Returns the exit status. */
int cm_act_as_linker(char *const *words);

#endif
