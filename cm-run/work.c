#include "cm-run/work.h"

#include "rt/observe/meter.h"

#include <unistd.h>

unsigned cm_work_jobs(const struct cm_work_options *options)
{
    uint64_t jobs = options->jobs ? options->jobs : cm_processor_count();
    return jobs < CM_MOST_JOBS ? (unsigned)jobs : CM_MOST_JOBS;
}

static void show_progress(void *meter, size_t finished)
{
    cm_meter_show(meter, finished);
}

void cm_work_run(const struct cm_work_options *options, const char *label,
                 struct cm_process *commands, size_t count)
{
    struct cm_meter meter = cm_meter_start(options->is_quiet ? -1 : STDERR_FILENO, label, count);
    cm_processes_follow(commands, count, cm_work_jobs(options), show_progress, &meter);
}
