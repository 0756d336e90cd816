#include "rt/program/site.h"

const struct cm_site_kind_row cm_site_kinds[] = {
    [CM_SITE_BRANCH] = {"condition", "is", .forks = true, .has_probe = true},
    [CM_SITE_SWITCH] = {"switch", "switch takes", .forks = true, .has_probe = true},
    [CM_SITE_FLAG] = {"comparison", "is", .has_probe = true},
    [CM_SITE_PART] = {"comparison", "is", .has_probe = true},
    [CM_SITE_MAGNITUDE] = {.noun = "value", .has_probe = true},
    [CM_SITE_MARK] = {.noun = "statement", .has_probe = true},
    [CM_SITE_REJECT] = {.noun = "assumption", .has_probe = true},
    [CM_SITE_CALL] = {.noun = "call"},
    [CM_SITE_HAZARD] = {.noun = "operation", .has_probe = true},
};
