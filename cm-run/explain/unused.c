/* Compiling every unit would make `explain` as slow as `cover`. So a rough reading of the text
 * picks those that seem to declare a static function which the program lacks, and GCC decides. */
#include "cm-run/explain/unused.h"

#include "cm-run/cover/compile.h"
#include "cm-run/cover/report.h"
#include "rt/common/file.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"

#include <ctype.h>
#include <string.h>

static char *key_of(const char *path, const char *name, size_t size)
{
    return cm_format("%.*s %s", (int)size, name, path);
}

/* Whether the declaration that starts at `text` is of a function that is not in `known`. */
static bool declares_unknown(const char *path, const char *text, const struct cm_map *known)
{
    const char *end = text + strcspn(text, "(;={");
    if (*end != '(')
        return false;
    while (isspace((unsigned char)end[-1]))
        end--;
    const char *name = end;
    while (name > text && (isalnum((unsigned char)name[-1]) || name[-1] == '_'))
        name--;
    char *key = key_of(path, name, (size_t)(end - name));
    bool is_known = cm_map_get(known, CM_STRING_KEY(key));
    cm_release(key);
    return !is_known;
}

static bool file_is_suspect(const char *path, const struct cm_map *known)
{
    struct cm_text content = {0};
    cm_file_read(path, SIZE_MAX / 8, &content);
    const char *text = cm_text_string(&content);
    while ((text = strstr(text, "static")) && !declares_unknown(path, text, known))
        text++;
    bool is_suspect = text != NULL;
    cm_text_release(&content);
    return is_suspect;
}

static void add_suspects(const struct cm_program *program, struct cm_rebuild *rebuild)
{
    struct cm_map known = {0};
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_function *function = &program->functions[i];
        char *key = key_of(function->file, function->name, strlen(function->name));
        cm_map_add(&known, CM_STRING_KEY(key));
        cm_release(key);
    }
    for (uint32_t i = 0; i < program->unit_count; i++) {
        const struct cm_unit *unit = program->units[i];
        bool is_suspect = false;
        for (uint32_t j = 0; j < unit->file_count && !is_suspect; j++)
            is_suspect = file_is_suspect(unit->files[j].path, &known);
        if (is_suspect)
            cm_rebuild_add(rebuild, unit);
    }
    cm_map_release(&known);
}

void cm_unused_describe(const struct cm_target *target, const struct cm_selection *selection,
                        const struct cm_work_options *work, struct cm_text *text)
{
    struct cm_rebuild rebuild;
    struct cm_figures figures;
    struct cm_text error = {0};
    if (cm_rebuild_begin(target, &(struct cm_rebuild_options){.coverage = true, .work = *work},
                         &rebuild, &error)) {
        add_suspects(target->program, &rebuild);
        cm_rebuild_compile(&rebuild, &error);
        if (cm_figures_read(&rebuild, &figures, &error)) {
            cm_figures_choose(&figures, target->program, selection, &(struct cm_words){0});
            cm_unreferenced_describe(&figures, text);
        }
    }
    cm_text_release(&error);
}
