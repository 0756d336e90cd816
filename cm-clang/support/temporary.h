/* This process's temporary folder, under TMPDIR. It goes when the process ends, however it ends. */
#ifndef CM_SUPPORT_TEMPORARY_H
#define CM_SUPPORT_TEMPORARY_H

/* The absolute path of `name` in the folder, for cm_release. The first call makes the folder. */
char *cm_temporary_path(const char *name);

/* Removes the folder, if there is one, before returning. So does exit(); after cm_exit, cm_fail,
 * an exec or a signal, the folder goes a moment later. */
void cm_temporary_remove(void);

#endif
