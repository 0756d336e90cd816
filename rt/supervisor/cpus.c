#include "rt/supervisor/cpus.h"

#include "rt/exec/process.h"
#include "rt/exec/system.h"

#include <sched.h>
#include <stdlib.h>

enum { NO_CPU = CM_MAX_WORKERS };

static unsigned chosen_cpu = NO_CPU;

/* The text is "QUOTA PERIOD", and its quota is "max" if there is none. */
unsigned cm_cpus_in_quota(const char *text)
{
    char *rest;
    unsigned long quota = strtoul(text, &rest, 10), period = strtoul(rest, NULL, 10);
    if (quota == 0 || period == 0 || quota / period >= CM_MAX_WORKERS)
        return CM_MAX_WORKERS;
    return (unsigned)((quota + period - 1) / period);
}

/* Left to itself, the scheduler wakes a search on the CPU of the supervisor, where another search
 * may be staying already. With CPUs to spare it does better, and knows of other programs too. */
void cm_choose_cpu(size_t worker, size_t worker_count)
{
    cpu_set_t sets[CM_MAX_WORKERS / CPU_SETSIZE];
    if (sched_getaffinity(0, sizeof sets, sets) != 0)
        return;
    size_t count = (size_t)CPU_COUNT_S(sizeof sets, sets), to_skip = worker % count;
    for (unsigned cpu = 0; worker_count >= count && chosen_cpu == NO_CPU; cpu++)
        if (CPU_ISSET_S(cpu, sizeof sets, sets) && to_skip-- == 0)
            chosen_cpu = cpu;
}

void cm_stay_on_this_cpu(void)
{
    cpu_set_t sets[CM_MAX_WORKERS / CPU_SETSIZE] = {0};
    unsigned cpu = chosen_cpu;
    if (cpu == NO_CPU)
        cm_system(SYS_getcpu, &cpu, 0L, 0L);
    if (cpu >= NO_CPU)
        return;
    CPU_SET_S(cpu, sizeof sets, sets);
    cm_system(SYS_sched_setaffinity, 0, sizeof sets, sets);
}

unsigned cm_usable_cpus(void)
{
    cpu_set_t sets[CM_MAX_WORKERS / CPU_SETSIZE];
    unsigned cpus =
        sched_getaffinity(0, sizeof sets, sets) == 0 ? CPU_COUNT_S(sizeof sets, sets) : 1;
    char limit[64];
    cm_read_start("/sys/fs/cgroup/cpu.max", limit, sizeof limit);
    unsigned allowed = cm_cpus_in_quota(limit);
    return cpus < allowed ? cpus : allowed;
}
