#include "cm-run/export/export.h"

#include "cm-run/commands.h"
#include "rt/common/memory.h"
#include "rt/corpus/store.h"

enum format { FORMAT_C, FORMAT_RAW, FORMAT_CSV };

struct export_settings {
    struct cm_export export;
    enum format format;
    struct cm_selection selection;
};

#define AT(field) CM_AT(struct export_settings, field)
static const struct cm_option options[] = {
    {"-o", "PATH", "the folder to write; for csv the file, or - for standard output",
     cm_option_string, AT(export.path)},
    {"--format", "c|raw|csv", "regression tests (the default), seeds for a byte fuzzer, or a table",
     cm_option_choice, AT(format)},
    {"--ulps", "N", "let a test's floats be N units in the last place off (default: bit for bit)",
     cm_option_count, AT(export.ulps)},
    {"-f", "GLOB", "export only these functions or source files; repeatable", cm_option_strings,
     AT(selection.wanted)},
    {"-x", "GLOB", "leave these out; repeatable", cm_option_strings, AT(selection.unwanted)},
    {"--cc", "GCC", "the compiler whose results must agree with Clang's (default: gcc)",
     cm_option_string, AT(export.rebuild.compiler)},
    {"--cflags", "FLAGS",
     "flags for it and for the tests' Makefile, which follow the recorded ones", cm_option_string,
     AT(export.rebuild.flags)},
    {"--no-cache", NULL, "compile every source again, and keep no object for the next run",
     cm_option_flag, AT(export.rebuild.no_cache)},
    CM_WORK_OPTIONS(offsetof(struct export_settings, export.rebuild.work)),
};

static const struct cm_command command = {
    .name = "cm-run export",
    .operands = "PROG [CORPUS] -o PATH [options]",
    .summary =
        "Writes CORPUS (default: corpus) in a form that needs no cm-clang. By default that is "
        "regression tests in plain C, which hold the code to the results that PROG gives now.",
    .options = options,
    .option_count = CM_COUNT(options),
    .example = "cm-run export ./prog -o tests && make -C tests check\n"
               "cm-run export ./prog -o erf.csv --format csv -f erf",
    .least_operands = 1,
    .most_operands = 2,
};

static const struct cm_observation *observe(const struct cm_export *export,
                                            struct cm_process *process,
                                            const struct cm_input_files *files)
{
    cm_arguments_add(&process->arguments, "--values");
    return cm_observe(process, files, NULL, &export->rebuild.work);
}

static struct cm_sample sample_of(const struct cm_program *program,
                                  const struct cm_input_file *file,
                                  const struct cm_observation *observation)
{
    struct cm_sample sample = {.file = file, .outcome = observation->outcome};
    struct cm_text error = {0};
    if (!observation->was_run ||
        !cm_store_read(program, file->function, file->path, &sample.input, &error))
        sample.omission = CM_OMIT_MISFIT;
    else if (file->is_finding || cm_is_finding(sample.outcome))
        sample.omission = CM_OMIT_FINDING;
    else if (sample.outcome != CM_RETURNED)
        sample.omission = CM_OMIT_NO_VALUE;
    if (sample.omission != CM_OMIT_MISFIT && sample.outcome == CM_RETURNED)
        cm_sample_record(&sample, observation);
    cm_text_release(&error);
    return sample;
}

static void note_hazard(const struct cm_observation *observation, struct cm_sample *sample)
{
    const json_t *hazards = json_object_get(observation->line, "hazards");
    for (size_t i = json_array_size(hazards); i-- > 0;) {
        const json_t *hazard = json_array_get(hazards, i);
        if (json_is_true(json_object_get(hazard, "undefined")))
            sample->omission = CM_OMIT_UNDEFINED;
        sample->hazard =
            cm_format("%s at line %lld: %s", json_string_value(json_object_get(hazard, "kind")),
                      json_integer_value(json_object_get(hazard, "line")),
                      json_string_value(json_object_get(hazard, "detail")));
    }
}

