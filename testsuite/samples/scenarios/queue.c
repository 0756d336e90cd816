/* An object with a constructor, a modifier and a destructor. */
#include <stdio.h>
#include <stdlib.h>

struct queue {
    double *values;
    int capacity, count;
};

struct queue *queue_new(int capacity)
{
    if (capacity < 1 || capacity > 64)
        return NULL;
    struct queue *queue = malloc(sizeof *queue);
    if (!queue)
        return NULL;
    *queue = (struct queue){calloc(capacity, sizeof(double)), capacity, 0};
    if (queue->values)
        return queue;
    free(queue);
    return NULL;
}

int queue_push(struct queue *queue, double value)
{
    if (queue->count == queue->capacity)
        return -1;
    queue->values[queue->count++] = value;
    return 0;
}

double queue_mean(const struct queue *queue)
{
    double sum = 0;
    for (int i = 0; i < queue->count; i++)
        sum += queue->values[i];
    if (queue->count < 3)
        return 0;
    return sum / queue->count;
}

int queue_read(struct queue *queue, FILE *stream)
{
    int digit = fgetc(stream);
    if (digit == EOF)
        return -1;
    return queue_push(queue, digit);
}

void queue_free(struct queue *queue)
{
    free(queue->values);
    free(queue);
}
