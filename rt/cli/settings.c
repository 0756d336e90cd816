#include "rt/cli/settings.h"

#include "rt/cli/ranges.h"
#include "rt/common/memory.h"
#include "rt/common/suggest.h"
#include "rt/report/results.h"
#include "rt/supervisor/cpus.h"

#define ENGINES "default|paper|random"

const char *cm_engine_name(enum cm_engine engine)
{
    const char *name = ENGINES;
    for (unsigned i = 0; i < engine; i++)
        name = strchr(name, '|') + 1;
    return cm_format("%.*s", (int)strcspn(name, "|"), name);
}

static void read_shard(const struct cm_option *option, const char *word, void *field)
{
    struct cm_shard *shard = field;
    char *index = cm_duplicate_string(word), *slash = strchr(index, '/');
    if (slash)
        *slash = '\0';
    if (!slash || !cm_read_count(index, &shard->index) ||
        !cm_read_count(slash + 1, &shard->count) || shard->index < 1 || shard->index > shard->count)
        cm_option_refuse(option, word, "I/N with I from 1 to N, such as 2/8");
    cm_release(index);
}

static void read_seconds(const struct cm_option *option, const char *word, void *field)
{
    double *seconds = field;
    if (!cm_read_number(word, seconds) || *seconds <= 0)
        cm_option_refuse(option, word, "a number of seconds above 0");
}

static void read_unsigned(const struct cm_option *option, const char *word, void *field)
{
    uint64_t count;
    cm_option_count(option, word, &count);
    *(unsigned *)field = (unsigned)count;
}

static void switch_off(const struct cm_option *option, const char *word, void *field)
{
    (void)option;
    (void)word;
    *(bool *)field = false;
}

static char *list_mechanisms(void)
{
    struct cm_text list = {0};
    for (const char *const *name = cm_mechanism_names; *name; name++)
        cm_text_printf(&list, "%s%s", list.size ? ", " : "", *name);
    return list.bytes;
}

static unsigned mechanism_bit(const struct cm_option *option, const char *name)
{
    struct cm_suggestion suggestion = {.word = name};
    for (unsigned i = 0; cm_mechanism_names[i]; i++) {
        if (strcmp(name, cm_mechanism_names[i]) == 0)
            return 1U << i;
        cm_suggestion_offer(&suggestion, cm_mechanism_names[i]);
    }
    cm_fail("%s needs some of %s, not '%s'%s", option->name, list_mechanisms(), name,
            cm_suggestion_question(&suggestion));
}

static void read_mechanisms(const struct cm_option *option, const char *word, void *field)
{
    char *names = cm_duplicate_string(word);
    for (char *rest = names; rest;)
        *(unsigned *)field |= mechanism_bit(option, strsep(&rest, ","));
    cm_release(names);
}

#define AT(field) CM_AT(struct cm_settings, field)

