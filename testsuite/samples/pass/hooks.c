/* Runs hooked.c without hooks, and then with hooks that print their calls. */
#include "rt/contract.h"

#include <stdio.h>
#include <stdlib.h>

extern struct cm_record __start_cm_records[], __stop_cm_records[];
void allocate(void);
double lend(int count);

static int is_hooked;

void own(void *block)
{
    (void)block;
    printf("%s", is_hooked ? "own " : "");
}

void use(double *values)
{
    *values = 0;
}

static void *show_malloc(size_t size)
{
    printf("malloc(%zu) ", size);
    return malloc(size);
}

static void *show_calloc(size_t count, size_t size)
{
    printf("calloc(%zu,%zu) ", count, size);
    return calloc(count, size);
}

static void *show_realloc(void *block, size_t size)
{
    printf("realloc(%zu) ", size);
    return realloc(block, size);
}

static void show_free(void *block)
{
    printf("free ");
    free(block);
}

static void show_local(const void *start, size_t size)
{
    (void)start;
    printf("local(%zu) ", size);
}

static uint32_t probe(struct cm_record *record, uint32_t tag, uint64_t left, uint64_t right)
{
    (void)record, (void)left, (void)right;
    return cm_tag_holds(tag);
}

int main(void)
{
    static const struct cm_hooks hooks = {show_malloc, show_calloc, show_realloc,
                                          show_free,   show_local,  {[3] = (void (*)(void))free}};
    for (; is_hooked < 2; is_hooked++) {
        for (struct cm_record *record = __start_cm_records; record < __stop_cm_records; record++) {
            record->probe = probe;
            record->hooks = is_hooked ? &hooks : NULL;
        }
        printf(is_hooked ? "hooked: " : "idle: ");
        allocate();
        lend(5);
    }
}