static void note_hazards(const struct cm_export *export, struct cm_samples *samples)
{
    struct cm_input_files files = {0};
    for (size_t i = 0; i < samples->count; i++)
        if (samples->items[i].file->is_hazard)
            CM_APPEND(files.items, files.count, *samples->items[i].file);
    const struct cm_observation *observation =
        cm_target_observe_with(&export->target, "--hazards", &files, &export->rebuild.work);
    for (size_t i = 0; i < samples->count; i++)
        if (samples->items[i].file->is_hazard)
            note_hazard(observation++, &samples->items[i]);
    cm_release(files.items);
}

struct cm_samples cm_export_sample(const struct cm_export *export)
{
    const struct cm_input_files *files = &export->files;
    struct cm_samples samples = {CM_NEW(struct cm_sample, files->count), files->count};
    struct cm_process process = cm_target_command(&export->target, "--cm-observe");
    const struct cm_observation *observations = observe(export, &process, files);
    cm_observations_warn(observations, files->count);
    for (size_t i = 0; i < files->count; i++)
        samples.items[i] = sample_of(export->target.program, &files->items[i], &observations[i]);
    note_hazards(export, &samples);
    return samples;
}

void cm_export_repeat(const struct cm_export *export, struct cm_process *process,
                      enum cm_omission otherwise, struct cm_samples *samples)
{
    struct cm_input_files files = {0};
    for (size_t i = 0; i < samples->count; i++)
        if (samples->items[i].omission == CM_EXPORTED)
            CM_APPEND(files.items, files.count, *samples->items[i].file);
    const struct cm_observation *observation = observe(export, process, &files);
    for (size_t i = 0; i < samples->count; i++) {
        struct cm_sample *sample = &samples->items[i];
        if (sample->omission != CM_EXPORTED)
            continue;
        bool returned = observation->was_run && observation->outcome == CM_RETURNED;
        if (returned)
            cm_sample_record(sample, observation);
        if (!returned || !cm_sample_is_consistent(sample))
            sample->omission = observation->was_run ? otherwise : CM_OMIT_UNCALLABLE;
        else if (json_is_true(json_object_get(observation->line, "lacked_memory")))
            sample->omission = CM_OMIT_NO_MEMORY;
        observation++;
    }
    cm_release(files.items);
}

static struct cm_input_files list_chosen(const struct cm_target *target, const char *corpus,
                                         const struct cm_selection *selection)
{
    enum cm_choice *choices = cm_target_select(target, selection);
    bool *wanted = CM_NEW(bool, target->program->function_count);
    for (uint32_t i = 0; i < target->program->function_count; i++)
        wanted[i] = choices[i] == CM_CHOICE_DEFAULT || choices[i] == CM_CHOICE_WANTED;
    struct cm_input_files files = cm_input_files_list(target, corpus, wanted);
    if (!files.count)
        cm_fail("%s has no inputs for %s of %s; run 'cm-run search' first", corpus,
                selection->wanted.count || selection->unwanted.count ? "the chosen functions"
                                                                     : "any function",
                target->name);
    cm_release(choices);
    cm_release(wanted);
    return files;
}

int cm_run_export(int count, char **words)
{
    static void (*const writers[])(const struct cm_export *) = {[FORMAT_C] = cm_export_tests,
                                                                [FORMAT_RAW] = cm_export_seeds,
                                                                [FORMAT_CSV] = cm_export_table};
    struct export_settings settings = {0};
    struct cm_export *export = &settings.export;
    struct cm_words operands = cm_options_parse(&command, count, words, &settings);
    if (!export->path)
        cm_fail("export needs -o PATH, as in 'cm-run export %s -o tests'", operands.words[0]);
    if (settings.format != FORMAT_C &&
        (export->ulps || export->rebuild.compiler || export->rebuild.flags))
        cm_fail("--ulps, --cc and --cflags apply only to --format c");
    if (settings.format != FORMAT_CSV && strcmp(export->path, "-") == 0)
        cm_fail("only --format csv can go to standard output; give -o a folder");
    export->target = cm_target_load(operands.words[0]);
    export->files = list_chosen(&export->target, operands.count > 1 ? operands.words[1] : "corpus",
                                &settings.selection);
    writers[settings.format](export);
    return CM_EXIT_DONE;
}
