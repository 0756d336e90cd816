#include "rt/program/hazard_sites.h"

#include "rt/common/map.h"
#include "rt/common/memory.h"
#include "rt/common/text.h"

struct builder {
    struct cm_program *program;
    struct cm_hazard_sites *hazards;
    struct cm_map files, defined;
};

/* An overflow compares the bits of magnitudes as integers, so that its distance is the exponent's
 * room on the real line too. An index is compared as a double, with the fraction that it has lost.
 */
static struct cm_site site_for(const struct cm_operation *operation, struct cm_hazard_site hazard)
{
    const struct cm_operator *row = &cm_operators[operation->row];
    struct cm_site site = {
        CM_SITE_HAZARD,          CM_OPERANDS_FLOAT,       .width = operation->width,
        .file = operation->file, .line = operation->line, .column = operation->column,
        .side_count = 2,         .callee = CM_NONE};
    if (hazard.kind == CM_HAZARD_NAN)
        site.predicate = row->nan.predicate ? row->nan.predicate : CM_EQUAL;
    else if (hazard.kind == CM_HAZARD_ZERO_DIVISOR)
        site.predicate = row->pole.predicate;
    else
        site.predicate = CM_EQUAL | (hazard.is_low ? CM_LESS : CM_GREATER);
    if (hazard.kind == CM_HAZARD_OVERFLOW) {
        site.operands = CM_OPERANDS_UNSIGNED;
        site.width = 64;
    }
    return site;
}

/* Both sides lead to the return, so that neither looks like a dead end. */
static void add_site(struct builder *builder, struct cm_hazard_site hazard)
{
    struct cm_program *program = builder->program;
    struct cm_watched_operation *operation = &builder->hazards->operations[hazard.operation];
    struct cm_site site = site_for(&operation->facts, hazard);
    uint32_t number = program->site_count, count = number - builder->hazards->first_site;
    site.first_side = program->side_count;
    for (int i = 0; i < 2; i++) {
        uint32_t side = program->side_count;
        CM_APPEND(program->side_site, side, number);
        CM_APPEND(program->sides, program->side_count,
                  (struct cm_side){program->next_count - 1, 1});
    }
    CM_APPEND(builder->hazards->sites, count, hazard);
    CM_APPEND(program->site_function, number, operation->function);
    CM_APPEND(program->sites, program->site_count, site);
    operation->site_count++;
}

/* A libm function that the program defines is watched from within. */
static bool is_own_function(struct builder *builder, const struct cm_operation *operation)
{
    const char *suffix = operation->width == 64 ? "" : operation->width == 32 ? "f" : "l";
    if (operation->row <= CM_OPERATOR_REPORT)
        return false;
    char *name = cm_format("%s%s", cm_operators[operation->row].name, suffix);
    bool is_own = cm_map_get(&builder->defined, CM_STRING_KEY(name)) != NULL;
    cm_release(name);
    return is_own;
}

static void add_operation(struct builder *builder, uint32_t function, struct cm_operation facts)
{
    struct cm_program *program = builder->program;
    struct cm_hazard_sites *hazards = builder->hazards;
    const char *path = program->functions[function].facts->unit->files[facts.file].path;
    uint32_t number = hazards->operation_count;
    facts.file = cm_map_number(&builder->files, CM_STRING_KEY(path));
    if (facts.file == program->file_count)
        CM_APPEND(program->files, program->file_count, path);
    if (is_own_function(builder, &facts))
        facts.hazards = 0;
    CM_APPEND(hazards->operations, hazards->operation_count,
              (struct cm_watched_operation){facts, function, program->site_count, 0});
    for (unsigned kind = 0; kind < CM_HAZARD_KINDS; kind++) {
        if (facts.hazards >> kind & 1 && facts.row != CM_OPERATOR_POINTER_INDEX)
            add_site(builder, (struct cm_hazard_site){number, kind, false});
        if (facts.hazards >> kind & 1 && cm_hazard_is_undefined(kind))
            add_site(builder, (struct cm_hazard_site){number, kind, true});
    }
}

void cm_hazard_sites_add(struct cm_program *program)
{
    struct cm_hazard_sites *hazards = CM_NEW(struct cm_hazard_sites, 1);
    struct builder builder = {program, .hazards = hazards};
    program->hazards = hazards;
    hazards->first_site = program->site_count;
    hazards->first_operations = CM_NEW(uint32_t, program->function_count);
    CM_APPEND(program->nexts, program->next_count, CM_NONE);
    for (uint32_t i = 0; i < program->file_count; i++)
        cm_map_number(&builder.files, CM_STRING_KEY(program->files[i]));
    for (uint32_t i = 0; i < program->function_count; i++)
        if (cm_is_exported(&program->functions[i]))
            *cm_map_place(&builder.defined, CM_STRING_KEY(program->functions[i].symbol)) =
                &program->functions[i];
    for (uint32_t i = 0; i < program->function_count; i++) {
        struct cm_function *function = &program->functions[i];
        hazards->first_operations[i] = hazards->operation_count;
        function->first_hazard_site = program->site_count;
        for (uint32_t j = 0; function->facts && j < function->facts->operation_count; j++)
            add_operation(&builder, i, function->facts->operations[j]);
        function->hazard_site_count = program->site_count - function->first_hazard_site;
    }
    cm_map_release(&builder.files);
    cm_map_release(&builder.defined);
}
