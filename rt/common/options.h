/* Command lines. Each option is declared once, in a table that also makes the help:
 *
 *     static const struct cm_option options[] = {
 *         {"-o", "DIR", "where to write", cm_option_string, CM_AT(struct settings, folder)},
 *         {"--ulps", "N", "the tolerance", cm_option_count, CM_AT(struct settings, ulps)},
 *         {"--html", NULL, "also write HTML", cm_option_flag, CM_AT(struct settings, html)},
 *     };
 *
 * A value follows as the next word, after `=` (--ulps=2), or joined to a short option (-j4). */
#ifndef CM_COMMON_OPTIONS_H
#define CM_COMMON_OPTIONS_H

#include "rt/common/text.h"

#include <stdint.h>

struct cm_words {
    const char **words;
    size_t count;
};

struct cm_option;

/* Stores `word` in the option's field of the settings, or fails with cm_option_refuse. */
typedef void cm_option_reader(const struct cm_option *option, const char *word, void *field);

struct cm_option {
    const char *name;  /* with its dashes */
    const char *value; /* what the help calls its value; null if it takes none */
    const char *help;  /* null keeps it out of the help and of suggestions */
    cm_option_reader *read;
    size_t offset;        /* of its field in the settings */
    uint64_t least, most; /* for numbers; a `most` of 0 sets no limit */
};

/* Follow it with `.least = 1` or `.most = 100` where a number has limits. */
#define CM_AT(type, field) .offset = offsetof(type, field)

cm_option_reader cm_option_flag;    /* bool */
cm_option_reader cm_option_string;  /* const char *, not empty */
cm_option_reader cm_option_strings; /* struct cm_words; the option may be repeated */
cm_option_reader cm_option_count;   /* uint64_t */
cm_option_reader cm_option_number;  /* double, from a decimal that is not negative */
cm_option_reader cm_option_choice;  /* an enum: the word's place in a `value` such as "c|raw|csv" */

/* Fails with "OPTION needs EXPECTED, not 'WORD'". */
_Noreturn void cm_option_refuse(const struct cm_option *option, const char *word,
                                const char *expected);

struct cm_command {
    const char *name;     /* as it is typed: "cm-run cover" */
    const char *operands; /* what follows in the usage line: "PROG [CORPUS] [options]" */
    const char *summary;  /* the help wraps this and `notes`, and keeps their line breaks */
    const struct cm_option *options;
    size_t option_count;
    const char *example; /* one or more lines */
    const char *notes;   /* may be null */
    size_t least_operands, most_operands;
};

/* Reads the `count` words that follow the command's name into `settings`, and returns those that
 * are no options; after `--`, none is. Answers -h, --help and --version and ends the process.
 * Fails on anything that it does not know. */
struct cm_words cm_options_parse(const struct cm_command *command, int count, char *const *words,
                                 void *settings);

void cm_options_help(const struct cm_command *command, struct cm_text *help);

/* Reads a whole word as a decimal without a sign, whatever the locale. */
bool cm_read_count(const char *word, uint64_t *count);
bool cm_read_number(const char *word, double *number);

#endif
