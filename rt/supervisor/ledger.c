/* A branch is credited only once an input that takes it is safely in the corpus, and only to an
 * entry that has it among its goals. So the figures are those of the files, and no entry's depend
 * on which others run. */
#include "rt/supervisor/ledger.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"
#include "rt/program/roles.h"
#include "rt/report/json.h"
#include "rt/supervisor/hazard_book.h"

#include <stdlib.h>

/* A stored input that ends in a finding, and is not filed as one of that kind. It is copied there
 * when the search ends, unless a filed one has turned up for the same kind and place. */
struct cm_unfiled {
    size_t finding;
    struct cm_text text;
};

/* What a CM_MESSAGE_FOUND says. */
struct discovery {
    struct cm_trial trial;
    struct cm_stop place;
    enum cm_class class;
    enum cm_criterion criterion;
    const struct cm_function *entry;
    struct cm_input input;
    const struct cm_stored *stored; /* null if the input is new */
};

static struct cm_row *row_of(struct cm_ledger *ledger, const struct cm_account *account)
{
    return &ledger->results.rows[account->task->goals[0]];
}

static bool is_goal(const struct cm_program *program, const struct cm_account *account,
                    uint32_t side)
{
    return account->goal_marks[program->site_function[program->side_site[side]]] == account->task;
}

struct cm_ledger cm_ledger_new(const struct cm_plan *plan, const char *corpus, bool is_quiet)
{
    struct cm_ledger ledger = {
        .plan = plan,
        .corpus = corpus,
        .results = cm_results_new(plan->program),
        .meter = cm_meter_new(is_quiet),
    };
    struct cm_row *rows = ledger.results.rows;
    cm_roles_of(plan->program, 0); /* before the workers are forked */
    for (uint32_t i = 0; i < plan->program->function_count; i++)
        rows[i].is_skipped = cm_plan_skips(plan, i);
    for (size_t i = 0; i < plan->task_count; i++) {
        const struct cm_task *task = &plan->tasks[i];
        rows[task->goals[0]].is_entry = true;
        for (size_t j = 0; j < task->goal_count; j++)
            rows[task->goals[j]].is_counted = true;
    }
    return ledger;
}

static void warn(struct cm_ledger *ledger, const char *problem, const char *consequence)
{
    cm_meter_clear(&ledger->meter);
    cm_warn("%s; %s", problem, consequence);
}

/* The search names a file by its hash. */
static bool is_typed(const struct cm_stored *stored)
{
    enum { HASH_DIGITS = 16 };
    return !stored->is_finding && !stored->is_hazard &&
           strspn(stored->name, "0123456789abcdef") != HASH_DIGITS;
}

static void queue_start(struct cm_ledger *ledger, struct cm_account *account,
                        const struct cm_stored *stored, struct cm_text *queue)
{
    struct cm_text error = {0};
    struct cm_input input;
    if (cm_store_read(ledger->plan->program, account->task->entry, stored->path, &input, &error)) {
        char *path = cm_duplicate_string(stored->path);
        struct cm_start start = {.is_hazard = stored->is_hazard, .is_typed = is_typed(stored)};
        cm_message_add(queue, CM_MESSAGE_START, &start, sizeof start, &input);
        cm_input_release(&input);
        CM_APPEND(
            account->starts, account->start_count,
            (struct cm_stored){path, cm_base_name(path), stored->is_finding, stored->is_hazard});
    } else {
        warn(ledger, error.bytes, "the file stays, unused");
    }
    cm_text_release(&error);
}

static void queue_starts(struct cm_ledger *ledger, struct cm_account *account,
                         struct cm_text *queue)
{
    struct cm_listing listing;
    struct cm_text error = {0};
    if (!cm_store_list_function(ledger->corpus, ledger->plan->program, account->task->entry,
                                &listing, &error))
        warn(ledger, error.bytes, "its inputs are not used");
    for (size_t i = 0; i < listing.count; i++)
        if (!listing.items[i].is_hazard || ledger->results.program->hazards)
            queue_start(ledger, account, &listing.items[i], queue);
    cm_listing_release(&listing);
    cm_text_release(&error);
}

