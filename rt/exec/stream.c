#include "rt/exec/stream.h"

#include <errno.h>
#include <stdio.h>

enum { MOST_STREAMS = 8, BUFFER_SIZE = 256 };

static struct {
    uint32_t count;
    struct memory_file {
        FILE *file; /* null once it is closed */
        const unsigned char *content;
        uint64_t size, position, room;
        char buffer[BUFFER_SIZE];
    } items[MOST_STREAMS];
} streams;

static ssize_t read_some(void *cookie, char *bytes, size_t size)
{
    struct memory_file *stream = cookie;
    uint64_t left = stream->position < stream->size ? stream->size - stream->position : 0;
    size = size < left ? size : left;
    if (size)
        memcpy(bytes, stream->content + stream->position, size);
    stream->position += size;
    return (ssize_t)size;
}

static ssize_t write_some(void *cookie, const char *bytes, size_t size)
{
    struct memory_file *stream = cookie;
    (void)bytes;
    if (size > stream->room) {
        stream->room = 0;
        errno = ENOSPC;
        return 0;
    }
    stream->room -= size;
    return (ssize_t)size;
}

static int seek(void *cookie, off64_t *offset, int whence)
{
    struct memory_file *stream = cookie;
    uint64_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? stream->position : stream->size;
    off64_t position = (off64_t)(base + (uint64_t)*offset);
    if (position < 0) {
        errno = EINVAL;
        return -1;
    }
    stream->position = (uint64_t)(*offset = position);
    return 0;
}

static int note_closing(void *cookie)
{
    ((struct memory_file *)cookie)->file = NULL;
    return 0;
}

void cm_streams_begin(void)
{
    while (streams.count)
        if (streams.items[--streams.count].file)
            fclose(streams.items[streams.count].file);
}

void *cm_stream_open(const struct cm_input *input, uint32_t block, unsigned char *const *addresses)
{
    if (streams.count == MOST_STREAMS || input->blocks[block].length == 0)
        return NULL;
    struct memory_file *stream = &streams.items[streams.count++];
    uint32_t content = cm_input_child(input, block, offsetof(struct cm_stream, content));
    bool has_content = content != CM_NONE && addresses[content];
    *stream = (struct memory_file){
        .content = has_content ? addresses[content] : NULL,
        .size = has_content ? input->blocks[content].length : 0,
        .room = ((const struct cm_stream *)input->blocks[block].bytes)->failing_byte - UINT64_C(1)};
    stream->file = fopencookie(stream, "r+",
                               (cookie_io_functions_t){read_some, write_some, seek, note_closing});
    /* A write has to fail at its own byte. Reading byte by byte would be most of a parser's time.
     */
    bool is_buffered = stream->size && stream->room == UINT64_MAX;
    if (stream->file)
        setvbuf(stream->file, stream->buffer, is_buffered ? _IOFBF : _IONBF, BUFFER_SIZE);
    return stream->file;
}
