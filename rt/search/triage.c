/* All but a refusal is told by experiment: change the one thing that an honest caller would not
 * have passed, and see whether the finding goes away. */
#include "rt/search/triage.h"

#include "rt/common/memory.h"
#include "rt/exec/tuning.h"
#include "rt/program/effects.h"
#include "rt/program/roles.h"
#include "rt/search/refusal.h"
#include "rt/search/space/layout.h"
#include "rt/search/space/space.h"

const char *const cm_class_names[CM_CLASS_COUNT] = {"defect", "refusal", "slow", "misuse"};

/* Numbers from here up are huge, and floats below its inverse tiny. */
#define HUGE_SIZE 1000.0
#define IMPOSSIBLE_SIZE 0x1p31
/* From here on a step of 1 no longer changes a double, so a loop may truly never end. */
#define ENDLESS_SIZE 0x1p53
/* What they are replaced with first, to see whether the work follows them. */
#define MODERATE_SIZE 20.0
#define GROWTH 10
enum { MOST_EXPERIMENTS = 6, NULL_PAGES = 1 << 16 };
/* The probes after which an experiment on the growth of work is given up. */
enum { LONG_EXPERIMENT = CM_HANG_PROBES / 4 };

struct inquest {
    const struct cm_program *program;
    const struct cm_function *entry, *called;
    const struct cm_input *input;
    struct cm_trial trial;
    struct cm_variable *variables; /* their offsets are within their blocks */
    size_t variable_count;
    double largest; /* of their finite magnitudes */
};

static const struct cm_function *called_in(const struct cm_function *entry,
                                           const struct cm_input *input, uint32_t step)
{
    uint32_t call = cm_input_find(input, step, CM_BLOCK_CALL);
    return call == CM_NONE ? entry : cm_called_by(&input->blocks[call], entry);
}

static bool may_pass(const struct cm_program *program, const struct cm_function *called,
                     uint32_t side)
{
    size_t count;
    uint32_t *functions = cm_effects_reach(program, called, &count);
    while (count && &program->functions[functions[count - 1]] != cm_function_of_side(program, side))
        count--;
    cm_release(functions);
    return count > 0;
}

struct cm_stop cm_place_of(const struct cm_program *program, const struct cm_function *entry,
                           const struct cm_input *input, const struct cm_trial *trial)
{
    const struct cm_function *called = called_in(entry, input, trial->step);
    if (trial->outcome == CM_ABORT || trial->outcome == CM_EXIT)
        return cm_graph_stop(cm_graph_of(program), called, trial->tail, trial->tail_count);
    /* A step that crashes before its first condition has only an earlier step's behind it. */
    bool is_foreign = trial->outcome == CM_CRASH && trial->step > 0 && trial->place != CM_NONE &&
                      !may_pass(program, called, trial->place);
    return (struct cm_stop){is_foreign ? CM_NONE : trial->place, CM_NONE};
}

static bool has_role(const struct cm_input *input, enum cm_block_role role)
{
    for (uint32_t i = 0; i < input->block_count; i++)
        if (input->blocks[i].role == role)
            return true;
    return false;
}

/* ---- Experiments ---- */

static double value_of(const struct inquest *inquest, const struct cm_variable *variable)
{
    return cm_get_real(variable, inquest->input->blocks[variable->block].bytes);
}

static void note_variable(void *context, const struct cm_scalar *scalar)
{
    struct inquest *inquest = context;
    struct cm_variable variable;
    if (!cm_variable_describe(inquest->input, scalar, inquest->entry, &(struct cm_domain){0},
                              &variable))
        return;
    CM_APPEND(inquest->variables, inquest->variable_count, variable);
    double magnitude = cm_abs(value_of(inquest, &variable));
    if (cm_is_finite(magnitude) && magnitude > inquest->largest)
        inquest->largest = magnitude;
}

/* Says what the variable is to become, and returns false to leave it. */
typedef bool change(const struct inquest *inquest, const struct cm_variable *variable, double size,
                    double *value);

