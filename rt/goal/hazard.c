#include "rt/goal/hazard.h"

#include "rt/common/memory.h"
#include "rt/exec/watch.h"
#include "rt/goal/distance.h"

struct cm_statuses *cm_usual_statuses;

static bool is_usual(uint64_t status)
{
    uint32_t count = cm_usual_statuses->count;
    for (uint32_t i = 0; i < count && i < CM_MOST_STATUSES; i++)
        if (cm_usual_statuses->values[i] == status)
            return true;
    return count >= CM_MOST_STATUSES;
}

void cm_statuses_learn(const struct cm_watch_log *log)
{
    if (log->outputs.has_floats && !log->outputs.signature && !is_usual(log->outputs.status))
        cm_usual_statuses->values[cm_usual_statuses->count++ % CM_MOST_STATUSES] =
            log->outputs.status;
}

bool cm_is_silently_wrong(const struct cm_watch_log *log)
{
    return log->outputs.signature && !log->has_reported &&
           (is_usual(log->outputs.status) || (!log->outputs.status && !cm_usual_statuses->count));
}

bool cm_call_was_sound(void)
{
    return !cm_watching.log.outputs.signature && !cm_watching.log.has_reported;
}

/* ---- Causes ---- */

/* A call that no longer returns has changed too. */
static uint64_t signature_after(const struct cm_program *program, const struct cm_function *entry,
                                const struct cm_input *input, struct cm_repair repair)
{
    struct cm_trial trial;
    cm_trial_witness(program, entry, input, &(struct cm_witness){.repair = repair}, &trial);
    return trial.outcome == CM_RETURNED && trial.log ? trial.log->outputs.signature : 0;
}

/* It is a cause if it is needed for what came out, or if it is enough. */
bool cm_mishap_reaches_caller(const struct cm_program *program, const struct cm_function *entry,
                              const struct cm_input *input, const struct cm_watch_log *log,
                              const struct cm_mishap *mishap)
{
    enum { SPARE_PROBES = 1 << 16 };
    struct cm_repair repair = {CM_REPAIR_ONE, mishap->operation, 2 * log->probes + SPARE_PROBES};
    if (!log->outputs.signature)
        return false;
    if (signature_after(program, entry, input, repair) != log->outputs.signature)
        return true;
    repair.scope = CM_REPAIR_OTHERS;
    uint64_t alone = signature_after(program, entry, input, repair);
    repair.scope = CM_REPAIR_ALL;
    return alone && alone != signature_after(program, entry, input, repair);
}

static cm_bits size_of(unsigned width, cm_bits in_memory)
{
    struct cm_format format = cm_float_format(width);
    return cm_from_memory(format, in_memory) & (cm_sign_bit(format) - 1);
}

bool cm_mishap_is_sequel(const struct cm_program *program, const struct cm_mishap *mishap)
{
    const struct cm_operation *facts = &program->hazards->operations[mishap->operation].facts;
    for (unsigned i = 0; mishap->kind != CM_HAZARD_INDEX && i < cm_operators[facts->row].arity; i++)
        if (size_of(facts->width, mishap->values[i]) >=
            cm_infinity_bits(cm_float_format(facts->width)))
            return true;
    return false;
}

struct census {
    const struct cm_input *input;
    bool is_ordinary;
};

static void check_scalar(void *context, const struct cm_scalar *scalar)
{
    struct census *census = context;
    if (scalar->type->kind != CM_TYPE_FLOAT || scalar->in_union)
        return;
    struct cm_format format = cm_float_format(scalar->width);
    const unsigned char *bytes = census->input->blocks[scalar->block].bytes + scalar->offset;
    cm_bits size = size_of(scalar->width, cm_bits_load(bytes, 0, scalar->width));
    census->is_ordinary &= size == 0 || (size >= cm_real_bits(format, CM_LEAST_ORDINARY) &&
                                         size <= cm_real_bits(format, CM_MOST_ORDINARY));
}

bool cm_input_is_ordinary(const struct cm_input *input)
{
    struct census census = {input, true};
    cm_input_visit(input, check_scalar, &census);
    return census.is_ordinary;
}

/* ---- The goal ---- */

static void list(const struct cm_program *program, uint32_t number, struct cm_goal_list *goals)
{
    const struct cm_site *site = &program->sites[number];
    if (cm_site_is_hazard(site))
        CM_APPEND(goals->items, goals->count,
                  (struct cm_goal){&cm_hazard_goal, number, site->first_side + 1, site->predicate,
                                   .is_reported = true});
}

static double distance(const struct cm_goal *goal, const struct cm_visit *visit)
{
    return visit->side == goal->side ? 0 : cm_steps_to_flip(visit->site, visit->event);
}

/* Only a trial can tell whether the one has led to the other. */
static bool is_fulfilled(const struct cm_program *program, const struct cm_goal *goal)
{
    const struct cm_watch_log *log = &cm_watching.log;
    const struct cm_hazard_site *hazard = cm_hazard_at(program, goal->site);
    for (uint32_t i = 0; i < log->count; i++)
        if (log->mishaps[i].operation == hazard->operation && log->mishaps[i].kind == hazard->kind)
            return cm_hazard_is_undefined(hazard->kind) || cm_is_silently_wrong(log);
    return false;
}

static void word(const struct cm_program *program, const struct cm_goal *goal, struct cm_text *text)
{
    cm_text_put(text, cm_hazard_names[cm_hazard_at(program, goal->site)->kind]);
}

const struct cm_goal_kind cm_hazard_goal = {CM_FOR_HAZARDS, list, distance, is_fulfilled,
                                            .word = word};
