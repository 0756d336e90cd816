/* A C file of tests, and the course of each: its steps in order. */
#include "cm-run/export/plan.h"
#include "cm-run/export/test.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/corpus/store.h"

/* ---- Steps ---- */

/* An object goes by the name under which it is first used. */
static const char *name_for_result(const struct cm_input *input, uint32_t step)
{
    for (const struct cm_block *at = input->blocks; at < input->blocks + input->block_count; at++) {
        if (at->role != CM_BLOCK_LINK || at->link.kind != CM_LINK_RESULT || at->link.step != step)
            continue;
        const struct cm_type *holder = input->blocks[at->parent].element;
        for (uint64_t i = 0; cm_has_fields(holder) && i < holder->count; i++)
            if (holder->fields[i].offset == at->offset && *holder->fields[i].name)
                return holder->fields[i].name;
    }
    return "result";
}

static void add_call(struct cm_test_draft *test, uint32_t step,
                     const struct cm_arguments *arguments)
{
    const struct cm_input *input = &test->sample->input;
    const struct cm_function *function = cm_sample_function(test->sample, step);
    const struct cm_type *type = function->signature->result;
    uint32_t repeat = cm_input_count(input, cm_input_find(input, step, CM_BLOCK_REPEAT), 1);
    struct cm_text call = {0};
    cm_text_printf(&call, "CM_CALL(%s)(", cm_test_function(test->file, function));
    for (size_t i = 0; i < arguments->count; i++)
        cm_text_printf(&call, "%s%s", i ? ", " : "", arguments->items[i]);
    if (repeat > 1)
        cm_text_printf(test->code, "    CM_REPEAT(%u)\n        %s);\n", repeat - (type != NULL),
                       call.bytes);
    if (type) {
        test->results[step] = cm_test_variable(test, name_for_result(input, step));
        cm_text_printf(test->code, "    %s = %s);\n",
                       cm_declaration(test->types, type, test->results[step]), call.bytes);
    } else if (repeat == 1) {
        cm_text_printf(test->code, "    %s);\n", call.bytes);
    }
    cm_text_release(&call);
}

static void add_content(struct cm_test_draft *test, uint32_t step)
{
    const struct cm_input *input = &test->sample->input;
    const struct cm_region *filled =
        cm_sample_region(test->sample, CM_REGION_FILLED, step, CM_NONE);
    uint32_t content = cm_input_find(input, step, CM_BLOCK_CONTENT);
    if (!filled || filled->number == 0 || input->blocks[content].length == 0)
        return;
    cm_text_printf(test->code, "    CM_REPEAT(%lu)\n        %s->%s[cm_round] = ",
                   filled->number / input->blocks[content].element->size, test->results[step],
                   cm_c_name(cm_content_of(cm_sample_function(test->sample, step))->name));
    cm_test_cycle(test, content, test->code);
    cm_text_put(test->code, ";\n");
}

static void add_step(struct cm_test_draft *test, uint32_t step)
{
    const struct cm_input *input = &test->sample->input;
    uint32_t failure = cm_input_count(input, cm_input_find(input, step, CM_BLOCK_FAILURE), 0);
    struct cm_arguments arguments = {0};
    cm_test_set_step(test, step, &arguments);
    if (failure)
        cm_text_printf(test->code, "    cm_fail_allocation(%u);\n", failure);
    add_call(test, step, &arguments);
    if (failure && step + 1 < cm_input_step_count(input))
        cm_text_put(test->code, "    cm_fail_allocation(0);\n");
    cm_test_expect_step(test, step);
    add_content(test, step);
    cm_arguments_release(&arguments);
}

/* Frees the results that have no destructor but free, once each. */
static void add_frees(struct cm_test_draft *test)
{
    const struct cm_snapshot *snapshot = &test->sample->recordings[0].snapshot;
    struct cm_map freed = {0};
    for (const struct cm_region *at = snapshot->regions; at < snapshot->regions + snapshot->count;
         at++)
        if (at->kind == CM_REGION_LEFT && cm_map_add(&freed, CM_KEY(at->address)))
            cm_text_printf(test->code, "    __builtin_free(%s);\n", test->results[at->step]);
    cm_map_release(&freed);
}

