/* Facts about processes, for code that runs before any constructor: it cannot use getenv, and must
 * leave no allocation behind. */
#ifndef CM_EXEC_PROCFS_H
#define CM_EXEC_PROCFS_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* The variable's value, or null. */
const char *cm_find_variable(char **environment, const char *name);

/* Reads the start of /proc/PROCESS/NAME, and fills the rest of the buffer with zeros: at least two,
 * and all of it on failure. */
void cm_read_process_file(pid_t process, const char *name, char *buffer, size_t size);

/* The number after `label` in /proc/PROCESS/status, or 0. */
pid_t cm_related_process(pid_t process, const char *label);

bool cm_is_debugged(void);

#endif
