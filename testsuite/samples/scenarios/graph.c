/* A struct that only a caller can fill, and a destructor with a flag. */
#include <stdbool.h>
#include <stdlib.h>

struct wall {
    double height;
};

struct cell {
    double weight;
    struct wall *north, *east, *south, *west, *up, *down;
};

struct node {
    double weight;
    struct cell *north, *east, *south, *west, *up, *down;
};

int is_downhill(const struct node *node)
{
    if (node->east->weight < node->weight)
        return 1;
    return 0;
}

struct path {
    double *weights;
};

struct path *path_new(void)
{
    struct path *path = malloc(sizeof *path);
    if (path)
        path->weights = calloc(4, sizeof *path->weights);
    return path;
}

void path_free(struct path *path, bool frees_weights)
{
    if (frees_weights)
        free(path->weights);
    free(path);
}