static void write_test(struct cm_test_file *file, const struct cm_sample *sample, const char *name)
{
    struct cm_text body = {0};
    struct cm_test_draft test = {file,
                                 sample,
                                 name,
                                 &file->types,
                                 &body,
                                 .buffers = CM_NEW(char *, sample->input.block_count),
                                 .unset = cm_input_copy(&sample->input)};
    uint32_t count = cm_input_step_count(&sample->input);
    for (uint32_t step = 0; step < count && !body.size; step++)
        if (cm_sample_region(sample, CM_REGION_ALLOCATED, step, CM_NONE))
            cm_text_put(&body, "    cm_zero_new_blocks();\n");
    for (uint32_t step = 0; step < count; step++)
        if (cm_sample_region(sample, CM_REGION_RESULT, step, CM_NONE))
            add_step(&test, step);
    add_frees(&test);
    if (sample->hazard)
        cm_text_printf(&file->code, "\n/* Records a hazard, and not a result to keep: %s. */",
                       sample->hazard);
    cm_text_printf(&file->code, "\nstatic void %s(void)\n{\n%s}\n", name, cm_text_string(&body));
    cm_text_release(&body);
    cm_arguments_release(&test.names);
    cm_input_release(&test.unset);
    cm_text_release(&test.pointers);
    cm_release(test.buffers);
}

/* ---- The file ---- */

static void add_string(struct cm_text *code, const char *before, const char *string)
{
    cm_text_put(code, before);
    cm_text_c_string(code, string, strlen(string));
}

static void add_line(struct cm_text *table, const char *line, size_t size)
{
    cm_text_put(table, "\n     ");
    cm_text_c_string(table, line, size);
    cm_text_truncate(table, table->size - strlen("\""));
    cm_text_put(table, "\\n\"");
}

/* A failure shows the start of the input. */
static void add_input_text(const struct cm_input *input, struct cm_text *table)
{
    enum { SHOWN_LINES = 16 };
    struct cm_text text = {0};
    cm_input_write(input, &text);
    const char *line = text.bytes;
    for (int i = 0; *line && i < SHOWN_LINES; i++) {
        size_t size = strcspn(line, "\n");
        add_line(table, line, size);
        line += size + 1;
    }
    if (*line)
        add_line(table, "...", strlen("..."));
    cm_text_release(&text);
}

/* In a line of TAP, '#' would start a directive such as SKIP. */
static char *tap_name(const struct cm_input_file *file)
{
    char *name = cm_format("%s/%s%s", file->function->key, file->is_hazard ? CM_HAZARDS "/" : "",
                           cm_base_name(file->path));
    for (char *next = name; (next = strpbrk(next, "#\r\n"));)
        *next = '?';
    return name;
}

void cm_group_write(const struct cm_program *program, const struct cm_group *group,
                    const char *array, const char *header, struct cm_text *code)
{
    struct cm_test_file file = {.program = program};
    struct cm_text table = {0};
    for (size_t i = 0, number = 0; i < group->count; i++) {
        const struct cm_sample *sample = group->samples[i];
        const struct cm_function *function = sample->file->function;
        number = i > 0 && function == group->samples[i - 1]->file->function ? number + 1 : 1;
        const char *name = cm_format("test_%s_%zu", cm_identifier(function->symbol), number);
        write_test(&file, sample, name);
        cm_text_printf(&table, "    {%s", name);
        add_string(&table, ", ", function->name);
        add_string(&table, ", ", tap_name(sample->file));
        cm_text_put(&table, ",");
        add_input_text(&sample->input, &table);
        cm_text_put(&table, "},\n");
    }
    cm_text_printf(
        code, "#include \"%s\"\n%s\n%s%s\nconst struct cm_test %s[] = {\n%s    {0, 0, 0, 0},\n};\n",
        header, cm_text_string(&file.types.definitions), cm_text_string(&file.declarations),
        file.code.bytes, array, table.bytes);
    cm_declarations_release(&file.types);
    cm_map_release(&file.declared);
    cm_text_release(&file.declarations);
    cm_text_release(&file.code);
    cm_text_release(&table);
}
