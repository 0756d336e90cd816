/* What an executable does when it is started. docs/options.md has the rules. */
#ifndef CM_CLI_MODE_H
#define CM_CLI_MODE_H

#include "rt/contract.h"

enum cm_mode {
    CM_MODE_MAIN,
    CM_MODE_SEARCH,
    CM_MODE_SEARCH_UNASKED, /* nothing speaks for the program's own main */
    /* For cm-run. */
    CM_MODE_DESCRIBE,
    CM_MODE_OBSERVE,
    CM_MODE_REPLAY,
};

/* Works before the C library's constructors have run, and changes nothing but errno. */
enum cm_mode cm_mode_of(const struct cm_harness *harness, int argc, char **argv,
                        char **environment);

#endif
