/* What the user's command asks of the compiler. */
#ifndef CM_CLANG_REQUEST_H
#define CM_CLANG_REQUEST_H

#include "cm-clang/support/compiler.h"

/* How far the command goes. */
enum cm_driver_goal {
    CM_GOAL_NOTHING, /* a question to the compiler, or a command that it will refuse */
    CM_GOAL_READ,    /* sources are read, but no code is made */
    CM_GOAL_COMPILE,
    CM_GOAL_LINK,
};

struct cm_request {
    const char *compiler;      /* the path of clang or clang++ */
    struct cm_arguments given; /* the words to pass on, with response files where they can stay */
    struct cm_arguments words; /* the same with all response files expanded */
    struct cm_argument *arguments;
    size_t argument_count;
    enum cm_driver_goal goal;
    bool has_source;            /* in C or C++ */
    bool is_probe;              /* a build system is only trying something out */
    const char *foreign_target; /* what names a target that has no runtime, or null */
};

/* `words` are the command's arguments, and end in a null pointer. */
void cm_request_scan(bool is_cxx, char *const *words, struct cm_request *request);

/* The last of the arguments that is among `names`, which end in a null pointer, or null. */
const struct cm_argument *cm_request_last(const struct cm_request *request,
                                          const char *const *names);
#define CM_REQUEST_LAST(request, ...)                                                              \
    cm_request_last((request), (const char *const[]){__VA_ARGS__, NULL})

#endif