const struct cm_option cm_settings_options[] = {
    {"-o", "DIR", "the corpus to start from and add to (default: " CM_DEFAULT_CORPUS ")",
     cm_option_string, AT(corpus)},
    {"-f", "GLOB",
     "search only these functions or source files, static functions too; "
     "repeatable",
     cm_option_strings, AT(selection.wanted)},
    {"-x", "GLOB", "leave out these functions or source files; repeatable", cm_option_strings,
     AT(selection.unwanted)},
    {"--deep", NULL, "aim at every branch that an entry can reach, in other entries too",
     cm_option_flag, AT(is_deep)},
    {"--changed", NULL, "search only what has changed since the corpus's report, and keep the rest",
     cm_option_flag, AT(keeps_unchanged)},
    {"--list", NULL, "show every function, and whether it is searched or why not", cm_option_flag,
     AT(lists)},
    {"-j", "N", "the number of workers (default: the usable CPUs)", cm_option_count, AT(jobs),
     .least = 1, .most = CM_MAX_WORKERS},
    {"--shard", "I/N", "search only part I of N, counting from 1", read_shard, AT(shard)},
    {"--seed", "N", "the same seed gives the same inputs (default: 1)", cm_option_count,
     AT(search.seed)},
    {"--time", "SECONDS",
     "the time for each function (default: until all is covered or progress stalls)", read_seconds,
     AT(search.seconds)},
    {"--calls", "N", "the number of calls for each function", cm_option_count, AT(search.calls),
     .least = 1},
    {"--range", CM_RANGE_FORM,
     "keep an argument or a global within these inclusive bounds, or at one value; repeatable",
     cm_option_range, AT(search)},
    {"--finite", NULL, "try no infinity or NaN", cm_option_flag, AT(search.domain.finite)},
    {"--hazards", NULL,
     "also look for NaNs, overflows, zero divisors, and bad conversions and indices",
     cm_option_flag, AT(search.seeks_hazards)},
    {"--mcdc", NULL, "also show that each condition of && and || changes its decision alone",
     cm_option_flag, AT(search.seeks_mcdc)},
    {"--boundaries", NULL, "also keep inputs at, just below and just above each ordered comparison",
     cm_option_flag, AT(search.seeks_boundaries)},
    {"--engine", ENGINES, "the method: ours, CoverMe's as published, or random testing",
     cm_option_choice, AT(search.engine)},
    {"--local", "powell|avm", "the local optimiser (default: powell)", cm_option_choice,
     AT(search.local)},
    {"--starts", "N", "the starting points of basin hopping", read_unsigned, AT(search.starts),
     .least = 1, .most = CM_NONE - 1},
    {"--hops", "N", "the hops from each starting point", read_unsigned, AT(search.hops),
     .most = CM_NONE - 1},
    {"--without", "NAME[,NAME]", "switch off mechanisms of the default engine", read_mechanisms,
     AT(search.without)},
    {"--fail-on-crash", NULL,
     "exit with status 1 if there is a defect, or any finding in a plain call", cm_option_flag,
     AT(fails_on_crash)},
    {"--fail-on-defect", NULL, "exit with status 1 if a finding is a defect", cm_option_flag,
     AT(fails_on_defect)},
    {"--fail-on-hazard", NULL,
     "as --hazards, and exit with status 1 if one escapes for an ordinary input", cm_option_flag,
     AT(fails_on_hazard)},
    {"--no-sandbox", NULL, "let the code write files, open sockets and start programs", switch_off,
     AT(search.is_sandboxed)},
    {"--json", NULL, "print the results as JSON", cm_option_flag, AT(writes_json)},
    {"-q", NULL, "show no progress", cm_option_flag, AT(is_quiet)},
};

const size_t cm_settings_option_count = CM_COUNT(cm_settings_options);

struct cm_settings cm_settings_read(const char *command, int count, char *const *words)
{
    struct cm_command description = {
        .name = command,
        .operands = "[options]",
        .summary = "Searches this program's functions for inputs that cover their branches, and "
                   "saves them as text files.",
        .options = cm_settings_options,
        .option_count = cm_settings_option_count,
        .example = cm_format("%s -f 'solve_*' --range x=-1:1 --time 2", command),
        .notes = cm_format("Mechanisms: %s.\n\nExit status: 0 done; 1 with "
                           "a --fail-on option; 2 bad usage, bad input or nothing to search.",
                           list_mechanisms()),
    };
    struct cm_settings settings = {
        .corpus = CM_DEFAULT_CORPUS,
        .shard = {1, 1},
        .search = {.seed = 1, .starts = CM_NONE, .hops = CM_NONE, .is_sandboxed = true},
    };
    cm_options_parse(&description, count, words, &settings);
    settings.search.seeks_hazards |= settings.fails_on_hazard;
    /* The report has no record of these rounds. */
    settings.keeps_unchanged &= !settings.search.seeks_hazards && !settings.search.seeks_mcdc &&
                                !settings.search.seeks_boundaries;
    if (settings.search.without && settings.search.engine != CM_ENGINE_DEFAULT)
        cm_fail("--without applies only to the default engine");
    return settings;
}
