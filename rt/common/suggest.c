#include "rt/common/suggest.h"

#include "rt/common/memory.h"
#include "rt/common/text.h"

#include <stdint.h>
#include <string.h>

enum {
    EDIT = 4,         /* the cost of adding, dropping or changing a letter, or of swapping two */
    OTHER_CASE = 1,   /* of a letter in the wrong case */
    PART = EDIT + 2,  /* of typing only part of a name: worse than one slip, better than two */
    SHORTEST_PART = 3 /* anything shorter is part of too many names */
};

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t change_cost(char a, char b)
{
    bool is_letter = (a | ' ') >= 'a' && (a | ' ') <= 'z';
    return a == b ? 0 : is_letter && (a ^ b) == ' ' ? OTHER_CASE : EDIT;
}

/* The Damerau-Levenshtein distance, in its restricted form, keeping three rows of the table. */
static size_t edit_cost(const char *a, const char *b)
{
    size_t height = strlen(a), width = strlen(b) + 1;
    size_t *rows = CM_NEW(size_t, 3 * width);
    for (size_t j = 0; j < width; j++)
        rows[j] = j * EDIT;
    for (size_t i = 1; i <= height; i++) {
        size_t *row = rows + i % 3 * width;
        const size_t *above = rows + (i + 2) % 3 * width, *two_above = rows + (i + 1) % 3 * width;
        row[0] = i * EDIT;
        for (size_t j = 1; j < width; j++) {
            row[j] = smaller(smaller(above[j], row[j - 1]) + EDIT,
                             above[j - 1] + change_cost(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = smaller(row[j], two_above[j - 2] + EDIT);
        }
    }
    size_t cost = rows[height % 3 * width + width - 1];
    cm_release(rows);
    return cost;
}

static const char *without_dashes(const char *word)
{
    return word + strspn(word, "-");
}

static size_t cost_of(const char *word, const char *candidate)
{
    size_t size = strlen(word), cost = edit_cost(word, candidate);
    size_t slips_allowed = (size + 1) / 3;
    if (cost > slips_allowed * EDIT)
        cost = SIZE_MAX;
    return size >= SHORTEST_PART && strstr(candidate, word) ? smaller(cost, PART) : cost;
}

void cm_suggestion_offer(struct cm_suggestion *suggestion, const char *candidate)
{
    size_t cost = cost_of(without_dashes(suggestion->word), without_dashes(candidate));
    if (cost == SIZE_MAX)
        return;
    bool is_closer_part = suggestion->best && cost == PART && suggestion->cost == PART &&
                          strlen(candidate) < strlen(suggestion->best);
    if (!suggestion->best || cost < suggestion->cost || is_closer_part) {
        suggestion->best = candidate;
        suggestion->cost = cost;
    }
}

char *cm_suggestion_question(const struct cm_suggestion *suggestion)
{
    return suggestion->best ? cm_format("; did you mean '%s'?", suggestion->best)
                            : cm_duplicate_string("");
}