void cm_ledger_begin(struct cm_ledger *ledger, struct cm_account *account,
                     const struct cm_task *task, struct cm_text *queue)
{
    const struct cm_program *program = ledger->results.program;
    if (!account->goal_marks) {
        account->goal_marks = CM_NEW(const struct cm_task *, program->function_count);
        account->side_marks = CM_NEW(const struct cm_task *, program->side_count);
    }
    account->task = task;
    for (size_t i = 0; i < task->goal_count; i++)
        account->goal_marks[task->goals[i]] = task;
    row_of(ledger, account)->stage = CM_STAGE_STARTED;
    queue_starts(ledger, account, queue);
    cm_message_add(queue, CM_MESSAGE_SEARCH, task->goals, sizeof *task->goals, NULL);
}

/* Returns the path, or null on failure. */
static char *save(struct cm_ledger *ledger, const struct cm_function *called, const char *kind,
                  const struct cm_text *text, bool *is_new)
{
    if (ledger->failure.size > 0)
        return NULL;
    return cm_store_save(ledger->corpus, called->key, kind ? CM_FINDINGS : NULL, kind, text, is_new,
                         &ledger->failure);
}

static void credit(struct cm_ledger *ledger, struct cm_account *account,
                   const struct cm_trial *trial)
{
    for (size_t i = 0; i < trial->side_count; i++)
        if (is_goal(ledger->results.program, account, trial->sides[i]))
            cm_results_cover(&ledger->results, account->task->goals[0], trial->sides[i]);
}

/* Notes the branches that a returning input takes, and says whether the task's earlier ones had not
 * taken them all. */
static bool adds_branch(const struct cm_program *program, struct cm_account *account,
                        const struct cm_trial *trial)
{
    bool adds = false;
    for (size_t i = 0; i < trial->side_count; i++) {
        uint32_t side = trial->sides[i];
        adds |= account->side_marks[side] != account->task && is_goal(program, account, side) &&
                cm_side_is_branch(program, side);
        account->side_marks[side] = account->task;
    }
    return adds;
}

static bool save_input(struct cm_ledger *ledger, struct cm_account *account,
                       const struct discovery *discovery)
{
    struct cm_text text = {0};
    bool is_new = false;
    cm_text_put(&text, discovery->criterion == CM_FOR_BOUNDARIES ? CM_BOUNDARY_NOTE : "");
    cm_input_write(&discovery->input, &text);
    char *path = save(ledger, discovery->entry, NULL, &text, &is_new);
    bool is_saved = path != NULL;
    row_of(ledger, account)->new_inputs += is_saved && is_new;
    cm_release(path);
    cm_text_release(&text);
    return is_saved;
}

/* An earlier finding that now returns becomes an ordinary input too, if it is needed as one. */
static void enter_input(struct cm_ledger *ledger, struct cm_account *account,
                        const struct discovery *discovery)
{
    struct cm_row *row = row_of(ledger, account);
    bool is_needed =
        adds_branch(ledger->results.program, account, &discovery->trial) || row->inputs == 0;
    bool was_finding = discovery->stored && discovery->stored->is_finding;
    if (was_finding && !is_needed)
        return;
    if ((was_finding || !discovery->stored) && !save_input(ledger, account, discovery))
        return;
    row->inputs++;
    credit(ledger, account, &discovery->trial);
}

/* The source goes by its base name, so that the text is the same wherever the project is built. */
static struct cm_text finding_text(const struct cm_program *program,
                                   const struct discovery *discovery)
{
    const struct cm_trial *trial = &discovery->trial;
    struct cm_location location =
        cm_place_location(program, discovery->entry, discovery->place.side);
    struct cm_text text = {0};
    cm_text_printf(&text, "# %s after ", cm_outcome_name(trial->outcome));
    cm_text_printable(&text, cm_base_name(location.file));
    cm_text_printf(&text, ":%u", location.line);
    cm_detail_write(trial->outcome, trial->detail, &text);
    cm_text_put(&text, "\n");
    cm_input_write(&discovery->input, &text);
    return text;
}

