#include "rt/common/file.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"
#include "rt/program/program.h"

#include <stdlib.h>

const struct cm_function *cm_program_function(const struct cm_program *program, const char *key)
{
    static const struct cm_program *indexed;
    static struct cm_map functions;
    if (!indexed || indexed != program) {
        indexed = program;
        cm_map_release(&functions);
        for (uint32_t i = 0; i < program->function_count; i++)
            *cm_map_place(&functions, CM_STRING_KEY(program->functions[i].key)) =
                &program->functions[i];
    }
    const struct cm_function *function = cm_map_get(&functions, CM_STRING_KEY(key));
    for (uint32_t i = 0; !function && strchr(key, '@') && i < program->function_count; i++)
        if (cm_is_former_key(key, program->functions[i].former_key))
            function = &program->functions[i];
    return function;
}

static int compare_name(const void *name, const void *global)
{
    return strcmp(name, ((const struct cm_global *)global)->name);
}

const struct cm_global *cm_program_global(const struct cm_program *program, const char *name)
{
    const struct cm_harness *harness = program->harness;
    const struct cm_global *global =
        harness->global_count
            ? bsearch(name, harness->globals, harness->global_count, sizeof *global, compare_name)
            : NULL;
    return global && global->address ? global : NULL;
}

const char **cm_stand_in_names(const struct cm_program *program)
{
    const char **names = NULL;
    size_t count = 0;
    for (const char *const *word = program->harness->link_arguments; word && *word; word++)
        if (cm_starts_with(*word, CM_STAND_IN_OPTION))
            CM_APPEND(names, count, *word + strlen(CM_STAND_IN_OPTION));
    CM_APPEND(names, count, NULL);
    return names;
}

bool cm_is_stand_in_file(const char *path)
{
    return strcmp(cm_base_name(path), CM_STAND_IN_SOURCE) == 0;
}
