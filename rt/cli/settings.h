/* The options of a search. */
#ifndef CM_CLI_SETTINGS_H
#define CM_CLI_SETTINGS_H

#include "rt/search/search.h"
#include "rt/supervisor/plan.h"

struct cm_settings {
    const char *corpus;
    struct cm_selection selection;
    uint64_t jobs; /* 0 for the CPUs that the process may use */
    struct cm_shard shard;
    struct cm_search_options search;
    bool lists, keeps_unchanged, is_deep, fails_on_crash, fails_on_defect, fails_on_hazard,
        writes_json, is_quiet;
};

/* Their fields are those of struct cm_settings. */
extern const struct cm_option cm_settings_options[];
extern const size_t cm_settings_option_count;

/* The names of enum cm_engine, as --engine takes them. */
const char *cm_engine_name(enum cm_engine engine);

/* Reads the words after --cm, or fails. `command` is what the help calls the program. */
struct cm_settings cm_settings_read(const char *command, int count, char *const *words);

#endif
