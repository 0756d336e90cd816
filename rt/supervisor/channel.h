/* The messages between the supervisor and a worker. Both are forks of one process, so structs
 * travel as they are. */
#ifndef CM_SUPERVISOR_CHANNEL_H
#define CM_SUPERVISOR_CHANNEL_H

#include "rt/search/search.h"

enum cm_message_kind {
    /* To a worker. */
    CM_MESSAGE_START,  /* struct cm_start without its input, and that input packed */
    CM_MESSAGE_SEARCH, /* the index of the entry, as a uint32_t */
    /* From a worker. */
    CM_MESSAGE_READY,
    CM_MESSAGE_REFUSAL, /* why it cannot begin, as a string */
    CM_MESSAGE_FOUND,   /* struct cm_found, the trial's sides, the packed input */
    CM_MESSAGE_MISSED,  /* struct cm_closest, the packed input */
    CM_MESSAGE_HAZARD,  /* struct cm_hazard_discovery, the packed input */
    CM_MESSAGE_DONE,    /* struct cm_search_totals */
};

struct cm_message {
    uint64_t kind, size; /* `size` bytes follow */
};

struct cm_found {
    struct cm_trial trial;
    struct cm_stop place;
    uint32_t class, start, criterion;
};

/* Adds a message to `queue`: `size` bytes, then the input if it is not null. */
void cm_message_add(struct cm_text *queue, enum cm_message_kind kind, const void *bytes,
                    size_t size, const struct cm_input *input);

/* Writes and empties the queue. Returns false if the other end has gone. */
bool cm_message_flush(int channel, struct cm_text *queue);

/* If a whole message starts at `offset` in `received`, describes it, moves `offset` past it and
 * returns its content, which is not aligned. Otherwise returns null. */
const char *cm_message_take(const struct cm_text *received, size_t *offset,
                            struct cm_message *message);

/* Waits for more bytes and adds them to `received`. Returns false if the other end has gone. */
bool cm_message_receive(int channel, struct cm_text *received);

#endif
