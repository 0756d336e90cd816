#include "cm-run/prove/prover.h"

#include "cm-run/observe.h"
#include "cm-run/prove/arguments.h"
#include "cm-run/scratch.h"
#include "rt/common/file.h"
#include "rt/common/hash.h"
#include "rt/common/memory.h"
#include "rt/corpus/store.h"

#include <errno.h>

static const struct rung {
    unsigned budget;
    bool is_of_dominators;
} ladder[] = {{0, true}, {0, false}, {1, true}, {3, true}, {3, false}, {8, false}, {24, false}};

enum { CALLER_LEVELS = 3, LARGEST_QUERY = 2 << 20, CORE_SECONDS = 2 };

struct attempt {
    struct cm_question question;
    struct cm_query query;
    unsigned level;
    size_t rung;    /* the next */
    uint64_t asked; /* a hash of the last query */
    bool is_over, was_late;
};

struct batch {
    struct cm_prover *prover;
    struct cm_map encodings; /* by function and level */
    struct cm_encoding **all;
    size_t encoding_count;
    struct cm_map tried; /* the texts of inputs */
    struct cm_input_files candidates;
};

/* ---- The ladder ---- */

static const struct cm_encoding *encoding_for(struct batch *batch, uint32_t function,
                                              unsigned level)
{
    const uint32_t key[] = {function, level};
    uint32_t number = cm_map_number(&batch->encodings, CM_KEY(key));
    if (number == batch->encoding_count)
        CM_APPEND(batch->all, batch->encoding_count,
                  cm_encode(&batch->prover->routines, function, level));
    return batch->all[number];
}

static void begin_level(struct batch *batch, struct attempt *attempt)
{
    struct cm_question *question = &attempt->question;
    const struct cm_program *program = question->program;
    uint32_t function = program->site_function[program->side_site[question->side]];
    question->encoding =
        attempt->level <= CALLER_LEVELS ? encoding_for(batch, function, attempt->level++) : NULL;
    attempt->is_over = !question->encoding;
    attempt->rung = 0;
    if (attempt->is_over)
        return;
    cm_term *domains = CM_NEW(cm_term, question->encoding->root_count);
    for (size_t i = 0; batch->prover->assumes_domain && i < question->encoding->root_count; i++)
        domains[i] = cm_root_domain(program, &question->encoding->roots[i], &batch->prover->domain);
    cm_release((void *)question->domains);
    question->domains = domains;
}

/* Returns false if there is none that is new. */
static bool next_query(struct batch *batch, struct attempt *attempt)
{
    while (!attempt->is_over && !batch->prover->is_covered[attempt->question.side]) {
        if (!attempt->question.encoding || attempt->rung == CM_COUNT(ladder)) {
            begin_level(batch, attempt);
            continue;
        }
        attempt->question.budget = ladder[attempt->rung].budget;
        attempt->question.is_of_dominators = ladder[attempt->rung++].is_of_dominators;
        cm_query_release(&attempt->query);
        attempt->is_over = !cm_query_write(&attempt->question, CM_ASK_VALUES, &attempt->query);
        uint64_t hash = cm_hash(attempt->query.text.bytes, attempt->query.text.size);
        if (attempt->query.is_whole)
            attempt->rung = CM_COUNT(ladder);
        if (!attempt->is_over && hash != attempt->asked &&
            attempt->query.text.size <= LARGEST_QUERY) {
            attempt->asked = hash;
            return true;
        }
    }
    return false;
}

/* ---- Solutions ---- */

static void add_candidates(struct batch *batch, const struct attempt *attempt, const char *reply)
{
    const struct cm_program *program = attempt->question.program;
    const struct cm_encoding *encoding = attempt->question.encoding;
    for (size_t i = 0; batch->prover->corpus && i < encoding->root_count; i++) {
        const struct cm_function *function = &program->functions[encoding->roots[i].function];
        struct cm_text text = {0};
        bool is_input =
            cm_root_input(program, &encoding->roots[i], &batch->prover->domain, reply, &text);
        char *key = cm_format("%s %s", function->key, cm_text_string(&text)),
             *name = cm_format("model-%zu.txt", batch->candidates.count);
        if (is_input && cm_map_add(&batch->tried, CM_STRING_KEY(key)))
            CM_APPEND(batch->candidates.items, batch->candidates.count,
                      (struct cm_input_file){function, .path = cm_scratch_write(name, &text)});
        cm_text_release(&text);
        cm_release(key);
        cm_release(name);
    }
}

