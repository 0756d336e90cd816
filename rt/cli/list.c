#include "rt/cli/list.h"

#include "rt/cli/remedy.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"
#include "rt/program/roles.h"
#include "rt/report/figures.h"
#include "rt/report/json.h"

#include <stdlib.h>
#include <unistd.h>

enum status { ENTRY, CALLEE, SKIPPED, STATUS_COUNT };

struct item {
    const struct cm_function *function;
    enum status status;
    char *reason; /* null for an entry */
    char *remedy; /* C source, or null */
    struct cm_text roles;
};

static char *with_advice(const char *reason, const struct cm_function *function)
{
    struct cm_text text = {0};
    cm_text_printf(&text, "%s; -f ", reason);
    cm_text_shell(&text, function->name);
    cm_text_put(&text, " adds it");
    return text.bytes;
}

static char *why_skipped(const struct cm_plan *plan, uint32_t index)
{
    const struct cm_function *function = &plan->program->functions[index];
    if (plan->searched_by[index])
        return cm_duplicate_string("it belongs to another shard");
    if (plan->choices[index] == CM_CHOICE_UNWANTED)
        return cm_duplicate_string("-x leaves it out");
    if (function->obstacle)
        return cm_duplicate_string(function->obstacle);
    if (plan->choices[index] == CM_CHOICE_UNNAMED)
        return cm_duplicate_string("no -f names it");
    if (function->is_left_out)
        return with_advice("it comes from a system header", function);
    return with_advice("none of its callers is searched", function);
}

static void mark_searched(const struct cm_plan *plan, struct item *items)
{
    for (size_t i = 0; i < plan->task_count; i++)
        items[plan->tasks[i].goals[0]].status = ENTRY;
    for (size_t i = 0; i < plan->task_count; i++)
        for (size_t j = 1; j < plan->tasks[i].goal_count; j++) {
            struct item *item = &items[plan->tasks[i].goals[j]];
            if (item->status == SKIPPED) {
                item->status = CALLEE;
                item->reason = cm_format("searched through %s", plan->tasks[i].entry->name);
            }
        }
}

static int by_source(const void *first, const void *second)
{
    const struct cm_function *a = ((const struct item *)first)->function;
    const struct cm_function *b = ((const struct item *)second)->function;
    int order = strcmp(a->file, b->file);
    if (order == 0)
        order = (a->line > b->line) - (a->line < b->line);
    return order ? order : strcmp(a->key, b->key);
}

static struct item *gather(const struct cm_plan *plan, const struct cm_row *rows)
{
    uint32_t count = plan->program->function_count;
    struct item *items = CM_NEW(struct item, count);
    for (uint32_t i = 0; i < count; i++)
        items[i] = (struct item){.function = &plan->program->functions[i], .status = SKIPPED};
    for (uint32_t i = 0; i < count; i++)
        if (!plan->scope.is_excluded[i])
            cm_roles_write(plan->program, items[i].function, &items[i].roles);
    mark_searched(plan, items);
    for (uint32_t i = 0; i < count; i++)
        if (items[i].status == SKIPPED) {
            items[i].reason = rows[i].is_settled ? cm_duplicate_string("it has not changed")
                                                 : why_skipped(plan, i);
            items[i].remedy = cm_plan_skips(plan, i) ? cm_remedy(items[i].function) : NULL;
        }
    qsort(items, count, sizeof *items, by_source);
    return items;
}

static const char *declaration_of(const struct cm_function *function)
{
    return function->signature ? function->signature->declaration : function->name;
}

static void write_json(const struct item *items, size_t count, struct cm_text *text)
{
    struct cm_json *json = &(struct cm_json){.text = text};
    static const char *const statuses[] = {"entry", "callee", "skipped"};
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_count(json, "format", CM_JSON_FORMAT);
    cm_json_array(json, "functions", CM_JSON_LINES);
    for (const struct item *item = items; item < items + count; item++) {
        cm_json_object(json, NULL, CM_JSON_INLINE);
        cm_json_identity(json, item->function);
        cm_json_string(json, "symbol", item->function->symbol);
        cm_json_string(json, "declaration", declaration_of(item->function));
        cm_json_count(json, "branches", item->function->branch_count);
        cm_json_string(json, "status", statuses[item->status]);
        cm_json_string(json, "reason", item->reason);
        cm_json_string(json, "remedy", item->remedy);
        cm_json_string(json, "roles", item->roles.bytes);
        cm_json_close(json);
    }
    cm_json_close(json);
    cm_json_close(json);
    cm_text_put(text, "\n");
}

static void write_remedy(const char *remedy, struct cm_text *text)
{
    cm_text_put(text, "    To search it, add a wrapper function like this one:\n");
    for (size_t size; *remedy; remedy += size) {
        size = strcspn(remedy, "\n") + 1;
        cm_text_printf(text, "        %.*s", (int)size, remedy);
    }
}

/* One line, so that grep finds a function's verdict by its name. */
static void write_item(const struct item *item, const struct cm_palette *palette,
                       struct cm_text *text)
{
    cm_text_put(text, palette->faint);
    cm_text_printable(text, cm_short_path(item->function->file));
    cm_text_printf(text, ":%u:%s ", item->function->line, palette->reset);
    cm_text_printable(text, declaration_of(item->function));
    cm_text_printf(text, ": %s", item->status == SKIPPED ? palette->yellow : palette->green);
    cm_text_put(text, item->status == SKIPPED ? "not searched: " : "");
    cm_text_printable(text, item->reason ? item->reason : "searched");
    cm_text_printf(text, "%s%s", palette->reset, item->roles.size ? "; " : "");
    cm_text_printable(text, cm_text_string(&item->roles));
    cm_text_put(text, "\n");
    if (item->remedy)
        write_remedy(item->remedy, text);
}

static void write_text(const struct item *items, size_t count, struct cm_text *text)
{
    const struct cm_palette *palette = cm_palette_for(STDOUT_FILENO);
    size_t counts[STATUS_COUNT] = {0};
    for (const struct item *item = items; item < items + count; item++) {
        write_item(item, palette, text);
        counts[item->status]++;
    }
    cm_text_printf(text, "%s: %zu searched directly, %zu through callers, %zu left out\n",
                   cm_figure_count(count, "function").text, counts[ENTRY], counts[CALLEE],
                   counts[SKIPPED]);
}

void cm_list_write(const struct cm_plan *plan, const struct cm_row *rows, bool as_json,
                   struct cm_text *text)
{
    struct item *items = gather(plan, rows);
    uint32_t count = plan->program->function_count;
    (as_json ? write_json : write_text)(items, count, text);
    for (uint32_t i = 0; i < count; i++) {
        cm_release(items[i].reason);
        cm_release(items[i].remedy);
        cm_text_release(&items[i].roles);
    }
    cm_release(items);
}
