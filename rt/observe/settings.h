/* The command line of a replay. cm-run checks it too, and links this without the rest. */
#ifndef CM_OBSERVE_SETTINGS_H
#define CM_OBSERVE_SETTINGS_H

#include "rt/common/options.h"

struct cm_replay_settings {
    const char *function;
    bool is_unsandboxed, shows_hazards, fails_on_crash;
    struct cm_words inputs;
};

/* Reads the words that follow --cm-replay. */
struct cm_replay_settings cm_replay_settings_read(int argc, char **argv);

#endif
