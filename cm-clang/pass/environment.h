/* What the pass needs from the wrapper, beyond debug information. It finds the source's name, its
 * language and the system include directories by itself. */
#ifndef CM_PASS_ENVIRONMENT_H
#define CM_PASS_ENVIRONMENT_H

/* The environment variable that names a file with the user's options (less inputs, outputs and the
 * mode), each ending in a zero byte. A file, because a variable holds at most 128 KB; an inherited
 * memfd, as /proc/self/fd/N, leaves nothing to remove. Unset means no options. */
#define CM_PASS_OPTIONS_FILE "CM_PASS_OPTIONS_FILE"

/* Goes after the user's options. The names that Clang gives its blocks and values are what tells
 * a branch of the source from one that Clang invented. */
#define CM_PASS_CLANG_OPTION "-fno-discard-value-names"

#endif
