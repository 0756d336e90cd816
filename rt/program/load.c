/* Joins the records into one program. Records that are copies of one function are grouped first;
 * then the best copy of each gives the function its facts, and its calls are resolved as the linker
 * resolved them: by name, in the caller's own unit before the whole program. */
#include "rt/common/map.h"
#include "rt/common/memory.h"
#include "rt/common/text.h"
#include "rt/program/casts.h"
#include "rt/program/deeds.h"
#include "rt/program/digest.h"
#include "rt/program/entries.h"
#include "rt/program/keys.h"
#include "rt/program/records.h"

/* The copies of one function. */
struct group {
    uint32_t number;
    const struct cm_record *best;
    const struct cm_signature *signature;
    struct group *namesake; /* another function with the same file, line and symbol */
    const char *substitute_file;
};

struct loader {
    struct cm_program *program;
    struct group **groups;
    struct group **record_groups; /* null for a record that has no function */
    struct cm_map units, files;
    struct cm_digest_index digests;
    struct cm_map signatures, locals; /* by unit and symbol */
    struct cm_map globals;            /* by symbol */
    struct cm_map places;             /* by file, line and symbol */
    struct cm_map state;              /* by function and address */
    struct cm_text key;
};

/* Valid until the next key is made. */
static const struct cm_text *key_of(struct loader *loader, const void *scope, size_t size,
                                    const char *symbol)
{
    cm_text_truncate(&loader->key, 0);
    cm_text_add(&loader->key, scope, size);
    cm_text_put(&loader->key, symbol);
    return &loader->key;
}

static void **in_unit(struct loader *loader, struct cm_map *map, const char *unit,
                      const char *symbol)
{
    const struct cm_text *key = key_of(loader, CM_STRING_KEY(unit), symbol);
    return cm_map_place(map, key->bytes, key->size);
}

static uint32_t file_number(struct loader *loader, const struct cm_facts *facts, uint32_t file)
{
    struct cm_program *program = loader->program;
    const char *path = facts->unit->files[file].path;
    uint32_t number = cm_map_number(&loader->files, CM_STRING_KEY(path));
    if (number == program->file_count)
        CM_APPEND(program->files, program->file_count, path);
    return number;
}

/* ---- Copies ---- */

static bool same_bytes(const void *first, const void *second, size_t size)
{
    return size == 0 || memcmp(first, second, size) == 0;
}

static bool same_site(const struct cm_facts *first, const struct cm_facts *second, uint32_t index)
{
    struct cm_site left = first->sites[index], right = second->sites[index];
    if (strcmp(first->unit->files[left.file].path, second->unit->files[right.file].path) != 0)
        return false;
    if (left.callee != CM_NONE && right.callee != CM_NONE) {
        if (strcmp(first->text + left.callee, second->text + right.callee) != 0)
            return false;
        right.callee = left.callee;
    }
    right.file = left.file;
    return same_bytes(&left, &right, sizeof left);
}

static bool same_code(const struct cm_facts *first, const struct cm_facts *second)
{
    if ((first->flags ^ second->flags) & CM_FUNCTION_STATIC ||
        first->site_count != second->site_count || first->case_count != second->case_count ||
        !same_bytes(first->cases, second->cases, first->case_count * sizeof *first->cases))
        return false;
    for (uint32_t i = 0; i < first->site_count; i++)
        if (!same_site(first, second, i))
            return false;
    return true;
}

static bool same_declaration(const struct cm_signature *first, const struct cm_signature *second)
{
    return !first || !second || strcmp(first->declaration, second->declaration) == 0;
}

/* A copy that can be called is best, and among those a definition that is not merely inline. */
static unsigned merit(const struct cm_record *record, const struct cm_signature *signature)
{
    bool is_callable = record->address && signature && !signature->obstacle;
    return 4 * is_callable + 2 * (signature != NULL) + !(record->facts->flags & CM_FUNCTION_INLINE);
}

