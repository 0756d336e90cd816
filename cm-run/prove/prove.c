#include "cm-run/commands.h"
#include "cm-run/proofs.h"
#include "cm-run/prove/summary.h"
#include "rt/cli/ranges.h"
#include "rt/common/clock.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/observe/meter.h"
#include "rt/report/figures.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

/* Enough to keep every processor busy, and few enough for their terms to be small. */
enum { BRANCHES_PER_JOB = 64, USUAL_SECONDS = 4, USUAL_MEGABYTES = 2048 };

struct prove_settings {
    struct cm_selection selection;
    struct cm_search_options search; /* for its domain */
    struct cm_solver_options solver;
    const char *keep;
    bool audits, json;
};

#define AT(field) CM_AT(struct prove_settings, field)
static const struct cm_option options[] = {
    {"-f", "GLOB", "prove only in these functions or source files; repeatable", cm_option_strings,
     AT(selection.wanted)},
    {"-x", "GLOB", "leave these out; repeatable", cm_option_strings, AT(selection.unwanted)},
    {"--range", CM_RANGE_FORM,
     "assume that an argument lies within these inclusive bounds; repeatable", cm_option_range,
     AT(search)},
    {"--finite", NULL, "assume that no argument is an infinity or a NaN", cm_option_flag,
     AT(search.domain.finite)},
    {"--time", "SECONDS", "the processor time for each query (default: 4)", cm_option_count,
     AT(solver.seconds), .least = 1, .most = INT32_MAX},
    {"--memory", "MB", "the memory for each query (default: 2048)", cm_option_count,
     AT(solver.megabytes), .least = 256, .most = INT32_MAX},
    {"--keep", "DIR", "prove all anew, and leave each proof's query there as SMT-LIB",
     cm_option_string, AT(keep)},
    {"--audit", NULL,
     "test the prover: ask about the covered branches, and exit with status 1 if it proves one",
     cm_option_flag, AT(audits)},
    {"--json", NULL, "print the proofs as JSON", cm_option_flag, AT(json)},
    CM_WORK_OPTIONS(offsetof(struct prove_settings, solver.work)),
};

static const struct cm_command command = {
    .name = "cm-run prove",
    .operands = "PROG [CORPUS] [options]",
    .summary =
        "Asks z3 and cvc5 whether any execution can take the branches that CORPUS (default: "
        "corpus) leaves open. "
        "It stores a proof for each that none can, and an input for each that a solution covers.",
    .options = options,
    .option_count = CM_COUNT(options),
    .example = "cm-run prove ./prog\ncm-run prove libsolve.a -f 'solve_*' --finite --keep queries",
    .least_operands = 1,
    .most_operands = 2,
};

static void check_range(const struct cm_program *program, const struct cm_range *range)
{
    struct cm_text error = {0};
    bool applies = false;
    for (uint32_t i = 0; i < program->function_count; i++)
        applies |= program->functions[i].is_default_entry &&
                   cm_range_applies(range, &program->functions[i], &error);
    for (uint32_t i = 0; i < program->harness->global_count; i++)
        applies |= cm_range_applies_to_global(range, &program->harness->globals[i], NULL, &error);
    if (!applies)
        cm_fail("%s: %s", cm_domain_spell(&(struct cm_domain){.ranges = range, .range_count = 1}),
                error.size ? error.bytes : "it bounds no argument of an entry");
}

static void save(const struct cm_prover *prover)
{
    struct cm_text error = {0};
    if (prover->corpus &&
        !cm_proofs_write(prover->corpus, prover->target->program, prover->proofs, &error))
        cm_fail("%s", error.bytes);
}

/* Each batch is stored as it ends, so an interrupted run resumes. */
static void settle_all(struct cm_prover *prover, const struct cm_numbers *sides)
{
    const struct cm_work_options *work = &prover->options.work;
    struct cm_meter meter =
        cm_meter_start(work->is_quiet ? -1 : STDERR_FILENO, "proving", sides->count);
    size_t most = (size_t)BRANCHES_PER_JOB * cm_work_jobs(work);
    for (size_t done = 0; done < sides->count;) {
        size_t count = sides->count - done < most ? sides->count - done : most;
        cm_prover_settle(prover, sides->items + done, count);
        save(prover);
        cm_meter_show(&meter, done += count);
    }
}

