/* Links the harness and the runtime into an executable. What returns an int gives the exit status
 * for the linker. */
#ifndef CM_CLANG_EXECUTABLE_H
#define CM_CLANG_EXECUTABLE_H

#include "cm-clang/linker.h"
#include "cm-clang/request.h"

/* After the user's link has succeeded. If the search cannot be added, that link's result stays. */
int cm_executable_add_search(const struct cm_request *request, const struct cm_linker *linker);

/* After the user's link has failed: whether it has instrumented code, and only needs a main. */
bool cm_executable_lacks_only_main(const struct cm_linker *linker);
int cm_executable_supply_main(const struct cm_request *request, const struct cm_linker *linker);

#endif