static struct group *group_of(struct loader *loader, const struct cm_record *record)
{
    const struct cm_facts *facts = record->facts;
    const struct cm_signature *signature =
        *in_unit(loader, &loader->signatures, facts->unit->id, facts->symbol);
    uint32_t place[] = {file_number(loader, facts, facts->file), facts->line};
    const struct cm_text *key = key_of(loader, CM_KEY(place), facts->symbol);
    void **first = cm_map_place(&loader->places, key->bytes, key->size);
    struct group *group = *first;
    while (group &&
           !(same_code(group->best->facts, facts) && same_declaration(group->signature, signature)))
        group = group->namesake;
    if (!group) {
        group = CM_NEW(struct group, 1);
        *group = (struct group){loader->program->function_count, record, signature, *first, NULL};
        *first = group;
        CM_APPEND(loader->groups, loader->program->function_count, group);
    } else if (merit(record, signature) > merit(group->best, group->signature)) {
        group->best = record;
        group->signature = signature;
    }
    return group;
}

static bool is_weak(const struct group *group)
{
    return group->best->facts->flags & CM_FUNCTION_WEAK;
}

static struct group *add_record(struct loader *loader, const struct cm_record *record)
{
    struct cm_program *program = loader->program;
    const struct cm_facts *facts = record->facts;
    if (cm_map_add(&loader->units, CM_STRING_KEY(facts->unit->id))) {
        CM_APPEND(program->units, program->unit_count, facts->unit);
        cm_digest_index_add_unit(&loader->digests, facts->unit);
    }
    if (!facts->symbol)
        return NULL;
    cm_digest_index_add_function(&loader->digests, facts);
    struct group *group = group_of(loader, record);
    *in_unit(loader, &loader->locals, facts->unit->id, facts->symbol) = group;
    if (!(facts->flags & CM_FUNCTION_STATIC)) {
        void **global = cm_map_place(&loader->globals, CM_STRING_KEY(facts->symbol));
        const struct group *known = *global;
        if (!known || (is_weak(known) && !is_weak(group)))
            *global = group;
    }
    return group;
}

/* Returns false if the record is to be a function of its own. */
static bool defer_to_definition(struct loader *loader, struct cm_record *record)
{
    struct group *definition = cm_map_get(&loader->globals, CM_STRING_KEY(record->facts->symbol));
    if (!definition || definition->best->facts->flags & CM_FUNCTION_SUBSTITUTE)
        return false;
    record->address = definition->best->address;
    definition->substitute_file = record->facts->unit->files[record->facts->file].path;
    return record->address != NULL;
}

static void add_records(struct loader *loader)
{
    const struct cm_program *program = loader->program;
    for (uint32_t flag = 0; flag <= CM_FUNCTION_SUBSTITUTE; flag += CM_FUNCTION_SUBSTITUTE)
        for (uint32_t i = 0; i < program->record_count; i++) {
            struct cm_record *record = program->records[i];
            if ((record->facts->flags & CM_FUNCTION_SUBSTITUTE) == flag &&
                !(flag && defer_to_definition(loader, record)))
                loader->record_groups[i] = add_record(loader, record);
        }
}

/* ---- Functions ---- */

/* Whether its name, and so the address in its record, stands for another definition. */
static bool is_overridden(const struct loader *loader, const struct group *group)
{
    const struct cm_record *record = group->best;
    const struct group *winner = cm_map_get(&loader->globals, CM_STRING_KEY(record->facts->symbol));
    return !(record->facts->flags & CM_FUNCTION_STATIC) && winner != group && record->address &&
           winner->best->address == record->address;
}

static uint32_t resolve_call(void *context, const struct cm_unit *unit, const char *symbol)
{
    struct loader *loader = context;
    const struct cm_text *key = key_of(loader, CM_STRING_KEY(unit->id), symbol);
    const struct group *group = cm_map_get(&loader->locals, key->bytes, key->size);
    if (!group || is_overridden(loader, group))
        group = cm_map_get(&loader->globals, CM_STRING_KEY(symbol));
    return group ? group->number : CM_NONE;
}

