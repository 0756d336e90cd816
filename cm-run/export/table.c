/* --format csv: a row for each input, and a column for each name that a parameter has. */
#include "cm-run/export/export.h"
#include "cm-run/export/output.h"
#include "rt/common/memory.h"
#include "rt/corpus/lines.h"
#include "rt/report/figures.h"

#include <sys/stat.h>

static void add_cell(struct cm_text *table, const char *content)
{
    bool is_quoted = strpbrk(content, ",\"\r\n");
    bool is_first = !table->size || table->bytes[table->size - 1] == '\n';
    cm_text_put(table, is_first ? "" : ",");
    cm_text_put(table, is_quoted ? "\"" : "");
    for (; *content; content++)
        cm_text_add(table, *content == '"' ? "\"\"" : content, *content == '"' ? 2 : 1);
    cm_text_put(table, is_quoted ? "\"" : "");
}

/* Adds the corpus lines that a step has for one parameter, without comments, on one line. For a
 * null parameter it adds the whole input. */
static void add_lines(const struct cm_input *input, uint32_t step, const char *parameter,
                      struct cm_text *cell)
{
    struct cm_text text = {0}, line = {0};
    uint32_t headings = !input->blocks[0].function;
    cm_input_write(input, &text);
    struct cm_lines lines = {text.bytes, text.bytes + text.size, 0};
    while (cm_lines_take(&lines, &line) == CM_LINE_TAKEN) {
        headings += *cm_text_string(&line) == '[';
        if (line.size &&
            (!parameter || (headings == step + 1 && cm_starts_with(line.bytes, parameter) &&
                            strchr(" .[-", line.bytes[strlen(parameter)]))))
            cm_text_printf(cell, "%s%s", cell->size ? "; " : "", line.bytes);
    }
    cm_text_release(&text);
    cm_text_release(&line);
}

static const struct cm_type *parameters_of(const struct cm_sample *sample)
{
    return cm_sample_function(sample, cm_sample_main_step(sample))->signature->parameters;
}

static void add_value(struct cm_text *table, const struct cm_input *input, uint32_t step,
                      const struct cm_field *field)
{
    struct cm_place parameters =
                        cm_place_in_block(input, cm_input_find(input, step, CM_BLOCK_CALL), 0),
                    place = cm_place_of_field(&parameters, field);
    struct cm_text cell = {0};
    if (place.type->kind == CM_TYPE_FLOAT)
        cm_float_write_decimal(place.width, cm_place_load(input, &place), &cell);
    else if (cm_is_number(place.type))
        cm_scalar_write(place.type, place.width, cm_place_load(input, &place), &cell);
    else
        add_lines(input, step, field->name, &cell);
    add_cell(table, cell.bytes);
    cm_text_release(&cell);
}

static void add_pointer(struct cm_text *table, const struct cm_sample *sample,
                        const struct cm_place *result)
{
    const char *string = cm_sample_string(sample, cm_sample_main_step(sample));
    struct cm_text cell = {0};
    if (string)
        cm_text_c_string(&cell, string, strlen(string));
    else
        cm_text_put(&cell, cm_sample_destination(sample, 0, result).is_null ? "NULL" : "not NULL");
    add_cell(table, cell.bytes);
    cm_text_release(&cell);
}

/* Writes the result as if it were the one parameter of some function. */
static void add_result(struct cm_text *table, const struct cm_sample *sample)
{
    uint32_t step = cm_sample_main_step(sample);
    const struct cm_type *type = cm_sample_function(sample, step)->signature->result;
    if (!type || !sample->recording_count) {
        add_cell(table, "");
        return;
    }
    const struct cm_input *memory = &sample->recordings[0].memory;
    struct cm_place result = cm_sample_result(sample, step);
    struct cm_field field = {.name = "return", .type = type};
    struct cm_type holder = {
        .kind = CM_TYPE_STRUCT, .size = type->size, .count = 1, .fields = &field};
    struct cm_block block = {&holder, .length = 1, cm_place_bytes(memory, &result), CM_NONE, 0};
    if (cm_holds_address(type))
        add_pointer(table, sample, &result);
    else
        add_value(table, &(struct cm_input){&block, 1}, 0, &field);
}

static bool leads_to_output(const struct cm_sample *sample, const struct cm_field *field)
{
    const struct cm_input *input = &sample->input;
    uint32_t call = cm_input_find(input, cm_sample_main_step(sample), CM_BLOCK_CALL);
    for (uint32_t i = 1; i < input->block_count; i++) {
        uint32_t top = i;
        while (top != CM_NONE && input->blocks[top].parent != call)
            top = input->blocks[top].parent;
        if (top != CM_NONE && input->blocks[top].offset - field->offset < field->type->size &&
            cm_sample_is_output(sample, i))
            return true;
    }
    return false;
}

