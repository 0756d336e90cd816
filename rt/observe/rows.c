#include "rt/observe/rows.h"

#include "rt/common/memory.h"
#include "rt/observe/handover.h"

static const struct cm_program *program;
static struct cm_goal_list rows;
static uint32_t *first_rows; /* by site: the number of its first row plus 1, or 0 */
static bool *is_met;
static struct cm_handover handover;

void cm_rows_load(const struct cm_program *subject)
{
    program = subject;
    rows = cm_rows_list(program);
    first_rows = CM_NEW(uint32_t, program->site_count);
    is_met = CM_NEW(bool, rows.count);
    for (uint32_t i = rows.count; i-- > 0;)
        first_rows[rows.items[i].site] = i + 1;
}

void cm_rows_prepare(void)
{
    cm_handover_open(&handover, rows.count * sizeof(uint32_t));
}

void cm_rows_see(const struct cm_event *events, size_t count)
{
    for (const struct cm_event *event = events; event < events + count; event++) {
        uint32_t site = cm_tag_site(event->tag);
        for (uint32_t i = first_rows[site] - 1; i < rows.count && rows.items[i].site == site; i++) {
            struct cm_visit visit = cm_visit_of(program, events, event);
            if (!is_met[i] && visit.side == rows.items[i].side &&
                cm_goal_distance(&rows.items[i], &visit) == 0)
                is_met[i] = true;
        }
    }
}

void cm_rows_hand_over(void)
{
    uint32_t *room = cm_handover_room(&handover), count = 0;
    for (uint32_t i = 0; i < rows.count; i++)
        if (is_met[i])
            room[count++] = i;
    cm_handover_seal(&handover, count * sizeof *room);
}

void cm_rows_report(struct cm_json *json)
{
    cm_handover_take(&handover);
    const uint32_t *taken = (const uint32_t *)handover.copy.bytes;
    cm_json_array(json, "rows", CM_JSON_INLINE);
    for (size_t i = 0; i < handover.copy.size / sizeof *taken; i++)
        if (taken[i] < rows.count)
            cm_json_count(json, NULL, taken[i]);
    cm_json_close(json);
}