/* Each of these three needs the totals from before the function, so they run in this order. */
static void add_sites(struct loader *loader, const struct cm_facts *facts, uint32_t function)
{
    struct cm_program *program = loader->program;
    uint32_t last_file = CM_NONE, file = 0;
    for (uint32_t i = 0; i < facts->site_count; i++) {
        struct cm_site site = facts->sites[i];
        if (site.file != last_file)
            file = file_number(loader, facts, last_file = site.file);
        site.file = file;
        site.first_side += program->side_count;
        site.first_case += program->case_count;
        if (site.callee != CM_NONE)
            site.callee = resolve_call(loader, facts->unit, facts->text + site.callee);
        if (cm_site_is_counted(&site))
            program->functions[function].branch_count += site.side_count;
        for (uint32_t j = 0; j < site.side_count; j++)
            program->side_site[site.first_side + j] = program->site_count;
        program->site_function[program->site_count] = function;
        program->sites[program->site_count++] = site;
    }
}

static void add_sides(struct cm_program *program, const struct cm_facts *facts)
{
    for (uint32_t i = 0; i < facts->side_count; i++)
        program->sides[program->side_count++] = (struct cm_side){
            facts->sides[i].first_next + program->next_count, facts->sides[i].next_count};
    for (uint32_t i = 0; i < facts->case_count; i++)
        program->cases[program->case_count++] = facts->cases[i];
}

static void add_nexts(struct cm_program *program, const struct cm_facts *facts, uint32_t first_site)
{
    for (uint32_t i = 0; i < facts->next_count; i++)
        program->nexts[program->next_count++] =
            facts->nexts[i] == CM_NONE ? CM_NONE : facts->nexts[i] + first_site;
}

static void add_literals(struct cm_function *function, const struct cm_facts *facts)
{
    for (const char *literal = facts->text; function->literal_count < facts->literal_count;
         literal += strlen(literal) + 1)
        CM_APPEND(function->literals, function->literal_count, literal);
}

static void add_function(struct loader *loader, const struct group *group)
{
    struct cm_program *program = loader->program;
    const struct cm_facts *facts = group->best->facts;
    uint32_t file = file_number(loader, facts, facts->file);
    struct cm_function *function = &program->functions[group->number];
    *function = (struct cm_function){
        .name = group->signature ? group->signature->name : facts->symbol,
        .symbol = facts->symbol,
        .file = program->files[file],
        .substitute_file = group->substitute_file,
        .line = facts->line,
        .flags = facts->flags,
        .digest = cm_digest_complete(&loader->digests, facts),
        .unit = program->units[cm_map_number(&loader->units, CM_STRING_KEY(facts->unit->id))],
        .signature = group->signature,
        .code_digest = facts->code_digest,
        .facts = facts,
        .address = group->best->address,
        .obstacle = is_overridden(loader, group) ? "another definition overrides it" : NULL,
        .first_site = program->site_count,
        .site_count = facts->site_count,
        .first_side = program->side_count,
        .side_count = facts->side_count,
        .start = {facts->start.first_next + program->next_count, facts->start.next_count},
    };
    add_sites(loader, facts, group->number);
    add_sides(program, facts);
    add_nexts(program, facts, function->first_site);
    add_literals(function, facts);
}

/* A proof reads one copy, and so holds only if the others have its code and its callees. */
static void compare_copy(struct loader *loader, const struct cm_facts *copy,
                         struct cm_function *function)
{
    struct cm_program *program = loader->program;
    if (copy->code_digest != function->code_digest)
        function->code_digest = 0;
    if (!(copy->flags & CM_FUNCTION_ENCLOSED))
        function->flags &= ~CM_FUNCTION_ENCLOSED;
    for (uint32_t i = 0; copy != function->facts && i < copy->site_count; i++) {
        uint32_t callee =
            copy->sites[i].callee == CM_NONE
                ? CM_NONE
                : resolve_call(loader, copy->unit, copy->text + copy->sites[i].callee);
        if (callee == program->sites[function->first_site + i].callee)
            continue;
        function->code_digest = 0;
        if (callee != CM_NONE)
            program->functions[callee].flags &= ~CM_FUNCTION_ENCLOSED;
    }
}

/* Each copy of a static function has static variables of its own. */
static void attach_record(struct loader *loader, struct cm_record *record, uint32_t number)
{
    struct cm_function *function = &loader->program->functions[number];
    record->first_tag = cm_tag(function->first_site, false);
    compare_copy(loader, record->facts, function);
    for (uint32_t i = 0; i < record->facts->state_count; i++) {
        struct cm_span span = record->facts->state[i];
        const void *pair[] = {function, span.address};
        if (cm_map_add(&loader->state, CM_KEY(pair)))
            CM_APPEND(function->state, function->state_count, span);
    }
}