static void add_outputs(struct cm_text *table, const struct cm_sample *sample)
{
    const struct cm_type *parameters = parameters_of(sample);
    struct cm_text cell = {0};
    for (uint64_t i = 0; i < parameters->count && sample->recording_count; i++)
        if (leads_to_output(sample, &parameters->fields[i]))
            add_lines(&sample->recordings[0].memory, cm_sample_main_step(sample),
                      parameters->fields[i].name, &cell);
    add_cell(table, cm_text_string(&cell));
    cm_text_release(&cell);
}

/* A spreadsheet takes a cell that starts with one of these signs for a formula. */
static void add_path(struct cm_text *table, const char *path)
{
    char *cell = cm_format("%s%s", strchr("=+-@\t\r", *path) ? "./" : "", path);
    add_cell(table, cell);
    cm_release(cell);
}

static void add_row(struct cm_text *table, const struct cm_sample *sample,
                    const struct cm_arguments *names, bool has_scenarios)
{
    const struct cm_type *parameters = parameters_of(sample);
    add_cell(table, sample->file->function->name);
    add_path(table, sample->file->path);
    add_cell(table, cm_outcome_name(sample->outcome));
    for (size_t column = 0; column < names->count; column++) {
        uint64_t i = 0;
        while (i < parameters->count &&
               strcmp(parameters->fields[i].name, names->items[column]) != 0)
            i++;
        if (i < parameters->count)
            add_value(table, &sample->input, cm_sample_main_step(sample), &parameters->fields[i]);
        else
            add_cell(table, "");
    }
    add_result(table, sample);
    add_outputs(table, sample);
    struct cm_text scenario = {0};
    if (!cm_input_is_plain(&sample->input))
        add_lines(&sample->input, 0, NULL, &scenario);
    if (has_scenarios)
        add_cell(table, cm_text_string(&scenario));
    cm_text_release(&scenario);
    cm_text_put(table, "\n");
}

static void add_header(struct cm_text *table, const struct cm_arguments *names, bool has_scenarios)
{
    static const char *const own[] = {"function", "file", "outcome", "outputs"};
    cm_text_put(table, "function,file,outcome");
    for (size_t i = 0; i < names->count; i++) {
        bool clashes = false;
        for (size_t j = 0; j < CM_COUNT(own); j++)
            clashes |= strcmp(names->items[i], own[j]) == 0;
        add_cell(table, cm_format("%s%s", clashes ? "argument." : "", names->items[i]));
    }
    cm_text_put(table, has_scenarios ? ",return,outputs,all.steps\n" : ",return,outputs\n");
}

/* Writing a file replaces its name, which must not happen to a pipe or a device. */
static void write_table(const char *path, const struct cm_text *table)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        cm_fail("%s is %s; give -o the name of a file for the table, or - for standard output",
                path, S_ISDIR(status.st_mode) ? "a folder" : "not a regular file");
    cm_output_write(path, table);
}

void cm_export_table(const struct cm_export *export)
{
    struct cm_samples samples = cm_export_sample(export);
    struct cm_arguments names = {0};
    struct cm_text table = {0};
    bool has_scenarios = false;
    for (struct cm_sample *sample = samples.items; sample < samples.items + samples.count;
         sample++) {
        if (sample->omission == CM_OMIT_MISFIT)
            continue;
        sample->omission = CM_EXPORTED;
        has_scenarios |= !cm_input_is_plain(&sample->input);
        const struct cm_type *parameters = parameters_of(sample);
        for (uint64_t i = 0; i < parameters->count; i++)
            if (!cm_arguments_contain(&names, parameters->fields[i].name))
                cm_arguments_add(&names, parameters->fields[i].name);
    }
    size_t count = cm_samples_require(&samples);
    add_header(&table, &names, has_scenarios);
    for (size_t i = 0; i < samples.count; i++)
        if (samples.items[i].omission == CM_EXPORTED)
            add_row(&table, &samples.items[i], &names, has_scenarios);
    if (strcmp(export->path, "-") == 0 || strcmp(export->path, "/dev/stdout") == 0) {
        fputs(table.bytes, stdout);
        return;
    }
    write_table(export->path, &table);
    printf("Wrote %s to %s\n", cm_figure_count(count, "row").text, export->path);
    cm_samples_print_omissions(&samples, stdout);
}