static void keep_if_new(struct cm_prover *prover, const struct cm_input_file *file,
                        const struct cm_observation *observation)
{
    struct cm_text text = {0}, error = {0};
    bool adds = false;
    for (size_t i = 0;
         observation->was_run && observation->outcome == CM_RETURNED && i < observation->side_count;
         i++) {
        uint32_t side = observation->sides[i];
        adds |= !prover->is_covered[side] && cm_side_is_branch(prover->target->program, side);
    }
    if (!adds)
        return;
    if (!cm_store_read_text(file->path, &text, &error) ||
        !cm_store_save(prover->corpus, file->function->key, NULL, NULL, &text, NULL, &error))
        cm_fail("%s", error.bytes);
    for (size_t i = 0; i < observation->side_count; i++)
        prover->is_covered[observation->sides[i]] = true;
    prover->input_count++;
    cm_text_release(&text);
}

static void try_candidates(struct batch *batch)
{
    struct cm_work_options work = batch->prover->options.work;
    work.is_quiet = true;
    if (!batch->candidates.count)
        return;
    struct cm_observation *observations =
        cm_target_observe(batch->prover->target, &batch->candidates, &work);
    for (size_t i = 0; i < batch->candidates.count; i++)
        keep_if_new(batch->prover, &batch->candidates.items[i], &observations[i]);
    batch->candidates.count = 0;
    cm_release(observations);
}

/* ---- Proofs ---- */

static void keep_query(const struct cm_prover *prover, uint32_t side, const struct cm_text *text)
{
    const struct cm_program *program = prover->target->program;
    const struct cm_function *function = cm_function_of_side(program, side);
    char *path = cm_format("%s/%s-%u-%u.smt2", prover->keep, function->key,
                           program->side_site[side] - function->first_site,
                           side - cm_site_of(program, side)->first_side);
    if (!cm_file_write(path, text->bytes, text->size))
        cm_fail("cannot write %s: %s", path, strerror(errno));
    cm_release(path);
}

static struct cm_numbers duplicate(const struct cm_numbers *numbers)
{
    return (struct cm_numbers){
        cm_duplicate(numbers->items, numbers->count * sizeof *numbers->items), numbers->count};
}

/* The core only shortens the reason. What is assumed follows from the query that both solvers had.
 */
static void add_proof(struct cm_prover *prover, const struct attempt *attempt,
                      const struct cm_query *query, const struct cm_solver_job *core)
{
    const struct cm_question *question = &attempt->question;
    struct cm_proof proof = {question->side, duplicate(&question->encoding->reads),
                             duplicate(&question->encoding->enclosed),
                             .assumes_rounding = query->has_floats, .domain = ""};
    for (size_t i = query->sides.count; i-- > 0;) {
        uint32_t side = query->sides.items[i];
        if (side == CM_OF_DOMAIN)
            proof.domain = cm_domain_spell(&prover->domain);
        else if (core->answer == CM_UNSATISFIABLE && !cm_reply_has_condition(core->reply, i))
            continue;
        else if (side == CM_OF_PATHS)
            proof.needs_paths = true;
        else
            cm_numbers_add(&proof.because, side);
    }
    prover->proofs->count += !prover->proofs->by_side[proof.side];
    prover->proofs->by_side[proof.side] = cm_duplicate(&proof, sizeof proof);
    if (prover->keep)
        keep_query(prover, proof.side, &query->text);
}

