/* Keeps account of what the searches tell: saves their inputs, and credits their branches. */
#ifndef CM_SUPERVISOR_LEDGER_H
#define CM_SUPERVISOR_LEDGER_H

#include "rt/corpus/store.h"
#include "rt/report/progress.h"
#include "rt/supervisor/channel.h"
#include "rt/supervisor/plan.h"

struct cm_ledger {
    const struct cm_plan *plan;
    const char *corpus;
    struct cm_results results;
    struct cm_search_meter meter;
    bool has_scenarios;     /* so the corpus's format says */
    struct cm_text failure; /* why the corpus could not be written, once that has happened */
};

/* The part of the ledger for one worker's current task. Start from {0}, and use it again. */
struct cm_account {
    const struct cm_task *task; /* null between tasks */
    struct cm_stored *starts;   /* the stored inputs that could be read */
    size_t start_count;
    struct cm_unfiled *unfiled;
    size_t unfiled_count;
    /* A function is among the task's goals, or a side has been taken, if its item is `task`. */
    const struct cm_task **goal_marks, **side_marks;
};

struct cm_ledger cm_ledger_new(const struct cm_plan *plan, const char *corpus, bool is_quiet);

/* Reads the entry's inputs from the corpus, and adds the messages that start its search. */
void cm_ledger_begin(struct cm_ledger *ledger, struct cm_account *account,
                     const struct cm_task *task, struct cm_text *queue);

/* These take the content of a message, and return false if it is damaged. */
bool cm_ledger_found(struct cm_ledger *ledger, struct cm_account *account, const char *content,
                     size_t size);
bool cm_ledger_hazard(struct cm_ledger *ledger, struct cm_account *account, const char *content,
                      size_t size);
bool cm_ledger_missed(struct cm_ledger *ledger, struct cm_account *account, const char *content,
                      size_t size);

void cm_ledger_end(struct cm_ledger *ledger, struct cm_account *account,
                   struct cm_search_totals cost, bool is_finished);

/* Writes the records of the functions that were searched to the end into report.json. */
void cm_ledger_close(struct cm_ledger *ledger);

#endif
