#include "cm-run/cover/figures.h"

#include "cm-clang/support/compiler.h"
#include "cm-clang/support/paths.h"
#include "cm-run/cover/flags.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"

#include <string.h>

struct chooser {
    const struct cm_program *program;
    struct cm_selection selection;
    struct cm_map own_files; /* the paths that hold code of a function which is not left out */
    struct cm_map inlined;   /* by line and path, the functions of which GCC emits no copy */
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

static char *line_key(const char *path, uint32_t line)
{
    return cm_format("%u %s", line, path);
}

/* The function is known to reach from its first line to its last condition or call. */
static void add_inlined(struct chooser *chooser, const struct cm_function *function)
{
    const struct cm_site *sites = chooser->program->sites + function->first_site;
    uint32_t last = function->line;
    for (uint32_t i = 0; i < function->site_count; i++)
        if (sites[i].line > last &&
            strcmp(chooser->program->files[sites[i].file], function->file) == 0)
            last = sites[i].line;
    for (uint32_t line = function->line; line - function->line <= last - function->line; line++) {
        char *key = line_key(function->file, line);
        *cm_map_place(&chooser->inlined, CM_STRING_KEY(key)) = (void *)function;
        cm_release(key);
    }
}

static void add_own_files(struct chooser *chooser, const struct cm_function *function)
{
    const struct cm_site *sites = chooser->program->sites + function->first_site;
    cm_map_add(&chooser->own_files, CM_STRING_KEY(function->file));
    for (uint32_t i = 0; i < function->site_count; i++)
        cm_map_add(&chooser->own_files, CM_STRING_KEY(chooser->program->files[sites[i].file]));
}

static struct chooser chooser_begin(const struct cm_figures *figures,
                                    const struct cm_program *program)
{
    struct chooser chooser = {.program = program};
    bool *has_copy = CM_NEW(bool, program->function_count);
    for (size_t i = 0; i < figures->file_count; i++)
        for (size_t j = 0; j < figures->files[i].function_count; j++)
            if (figures->files[i].functions[j]->searched)
                has_copy[figures->files[i].functions[j]->searched - program->functions] = true;
    for (uint32_t i = 0; i < program->function_count; i++) {
        if (!program->functions[i].is_left_out)
            add_own_files(&chooser, &program->functions[i]);
        if (!has_copy[i])
            add_inlined(&chooser, &program->functions[i]);
    }
    cm_release(has_copy);
    CM_ARGUMENTS_ADD(&chooser.system_folders, "/usr/include", "/usr/local/include", "/usr/lib/gcc",
                     cm_library_path("include"));
    for (uint32_t i = 0; i < program->unit_count; i++)
        add_system_folders(program->units[i], &chooser.system_folders);
    return chooser;
}

/* Whether it is a system header of which the program has adopted nothing. */
static bool is_foreign(const struct chooser *chooser, const char *path)
{
    if (cm_map_get(&chooser->own_files, CM_STRING_KEY(path)))
        return false;
    for (size_t i = 0; i < chooser->system_folders.count; i++)
        if (cm_path_within(chooser->system_folders.items[i], path))
            return true;
    return strstr(path, "/include/c++/") != NULL;
}

static struct cm_names names_of_file(const char *path)
{
    return (struct cm_names){"", "", "", path, NULL};
}

static void choose_function(const struct chooser *chooser, struct cm_gcov_function *function,
                            enum cm_choice choice)
{
    bool is_left_out =
        function->searched ? function->searched->is_left_out : is_foreign(chooser, function->file);
    function->choice = choice;
    function->is_shown =
        !cm_is_stand_in_file(function->file) &&
        (choice == CM_CHOICE_WANTED || (choice == CM_CHOICE_DEFAULT && !is_left_out));
}

/* Patterns may name a function that only one of the compilers emits, or a file that holds only part
 * of a function, so all are offered. */
static void choose_functions(const struct cm_figures *figures, struct chooser *chooser,
                             const struct cm_selection *selection, const struct cm_words *hidden)
{
    struct cm_names *names = cm_program_names(chooser->program);
    size_t first = chooser->program->function_count, count = first;
    const struct cm_gcov_file *end = figures->files + figures->file_count;
    for (const struct cm_gcov_file *file = figures->files; file < end; file++) {
        for (size_t i = 0; i < file->function_count; i++) {
            const struct cm_gcov_function *function = file->functions[i];
            struct cm_names own = {function->name, function->symbol, "", function->file, NULL};
            CM_APPEND(names, count,
                      function->searched ? cm_function_names(function->searched) : own);
        }
    }
    for (const struct cm_gcov_file *file = figures->files; file < end; file++)
        CM_APPEND(names, count, names_of_file(file->path));
    chooser->selection = cm_selection_hiding(selection, hidden, names, count);
    enum cm_choice *choices = cm_select(&chooser->selection, names, count);
    for (const struct cm_gcov_file *file = figures->files; file < end; file++)
        for (size_t i = 0; i < file->function_count; i++)
            choose_function(chooser, file->functions[i], choices[first++]);
    cm_release(choices);
    cm_release(names);
}

/* The function that is inlined at the line, unless the line's own function starts there too. */
static const struct cm_function *inlined_at(const struct chooser *chooser, const char *path,
                                            const struct cm_gcov_line *line)
{
    if (line->function->file == path && line->function->line == line->number)
        return NULL;
    char *key = line_key(path, line->number);
    const struct cm_function *inlined = cm_map_get(&chooser->inlined, CM_STRING_KEY(key));
    cm_release(key);
    return inlined;
}

/* A line goes with its function, unless it is inlined or included there and a pattern names where
 * it comes from. */
static bool keeps_line(const struct chooser *chooser, const char *path,
                       const struct cm_gcov_line *line)
{
    struct cm_gcov_function *function = line->function;
    const struct cm_function *inlined = inlined_at(chooser, path, line);
    if (function->choice == CM_CHOICE_UNWANTED || (!inlined && function->file == path))
        return function->is_shown;
    struct cm_names origin = inlined ? cm_function_names(inlined) : names_of_file(path);
    if (cm_any_pattern_matches(&chooser->selection.unwanted, &origin))
        return false;
    if (!cm_any_pattern_matches(&chooser->selection.wanted, &origin))
        return function->is_shown && (function->file == path || !is_foreign(chooser, path));
    function->is_host = !function->is_shown;
    return true;
}

static void drop_lines(const struct chooser *chooser, struct cm_gcov_file *file)
{
    size_t kept = 0;
    for (size_t i = 0; i < file->line_count; i++)
        if (keeps_line(chooser, file->path, &file->lines[i]))
            file->lines[kept++] = file->lines[i];
    file->line_count = kept;
}

static void drop_functions(struct cm_gcov_file *file)
{
    size_t kept = 0;
    for (size_t i = 0; i < file->function_count; i++)
        if (file->functions[i]->is_shown || file->functions[i]->is_host)
            file->functions[kept++] = file->functions[i];
    file->function_count = kept;
}

static void count_line(const struct cm_gcov_line *line, bool is_new, bool is_newly_covered,
                       struct cm_counts *counts)
{
    counts->lines += is_new;
    counts->lines_covered += is_newly_covered;
    counts->branches += line->branch_count;
    for (size_t i = 0; i < line->branch_count; i++)
        counts->covered += line->taken[i] > 0;
    counts->conditions += line->condition_count;
    for (size_t i = 0; i < line->condition_count; i++)
        counts->conditions_covered += !line->unshown[i];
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
        count_line(line, is_new || last->function != line->function,
                   is_newly_covered || (line->count && last_covered->function != line->function),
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
                       const struct cm_selection *selection, const struct cm_words *hidden)
{
    struct chooser chooser = chooser_begin(figures, program);
    size_t kept = 0;
    choose_functions(figures, &chooser, selection, hidden);
    for (size_t i = 0; i < figures->file_count; i++)
        drop_lines(&chooser, &figures->files[i]);
    for (size_t i = 0; i < figures->file_count; i++) {
        struct cm_gcov_file file = figures->files[i];
        drop_functions(&file);
        count_file(&file, &figures->counts);
        if (file.line_count || file.function_count)
            figures->files[kept++] = file;
    }
    figures->file_count = kept;
    cm_release(chooser.selection.unwanted.words);
    cm_map_release(&chooser.inlined);
    cm_map_release(&chooser.own_files);
    cm_arguments_release(&chooser.system_folders);
}
