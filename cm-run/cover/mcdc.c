#include "cm-run/cover/mcdc.h"

#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "cm-run/observe.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { OLDEST_LLVM = 18, NEWEST_LLVM = 40, OLDEST_GCC = 14 };

static char *ask(const char *program, const char *option)
{
    struct cm_process command = {.input = "/dev/null"};
    CM_ARGUMENTS_ADD(&command.arguments, program, option);
    cm_process_capture(&command);
    char *answer = cm_format("%.*s", (int)strcspn(cm_text_string(&command.output), "\n"),
                             cm_text_string(&command.output));
    cm_process_release(&command);
    return answer;
}

/* Its tools lie beside the real file of a Clang. */
static bool try_clang(const char *name, struct cm_mcdc_judge *judge)
{
    char *path = cm_program_path(name);
    if (!path)
        return false;
    char *version = ask(path, "-dumpversion"), *folder = cm_path_parent(cm_path_real(NULL, path));
    *judge =
        (struct cm_mcdc_judge){{.version = version, .major_version = strtol(version, NULL, 10)},
                               cm_format("%s/llvm-cov", folder),
                               cm_format("%s/llvm-profdata", folder),
                               cm_format("llvm-cov %s", version),
                               "unique cause with short-circuited conditions left aside"};
    cm_arguments_add(&judge->compiler.command, path);
    return judge->compiler.major_version >= OLDEST_LLVM && access(judge->cov, X_OK) == 0 &&
           access(judge->profdata, X_OK) == 0;
}

static bool try_gcc(const char *name, struct cm_mcdc_judge *judge)
{
    struct cm_text error = {0};
    *judge = (struct cm_mcdc_judge){.definition = "masking, with decisions of one condition too"};
    bool is_found = cm_gcc_find(name, &judge->compiler, &error);
    cm_text_release(&error);
    if (!is_found || judge->compiler.major_version < OLDEST_GCC)
        return false;
    judge->name = cm_format("gcov %s", judge->compiler.version);
    return true;
}

struct cm_mcdc_judge cm_mcdc_find(const char *named_gcc)
{
    struct cm_mcdc_judge judge;
    if ((named_gcc && try_gcc(named_gcc, &judge)) || try_clang("clang", &judge))
        return judge;
    for (int version = NEWEST_LLVM; version >= OLDEST_LLVM; version--)
        if (try_clang(cm_format("clang-%d", version), &judge))
            return judge;
    if (!named_gcc && try_gcc(NULL, &judge))
        return judge;
    cm_fail("--mcdc needs Clang and llvm-cov of LLVM %d or later, or GCC %d or later; on Debian, "
            "install the packages clang-19, llvm-19 and libclang-rt-19-dev",
            OLDEST_LLVM, OLDEST_GCC);
}

static void run_tool(struct cm_process *command)
{
    if (cm_process_capture(command) != 0) {
        fputs(cm_text_string(&command->errors), stderr);
        cm_fail("%s failed (status %d)", command->arguments.items[0], command->status);
    }
}

/* A row is a name, and then three figures for each measure: of the last, how many conditions there
 * are, how many are missed, and a share. A static function has a row for each unit, after the
 * unit's name, and the best of them counts. */
static void read_row(char *line, struct cm_gcov_file *file)
{
    struct cm_arguments words = {0};
    cm_arguments_split(&words, line);
    const char *colon = words.count > 3 ? strrchr(words.items[0], ':') : NULL;
    for (size_t i = 0; words.count > 3 && i < file->function_count; i++) {
        struct cm_counts *counts = &file->functions[i]->counts;
        if (strcmp(file->functions[i]->symbol, colon ? colon + 1 : words.items[0]) != 0)
            continue;
        size_t all = strtoul(words.items[words.count - 3], NULL, 10),
               covered = all - strtoul(words.items[words.count - 2], NULL, 10);
        if (all > counts->conditions ||
            (all == counts->conditions && covered > counts->conditions_covered)) {
            counts->conditions = all;
            counts->conditions_covered = covered;
        }
    }
    cm_arguments_release(&words);
}

static void read_report(char *report, struct cm_figures *figures)
{
    size_t number = figures->file_count;
    for (char *line; (line = strsep(&report, "\n"));) {
        if (cm_starts_with(line, "File '") && cm_ends_with(line, "':")) {
            line[strlen(line) - 2] = '\0';
            char *path = cm_path_real(NULL, line + strlen("File '"));
            for (number = 0;
                 number < figures->file_count && strcmp(figures->files[number].path, path) != 0;)
                number++;
            cm_release(path);
        } else if (number < figures->file_count) {
            read_row(line, &figures->files[number]);
        }
    }
    for (number = 0; number < figures->file_count; number++)
        for (size_t i = 0; i < figures->files[number].function_count; i++) {
            struct cm_gcov_file *file = &figures->files[number];
            struct cm_counts *sums[] = {&file->counts, &figures->counts};
            for (size_t j = 0; j < CM_COUNT(sums); j++) {
                sums[j]->conditions += file->functions[i]->counts.conditions;
                sums[j]->conditions_covered += file->functions[i]->counts.conditions_covered;
            }
        }
}

void cm_mcdc_measure(const struct cm_mcdc_judge *judge, const struct cm_target *target,
                     const struct cm_input_files *files, struct cm_rebuild_options options,
                     struct cm_figures *figures)
{
    char *raw = cm_temporary_path("mcdc.profraw"), *profile = cm_temporary_path("mcdc.profdata");
    struct cm_process replay = {0}, merge = {0}, report = {0};
    struct cm_input_files ending = {0};
    options.other = &judge->compiler;
    options.coverage = false;
    options.flags = cm_format("%s -fprofile-instr-generate -fcoverage-mapping -fcoverage-mcdc "
                              "-mllvm -system-headers-coverage",
                              options.flags ? options.flags : "");
    for (size_t i = 0; i < files->count; i++)
        if (!files->items[i].is_finding ||
            cm_starts_with(cm_base_name(files->items[i].path), "abort-") ||
            cm_starts_with(cm_base_name(files->items[i].path), "exit-"))
            CM_APPEND(ending.items, ending.count, files->items[i]);
    struct cm_rebuild rebuild = cm_rebuild(target, &ending, &options);
    CM_ARGUMENTS_ADD(&replay.arguments, rebuild.executable, "--cm-observe", "--bitmap", "--label",
                     "replaying for MC/DC");
    cm_arguments_printf(&replay.environment, "LLVM_PROFILE_FILE=%s", raw);
    cm_observe(&replay, &ending, NULL, &options.work);
    CM_ARGUMENTS_ADD(&merge.arguments, judge->profdata, "merge", "-o", profile, raw);
    run_tool(&merge);
    CM_ARGUMENTS_ADD(&report.arguments, judge->cov, "report", "--show-functions",
                     "--show-mcdc-summary", "--instr-profile", profile, rebuild.executable);
    for (size_t i = 0; i < figures->file_count; i++)
        cm_arguments_add(&report.arguments, figures->files[i].path);
    run_tool(&report);
    read_report(report.output.bytes, figures);
    cm_process_release(&merge);
    cm_process_release(&report);
    cm_release(ending.items);
}
