/* Messages on standard error, each one line that starts with the program's name. */
#ifndef CM_COMMON_MESSAGE_H
#define CM_COMMON_MESSAGE_H

#define CM_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

enum cm_exit_status { CM_EXIT_DONE = 0, CM_EXIT_CHECK_FAILED = 1, CM_EXIT_BAD_INPUT = 2 };

extern const char *cm_program_name;

void cm_note(const char *format, ...) CM_PRINTF(1);
void cm_warn(const char *format, ...) CM_PRINTF(1);
/* Ends the process with CM_EXIT_BAD_INPUT. */
_Noreturn void cm_fail(const char *format, ...) CM_PRINTF(1);

/* Flushes standard output and ends the process, without the exit handlers of the code under
 * test. */
_Noreturn void cm_exit(int status);

#endif
