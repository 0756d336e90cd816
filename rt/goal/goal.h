/* A goal is something that an input should bring about at one site: a side of a branch, an outcome
 * of a comparison that only yields a value, a hazard, a row of a decision, or a boundary. The
 * search minimises a goal's distance and never asks for its kind, so a new kind is a file in this
 * folder and a row in goal.c. */
#ifndef CM_GOAL_GOAL_H
#define CM_GOAL_GOAL_H

#include "rt/exec/trial.h"

/* What one round of an entry's search is for. In the later ones, branches are only subgoals. */
enum cm_criterion { CM_FOR_BRANCHES, CM_FOR_HAZARDS, CM_FOR_MCDC, CM_FOR_BOUNDARIES };

struct cm_goal {
    const struct cm_goal_kind *kind;
    uint32_t site, side; /* its place; only a call that passes this side can meet it */
    /* The relations between the site's operands that it needs, or 0 if it needs a certain value of
     * the left one. */
    uint8_t relations;
    /* It is worth an input in the corpus. Any other goal is a subgoal: a way to those that are. */
    bool is_reported;
    /* For a row: the decision's first site, and the outcome of each condition before this one. For
     * a boundary, `outcomes` is the relation of the operands. */
    uint8_t depth;
    uint32_t head, outcomes;
};

/* One passage of a goal's site. */
struct cm_visit {
    const struct cm_program *program;
    const struct cm_site *site;
    uint32_t side;                        /* that was taken */
    const struct cm_event *first, *event; /* the batch starts at `first` */
};

struct cm_goal_list {
    struct cm_goal *items;
    uint32_t count;
};

struct cm_goal_kind {
    enum cm_criterion criterion;
    /* Adds the goals of this kind that the site has, if any. */
    void (*list)(const struct cm_program *program, uint32_t site, struct cm_goal_list *list);
    /* In steps (see distance.h): 0 if the visit meets the goal, and otherwise at least 1. */
    double (*distance)(const struct cm_goal *goal, const struct cm_visit *visit);
    /* Whether the call that has just returned, after a visit at distance 0, has done all else that
     * the goal asks. Null if it asks no more. */
    bool (*is_fulfilled)(const struct cm_program *program, const struct cm_goal *goal);
    /* It also asks that the other outcome of the comparison would change what the call leaves. */
    bool needs_effect;
    /* Adds what a report says is missing: "true", "case 1, 2". */
    void (*word)(const struct cm_program *program, const struct cm_goal *goal,
                 struct cm_text *text);
};

/* gcov keeps exact counts of a call that returns, aborts or exits, and of no other. */
static inline bool cm_is_counted_exactly(enum cm_outcome outcome)
{
    return outcome == CM_RETURNED || outcome == CM_ABORT || outcome == CM_EXIT;
}

extern const struct cm_goal_kind cm_outcome_goal, cm_case_goal, cm_hazard_goal, cm_row_goal,
    cm_boundary_goal;

/* Adds the function's goals, site by site. */
void cm_goals_list(const struct cm_program *program, const struct cm_function *function,
                   enum cm_criterion criterion, struct cm_goal_list *list);

/* Adds the words for the goal of taking `side`. */
void cm_side_word(const struct cm_program *program, uint32_t side, struct cm_text *text);

static inline double cm_goal_distance(const struct cm_goal *goal, const struct cm_visit *visit)
{
    return goal->kind->distance(goal, visit);
}

static inline struct cm_visit cm_visit_of(const struct cm_program *program,
                                          const struct cm_event *first,
                                          const struct cm_event *event)
{
    return (struct cm_visit){program, &program->sites[cm_tag_site(event->tag)],
                             cm_side_taken(program, event->tag, event->left), first, event};
}

#endif