/* Changes one variable, or all for a null `only`. The outcome is CM_REJECTED if nothing changed. */
static struct cm_trial run_changed(const struct inquest *inquest, change *how, double size,
                                   const struct cm_variable *only, uint64_t most_probes)
{
    struct cm_input input = cm_input_copy(inquest->input);
    struct cm_trial trial = {.outcome = CM_REJECTED};
    bool has_changed = false;
    for (const struct cm_variable *variable = inquest->variables;
         variable < inquest->variables + inquest->variable_count; variable++) {
        double value;
        if ((only && variable != only) || !how(inquest, variable, size, &value))
            continue;
        cm_set_real(variable, input.blocks[variable->block].bytes, value);
        has_changed = true;
    }
    if (has_changed)
        cm_trial_witness(inquest->program, inquest->entry, &input,
                         &(struct cm_witness){.repair.most_probes = most_probes}, &trial);
    cm_input_release(&input);
    return trial;
}

static bool is_whole(const struct inquest *inquest, const struct cm_trial *trial)
{
    return trial->outcome == CM_RETURNED && trial->made_steps >> inquest->trial.step & 1;
}

/* Whether the step then returns, or only wants a longer buffer. */
static bool experiment(const struct inquest *inquest, change *how, double size,
                       const struct cm_variable *only)
{
    struct cm_trial trial = run_changed(inquest, how, size, only, CM_HANG_PROBES);
    return is_whole(inquest, &trial) || trial.outcome == CM_OVERRUN;
}

/* Returns the probes of that trial, plus 1, if the step has returned or stopped; otherwise 0. */
static uint64_t work_with(const struct inquest *inquest, change *how, double size,
                          const struct cm_variable *only)
{
    struct cm_trial trial = run_changed(inquest, how, size, only, LONG_EXPERIMENT);
    bool has_stopped = trial.outcome == CM_ABORT && trial.step == inquest->trial.step &&
                       inquest->trial.outcome == CM_HANG;
    return is_whole(inquest, &trial) || has_stopped ? trial.probes + 1
           : trial.outcome == CM_OVERRUN            ? UINT64_MAX
                                                    : 0;
}

/* Whether the call then ends in any other way, if only by being refused. */
static bool goes_away(const struct inquest *inquest, change *how, double size)
{
    struct cm_trial trial = run_changed(inquest, how, size, NULL, CM_HANG_PROBES);
    return trial.outcome != CM_REJECTED &&
           (trial.outcome != inquest->trial.outcome || trial.place != inquest->trial.place);
}

static bool moderate(const struct inquest *inquest, const struct cm_variable *variable, double size,
                     double *value)
{
    double old = value_of(inquest, variable), magnitude = cm_abs(old);
    double least = cm_max(HUGE_SIZE, size + 1);
    *value = (old < 0 ? -1 : 1) * (magnitude < 1 ? 1 / size : size);
    return cm_is_finite(old) && (magnitude >= least || (magnitude > 0 && magnitude < 1 / least));
}

/* Code may loop only while its numbers are in a certain order, which this keeps. */
static bool scale(const struct inquest *inquest, const struct cm_variable *variable, double size,
                  double *value)
{
    double old = value_of(inquest, variable);
    *value = old / inquest->largest * size;
    return cm_is_finite(old) && cm_abs(old) >= HUGE_SIZE && size < inquest->largest;
}

/* The size goes up by steps. A loop that is endless for some sizes shows no growth before them. A
 * buffer that a smaller count still runs off shows as well that the work follows the count. */
static bool follows_size(const struct inquest *inquest, change *how, const struct cm_variable *only)
{
    bool is_memory = inquest->trial.outcome == CM_MEMORY || inquest->trial.cause == CM_BY_STACK;
    uint64_t size = (uint64_t)MODERATE_SIZE, less = work_with(inquest, how, MODERATE_SIZE, only);
    for (; less && less < LONG_EXPERIMENT / GROWTH && size < CM_HANG_PROBES; size *= GROWTH) {
        uint64_t more = work_with(inquest, how, (double)(size * GROWTH), only);
        if (more && (is_memory || more > less + (less / 2 < size ? less / 2 : size)))
            return true;
        less = more;
    }
    return less >= LONG_EXPERIMENT / GROWTH;
}

static bool is_slow(const struct inquest *inquest)
{
    unsigned count = 0;
    double ignored;
    for (size_t i = 0; i < inquest->variable_count; i++)
        count += moderate(inquest, &inquest->variables[i], 1, &ignored);
    if (count == 0 || follows_size(inquest, moderate, NULL))
        return count > 0;
    for (size_t i = 0; count > 1 && count <= MOST_EXPERIMENTS && i < inquest->variable_count; i++)
        if (moderate(inquest, &inquest->variables[i], 1, &ignored) &&
            follows_size(inquest, moderate, &inquest->variables[i]))
            return true;
    return count > 1 && inquest->largest < ENDLESS_SIZE && follows_size(inquest, scale, NULL);
}

