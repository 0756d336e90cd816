/* Reads gcov's JSON, of which it prints a line for each unit. */
#include "cm-run/cover/figures.h"

#include "cm-clang/support/paths.h"
#include "rt/base/map.h"
#include "rt/base/memory.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

/* Enough to make the start of a process negligible, and few enough to use every processor. */
enum { UNITS_PER_GCOV = 32 };

struct reader {
    struct cm_figures *figures;
    struct cm_map file_numbers; /* by path */
    struct cm_map functions;    /* by "SYMBOL PATH" */
};

static const char *string_member(const json_t *object, const char *name)
{
    const char *string = json_string_value(json_object_get(object, name));
    return string ? string : "";
}

/* gcov solves for most counts, which a longjmp or a signal handler can make negative. */
static uint64_t count_member(const json_t *object, const char *name)
{
    json_int_t count = json_integer_value(json_object_get(object, name));
    return count > 0 ? (uint64_t)count : 0;
}

static struct cm_gcov_file *file_named(struct reader *reader, const char *directory,
                                       const char *name)
{
    struct cm_figures *figures = reader->figures;
    char *path = cm_path_real(directory, name);
    uint32_t number = cm_map_number(&reader->file_numbers, CM_STRING_KEY(path));
    if (number == figures->file_count)
        CM_APPEND(figures->files, figures->file_count, (struct cm_gcov_file){.path = path});
    else
        cm_release(path);
    return &figures->files[number];
}

static struct cm_gcov_function *function_named(struct reader *reader, struct cm_gcov_file *file,
                                               const char *symbol)
{
    char *key = cm_format("%s %s", symbol, file->path);
    void **place = cm_map_place(&reader->functions, CM_STRING_KEY(key));
    cm_release(key);
    if (!*place) {
        struct cm_gcov_function *function = *place = CM_NEW(struct cm_gcov_function, 1);
        function->name = function->symbol = cm_duplicate_string(symbol);
        function->file = file->path;
        CM_APPEND(file->functions, file->function_count, function);
    }
    return *place;
}

static void read_function(struct reader *reader, struct cm_gcov_file *file, const json_t *object)
{
    struct cm_gcov_function *function = function_named(reader, file, string_member(object, "name"));
    const char *name = string_member(object, "demangled_name");
    /* GCC puts a star before a name that `asm` has given. */
    function->name = cm_duplicate_string(name + (*name == '*'));
    function->line = (uint32_t)count_member(object, "start_line");
    function->calls += count_member(object, "execution_count");
}

static void read_line(struct reader *reader, struct cm_gcov_file *file, const json_t *object)
{
    const json_t *branches = json_object_get(object, "branches");
    const char *symbol = string_member(object, "function_name");
    struct cm_gcov_line line = {
        .number = (uint32_t)count_member(object, "line_number"),
        .function = *symbol ? function_named(reader, file, symbol) : NULL,
        .count = count_member(object, "count"),
    };
    for (size_t i = 0; i < json_array_size(branches); i++)
        CM_APPEND(line.taken, line.branch_count,
                  count_member(json_array_get(branches, i), "count"));
    CM_APPEND(file->lines, file->line_count, line);
}

static void read_unit(struct reader *reader, const json_t *unit)
{
    const char *directory = string_member(unit, "current_working_directory");
    size_t i, j;
    const json_t *source, *item;
    json_array_foreach(json_object_get(unit, "files"), i, source)
    {
        struct cm_gcov_file *file = file_named(reader, directory, string_member(source, "file"));
        json_array_foreach(json_object_get(source, "functions"), j, item)
            read_function(reader, file, item);
        json_array_foreach(json_object_get(source, "lines"), j, item) read_line(reader, file, item);
    }
}

