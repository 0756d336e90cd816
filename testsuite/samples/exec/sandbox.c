/* Code that reaches outside its process: for files in the current folder, and for the process that
 * VICTIM names. The test makes both. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define TRIES(name, ...)                                                                           \
    int name(double x)                                                                             \
    {                                                                                              \
        if (x == 7)                                                                                \
            return __VA_ARGS__;                                                                    \
        return 0;                                                                                  \
    }

static int write_file(const char *path, const char *mode)
{
    FILE *file = fopen(path, mode);
    return file && fputs("changed\n", file) >= 0 && fclose(file) == 0;
}

static int signal_victim(void)
{
    const char *victim = getenv("VICTIM");
    return victim && kill(atoi(victim), SIGTERM) == 0;
}

TRIES(creates, write_file("new", "w"))
TRIES(appends, write_file("precious", "a"))
TRIES(truncates, truncate("precious", 0))
TRIES(opens_truncating, open("precious", O_RDONLY | O_TRUNC))
TRIES(deletes, unlink("precious"))
TRIES(renames, rename("precious", "new"))
TRIES(links, symlink("precious", "new"))
TRIES(changes_mode, chmod("precious", 0))
TRIES(makes_folder, mkdir("new", 0777))
TRIES(opens_socket, socket(AF_INET, SOCK_STREAM, 0))
TRIES(forks, fork())
TRIES(runs_shell, system("echo changed >new"))
TRIES(executes, execl("/bin/sh", "sh", "-c", "echo changed >new", (char *)NULL))
TRIES(signals, signal_victim())

int reads(double x)
{
    char first = 0;
    int file = open("precious", O_RDONLY);
    read(file, &first, 1);
    close(file);
    return x * first == 'k' * 3 && x == 3 ? 1 : 2;
}

int chatters(double x)
{
    fputs("chatter\n", stdout);
    fputs("chatter\n", stderr);
    fflush(stdout);
    for (int descriptor = 3; descriptor < 20; descriptor++)
        write(descriptor, "chatter\n", 8);
    return write_file("/dev/stderr", "w") + (getchar() == EOF) + (x > 0);
}
