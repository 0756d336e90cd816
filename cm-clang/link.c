/* A link takes several runs of the linker, yet the user must see one run of Clang: each message
 * once, standard input read once, each side file under Clang's name for it. So Clang does run once,
 * on the user's own arguments, but its linker is a symbolic link to this program. By then the
 * sources are objects and the options are the linker's, which can be run as often as needed.
 *
 * The link has the real linker's name, from which Clang tells what kind of linker it has. Beside it
 * a file holds the real linker's path and the user's words, each ending in a zero byte. */
#include "cm-clang/link.h"

#include "cm-clang/clang.h"
#include "cm-clang/executable.h"
#include "cm-clang/libraries.h"
#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define HANDOVER_VARIABLE "CM_LINK_HANDOVER"
#define JOB_START "\n \""

/* The linker that Clang would run, or null if it would run none that makes x86-64 ELF. */
static char *find_linker(const struct cm_request *request)
{
    struct cm_process query = {0};
    CM_ARGUMENTS_ADD(&query.arguments, request->compiler, "-###");
    cm_arguments_extend(&query.arguments, request->given.items);
    cm_process_capture(&query);

    /* Errors come before the jobs, and Clang 14 exits with 0 all the same. */
    const char *report = cm_text_string(&query.errors), *error = strstr(report, "error: ");
    const char *last_job = NULL, *at = strstr(report, JOB_START);
    if (at && (!error || error > at))
        for (; at; at = strstr(at + 1, JOB_START))
            last_job = at;
    struct cm_arguments job = {0};
    cm_arguments_split(&job, last_job ? last_job : "");
    char *linker = cm_arguments_contain(&job, "elf_x86_64") ? cm_program_path(job.items[0]) : NULL;
    cm_arguments_release(&job);
    cm_process_release(&query);
    return linker;
}

static char *write_handover(const struct cm_request *request, const char *linker)
{
    char *path = cm_temporary_path("handover");
    struct cm_text text = {0};
    cm_text_add(&text, linker, strlen(linker) + 1);
    for (size_t i = 0; i < request->words.count; i++)
        cm_text_add(&text, request->words.items[i], strlen(request->words.items[i]) + 1);
    if (!cm_file_write(path, text.bytes, text.size))
        cm_fail("cannot write %s: %s", path, strerror(errno));
    cm_text_release(&text);
    return path;
}

/* Returns the real linker's path. */
static const char *read_handover(struct cm_arguments *words)
{
    const char *path = getenv(HANDOVER_VARIABLE);
    struct cm_text text = {0};
    if (!cm_file_read(path, SIZE_MAX / 8, &text))
        cm_fail("cannot read %s: %s", path, strerror(errno));
    const char *linker = text.bytes;
    for (size_t at = strlen(linker) + 1; at < text.size; at += strlen(linker + at) + 1)
        cm_arguments_add(words, linker + at);
    unsetenv(HANDOVER_VARIABLE);
    return linker;
}

static int link_through_us(const struct cm_request *request, const char *linker)
{
    char *stand_in = cm_temporary_path(cm_base_name(linker));
    if (symlink(cm_path_real(NULL, "/proc/self/exe"), stand_in) != 0)
        cm_fail("cannot make the link %s: %s; set TMPDIR to another folder", stand_in,
                strerror(errno));
    struct cm_process clang = cm_clang_command(request, stand_in);
    cm_arguments_printf(&clang.environment, HANDOVER_VARIABLE "=%s",
                        write_handover(request, linker));
    return cm_process_run(&clang);
}

int cm_link(const struct cm_request *request)
{
    const char *linker = request->foreign_target ? NULL : find_linker(request);
    if (linker)
        return link_through_us(request, linker);

    struct cm_process clang = cm_clang_command(request, NULL);
    if (cm_process_run(&clang) == 0 &&
        !CM_REQUEST_LAST(request, "-shared", "--shared", "-r", "--emit-static-lib"))
        cm_note("no search in this program: the runtime is for x86-64 Linux with glibc, not %s",
                request->foreign_target ? request->foreign_target : "this target");
    return clang.status;
}

bool cm_is_started_as_linker(const char *path)
{
    const char *handover = getenv(HANDOVER_VARIABLE);
    return handover && strncmp(path, handover, (size_t)(cm_base_name(handover) - handover)) == 0;
}

int cm_act_as_linker(char *const *words)
{
    struct cm_arguments user_words = {0};
    struct cm_request request;
    struct cm_linker linker;
    cm_linker_scan(read_handover(&user_words), words, &linker);
    cm_request_scan(false, user_words.items, &request);

    /* Its messages are held back, as a lack of main need not be an error. */
    struct cm_process own = {.capture_errors = true};
    cm_arguments_add(&own.arguments, linker.path);
    cm_arguments_extend(&own.arguments, words);
    if (cm_process_run(&own) != 0 && strstr(cm_text_string(&own.errors), "main") &&
        cm_executable_supply_main(&request, &linker, &own.status))
        return own.status;
    cm_write_all(STDERR_FILENO, own.errors.bytes, own.errors.size);
    if (own.status != 0)
        return own.status;

    enum cm_binary_kind kind = cm_linker_kind_of(linker.output);
    if (kind == CM_BINARY_SHARED)
        cm_library_keep_signatures(&linker);
    return kind == CM_BINARY_EXECUTABLE ? cm_executable_add_search(&request, &linker) : 0;
}
