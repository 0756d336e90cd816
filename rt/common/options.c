#include "rt/common/options.h"

#include "rt/common/memory.h"
#include "rt/common/suggest.h"
#include "rt/common/terminal.h"
#include "rt/common/version.h"

#include <stdio.h>
#include <string.h>

enum {
    HELP_WIDTH = 80,
    HELP_COLUMN = 26, /* where the descriptions of options start */
};

static const struct cm_option common_options[] = {
    {.name = "--help", .help = "show this help"},
    {.name = "--version", .help = "show the version"},
};

static size_t option_count(const struct cm_command *command)
{
    return command->option_count + CM_COUNT(common_options);
}

static const struct cm_option *option_at(const struct cm_command *command, size_t index)
{
    size_t own = command->option_count;
    return index < own ? &command->options[index] : &common_options[index - own];
}

static void describe_option(const struct cm_option *option, struct cm_text *help)
{
    size_t start = help->size;
    cm_text_printf(help, "  %s", option->name);
    if (option->value)
        cm_text_printf(help, " %s", option->value);
    size_t used = help->size - start;
    if (used + 2 > HELP_COLUMN) {
        cm_text_put(help, "\n");
        used = 0;
    }
    cm_text_printf(help, "%*s", (int)(HELP_COLUMN - used), "");
    cm_text_wrap(help, option->help, HELP_COLUMN, HELP_WIDTH);
}

static void describe_example(const char *example, struct cm_text *help)
{
    cm_text_put(help, strchr(example, '\n') ? "\nExamples:\n" : "\nExample:\n");
    while (*example) {
        size_t size = strcspn(example, "\n");
        cm_text_printf(help, "  %.*s\n", (int)size, example);
        example += size + (example[size] != '\0');
    }
}

void cm_options_help(const struct cm_command *command, struct cm_text *help)
{
    cm_text_printf(help, "Usage: %s %s\n\n", command->name, command->operands);
    cm_text_wrap(help, command->summary, 0, HELP_WIDTH);
    cm_text_put(help, "\nOptions:\n");
    for (size_t i = 0; i < option_count(command); i++)
        if (option_at(command, i)->help)
            describe_option(option_at(command, i), help);
    describe_example(command->example, help);
    if (command->notes) {
        cm_text_put(help, "\n");
        cm_text_wrap(help, command->notes, 0, HELP_WIDTH);
    }
}

static void answer_common_option(const struct cm_command *command, const char *word)
{
    struct cm_text answer = {0};
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
        cm_options_help(command, &answer);
    else if (strcmp(word, "--version") == 0)
        cm_text_put(&answer, "cm-clang " CM_VERSION "\n");
    else
        return;
    fputs(answer.bytes, stdout);
    cm_exit(CM_EXIT_DONE);
}

/* Whether `word` is the option, alone or with the value that it leaves in `joined`. */
static bool spells(const char *word, const struct cm_option *option, const char **joined)
{
    if (!cm_starts_with(word, option->name))
        return false;
    const char *rest = word + strlen(option->name);
    bool is_long = option->name[1] == '-';
    *joined = *rest ? rest + is_long : NULL;
    return !*rest || (is_long ? *rest == '=' : option->value != NULL);
}

static _Noreturn void refuse_unknown(const struct cm_command *command, const char *word)
{
    char *name = cm_format("%.*s", (int)strcspn(word, "="), word);
    struct cm_suggestion suggestion = {.word = name};
    for (size_t i = 0; i < option_count(command); i++)
        if (option_at(command, i)->help && option_at(command, i)->name[1] == '-')
            cm_suggestion_offer(&suggestion, option_at(command, i)->name);
    if (suggestion.best && strcmp(suggestion.best, name) != 0)
        cm_fail("unknown option '%s'; did you mean '%s'?", name, suggestion.best);
    cm_fail("unknown option '%s'; '%s --help' lists the options", word, command->name);
}

/* "-finite" is a slip for "--finite", and not -f with the value "inite". */
static bool lacks_a_dash(const struct cm_command *command, const char *word)
{
    for (size_t i = 0; i < option_count(command); i++) {
        const char *name = option_at(command, i)->name;
        if (name[1] == '-' && strcmp(name + 1, word) == 0)
            return true;
    }
    return false;
}

static const struct cm_option *find_option(const struct cm_command *command, const char *word,
                                           const char **joined)
{
    if (!lacks_a_dash(command, word))
        for (size_t i = 0; i < command->option_count; i++)
            if (spells(word, &command->options[i], joined))
                return &command->options[i];
    refuse_unknown(command, word);
}

/* Returns whether the option has used `next`, which is null after the last word. */
static bool read_option(const struct cm_command *command, const char *word, const char *next,
                        void *settings)
{
    const char *joined;
    answer_common_option(command, word);
    const struct cm_option *option = find_option(command, word, &joined);
    if (joined && !option->value)
        cm_fail("%s takes no value, but has '%s'", option->name, joined);
    bool uses_next = option->value && !joined;
    if (uses_next && (!next || cm_starts_with(next, "--")))
        cm_fail("%s needs a value: %s %s", option->name, option->name, option->value);
    option->read(option, uses_next ? next : joined, (char *)settings + option->offset);
    return uses_next;
}

static void check_operands(const struct cm_command *command, const struct cm_words *operands)
{
    if (operands->count < command->least_operands)
        cm_fail("an argument is missing; usage: %s %s", command->name, command->operands);
    if (operands->count > command->most_operands)
        cm_fail("unexpected argument '%s'; usage: %s %s", operands->words[command->most_operands],
                command->name, command->operands);
}

struct cm_words cm_options_parse(const struct cm_command *command, int count, char *const *words,
                                 void *settings)
{
    struct cm_words operands = {0};
    bool options_ended = false;
    for (int i = 0; i < count; i++) {
        if (options_ended || words[i][0] != '-' || words[i][1] == '\0')
            CM_APPEND(operands.words, operands.count, words[i]);
        else if (strcmp(words[i], "--") == 0)
            options_ended = true;
        else
            i += read_option(command, words[i], i + 1 < count ? words[i + 1] : NULL, settings);
    }
    check_operands(command, &operands);
    return operands;
}
