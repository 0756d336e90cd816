/* A real caller would not pass an index of 2^60 with a buffer of eight elements, leave out a
 * callback, or put a double where a union's tag promises a pointer. We do, and such a crash must
 * not be reported. The test is an experiment: change only what we made up, and run again. If the
 * call takes the same path and faults at another address, the address came from us. */
#include "rt/exec/blame.h"

#include "rt/common/memory.h"
#include "rt/exec/recorder.h"
#include "rt/exec/system.h"

#include <signal.h>
#include <string.h>

/* A pointer that leads to no buffer. */
struct loose_pointer {
    uint32_t block;
    uint64_t offset;
    unsigned poison; /* the same for one member in all structs of a type */
    bool is_null;
};

struct survey {
    const struct cm_input *input;
    struct loose_pointer *pointers;
    size_t count;
    struct member {
        const struct cm_type *holder;
        uint64_t offset;
    } members[CM_POISON_COUNT];
    unsigned member_count;
};

static bool is_memory_fault(const struct cm_ending *ending)
{
    return ending->cause == CM_BY_SIGNAL && (ending->code == SIGSEGV || ending->code == SIGBUS);
}

static struct cm_evidence repeat(struct cm_attempt attempt, const struct cm_input *input,
                                 enum cm_placement placement, struct cm_text *error_output)
{
    attempt.has_poison = input != attempt.input;
    attempt.input = input;
    attempt.placement = placement;
    attempt.error_output = error_output;
    return cm_attempt_run(&attempt);
}

static bool fault_has_moved(const struct cm_evidence *before, const struct cm_evidence *after)
{
    return after->probes == before->probes && after->path == before->path &&
           is_memory_fault(&after->ending) &&
           (!is_memory_fault(&before->ending) || after->ending.address != before->ending.address);
}

static unsigned poison_for(struct survey *survey, const struct cm_scalar *scalar)
{
    const struct cm_type *holder = survey->input->blocks[scalar->block].element;
    struct member member = {holder, scalar->offset % holder->size};
    for (unsigned i = 0; i < survey->member_count; i++)
        if (survey->members[i].holder == holder && survey->members[i].offset == member.offset)
            return i;
    if (survey->member_count < CM_POISON_COUNT)
        survey->members[survey->member_count++] = member;
    return survey->member_count - 1;
}

static void note_pointer(void *context, const struct cm_scalar *scalar)
{
    struct survey *survey = context;
    const struct cm_type *type = scalar->type;
    enum cm_block_role role = survey->input->blocks[scalar->block].role;
    uintptr_t value;
    if ((type->kind != CM_TYPE_POINTER && type->kind != CM_TYPE_OPAQUE) ||
        type->size != sizeof value ||
        cm_input_child(survey->input, scalar->block, scalar->offset) != CM_NONE)
        return;
    /* A parameter is null only by choice: the code tests it somewhere, or the user wrote so. */
    if (role == CM_BLOCK_CALL && type->kind == CM_TYPE_POINTER && !scalar->in_union)
        return;
    if (role == CM_BLOCK_GLOBAL)
        return;
    memcpy(&value, survey->input->blocks[scalar->block].bytes + scalar->offset, sizeof value);
    struct loose_pointer pointer = {scalar->block, scalar->offset, poison_for(survey, scalar),
                                    value == 0};
    CM_APPEND(survey->pointers, survey->count, pointer);
}

/* Returns whether there was anything to change. */
static bool change_pointers(const struct survey *survey, bool nulls, uint64_t spared,
                            struct cm_input *changed)
{
    bool any = false;
    for (size_t i = 0; i < survey->count; i++) {
        const struct loose_pointer *pointer = &survey->pointers[i];
        if (pointer->is_null != nulls || (spared >> pointer->poison & 1))
            continue;
        uintptr_t value;
        memcpy(&value, survey->input->blocks[pointer->block].bytes + pointer->offset, sizeof value);
        value = nulls ? cm_poison(pointer->poison) : value ^ CM_PAGE;
        memcpy(changed->blocks[pointer->block].bytes + pointer->offset, &value, sizeof value);
        any = true;
    }
    return any;
}

