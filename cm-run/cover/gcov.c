/* Reads gcov's JSON, of which it prints a line for each unit. */
#include "cm-run/cover/figures.h"

#include "cm-clang/support/temporary.h"
#include "cm-run/cover/copies.h"
#include "cm-run/scratch.h"
#include "rt/common/file.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Enough to make the start of a process negligible, and few enough to use every processor. */
enum { UNITS_PER_GCOV = 32 };

struct gcov_reader {
    const struct cm_rebuild *rebuild;
    struct cm_figures *figures;
    struct cm_originals originals;
    struct cm_notes *notes;     /* for each unit */
    struct cm_map file_numbers; /* by path */
    struct cm_map functions;    /* by what makes two copies one function */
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

static struct cm_gcov_file *file_named(struct gcov_reader *reader, const char *path)
{
    struct cm_figures *figures = reader->figures;
    uint32_t number = cm_map_number(&reader->file_numbers, CM_STRING_KEY(path));
    if (number == figures->file_count)
        CM_APPEND(figures->files, figures->file_count, (struct cm_gcov_file){.path = path});
    return &figures->files[number];
}

/* Each build of a source has static functions of its own, as its macros may differ in ways that
 * neither compiler's flow graph shows. Only a header's are summed across units. */
static struct cm_gcov_function *function_at(struct gcov_reader *reader, const struct cm_unit *unit,
                                            const struct cm_noted_line *start)
{
    const struct cm_function *searched = cm_original_of(&reader->originals, unit, start);
    bool is_private = (!searched || searched->flags & CM_FUNCTION_STATIC) &&
                      strcmp(start->file, unit->files[0].path) == 0;
    char *key = cm_format("%s %s %s %s", start->symbol, searched ? searched->key : "",
                          is_private ? unit->id : "", start->file);
    void **place = cm_map_place(&reader->functions, CM_STRING_KEY(key));
    cm_release(key);
    if (!*place) {
        struct cm_gcov_file *file = file_named(reader, start->file);
        struct cm_gcov_function *function = *place = CM_NEW(struct cm_gcov_function, 1);
        *function = (struct cm_gcov_function){.symbol = start->symbol,
                                              .name = searched ? searched->name : start->symbol,
                                              .file = file->path,
                                              .line = start->line,
                                              .number = reader->functions.count,
                                              .searched = searched};
        CM_APPEND(file->functions, file->function_count, function);
    }
    return *place;
}

static const struct cm_noted_line *noted_line(const struct cm_notes *notes, const json_t *object,
                                              const char *name)
{
    uint64_t number = count_member(object, name);
    if (number == 0 || number > notes->count)
        cm_fail("gcov reports a line that GCC did not note; name another GCC with --cc");
    return &notes->lines[number - 1];
}

static void read_function(struct gcov_reader *reader, size_t unit, const json_t *object)
{
    struct cm_gcov_function *function =
        function_at(reader, reader->rebuild->units[unit].unit,
                    noted_line(&reader->notes[unit], object, "start_line"));
    const char *name = string_member(object, "demangled_name");
    if (!function->searched || *name == '*') /* a name that `asm` has given stands */
        function->name = cm_duplicate_string(name + (*name == '*'));
    function->calls += count_member(object, "execution_count");
}

/* gcov's count is that of outcomes, of which a condition has two. */
static void read_decision(const json_t *decision, struct cm_gcov_line *line)
{
    static const char *const lists[] = {"not_covered_true", "not_covered_false"};
    size_t first = line->condition_count, count = count_member(decision, "count") / 2, j;
    const json_t *item;
    for (size_t i = 0; i < count; i++)
        CM_APPEND(line->unshown, line->condition_count, 0);
    for (size_t i = 0; i < CM_COUNT(lists); i++)
        json_array_foreach(json_object_get(decision, lists[i]), j, item)
        {
            if ((size_t)json_integer_value(item) < count)
                line->unshown[first + (size_t)json_integer_value(item)] |= 1U << i;
        }
}

static void read_line(struct gcov_reader *reader, size_t unit, const json_t *object)
{
    const struct cm_notes *notes = &reader->notes[unit];
    const struct cm_noted_line *noted = noted_line(notes, object, "line_number");
    const json_t *branches = json_object_get(object, "branches");
    const json_t *decisions = json_object_get(object, "conditions");
    struct cm_gcov_line line = {
        .number = noted->line,
        .function =
            function_at(reader, reader->rebuild->units[unit].unit, &notes->lines[noted->function]),
        .count = count_member(object, "count"),
    };
    for (size_t i = 0; i < json_array_size(branches); i++)
        CM_APPEND(line.taken, line.branch_count,
                  count_member(json_array_get(branches, i), "count"));
    for (size_t i = 0; i < json_array_size(decisions); i++)
        read_decision(json_array_get(decisions, i), &line);
    struct cm_gcov_file *file = file_named(reader, noted->file);
    CM_APPEND(file->lines, file->line_count, line);
}

static void read_unit(struct gcov_reader *reader, const json_t *report)
{
    size_t unit = strtoul(cm_base_name(string_member(report, "data_file")), NULL, 10), i, j;
    const json_t *source, *item;
    if (unit >= reader->rebuild->unit_count)
        cm_fail("gcov reports on a file that it was not given; name another GCC with --cc");
    json_array_foreach(json_object_get(report, "files"), i, source)
    {
        json_array_foreach(json_object_get(source, "functions"), j, item)
            read_function(reader, unit, item);
        json_array_foreach(json_object_get(source, "lines"), j, item) read_line(reader, unit, item);
    }
}

static bool read_output(struct gcov_reader *reader, const struct cm_process *gcov,
                        struct cm_text *error)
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
        order = strcmp(left->function->symbol, right->function->symbol);
    if (!order)
        order = compare_numbers(left->function->number, right->function->number);
    if (!order)
        order = compare_numbers(left->branch_count, right->branch_count);
    return order ? order : compare_numbers(left->condition_count, right->condition_count);
}

