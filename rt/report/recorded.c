#include "rt/report/recorded.h"

#include "rt/common/file.h"
#include "rt/common/json.h"
#include "rt/common/memory.h"
#include "rt/corpus/digits.h"
#include "rt/corpus/floats.h"
#include "rt/corpus/folder.h"
#include "rt/corpus/members.h"
#include "rt/report/figures.h"

/* `taken` has a hexadecimal digit for each four sides of the goals, in their order. */
enum { SIDES_PER_DIGIT = 4 };

static uint32_t *list_sides(const struct cm_program *program,
                            const struct cm_recorded_search *recording, size_t *count)
{
    uint32_t *sides = NULL;
    *count = 0;
    for (size_t i = 0; i < recording->goal_count; i++) {
        const struct cm_function *goal = &program->functions[recording->goals[i]];
        for (uint32_t side = goal->first_side; side < goal->first_side + goal->side_count; side++)
            if (cm_side_is_branch(program, side))
                CM_APPEND(sides, *count, side);
    }
    return sides;
}

/* ---- Writing ---- */

static void write_taken(const struct cm_results *results,
                        const struct cm_recorded_search *recording, struct cm_json *json)
{
    const struct cm_row *row = &results->rows[recording->goals[0]];
    size_t count;
    uint32_t *sides = list_sides(results->program, recording, &count);
    struct cm_text digits = {0};
    for (size_t first = 0; first < count; first += SIDES_PER_DIGIT) {
        unsigned digit = 0;
        for (size_t i = 0; i < SIDES_PER_DIGIT && first + i < count; i++)
            digit |= (unsigned)(cm_map_get(&row->taken, CM_KEY(sides[first + i])) != NULL) << i;
        cm_text_printf(&digits, "%x", digit);
    }
    cm_json_string(json, "taken", cm_text_string(&digits));
    cm_text_release(&digits);
    cm_release(sides);
}

static void write_place(const struct cm_program *program, uint32_t side, struct cm_json *json)
{
    if (side == CM_NONE)
        return;
    const struct cm_function *function = cm_function_of_side(program, side);
    cm_json_string(json, "function", function->key);
    cm_json_count(json, "side", side - function->first_side);
}

static void write_finding(const struct cm_program *program, const struct cm_finding *finding,
                          struct cm_json *json)
{
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_string(json, "kind", cm_outcome_name(finding->kind));
    cm_json_string(json, "class", cm_class_names[finding->class]);
    cm_json_string(json, "shape", finding->is_plain ? "plain" : "scenario");
    cm_json_string(json, "detail", finding->detail);
    cm_json_string(json, "input", cm_base_name(finding->path));
    write_place(program, finding->place, json);
    if (finding->call != CM_NONE) {
        cm_json_object(json, "call", CM_JSON_INLINE);
        write_place(program, finding->call, json);
        cm_json_close(json);
    }
    cm_json_close(json);
}

void cm_recorded_write(struct cm_results *results, const struct cm_recorded_search *recording)
{
    struct cm_row *row = &results->rows[recording->goals[0]];
    struct cm_text text = {0};
    struct cm_json json = {.text = &text};
    cm_json_object(&json, NULL, CM_JSON_INLINE);
    cm_json_string(&json, "digest", cm_figure_digest(recording->digest).text);
    cm_json_count(&json, "inputs", row->inputs);
    write_taken(results, recording, &json);
    cm_json_array(&json, "findings", CM_JSON_INLINE);
    for (size_t i = 0; i < row->finding_count; i++)
        write_finding(results->program, &row->findings[i], &json);
    cm_json_close(&json);
    cm_json_close(&json);
    row->search = text.bytes;
}

/* ---- Restoring ---- */

static const struct cm_function *function_named(const char *object, const char *name,
                                                const struct cm_map *functions)
{
    char *key = cm_member_string(object, name);
    const struct cm_function *function = key ? cm_map_get(functions, CM_STRING_KEY(key)) : NULL;
    cm_release(key);
    return function;
}

static bool read_place(const char *item, const struct cm_map *functions, uint32_t *place)
{
    const struct cm_function *function = function_named(item, "function", functions);
    *place = CM_NONE;
    if (!function)
        return !cm_member(item, "function");
    if (!cm_member_count(item, "side", function->side_count, place))
        return false;
    *place += function->first_side;
    return true;
}

