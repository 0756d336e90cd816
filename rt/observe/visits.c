#include "rt/observe/visits.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/goal/distance.h"
#include "rt/observe/handover.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

/* More steps than lie between any two operands. */
#define FARTHEST 0x1p129

struct closest_visit {
    uint32_t side;
    bool has_happened;
    double distance;
    cm_bits left, right;
};

static const struct cm_program *watched;
static struct closest_visit *visits; /* one for each watched side */
static size_t visit_count;
static uint32_t *visit_numbers; /* for each side, 1 + its place in `visits`, or 0 */
static struct cm_handover handover;

void cm_visits_watch(const struct cm_program *program, const char *path)
{
    struct cm_text list = {0};
    if (!cm_file_read(path, SIZE_MAX, &list))
        cm_fail("cannot read %s: %s", path, strerror(errno));
    watched = program;
    visit_numbers = CM_NEW(uint32_t, program->side_count);
    const char *next = cm_text_string(&list);
    for (char *end; *(next += strspn(next, " \n")); next = end) {
        unsigned long side = strtoul(next, &end, 10);
        if (end == next || side >= program->side_count)
            cm_fail("%s lists something that is no side of this program", path);
        CM_APPEND(visits, visit_count, (struct closest_visit){.side = (uint32_t)side});
        visit_numbers[side] = (uint32_t)visit_count;
    }
    cm_text_release(&list);
}

void cm_visits_prepare(void)
{
    cm_handover_open(&handover, visit_count * sizeof *visits);
}

static void note_visit(const struct cm_event *event, struct closest_visit *visit)
{
    struct cm_comparison comparison = cm_comparison_of(event);
    uint32_t side = visit->side;
    bool is_taken = cm_side_taken(watched, event->tag, event->left) == side;
    double distance = is_taken ? 0 : cm_distance_to(watched, &comparison, side, false);
    if (!visit->has_happened || distance < visit->distance)
        *visit = (struct closest_visit){side, true, distance, comparison.left, comparison.right};
}

void cm_visits_see(const struct cm_event *events, size_t count)
{
    for (const struct cm_event *event = events; event < events + count; event++) {
        const struct cm_site *site = &watched->sites[cm_tag_site(event->tag)];
        for (uint32_t side = site->first_side; side < site->first_side + site->side_count; side++)
            if (visit_numbers[side])
                note_visit(event, &visits[visit_numbers[side] - 1]);
    }
}

void cm_visits_hand_over(void)
{
    struct closest_visit *room = cm_handover_room(&handover);
    size_t count = 0;
    for (size_t i = 0; i < visit_count; i++) {
        if (!visits[i].has_happened)
            continue;
        room[count++] = visits[i];
        visits[i].has_happened = false;
    }
    cm_handover_seal(&handover, count * sizeof *room);
}

static void write_bits(struct cm_json *json, const char *name, cm_bits bits)
{
    char *digits = cm_format("%016" PRIx64 "%016" PRIx64, (uint64_t)(bits >> 64), (uint64_t)bits);
    cm_json_string(json, name, bits >> 64 ? digits : digits + strlen(digits) / 2);
    cm_release(digits);
}

static void write_visit(const struct closest_visit *visit, struct cm_json *json)
{
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_count(json, "side", visit->side);
    write_bits(json, "left", visit->left);
    write_bits(json, "right", visit->right);
    /* Steps are whole, and without a fraction printf needs no decimal point of the locale's. */
    cm_text_printf(cm_json_value(json, "distance"), "%.0f.0",
                   visit->distance >= 0 && visit->distance < FARTHEST ? visit->distance : FARTHEST);
    cm_json_close(json);
}

void cm_visits_report(struct cm_json *json)
{
    cm_handover_take(&handover);
    const struct closest_visit *taken = (const struct closest_visit *)handover.copy.bytes;
    cm_json_array(json, "visits", CM_JSON_INLINE);
    for (size_t i = 0; i < handover.copy.size / sizeof *taken; i++)
        if (taken[i].side < watched->side_count && visit_numbers[taken[i].side])
            write_visit(&taken[i], json);
    cm_json_close(json);
}
