/* Only the linker knows which archive members a link pulls in, and under LTO there is no DWARF
 * until it has run. So we ask it, with --trace, and read what it makes.
 *
 * A function that main never calls is still one to search, but --gc-sections and LTO delete it. A
 * second link keeps such functions. It fails if they refer to what is defined nowhere, which the
 * user's link allows; then the first stands. */
#include "cm-clang/survey.h"

#include "cm-clang/support/temporary.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <stdlib.h>
#include <string.h>

struct census {
    struct cm_arguments loaded; /* sorted, in the form of member_key */
    const struct cm_linker_argument *input;
    struct cm_arguments bitcode; /* files that hold the instrumented bitcode of the link */
    uint32_t members_left_out;
};

/* Linkers spell folders in different ways, so only base names are compared. */
static char *member_key(const char *archive, const char *member)
{
    return cm_format("%s(%s)", cm_base_name(archive), cm_base_name(member));
}

/* GNU ld traces "(ARCHIVE)MEMBER", or only the member of a thin archive; others,
 * "ARCHIVE(MEMBER)". */
static char *trace_key(char *line)
{
    char *open = strrchr(line, '('), *close = strrchr(line, ')');
    if (!open || close < open || (line[0] != '(' && close[1]))
        return member_key("", line);
    *close = 0;
    if (close[1])
        return member_key(line + 1, close + 1);
    *open = 0;
    return member_key(line, open + 1);
}

static int compare_keys(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

static void read_trace(char *trace, struct cm_arguments *loaded)
{
    for (char *line; (line = strsep(&trace, "\n"));) {
        char *key = trace_key(line);
        cm_arguments_add(loaded, key);
        cm_release(key);
    }
    if (loaded->count)
        qsort(loaded->items, loaded->count, sizeof *loaded->items, compare_keys);
}

static bool was_traced(const struct census *census, const char *archive, const char *member)
{
    char *key = member_key(archive, member);
    bool found = census->loaded.count && bsearch(&key, census->loaded.items, census->loaded.count,
                                                 sizeof key, compare_keys);
    cm_release(key);
    return found;
}

static void keep_bitcode(struct census *census, const struct cm_binary *member)
{
    char *name = cm_format("%zu.bc", census->bitcode.count), *path = cm_temporary_path(name);
    if (cm_file_write(path, member->bytes, member->size))
        cm_arguments_add(&census->bitcode, path);
    cm_release(path);
    cm_release(name);
}

static void count_member(void *context, const struct cm_binary *member)
{
    struct census *census = context;
    if (!cm_binary_is_instrumented(member))
        return;
    if (!was_traced(census, census->input->path, member->name) &&
        !was_traced(census, "", member->name))
        census->members_left_out++;
    else if (member->kind == CM_BINARY_BITCODE)
        keep_bitcode(census, member);
}

static void count_inputs(const struct cm_linker *linker, struct census *census)
{
    for (size_t i = 0; i < linker->argument_count; i++) {
        const struct cm_linker_argument *input = census->input = &linker->arguments[i];
        struct cm_binary archive;
        if (!input->is_instrumented)
            continue;
        if (input->kind == CM_BINARY_BITCODE)
            cm_arguments_add(&census->bitcode, input->path);
        if (input->kind == CM_BINARY_ARCHIVE && cm_binary_open(input->path, &archive)) {
            cm_binary_members(&archive, count_member, census);
            cm_binary_close(&archive);
        }
    }
}

/* Adds --undefined for each function that the bitcode files export. */
static void retain_bitcode(const struct cm_arguments *bitcode, struct cm_arguments *options)
{
    char *list = cm_temporary_path("bitcode");
    struct cm_process nm = {0};
    CM_ARGUMENTS_ADD(&nm.arguments, CM_LLVM_BINDIR "/llvm-nm", "--defined-only", "--extern-only");
    cm_arguments_printf(&nm.arguments, "@%s", list);
    if (cm_response_file_write(list, bitcode->items))
        cm_process_capture(&nm);
    char *rest = nm.output.bytes;
    for (const char *line; (line = strsep(&rest, "\n"));) {
        const char *kind = strchr(line, ' ');
        if (kind && cm_starts_with(kind, " T "))
            cm_arguments_printf(options, "--undefined=%s", kind + strlen(" T "));
    }
    cm_process_release(&nm);
    cm_release(list);
}

static void try_to_retain(const struct cm_linker *linker, struct cm_link_variant variant,
                          const struct census *census, struct cm_survey *survey)
{
    variant.scratch_output = cm_temporary_path("retained");
    variant.options = (struct cm_arguments){0};
    if (cm_linker_has(linker, CM_ROLE_COLLECT))
        cm_arguments_add(&variant.options, "--no-gc-sections");
    if (census->bitcode.count)
        retain_bitcode(&census->bitcode, &variant.options);

    struct cm_process run = {0};
    if (variant.options.count && cm_linker_run(linker, &variant, &run)) {
        survey->path = variant.scratch_output;
        survey->retention = variant.options;
    }
    cm_process_release(&run);
}

bool cm_survey_take(const struct cm_linker *linker, struct cm_link_variant variant,
                    struct cm_survey *survey, struct cm_process *run)
{
    *survey = (struct cm_survey){.path = cm_temporary_path("survey")};
    variant.scratch_output = survey->path;
    /* GNU ld names archive members only when asked twice. */
    CM_ARGUMENTS_ADD(&variant.options, "--trace", "--trace");
    if (!cm_linker_run(linker, &variant, run))
        return false;

    struct census census = {0};
    read_trace(run->output.bytes, &census.loaded);
    count_inputs(linker, &census);
    survey->members_left_out = census.members_left_out;
    try_to_retain(linker, variant, &census, survey);
    cm_arguments_release(&census.loaded);
    cm_arguments_release(&census.bitcode);
    return true;
}
