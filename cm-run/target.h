/* PROG: the executable from cm-clang that a command works on. */
#ifndef CM_RUN_TARGET_H
#define CM_RUN_TARGET_H

#include "cm-clang/support/process.h"
#include "rt/common/select.h"
#include "rt/program/program.h"

struct cm_target {
    const char *name;       /* as the user typed it */
    const char *launcher;   /* absolute: the executable, or libtool's script for it */
    const char *executable; /* the ELF file */
    bool is_library;
    const struct cm_program *program; /* null until cm_target_load */
};

/* Fails, without running it, unless `name` is an executable from cm-clang or libtool's script for
 * one. An instrumented library is linked into one first. */
struct cm_target cm_target_find(const char *name);
/* The same, and has the program describe itself. */
struct cm_target cm_target_load(const char *name);

/* The start of a command that runs the target with `first` as its first argument. */
struct cm_process cm_target_command(const struct cm_target *target, const char *first);

/* Runs the command of cm_target_command in this process's place, with the user's terminal and
 * signals. Returns its status if there is a temporary folder to remove afterwards. */
int cm_target_hand_over(const struct cm_target *target, struct cm_process *command);

/* What -f and -x say of each function, for cm_release. Fails if a pattern matches none. */
enum cm_choice *cm_target_select(const struct cm_target *target,
                                 const struct cm_selection *selection);

/* Whether each function is shown under that selection, for cm_release. */
bool *cm_target_choose(const struct cm_target *target, const struct cm_selection *selection);

/* The selection with the patterns of --hide among those of -x. Fails if one of them matches none of
 * the `count` names. */
struct cm_selection cm_selection_hiding(const struct cm_selection *selection,
                                        const struct cm_words *hidden, const struct cm_names *names,
                                        size_t count);
bool cm_any_pattern_matches(const struct cm_words *patterns, const struct cm_names *names);
/* The names of each function, for cm_release. */
struct cm_names *cm_program_names(const struct cm_program *program);

/* Fails if a recorded source or header has changed or gone since the build. */
void cm_sources_check(const struct cm_target *target);

#endif