/* ---- The whole ---- */

static void make_room(const struct loader *loader)
{
    struct cm_program *program = loader->program;
    size_t sites = 0, sides = 0, nexts = 0, cases = 0;
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_facts *facts = loader->groups[i]->best->facts;
        sites += facts->site_count;
        sides += facts->side_count;
        nexts += facts->next_count;
        cases += facts->case_count;
    }
    program->functions = CM_NEW(struct cm_function, program->function_count);
    program->sites = CM_NEW(struct cm_site, sites);
    program->site_function = CM_NEW(uint32_t, sites);
    program->sides = CM_NEW(struct cm_side, sides);
    program->side_site = CM_NEW(uint32_t, sides);
    program->nexts = CM_NEW(uint32_t, nexts);
    program->cases = CM_NEW(struct cm_case, cases);
}

static void index_signatures(struct loader *loader, const struct cm_harness *harness)
{
    for (uint32_t i = 0; i < harness->signature_count; i++) {
        const struct cm_signature *signature = &harness->signatures[i];
        *in_unit(loader, &loader->signatures, signature->unit, signature->symbol) =
            (void *)signature;
    }
}

static void add_deeds(struct loader *loader)
{
    struct cm_program *program = loader->program;
    struct cm_deed_reader reader = {program, resolve_call, .context = loader};
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_facts *facts = loader->groups[i]->best->facts;
        program->functions[i].first_deed = program->deed_count;
        program->functions[i].deed_count = facts->effects->count;
        cm_deeds_add(&reader, facts->unit, facts->effects);
    }
    for (uint32_t i = 0; i < program->unit_count; i++)
        cm_deeds_add(&reader, program->units[i], program->units[i]->effects);
    cm_deed_reader_release(&reader);
}

static void release_loader(struct loader *loader)
{
    struct cm_map *maps[] = {&loader->units,
                             &loader->files,
                             &loader->signatures,
                             &loader->locals,
                             &loader->globals,
                             &loader->places,
                             &loader->state,
                             &loader->digests.variables,
                             &loader->digests.functions};
    for (size_t i = 0; i < CM_COUNT(maps); i++)
        cm_map_release(maps[i]);
    for (uint32_t i = 0; i < loader->program->function_count; i++)
        cm_release(loader->groups[i]);
    cm_release(loader->groups);
    cm_release(loader->record_groups);
    cm_text_release(&loader->key);
}

static void join_records(struct cm_program *program)
{
    struct loader loader = {.program = program,
                            .record_groups = CM_NEW(struct group *, program->record_count)};
    index_signatures(&loader, program->harness);
    add_records(&loader);
    make_room(&loader);
    for (uint32_t i = 0; i < program->function_count; i++)
        add_function(&loader, loader.groups[i]);
    for (uint32_t i = 0; i < program->record_count; i++)
        if (loader.record_groups[i])
            attach_record(&loader, program->records[i], loader.record_groups[i]->number);
    add_deeds(&loader);
    program->startup_digest = cm_digest_startup(&loader.digests);
    release_loader(&loader);
}

static void add_addressed_functions(struct cm_program *program)
{
    for (uint32_t i = 0; i < program->harness->signature_count; i++) {
        const struct cm_signature *signature = &program->harness->signatures[i];
        if (signature->address)
            CM_APPEND(program->functions, program->function_count,
                      (struct cm_function){.name = signature->name,
                                           .symbol = signature->symbol,
                                           .key = signature->name,
                                           .file = "",
                                           .signature = signature,
                                           .address = signature->address,
                                           .obstacle = signature->obstacle});
    }
}

struct cm_program *cm_program_load(const struct cm_harness *harness)
{
    struct cm_program *program = CM_NEW(struct cm_program, 1);
    program->harness = harness;
    add_addressed_functions(program);
    if (program->function_count > 0)
        return program;
    cm_records_find(program);
    join_records(program);
    cm_keys_assign(program);
    cm_casts_apply(program);
    cm_entries_choose(program);
    return program;
}