/* The search makes a string from any characters, and the C library may take it as a format. */
static bool drop_conversion(const struct inquest *inquest, const struct cm_variable *variable,
                            double size, double *value)
{
    *value = size;
    return variable->type->flags & CM_TYPE_CHARACTER && value_of(inquest, variable) == '%' &&
           inquest->input->blocks[variable->block].role == CM_BLOCK_BUFFER;
}

static bool passes(const struct cm_trial *trial, uint32_t side)
{
    for (size_t i = 0; i < trial->side_count; i++)
        if (trial->sides[i] == side)
            return true;
    return false;
}

/* Code that looks at the character itself takes another path without it. */
static bool has_wild_format(const struct inquest *inquest)
{
    struct cm_trial trial = run_changed(inquest, drop_conversion, 'a', NULL, CM_HANG_PROBES);
    bool is_alike = is_whole(inquest, &trial);
    for (size_t i = 0; is_alike && i < inquest->trial.side_count; i++)
        is_alike = passes(&trial, inquest->trial.sides[i]);
    return is_alike;
}

static bool choose(const struct inquest *inquest, const struct cm_variable *variable, double size,
                   double *value)
{
    *value = size;
    return value_of(inquest, variable) != size;
}

/* It stops, by no assertion, for one mode that it is passed, and returns for another. */
static bool refuses_mode(const struct inquest *inquest)
{
    for (const struct cm_variable *variable = inquest->variables;
         variable < inquest->variables + inquest->variable_count; variable++) {
        const struct cm_block *block = &inquest->input->blocks[variable->block];
        const struct cm_type *type = variable->type;
        if (block->role != CM_BLOCK_CALL || block->step != inquest->trial.step ||
            !type->enumerators)
            continue;
        for (uint64_t i = 0; i < type->count && i < MOST_EXPERIMENTS; i++)
            if (experiment(inquest, choose, (double)type->enumerators[i].value, variable))
                return true;
    }
    return false;
}

static uint32_t root_of(const struct cm_input *input, uint32_t block)
{
    while (input->blocks[block].parent != CM_NONE)
        block = input->blocks[block].parent;
    return block;
}

static bool is_declared(const struct cm_type *type, double value)
{
    for (uint64_t i = 0; i < type->count; i++)
        if ((double)type->enumerators[i].value == value)
            return true;
    return false;
}

/* Values that come from outside the calls, and in a scenario enums beyond their declaration. */
static bool tame(const struct inquest *inquest, const struct cm_variable *variable, double size,
                 double *value)
{
    const struct cm_input *input = inquest->input;
    enum cm_block_role root = input->blocks[root_of(input, variable->block)].role;
    double old = value_of(inquest, variable);
    *value = size;
    if (variable->type->enumerators && variable->type->count) {
        *value = (double)variable->type->enumerators[0].value;
        return !is_declared(variable->type, old);
    }
    if (root == CM_BLOCK_CONTENT && !variable->format.mantissa)
        return true;
    if (root != CM_BLOCK_GLOBAL &&
        (root == CM_BLOCK_CONTENT || cm_block_use_of(input, variable->block) == CM_HOLDS_VALUES))
        return false;
    return !(cm_abs(old) < HUGE_SIZE) ||
           (!variable->format.mantissa && (old < 0 || root == CM_BLOCK_GLOBAL));
}

/* An argument, or a field of a struct that describes a problem. */
static bool is_size(const struct inquest *inquest, const struct cm_variable *variable)
{
    const struct cm_block *blocks = inquest->input->blocks, *block = &blocks[variable->block];
    bool is_field =
        block->role == CM_BLOCK_BUFFER && block->element->kind == CM_TYPE_STRUCT &&
        blocks[block->parent].role == CM_BLOCK_CALL && block->length == 1 &&
        cm_block_use_of(inquest->input, variable->block) == CM_HOLDS_VALUES &&
        !(cm_input_pointer_type(inquest->input, variable->block)->flags & CM_TYPE_STREAM);
    return (block->role == CM_BLOCK_CALL || is_field) && cm_is_integer(variable->type) &&
           !variable->type->enumerators;
}

