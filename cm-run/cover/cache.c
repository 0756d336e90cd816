#include "cm-run/cover/cache.h"

#include "cm-clang/support/paths.h"
#include "rt/common/file.h"
#include "rt/common/hash.h"
#include "rt/common/memory.h"
#include "rt/common/version.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Room for some twenty libraries of a thousand sources. */
#define CACHE_BYTES (UINT64_C(512) << 20)
/* An #include seldom has more parts than <a/b/c.h>. */
enum { INCLUDE_DEPTH = 3 };

enum entry_part { PART_FILES, PART_OBJECT, PART_NOTES, PART_COUNT };
static const char *const extensions[] = {[PART_OBJECT] = ".o", [PART_NOTES] = ".gcno"};

/* The parts follow it. In the list of files, each path ends in a zero byte. */
struct entry_head {
    uint64_t checksum; /* of all that follows */
    uint64_t fingerprint, sizes[PART_COUNT];
};

struct file_state {
    bool exists;
    bool is_settled; /* it was read, and has not changed since before the cache was opened */
    uint64_t hash;
};

struct cm_cache cm_cache_open(bool is_wanted)
{
    struct cm_cache cache = {0};
    struct stat status;
    const char *base = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (!base || *base != '/')
        base = home && *home == '/' ? cm_format("%s/.cache", home) : NULL;
    if (!is_wanted || !base || !cm_make_directories(base))
        return cache;
    char *folder = cm_format("%s/cm-clang", base);
    mkdir(folder, S_IRWXU);
    if (stat(folder, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
        !(status.st_mode & (S_IWGRP | S_IWOTH)))
        cache.folder = folder;
    clock_gettime(CLOCK_REALTIME, &cache.opened);
    return cache;
}

static uint64_t hash_word(uint64_t hash, const char *word)
{
    return word ? cm_hash_more(hash, word, strlen(word) + 1) : cm_hash_more(hash, "\1", 2);
}

uint64_t cm_cache_key(const struct cm_process *command)
{
    static const char *const variables[] = {
        "CPATH",           "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH",
        "GCC_EXEC_PREFIX", "COMPILER_PATH",  "SOURCE_DATE_EPOCH"};
    struct stat compiler = {0};
    stat(command->arguments.items[0], &compiler);
    const int64_t stamp[] = {compiler.st_size, compiler.st_mtim.tv_sec, compiler.st_mtim.tv_nsec};
    uint64_t hash =
        hash_word(hash_word(cm_hash(stamp, sizeof stamp), CM_VERSION), command->directory);
    for (size_t i = 0; i < command->arguments.count; i++)
        hash = hash_word(hash, command->arguments.items[i]);
    for (size_t i = 0; i < CM_COUNT(variables); i++)
        hash = hash_word(hash, getenv(variables[i]));
    return hash;
}

/* ---- Fingerprints ---- */

static bool is_earlier(struct timespec first, struct timespec second)
{
    return first.tv_sec != second.tv_sec ? first.tv_sec < second.tv_sec
                                         : first.tv_nsec < second.tv_nsec;
}

/* Releases `path`. */
static const struct file_state *state_of(struct cm_cache *cache, char *path)
{
    void **place = cm_map_place(&cache->files, CM_STRING_KEY(path));
    if (!*place) {
        struct file_state *state = *place = CM_NEW(struct file_state, 1);
        struct cm_text content = {0};
        struct stat status;
        state->exists = stat(path, &status) == 0 && S_ISREG(status.st_mode);
        state->is_settled = state->exists && cm_file_read(path, SIZE_MAX / 8, &content) &&
                            stat(path, &status) == 0 && is_earlier(status.st_ctim, cache->opened);
        state->hash = cm_hash(content.bytes, content.size);
        cm_text_release(&content);
    }
    cm_release(path);
    return *place;
}

/* Mixes in which of the folders have a file that the same #include could have found. */
static uint64_t hash_rivals(struct cm_cache *cache, const struct cm_arguments *folders,
                            const char *path, uint64_t hash)
{
    const char *slash = path + strlen(path);
    for (int depth = 0; depth < INCLUDE_DEPTH; depth++) {
        if (!(slash = memrchr(path, '/', (size_t)(slash - path))))
            break;
        for (size_t i = 0; i < folders->count; i++) {
            bool exists = state_of(cache, cm_path_absolute(folders->items[i], slash + 1))->exists;
            hash = cm_hash_more(hash, &exists, sizeof exists);
        }
    }
    return hash;
}

/* 0 if one of the files cannot be vouched for. */
static uint64_t fingerprint_of(struct cm_cache *cache, const struct cm_compilation *compilation,
                               const char *paths, size_t size)
{
    uint64_t hash = cm_hash(paths, size);
    for (const char *path = paths; path < paths + size; path += strlen(path) + 1) {
        const struct file_state *state = state_of(cache, cm_duplicate_string(path));
        if (!state->is_settled)
            return 0;
        hash = cm_hash_more(hash, &state->hash, sizeof state->hash);
        hash = hash_rivals(cache, &compilation->header_folders, path, hash);
    }
    return size ? hash : 0;
}

/* ---- Entries ---- */

static char *entry_path(const struct cm_cache *cache, const struct cm_compilation *compilation)
{
    return cm_format("%s/%s", cache->folder, cm_base_name(compilation->stem));
}

static uint64_t checksum_of(const struct cm_text *entry)
{
    return cm_hash(entry->bytes + sizeof(uint64_t), entry->size - sizeof(uint64_t));
}

static bool unpack(struct cm_cache *cache, const struct cm_compilation *compilation,
                   const struct cm_text *entry)
{
    const struct entry_head *head = (const struct entry_head *)entry->bytes;
    if (entry->size < sizeof *head || head->checksum != checksum_of(entry))
        return false;
    const char *next = (const char *)(head + 1);
    bool is_good =
        head->fingerprint == fingerprint_of(cache, compilation, next, head->sizes[PART_FILES]);
    for (int part = PART_OBJECT; part < PART_COUNT && is_good; part++) {
        char *path = cm_format("%s%s", compilation->stem, extensions[part]);
        next += head->sizes[part - 1];
        is_good = !head->sizes[part] || cm_file_write(path, next, head->sizes[part]);
        cm_release(path);
    }
    return is_good;
}

bool cm_cache_fetch(struct cm_cache *cache, const struct cm_compilation *compilation)
{
    if (!cache->folder)
        return false;
    struct cm_text entry = {0};
    char *path = entry_path(cache, compilation);
    bool is_found = cm_file_read(path, CACHE_BYTES, &entry) && unpack(cache, compilation, &entry);
    if (is_found)
        utimensat(AT_FDCWD, path, NULL, 0);
    cm_text_release(&entry);
    cm_release(path);
    return is_found;
}

/* Adds one word of a rule for make, and returns what follows. */
static const char *read_word(const char *next, struct cm_text *word)
{
    for (; *next && *next != ' ' && *next != '\n'; next++) {
        if (next[0] == '\\' && next[1] == '\n')
            return next + 1;
        if ((next[0] == '\\' && next[1] && strchr(" \t#:", next[1])) ||
            (next[0] == '$' && next[1] == '$'))
            next++;
        cm_text_add(word, next, 1);
    }
    return next;
}

/* Adds the prerequisites in STEM.d, whose targets end in a colon. */
static void list_files(const struct cm_compilation *compilation, struct cm_text *list)
{
    struct cm_text rule = {0}, word = {0};
    char *rule_path = cm_format("%s.d", compilation->stem);
    cm_file_read(rule_path, SIZE_MAX / 8, &rule);
    for (const char *next = cm_text_string(&rule); *(next += strspn(next, " \n"));) {
        next = read_word(next, &word);
        if (word.size && !cm_ends_with(word.bytes, ":")) {
            char *path = cm_path_absolute(compilation->directory, word.bytes);
            cm_text_add(list, path, strlen(path) + 1);
            cm_release(path);
        }
        cm_text_truncate(&word, 0);
    }
    cm_text_release(&word);
    cm_text_release(&rule);
    cm_release(rule_path);
}

void cm_cache_store(struct cm_cache *cache, const struct cm_compilation *compilation)
{
    if (!cache->folder)
        return;
    struct entry_head head = {0};
    struct cm_text entry = {0};
    cm_text_add(&entry, &head, sizeof head);
    list_files(compilation, &entry);
    head.sizes[PART_FILES] = entry.size - sizeof head;
    head.fingerprint =
        fingerprint_of(cache, compilation, entry.bytes + sizeof head, head.sizes[PART_FILES]);
    for (int part = PART_OBJECT; part < PART_COUNT; part++) {
        char *path = cm_format("%s%s", compilation->stem, extensions[part]);
        size_t start = entry.size;
        cm_file_read(path, CACHE_BYTES, &entry);
        head.sizes[part] = entry.size - start;
        cm_release(path);
    }
    memcpy(entry.bytes, &head, sizeof head);
    head.checksum = checksum_of(&entry);
    memcpy(entry.bytes, &head, sizeof head);
    char *path = entry_path(cache, compilation);
    if (head.fingerprint && head.sizes[PART_OBJECT])
        cache->has_grown |= cm_file_write(path, entry.bytes, entry.size);
    cm_release(path);
    cm_text_release(&entry);
}

/* ---- Trimming ---- */

struct cached_file {
    char *name;
    time_t used;
    uint64_t size;
};

static int compare_newest_first(const void *first, const void *second)
{
    const struct cached_file *left = first, *right = second;
    return (left->used < right->used) - (left->used > right->used);
}

void cm_cache_trim(struct cm_cache *cache)
{
    DIR *folder = cache->has_grown ? opendir(cache->folder) : NULL;
    struct cached_file *files = NULL;
    size_t count = 0;
    struct stat status;
    uint64_t total = 0;
    if (!folder)
        return;
    for (const struct dirent *item; (item = readdir(folder));)
        if (fstatat(dirfd(folder), item->d_name, &status, 0) == 0 && S_ISREG(status.st_mode))
            CM_APPEND(files, count,
                      (struct cached_file){cm_duplicate_string(item->d_name), status.st_mtime,
                                           (uint64_t)status.st_size});
    if (count)
        qsort(files, count, sizeof *files, compare_newest_first);
    for (size_t i = 0; i < count; i++) {
        if ((total += files[i].size) > CACHE_BYTES)
            unlinkat(dirfd(folder), files[i].name, 0);
        cm_release(files[i].name);
    }
    cm_release(files);
    closedir(folder);
    cache->has_grown = false;
}
