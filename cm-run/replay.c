#include "cm-run/commands.h"
#include "cm-run/observe.h"
#include "rt/observe/observe.h"

int cm_run_replay(int count, char **words)
{
    const char *name = cm_replay_operands(count, words).words[0];
    struct cm_target target = cm_target_find(name);
    struct cm_process replay = cm_target_command(&target, "--cm-replay");
    for (int i = 0; i < count; i++)
        if (words[i] != name)
            cm_arguments_add(&replay.arguments, words[i]);
    cm_limit_threads(&replay);
    return cm_target_hand_over(&target, &replay);
}
