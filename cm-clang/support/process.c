#include "cm-clang/support/process.h"

#include "rt/common/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* Output is captured in memory files, which unlike pipes never fill up and block the command. */
struct parallel_job {
    struct cm_process *command; /* null if the slot is free */
    pid_t process;
    int output, errors;
};

static const char *program_of(const struct cm_process *command)
{
    return command->program ? command->program : command->arguments.items[0];
}

void cm_process_quote(const struct cm_process *command, struct cm_text *text)
{
    if (command->directory) {
        cm_text_put(text, "cd ");
        cm_text_shell(text, command->directory);
        cm_text_put(text, " && ");
    }
    for (size_t i = 0; i < command->environment.count; i++) {
        const char *setting = command->environment.items[i], *equals = strchr(setting, '=');
        if (equals) {
            cm_text_add(text, setting, (size_t)(equals + 1 - setting));
            cm_text_shell(text, equals + 1);
            cm_text_put(text, " ");
        }
    }
    cm_text_shell(text, program_of(command));
    cm_text_put(text, command->arguments.count > 1 ? " " : "");
    cm_arguments_quote(command->arguments.items + 1, text);
}

static void announce(const struct cm_process *command)
{
    const char *verbose = getenv("CM_VERBOSE");
    fflush(stdout);
    if (!verbose || !*verbose || strcmp(verbose, "0") == 0)
        return;
    struct cm_text text = {0};
    cm_process_quote(command, &text);
    cm_note("%s", cm_text_string(&text));
    cm_text_release(&text);
}

static _Noreturn void give_up(const char *action, const char *object)
{
    cm_note("error: cannot %s %s: %s", action, object, strerror(errno));
    _exit(CM_STATUS_NOT_STARTED);
}

static _Noreturn void become(const struct cm_process *command)
{
    if (command->input) {
        int input = open(command->input, O_RDONLY);
        if (input < 0 || dup2(input, STDIN_FILENO) < 0)
            give_up("read", command->input);
        if (input != STDIN_FILENO)
            close(input);
    }
    if (command->directory && chdir(command->directory) != 0)
        give_up("enter the folder", command->directory);
    for (size_t i = 0; i < command->environment.count; i++) {
        char *setting = command->environment.items[i];
        if (strchr(setting, '='))
            putenv(setting);
        else
            unsetenv(setting);
    }
    if (command->cpu_seconds)
        setrlimit(RLIMIT_CPU, &(struct rlimit){command->cpu_seconds, command->cpu_seconds});
    if (command->megabytes) {
        setrlimit(RLIMIT_AS, &(struct rlimit){(rlim_t)command->megabytes << 20,
                                              (rlim_t)command->megabytes << 20});
        setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    }
    execvp(program_of(command), command->arguments.items);
    give_up("run", program_of(command));
}

void cm_process_exec(const struct cm_process *command)
{
    announce(command);
    become(command);
}

static int open_capture(bool wanted)
{
    if (!wanted)
        return -1;
    /* It keeps clear of the standard descriptors, which our own caller may have closed. */
    int first = memfd_create("output", MFD_CLOEXEC);
    int descriptor = first < 0 ? -1 : fcntl(first, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (descriptor < 0)
        cm_fail("cannot capture a command's output: %s", strerror(errno));
    close(first);
    return descriptor;
}

static void close_capture(int descriptor, struct cm_text *text)
{
    char chunk[16384];
    if (descriptor < 0)
        return;
    cm_text_truncate(text, 0);
    for (ssize_t size; (size = pread(descriptor, chunk, sizeof chunk, (off_t)text->size)) > 0;)
        cm_text_add(text, chunk, (size_t)size);
    close(descriptor);
}

static struct parallel_job start(struct cm_process *command)
{
    struct parallel_job job = {command, 0, open_capture(command->capture_output),
                               open_capture(command->capture_errors)};
    announce(command);
    /* Were it ignored, as a parent can arrange, the command's status would be lost. */
    signal(SIGCHLD, SIG_DFL);
    job.process = fork();
    if (job.process < 0)
        cm_fail("cannot start %s: %s", command->arguments.items[0], strerror(errno));
    if (job.process > 0)
        return job;
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (job.output >= 0)
        dup2(job.output, STDOUT_FILENO);
    if (job.errors >= 0)
        dup2(job.errors, STDERR_FILENO);
    become(command);
}

static void finish(struct parallel_job *job, int status)
{
    job->command->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    close_capture(job->output, &job->command->output);
    close_capture(job->errors, &job->command->errors);
    job->command = NULL;
}

/* Waits until one of the jobs ends, and returns its slot. */
static struct parallel_job *await(struct parallel_job *slots, size_t count)
{
    for (;;) {
        int status;
        pid_t process = wait(&status);
        if (process < 0 && errno != EINTR)
            cm_fail("cannot wait for a command: %s", strerror(errno));
        for (size_t i = 0; i < count; i++) {
            if (slots[i].command && slots[i].process == process) {
                finish(&slots[i], status);
                return &slots[i];
            }
        }
    }
}

size_t cm_processes_follow(struct cm_process *commands, size_t count, unsigned jobs,
                           void (*on_end)(void *context, size_t ended), void *context)
{
    size_t slot_count = jobs < count ? (jobs ? jobs : 1) : count, failures = 0;
    struct parallel_job *slots = CM_NEW(struct parallel_job, slot_count);
    for (size_t i = 0; i < count + slot_count; i++) {
        struct parallel_job *slot = i < slot_count ? &slots[i] : await(slots, slot_count);
        if (i < count)
            *slot = start(&commands[i]);
        if (i >= slot_count && on_end)
            on_end(context, i + 1 - slot_count);
    }
    cm_release(slots);
    for (size_t i = 0; i < count; i++)
        failures += commands[i].status != 0;
    return failures;
}

size_t cm_processes_run(struct cm_process *commands, size_t count, unsigned jobs)
{
    return cm_processes_follow(commands, count, jobs, NULL, NULL);
}

unsigned cm_processor_count(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (unsigned)CPU_COUNT(&allowed) : 1;
}

int cm_process_run(struct cm_process *command)
{
    cm_processes_run(command, 1, 1);
    return command->status;
}

int cm_process_capture(struct cm_process *command)
{
    command->capture_output = command->capture_errors = true;
    return cm_process_run(command);
}

void cm_process_release(struct cm_process *command)
{
    cm_arguments_release(&command->arguments);
    cm_arguments_release(&command->environment);
    cm_text_release(&command->output);
    cm_text_release(&command->errors);
}
