/* What a persistent process does (see persistent.h). */
#ifndef CM_EXEC_SERVER_H
#define CM_EXEC_SERVER_H

/* In a child from cm_fork_for_calls: makes each attempt that the mailbox brings. Exits in the
 * middle of one that it could not undo, or that might go otherwise in a fork. */
_Noreturn void cm_serve_attempts(void);

#endif
