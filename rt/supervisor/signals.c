#include "rt/supervisor/signals.h"

#include "rt/common/memory.h"

#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t last_signal;

static void note_interruption(int number)
{
    last_signal = number;
}

static const struct {
    int number;
    void (*handler)(int number);
} handlings[] = {
    {SIGINT, note_interruption}, {SIGTERM, note_interruption}, {SIGPIPE, SIG_IGN},
    {SIGXFSZ, SIG_IGN},          {SIGCHLD, SIG_DFL},
};

static struct sigaction originals[CM_COUNT(handlings)];

void cm_signals_take(void)
{
    for (size_t i = 0; i < CM_COUNT(handlings); i++) {
        struct sigaction action = {.sa_handler = handlings[i].handler, .sa_flags = SA_RESTART};
        sigaction(handlings[i].number, &action, &originals[i]);
    }
}

/* A worker waits for its children too, so SIGCHLD stays as it is. */
void cm_signals_give_back(void)
{
    for (size_t i = 0; i < CM_COUNT(handlings); i++)
        if (handlings[i].number != SIGCHLD)
            sigaction(handlings[i].number, &originals[i], NULL);
}

bool cm_is_interrupted(void)
{
    return last_signal != 0;
}

void cm_die_interrupted(void)
{
    signal(last_signal, SIG_DFL);
    raise(last_signal);
    _exit(128 + last_signal);
}
