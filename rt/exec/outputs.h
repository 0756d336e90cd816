/* Looks for NaNs and infinities in what a scene's last call of its entry has left: its result, the
 * buffers and objects that it was given, and the exported variables that it writes. */
#ifndef CM_EXEC_OUTPUTS_H
#define CM_EXEC_OUTPUTS_H

#include "rt/exec/mishap.h"
#include "rt/exec/scene.h"

/* Chooses the variables: those that these functions write. */
void cm_outputs_prepare(const struct cm_program *program, const uint32_t *functions, size_t count);
struct cm_outputs cm_outputs_of(const struct cm_scene *scene);

#endif