static bool is_filed(const struct discovery *discovery)
{
    return discovery->stored->is_finding &&
           cm_starts_with(discovery->stored->name, cm_outcome_name(discovery->trial.outcome));
}

static struct cm_finding *known_finding(struct cm_row *row, const struct discovery *discovery)
{
    for (size_t i = 0; i < row->finding_count; i++)
        if (row->findings[i].kind == discovery->trial.outcome &&
            row->findings[i].place == discovery->place.side &&
            row->findings[i].call == discovery->place.call)
            return &row->findings[i];
    return NULL;
}

/* Returns whether the input is now in the corpus. */
static bool add_finding(struct cm_ledger *ledger, struct cm_account *account,
                        const struct discovery *discovery)
{
    struct cm_row *row = row_of(ledger, account);
    struct cm_finding finding = {.kind = discovery->trial.outcome,
                                 .place = discovery->place.side,
                                 .call = discovery->place.call,
                                 .class = discovery->class,
                                 .is_plain = cm_input_is_plain(&discovery->input)};
    struct cm_text text = finding_text(ledger->results.program, discovery);
    if (discovery->stored)
        finding.path = cm_duplicate_string(discovery->stored->path);
    else
        finding.path =
            save(ledger, discovery->entry, cm_outcome_name(finding.kind), &text, &finding.is_new);
    if (discovery->stored && !is_filed(discovery))
        CM_APPEND(account->unfiled, account->unfiled_count,
                  (struct cm_unfiled){row->finding_count, text});
    else
        cm_text_release(&text);
    if (!finding.path)
        return false;
    finding.detail = cm_duplicate_string(discovery->trial.detail);
    CM_APPEND(row->findings, row->finding_count, finding);
    return true;
}

static void prefer_filed(struct cm_account *account, struct cm_finding *findings, size_t finding,
                         const char *path)
{
    for (size_t i = 0; i < account->unfiled_count; i++)
        if (account->unfiled[i].finding == finding) {
            cm_release(findings[finding].path);
            findings[finding].path = cm_duplicate_string(path);
            cm_text_release(&account->unfiled[i].text);
            account->unfiled[i] = account->unfiled[--account->unfiled_count];
            return;
        }
}

/* An honest call has gone wrong where only others had. Returns whether it is in the corpus. */
static bool promote(struct cm_ledger *ledger, struct cm_finding *known,
                    const struct discovery *discovery)
{
    struct cm_text text = finding_text(ledger->results.program, discovery);
    char *path = discovery->stored ? cm_duplicate_string(discovery->stored->path)
                                   : save(ledger, discovery->entry, cm_outcome_name(known->kind),
                                          &text, &known->is_new);
    cm_text_release(&text);
    if (!path)
        return false;
    cm_release(known->path);
    known->path = path;
    known->class = CM_DEFECT;
    return true;
}

/* A search reports a known finding again only for an input that adds a branch. */
static void enter_finding(struct cm_ledger *ledger, struct cm_account *account,
                          const struct discovery *discovery)
{
    const struct cm_trial *trial = &discovery->trial;
    struct cm_row *row = row_of(ledger, account);
    struct cm_finding *known = known_finding(row, discovery);
    bool is_stored = discovery->stored != NULL;
    if (known)
        known->is_plain |= cm_input_is_plain(&discovery->input);
    if (known && known->class != CM_DEFECT && discovery->class == CM_DEFECT) {
        is_stored = promote(ledger, known, discovery);
    } else if (known && is_stored && is_filed(discovery)) {
        prefer_filed(account, row->findings, (size_t)(known - row->findings),
                     discovery->stored->path);
    } else if (known && !is_stored) {
        struct cm_text text = finding_text(ledger->results.program, discovery);
        char *path = save(ledger, discovery->entry, cm_outcome_name(trial->outcome), &text, NULL);
        is_stored = path != NULL;
        cm_release(path);
        cm_text_release(&text);
    } else if (!known) {
        is_stored = add_finding(ledger, account, discovery);
    }
    if (is_stored && cm_is_counted_exactly(trial->outcome))
        credit(ledger, account, trial);
}

