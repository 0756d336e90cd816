#include "rt/observe/settings.h"

#include "rt/common/memory.h"
#include "rt/observe/observe.h"

#define AT(field) CM_AT(struct cm_replay_settings, field)

static const struct cm_option options[] = {
    {"-f", "FUNCTION", "the function to call; by default, the one that an input's folder names",
     cm_option_string, AT(function)},
    {"--hazards", NULL, "show the operations that go wrong, as for an input in a folder hazards/",
     cm_option_flag, AT(shows_hazards)},
    {"--fail-on-crash", NULL, "exit with status 1 if an input is a finding", cm_option_flag,
     AT(fails_on_crash)},
    {"--no-sandbox", NULL, "let the code write files, open sockets and start programs",
     cm_option_flag, AT(is_unsandboxed)},
};

static struct cm_words parse(int argc, char **argv, size_t least_operands,
                             struct cm_replay_settings *settings)
{
    const struct cm_command command = {
        .name = "cm-run replay",
        .operands = "PROG INPUT... [options]",
        .summary = "Runs each input once from the program's fresh state, and prints the branches "
                   "that it takes, then its result and out-parameters, or what went wrong.",
        .options = options,
        .option_count = CM_COUNT(options),
        .example = "cm-run replay ./prog corpus/erf/*.txt\n"
                   "gdb -ex run --args cm-run replay ./prog corpus/erf/findings/crash-*.txt",
        .notes = "Under a debugger, a single input runs in the debugged process itself.",
        .least_operands = least_operands,
        .most_operands = SIZE_MAX,
    };
    return cm_options_parse(&command, argc, argv, settings);
}

struct cm_replay_settings cm_replay_settings_read(int argc, char **argv)
{
    struct cm_replay_settings settings = {0};
    struct cm_words inputs = parse(argc, argv, 1, &settings);
    settings.inputs = inputs;
    return settings;
}

struct cm_words cm_replay_operands(int argc, char **argv)
{
    return parse(argc, argv, 2, &(struct cm_replay_settings){0});
}
