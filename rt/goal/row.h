/* The goal that a decision of several conditions is evaluated in one way: a row of its truth table,
 * in which a condition that is short-circuited has no value. Where each row that can happen has an
 * input, each condition that can change the decision alone is shown to. The beginning of a row is a
 * subgoal. */
#ifndef CM_GOAL_ROW_H
#define CM_GOAL_ROW_H

#include "rt/goal/goal.h"

enum { CM_LONGEST_ROW = 32, CM_MOST_ROWS_AT_SITE = 64 };

/* Writes the tag of each condition that the row evaluates, in order, and returns their number. */
unsigned cm_row_tags(const struct cm_program *program, const struct cm_goal *goal, uint32_t *tags);
/* The whole rows of all decisions, by the site at which they end. */
struct cm_goal_list cm_rows_list(const struct cm_program *program);

#endif
