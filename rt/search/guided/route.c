/* Finds the way to the aim's site through the control flow of the entry and its helpers. A call
 * that misses the site is then judged by where it turned off: the approach level of Wegener,
 * Baresel and Sthamer (Information and Software Technology 43, 2001). */
#include "rt/search/guided/guide.h"

#include "rt/common/memory.h"

static void add_edges(struct cm_guide *guide, uint32_t *count, uint32_t side, struct cm_side nexts)
{
    struct cm_route *route = &guide->route;
    for (uint32_t i = 0; i < nexts.next_count; i++) {
        uint32_t site = guide->program->nexts[nexts.first_next + i];
        if (site == CM_NONE)
            continue;
        CM_APPEND(route->edges, *count, (struct cm_edge){side, route->first_edges[site]});
        route->first_edges[site] = *count;
    }
}

static void reverse_graph(struct cm_guide *guide)
{
    const struct cm_program *program = guide->program;
    uint32_t count = 0;
    guide->route = (struct cm_route){
        .site_levels = CM_NEW(uint32_t, program->site_count),
        .side_levels = CM_NEW(uint32_t, program->side_count),
        .sites = CM_NEW(uint32_t, program->site_count),
        .first_edges = CM_NEW(uint32_t, program->site_count),
    };
    for (size_t i = 0; i < guide->job->function_count; i++) {
        const struct cm_function *function = &program->functions[guide->job->functions[i]];
        for (uint32_t j = 0; j < function->side_count; j++) {
            uint32_t side = function->first_side + j;
            const struct cm_site *site = cm_site_of(program, side);
            add_edges(guide, &count, side, program->sides[side]);
            if (site->callee != CM_NONE)
                add_edges(guide, &count, side, program->functions[site->callee].start);
        }
    }
}

/* Gives a level to the sides that lead to `site`. Sites without a choice share that level, and are
 * followed at once; so the list of sites stays in order of level. */
static void spread(struct cm_guide *guide, uint32_t site)
{
    struct cm_route *route = &guide->route;
    uint32_t level = route->site_levels[site];
    for (uint32_t edge = route->first_edges[site]; edge; edge = route->edges[edge - 1].next) {
        uint32_t side = route->edges[edge - 1].side, source = guide->program->side_site[side];
        if (!route->side_levels[side])
            route->side_levels[side] = level;
        if (route->site_levels[source])
            continue;
        bool chooses = cm_site_forks(&guide->program->sites[source]);
        route->site_levels[source] = level + chooses;
        route->sites[route->site_count++] = source;
        if (!chooses)
            spread(guide, source);
    }
}

static void forget_route(struct cm_guide *guide)
{
    struct cm_route *route = &guide->route;
    while (route->site_count) {
        uint32_t number = route->sites[--route->site_count];
        const struct cm_site *site = &guide->program->sites[number];
        route->site_levels[number] = 0;
        memset(route->side_levels + site->first_side, 0, site->side_count * sizeof(uint32_t));
        for (int outcome = 0; outcome < 2; outcome++)
            guide->watches[cm_tag(number, outcome)] &=
                ~(CM_WATCH_AIM | CM_WATCH_DETOUR | CM_WATCH_DEAD_END);
    }
}

static void watch_detours(struct cm_guide *guide, uint32_t number)
{
    const struct cm_site *site = &guide->program->sites[number];
    for (uint32_t outcome = 0; outcome < 2; outcome++) {
        uint8_t *watch = &guide->watches[cm_tag(number, outcome)];
        uint32_t level = cm_site_has_cases(site)
                             ? CM_NONE
                             : guide->route.side_levels[site->first_side + outcome];
        if (level == 0)
            *watch |= CM_WATCH_DETOUR | CM_WATCH_DEAD_END;
        else if (level >= guide->route.site_levels[number])
            *watch |= CM_WATCH_DETOUR;
    }
}

void cm_aim_at(struct cm_guide *guide, struct cm_goal_state *goal)
{
    struct cm_route *route = &guide->route;
    uint32_t target = goal->goal->site;
    const struct cm_site *site = &guide->program->sites[target];
    bool is_same_site = guide->aim.site == site;
    guide->aim =
        (struct cm_aim){.goal = goal,
                        .site = site,
                        .wants_equality = (goal->goal->relations & ~CM_UNORDERED) == CM_EQUAL};
    cm_runner_make_room(guide->runner, goal->probes);
    if (is_same_site)
        return;
    if (!route->sites)
        reverse_graph(guide);
    forget_route(guide);
    route->site_levels[target] = 1;
    route->sites[route->site_count++] = target;
    spread(guide, target);
    if (goal->gate != CM_NONE) {
        route->side_levels[goal->gate] = 1;
        route->sites[route->site_count++] = guide->program->side_site[goal->gate];
        route->site_levels[guide->program->side_site[goal->gate]] = 2;
    }
    for (uint32_t i = 1; i < route->site_count; i++)
        if (cm_site_forks(&guide->program->sites[route->sites[i]]))
            spread(guide, route->sites[i]);
    for (uint32_t i = 1; i < route->site_count; i++)
        if (cm_site_forks(&guide->program->sites[route->sites[i]]))
            watch_detours(guide, route->sites[i]);
    guide->watches[cm_tag(target, false)] |= CM_WATCH_AIM;
    guide->watches[cm_tag(target, true)] |= CM_WATCH_AIM;
}

uint32_t cm_route_side(const struct cm_guide *guide, const struct cm_site *site)
{
    const uint32_t *levels = guide->route.side_levels;
    uint32_t nearest = site->first_side;
    for (uint32_t side = nearest + 1; side < site->first_side + site->side_count; side++)
        if (levels[side] - 1 < levels[nearest] - 1) /* no way wraps to the furthest */
            nearest = side;
    return nearest;
}
