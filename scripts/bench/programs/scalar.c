/* A scalar numerical program: an eccentric orbit, by the midpoint rule with an adaptive step. */
#include <math.h>
#include <stdio.h>

struct state {
    double x, y, u, v;
};

static struct state slope(struct state at)
{
    double radius = sqrt(at.x * at.x + at.y * at.y);
    if (radius < 1e-6)
        radius = 1e-6;
    double pull = -1 / (radius * radius * radius);
    return (struct state){at.u, at.v, pull * at.x, pull * at.y};
}

static struct state advance(struct state from, struct state rate, double step)
{
    return (struct state){from.x + step * rate.x, from.y + step * rate.y, from.u + step * rate.u,
                          from.v + step * rate.v};
}

int main(void)
{
    struct state body = {1, 0, 0, 0.4};
    double step = 1e-3, time = 0;
    long crossings = 0;
    while (time < 300) {
        struct state first = slope(body), middle = slope(advance(body, first, step / 2));
        double error = step * (fabs(middle.u - first.u) + fabs(middle.v - first.v));
        if (error > 1e-8) {
            step /= 2;
            continue;
        }
        struct state next = advance(body, middle, step);
        if (body.y < 0 && next.y >= 0)
            crossings++;
        body = next;
        time += step;
        if (error < 2e-9 && step < 0.1)
            step *= 1.5;
    }
    printf("%ld orbits, ending at %a %a\n", crossings, body.x, body.y);
    return 0;
}
