#include "cm-run/cover/replays.h"

#include "cm-clang/support/temporary.h"
#include "cm-run/cover/symbols.h"
#include "cm-run/names.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <limits.h>

static struct cm_observation *run_on_gcc(const struct cm_rebuild *rebuild,
                                         const struct cm_input_files *files,
                                         const bool *is_cut_short,
                                         const struct cm_work_options *options)
{
    struct cm_process process = {0};
    CM_ARGUMENTS_ADD(&process.arguments, rebuild->executable, "--cm-observe", "--counters",
                     cm_symbols_write_counters(rebuild), "--label", "replaying in GCC's build");
    /* An object from the cache names the folder of the run that compiled it. */
    cm_arguments_printf(&process.environment, "GCOV_PREFIX=%s", cm_temporary_path(""));
    cm_arguments_printf(&process.environment, "GCOV_PREFIX_STRIP=%d", PATH_MAX);
    return cm_observe(&process, files, is_cut_short, options);
}

/* Why the figures lack counts that the user expects of the input, or null. */
static const char *reason_for_loss(const struct cm_input_file *file,
                                   const struct cm_observation *clang,
                                   const struct cm_observation *gcc)
{
    if (!clang->was_run)
        return clang->error;
    if (!gcc->was_run)
        return "GCC emits no callable copy of its function";
    bool is_counted = json_is_true(json_object_get(gcc->line, "counted"));
    bool is_whole = cm_observation_counts(gcc) &&
                    (gcc->outcome == clang->outcome || gcc->outcome == CM_RETURNED);
    if (is_whole ? is_counted : file->is_finding && !cm_observation_counts(clang))
        return NULL;
    if (is_whole)
        return "its counts were overwritten or cut off";
    const char *detail = json_string_value(json_object_get(gcc->line, "detail"));
    return cm_format("%s%s%s%s", cm_outcome_name(gcc->outcome),
                     gcc->outcome == clang->outcome ? "" : " only in GCC's build",
                     detail && *detail ? ": " : "", detail ? detail : "");
}

static void compare(const struct cm_input_files *files, const struct cm_observation *clang,
                    const struct cm_observation *gcc, struct cm_replays *replays)
{
    struct cm_arguments skipped = {0}, failed = {0};
    for (size_t i = 0; i < files->count; i++) {
        const struct cm_input_file *file = &files->items[i];
        const char *reason = reason_for_loss(file, &clang[i], &gcc[i]);
        replays->input_count += gcc[i].was_run;
        replays->cut_short_count += !reason && !cm_observation_counts(&gcc[i]);
        if (!reason)
            continue;
        CM_APPEND(replays->lost, replays->lost_count, (struct cm_lost_input){file->path, reason});
        if (!clang[i].was_run)
            cm_warn("%s", reason);
        else if (gcc[i].was_run)
            cm_arguments_printf(&failed, "%s (%s)", file->path, reason);
        else if (!cm_arguments_contain(&skipped, file->function->name))
            cm_arguments_add(&skipped, file->function->name);
    }
    if (skipped.count)
        cm_warn(
            "GCC emits no callable copy of these functions, so their inputs are not replayed: %s",
            cm_names_join(&skipped));
    if (failed.count)
        cm_warn("the figures lack some or all of the counts of these inputs: %s",
                cm_names_join(&failed));
    cm_arguments_release(&skipped);
    cm_arguments_release(&failed);
}

/* Runs the chosen files, and puts their observations in their places in `all`. */
static void run_on_clang(const struct cm_target *target, const struct cm_input_files *files,
                         const bool *is_chosen, const struct cm_work_options *options,
                         struct cm_observation *all)
{
    struct cm_input_files chosen = {0};
    for (size_t i = 0; i < files->count; i++)
        if (is_chosen[i])
            CM_APPEND(chosen.items, chosen.count, files->items[i]);
    if (!chosen.count)
        return;
    struct cm_process process = cm_target_command(target, "--cm-observe");
    struct cm_observation *observations = cm_observe(&process, &chosen, NULL, options);
    for (size_t i = 0, next = 0; i < files->count; i++)
        if (is_chosen[i])
            all[i] = observations[next++];
    cm_release(observations);
    cm_release(chosen.items);
}

static bool is_filed_as_hang(const struct cm_input_file *file)
{
    return file->is_finding && cm_starts_with(cm_base_name(file->path), "hang-");
}

/* Clang's build goes first, and tells which inputs GCC's need not wait for. A hang claims nothing
 * and runs for ten million conditions, so one on file runs there only if it has since become
 * something else in GCC's. */
struct cm_replays cm_replays_run(const struct cm_rebuild *rebuild,
                                 const struct cm_input_files *files,
                                 const struct cm_work_options *options)
{
    const struct cm_target *target = rebuild->target;
    struct cm_observation *clang = CM_NEW(struct cm_observation, files->count);
    bool *is_chosen = CM_NEW(bool, files->count), *is_cut_short = CM_NEW(bool, files->count);
    for (size_t i = 0; i < files->count; i++) {
        clang[i] = (struct cm_observation){.was_run = true, .outcome = CM_HANG};
        is_chosen[i] = !is_filed_as_hang(&files->items[i]);
    }
    run_on_clang(target, files, is_chosen, options, clang);
    for (size_t i = 0; i < files->count; i++)
        is_cut_short[i] = !cm_observation_counts(&clang[i]);
    const struct cm_observation *gcc = run_on_gcc(rebuild, files, is_cut_short, options);
    for (size_t i = 0; i < files->count; i++)
        is_chosen[i] = !is_chosen[i] && (!gcc[i].was_run || gcc[i].outcome != CM_HANG);
    run_on_clang(target, files, is_chosen, options, clang);

    struct cm_replays replays = {
        .clang = clang, .is_claimed = cm_sides_covered(target->program, clang, files->count)};
    compare(files, clang, gcc, &replays);
    cm_release(is_chosen);
    cm_release(is_cut_short);
    return replays;
}
