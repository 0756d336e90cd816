/* --format c. An input becomes a test only if two runs of Clang's build and one of GCC's agree.
 *
 * The tests make two executables. The first calls exported functions, wherever they come from. The
 * second has those that need their source included, which so cannot hide the user's own build of
 * that source from the first. */
#include "cm-clang/support/paths.h"
#include "cm-run/export/output.h"
#include "cm-run/export/plan.h"
#include "cm-run/export/test.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/report/figures.h"
#include "rt/report/omissions.h"

#include <errno.h>
#include <time.h>
#include <unistd.h>

/* Fills variables that have no initialiser with a pattern, so that a result which depends on one
 * differs from Clang's rather than agreeing by luck. */
#define PATTERN_FLAG "-ftrivial-auto-var-init=pattern"

static struct cm_rebuild rebuild_with_pattern(const struct cm_export *export)
{
    struct cm_rebuild_options options = export->rebuild;
    struct cm_gcc gcc;
    struct cm_text error = {0};
    struct cm_process probe = {0};
    struct cm_arguments flag = {0};
    if (!cm_gcc_find(options.compiler, &gcc, &error))
        cm_fail("%s", error.bytes);
    cm_arguments_add(&flag, PATTERN_FLAG);
    cm_gcc_add_flags(&gcc, "c", &flag, &probe);
    const char *given = options.flags ? options.flags : "";
    if (probe.arguments.count)
        options.flags = cm_format(PATTERN_FLAG " %s", given);
    struct cm_rebuild rebuild = cm_rebuild(&export->target, &export->files, &options);
    cm_arguments_release(&rebuild.user_flags);
    cm_arguments_split(&rebuild.user_flags, given);
    return rebuild;
}

/* The second run differs from the first in the time of day and in what malloc returns. */
static void repeat_on_clang(const struct cm_export *export, time_t first_run,
                            struct cm_samples *samples)
{
    struct cm_process process = cm_target_command(&export->target, "--cm-observe");
    cm_arguments_add(&process.environment, "MALLOC_PERTURB_=90");
    while (time(NULL) == first_run)
        usleep(10000);
    cm_export_repeat(export, &process, CM_OMIT_UNREPEATABLE, samples);
}

static void add_fixed(struct cm_output *output, const char *name)
{
    struct cm_text content = {0};
    cm_fixed_read(name, &content);
    cm_output_add(output, name, &content);
}

static void expose_function(const struct cm_function *function, struct cm_text *code)
{
    bool is_c = strcmp(function->unit->language, "c") == 0;
    if (is_c && !(function->flags & CM_FUNCTION_STATIC)) /* makes an inline definition external */
        cm_text_printf(code, "extern __typeof__(%s) %s;\n", function->name, function->name);
    cm_text_printf(code, "%svoid %s(void) __attribute__((__alias__(", is_c ? "" : "extern \"C\" ",
                   cm_tested_symbol(function));
    cm_text_c_string(code, function->symbol, strlen(function->symbol));
    cm_text_put(code, ")));\n");
}

static void add_exposure(const struct cm_suite_plan *plan, const struct cm_planned_source *source,
                         struct cm_output *output)
{
    struct cm_text code = {0};
    cm_text_put(
        &code, "/* Gives the tests a name for each function that its source keeps to itself. */\n");
    if (cm_is_includable(plan, source))
        cm_text_printf(&code, "#include \"%s\"\n\n", cm_path_within(plan->root, source->path));
    else
        cm_text_put(
            &code,
            "/* The Makefile includes the source, whose name cannot be written here. */\n\n");
    for (size_t i = 0; i < source->exposed_count; i++)
        expose_function(source->exposed[i], &code);
    cm_output_add(output, cm_format("static/expose_%s.c", source->name), &code);
}

struct suite {
    bool is_static;
    size_t first, total;
    uint64_t ulps;
};

