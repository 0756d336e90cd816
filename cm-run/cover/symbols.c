/* gcov's counts must be those of the untouched source, so nothing is added to it. Instead objcopy
 * gives a static function a second, global name in the object that GCC made. */
#include "cm-run/cover/symbols.h"

#include "cm-clang/support/binary.h"
#include "cm-run/scratch.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* GCC's arrays for a function: the counts of its arcs, and the masks of -fcondition-coverage. */
#define COUNTERS_PREFIX "__gcov0."
#define MASKS_PREFIX "__gcov8."

/* A file's symbols, ordered by name and then by address. */
struct symbol_table {
    struct cm_binary binary;
    struct cm_symbol *symbols;
    size_t count;
};

struct rebuilt_objects {
    struct cm_rebuild *rebuild;
    struct symbol_table *tables;      /* for each unit */
    struct cm_arguments *edits;       /* for each unit, objcopy's options */
    struct cm_map defined, redefined; /* the global names that one unit defines, and a second */
    struct cm_map unit_numbers;       /* by address */
};

static int compare_symbols(const void *first, const void *second)
{
    const struct cm_symbol *left = first, *right = second;
    int order = strcmp(left->name, right->name);
    return order ? order : (left->value > right->value) - (left->value < right->value);
}

static struct symbol_table table_open(const char *path)
{
    struct symbol_table table;
    if (!cm_binary_open(path, &table.binary))
        cm_fail("cannot read %s: %s", path, strerror(errno));
    table.symbols = cm_binary_symbols(&table.binary, &table.count);
    if (table.count)
        qsort(table.symbols, table.count, sizeof *table.symbols, compare_symbols);
    return table;
}

static void table_close(struct symbol_table *table)
{
    cm_release(table->symbols);
    cm_binary_close(&table->binary);
}

