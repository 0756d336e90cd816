/* Branches that each lean on one mechanism of the default engine more than the puzzles do. The
 * benchmark measures the mechanisms' worth on them. */
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Three exact equalities, which few floats meet. */
int sphere_meets_plane(double x, double y, double z)
{
    return x * x + y * y + z * z == 361 && x + y + z == 25 && x * y == 6 && z > x;
}

int exact_power(double x, double y)
{
    return pow(x, y) == 1024 && fmod(x, 3) == 1 && y > 1 && log2(x) == 2;
}

/* Fields of a float's bits. */
int bit_fields(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return (bits >> 13 & 0xfffff) == 0xabcde && bits >> 52 == 0x432 && (bits & 7) == 5;
}

/* Two staircases. */
int two_counts(double a, double b)
{
    int n = 0, m = 0;
    if (!(a > 0 && a < 1000 && b > 0 && b < 1000))
        return -1;
    double sum = a + b, product = a * b;
    for (; sum > 0; n++)
        sum -= 0.7;
    for (; product > 1; m++)
        product *= 0.98;
    return n == 411 && m == 470;
}

int grid_cell(double x, double y, double z)
{
    return floor(x * y) == 1234 && floor(y * z) == 5678 && floor(x + z) == 200;
}

/* A chaotic trip count. */
int henon_escape(double x, double y)
{
    int n = 0;
    for (; n < 1000 && fabs(x) < 10; n++) {
        double next = 1 - 1.43 * x * x + y;
        y = 0.3 * x;
        x = next;
    }
    return n == 250 ? 2 : 3;
}

/* Two of many scalars matter. */
struct field {
    double cell[200];
};

int two_cells(const struct field *field)
{
    return field->cell[37] * field->cell[151] == 391 && field->cell[37] + field->cell[151] == 40;
}

/* Each element is tied to the one before. */
int even_steps(const double *v, int n)
{
    if (n < 16 || n > 100)
        return -1;
    for (int i = 1; i < n; i++)
        if (!(v[i] > v[i - 1] + 0.5 && v[i] < v[i - 1] + 0.6))
            return 0;
    return 1;
}

/* The branch sees only the status of a function that is searched on its own. */
struct gains {
    double p, i;
    int steps;
    unsigned flags;
    char name[8];
};

int is_valid(const struct gains *gains)
{
    if (gains->steps < 50 || gains->steps > 60 || (gains->flags & 0x130) != 0x120 ||
        strcmp(gains->name, "pid") != 0)
        return 0;
    return gains->i > 0 && gains->i < gains->p / 1000;
}

int control(const struct gains *gains, double error)
{
    if (!is_valid(gains))
        return -1;
    return gains->p * error > 7 ? 2 : 3;
}

/* Floats that are wider than the optimisers' own. */
int wide_system(long double x, long double y)
{
    return x * x - y == 2 && fabsl(x * y - 77.7L) < 1e-15L;
}