/* Returns how many tests it has. */
static size_t add_suite(const struct cm_suite_plan *plan, const struct suite *suite,
                        struct cm_output *output)
{
    const char *folder = suite->is_static ? "static/" : "";
    const char *header = suite->is_static ? "../check.h" : "check.h";
    bool has_setup = plan->rebuild->target->program->harness->setup;
    struct cm_text list = {0}, groups = {0};
    size_t count = 0;
    cm_text_printf(&list, "#include \"%s\"\n\n%s", header,
                   has_setup ? "void cm_setup(void);\n" : "");
    for (size_t i = 0; i < plan->source_count; i++) {
        const struct cm_planned_source *source = &plan->sources[i];
        const struct cm_group *group = suite->is_static ? &source->included : &source->exported;
        if (suite->is_static && source->exposed_count)
            add_exposure(plan, source, output);
        if (!group->count)
            continue;
        struct cm_text code = {0};
        char *array = cm_format("cm_tests_%s", source->name);
        cm_group_write(plan->rebuild->target->program, group, array, header, &code);
        cm_output_add(output, cm_format("%stest_%s.c", folder, source->name), &code);
        cm_text_printf(&list, "extern const struct cm_test %s[];\n", array);
        cm_text_printf(&groups, "    %s,\n", array);
        count += group->count;
    }
    cm_text_printf(&list,
                   "\nstatic const struct cm_test *const groups[] = {\n%s    0,\n};\n\n"
                   "const struct cm_suite cm_suite = {\n"
                   "    .groups = groups, .first = %zu, .total = %zu, .ulps = %luU%s};\n",
                   cm_text_string(&groups), suite->first, suite->total, suite->ulps,
                   has_setup ? ", .setup = cm_setup" : "");
    cm_output_add(output, cm_format("%ssuite.c", folder), &list);
    return count;
}

static void write_folder(const struct cm_export *export, const struct cm_suite_plan *plan,
                         size_t total)
{
    struct cm_output output = {.folder = export->path};
    struct cm_text makefile = {0};
    size_t exported = add_suite(plan, &(struct suite){false, 1, total, export->ulps}, &output);
    if (exported < total)
        add_suite(plan, &(struct suite){true, exported + 1, total, export->ulps}, &output);
    add_fixed(&output, "check.h");
    add_fixed(&output, "check.c");
    add_fixed(&output, "check_scene.c");
    struct cm_text stand_ins = {0};
    if (plan->stand_ins && cm_file_read(plan->stand_ins, CM_MAX_INPUT_FILE, &stand_ins))
        cm_output_add(&output, "stand_ins.c", &stand_ins);
    add_fixed(&output, "include/cm.h");
    if (!cm_make_directories(export->path))
        cm_fail("cannot make the folder %s: %s; choose another with -o", export->path,
                strerror(errno));
    cm_makefile_write(plan, export->path, &makefile);
    cm_output_add(&output, "Makefile", &makefile);
    cm_output_commit(&output);
}

void cm_export_tests(const struct cm_export *export)
{
    cm_output_check(&(struct cm_output){.folder = export->path}, "Makefile");
    cm_sources_check(&export->target);
    struct cm_samples samples = cm_export_sample(export);
    time_t first_run = time(NULL);
    for (struct cm_sample *at = samples.items; at < samples.items + samples.count; at++)
        if (at->omission == CM_EXPORTED && !cm_can_spell_tapes(&at->input))
            at->omission = CM_OMIT_UNSPELLABLE;
    cm_samples_require(&samples);
    unsigned units = export->target.program->unit_count;
    if (!export->rebuild.work.is_quiet)
        cm_note("rebuilding %s with GCC to compare results", cm_figure_count(units, "source").text);
    struct cm_rebuild rebuild = rebuild_with_pattern(export);
    repeat_on_clang(export, first_run, &samples);
    cm_samples_require(&samples);
    struct cm_process process = {0};
    CM_ARGUMENTS_ADD(&process.arguments, rebuild.executable, "--cm-observe", "--label",
                     "replaying in GCC's build");
    cm_export_repeat(export, &process, CM_OMIT_DIFFERENT, &samples);

    size_t total = cm_samples_require(&samples);
    struct cm_suite_plan plan = cm_plan_make(&rebuild, &samples);
    struct cm_text folder = {0};
    write_folder(export, &plan, total);
    printf("Wrote %s to %s\n", cm_figure_count(total, "test").text, export->path);
    cm_samples_print_omissions(&samples, stdout);
    cm_stand_ins_write(export->target.program, &folder);
    fputs(cm_text_string(&folder), stdout);
    cm_text_truncate(&folder, 0);
    cm_text_shell(&folder, export->path);
    printf("Next: make -C %s check\n", folder.bytes);
}
