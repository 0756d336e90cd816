/* cm-clang and cm-clang++: Clang, with instrumentation when it compiles and a search when it links.
 * All arguments are scanned first (request.c), and only then is a command made (clang.c). */
#include "cm-clang/clang.h"
#include "cm-clang/link.h"
#include "cm-clang/support/paths.h"
#include "rt/common/file.h"

#include <stdio.h>
#include <string.h>

int main(int argc, char **argv)
{
    if (argc < 1)
        return CM_EXIT_BAD_INPUT;
    if (cm_is_started_as_linker(argv[0]))
        return cm_act_as_linker(argv + 1);

    struct cm_request request;
    cm_request_scan(strstr(cm_base_name(argv[0]), "++") != NULL, argv + 1, &request);
    if (CM_REQUEST_LAST(&request, "--cm-include-dir")) {
        puts(cm_library_path("include"));
        cm_exit(CM_EXIT_DONE);
    }
    if (request.goal == CM_GOAL_LINK && !request.is_probe)
        return cm_link(&request);

    struct cm_process clang = cm_clang_command(&request, NULL);
    cm_process_exec(&clang);
}
