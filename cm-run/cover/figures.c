#include "cm-run/cover/figures.h"

#include "cm-clang/support/compiler.h"
#include "cm-clang/support/paths.h"
#include "cm-run/cover/flags.h"
#include "rt/base/map.h"
#include "rt/base/memory.h"

#include <string.h>

struct join {
    const struct cm_program *program;
    struct cm_map functions; /* by "SYMBOL PATH" */
    struct cm_map own_files; /* the paths that hold a function which is not left out */
    struct cm_arguments system_folders;
};

static void add_system_folders(const struct cm_unit *unit, struct cm_arguments *folders)
{
    struct cm_arguments flags = {0};
    size_t count;
    cm_flags_of_unit(unit, &flags);
    struct cm_argument *arguments = cm_compiler_parse(flags.items, &count);
    for (size_t i = 0; i < count; i++) {
        if (!cm_argument_is(&arguments[i], "-isystem"))
            continue;
        char *folder = cm_path_real(unit->directory, arguments[i].value);
        if (!cm_arguments_contain(folders, folder))
            cm_arguments_add(folders, folder);
        cm_release(folder);
    }
    cm_release(arguments);
    cm_arguments_release(&flags);
}

static struct join join_begin(const struct cm_program *program)
{
    struct join join = {.program = program};
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_function *function = &program->functions[i];
        char *path = cm_path_real(NULL, function->file);
        char *key = cm_format("%s %s", function->symbol, path);
        *cm_map_place(&join.functions, CM_STRING_KEY(key)) = &program->functions[i];
        if (!function->is_left_out)
            cm_map_add(&join.own_files, CM_STRING_KEY(path));
        cm_release(key);
        cm_release(path);
    }
    CM_ARGUMENTS_ADD(&join.system_folders, "/usr/include", "/usr/local/include", "/usr/lib/gcc",
                     cm_library_path("include"));
    for (uint32_t i = 0; i < program->unit_count; i++)
        add_system_folders(program->units[i], &join.system_folders);
    return join;
}

static const struct cm_function *find_searched(const struct join *join,
                                               const struct cm_gcov_function *function)
{
    char *key = cm_format("%s %s", function->symbol, function->file);
    const struct cm_function *searched = cm_map_get(&join->functions, CM_STRING_KEY(key));
    cm_release(key);
    return searched;
}

/* Whether it is a system header of which the program has adopted nothing. */
static bool is_foreign(const struct join *join, const char *path)
{
    if (cm_map_get(&join->own_files, CM_STRING_KEY(path)))
        return false;
    for (size_t i = 0; i < join->system_folders.count; i++)
        if (cm_path_within(join->system_folders.items[i], path))
            return true;
    return strstr(path, "/include/c++/") != NULL;
}

/* Patterns may name a function that only one of the compilers emits, so both sets are offered:
 * first gcov's, in the figures' order. */
static enum cm_choice *choose_functions(const struct cm_figures *figures, const struct join *join,
                                        const struct cm_selection *selection)
{
    struct cm_names *names = NULL;
    size_t count = 0;
    for (size_t i = 0; i < figures->file_count; i++) {
        for (size_t j = 0; j < figures->files[i].function_count; j++) {
            struct cm_gcov_function *function = figures->files[i].functions[j];
            function->searched = find_searched(join, function);
            struct cm_names own = {function->name, function->symbol, "", function->file};
            CM_APPEND(names, count,
                      function->searched ? cm_function_names(function->searched) : own);
            function->name = names[count - 1].name;
        }
    }
    for (uint32_t i = 0; i < join->program->function_count; i++)
        CM_APPEND(names, count, cm_function_names(&join->program->functions[i]));
    enum cm_choice *choices = cm_select(selection, names, count);
    cm_release(names);
    return choices;
}

static bool any_matches(const struct cm_words *patterns, const char *path)
{
    for (size_t i = 0; i < patterns->count; i++)
        if (strpbrk(patterns->words[i], "./") &&
            cm_pattern_matches(patterns->words[i], &(struct cm_names){"", "", "", path}))
            return true;
    return false;
}

/* Lines outside the file's own functions go with the file. */
static void drop_hidden(struct cm_gcov_file *file, bool keeps_loose_lines)
{
    size_t kept = 0;
    for (size_t i = 0; i < file->line_count; i++)
        if (file->lines[i].function ? file->lines[i].function->is_shown : keeps_loose_lines)
            file->lines[kept++] = file->lines[i];
    file->line_count = kept;
    kept = 0;
    for (size_t i = 0; i < file->function_count; i++)
        if (file->functions[i]->is_shown)
            file->functions[kept++] = file->functions[i];
    file->function_count = kept;
}

static void choose_in_file(struct cm_gcov_file *file, bool is_foreign_file,
                           const struct cm_selection *selection, const enum cm_choice *choices)
{
    for (size_t i = 0; i < file->function_count; i++) {
        const struct cm_function *searched = file->functions[i]->searched;
        bool is_left_out = searched ? searched->is_left_out : is_foreign_file;
        file->functions[i]->is_shown =
            choices[i] == CM_CHOICE_WANTED || (choices[i] == CM_CHOICE_DEFAULT && !is_left_out);
    }
    bool is_wanted =
        selection->wanted.count ? any_matches(&selection->wanted, file->path) : !is_foreign_file;
    drop_hidden(file, is_wanted && !any_matches(&selection->unwanted, file->path));
}

static void count_line(const struct cm_gcov_line *line, bool is_new, bool is_newly_covered,
                       struct cm_counts *counts)
{
    counts->lines += is_new;
    counts->lines_covered += is_newly_covered;
    counts->branches += line->branch_count;
    for (size_t i = 0; i < line->branch_count; i++)
        counts->covered += line->taken[i] > 0;
}

/* A line counts once, however many functions or copies lie on it. */
static void count_file(struct cm_gcov_file *file, struct cm_counts *total)
{
    const struct cm_gcov_line *last = NULL, *last_covered = NULL;
    for (size_t i = 0; i < file->line_count; i++) {
        const struct cm_gcov_line *line = &file->lines[i];
        bool is_new = !last || last->number != line->number;
        bool is_newly_covered =
            line->count && (!last_covered || last_covered->number != line->number);
        count_line(line, is_new, is_newly_covered, &file->counts);
        count_line(line, is_new, is_newly_covered, total);
        if (line->function)
            count_line(line, is_new || last->function != line->function,
                       is_newly_covered ||
                           (line->count && last_covered->function != line->function),
                       &line->function->counts);
        last = line;
        last_covered = line->count ? line : last_covered;
    }
    file->counts.functions = file->function_count;
    for (size_t i = 0; i < file->function_count; i++)
        file->counts.functions_called += file->functions[i]->calls > 0;
    total->functions += file->counts.functions;
    total->functions_called += file->counts.functions_called;
}

void cm_figures_choose(struct cm_figures *figures, const struct cm_program *program,
                       const struct cm_selection *selection)
{
    struct join join = join_begin(program);
    enum cm_choice *choices = choose_functions(figures, &join, selection);
    size_t kept = 0;
    for (size_t i = 0, first = 0; i < figures->file_count; i++) {
        struct cm_gcov_file file = figures->files[i];
        choose_in_file(&file, is_foreign(&join, file.path), selection, choices + first);
        first += figures->files[i].function_count;
        count_file(&file, &figures->counts);
        if (file.line_count)
            figures->files[kept++] = file;
    }
    figures->file_count = kept;
    cm_release(choices);
    cm_map_release(&join.functions);
    cm_map_release(&join.own_files);
    cm_arguments_release(&join.system_folders);
}
