/* What tests of several calls need around the code: its allocations, and streams in memory. The
 * Makefile has the linker send the code's calls of malloc, calloc and realloc here. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "check.h"

#include <emmintrin.h>
#include <errno.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WEAK __attribute__((weak))

WEAK void *__real_malloc(size_t size);
WEAK void *__real_calloc(size_t count, size_t size);
WEAK void *__real_realloc(void *block, size_t size);

static unsigned until_failure;
static int zeroes;

void cm_zero_new_blocks(void)
{
    zeroes = 1;
}

void cm_fail_allocation(unsigned number)
{
    until_failure = number;
}

static int must_fail(void)
{
    return until_failure && --until_failure == 0;
}

WEAK void *__wrap_malloc(size_t size)
{
    return must_fail() ? NULL : zeroes ? __real_calloc(size, 1) : __real_malloc(size);
}

WEAK void *__wrap_calloc(size_t count, size_t size)
{
    return must_fail() ? NULL : __real_calloc(count, size);
}

WEAK void *__wrap_realloc(void *block, size_t size)
{
    if (must_fail())
        return NULL;
    size_t old_size = zeroes && block ? malloc_usable_size(block) : 0;
    char *moved = __real_realloc(block, size);
    if (zeroes && moved && malloc_usable_size(moved) > old_size)
        memset(moved + old_size, 0, malloc_usable_size(moved) - old_size);
    return moved;
}

void *cm_block(cm_size count, cm_size size)
{
    return calloc(count ? count : 1, size);
}

double cm_root(double value)
{
    __m128d magnitude = _mm_andnot_pd(_mm_set_sd(-0.0), _mm_set_sd(value));
    return _mm_cvtsd_f64(_mm_sqrt_sd(magnitude, magnitude));
}

/* ---- Streams ---- */

enum { MOST_STREAMS = 8 };

static struct test_stream {
    const char *content;
    size_t size, position, room;
} streams[MOST_STREAMS];

static ssize_t read_some(void *cookie, char *bytes, size_t size)
{
    struct test_stream *stream = cookie;
    size_t left = stream->position < stream->size ? stream->size - stream->position : 0;
    size = size < left ? size : left;
    if (size)
        memcpy(bytes, stream->content + stream->position, size);
    stream->position += size;
    return (ssize_t)size;
}

static ssize_t write_some(void *cookie, const char *bytes, size_t size)
{
    struct test_stream *stream = cookie;
    int fits = size <= stream->room;
    (void)bytes;
    stream->room = fits ? stream->room - size : 0;
    errno = fits ? errno : ENOSPC;
    return fits ? (ssize_t)size : 0;
}

static int seek(void *cookie, off64_t *offset, int whence)
{
    struct test_stream *stream = cookie;
    size_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? stream->position : stream->size;
    off64_t position = (off64_t)(base + (size_t)*offset);
    if (position < 0) {
        errno = EINVAL;
        return -1;
    }
    stream->position = (size_t)(*offset = position);
    return 0;
}

void *cm_stream(const char *content, cm_size size, unsigned failing_byte)
{
    static unsigned count;
    if (count == MOST_STREAMS)
        return NULL;
    streams[count] = (struct test_stream){content, size, 0, (size_t)failing_byte - 1};
    FILE *file = fopencookie(&streams[count++], "r+",
                             (cookie_io_functions_t){read_some, write_some, seek, NULL});
    if (file && (size == 0 || failing_byte))
        setvbuf(file, NULL, _IONBF, 0);
    return file;
}
