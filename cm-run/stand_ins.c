/* The stand-ins are one more instrumented source. A function's calls an exported callback, which
 * the search then sets like any other global, so no other part needs to know of them. */
#include "cm-run/stand_ins.h"

#include "cm-run/scratch.h"
#include "rt/common/memory.h"
#include "rt/contract.h"

#include <string.h>

static const char preface[] =
    "/* Stand-ins for what the library leaves undefined. A function's calls the variable\n"
    " * " CM_STAND_IN_PREFIX "NAME, and gives zero until that is set. */\n"
    "#define STAND_IN(type, name, parameters, arguments) \\\n"
    "    typedef type name##_result; \\\n"
    "    static name##_result name##_unset parameters { return (name##_result){0}; } \\\n"
    "    name##_result (*" CM_STAND_IN_PREFIX "##name) parameters = name##_unset; \\\n"
    "    name##_result name parameters { return " CM_STAND_IN_PREFIX "##name arguments; }\n"
    "#define VOID_STAND_IN(type, name, parameters, arguments) \\\n"
    "    static void name##_unset parameters {} \\\n"
    "    void (*" CM_STAND_IN_PREFIX "##name) parameters = name##_unset; \\\n"
    "    void name parameters { " CM_STAND_IN_PREFIX "##name arguments; }\n\n";

void cm_list_undefined(const char *messages, struct cm_arguments *undefined)
{
    static const char mark[] = "undefined reference to `";
    while ((messages = strstr(messages, mark))) {
        messages += strlen(mark);
        char *name = cm_format("%.*s", (int)strcspn(messages, "'"), messages);
        if (!cm_arguments_contain(undefined, name))
            cm_arguments_add(undefined, name);
        cm_release(name);
    }
}

struct inquiry {
    char *mark;
    char *definition;
};

/* Of the units that use a name, the one with the longest definition knows most about it. */
static void look_in(void *context, const struct cm_binary *member)
{
    struct inquiry *inquiry = context;
    const char *end = member->bytes + member->size;
    size_t size = strlen(inquiry->mark);
    for (const char *at = member->bytes; (at = memmem(at, end - at, inquiry->mark, size));) {
        at += size;
        size_t length = strnlen(at, end - at);
        if (!inquiry->definition || length > strlen(inquiry->definition))
            inquiry->definition = cm_format("%.*s", (int)length, at);
    }
}

bool cm_stand_ins_add(const struct cm_binary *library, const char *errors,
                      struct cm_arguments *link)
{
    struct cm_arguments names = {0};
    struct cm_text source = {0};
    size_t count = 0;
    cm_list_undefined(errors, &names);
    cm_text_put(&source, preface);
    for (size_t i = 0; i < names.count; i++) {
        struct inquiry inquiry = {cm_format(CM_IMPORT_MARK "%s ", names.items[i]), NULL};
        if (strcmp(names.items[i], "main") == 0)
            continue;
        cm_binary_members(library, look_in, &inquiry);
        if (!inquiry.definition)
            return false;
        cm_text_printf(&source, "%s\n", inquiry.definition);
        cm_arguments_printf(link, CM_STAND_IN_OPTION "%s", names.items[i]);
        count++;
    }
    CM_ARGUMENTS_ADD(link, "-w", cm_scratch_write(CM_STAND_IN_SOURCE, &source));
    cm_arguments_release(&names);
    return count > 0;
}
