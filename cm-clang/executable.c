#include "cm-clang/executable.h"

#include "cm-clang/clang.h"
#include "cm-clang/libraries.h"
#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "cm-clang/survey.h"
#include "rt/common/file.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* One attempt to add the search. */
struct harness_job {
    const struct cm_request *request;
    const struct cm_linker *linker;
    bool has_main;
    struct cm_survey survey;
    struct cm_signatures signatures;
    struct cm_process link; /* the last run of the linker */
    bool has_replaced_output;
    struct cm_text cause; /* of a failure */
};

static bool has_instrumented_input(const struct cm_linker *linker)
{
    for (size_t i = 0; i < linker->argument_count; i++)
        if (linker->arguments[i].is_instrumented)
            return true;
    return false;
}

/* A linker script that defines main only if nothing else does. The result is never run. */
static void add_placeholder_main(struct cm_arguments *inputs)
{
    static const char script[] = "PROVIDE(main = _start);\n";
    char *path = cm_temporary_path("main.ld");
    if (!cm_file_write(path, script, strlen(script)))
        cm_fail("cannot write %s: %s", path, strerror(errno));
    cm_arguments_add(inputs, path);
    cm_release(path);
}

/* Whether any symbol of the file passes the test. */
static bool has_symbol(const char *path, bool (*test)(const struct cm_symbol *symbol))
{
    struct cm_binary binary;
    size_t count;
    bool found = false;
    if (!cm_binary_open(path, &binary))
        return false;
    struct cm_symbol *symbols = cm_binary_symbols(&binary, &count);
    for (size_t i = 0; i < count; i++)
        found |= test(&symbols[i]);
    cm_release(symbols);
    cm_binary_close(&binary);
    return found;
}

/* The runtime starts from the C library's call of main. */
static bool is_caller_of_main(const struct cm_symbol *symbol)
{
    return cm_starts_with(symbol->name, "__libc_start_main");
}

static bool is_main(const struct cm_symbol *symbol)
{
    return symbol->is_defined && !symbol->is_local && strcmp(symbol->name, "main") == 0;
}

static bool blame(struct harness_job *job, const struct cm_process *run)
{
    cm_linker_blame(run, &job->cause);
    return false;
}

/* Naming a variable that --gc-sections has dropped would bring back what it refers to. */
static void drop_collected_globals(const char *path, struct cm_signatures *signatures)
{
    struct cm_binary binary;
    struct cm_map linked = {0};
    size_t count;
    if (!signatures->global_count || !cm_binary_open(path, &binary))
        return;
    struct cm_symbol *symbols = cm_binary_symbols(&binary, &count);
    for (size_t i = 0; i < count; i++)
        if (symbols[i].is_defined && !symbols[i].is_function)
            cm_map_add(&linked, CM_STRING_KEY(symbols[i].name));
    count = 0;
    for (uint32_t i = 0; i < signatures->global_count; i++)
        if (cm_map_get(&linked, CM_STRING_KEY(signatures->globals[i].symbol)))
            signatures->globals[count++] = signatures->globals[i];
    signatures->global_count = (uint32_t)count;
    cm_map_release(&linked);
    cm_release(symbols);
    cm_binary_close(&binary);
}

static bool read_signatures(struct harness_job *job)
{
    struct cm_link_variant variant = {.takes_libraries_whole = !job->has_main};
    if (!job->has_main)
        add_placeholder_main(&variant.inputs);
    if (!cm_survey_take(job->linker, variant, &job->survey, &job->link))
        return blame(job, &job->link);
    if (!job->linker->c_library || !has_symbol(job->survey.path, is_caller_of_main)) {
        cm_text_put(&job->cause, "the runtime needs the C library and its start-up files");
        return false;
    }
    if (!cm_signatures_read(job->survey.path, &job->signatures, &job->cause))
        return false;
    drop_collected_globals(job->survey.path, &job->signatures);
    return cm_libraries_read(job->linker, &job->signatures, &job->cause);
}