static void enter_misfit(struct cm_ledger *ledger, const struct discovery *discovery)
{
    char *problem = cm_format(
        "%s: %s", discovery->stored->path,
        discovery->trial.outcome == CM_REJECTED
            ? "it fails a cm_assume, or asks more of its callbacks or the heap than a scenario gets"
            : "the call runs off one of its buffers, or follows its NULL");
    warn(ledger, problem, "the file stays, and does not count");
    cm_release(problem);
}

static bool are_sides(const struct cm_program *program, const uint32_t *sides, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (sides[i] >= program->side_count)
            return false;
    return true;
}

static void enter(struct cm_ledger *ledger, struct cm_account *account,
                  const struct discovery *discovery)
{
    if (discovery->trial.outcome == CM_RETURNED)
        enter_input(ledger, account, discovery);
    else if (cm_is_finding(discovery->trial.outcome))
        enter_finding(ledger, account, discovery);
    else if (discovery->stored)
        enter_misfit(ledger, discovery);
}

/* A trial's results come from memory that the code under test can write to. */
static bool is_sound(const struct cm_program *program, const struct cm_account *account,
                     const struct cm_found *found, size_t size_left)
{
    return found->trial.side_count <= size_left / sizeof(uint32_t) &&
           found->place.side + 1 <= program->side_count &&
           found->place.call + 1 <= program->side_count && found->class < CM_CLASS_COUNT &&
           (found->start == CM_NONE || found->start < account->start_count);
}

static void admit(struct cm_ledger *ledger, const struct cm_input *input)
{
    if (!cm_input_is_plain(input) && !ledger->has_scenarios && ledger->failure.size == 0)
        ledger->has_scenarios = cm_store_admit_scenarios(ledger->corpus, &ledger->failure);
}

bool cm_ledger_hazard(struct cm_ledger *ledger, struct cm_account *account, const char *content,
                      size_t size)
{
    const struct cm_program *program = ledger->results.program;
    struct cm_hazard_discovery discovery;
    struct cm_input input;
    if (size < sizeof discovery)
        return false;
    memcpy(&discovery, content, sizeof discovery);
    if (!cm_is_hazard_of(program, discovery.mishap.operation, discovery.mishap.kind) ||
        (discovery.start != CM_NONE && discovery.start >= account->start_count) ||
        !cm_input_unpack(content + sizeof discovery, size - sizeof discovery, &input))
        return false;
    discovery.input = &input;
    admit(ledger, &input);
    cm_hazards_enter(program, account->task->entry, &discovery,
                     discovery.start == CM_NONE ? NULL : account->starts[discovery.start].path,
                     &row_of(ledger, account)->hazards);
    cm_input_release(&input);
    return true;
}

bool cm_ledger_found(struct cm_ledger *ledger, struct cm_account *account, const char *content,
                     size_t size)
{
    const struct cm_program *program = ledger->results.program;
    struct cm_found found;
    if (size < sizeof found)
        return false;
    memcpy(&found, content, sizeof found);
    if (!is_sound(program, account, &found, size - sizeof found))
        return false;
    size_t used = sizeof found + found.trial.side_count * sizeof(uint32_t);
    uint32_t *sides = cm_duplicate(content + sizeof found, used - sizeof found);
    struct discovery discovery = {
        .trial = found.trial,
        .place = found.place,
        .class = found.class,
        .criterion = found.criterion,
        .entry = account->task->entry,
        .stored = found.start == CM_NONE ? NULL : &account->starts[found.start],
    };
    discovery.trial.sides = sides;
    discovery.trial.detail[sizeof discovery.trial.detail - 1] = '\0';
    bool is_whole = are_sides(program, sides, found.trial.side_count) &&
                    cm_input_unpack(content + used, size - used, &discovery.input);
    if (is_whole) {
        admit(ledger, &discovery.input);
        enter(ledger, account, &discovery);
        cm_input_release(&discovery.input);
    }
    cm_release(sides);
    return is_whole;
}