static bool restore_finding(struct cm_row *row, const char *item, const char *folder,
                            const struct cm_map *functions)
{
    struct cm_finding finding = {.kind = CM_CRASH};
    while (cm_is_finding(finding.kind) &&
           !cm_member_is(item, "kind", cm_outcome_name(finding.kind)))
        finding.kind++;
    while (finding.class < CM_CLASS_COUNT &&
           !cm_member_is(item, "class", cm_class_names[finding.class]))
        finding.class ++;
    finding.is_plain = cm_member_is(item, "shape", "plain");
    char *name = cm_member_string(item, "input");
    finding.detail = cm_member_string(item, "detail");
    finding.path = name ? cm_format("%s/findings/%s", folder, name) : NULL;
    cm_release(name);
    bool is_whole = cm_is_finding(finding.kind) && finding.detail && finding.path &&
                    finding.class < CM_CLASS_COUNT && read_place(item, functions, &finding.place) &&
                    read_place(cm_member(item, "call"), functions, &finding.call);
    CM_APPEND(row->findings, row->finding_count, finding);
    return is_whole;
}

static void forget_findings(struct cm_row *row)
{
    for (; row->finding_count > 0; row->finding_count--) {
        cm_release(row->findings[row->finding_count - 1].detail);
        cm_release(row->findings[row->finding_count - 1].path);
    }
}

static bool restore_findings(struct cm_row *row, const char *search, const char *folder,
                             const struct cm_map *functions)
{
    const char *findings = cm_member(search, "findings");
    bool is_whole = findings && *findings == '[';
    for (const char *item = cm_first_item(findings); is_whole && item; item = cm_next_item(item))
        is_whole = restore_finding(row, item, folder, functions);
    return is_whole;
}

static bool restore_taken(struct cm_results *results, const struct cm_recorded_search *recording,
                          const char *search)
{
    size_t count;
    uint32_t *sides = list_sides(results->program, recording, &count);
    char *digits = cm_member_string(search, "taken");
    size_t size = (count + SIDES_PER_DIGIT - 1) / SIDES_PER_DIGIT;
    bool is_whole = digits && strspn(digits, "0123456789abcdef") == size && !digits[size];
    for (size_t i = 0; is_whole && i < count; i++)
        if (cm_digit_value(digits[i / SIDES_PER_DIGIT]) >> i % SIDES_PER_DIGIT & 1)
            cm_results_cover(results, recording->goals[0], sides[i]);
    cm_release(digits);
    cm_release(sides);
    return is_whole;
}

bool cm_recorded_restore(struct cm_results *results, const struct cm_recorded_search *recording,
                         const char *record, const struct cm_map *functions)
{
    const char *search = cm_member(record, "search");
    struct cm_row *row = &results->rows[recording->goals[0]];
    char *folder =
        cm_folder_join(recording->corpus, results->program->functions[recording->goals[0]].key);
    uint32_t inputs;
    row->is_kept = cm_member_is(search, "digest", cm_figure_digest(recording->digest).text) &&
                   cm_member_count(search, "inputs", UINT32_MAX, &inputs) &&
                   restore_findings(row, search, folder, functions) &&
                   restore_taken(results, recording, search);
    cm_release(folder);
    if (!row->is_kept) {
        forget_findings(row);
        return false;
    }
    row->inputs = inputs;
    row->stage = CM_STAGE_FINISHED;
    for (size_t i = 0; i < recording->goal_count; i++)
        results->rows[recording->goals[i]].is_settled = true;
    return true;
}

static bool read_distance(const char *item, double *distance)
{
    const char *value = cm_member(item, "distance");
    char *word = value ? cm_format("%.*s", (int)(cm_value_end(value) - value), value) : NULL;
    cm_bits bits = 0;
    bool is_number = word && cm_float_read(64, word, &bits) != CM_NO_NUMBER;
    cm_bits_store(distance, 0, 64, bits);
    cm_release(word);
    return is_number;
}

static struct cm_miss *read_miss(const char *item, const struct cm_function *entry)
{
    struct cm_miss miss = {.entry = entry};
    while (cm_open_reason_names[miss.reason] &&
           !cm_member_is(item, "reason", cm_open_reason_names[miss.reason]))
        miss.reason++;
    if (!cm_open_reason_names[miss.reason] || !read_distance(item, &miss.distance))
        return NULL;
    miss.input = cm_member_string(item, "input");
    miss.recorded_left = cm_member_string(item, "left");
    miss.recorded_right = cm_member_string(item, "right");
    return cm_duplicate(&miss, sizeof miss);
}

void cm_recorded_restore_misses(struct cm_results *results, const struct cm_function *function,
                                const char *record, const struct cm_map *functions)
{
    const struct cm_program *program = results->program;
    if (!cm_member_is(record, "digest", cm_figure_digest(function->digest).text))
        return;
    for (const char *item = cm_first_item(cm_member(record, "open")); item;
         item = cm_next_item(item)) {
        const struct cm_function *entry = function_named(item, "entry", functions);
        uint32_t site, side;
        if (!entry || !results->rows[entry - program->functions].is_kept ||
            !cm_member_count(item, "site", function->site_count, &site))
            continue;
        const struct cm_site *condition = &program->sites[function->first_site + site];
        if (cm_member_count(item, "side", condition->side_count, &side))
            results->misses[condition->first_side + side] = read_miss(item, entry);
    }
}
