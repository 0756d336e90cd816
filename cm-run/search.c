#include "cm-run/search.h"

#include "cm-run/commands.h"
#include "cm-run/library.h"
#include "cm-run/target.h"
#include "rt/common/memory.h"

#include <stdlib.h>
#include <string.h>

static void read_link_option(const struct cm_option *option, const char *word, void *field)
{
    struct cm_text libraries = {0};
    const char *inherited = getenv("LDLIBS");
    cm_text_printf(&libraries, "%s %s", inherited ? inherited : "", option->name);
    cm_text_shell(&libraries, word);
    setenv("LDLIBS", libraries.bytes, 1);
    cm_text_release(&libraries);
    cm_option_strings(option, word, field);
}

static const struct cm_option link_options[] = {
    {"-l", "NAME", "link LIB with this library; repeatable", read_link_option,
     CM_AT(struct cm_search_settings, link_values)},
    {"-L", "DIR", "look for such libraries in this folder; repeatable", read_link_option,
     CM_AT(struct cm_search_settings, link_values)},
    CM_STAND_INS_OPTION,
};

const char *cm_search_parse(struct cm_command command, int count, char **words,
                            struct cm_search_settings *settings)
{
    size_t own = command.option_count;
    struct cm_option *options =
        CM_NEW(struct cm_option, cm_settings_option_count + CM_COUNT(link_options) + own);
    memcpy(options, cm_settings_options, cm_settings_option_count * sizeof *options);
    memcpy(options + cm_settings_option_count, link_options, sizeof link_options);
    command.option_count = cm_settings_option_count + CM_COUNT(link_options);
    for (size_t i = 0; i < own; i++)
        options[command.option_count++] = command.options[i];
    command.options = options;
    command.operands = "PROG|LIB [options]";
    command.least_operands = command.most_operands = 1;
    return cm_options_parse(&command, count, words, settings).words[0];
}

/* Whether `word` is one of link_options, or the value of one. `next` follows it. */
static bool is_for_link(const char *word, const char *next, const struct cm_words *link_values)
{
    for (size_t i = 0; i < link_values->count; i++) {
        const char *value = link_values->words[i];
        if (value == word || value == next || (strlen(word) > 2 && value == word + 2))
            return true;
    }
    return strcmp(word, "--no-stand-ins") == 0;
}

int cm_run_search_command(int count, char **words)
{
    struct cm_search_settings settings = {0};
    const struct cm_command command = {
        .name = "cm-run search",
        .summary = "Searches an executable, an archive or a shared library from cm-clang for "
                   "inputs that cover its branches, whatever started cm-run.",
        .example = "cm-run search ./prog\ncm-run search libsolve.a -f 'solve_*' --range x=-1:1 -lz",
        .notes = "A library is linked first, with -lm and the words in the variable LDLIBS. The "
                 "other commands take a library in the same way.",
    };
    const char *name = cm_search_parse(command, count, words, &settings);
    struct cm_target target = cm_target_find(name);
    if (settings.link_values.count && !target.is_library)
        cm_fail("-l and -L are for a library, and %s is linked already", name);
    struct cm_process search = cm_target_command(&target, "--cm");
    for (int i = 0; i < count; i++)
        if (words[i] != name && !is_for_link(words[i], words[i + 1], &settings.link_values))
            cm_arguments_add(&search.arguments, words[i]);
    return cm_target_hand_over(&target, &search);
}