/* A tie goes by the order of the functions, and not by which search happened to end first. */
static bool is_closer(const struct cm_miss *miss, const struct cm_miss *other)
{
    if ((miss->reason == CM_OPEN_MISSED) != (other->reason == CM_OPEN_MISSED))
        return other->reason == CM_OPEN_MISSED;
    if (miss->distance != other->distance)
        return miss->distance < other->distance;
    return miss->entry < other->entry;
}

static void keep_miss(struct cm_miss **kept, struct cm_miss miss, const struct cm_input *input)
{
    if (*kept && !is_closer(&miss, *kept))
        return;
    struct cm_text text = {0};
    cm_text_put(&text, "");
    cm_input_write(input, &text);
    miss.input = text.bytes;
    if (*kept)
        cm_release((*kept)->input);
    else
        *kept = CM_NEW(struct cm_miss, 1);
    **kept = miss;
}

bool cm_ledger_missed(struct cm_ledger *ledger, struct cm_account *account, const char *content,
                      size_t size)
{
    struct cm_closest closest;
    struct cm_input input;
    if (size < sizeof closest)
        return false;
    memcpy(&closest, content, sizeof closest);
    if (closest.side >= ledger->results.program->side_count || closest.reason > CM_OPEN_STATEFUL ||
        !cm_input_unpack(content + sizeof closest, size - sizeof closest, &input))
        return false;
    struct cm_miss miss = {
        .entry = account->task->entry,
        .reason = closest.reason,
        .left = closest.left,
        .right = closest.right,
        .distance = closest.distance,
    };
    keep_miss(&ledger->results.misses[closest.side], miss, &input);
    cm_input_release(&input);
    return true;
}

static void file_unfiled(struct cm_ledger *ledger, struct cm_account *account)
{
    for (size_t i = 0; i < account->unfiled_count; i++) {
        struct cm_unfiled *unfiled = &account->unfiled[i];
        struct cm_finding *finding = &row_of(ledger, account)->findings[unfiled->finding];
        char *path = save(ledger, account->task->entry, cm_outcome_name(finding->kind),
                          &unfiled->text, &finding->is_new);
        if (path) {
            cm_release(finding->path);
            finding->path = path;
        }
        cm_text_release(&unfiled->text);
    }
}

/* The order in which they were met differs between a first run and a second. */
static int by_place(const void *first, const void *second)
{
    const struct cm_finding *a = first, *b = second;
    if (a->place != b->place)
        return a->place < b->place ? -1 : 1;
    if (a->call != b->call)
        return a->call < b->call ? -1 : 1;
    return (int)a->kind - (int)b->kind;
}

void cm_ledger_end(struct cm_ledger *ledger, struct cm_account *account,
                   struct cm_search_totals cost, bool is_finished)
{
    const struct cm_task *task = account->task;
    struct cm_row *row = row_of(ledger, account);
    file_unfiled(ledger, account);
    cm_hazards_save(ledger->corpus, task->entry, &row->hazards, &ledger->failure);
    if (row->findings)
        qsort(row->findings, row->finding_count, sizeof *row->findings, by_place);
    row->cost = cost;
    if (is_finished && ledger->failure.size == 0) {
        row->stage = CM_STAGE_FINISHED;
        for (size_t i = 0; i < task->goal_count; i++)
            ledger->results.rows[task->goals[i]].is_settled = true;
    }
    for (size_t i = 0; i < account->start_count; i++)
        cm_release(account->starts[i].path);
    account->start_count = account->unfiled_count = 0;
    account->task = NULL;
}

void cm_ledger_close(struct cm_ledger *ledger)
{
    const struct cm_program *program = ledger->results.program;
    struct cm_report_records records = {0};
    for (uint32_t i = 0; i < program->function_count; i++) {
        if (!ledger->results.rows[i].is_settled)
            continue;
        struct cm_text json = {0};
        cm_json_record(&ledger->results, i, &json);
        CM_APPEND(
            records.items, records.count,
            (struct cm_report_record){cm_duplicate_string(program->functions[i].key), json.bytes});
    }
    if (records.count > 0 && ledger->failure.size == 0)
        cm_store_update_report(ledger->corpus, records.items, records.count, &ledger->failure);
    cm_report_records_release(&records);
}
