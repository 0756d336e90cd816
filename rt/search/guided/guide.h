/* The default engine.
 *
 * It keeps a lead, the closest point so far, for every goal whose condition it has reached, and
 * every call updates them all. It aims at one goal at a time, and attacks it from its lead in one
 * of three ways: with the operands that the code compared (operands.c), by basin hopping with
 * Powell's method (walk.c), or by solving the path's conditions together (system.c). docs/search.md
 * has the reasons and the measured worth of each mechanism. */
#ifndef CM_SEARCH_GUIDED_GUIDE_H
#define CM_SEARCH_GUIDED_GUIDE_H

#include "rt/goal/distance.h"
#include "rt/search/guided/odds.h"
#include "rt/search/runner.h"

/* In the order of cm_mechanism_names. */
enum cm_mechanism {
    CM_USE_ULPS,
    CM_USE_REALS,
    CM_USE_SHARING,
    CM_USE_SPECIALS,
    CM_USE_OPERANDS,
    CM_USE_STRUCTURE,
    CM_USE_BISECTION,
    CM_USE_APPROACH,
    CM_USE_SYSTEM,
    CM_USE_LATTICE,
    CM_USE_FLAGS,
    CM_USE_RELEVANCE,
    CM_USE_CALLEES,
};

/* The distance of a point that takes the side, but does not return or fulfil its goal. */
#define CM_TAKEN_BY_FAULT 0.5

struct cm_goal_state {
    struct cm_comparison closest, offer; /* the operands behind `best` and `offered` */
    double best;    /* the lead's distance in steps; infinite while there is none */
    double offered; /* the least in the current call, if that is less than `best` */
    unsigned char *lead;
    uint64_t probes; /* that the lead's call passes */
    const struct cm_goal *goal;
    /* For a site with no place in the control flow: the last side that the lead took before it, and
     * the same in the current call. */
    uint32_t gate, offered_gate;
    uint32_t lead_count; /* how many it has had */
    bool is_open;
    enum cm_outcome lead_outcome;
    uint32_t relevant_count;
    uint32_t relevant[CM_MAX_DIMENSION]; /* variables that are known to matter */
};

/* Why an event with a given tag needs a look. Most need none. */
enum cm_watch {
    CM_WATCH_GOALS = 1,    /* its site has an open goal */
    CM_WATCH_AIM = 2,      /* it is of the aim's site */
    CM_WATCH_DETOUR = 4,   /* another side is nearer to the aim's site */
    CM_WATCH_DEAD_END = 8, /* and from this one there is no way */
};

/* The way to the aim's site. A level is 1 more than the least number of conditions before it; 0
 * means that there is no way. */
struct cm_route {
    uint32_t *site_levels, *side_levels;
    uint32_t *sites, site_count; /* those with a level */
    uint32_t *first_edges;       /* by site: into `edges`, plus 1 */
    struct cm_edge {
        uint32_t side, next;
    } * edges; /* lists of the sides that lead to each site */
};

/* Where a point stands with respect to the aim: lower stages are better, then lower distances. */
struct cm_standing {
    double stage; /* 0 if the distance is that of the aim's own condition */
    double distance;
    int order; /* if that condition wants an equality, the sign of left - right; else 0 */
};

/* Stages from here on are those of points that do not reach the aim's site. */
#define CM_UNREACHED 0x1p130

struct cm_aim {
    struct cm_goal_state *goal;
    const struct cm_site *site;
    uint64_t last_work; /* when the attack is to end */
    bool wants_equality;
    bool in_reals;
    bool follows_exits; /* in a loop, look at the condition that ended it too soon */

    /* Of the current call. */
    double steps;
    uint32_t detour_level;
    bool has_exit;
    struct cm_comparison closest, detour, exit;
};

enum { CM_RECORDING_SIZE = 256 };

struct cm_guide {
    struct cm_runner *runner;
    struct cm_job *job;
    const struct cm_program *program;
    const struct cm_space *space;
    struct cm_random *random;
    unsigned without;

    struct cm_goal_state *goals;
    uint32_t goal_count; /* the job's near goals, or all of them */
    uint8_t *watches;    /* by tag */
    struct cm_goal_state **touched;
    uint32_t touched_count;
    bool has_hit; /* some open goal's lead takes it */
    struct cm_observer observer;

    struct cm_aim aim;
    struct cm_route route;

    /* While `is_recording`: a sample of the call's events, and a hash of them all. */
    bool is_recording;
    struct cm_comparison recording[CM_RECORDING_SIZE];
    uint32_t recorded;
    uint64_t fingerprint;

