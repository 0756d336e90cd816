#include "cm-run/merge.h"

#include "cm-clang/support/paths.h"
#include "cm-run/commands.h"
#include "rt/common/memory.h"
#include "rt/corpus/proofs.h"
#include "rt/corpus/store.h"
#include "rt/report/figures.h"

#include <stdio.h>

struct settings {
    const char *destination, *program;
    bool no_sandbox;
};

#define AT(field) CM_AT(struct settings, field)
static const struct cm_option options[] = {
    {"-o", "DIR", "the corpus to add to, which is made if need be", cm_option_string,
     AT(destination)},
    {"--minimize", "PROG", "copy only the fewest inputs that cover as much of PROG",
     cm_option_string, AT(program)},
    {"--no-sandbox", NULL, "let the code under test write files, use sockets and start programs",
     cm_option_flag, AT(no_sandbox)},
};

static const struct cm_command command = {
    .name = "cm-run merge",
    .operands = "-o DIR CORPUS... [options]",
    .summary =
        "Copies the inputs and findings of each CORPUS into DIR, and joins their reports. It "
        "never changes or deletes an input.",
    .options = options,
    .option_count = CM_COUNT(options),
    .example =
        "cm-run merge -o corpus shard-1 shard-2\ncm-run merge -o small corpus --minimize ./prog",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
};

static void list_corpus(const char *corpus, bool is_in_place, struct cm_merge_files *files)
{
    struct cm_listing keys, listing;
    struct cm_text error = {0};
    if (!cm_store_open(corpus, &error) || !cm_store_list_keys(corpus, &keys, &error))
        cm_fail("%s", error.bytes);
    for (size_t i = 0; i < keys.count; i++) {
        if (!cm_store_list(corpus, keys.items[i].name, &listing, &error))
            cm_fail("%s", error.bytes);
        for (size_t j = 0; j < listing.count; j++)
            CM_APPEND(
                files->items, files->count,
                (struct cm_merge_file){keys.items[i].name, listing.items[j], is_in_place, false});
    }
}

static void refuse_minimizing_in_place(const char *destination, const struct cm_words *corpora)
{
    const char *real = cm_path_real(NULL, destination);
    for (size_t i = 0; i < corpora->count; i++)
        if (strcmp(real, cm_path_real(NULL, corpora->words[i])) == 0)
            cm_fail(
                "cannot minimize %s into itself, as merge deletes nothing; give -o a new folder, "
                "and then put that in its place",
                destination);
}

struct tally {
    size_t added, present, dropped, failed;
};

static void copy_file(const char *destination, const struct cm_merge_file *file,
                      struct tally *tally)
{
    struct cm_text content = {0}, error = {0};
    bool is_new;
    if (!cm_store_read_text(file->stored.path, &content, &error)) {
        cm_warn("%s", error.bytes);
        tally->failed++;
    } else if (cm_store_copy(destination, file->key, &file->stored, &content, &is_new, &error)) {
        tally->added += is_new;
        tally->present += !is_new;
    } else {
        cm_fail("%s", error.bytes);
    }
    cm_text_release(&content);
    cm_text_release(&error);
}

static void print_summary(const char *destination, const struct tally *tally)
{
    struct cm_merge_files files = {0};
    size_t findings = 0;
    list_corpus(destination, true, &files);
    for (size_t i = 0; i < files.count; i++)
        findings += files.items[i].stored.is_finding;
    size_t inputs = files.count - findings;
    printf("%s has %s and %s: %zu added", destination, cm_figure_count(inputs, "input").text,
           cm_figure_count(findings, "finding").text, tally->added);
    if (tally->present)
        printf(", %zu there already", tally->present);
    if (tally->dropped)
        printf(", %zu not needed", tally->dropped);
    putchar('\n');
}

int cm_run_merge(int count, char **words)
{
    struct settings settings = {0};
    struct cm_words corpora = cm_options_parse(&command, count, words, &settings);
    const char *destination = settings.destination;
    if (!destination)
        cm_fail("merge needs -o DIR, the corpus to write, as in 'cm-run merge -o corpus a b'");
    struct cm_merge_files files = {0};
    struct cm_target target = {0};
    struct cm_text error = {0};
    for (size_t i = 0; i < corpora.count; i++)
        list_corpus(corpora.words[i], false, &files);
    if (settings.program) {
        refuse_minimizing_in_place(destination, &corpora);
        target = cm_target_load(settings.program);
    }
    if (!cm_store_create(destination, &error))
        cm_fail("%s", error.bytes);
    for (size_t i = 0; i < corpora.count; i++)
        if (cm_store_has_scenarios(corpora.words[i]) &&
            !cm_store_admit_scenarios(destination, &error))
            cm_fail("%s", error.bytes);
    if (settings.program) {
        list_corpus(destination, true, &files);
        cm_merge_minimize(&target, &files, settings.no_sandbox);
    }
    struct tally tally = {0};
    for (size_t i = 0; i < files.count; i++) {
        tally.dropped += files.items[i].is_dropped;
        if (!files.items[i].is_dropped && !files.items[i].is_in_place)
            copy_file(destination, &files.items[i], &tally);
    }
    cm_merge_reports(destination, &corpora);
    for (size_t i = 0; i < corpora.count; i++)
        if (!cm_proofs_merge(corpora.words[i], destination, &error))
            cm_fail("%s", error.bytes);
    print_summary(destination, &tally);
    if (tally.failed)
        cm_fail("%s could not be read, so %s is not the whole union",
                cm_figure_count(tally.failed, "file").text, destination);
    return CM_EXIT_DONE;
}
