/* The options of `cm-run search`, which `cm-run all` has too. */
#ifndef CM_RUN_SEARCH_H
#define CM_RUN_SEARCH_H

#include "rt/cli/settings.h"

/* The search's own options are read here too, to tell their values from PROG and to refuse a bad
 * one before a link. */
struct cm_search_settings {
    struct cm_settings search;
    struct cm_words link_values;
};

/* Reads them, and the command's own, and returns PROG. Adds -l and -L to LDLIBS. */
const char *cm_search_parse(struct cm_command command, int count, char **words,
                            struct cm_search_settings *settings);

#endif