static bool read_output(struct reader *reader, const struct cm_process *gcov, struct cm_text *error)
{
    if (gcov->status != 0) {
        cm_text_printf(error, "%s failed: %s", gcov->arguments.items[0],
                       cm_text_string(&gcov->errors));
        return false;
    }
    for (char *rest = gcov->output.bytes, *line; (line = strsep(&rest, "\n"));) {
        json_error_t problem;
        if (line[0] != '{')
            continue;
        json_t *unit = json_loads(line, 0, &problem);
        if (!unit) {
            cm_text_printf(error, "cannot read the JSON of %s: %s", gcov->arguments.items[0],
                           problem.text);
            return false;
        }
        read_unit(reader, unit);
        json_decref(unit);
    }
    return true;
}

static int compare_numbers(uint64_t left, uint64_t right)
{
    return (left > right) - (left < right);
}

/* Two units can give a line different branches, by their macros. Those are not the same ones. */
static int compare_lines(const void *first, const void *second)
{
    const struct cm_gcov_line *left = first, *right = second;
    int order = compare_numbers(left->number, right->number);
    if (!order)
        order = strcmp(left->function ? left->function->symbol : "",
                       right->function ? right->function->symbol : "");
    return order ? order : compare_numbers(left->branch_count, right->branch_count);
}

static int compare_functions(const void *first, const void *second)
{
    const struct cm_gcov_function *left = *(void *const *)first, *right = *(void *const *)second;
    int order = compare_numbers(left->line, right->line);
    return order ? order : strcmp(left->symbol, right->symbol);
}

static int compare_files(const void *first, const void *second)
{
    const struct cm_gcov_file *left = first, *right = second;
    return strcmp(left->path, right->path);
}

static void merge_copies(struct cm_gcov_file *file)
{
    size_t kept = 0;
    if (file->function_count)
        qsort(file->functions, file->function_count, sizeof *file->functions, compare_functions);
    if (file->line_count)
        qsort(file->lines, file->line_count, sizeof *file->lines, compare_lines);
    for (size_t i = 0; i < file->line_count; i++) {
        const struct cm_gcov_line *line = &file->lines[i];
        if (kept == 0 || compare_lines(&file->lines[kept - 1], line) != 0) {
            file->lines[kept++] = *line;
            continue;
        }
        file->lines[kept - 1].count += line->count;
        for (size_t j = 0; j < line->branch_count; j++)
            file->lines[kept - 1].taken[j] += line->taken[j];
    }
    file->line_count = kept;
}

static struct cm_process *gcov_commands(const struct cm_rebuild *rebuild, size_t *count)
{
    struct cm_process *commands = NULL;
    *count = 0;
    for (size_t i = 0, added = 0; i < rebuild->unit_count; i++) {
        if (!rebuild->units[i].is_compiled)
            continue;
        if (added++ % UNITS_PER_GCOV == 0) {
            struct cm_process command = {.capture_output = true, .capture_errors = true};
            CM_ARGUMENTS_ADD(&command.arguments, rebuild->gcov, "--branch-probabilities",
                             "--json-format", "--stdout");
            CM_APPEND(commands, *count, command);
        }
        cm_arguments_printf(&commands[*count - 1].arguments, "%s.gcno", rebuild->units[i].stem);
    }
    return commands;
}

bool cm_figures_read(const struct cm_rebuild *rebuild, struct cm_figures *figures,
                     struct cm_text *error)
{
    struct reader reader = {.figures = figures};
    size_t count;
    struct cm_process *commands = gcov_commands(rebuild, &count);
    bool succeeded = true;
    *figures = (struct cm_figures){0};
    cm_processes_run(commands, count, cm_processor_count());
    for (size_t i = 0; i < count; i++) {
        succeeded = succeeded && read_output(&reader, &commands[i], error);
        cm_process_release(&commands[i]);
    }
    for (size_t i = 0; i < figures->file_count; i++)
        merge_copies(&figures->files[i]);
    if (figures->file_count)
        qsort(figures->files, figures->file_count, sizeof *figures->files, compare_files);
    cm_map_release(&reader.file_numbers);
    cm_map_release(&reader.functions);
    cm_release(commands);
    return succeeded;
}
