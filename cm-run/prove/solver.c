#include "cm-run/prove/solver.h"

#include "cm-clang/support/paths.h"
#include "cm-run/scratch.h"
#include "rt/common/memory.h"
#include "rt/corpus/digits.h"

#include <stdlib.h>

/* Without its option, cvc5 takes only float and double. */
static const char *const commands[CM_SOLVER_COUNT][3] = {
    [CM_Z3] = {"z3", "-smt2"}, [CM_CVC5] = {"cvc5", "--fp-exp"}};

bool cm_solvers_are_there(void)
{
    return cm_program_path(commands[CM_Z3][0]) && cm_program_path(commands[CM_CVC5][0]);
}

void cm_solvers_require(void)
{
    if (!cm_solvers_are_there())
        cm_fail("proofs need both z3 and cvc5 on PATH; install the packages of those names, as in "
                "'apt install z3 cvc5'");
}

static void read_answer(const struct cm_process *process, struct cm_solver_job *job)
{
    const char *output = cm_text_string(&process->output);
    job->answer = cm_starts_with(output, "unsat\n") ? CM_UNSATISFIABLE
                  : cm_starts_with(output, "sat\n") ? CM_SATISFIABLE
                                                    : CM_NO_ANSWER;
    job->reply = cm_duplicate_string(output + strcspn(output, "\n"));
    if (cm_starts_with(output, "(error") && !strstr(output, "memory"))
        cm_warn("%s refuses a query, whose branch stays open: %.*s", commands[job->solver][0],
                (int)strcspn(output, "\n"), output);
}

void cm_solve(struct cm_solver_job *jobs, size_t count, const struct cm_solver_options *options)
{
    struct cm_process *processes = CM_NEW(struct cm_process, count);
    for (size_t i = 0; i < count; i++) {
        struct cm_text text = {0};
        char *name = cm_format("%zu.smt2", i);
        cm_text_put(&text, jobs[i].query->text.bytes);
        char *path = cm_scratch_write(name, &text);
        processes[i] = (struct cm_process){.input = "/dev/null",
                                           .cpu_seconds = (unsigned)options->seconds,
                                           .megabytes = (unsigned)options->megabytes,
                                           .capture_output = true,
                                           .capture_errors = true};
        CM_ARGUMENTS_ADD(&processes[i].arguments, commands[jobs[i].solver][0],
                         commands[jobs[i].solver][1], path);
        cm_release(name);
        cm_release(path);
    }
    cm_processes_run(processes, count, cm_work_jobs(&options->work));
    for (size_t i = 0; i < count; i++) {
        read_answer(&processes[i], &jobs[i]);
        cm_process_release(&processes[i]);
    }
    cm_release(processes);
}

cm_bits cm_reply_value(const char *reply, cm_term term)
{
    const struct cm_term_facts *facts = cm_facts_of(term);
    char *lead = cm_format("((t%u #", facts->opcode == CM_OP_FROM_BITS ? facts->operands[0] : term);
    const char *at = strstr(reply, lead);
    cm_bits value = 0;
    if (at) {
        at += strlen(lead);
        for (unsigned base = *at++ == 'x' ? 16 : 2; (unsigned)cm_digit_value(*at) < base; at++)
            value = value * base + cm_digit_value(*at);
    }
    cm_release(lead);
    return value;
}

bool cm_reply_has_condition(const char *reply, size_t number)
{
    for (const char *at = reply; (at = strchr(at, 'c')); at++)
        if (at[1] >= '0' && at[1] <= '9' && strtoul(at + 1, NULL, 10) == number)
            return true;
    return false;
}
