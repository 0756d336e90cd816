#include "rt/exec/divert.h"

#include "rt/exec/system.h"

#include <sys/mman.h>

void cm_divert(void (*function)(void), void (*target)(void))
{
    struct __attribute__((packed)) jump {
        uint16_t load_rax;
        void (*target)(void);
        uint16_t jump_to_rax;
    };
    uintptr_t start = (uintptr_t)function, page = start / CM_PAGE * CM_PAGE;
    size_t size = start + sizeof(struct jump) - page;
    if (cm_system(SYS_mprotect, page, size, PROT_READ | PROT_WRITE | PROT_EXEC) != 0)
        return;
    *(volatile struct jump *)start = (struct jump){0xb848, target, 0xe0ff};
    cm_system(SYS_mprotect, page, size, PROT_READ | PROT_EXEC);
}
