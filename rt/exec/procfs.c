#include "rt/exec/procfs.h"

#include "rt/common/text.h"
#include "rt/exec/process.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

const char *cm_find_variable(char **environment, const char *name)
{
    size_t size = strlen(name);
    for (; environment && *environment; environment++)
        if (cm_starts_with(*environment, name) && (*environment)[size] == '=')
            return *environment + size + 1;
    return NULL;
}

void cm_read_process_file(pid_t process, const char *name, char *buffer, size_t size)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/%s", (int)process, name);
    memset(buffer, 0, size);
    cm_read_start(path, buffer, size - 1);
}

pid_t cm_related_process(pid_t process, const char *label)
{
    char status[512];
    cm_read_process_file(process, "status", status, sizeof status);
    const char *line = strstr(status, label);
    if (!line)
        return 0;
    pid_t related = 0;
    for (const char *digit = line + strlen(label); *digit >= '0' && *digit <= '9'; digit++)
        related = 10 * related + (*digit - '0');
    return related;
}

bool cm_is_debugged(void)
{
    return cm_related_process(getpid(), "\nTracerPid:\t") != 0;
}
