#include "rt/supervisor/channel.h"

#include "rt/common/file.h"

#include <errno.h>
#include <unistd.h>

void cm_message_add(struct cm_text *queue, enum cm_message_kind kind, const void *bytes,
                    size_t size, const struct cm_input *input)
{
    struct cm_message message = {.kind = kind};
    size_t start = queue->size;
    cm_text_add(queue, &message, sizeof message);
    cm_text_add(queue, bytes, size);
    if (input)
        cm_input_pack(input, queue);
    message.size = queue->size - start - sizeof message;
    memcpy(queue->bytes + start, &message, sizeof message);
}

bool cm_message_flush(int channel, struct cm_text *queue)
{
    bool written = cm_write_all(channel, queue->bytes, queue->size);
    cm_text_release(queue);
    return written;
}

const char *cm_message_take(const struct cm_text *received, size_t *offset,
                            struct cm_message *message)
{
    size_t left = received->size - *offset;
    if (left < sizeof *message)
        return NULL;
    const char *start = received->bytes + *offset;
    memcpy(message, start, sizeof *message);
    if (message->size > left - sizeof *message)
        return NULL;
    *offset += sizeof *message + message->size;
    return start + sizeof *message;
}

bool cm_message_receive(int channel, struct cm_text *received)
{
    char chunk[16384];
    ssize_t size = read(channel, chunk, sizeof chunk);
    if (size > 0)
        cm_text_add(received, chunk, (size_t)size);
    return size > 0 || (size < 0 && errno == EINTR);
}
