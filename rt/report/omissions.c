#include "rt/report/omissions.h"

#include "rt/common/memory.h"
#include "rt/common/terminal.h"

const struct cm_omission_wording cm_omission_wordings[CM_OMISSION_COUNT] = {
    [CM_OMISSION_OTHER_SHARD] = {"other_shard", "of other shards", "cm-run merge joins them"},
    [CM_OMISSION_NOT_SELECTED] = {"not_selected", "not selected",
                                  "widen -f or -x, or add --deep for callees"},
    [CM_OMISSION_CANNOT_BE_CALLED] = {"cannot_be_called", "that cannot be called",
                                      "--list shows why, and the remedy"},
    [CM_OMISSION_STARTUP] = {"startup", "that no input runs",
                             "move logic out of main and cm_setup"},
};

void cm_stand_ins_write(const struct cm_program *program, struct cm_text *text)
{
    const char **names = cm_stand_in_names(program);
    for (const char **name = names; *name; name++) {
        cm_text_put(text, name == names ? "Stand-ins answer for undefined names: " : ", ");
        cm_text_printable(text, *name);
    }
    if (*names)
        cm_text_put(text, "\n  If a library defines them, name it in LDLIBS.\n");
    cm_release(names);
}
