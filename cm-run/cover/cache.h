/* Keeps what GCC has compiled, so that the next rebuild compiles only what has changed.
 *
 * An entry is one file, named by a hash of the command. It holds the object, gcov's notes, the list
 * of the files that GCC read, and a fingerprint of those. It is put in place by a rename and has a
 * checksum, so runs can share the cache, and a damaged entry is merely a miss. */
#ifndef CM_COVER_CACHE_H
#define CM_COVER_CACHE_H

#include "cm-clang/support/process.h"
#include "rt/common/map.h"

#include <time.h>

struct cm_cache {
    char *folder; /* null if there is no cache */
    struct timespec opened;
    struct cm_map files; /* what this run knows of each path */
    bool has_grown;
};

/* A command that writes STEM.o, STEM.d and perhaps STEM.gcno. STEM's base name is its key. */
struct cm_compilation {
    const char *stem;
    const char *directory;
    struct cm_arguments header_folders; /* where a new header could hide one that was read */
};

/* The user's cache. There is none unless it is wanted and only the user can write there. */
struct cm_cache cm_cache_open(bool is_wanted);

/* A hash of the command, its compiler and what in the environment bears on it. */
uint64_t cm_cache_key(const struct cm_process *command);

/* Writes the compilation's object and notes, if the cache has them and they are up to date. */
bool cm_cache_fetch(struct cm_cache *cache, const struct cm_compilation *compilation);
/* Keeps what a compilation has written, if it can. */
void cm_cache_store(struct cm_cache *cache, const struct cm_compilation *compilation);
/* Removes the entries that were used longest ago, if there are too many. */
void cm_cache_trim(struct cm_cache *cache);

#endif