static bool is_settled(const struct cm_prover *prover, uint32_t side)
{
    const struct cm_proof *proof = prover->proofs->by_side[side];
    return prover->is_covered[side] ||
           (proof && !prover->keep && cm_domain_implies(&prover->domain, proof->domain));
}

static struct cm_numbers list_unsettled(const struct cm_prover *prover, const bool *is_chosen)
{
    const struct cm_program *program = prover->target->program;
    struct cm_numbers sides = {0};
    for (uint32_t side = 0; side < program->side_count; side++)
        if (cm_side_is_branch(program, side) &&
            is_chosen[program->site_function[program->side_site[side]]] &&
            !is_settled(prover, side))
            CM_APPEND(sides.items, sides.count, side);
    return sides;
}

/* A proof without a domain is worth more, so that comes first. */
static void prove(struct cm_prover *prover, const bool *is_chosen)
{
    const struct cm_domain domain = prover->domain;
    struct cm_numbers sides = list_unsettled(prover, is_chosen);
    if (!prover->options.work.is_quiet)
        cm_note("asking about %s", cm_figure_count(sides.count, "open branch").text);
    settle_all(prover, &sides);
    if (domain.finite || domain.range_count) {
        prover->assumes_domain = true;
        prover->late_count = 0;
        size_t kept = 0;
        for (size_t i = 0; i < sides.count; i++) {
            const struct cm_proof *proof = prover->proofs->by_side[sides.items[i]];
            if (!prover->is_covered[sides.items[i]] && (!proof || *proof->domain))
                sides.items[kept++] = sides.items[i];
        }
        sides.count = kept;
        settle_all(prover, &sides);
    }
    save(prover);
    cm_release(sides.items);
}

static int audit(struct cm_prover *prover, const bool *is_chosen,
                 const struct cm_input_files *files, const struct cm_observation *observations)
{
    const struct cm_program *program = prover->target->program;
    size_t wrong = 0;
    for (uint32_t side = 0; side < program->side_count; side++)
        prover->is_covered[side] = !prover->is_covered[side];
    *prover->proofs = (struct cm_proofs){.by_side = CM_NEW(struct cm_proof *, program->side_count)};
    prover->corpus = NULL;
    struct cm_numbers sides = list_unsettled(prover, is_chosen);
    settle_all(prover, &sides);
    const struct cm_input_file **contradictions =
        cm_proofs_contradictions(program, prover->proofs, files, observations);
    for (uint32_t side = 0; side < program->side_count; side++)
        if (contradictions[side]) {
            cm_proof_report_false(program, side, contradictions[side]->path);
            wrong++;
        }
    printf("Asked about %s, and got %s\n", cm_figure_count(sides.count, "covered branch").text,
           cm_figure_count(wrong, "false proof").text);
    return wrong ? CM_EXIT_CHECK_FAILED : CM_EXIT_DONE;
}

int cm_run_prove(int count, char **words)
{
    struct prove_settings settings = {.solver = {USUAL_SECONDS, .megabytes = USUAL_MEGABYTES}};
    struct cm_words operands = cm_options_parse(&command, count, words, &settings);
    const char *corpus = operands.count > 1 ? operands.words[1] : "corpus";
    double start = cm_now();
    cm_solvers_require();
    struct cm_target target = cm_target_load(operands.words[0]);
    for (size_t i = 0; i < settings.search.domain.range_count; i++)
        check_range(target.program, &settings.search.domain.ranges[i]);
    if (settings.keep && !cm_make_directories(settings.keep))
        cm_fail("cannot make the folder %s: %s", settings.keep, strerror(errno));
    const bool *is_chosen = cm_target_choose(&target, &settings.selection);
    struct cm_input_files files = cm_input_files_list(&target, corpus, NULL);
    cm_release(cm_input_files_take_hazards(&files).items);
    const struct cm_observation *observations =
        cm_target_observe(&target, &files, &settings.solver.work);
    struct cm_proofs proofs = cm_proofs_load(target.program, corpus, &files, observations);
    struct cm_prover prover = {&target,
                               cm_routines_load(&target),
                               settings.solver,
                               settings.search.domain,
                               corpus,
                               settings.keep,
                               cm_sides_covered(target.program, observations, files.count),
                               .proofs = &proofs};
    if (settings.audits)
        return audit(&prover, is_chosen, &files, observations);
    prove(&prover, is_chosen);
    (settings.json ? cm_prove_print_json : cm_prove_print)(&prover, is_chosen, cm_now() - start);
    return CM_EXIT_DONE;
}