/* The objects of the earlier steps become as large as any size in the scenario says. */
static bool enlarge(const struct inquest *inquest, const struct cm_variable *variable, double size,
                    double *value)
{
    const struct cm_block *block = &inquest->input->blocks[variable->block];
    uint32_t constructions = 0;
    *value = size;
    if (is_size(inquest, variable) && block->step < inquest->trial.step)
        cm_constructions_of(inquest->program,
                            called_in(inquest->entry, inquest->input, block->step), &constructions);
    return constructions > 0 && value_of(inquest, variable) < size;
}

/* The sizes of the step that failed become the least there are. */
static bool shrink(const struct inquest *inquest, const struct cm_variable *variable, double size,
                   double *value)
{
    double old = value_of(inquest, variable);
    *value = size;
    return is_size(inquest, variable) && (old < 0 || old >= HUGE_SIZE);
}

/* No machine has room for such a size, and its product with that of an element wraps round. */
static bool bound(const struct inquest *inquest, const struct cm_variable *variable, double size,
                  double *value)
{
    const struct cm_function *called =
        called_in(inquest->entry, inquest->input, inquest->input->blocks[variable->block].step);
    *value = size;
    return is_size(inquest, variable) && value_of(inquest, variable) >= IMPOSSIBLE_SIZE &&
           cm_footprint_of(inquest->program, called)->allocates;
}

static bool has_contradicting_sizes(const struct inquest *inquest)
{
    double largest = 0, product = 1;
    unsigned count = 0;
    if (inquest->trial.address - CM_HEAP_AREA >= CM_HEAP_AREA_SIZE &&
        inquest->trial.outcome == CM_CRASH && inquest->trial.step > 0 &&
        inquest->trial.address >= NULL_PAGES)
        return experiment(inquest, shrink, 0, NULL);
    for (size_t i = 0; i < inquest->variable_count; i++) {
        const struct cm_variable *variable = &inquest->variables[i];
        double value = is_size(inquest, variable) ? value_of(inquest, variable) : 0;
        count += is_size(inquest, variable);
        largest = cm_max(largest, value);
        if (inquest->input->blocks[variable->block].step == inquest->trial.step)
            product *= cm_max(value, 1);
    }
    if (count < 2 || inquest->trial.address - CM_HEAP_AREA >= CM_HEAP_AREA_SIZE)
        return false;
    return experiment(inquest, enlarge, largest, NULL) ||
           experiment(inquest, enlarge, product + 1, NULL) || experiment(inquest, shrink, 0, NULL);
}

/* ---- How the input was made ---- */

static bool is_filled_by_hand(const struct inquest *inquest, uint32_t number)
{
    const struct cm_block *block = &inquest->input->blocks[number];
    if (block->role != CM_BLOCK_BUFFER)
        return false;
    uint32_t objects[CM_MOST_CASTS], count;
    const struct cm_role *roles = cm_constructions_of(
        inquest->program, called_in(inquest->entry, inquest->input, block->step), &count);
    for (uint32_t i = 0; i < count; i++)
        if (roles[i].kind == CM_ROLE_FILLS && roles[i].object == block->element->object)
            return false;
    count = cm_objects_behind(cm_input_pointer_type(inquest->input, number), objects);
    for (uint32_t i = 0; i < count; i++)
        if (cm_object_has_constructor(inquest->program, objects[i]))
            return true;
    return false;
}

static bool calls(const struct inquest *inquest, const struct cm_function *function)
{
    for (uint32_t step = 0; step < inquest->trial.step; step++)
        if (called_in(inquest->entry, inquest->input, step) == function)
            return true;
    return false;
}

static bool gives_pointer(const struct cm_program *program, const struct cm_role *role)
{
    for (uint32_t i = 0; i < cm_parameter_count(role->function); i++)
        if (i != role->parameter && cm_usage_of(program, role->function, i)->flags & CM_USAGE_KEEPS)
            return true;
    return false;
}

