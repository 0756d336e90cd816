#include "rt/goal/row.h"

#include "rt/common/memory.h"
#include "rt/goal/distance.h"

unsigned cm_row_tags(const struct cm_program *program, const struct cm_goal *goal, uint32_t *tags)
{
    uint32_t site = goal->head;
    for (unsigned i = 0; i < goal->depth; i++) {
        tags[i] = cm_tag(site, goal->outcomes >> i & 1);
        site += program->sites[site].onward[goal->outcomes >> i & 1];
    }
    tags[goal->depth] = cm_tag(site, goal->side != program->sites[site].first_side);
    return goal->depth + 1U;
}

/* Goes back from `site` to the first condition by each way. `later` has the outcomes from there on.
 */
static void add_ways(const struct cm_program *program, uint32_t last, uint32_t site, unsigned depth,
                     uint32_t later, uint32_t end, struct cm_goal_list *goals)
{
    const struct cm_site *own = &program->sites[last];
    uint32_t first = program->functions[program->site_function[last]].first_site;
    bool is_head = !cm_site_continues(&program->sites[site]);
    for (unsigned holds = 0; is_head && holds < 2 && goals->count < end; holds++)
        CM_APPEND(goals->items, goals->count,
                  (struct cm_goal){&cm_row_goal, last, own->first_side + holds,
                                   (uint8_t)cm_relations_for(own, holds), !own->onward[holds],
                                   (uint8_t)depth, site, later});
    for (uint32_t before = site;
         !is_head && depth + 1 < CM_LONGEST_ROW && goals->count < end && before-- > first;)
        for (unsigned holds = 0; holds < 2; holds++)
            if (before + program->sites[before].onward[holds] == site)
                add_ways(program, last, before, depth + 1, later << 1 | holds, end, goals);
}

static void list(const struct cm_program *program, uint32_t number, struct cm_goal_list *goals)
{
    const struct cm_site *site = &program->sites[number];
    if (cm_site_continues(site) || site->onward[0] || site->onward[1])
        add_ways(program, number, number, 0, 0, goals->count + CM_MOST_ROWS_AT_SITE, goals);
}

/* The conditions before it are the latest events of their sites, with the events of calls between.
 */
static bool has_come_its_way(const struct cm_goal *goal, const struct cm_visit *visit)
{
    uint32_t tags[CM_LONGEST_ROW];
    unsigned count = cm_row_tags(visit->program, goal, tags) - 1;
    for (const struct cm_event *event = visit->event; count > 0 && event-- > visit->first;) {
        uint32_t number = cm_tag_site(event->tag);
        const struct cm_site *site = &visit->program->sites[number];
        if (number >= goal->head && number < goal->site && (site->onward[0] || site->onward[1]) &&
            event->tag != tags[--count])
            return false;
    }
    return count == 0;
}

static double distance(const struct cm_goal *goal, const struct cm_visit *visit)
{
    return has_come_its_way(goal, visit) ? cm_outcome_goal.distance(goal, visit) : CM_INFINITY;
}

static void word(const struct cm_program *program, const struct cm_goal *goal, struct cm_text *text)
{
    uint32_t tags[CM_LONGEST_ROW];
    for (unsigned i = 0, count = cm_row_tags(program, goal, tags); i < count; i++)
        cm_text_printf(text, "%s%s", i ? ", " : "", cm_tag_holds(tags[i]) ? "true" : "false");
}

const struct cm_goal_kind cm_row_goal = {CM_FOR_MCDC, list, distance, .word = word};

struct cm_goal_list cm_rows_list(const struct cm_program *program)
{
    struct cm_goal_list rows = {0};
    uint32_t kept = 0;
    for (uint32_t site = 0; site < program->site_count; site++)
        list(program, site, &rows);
    for (uint32_t i = 0; i < rows.count; i++)
        if (rows.items[i].is_reported)
            rows.items[kept++] = rows.items[i];
    rows.count = kept;
    return rows;
}
