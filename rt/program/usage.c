#include "rt/program/usage.h"

#include "rt/common/memory.h"
#include "rt/program/effects.h"

#include <string.h>

/* Each round follows calls one step further against the order of the functions. */
enum { MOST_ROUNDS = 12 };

static struct {
    const struct cm_program *program;
    struct cm_usage *all;
    /* Function i has those from firsts[i] up to firsts[i + 1]: its result's, then its arguments'.
     */
    uint32_t *firsts;
    bool has_changed;
} usages;

static struct cm_usage *usage_at(uint32_t function, unsigned argument)
{
    static struct cm_usage nothing;
    uint32_t index = usages.firsts[function] + (argument == CM_RESULT_ARGUMENT ? 0 : argument + 1);
    if (index < usages.firsts[function + 1])
        return &usages.all[index];
    nothing = (struct cm_usage){0};
    return &nothing;
}

static void add_flags(struct cm_usage *usage, uint32_t flags)
{
    usages.has_changed |= (flags & ~usage->flags) != 0;
    usage->flags |= flags;
}

static void add_cast(struct cm_usage *usage, uint32_t deed)
{
    const struct cm_deed *deeds = usages.program->deeds;
    for (unsigned i = 0; i < usage->cast_count; i++)
        if (deeds[usage->casts[i]].location == deeds[deed].location)
            return;
    if (usage->cast_count < CM_MOST_CASTS) {
        usage->casts[usage->cast_count++] = deed;
        usages.has_changed = true;
    }
}

static void add_casts(struct cm_usage *usage, const struct cm_usage *from)
{
    for (unsigned i = 0; i < from->cast_count; i++)
        add_cast(usage, from->casts[i]);
}

static void relate(uint32_t function, unsigned first, unsigned second, bool bound_range)
{
    const unsigned pair[] = {first, second};
    for (int i = 0; i < 2; i++) {
        usage_at(function, pair[i])->related |= 1U << pair[!i];
        usage_at(function, pair[i])->bounds |= (uint32_t)bound_range << pair[!i];
    }
}

static void note_own(uint32_t function, const struct cm_deed *deed)
{
    struct cm_usage *usage = usage_at(function, deed->argument);
    if (deed->kind == CM_EFFECT_USES)
        usage->flags |= deed->detail;
    else if (deed->kind == CM_EFFECT_CASTS)
        add_cast(usage, (uint32_t)(deed - usages.program->deeds));
    else if (deed->kind == CM_EFFECT_RELATES)
        relate(function, deed->argument, deed->other, deed->detail);
}

/* ---- From callees ---- */

static uint32_t flags_for_caller(uint32_t flags, unsigned passing)
{
    const uint32_t frees = CM_USAGE_FREES | CM_USAGE_FREES_PARTS;
    uint32_t inherited = flags & CM_USAGE_WRITES;
    if (passing & CM_PASSES_ITSELF)
        inherited |= flags;
    if (passing & CM_PASSES_INSIDE)
        inherited |= flags & (CM_USAGE_READS | CM_USAGE_KEEPS | CM_USAGE_FREES_PARTS);
    if (passing & CM_PASSES_PART && flags & frees)
        inherited |= CM_USAGE_FREES_PARTS;
    return passing & CM_PASSES_WRITTEN ? inherited & ~CM_USAGE_READS : inherited;
}

static void inherit_relations(uint32_t function, const struct cm_deed *deed,
                              const struct cm_usage *theirs)
{
    CM_EACH_DEED (other, usages.program, &usages.program->functions[function])
        if (other->kind == CM_EFFECT_PASSES && other->function == deed->function &&
            other->detail & CM_PASSES_ITSELF && other->argument != deed->argument &&
            theirs->related >> other->other & 1)
            relate(function, deed->argument, other->argument, theirs->bounds >> other->other & 1);
}

static void inherit(uint32_t function, const struct cm_deed *deed, uint32_t callee)
{
    bool passes = deed->kind == CM_EFFECT_PASSES;
    struct cm_usage theirs = {0};
    if (callee < usages.program->function_count)
        theirs = *usage_at(callee, passes ? deed->other : CM_RESULT_ARGUMENT);
    else if (callee == (passes ? CM_DEALLOCATOR : CM_ALLOCATOR))
        theirs.flags = passes ? CM_USAGE_FREES : CM_USAGE_STORES_NEW;
    else if (passes)
        theirs.flags = CM_USAGE_HANDS_OVER;
    struct cm_usage *usage = usage_at(function, deed->argument);
    add_flags(usage, passes ? flags_for_caller(theirs.flags, deed->detail) : theirs.flags);
    if (passes ? deed->detail & CM_PASSES_ITSELF : deed->argument == CM_RESULT_ARGUMENT)
        add_casts(usage, &theirs);
    if (passes && deed->detail & CM_PASSES_ITSELF && theirs.related)
        inherit_relations(function, deed, &theirs);
}

static void inherit_all(uint32_t function)
{
    CM_EACH_DEED (deed, usages.program, &usages.program->functions[function]) {
        uint32_t count;
        if (deed->kind != CM_EFFECT_PASSES && deed->kind != CM_EFFECT_TAKES)
            continue;
        const uint32_t *callees = cm_callees_of(usages.program, deed, &count);
        for (uint32_t i = 0; i < count; i++)
            inherit(function, deed, callees[i]);
    }
}

static void prepare(const struct cm_program *program)
{
    usages.program = program;
    usages.firsts = CM_NEW(uint32_t, program->function_count + 1);
    for (uint32_t i = 0; i < program->function_count; i++) {
        uint32_t count = 1;
        CM_EACH_DEED (deed, program, &program->functions[i])
            if (deed->kind == CM_EFFECT_NAMES)
                count = deed->argument + 2;
        usages.firsts[i + 1] = usages.firsts[i] + count;
    }
    usages.all = CM_NEW(struct cm_usage, usages.firsts[program->function_count]);
    for (uint32_t i = 0; i < program->function_count; i++)
        CM_EACH_DEED (deed, program, &program->functions[i]) {
            note_own(i, deed);
            if (deed->kind == CM_EFFECT_NAMES)
                usage_at(i, deed->argument)->argument = deed->argument;
        }
    usages.has_changed = true;
    for (int round = 0; round < MOST_ROUNDS && usages.has_changed; round++) {
        usages.has_changed = false;
        for (uint32_t i = 0; i < program->function_count; i++)
            inherit_all(round % 2 ? i : program->function_count - 1 - i);
    }
}

const struct cm_usage *cm_usage_of(const struct cm_program *program,
                                   const struct cm_function *function, uint32_t parameter)
{
    static const struct cm_usage nothing = {.argument = CM_RESULT_ARGUMENT - 1};
    uint32_t number = cm_function_number(program, function);
    if (usages.program != program)
        prepare(program);
    if (parameter == CM_NONE)
        return usage_at(number, CM_RESULT_ARGUMENT);
    CM_EACH_DEED (deed, program, function)
        if (deed->kind == CM_EFFECT_NAMES &&
            strcmp(deed->name, cm_parameter_of(function, parameter)->name) == 0)
            return usage_at(number, deed->argument);
    return &nothing;
}
