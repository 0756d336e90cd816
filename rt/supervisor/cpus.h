/* How many workers the machine has room for. */
#ifndef CM_SUPERVISOR_CPUS_H
#define CM_SUPERVISOR_CPUS_H

#include <stddef.h>

enum { CM_MAX_WORKERS = 4096 };

/* The CPUs that this process may run on, or fewer if its container has a quota. */
unsigned cm_usable_cpus(void);

/* The CPUs, rounded up, that the text of a cgroup's cpu.max allows; at most CM_MAX_WORKERS. */
unsigned cm_cpus_in_quota(const char *text);

/* In a new worker: if the workers fill the machine, gives it a CPU of its own for the next. */
void cm_choose_cpu(size_t worker, size_t worker_count);
/* Keeps this process and its later children on that CPU, or else on the one that it is on. */
void cm_stay_on_this_cpu(void);

#endif