/* It follows a null pointer of an object that has yet to be given one, as a solver its problem. */
static bool lacks_setter(const struct inquest *inquest)
{
    if (inquest->trial.outcome != CM_CRASH || inquest->trial.address >= NULL_PAGES ||
        inquest->trial.cause != CM_BY_SIGNAL || inquest->trial.step == 0)
        return false;
    for (uint32_t i = 0; i < cm_parameter_count(inquest->called); i++) {
        uint32_t object = cm_object_behind(cm_parameter_of(inquest->called, i)->type);
        const struct cm_roles *roles = cm_roles_of(inquest->program, object);
        bool has_setter = false, is_set = false;
        for (const struct cm_role *role = roles->roles;
             object && role < roles->roles + roles->role_count; role++)
            if (role->kind == CM_ROLE_MODIFIES && role->function != inquest->called &&
                gives_pointer(inquest->program, role)) {
                has_setter = true;
                is_set |= calls(inquest, role->function);
            }
        if (has_setter && !is_set)
            return true;
    }
    return false;
}

/* A tape answers one question in different ways, which no function does, and hands back no
 * pointers. */
static bool is_unfit(const struct inquest *inquest, const struct cm_callback *callback)
{
    bool owes_pointer = callback->result && cm_holds_address(callback->result);
    for (uint64_t i = 0; i < callback->parameters->count; i++) {
        const struct cm_type *type = callback->parameters->fields[i].type;
        owes_pointer |= type->kind == CM_TYPE_POINTER && !(type->flags & CM_TYPE_CONSTANT) &&
                        cm_holds_address(type->element);
    }
    return inquest->trial.outcome == CM_HANG ? callback->channel_count > 0
                                             : inquest->trial.outcome == CM_CRASH && owes_pointer;
}

/* The search has given a function to itself as its callback. */
static bool calls_itself_back(const struct inquest *inquest, const struct cm_block *block)
{
    return inquest->trial.cause == CM_BY_STACK && inquest->trial.place != CM_NONE &&
           block->role == CM_BLOCK_LINK && block->link.kind == CM_LINK_FUNCTION &&
           block->function == cm_function_of_side(inquest->program, inquest->trial.place);
}

/* Only the library can call a method of its own. */
static bool is_made_up(const struct inquest *inquest)
{
    const struct cm_input *input = inquest->input;
    for (uint32_t i = 0; i < input->block_count; i++)
        if (is_filled_by_hand(inquest, i) || calls_itself_back(inquest, &input->blocks[i]) ||
            (cm_block_use_of(input, i) == CM_HOLDS_TAPE &&
             is_unfit(inquest, cm_input_pointer_type(input, i)->callback)))
            return true;
    return !cm_is_exported(inquest->called) && inquest->called->is_address_taken &&
           cm_type_has_pointer(inquest->called->signature->parameters);
}

static enum cm_class classify(struct inquest *inquest, struct cm_stop place)
{
    enum cm_outcome outcome = inquest->trial.outcome;
    bool has_stopped = outcome == CM_ABORT || outcome == CM_EXIT;
    if (outcome == CM_BLOCKED ||
        (has_stopped &&
         (has_role(inquest->input, CM_BLOCK_FAILURE) ||
          cm_is_refusal(inquest->program, inquest->called, &inquest->trial, place))) ||
        !cm_graph_may_return(cm_graph_of(inquest->program), inquest->called))
        return CM_REFUSAL;
    if (is_made_up(inquest) || lacks_setter(inquest))
        return CM_MISUSE;
    cm_input_visit(inquest->input, note_variable, inquest);
    if ((outcome == CM_HANG || outcome == CM_MEMORY || inquest->trial.cause == CM_BY_STACK) &&
        is_slow(inquest))
        return CM_SLOW;
    if (!has_stopped && goes_away(inquest, bound, MODERATE_SIZE))
        return CM_SLOW;
    if (has_stopped && !cm_is_assertion(&inquest->trial) && refuses_mode(inquest))
        return CM_REFUSAL;
    if ((outcome == CM_CRASH && has_role(inquest->input, CM_BLOCK_GLOBAL) &&
         goes_away(inquest, tame, 1)) ||
        experiment(inquest, tame, 1, NULL) || experiment(inquest, tame, 0, NULL) ||
        (outcome == CM_CRASH && has_contradicting_sizes(inquest)) ||
        (!has_stopped && has_wild_format(inquest)))
        return CM_MISUSE;
    return CM_DEFECT;
}

enum cm_class cm_triage(const struct cm_program *program, const struct cm_function *entry,
                        const struct cm_input *input, const struct cm_trial *trial,
                        struct cm_stop place)
{
    struct inquest inquest = {program, entry, called_in(entry, input, trial->step), input,
                              .trial = *trial};
    enum cm_class class = classify(&inquest, place);
    cm_release(inquest.variables);
    return class;
}
