#include "rt/supervisor/hazard_book.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"
#include "rt/corpus/store.h"

#include <stdlib.h>

static const char *name_for(const struct cm_hazard *hazard)
{
    return hazard->escapes ? cm_hazard_names[hazard->kind] : CM_CONTAINED;
}

/* As with a finding, the text is the same wherever the project is built. */
static char *text_of(const struct cm_program *program, const struct cm_hazard *hazard,
                     const struct cm_input *input)
{
    const struct cm_operation *facts = &program->hazards->operations[hazard->operation].facts;
    struct cm_text text = {0};
    cm_text_printf(&text, "# %s at ", cm_hazard_names[hazard->kind]);
    cm_text_printable(&text, cm_base_name(program->files[facts->file]));
    cm_text_printf(&text, ":%u:%u: %s\n", facts->line, facts->column, hazard->detail);
    cm_input_write(input, &text);
    return text.bytes;
}

/* A stored input may show several hazards. The one that it was saved for keeps it. */
static bool is_own_file(const char *path, const char *text)
{
    struct cm_text content = {0};
    size_t size = strcspn(text, "\n");
    bool is_own = cm_file_read(path, CM_MAX_INPUT_FILE, &content) && content.size > size &&
                  memcmp(content.bytes, text, size) == 0;
    cm_text_release(&content);
    return is_own;
}

static struct cm_hazard describe(const struct cm_program *program, const struct cm_function *entry,
                                 const struct cm_hazard_discovery *discovery, const char *path)
{
    struct cm_text detail = {0}, outcome = {0};
    cm_mishap_write(program, &discovery->mishap, &detail);
    if (cm_hazard_is_undefined(discovery->mishap.kind))
        cm_text_put(&outcome, "has undefined behaviour");
    else if (discovery->has_returned)
        cm_outputs_write(program, entry, discovery->input, &discovery->outputs, &outcome);
    else
        cm_text_put(&outcome, "stops the program");
    struct cm_hazard hazard = {discovery->mishap.operation, discovery->mishap.kind,
                               discovery->escapes,          cm_input_is_ordinary(discovery->input),
                               .detail = detail.bytes,      .outcome = outcome.bytes};
    hazard.is_sequel = cm_mishap_is_sequel(program, &discovery->mishap);
    hazard.text = text_of(program, &hazard, discovery->input);
    hazard.path = path ? cm_duplicate_string(path) : NULL;
    hazard.has_own_file = path && is_own_file(path, hazard.text) &&
                          cm_starts_with(cm_base_name(path), name_for(&hazard));
    return hazard;
}

static void release(struct cm_hazard *hazard)
{
    char *strings[] = {hazard->detail, hazard->outcome, hazard->text, hazard->path};
    for (size_t i = 0; i < CM_COUNT(strings); i++)
        cm_release(strings[i]);
}

void cm_hazards_enter(const struct cm_program *program, const struct cm_function *entry,
                      const struct cm_hazard_discovery *discovery, const char *path,
                      struct cm_hazards *hazards)
{
    struct cm_hazard hazard = describe(program, entry, discovery, path);
    for (struct cm_hazard *known = hazards->items; known < hazards->items + hazards->count;
         known++) {
        if (known->operation != hazard.operation || known->kind != hazard.kind)
            continue;
        if (2 * cm_hazard_rank(&hazard) + hazard.has_own_file <=
            2 * cm_hazard_rank(known) + known->has_own_file) {
            release(&hazard);
            return;
        }
        release(known);
        *known = hazard;
        return;
    }
    CM_APPEND(hazards->items, hazards->count, hazard);
}

static int by_operation(const void *first, const void *second)
{
    const struct cm_hazard *a = first, *b = second;
    if (a->operation != b->operation)
        return a->operation < b->operation ? -1 : 1;
    return (int)a->kind - (int)b->kind;
}

void cm_hazards_save(const char *corpus, const struct cm_function *entry,
                     struct cm_hazards *hazards, struct cm_text *failure)
{
    size_t kept = 0;
    for (size_t i = 0; i < hazards->count; i++) {
        struct cm_hazard hazard = hazards->items[i];
        struct cm_text text = {.bytes = hazard.text, .size = strlen(hazard.text)};
        bool is_filed = hazard.path && (!hazard.escapes || cm_starts_with(cm_base_name(hazard.path),
                                                                          name_for(&hazard)));
        if (!is_filed && failure->size == 0)
            hazard.path = cm_store_save(corpus, entry->key, CM_HAZARDS, name_for(&hazard), &text,
                                        NULL, failure);
        cm_release(hazard.text);
        hazard.text = NULL;
        if (hazard.path)
            hazards->items[kept++] = hazard;
    }
    hazards->count = kept;
    if (kept)
        qsort(hazards->items, kept, sizeof *hazards->items, by_operation);
}
