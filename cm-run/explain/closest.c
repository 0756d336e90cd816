#include "cm-run/explain/closest.h"

#include "cm-run/scratch.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"
#include "rt/corpus/store.h"

#include <inttypes.h>
#include <string.h>

struct approach_finder {
    const struct cm_program *program;
    struct cm_map functions; /* by key */
    struct cm_map entries;   /* by key, those with inputs; one that -x names is not to run */
    struct cm_approach **by_side;
    struct cm_input_files files;
};

/* The approach for an item of a record's "open", or null if that side is not open. */
static struct cm_approach *approach_noted(const struct approach_finder *finder,
                                          const struct cm_function *function, json_t *item)
{
    json_int_t site, side;
    if (json_unpack(item, "{sIsI}", "site", &site, "side", &side) != 0 || site < 0 ||
        site >= function->site_count)
        return NULL;
    const struct cm_site *found = &finder->program->sites[function->first_site + site];
    return side >= 0 && side < found->side_count ? finder->by_side[found->first_side + side] : NULL;
}

static void add_noted_input(struct approach_finder *finder, const struct cm_function *function,
                            json_t *item)
{
    const char *key, *input, *reason;
    struct cm_approach *approach = approach_noted(finder, function, item);
    if (!approach ||
        json_unpack(item, "{ssssss}", "entry", &key, "input", &input, "reason", &reason) != 0)
        return;
    const struct cm_function *entry = cm_map_get(&finder->entries, CM_STRING_KEY(key));
    approach->is_stateful = strcmp(reason, "stateful") == 0;
    if (!entry)
        return;
    struct cm_text content = {0};
    cm_text_put(&content, input);
    char *path = cm_scratch_write(cm_format("closest-%zu.txt", finder->files.count), &content);
    CM_APPEND(finder->files.items, finder->files.count,
              (struct cm_input_file){entry, path, false, false});
}

static void add_noted_inputs(struct approach_finder *finder, const char *corpus)
{
    struct cm_report_records records;
    struct cm_text error = {0};
    if (!cm_store_read_report(corpus, &records, &error)) {
        cm_warn("%s", cm_text_string(&error));
        return;
    }
    for (size_t i = 0; i < records.count; i++) {
        const struct cm_function *function =
            cm_map_get(&finder->functions, CM_STRING_KEY(records.items[i].key));
        json_t *record = json_loads(records.items[i].json, 0, NULL);
        const json_t *open = json_object_get(record, "open");
        for (size_t j = 0; function && j < json_array_size(open); j++)
            add_noted_input(finder, function, json_array_get(open, j));
        json_decref(record);
    }
    cm_report_records_release(&records);
}

static cm_bits bits_member(const json_t *object, const char *name)
{
    const char *digit = json_string_value(json_object_get(object, name));
    cm_bits bits = 0;
    for (; digit && *digit; digit++)
        bits = bits << 4 | (cm_bits)(*digit <= '9' ? *digit - '0' : *digit - 'a' + 10);
    return bits;
}

/* A tie goes to an input whose arguments are the function's own, and then to a stored one. */
static bool is_better(const struct cm_approach *offer, const struct cm_approach *best)
{
    if (offer->distance != best->distance)
        return offer->distance < best->distance;
    if (offer->is_direct != best->is_direct)
        return offer->is_direct;
    return offer->is_stored && !best->is_stored;
}

static void consider(struct cm_approach *best, struct cm_approach offer, const json_t *visit)
{
    offer.left = bits_member(visit, "left");
    offer.right = bits_member(visit, "right");
    offer.distance = json_number_value(json_object_get(visit, "distance"));
    best->operands_vary |= best->file && (offer.left != best->left || offer.right != best->right);
    best->visitors += offer.is_stored;
    offer.is_stateful = best->is_stateful;
    offer.visitors = best->visitors;
    offer.operands_vary = best->operands_vary;
    if (!best->file || is_better(&offer, best))
        *best = offer;
}

static struct cm_observation *watch(const struct cm_target *target, const struct cm_causes *causes,
                                    const struct cm_input_files *files,
                                    const struct cm_work_options *options)
{
    struct cm_process process = cm_target_command(target, "--cm-observe");
    struct cm_text sides = {0};
    for (size_t i = 0; i < causes->count; i++)
        if (causes->items[i].kind == CM_CAUSE_SIDE)
            cm_text_printf(&sides, "%" PRIu32 "\n", causes->items[i].side);
    CM_ARGUMENTS_ADD(&process.arguments, "--watch", cm_scratch_write("watched", &sides), "--label",
                     "finding the closest inputs");
    return cm_observe(&process, files, NULL, options);
}

static void consider_all(const struct approach_finder *finder,
                         const struct cm_observation *observations, size_t stored_count)
{
    const struct cm_program *program = finder->program;
    for (size_t i = 0; i < finder->files.count; i++) {
        const json_t *visits = json_object_get(observations[i].line, "visits");
        struct cm_approach offer = {.file = &finder->files.items[i],
                                    .observation = &observations[i],
                                    .is_stored = i < stored_count};
        for (size_t j = 0; j < json_array_size(visits); j++) {
            const json_t *visit = json_array_get(visits, j);
            json_int_t side = json_integer_value(json_object_get(visit, "side"));
            uint32_t owner = program->site_function[program->side_site[side]];
            offer.is_direct = offer.file->function == &program->functions[owner];
            consider(finder->by_side[side], offer, visit);
        }
    }
}

static bool reaches_cause(const struct approach_finder *finder,
                          const struct cm_observation *observation)
{
    const struct cm_program *program = finder->program;
    for (size_t i = 0; i < observation->side_count; i++) {
        const struct cm_site *site = &program->sites[program->side_site[observation->sides[i]]];
        for (uint32_t j = 0; j < site->side_count; j++)
            if (finder->by_side[site->first_side + j])
                return true;
    }
    return false;
}

struct cm_approach *cm_approaches_find(const struct cm_target *target, const char *corpus,
                                       const struct cm_input_files *stored,
                                       const struct cm_observation *observations,
                                       const struct cm_causes *causes,
                                       const struct cm_work_options *options)
{
    const struct cm_program *program = target->program;
    struct cm_approach *approaches = CM_NEW(struct cm_approach, causes->count);
    struct approach_finder finder = {.program = program,
                                     .by_side = CM_NEW(struct cm_approach *, program->side_count)};
    for (uint32_t i = 0; i < program->function_count; i++)
        *cm_map_place(&finder.functions, CM_STRING_KEY(program->functions[i].key)) =
            &program->functions[i];
    for (size_t i = 0; i < causes->count; i++)
        if (causes->items[i].kind == CM_CAUSE_SIDE)
            finder.by_side[causes->items[i].side] = &approaches[i];
    for (size_t i = 0; i < stored->count; i++) {
        const struct cm_function *entry = stored->items[i].function;
        *cm_map_place(&finder.entries, CM_STRING_KEY(entry->key)) = (void *)entry;
        if (reaches_cause(&finder, &observations[i]))
            CM_APPEND(finder.files.items, finder.files.count, stored->items[i]);
    }
    size_t stored_count = finder.files.count;
    add_noted_inputs(&finder, corpus);
    consider_all(&finder, watch(target, causes, &finder.files, options), stored_count);
    cm_release(finder.by_side);
    cm_map_release(&finder.functions);
    cm_map_release(&finder.entries);
    return approaches;
}
