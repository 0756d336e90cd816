#include "cm-run/export/plan.h"

#include "cm-clang/support/paths.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/corpus/folder.h"

#include <ctype.h>
#include <errno.h>

bool cm_is_includable(const struct cm_suite_plan *plan, const struct cm_planned_source *source)
{
    const char *path = cm_path_within(plan->root, source->path);
    /* An #include looks beside itself first, where the tests' own files have such names. */
    bool is_shadowed = strcmp(path, "suite.c") == 0 || cm_starts_with(path, "test_") ||
                       cm_starts_with(path, "expose_");
    return !is_shadowed && !strchr(path, '"') && !strstr(path, "??");
}

void cm_fixed_read(const char *name, struct cm_text *content)
{
    char *path = cm_library_path(name);
    if (!cm_file_read(path, CM_MAX_INPUT_FILE, content))
        cm_fail("cannot read %s: %s; install cm-clang again", path, strerror(errno));
    cm_release(path);
}

/* `taken` holds the names so far in lower case, for file systems that ignore it. */
static char *unique_name(const char *path, json_t *taken)
{
    const char *base = cm_base_name(path), *dot = strrchr(base, '.');
    char *stem =
        cm_format("%.*s", (int)(dot && dot > base ? (size_t)(dot - base) : strlen(base)), base);
    for (char *next = stem; *next; next++)
        *next = isalnum((unsigned char)*next) ? (char)tolower(*next) : '_';
    char *name = stem;
    for (int number = 2; json_object_get(taken, name); number++)
        name = cm_format("%s_%d", stem, number);
    json_object_set_new(taken, name, json_true());
    return name;
}

static void widen_root(struct cm_suite_plan *plan, const char *folder)
{
    if (!plan->root)
        plan->root = cm_duplicate_string(folder);
    while (strcmp(plan->root, folder) != 0 && !cm_path_within(plan->root, folder))
        plan->root = cm_path_parent(plan->root);
}

static struct cm_planned_source *source_of(struct cm_suite_plan *plan,
                                           const struct cm_function *function)
{
    struct cm_planned_source *source = plan->sources;
    while (source->built->unit != function->unit)
        source++;
    return source;
}

/* Returns whether only a file that includes the function's source can call it. */
static bool expose(struct cm_suite_plan *plan, const struct cm_function *function)
{
    if (cm_is_exported(function))
        return false;
    struct cm_planned_source *source = source_of(plan, function);
    for (size_t i = 0; i < source->exposed_count; i++)
        if (source->exposed[i] == function)
            return true;
    CM_APPEND(source->exposed, source->exposed_count, function);
    return true;
}

static void add_sample(struct cm_suite_plan *plan, const struct cm_sample *sample)
{
    const struct cm_input *input = &sample->input;
    bool needs_source = !input->blocks[0].function && expose(plan, sample->file->function);
    for (uint32_t i = 0; i < input->block_count; i++)
        needs_source |= input->blocks[i].function && expose(plan, input->blocks[i].function);
    struct cm_planned_source *source = source_of(plan, sample->file->function);
    struct cm_group *group = needs_source ? &source->included : &source->exported;
    CM_APPEND(group->samples, group->count, sample);
}

struct cm_suite_plan cm_plan_make(struct cm_rebuild *rebuild, const struct cm_samples *samples)
{
    struct cm_suite_plan plan = {rebuild, CM_NEW(struct cm_planned_source, rebuild->unit_count),
                                 .source_count = 0};
    json_t *taken = json_object();
    for (size_t i = 0; i < rebuild->unit_count; i++) {
        const struct cm_unit *unit = rebuild->units[i].unit;
        if (cm_is_stand_in_file(unit->source)) {
            plan.stand_ins = unit->files[0].path;
            continue;
        }
        char *folder =
            cm_path_real(NULL, cm_path_parent(cm_path_absolute(unit->directory, unit->source)));
        plan.sources[plan.source_count++] = (struct cm_planned_source){
            &rebuild->units[i], cm_folder_join(folder, cm_base_name(unit->source)),
            .name = unique_name(unit->source, taken)};
        widen_root(&plan, folder);
        widen_root(&plan, cm_path_real(NULL, unit->directory));
    }
    json_decref(taken);
    for (size_t i = 0; i < samples->count; i++)
        if (samples->items[i].omission == CM_EXPORTED)
            add_sample(&plan, &samples->items[i]);
    return plan;
}
