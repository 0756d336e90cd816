#include "cm-run/explain/hazards.h"

#include "cm-run/explain/diagnostics.h"
#include "cm-run/explain/source.h"
#include "rt/common/file.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"
#include "rt/corpus/store.h"

static const char *string_of(const json_t *object, const char *name)
{
    const char *string = json_string_value(json_object_get(object, name));
    return string ? string : "";
}

static void describe(const struct cm_input_file *file, const json_t *call, const json_t *hazard,
                     struct cm_text *text)
{
    const char *path = string_of(hazard, "file");
    uint32_t line = (uint32_t)json_integer_value(json_object_get(hazard, "line")),
             column = (uint32_t)json_integer_value(json_object_get(hazard, "column"));
    cm_diagnostic_begin(path, line, column, true, text);
    cm_text_printf(text, "hazard (%s): %s\n", string_of(hazard, "kind"),
                   string_of(hazard, "detail"));
    cm_source_quote(path, line, column, text);
    cm_diagnostic_label("then:", text);
    cm_text_printable(text, file->function->name);
    cm_text_put(text, " ");
    cm_text_printable(text, json_is_true(json_object_get(hazard, "undefined"))
                                ? "has undefined behaviour"
                                : string_of(call, "outputs"));
    cm_text_put(text, "\n");
    cm_diagnostic_label("input:", text);
    cm_text_printable(text, file->path);
    cm_text_put(text, json_is_true(json_object_get(call, "ordinary"))
                          ? "\n\n"
                          : " (huge or tiny values)\n\n");
}

static void describe_file(const struct cm_input_file *file, const json_t *call,
                          struct cm_map *shown, struct cm_text *text)
{
    const json_t *hazards = json_object_get(call, "hazards");
    for (size_t i = 0; i < json_array_size(hazards); i++) {
        const json_t *hazard = json_array_get(hazards, i);
        char *key =
            cm_format("%s %s %lld %lld", string_of(hazard, "kind"), string_of(hazard, "file"),
                      json_integer_value(json_object_get(hazard, "line")),
                      json_integer_value(json_object_get(hazard, "column")));
        if (json_is_true(json_object_get(hazard, "reaches_caller")) &&
            cm_starts_with(cm_base_name(file->path), string_of(hazard, "kind")) &&
            cm_map_add(shown, CM_STRING_KEY(key)))
            describe(file, call, hazard, text);
        cm_release(key);
    }
}

void cm_hazards_describe(const struct cm_target *target, const struct cm_input_files *hazards,
                         const bool *is_chosen, const struct cm_work_options *work,
                         struct cm_text *text)
{
    struct cm_input_files files = {0};
    struct cm_map shown = {0};
    for (const struct cm_input_file *file = hazards->items; file < hazards->items + hazards->count;
         file++)
        if (is_chosen[cm_function_number(target->program, file->function)] &&
            !cm_starts_with(cm_base_name(file->path), CM_CONTAINED))
            CM_APPEND(files.items, files.count, *file);
    const struct cm_observation *observations =
        cm_target_observe_with(target, "--hazards", &files, work);
    cm_observations_warn(observations, files.count);
    for (int is_ordinary = 1; is_ordinary >= 0; is_ordinary--)
        for (size_t i = 0; i < files.count; i++)
            if (json_is_true(json_object_get(observations[i].line, "ordinary")) == is_ordinary)
                describe_file(&files.items[i], observations[i].line, &shown, text);
    cm_map_release(&shown);
    cm_release(files.items);
}
