#include "cm-run/cover/copies.h"

#include "cm-clang/support/paths.h"
#include "rt/common/memory.h"

static void **place_of(struct cm_map *map, const char *symbol, const char *scope)
{
    char *key = cm_format("%s %s", symbol, scope);
    void **place = cm_map_place(map, CM_STRING_KEY(key));
    cm_release(key);
    return place;
}

static const void *look_up(const struct cm_map *map, const char *symbol, const char *scope)
{
    char *key = cm_format("%s %s", symbol, scope);
    const void *value = cm_map_get(map, CM_STRING_KEY(key));
    cm_release(key);
    return value;
}

struct cm_originals cm_originals_index(const struct cm_program *program)
{
    struct cm_originals originals = {
        .program = program,
        .namesakes = CM_NEW(const struct cm_function *, program->function_count)};
    for (uint32_t i = 0; i < program->function_count; i++) {
        char *path = cm_path_real(NULL, program->functions[i].file);
        void **last = place_of(&originals.by_name, program->functions[i].symbol, path);
        originals.namesakes[i] = *last;
        *last = &program->functions[i];
        cm_release(path);
    }
    for (uint32_t i = 0; i < program->harness->signature_count; i++) {
        const struct cm_signature *signature = &program->harness->signatures[i];
        *place_of(&originals.signatures, signature->symbol, signature->unit) = (void *)signature;
    }
    return originals;
}

static bool has_argument(const struct cm_unit *unit, const char *wanted)
{
    const char *word = unit->arguments;
    for (uint32_t i = 0; i < unit->argument_count; i++, word += strlen(word) + 1)
        if (strcmp(word, wanted) == 0)
            return true;
    return false;
}

static uint32_t arguments_missing(const struct cm_unit *unit, const struct cm_unit *from)
{
    uint32_t count = 0;
    const char *word = unit->arguments;
    for (uint32_t i = 0; i < unit->argument_count; i++, word += strlen(word) + 1)
        count += !has_argument(from, word);
    return count;
}

/* A function names the unit of one copy only. For another copy, what tells most is the line, then
 * the declaration, and then how alike the two were compiled. */
static uint64_t unlikeness(const struct cm_function *function, const struct cm_unit *unit,
                           uint32_t line, const struct cm_signature *signature)
{
    if (function->unit == unit)
        return 0;
    bool differs = signature && function->signature &&
                   strcmp(signature->declaration, function->signature->declaration) != 0;
    return ((uint64_t)(function->line != line) << 33 | (uint64_t)differs << 32) + 1 +
           arguments_missing(unit, function->unit) + arguments_missing(function->unit, unit);
}

const struct cm_function *cm_original_of(const struct cm_originals *originals,
                                         const struct cm_unit *unit,
                                         const struct cm_noted_line *start)
{
    const struct cm_function *best = look_up(&originals->by_name, start->symbol, start->file);
    const struct cm_signature *signature = look_up(&originals->signatures, start->symbol, unit->id);
    for (const struct cm_function *other = best;
         other && (other = originals->namesakes[other - originals->program->functions]);)
        if (unlikeness(other, unit, start->line, signature) <=
            unlikeness(best, unit, start->line, signature))
            best = other;
    return best;
}

void cm_originals_release(struct cm_originals *originals)
{
    cm_map_release(&originals->by_name);
    cm_map_release(&originals->signatures);
    cm_release(originals->namesakes);
}