/* Returns the first of the `count` symbols of that name, or null. */
static const struct cm_symbol *table_find(const struct symbol_table *table, const char *name,
                                          size_t *count)
{
    size_t low = 0, high = table->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (strcmp(table->symbols[middle].name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    while (high < table->count && strcmp(table->symbols[high].name, name) == 0)
        high++;
    if (count)
        *count = high - low;
    return high > low ? &table->symbols[low] : NULL;
}

static bool is_exported(const struct cm_symbol *symbol)
{
    return symbol && symbol->is_defined && !symbol->is_local;
}

static struct rebuilt_objects objects_open(struct cm_rebuild *rebuild)
{
    struct rebuilt_objects objects = {.rebuild = rebuild,
                                      .tables = CM_NEW(struct symbol_table, rebuild->unit_count),
                                      .edits = CM_NEW(struct cm_arguments, rebuild->unit_count)};
    for (size_t i = 0; i < rebuild->unit_count; i++) {
        struct cm_rebuilt_unit *built = &rebuild->units[i];
        built->object = cm_format("%s.o", built->stem);
        struct symbol_table table = objects.tables[i] = table_open(built->object);
        cm_map_number(&objects.unit_numbers, CM_KEY(built->unit));
        for (size_t j = 0; j < table.count; j++) {
            const char *name = table.symbols[j].name;
            if (is_exported(&table.symbols[j]) &&
                !cm_map_add(&objects.defined, CM_STRING_KEY(name)))
                cm_map_add(&objects.redefined, CM_STRING_KEY(name));
        }
    }
    return objects;
}

static void objects_close(struct rebuilt_objects *objects)
{
    for (size_t i = 0; i < objects->rebuild->unit_count; i++) {
        table_close(&objects->tables[i]);
        cm_arguments_release(&objects->edits[i]);
    }
    cm_release(objects->tables);
    cm_release(objects->edits);
    cm_map_release(&objects->defined);
    cm_map_release(&objects->redefined);
    cm_map_release(&objects->unit_numbers);
}

static void rename_in_module(struct rebuilt_objects *objects, size_t module, const char *name)
{
    char *edit = cm_format("--redefine-sym=%s=%s.cm%zu", name, name, module);
    for (size_t i = 0; i < objects->rebuild->unit_count; i++)
        if (objects->rebuild->units[i].module == module &&
            table_find(&objects->tables[i], name, NULL) &&
            !cm_arguments_contain(&objects->edits[i], edit))
            cm_arguments_add(&objects->edits[i], edit);
    cm_release(edit);
}

static bool library_exports(const struct symbol_table *library, const char *name)
{
    size_t count;
    const struct cm_symbol *symbols = table_find(library, name, &count);
    for (size_t i = 0; i < count; i++)
        if (is_exported(&symbols[i]))
            return true;
    return false;
}

/* What a shared library hides, its own code uses, whatever else has the name. */
static void separate_module(struct rebuilt_objects *objects, size_t module)
{
    struct symbol_table library = table_open(objects->rebuild->libraries.items[module - 1]);
    for (size_t i = 0; i < objects->rebuild->unit_count; i++) {
        const struct symbol_table *table = &objects->tables[i];
        for (size_t j = 0; j < table->count && objects->rebuild->units[i].module == module; j++) {
            const struct cm_symbol *symbol = &table->symbols[j];
            if (is_exported(symbol) && !symbol->is_weak &&
                cm_map_get(&objects->redefined, CM_STRING_KEY(symbol->name)) &&
                !library_exports(&library, symbol->name))
                rename_in_module(objects, module, symbol->name);
        }
    }
    table_close(&library);
}

static const char *expose(struct rebuilt_objects *objects, const struct cm_function *function,
                          size_t number)
{
    size_t unit = cm_map_number(&objects->unit_numbers, CM_KEY(function->unit));
    const struct cm_symbol *symbol = table_find(&objects->tables[unit], function->symbol, NULL);
    bool is_defined = cm_map_get(&objects->defined, CM_STRING_KEY(function->symbol));
    bool is_redefined = cm_map_get(&objects->redefined, CM_STRING_KEY(function->symbol));
    if (!symbol || !symbol->section)
        return is_defined && !(function->flags & CM_FUNCTION_STATIC) ? function->symbol : NULL;
    /* The linker discards all copies of an inline function but one, and any other name for them. */
    if (!symbol->is_local && (!is_redefined || function->flags & CM_FUNCTION_INLINE))
        return function->symbol;
    char *alias = cm_format("__cm_function_%zu", number);
    cm_arguments_printf(&objects->edits[unit], "--add-symbol=%s=%s:0x%" PRIx64 ",global,function",
                        alias, symbol->section, symbol->value);
    return alias;
}

/* The code allocates as it does under a record's hooks, unless it has an allocator of its own. */
static void hook_allocation(struct rebuilt_objects *objects)
{
    static const char *const names[] = {"malloc", "calloc", "realloc", "free"};
    if (cm_map_get(&objects->defined, CM_STRING_KEY("malloc")))
        return;
    for (size_t i = 0; i < objects->rebuild->unit_count; i++)
        for (size_t j = 0; j < CM_COUNT(names); j++) {
            const struct cm_symbol *symbol = table_find(&objects->tables[i], names[j], NULL);
            if (symbol && !symbol->is_defined)
                cm_arguments_printf(&objects->edits[i], "--redefine-sym=%s=cm_heap_%s", names[j],
                                    names[j]);
        }
}

static void apply_edits(const struct rebuilt_objects *objects)
{
    struct cm_process *commands = NULL;
    size_t count = 0;
    for (size_t i = 0; i < objects->rebuild->unit_count; i++) {
        struct cm_rebuilt_unit *built = &objects->rebuild->units[i];
        struct cm_process command = {.capture_errors = true};
        if (!objects->edits[i].count)
            continue;
        char *edited = cm_format("%s.edited.o", built->stem);
        CM_ARGUMENTS_ADD(&command.arguments, "objcopy", built->object, edited);
        cm_arguments_extend(&command.arguments, objects->edits[i].items);
        CM_APPEND(commands, count, command);
        built->object = edited;
    }
    cm_work_run(&objects->rebuild->work, "naming static functions", commands, count);
    for (size_t i = 0; i < count; i++) {
        if (commands[i].status != 0) {
            fputs(cm_text_string(&commands[i].errors), stderr);
            cm_fail("objcopy, from binutils, failed on an object from GCC");
        }
        cm_process_release(&commands[i]);
    }
    cm_release(commands);
}

const char **cm_symbols_expose(struct cm_rebuild *rebuild, const bool *wanted)
{
    const struct cm_program *program = rebuild->target->program;
    const char **addresses = CM_NEW(const char *, program->function_count);
    struct rebuilt_objects objects = objects_open(rebuild);
    for (size_t i = 0; i < rebuild->libraries.count; i++)
        separate_module(&objects, i + 1);
    for (uint32_t i = 0; i < program->function_count; i++)
        if (wanted[i])
            addresses[i] = expose(&objects, &program->functions[i], i);
    hook_allocation(&objects);
    apply_edits(&objects);
    objects_close(&objects);
    return addresses;
}

bool cm_symbols_any(const char *path, const struct cm_arguments *names, bool is_defined)
{
    struct symbol_table table = table_open(path);
    bool found = false;
    for (size_t i = 0; i < names->count && !found; i++) {
        const struct cm_symbol *symbol = table_find(&table, names->items[i], NULL);
        found = symbol && symbol->is_defined == is_defined;
    }
    table_close(&table);
    return found;
}

/* Static functions of one name lie in the same order as their counters. If the numbers differ, the
 * code's place is left unknown. */
static const struct cm_symbol *code_of(const struct symbol_table *table,
                                       const struct cm_symbol *counters)
{
    static const struct cm_symbol unknown;
    size_t counters_count, code_count;
    const struct cm_symbol *first = table_find(table, counters->name, &counters_count);
    const struct cm_symbol *code =
        table_find(table, counters->name + strlen(COUNTERS_PREFIX), &code_count);
    return code && code_count == counters_count ? code + (counters - first) : &unknown;
}

/* In optimised code an address does not tell whose counters are under way, as calls are inlined. */
static void forget_optimised_code(const struct cm_rebuilt_unit *built,
                                  struct symbol_table *executable)
{
    struct symbol_table object = table_open(built->object);
    for (size_t i = 0; i < object.count; i++) {
        size_t count;
        const struct cm_symbol *first = table_find(executable, object.symbols[i].name, &count);
        for (size_t j = 0; j < count && object.symbols[i].is_function; j++)
            executable->symbols[first - executable->symbols + j].size = 0;
    }
    table_close(&object);
}

static int compare_addresses(const void *first, const void *second)
{
    const struct cm_symbol *left = *(void *const *)first, *right = *(void *const *)second;
    return (left->value > right->value) - (left->value < right->value);
}

/* Each trial reads all the counters, which is quickest in the order of their addresses. */
static const struct cm_symbol **list_counters(const struct symbol_table *table, size_t *count)
{
    const struct cm_symbol **list = NULL;
    *count = 0;
    for (size_t i = 0; i < table->count; i++)
        if (cm_starts_with(table->symbols[i].name, COUNTERS_PREFIX) ||
            cm_starts_with(table->symbols[i].name, MASKS_PREFIX))
            CM_APPEND(list, *count, &table->symbols[i]);
    if (*count)
        qsort(list, *count, sizeof *list, compare_addresses);
    return list;
}

char *cm_symbols_write_counters(const struct cm_rebuild *rebuild)
{
    struct symbol_table table = table_open(rebuild->executable);
    struct cm_text lines = {0};
    for (size_t i = 0; i < rebuild->unit_count; i++)
        if (rebuild->units[i].is_optimised)
            forget_optimised_code(&rebuild->units[i], &table);
    size_t count;
    const struct cm_symbol **list = list_counters(&table, &count);
    for (size_t i = 0; i < count; i++) {
        const struct cm_symbol *counters = list[i];
        bool are_masks = cm_starts_with(counters->name, MASKS_PREFIX);
        struct cm_symbol code = are_masks ? (struct cm_symbol){0} : *code_of(&table, counters);
        cm_text_printf(&lines, "%" PRIx64 " %" PRIx64 " %" PRIx64 " %" PRIx64 " %d\n",
                       counters->value, counters->size, code.value, code.size, are_masks);
    }
    cm_release(list);
    table_close(&table);
    return cm_scratch_write("counters", &lines);
}