    unsigned char **seeds; /* points that earned their place, to start from and borrow from */
    uint32_t seed_count, swept_count;
    unsigned char *point, *proposal, *anchor, *previous, *scratch,
        *spare;                  /* for the attack in progress */
    unsigned char *first_return; /* a point that returned, until there is a kept input */
    bool prefers_tame;           /* wild values have been going wrong */
    bool has_assumptions;
    const char **literals;
    uint32_t literal_count;
};

static inline bool cm_uses(const struct cm_guide *guide, enum cm_mechanism mechanism)
{
    return !(guide->without >> mechanism & 1);
}

static inline uint32_t cm_number_of(const struct cm_guide *guide, const struct cm_goal_state *goal)
{
    return (uint32_t)(goal - guide->goals);
}

static inline struct cm_effort *cm_effort_on(const struct cm_guide *guide,
                                             const struct cm_goal_state *goal)
{
    return &guide->job->efforts[goal - guide->goals];
}

static inline bool cm_attack_is_over(const struct cm_guide *guide)
{
    return guide->aim.goal->best == 0 || guide->runner->is_halted ||
           guide->runner->work > guide->aim.last_work;
}

static inline bool cm_is_better(struct cm_standing a, struct cm_standing b)
{
    return a.stage != b.stage ? a.stage < b.stage : a.distance < b.distance;
}

static inline bool cm_is_alike(struct cm_standing a, struct cm_standing b)
{
    return a.stage == b.stage && a.order == b.order;
}

/* ---- observe.c ---- */

/* A process has one guide. */
struct cm_guide *cm_guide_new(struct cm_runner *runner);
void cm_open_goals(struct cm_guide *guide, uint32_t first, uint32_t end);
void cm_close_goal(struct cm_guide *guide, struct cm_goal_state *goal);
/* Calls the point for the benefit of all goals. */
enum cm_outcome cm_try(struct cm_guide *guide, const unsigned char *point);
/* The same, but a call that goes wrong gets no trial. */
enum cm_outcome cm_try_quietly(struct cm_guide *guide, const unsigned char *point);
/* The same, and tells where it stands with respect to the aim. */
struct cm_standing cm_measure(struct cm_guide *guide, const unsigned char *point);
struct cm_standing cm_measure_recording(struct cm_guide *guide, const unsigned char *point);

/* Whether the last call did. */
bool cm_has_reached_entry(const struct cm_guide *guide);

/* ---- effect.c ---- */

/* For the call of `point` that has just ended with `outcome`. May make another. */
bool cm_fulfils(struct cm_guide *guide, const struct cm_goal *goal, const unsigned char *point,
                enum cm_outcome outcome);

/* ---- scenes.c: moves for what only scenarios have ---- */

/* Makes a random point a likely one: sizes that agree, steps made once, callbacks that succeed. */
void cm_arrange(struct cm_guide *guide, unsigned char *point);
/* Returns false if the variable needs no hop of this kind. */
bool cm_hop_in_scene(struct cm_guide *guide, const struct cm_variable *variable,
                     unsigned char *point);
/* Tries the point with each of its allocations failing, and each of its streams ending early. */
void cm_sweep(struct cm_guide *guide, const unsigned char *point);
/* Gives every cycle its whole length. Returns whether any was shorter. */
bool cm_widen_cycles(struct cm_guide *guide, unsigned char *point);

/* ---- route.c ---- */

void cm_aim_at(struct cm_guide *guide, struct cm_goal_state *goal);
/* The side of a site on the route that is nearest to the aim. */
uint32_t cm_route_side(const struct cm_guide *guide, const struct cm_site *site);

/* ---- relevance.c ---- */

/* Adds to the aim's relevant variables those that make a difference at `point`. */
void cm_find_relevant(struct cm_guide *guide, const unsigned char *point);
/* The same for any effect of a point, given as a hash. */
typedef uint64_t cm_effect(void *context, const unsigned char *point);
void cm_find_relevant_to(struct cm_guide *guide, const unsigned char *point, cm_effect *effect,
                         void *context);
/* Usually a relevant variable, sometimes any. */
const struct cm_variable *cm_pick_variable(struct cm_guide *guide);
/* Up to `most` relevant variables, in random order. */
size_t cm_pick_variables(struct cm_guide *guide, const struct cm_variable **variables, size_t most);

/* ---- moves.c ---- */

