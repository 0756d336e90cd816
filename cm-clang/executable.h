/* Links the harness and the runtime into an executable. */
#ifndef CM_CLANG_EXECUTABLE_H
#define CM_CLANG_EXECUTABLE_H

#include "cm-clang/linker.h"
#include "cm-clang/request.h"

/* After the user's link has succeeded. If the search cannot be added, that link's result stays.
 * Returns the linker's exit status. */
int cm_executable_add_search(const struct cm_request *request, const struct cm_linker *linker);

/* After the user's link has failed. If it has instrumented functions and lacks only main, links a
 * program that searches, sets `status` to the linker's exit status, and returns true. */
bool cm_executable_supply_main(const struct cm_request *request, const struct cm_linker *linker,
                               int *status);

#endif
