/* Ways of being called, and of returning. A result in memory shifts the arguments along. */
#include <complex.h>

struct pair {
    float x;
    int n;
};

struct matrix {
    double cell[4][4];
};

typedef float lanes __attribute__((vector_size(16)));

int old_style(x, c, s, y)
float x;
char c;
short s;
double y;
{
    if (x == 2.5F && c == 'k' && s == -300 && y == 0.1)
        return 1;
    return 0;
}

int old_style_with_prototype(double x, int c);

int old_style_with_prototype(x, c)
float x;
char c;
{
    if (x == 2.5F && c == 'k')
        return 1;
    return 0;
}

__attribute__((ms_abi)) int microsoft(int n, double x, struct pair p, float y, double z)
{
    if (n == 1234 && x == 5.5 && p.n == 77 && y == -3 && z == 1e10)
        return 1;
    return 0;
}

int on_the_stack(double a, double b, double c, double d, double e, double f, double g, double h,
                 float ninth, long double tenth)
{
    if (ninth == 9.5F && tenth == 10.5L)
        return 1;
    return (int)(0 * (a + b + c + d + e + f + g + h) > 1);
}

#define RETURNS(name, type)                                                                        \
    type name(long n, double x)                                                                    \
    {                                                                                              \
        type results[2] = {0};                                                                     \
        if (n == 424242 && x == 0.375)                                                             \
            return results[1];                                                                     \
        return results[0];                                                                         \
    }

typedef double (*function)(double);

RETURNS(to_long_double, long double)
RETURNS(to_long_double_complex, long double complex)
RETURNS(to_float_complex, float complex)
RETURNS(to_float128, __float128)
RETURNS(to_int128, __int128)
RETURNS(to_small_struct, struct pair)
RETURNS(to_large_struct, struct matrix)
RETURNS(to_vector, lanes)
RETURNS(to_pointer, void *)
RETURNS(to_function, function)

void to_void(double x, int *flag)
{
    if (x == 0.375)
        *flag = 1;
}
