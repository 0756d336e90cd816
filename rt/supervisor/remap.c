/* A fork copies the page table entry of each anonymous page, and an exit tears it down. Every trial
 * is a fork and the program's tables grow with its functions, so a whole search would take
 * quadratic time. But a page of a privately mapped file needs an entry only in a process that
 * touches it. So the tables move into a file in memory, which is mapped where they were. */
#include "rt/supervisor/remap.h"

#include "rt/common/file.h"
#include "rt/exec/process.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* With fewer sites, the faults that bring pages back cost more than the forks save. */
enum { SITES_THAT_PAY = 2000 };

struct mapping {
    char *start, *end;
    const char *rights; /* as /proc has them: "rw-p" */
};

static bool find_mapping(const char *maps, const void *address, struct mapping *mapping)
{
    for (char *line = (char *)maps; *line; line = strchrnul(line, '\n')) {
        uintptr_t start = strtoull(line, &line, 16);
        if (*line != '-')
            return false;
        uintptr_t end = strtoull(line + 1, &line, 16);
        *mapping = (struct mapping){(char *)start, (char *)end, line + 1};
        if (start <= (uintptr_t)address && (uintptr_t)address < end)
            return true;
    }
    return false;
}

/* The copy is mapped elsewhere first, because a failed MAP_FIXED may leave a hole. */
static void move_to_file(const struct mapping *mapping, int protection)
{
    size_t size = (size_t)(mapping->end - mapping->start);
    int file = memfd_create("cm-tables", MFD_CLOEXEC);
    if (file < 0)
        return;
    void *copy = cm_write_all(file, mapping->start, size)
                     ? mmap(NULL, size, protection, MAP_PRIVATE, file, 0)
                     : MAP_FAILED;
    if (copy != MAP_FAILED &&
        mremap(copy, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, mapping->start) == MAP_FAILED)
        munmap(copy, size);
    close(file);
}

/* The tables are in the runtime's heap, and among the executable's relocated constants. */
void cm_remap_tables(const struct cm_program *program)
{
    struct cm_text maps = {0};
    struct mapping mapping;
    if (program->site_count >= SITES_THAT_PAY && cm_is_single_threaded() &&
        cm_file_read("/proc/self/maps", SIZE_MAX, &maps)) {
        if (find_mapping(maps.bytes, program->harness->signatures, &mapping) &&
            cm_starts_with(mapping.rights, "r--p"))
            move_to_file(&mapping, PROT_READ);
        if (find_mapping(maps.bytes, program->functions, &mapping))
            move_to_file(&mapping, PROT_READ | PROT_WRITE);
    }
    cm_text_release(&maps);
}