/* Poison would change the path where the code tests for null, so those pointers stay null. */
static bool depends_on_pointers(const struct cm_attempt *attempt, const struct cm_evidence *before,
                                const struct survey *survey, bool nulls)
{
    for (uint64_t tested = 0;;) {
        struct cm_input changed = cm_input_copy(attempt->input);
        struct cm_evidence after = {0};
        if (change_pointers(survey, nulls, tested, &changed))
            after = repeat(*attempt, &changed, CM_PLACE_GUARDED, NULL);
        cm_input_release(&changed);
        if ((after.tested_poisons & ~tested) == 0)
            return fault_has_moved(before, &after);
        tested |= after.tested_poisons;
    }
}

static const char *blame_loose_pointers(const struct cm_attempt *attempt,
                                        const struct cm_evidence *evidence)
{
    struct survey survey = {.input = attempt->input};
    const char *input_fault = NULL;
    cm_input_visit(attempt->input, note_pointer, &survey);
    if (depends_on_pointers(attempt, evidence, &survey, true))
        input_fault = "follows a pointer that the input leaves null, and never tests it";
    else if (depends_on_pointers(attempt, evidence, &survey, false))
        input_fault = "follows a pointer in a union that holds another member";
    cm_release(survey.pointers);
    return input_fault;
}

/* Whether it says something else with the buffers placed that way. */
static bool message_changes(const struct cm_attempt *attempt, enum cm_placement placement,
                            const char *mark, const char *message)
{
    struct cm_text other = {0};
    repeat(*attempt, attempt->input, placement, &other);
    const char *old = strstr(message, mark), *new = strstr(cm_text_string(&other), mark);
    bool changes = !new || strncmp(old, new, strcspn(old, "\n")) != 0;
    cm_text_release(&other);
    return changes;
}

static const char *blame_buffers(const struct cm_attempt *attempt,
                                 const struct cm_evidence *evidence, const char *error_output)
{
    static const char wild[] = "reaches far outside a buffer of the input";
    static const char freed[] = "frees or reallocates a buffer of the input";
    static const struct {
        const char *mark, *input_fault;
        enum cm_placement placement;
    } complaints[] = {
        {"(): invalid pointer", freed, CM_PLACE_ALLOCATED},
        {"attempting free on address", freed, CM_PLACE_ALLOCATED},
        {"pointer index expression with base", wild, CM_PLACE_MOVED},
        {"of unsigned offset", wild, CM_PLACE_MOVED},
    };
    for (size_t i = 0; i < CM_COUNT(complaints); i++)
        if (strstr(error_output, complaints[i].mark) &&
            message_changes(attempt, complaints[i].placement, complaints[i].mark, error_output))
            return complaints[i].input_fault;
    if (!is_memory_fault(&evidence->ending))
        return NULL;
    struct cm_evidence moved = repeat(*attempt, attempt->input, CM_PLACE_MOVED, NULL);
    return fault_has_moved(evidence, &moved) ? wild : NULL;
}

static bool ignores_failure(const struct cm_attempt *attempt)
{
    const struct cm_input *input = attempt->input;
    for (uint32_t i = 0; i < input->block_count; i++)
        if (input->blocks[i].role == CM_BLOCK_FAILURE &&
            cm_bits_load(input->blocks[i].bytes, 0, 32))
            return !(repeat(*attempt, input, CM_PLACE_POISONED, NULL).tested_poisons >>
                     (CM_POISON_COUNT - 1));
    return false;
}

const char *cm_blame_input(const struct cm_attempt *attempt, const struct cm_evidence *evidence,
                           const char *error_output)
{
    const char *input_fault = NULL;
    if (ignores_failure(attempt))
        return "uses the block of an allocation that the input makes fail, and never tests it";
    if (attempt->input->block_count > 1)
        input_fault = blame_buffers(attempt, evidence, error_output);
    if (!input_fault &&
        (is_memory_fault(&evidence->ending) || strstr(error_output, "null pointer")))
        input_fault = blame_loose_pointers(attempt, evidence);
    return input_fault;
}
