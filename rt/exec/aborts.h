/* Makes aborts cheap in a process that makes many calls and needs no message of theirs. */
#ifndef CM_EXEC_ABORTS_H
#define CM_EXEC_ABORTS_H

/* Only in the sandbox, and between calls. Does nothing the second time. */
void cm_shorten_aborts(void);

#endif