static int compare_functions(const void *first, const void *second)
{
    const struct cm_gcov_function *left = *(void *const *)first, *right = *(void *const *)second;
    int order = compare_numbers(left->line, right->line);
    if (!order)
        order = strcmp(left->symbol, right->symbol);
    return order ? order : compare_numbers(left->number, right->number);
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
        for (size_t j = 0; j < line->condition_count; j++)
            file->lines[kept - 1].unshown[j] &= line->unshown[j];
    }
    file->line_count = kept;
}

/* Writes NUMBER.gcno with the unit's lines renumbered, and gives its counts the same name. */
static bool write_notes(struct gcov_reader *reader, size_t number, struct cm_text *error)
{
    const struct cm_rebuilt_unit *built = &reader->rebuild->units[number];
    struct cm_text content = {0};
    char *notes = cm_format("%s.gcno", built->stem), *counts = cm_format("%s.gcda", built->stem);
    if (!cm_file_read(notes, SIZE_MAX / 8, &content) ||
        !cm_notes_renumber(&content, reader->rebuild->gcc.major_version, built->unit->directory,
                           &reader->notes[number])) {
        cm_text_printf(error, "cannot read the notes of GCC %s on %s; name another GCC with --cc",
                       reader->rebuild->gcc.version, built->unit->source);
        return false;
    }
    cm_scratch_write(cm_format("%zu.gcno", number), &content);
    if (symlink(counts, cm_temporary_path(cm_format("%zu.gcda", number))) == 0)
        return true;
    cm_text_printf(error, "cannot link to %s: %s; set TMPDIR to another folder", counts,
                   strerror(errno));
    return false;
}

static struct cm_process *gcov_commands(const struct cm_rebuild *rebuild, size_t *count)
{
    struct cm_process *commands = NULL;
    *count = 0;
    for (size_t i = 0, added = 0; i < rebuild->unit_count; i++) {
        if (!rebuild->units[i].is_compiled)
            continue;
        if (added++ % UNITS_PER_GCOV == 0) {
            struct cm_process command = {
                .directory = cm_temporary_path(""), .capture_output = true, .capture_errors = true};
            CM_ARGUMENTS_ADD(&command.arguments, rebuild->gcov, "--branch-probabilities",
                             "--json-format", "--stdout");
            if (rebuild->conditions)
                cm_arguments_add(&command.arguments, "--conditions");
            CM_APPEND(commands, *count, command);
        }
        cm_arguments_printf(&commands[*count - 1].arguments, "%zu.gcno", i);
    }
    return commands;
}

bool cm_figures_read(const struct cm_rebuild *rebuild, struct cm_figures *figures,
                     struct cm_text *error)
{
    struct gcov_reader reader = {.rebuild = rebuild,
                                 .figures = figures,
                                 .originals = cm_originals_index(rebuild->target->program),
                                 .notes = CM_NEW(struct cm_notes, rebuild->unit_count)};
    size_t count = 0;
    bool succeeded = true;
    *figures = (struct cm_figures){0};
    for (size_t i = 0; i < rebuild->unit_count && succeeded; i++)
        succeeded = !rebuild->units[i].is_compiled || write_notes(&reader, i, error);
    struct cm_process *commands = succeeded ? gcov_commands(rebuild, &count) : NULL;
    cm_work_run(&rebuild->work, "running gcov", commands, count);
    for (size_t i = 0; i < count; i++) {
        succeeded = succeeded && read_output(&reader, &commands[i], error);
        cm_process_release(&commands[i]);
    }
    for (size_t i = 0; i < figures->file_count; i++)
        merge_copies(&figures->files[i]);
    if (figures->file_count)
        qsort(figures->files, figures->file_count, sizeof *figures->files, compare_files);
    for (size_t i = 0; i < rebuild->unit_count; i++)
        cm_release(reader.notes[i].lines);
    cm_release(reader.notes);
    cm_originals_release(&reader.originals);
    cm_map_release(&reader.file_numbers);
    cm_map_release(&reader.functions);
    cm_release(commands);
    return succeeded;
}