/* A value of everyday size; `scale` is a typical magnitude. */
void cm_set_tame(struct cm_guide *guide, const struct cm_variable *variable, unsigned char *point,
                 double scale);
double cm_tame_scale(struct cm_guide *guide);
/* A value of any kind: special, everyday, or of any size. */
void cm_set_any(struct cm_guide *guide, const struct cm_variable *variable, unsigned char *point);
void cm_randomize(struct cm_guide *guide, unsigned char *point);
/* A small step on the real line, in some of the relevant variables. */
void cm_nudge(struct cm_guide *guide, unsigned char *point);
/* A move by the structure of numbers. */
void cm_hop(struct cm_guide *guide, unsigned char *point);

/* ---- bisect.c ---- */

/* Puts the variable of `middle` halfway between the two, and returns whether there is such a value.
 */
bool cm_set_halfway(const struct cm_variable *variable, const unsigned char *first,
                    const unsigned char *second, unsigned char *middle);
/* Moves `inside`, whose standing is `inner`, and `outside` together, until they are neighbours or
 * `inside` gets to a better stage. Returns the standing of `inside` then. */
struct cm_standing cm_bisect(struct cm_guide *guide, unsigned char *inside,
                             struct cm_standing inner, unsigned char *outside);
/* Moves one variable both ways until the operands of an equality change order, and bisects. */
struct cm_standing cm_straddle(struct cm_guide *guide, unsigned char *point,
                               struct cm_standing standing);
/* On a plateau: finds a point with the same distance and another path, and bisects towards it.
 * Where two paths meet, as at the step of a table, values that agree elsewhere may differ. */
void cm_seek_seam(struct cm_guide *guide, unsigned char *point);

/* ---- edges.c ---- */

/* Tries points at the edge of the region in which calls are sound, if the job's regime has one. */
void cm_explore_edges(struct cm_guide *guide, uint64_t work);

/* ---- The attacks, which start from guide->point ---- */

void cm_attack_with_operands(struct cm_guide *guide);
/* The cm_usage_flags of the pointer to a block, which are known only for an argument. */
uint32_t cm_usage_of_block(const struct cm_guide *guide, const struct cm_block *block);
enum cm_walk { CM_WALK_HOPS, CM_WALK_ULPS, CM_WALK_REALS };
void cm_attack_by_walking(struct cm_guide *guide, enum cm_walk kind);
/* Returns false, early, if the conditions have no slope. */
bool cm_attack_as_system(struct cm_guide *guide);

/* ---- keep.c ---- */

void cm_add_seed(struct cm_guide *guide, const unsigned char *point);
/* Proposes the leads that take their goals, and brings the goals up to date with the trials. */
void cm_keep_hits(struct cm_guide *guide);
/* For a goal that only faulting calls have taken: looks for a milder input, or a longer buffer. */
void cm_soften_lead(struct cm_guide *guide);
/* Closes the goals that the inputs which are kept already turn out to fulfil. */
void cm_close_fulfilled(struct cm_guide *guide);
/* Proposes the leads that are second best: those that meet their goals and then abort or exit,
 * which gcov counts too; hazards that do not escape; and the nearest to a boundary. */
void cm_keep_stopping_leads(struct cm_guide *guide);
/* Sends the session the leads of the open goals; simplified if they are to be shown. */
void cm_send_leads(struct cm_guide *guide, bool are_final);

/* ---- counts.c ---- */

/* Looks for the number that makes the point's call endless, and tells the runner. */
void cm_learn_loop_count(struct cm_guide *guide, const unsigned char *point);

/* ---- simplify.c ---- */

typedef bool cm_property(struct cm_guide *guide, const unsigned char *point);

/* Makes the point short and readable, as far as `holds` stays true of it. */
void cm_simplify(struct cm_guide *guide, unsigned char *point, cm_property *holds, uint64_t work);
/* The part of that which sets values back to where the search started. */
void cm_clear_values(struct cm_guide *guide, unsigned char *point, cm_property *holds,
                     uint64_t work);
/* And the part which leaves out the steps that the search may choose to make. */
void cm_skip_steps(struct cm_guide *guide, unsigned char *point, cm_property *holds);
/* Shortens buffers likewise. The point is then fit only to be sent to the session. */
void cm_trim(struct cm_guide *guide, unsigned char *point, cm_property *holds);
/* The part of that which takes out tapes, content and the error handler's step. */
void cm_trim_scene(struct cm_guide *guide, unsigned char *point, cm_property *holds);

#endif
