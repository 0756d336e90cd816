/* The limit is RLIMIT_DATA. Unlike RLIMIT_AS it leaves out what is only reserved, as malloc's
 * arenas and a sanitizer's heap are. */
#include "rt/exec/allowance.h"

#include "rt/exec/process.h"
#include "rt/exec/system.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* Leaks of this share of the allowance are worth a new process. */
enum { LEAK_DIVISOR = 8 };

static uint64_t allowed;

uint64_t cm_memory_in_use(void)
{
    enum { DATA_FIELD = 6 };
    char text[160], *cursor = text;
    uint64_t pages = 0;
    cm_read_start("/proc/self/statm", text, sizeof text);
    for (int i = 0; i < DATA_FIELD; i++)
        pages = strtoull(cursor, &cursor, 10);
    return pages * CM_PAGE;
}

void cm_allowance_set(uint64_t in_use, uint64_t allowance)
{
    struct rlimit limit = {in_use + allowance, in_use + allowance};
    if (in_use && cm_system(SYS_setrlimit, RLIMIT_DATA, &limit) == 0)
        allowed = allowance;
}

static bool has_room_for(uint64_t size)
{
    if (size == 0)
        return true;
    long pages = cm_system(SYS_mmap, 0L, size, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1L, 0L);
    return pages > 0 && cm_system(SYS_munmap, pages, size) == 0;
}

bool cm_allowance_is_spent(void)
{
    return !has_room_for(allowed / 2);
}

bool cm_allowance_has_leaked(void)
{
    return !has_room_for(allowed - allowed / LEAK_DIVISOR);
}
