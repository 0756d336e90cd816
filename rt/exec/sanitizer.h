/* Living with AddressSanitizer and UndefinedBehaviorSanitizer. Without them, none of this does
 * anything. */
#ifndef CM_EXEC_SANITIZER_H
#define CM_EXEC_SANITIZER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

bool cm_has_sanitizer(void);

/* A sanitizer reads its options before the program starts. Returns `environment` if it holds those
 * that a search or replay needs, or else a copy that does, to execute the program again with. */
char **cm_sanitizer_environment(char **environment);

/* Makes a report end the call. The sanitizer cannot go on after one, so nor can the process. */
void cm_sanitizer_catch_reports(void);
/* For a process that makes many calls and needs no report's text: makes most errors crashes that it
 * survives, and has it exit on the rest. */
void cm_sanitizer_skip_reports(void);

/* Says where calls have their stack. */
void cm_sanitizer_name_stack(uintptr_t bottom, size_t size);
/* Says that the frames in this part of it are gone. */
void cm_sanitizer_forget_frames(uintptr_t start, size_t size);

#endif
