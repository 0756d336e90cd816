/* Keys are part of the corpus format. Within their parts '@' is escaped, so whatever is added after
 * another '@' cannot make a key that is some other function's. */
#include "rt/program/keys.h"

#include "rt/common/file.h"
#include "rt/common/hash.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"

#include <inttypes.h>

enum {
    LONGEST_KEY = 255, /* what file systems allow */
    CUT_KEY = 200,     /* what remains of a longer one, before its hash */
};

struct naming {
    struct cm_map endings; /* how many files have a path that ends so */
    struct cm_map keys;    /* how many functions have asked for it */
};

static uintptr_t count_up(struct cm_map *counts, const char *key)
{
    void **count = cm_map_place(counts, CM_STRING_KEY(key));
    *count = (void *)((uintptr_t)*count + 1);
    return (uintptr_t)*count;
}

static void count_path(const char *path, struct cm_map *seen, struct cm_map *endings)
{
    if (path && cm_map_add(seen, CM_STRING_KEY(path)))
        for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/'))
            count_up(endings, slash + 1);
}

static void count_endings(const struct cm_program *program, struct cm_map *endings)
{
    struct cm_map seen = {0};
    for (uint32_t i = 0; i < program->function_count; i++) {
        count_path(program->functions[i].file, &seen, endings);
        count_path(program->functions[i].substitute_file, &seen, endings);
    }
    cm_map_release(&seen);
}

/* The base name, with the fewest folders that tell it from every other file. */
static const char *unique_ending(const struct cm_map *endings, const char *path)
{
    const char *ending = cm_base_name(path);
    while (ending > path && (uintptr_t)cm_map_get(endings, CM_STRING_KEY(ending)) > 1) {
        const char *slash = memrchr(path, '/', (size_t)(ending - 1 - path));
        ending = slash ? slash + 1 : path;
    }
    return ending;
}

static void add_escaped(struct cm_text *key, const char *part)
{
    static const char plain[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.+-";
    while (*part) {
        size_t size = strspn(part, plain);
        if (size)
            cm_text_add(key, part, size);
        else
            cm_text_printf(key, "%%%02X", (unsigned char)*part);
        part += size ? size : 1;
    }
}

static void add_symbol(struct cm_text *key, const char *symbol)
{
    if (symbol[0] == '.' || strcmp(symbol, "FORMAT") == 0 || strcmp(symbol, "report.json") == 0)
        cm_text_printf(key, "%%%02X", (unsigned char)*symbol++);
    add_escaped(key, symbol);
}

static void shorten(struct cm_text *key)
{
    uint64_t hash = cm_hash(key->bytes, key->size);
    const char *cut_escape = memchr(key->bytes + CUT_KEY - 2, '%', 2);
    cm_text_truncate(key, cut_escape ? (size_t)(cut_escape - key->bytes) : CUT_KEY);
    cm_text_printf(key, "@%016" PRIx64, hash);
}

static void add_file(struct cm_text *key, const struct naming *naming, const char *path)
{
    cm_text_put(key, "@");
    add_escaped(key, unique_ending(&naming->endings, path));
}

static const char *make_former_key(const struct naming *naming, const struct cm_function *function)
{
    struct cm_text key = {0};
    add_symbol(&key, function->symbol);
    add_file(&key, naming, function->substitute_file);
    if (key.size > LONGEST_KEY)
        shorten(&key);
    return key.bytes;
}

static const char *make_key(struct naming *naming, const struct cm_function *function)
{
    struct cm_text key = {0};
    add_symbol(&key, function->symbol);
    if ((function->flags & CM_FUNCTION_STATIC) || count_up(&naming->keys, key.bytes) > 1) {
        add_file(&key, naming, function->file);
        uintptr_t number = count_up(&naming->keys, key.bytes);
        if (number > 1)
            cm_text_printf(&key, "@%" PRIuPTR, number);
    }
    if (key.size > LONGEST_KEY)
        shorten(&key);
    return key.bytes;
}

void cm_keys_assign(struct cm_program *program)
{
    struct naming naming = {0};
    count_endings(program, &naming.endings);
    /* Of two exported functions with one name, one that is overridden comes second. */
    for (int round = 0; round < 2; round++)
        for (uint32_t i = 0; i < program->function_count; i++)
            if ((program->functions[i].obstacle != NULL) == round)
                program->functions[i].key = make_key(&naming, &program->functions[i]);
    for (uint32_t i = 0; i < program->function_count; i++)
        if (program->functions[i].substitute_file)
            program->functions[i].former_key = make_former_key(&naming, &program->functions[i]);
    cm_map_release(&naming.endings);
    cm_map_release(&naming.keys);
}
