/* Hears of the operations of watched functions. It notes those that go wrong, and for an engine
 * adds an event for each of their hazard sites, as if the source made that comparison. An index
 * that is out of bounds becomes one that is not, so the call goes on unharmed. */
#ifndef CM_EXEC_WATCH_H
#define CM_EXEC_WATCH_H

#include "rt/exec/mishap.h"
#include "rt/exec/scene.h"

struct cm_watch_state {
    bool is_on;
    const uint8_t *wanted_tags; /* only those that it has not 0 for get events; null for none */
    struct cm_repair repair;
    uint64_t operation_count; /* of the last scene */
    struct cm_watch_log log;  /* of the last scene */
};

extern struct cm_watch_state cm_watching;

/* Watches what `entry` may call, and nothing else; nothing if it is null. Unless it
 * `notes_hazards`, for which the program needs its hazard sites, the log has only the outputs. */
void cm_watch_entry(const struct cm_program *subject, const struct cm_function *entry,
                    bool notes_hazards);
/* As cm_scene_perform, and leaves the log. */
enum cm_outcome cm_watch_perform(struct cm_scene *scene, struct cm_call *call);

#endif
