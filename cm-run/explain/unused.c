/* Compiling every unit would make `explain` as slow as `cover`. So a rough reading of the text
 * picks those that seem to declare a static function which the program lacks, and GCC decides. */
#include "cm-run/explain/unused.h"

#include "cm-run/cover/compile.h"
#include "cm-run/cover/report.h"
#include "rt/base/file.h"

#include <ctype.h>
#include <string.h>

/* Whether the declaration that starts at `text` is of a function that is not in `known`. */
static bool declares_unknown(const char *text, const json_t *known)
{
    const char *end = text + strcspn(text, "(;={");
    if (*end != '(')
        return false;
    while (isspace((unsigned char)end[-1]))
        end--;
    const char *name = end;
    while (name > text && (isalnum((unsigned char)name[-1]) || name[-1] == '_'))
        name--;
    return !json_object_getn(known, name, (size_t)(end - name));
}

static bool file_is_suspect(const char *path, const json_t *known)
{
    struct cm_text content = {0};
    cm_file_read(path, SIZE_MAX / 8, &content);
    const char *text = cm_text_string(&content);
    while ((text = strstr(text, "static")) && !declares_unknown(text, known))
        text++;
    bool is_suspect = text != NULL;
    cm_text_release(&content);
    return is_suspect;
}

/* An object for each file, whose keys are its functions' names. */
static json_t *list_names(const struct cm_program *program)
{
    json_t *files = json_object();
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_function *function = &program->functions[i];
        if (!json_object_get(files, function->file))
            json_object_set_new_nocheck(files, function->file, json_object());
        json_object_set_new_nocheck(json_object_get(files, function->file), function->name,
                                    json_true());
    }
    return files;
}

static void add_suspects(const struct cm_program *program, struct cm_rebuild *rebuild)
{
    json_t *names_by_file = list_names(program);
    for (uint32_t i = 0; i < program->unit_count; i++) {
        const struct cm_unit *unit = program->units[i];
        bool is_suspect = false;
        for (uint32_t j = 0; j < unit->file_count && !is_suspect; j++) {
            json_t *known = json_object_get(names_by_file, unit->files[j].path);
            is_suspect = file_is_suspect(unit->files[j].path, known);
        }
        if (is_suspect)
            cm_rebuild_add(rebuild, unit);
    }
    json_decref(names_by_file);
}

void cm_unused_describe(const struct cm_target *target, const struct cm_selection *selection,
                        struct cm_text *text)
{
    struct cm_rebuild rebuild;
    struct cm_figures figures;
    struct cm_text error = {0};
    if (cm_rebuild_begin(target, &(struct cm_rebuild_options){.coverage = true}, &rebuild,
                         &error)) {
        add_suspects(target->program, &rebuild);
        cm_rebuild_compile(&rebuild, &error);
        if (cm_figures_read(&rebuild, &figures, &error)) {
            cm_figures_choose(&figures, target->program, selection);
            cm_unreferenced_describe(&figures, text);
        }
    }
    cm_text_release(&error);
}
