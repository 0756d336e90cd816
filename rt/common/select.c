#include "rt/common/select.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/common/suggest.h"

#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* A name such as `operator[]` or `a[1].c` also matches as it stands. */
static bool matches(const char *pattern, const char *string)
{
    return strcmp(pattern, string) == 0 ||
           (strpbrk(pattern, "*?[\\") && fnmatch(pattern, string, 0) == 0);
}

static bool matches_end_of_path(const char *pattern, const char *path)
{
    if (matches(pattern, path))
        return true;
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/'))
        if (matches(pattern, slash + 1))
            return true;
    return false;
}

static bool matches_path(const char *pattern, const char *path)
{
    char real[PATH_MAX];
    if (cm_starts_with(pattern, "../") && realpath(pattern, real))
        pattern = real;
    while (cm_starts_with(pattern, "./") || cm_starts_with(pattern, "../"))
        pattern = strchr(pattern, '/') + 1;
    char *inside = cm_format("%s%s*", pattern, cm_ends_with(pattern, "/") ? "" : "/");
    bool matched = matches_end_of_path(pattern, path) || matches_end_of_path(inside, path);
    cm_release(inside);
    return matched;
}

bool cm_is_former_key(const char *key, const char *former_key)
{
    if (!former_key || !cm_starts_with(key, former_key))
        return false;
    return key[strlen(former_key)] == '\0' || key[strlen(former_key)] == '@';
}

bool cm_pattern_matches(const char *pattern, const struct cm_names *function)
{
    if (matches(pattern, function->name) || matches(pattern, function->symbol) ||
        strcmp(pattern, function->key) == 0 || cm_is_former_key(pattern, function->former_key))
        return true;
    if (strchr(pattern, '@') && (matches(pattern, function->key) ||
                                 (function->former_key && matches(pattern, function->former_key))))
        return true;
    if (strchr(pattern, '/'))
        return matches_path(pattern, function->file);
    return strchr(pattern, '.') && matches(pattern, cm_base_name(function->file));
}

void cm_pattern_refuse(const char *option, const char *pattern, const struct cm_names *functions,
                       size_t count)
{
    bool is_key = strchr(pattern, '@');
    struct cm_suggestion suggestion = {.word = is_key ? pattern : cm_base_name(pattern)};
    for (size_t i = 0; i < count; i++)
        cm_suggestion_offer(&suggestion, is_key ? functions[i].key : functions[i].name);
    for (size_t i = 0; i < count; i++)
        cm_suggestion_offer(&suggestion, cm_base_name(functions[i].file));
    cm_fail("%s '%s' matches no function or source file%s", option, pattern,
            suggestion.best ? cm_suggestion_question(&suggestion)
                            : "; a search's --list shows them all");
}

static void choose(const char *option, const char *pattern, enum cm_choice choice,
                   const struct cm_names *functions, size_t count, enum cm_choice *choices)
{
    bool matched = false;
    for (size_t i = 0; i < count; i++)
        if (cm_pattern_matches(pattern, &functions[i])) {
            choices[i] = choice;
            matched = true;
        }
    if (!matched)
        cm_pattern_refuse(option, pattern, functions, count);
}

enum cm_choice *cm_select(const struct cm_selection *selection, const struct cm_names *functions,
                          size_t count)
{
    enum cm_choice *choices = CM_NEW(enum cm_choice, count);
    for (size_t i = 0; i < count; i++)
        choices[i] = selection->wanted.count ? CM_CHOICE_UNNAMED : CM_CHOICE_DEFAULT;
    for (size_t i = 0; i < selection->wanted.count; i++)
        choose("-f", selection->wanted.words[i], CM_CHOICE_WANTED, functions, count, choices);
    for (size_t i = 0; i < selection->unwanted.count; i++)
        choose("-x", selection->unwanted.words[i], CM_CHOICE_UNWANTED, functions, count, choices);
    return choices;
}