static bool write_harness(struct harness_job *job, const char *path)
{
    struct cm_harness harness = {
        .version = CM_CONTRACT_VERSION,
        .has_main = job->has_main,
        .members_left_out = job->survey.members_left_out,
        .link_directory = cm_path_real(NULL, "."),
        .link_arguments = (const char *const *)job->request->words.items,
    };
    struct cm_text source = {0};
    cm_signatures_join(&job->signatures, &harness);
    cm_harness_write(&harness, NULL, &source);
    bool written = cm_file_write(path, source.bytes, source.size);
    if (!written)
        cm_text_printf(&job->cause, "cannot write %s: %s", path, strerror(errno));
    cm_text_release(&source);
    return written;
}

static bool compile_harness(struct harness_job *job, const char *object)
{
    const char *source = cm_temporary_path("cm-harness.c");
    if (!write_harness(job, source))
        return false;
    struct cm_process clang = cm_clang_harness_command(job->request, source, object);
    return cm_process_capture(&clang) == 0 || blame(job, &clang);
}

/* Once wrapped, the start-up code's call no longer pulls main out of an archive, nor keeps a shared
 * library that has it under --as-needed. So that library is named again, after the harness. */
static void wrap_main(const struct harness_job *job, struct cm_link_variant *variant)
{
    CM_ARGUMENTS_ADD(&variant->options, "--wrap=main", "--undefined=main");
    if (has_symbol(job->survey.path, is_main))
        return;
    for (size_t i = 0; i < job->linker->argument_count; i++) {
        const struct cm_linker_argument *library = &job->linker->arguments[i];
        if (library->kind != CM_BINARY_SHARED || !has_symbol(library->path, is_main))
            continue;
        for (size_t word = 0; word < library->word_count; word++)
            cm_arguments_add(&variant->inputs, library->words[word]);
    }
}

static bool link_search(struct harness_job *job)
{
    const char *harness = cm_temporary_path("cm-harness.o");
    if (!compile_harness(job, harness))
        return false;
    struct cm_link_variant variant = {.takes_libraries_whole = !job->has_main,
                                      .options = job->survey.retention};
    CM_ARGUMENTS_ADD(&variant.inputs, harness, cm_library_path("libcm-rt.a"));
    if (CM_REQUEST_LAST(job->request, "-nostdlib", "-nodefaultlibs"))
        cm_arguments_add(&variant.inputs, "-lgcc");
    if (job->has_main)
        wrap_main(job, &variant);
    job->has_replaced_output = true;
    return cm_linker_run(job->linker, &variant, &job->link) || blame(job, &job->link);
}

int cm_executable_add_search(const struct cm_request *request, const struct cm_linker *linker)
{
    struct harness_job job = {.request = request, .linker = linker, .has_main = true};
    if (read_signatures(&job) && link_search(&job))
        return 0;
    if (has_instrumented_input(linker))
        cm_note("no search in %s: %s", linker->output, cm_text_string(&job.cause));
    if (!job.has_replaced_output || cm_linker_run(linker, &(struct cm_link_variant){0}, &job.link))
        return 0;
    cm_write_all(STDERR_FILENO, job.link.errors.bytes, job.link.errors.size);
    return job.link.status;
}

static bool lacks_only_main(const struct cm_linker *linker)
{
    if (!linker->c_library || !has_instrumented_input(linker))
        return false;
    struct cm_link_variant variant = {.scratch_output = cm_temporary_path("trial")};
    struct cm_process run;
    add_placeholder_main(&variant.inputs);
    return cm_linker_run(linker, &variant, &run) &&
           cm_linker_kind_of(variant.scratch_output) == CM_BINARY_EXECUTABLE;
}

bool cm_executable_supply_main(const struct cm_request *request, const struct cm_linker *linker,
                               int *status)
{
    struct harness_job job = {.request = request, .linker = linker};
    if (!lacks_only_main(linker))
        return false;
    bool read = read_signatures(&job);
    if (read && job.signatures.count == 0)
        return false;
    *status = !(read && link_search(&job));
    /* The user's own link was not of the whole libraries, so these messages are new. */
    cm_write_all(STDERR_FILENO, job.link.errors.bytes, job.link.errors.size);
    if (*status == 0)
        cm_note("there is no main, so %s gets one that searches", linker->output);
    else if (!read && job.link.status != 0)
        cm_note("error: there is no main, and the search needs every instrumented member of each "
                "archive; add the libraries that those members use");
    else
        cm_note("error: there is no main, and no search can stand in for it: %s", job.cause.bytes);
    return true;
}