static void confirm(struct cm_prover *prover, struct attempt **attempts, size_t count)
{
    struct cm_query *queries = CM_NEW(struct cm_query, 2 * count);
    struct cm_solver_job *jobs = CM_NEW(struct cm_solver_job, 2 * count);
    struct cm_solver_options brief = prover->options;
    brief.seconds = CORE_SECONDS;
    for (size_t i = 0; i < count; i++) {
        cm_query_write(&attempts[i]->question, CM_ASK_ONLY, &queries[i]);
        cm_query_write(&attempts[i]->question, CM_ASK_CORE, &queries[count + i]);
        jobs[i] = (struct cm_solver_job){CM_CVC5, .query = &queries[i]};
        jobs[count + i] = (struct cm_solver_job){CM_Z3, .query = &queries[count + i]};
    }
    cm_solve(jobs, count, &prover->options);
    cm_solve(jobs + count, count, &brief);
    for (size_t i = 0; i < count; i++) {
        const struct cm_site *site =
            cm_site_of(prover->target->program, attempts[i]->question.side);
        if (jobs[i].answer == CM_UNSATISFIABLE)
            add_proof(prover, attempts[i], &queries[i], &jobs[count + i]);
        else if (jobs[i].answer == CM_SATISFIABLE)
            cm_warn("%s:%u: z3 and cvc5 disagree, so the branch stays open",
                    prover->target->program->files[site->file], site->line);
        attempts[i]->was_late = jobs[i].answer == CM_NO_ANSWER;
        attempts[i]->is_over = true;
    }
    for (size_t i = 0; i < 2 * count; i++) {
        cm_query_release(&queries[i]);
        cm_release(jobs[i].reply);
    }
    cm_release(queries);
    cm_release(jobs);
}

/* ---- Rounds ---- */

/* Asks each attempt's next query. Returns false if none has one. */
static bool run_round(struct batch *batch, struct attempt *attempts, size_t count)
{
    struct attempt **asked = CM_NEW(struct attempt *, count);
    struct cm_solver_job *jobs = CM_NEW(struct cm_solver_job, count);
    size_t job_count = 0, unsatisfiable = 0;
    for (size_t i = 0; i < count; i++)
        if (next_query(batch, &attempts[i])) {
            asked[job_count] = &attempts[i];
            jobs[job_count++] = (struct cm_solver_job){CM_Z3, .query = &attempts[i].query};
        }
    cm_solve(jobs, job_count, &batch->prover->options);
    for (size_t i = 0; i < job_count; i++) {
        if (jobs[i].answer == CM_SATISFIABLE) {
            add_candidates(batch, asked[i], jobs[i].reply);
        } else if (jobs[i].answer == CM_UNSATISFIABLE) {
            asked[unsatisfiable++] = asked[i];
        } else {
            asked[i]->was_late = true;
            asked[i]->rung = CM_COUNT(ladder);
        }
        cm_release(jobs[i].reply);
    }
    confirm(batch->prover, asked, unsatisfiable);
    try_candidates(batch);
    cm_release(asked);
    cm_release(jobs);
    return job_count > 0;
}

void cm_prover_settle(struct cm_prover *prover, const uint32_t *sides, size_t count)
{
    struct batch batch = {.prover = prover};
    struct attempt *attempts = CM_NEW(struct attempt, count);
    for (size_t i = 0; i < count; i++)
        attempts[i].question = (struct cm_question){prover->target->program, .side = sides[i]};
    while (run_round(&batch, attempts, count))
        continue;
    for (size_t i = 0; i < count; i++) {
        prover->late_count += attempts[i].was_late && !prover->is_covered[sides[i]];
        cm_query_release(&attempts[i].query);
        cm_release((void *)attempts[i].question.domains);
    }
    for (size_t i = 0; i < batch.encoding_count; i++)
        if (batch.all[i])
            cm_encoding_release(batch.all[i]);
    cm_map_release(&batch.encodings);
    cm_map_release(&batch.tried);
    cm_release(batch.candidates.items);
    cm_release(batch.all);
    cm_release(attempts);
    cm_terms_forget();
}
