/* Puts every pair of special and random values through every comparison, as a branch, a flag and
 * a choice, and prints a hash of the results for each type. With an argument, the floating-point
 * exception flags go into the hash too. */
#include <fenv.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t hash, seed = 1;
static int with_flags;

static void note(const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3;
}

static void note_number(int number)
{
    if (with_flags) {
        number |= fetestexcept(FE_ALL_EXCEPT) << 8;
        feclearexcept(FE_ALL_EXCEPT);
    }
    note(&number, sizeof number);
}

static uint64_t random_bits(void)
{
    seed = seed * 6364136223846793005 + 1442695040888963407;
    return seed ^ seed >> 29;
}

#define TEST(condition)                                                                            \
    do {                                                                                           \
        if (condition)                                                                             \
            note_number(7);                                                                        \
        note_number(condition);                                                                    \
        note_number(!(condition) ? 3 : 5);                                                         \
        note_number(size && (condition));                                                          \
        __typeof__(x) chosen = (condition) ? x : y;                                                \
        note(&chosen, size);                                                                       \
    } while (0)

#define TEST_OPERATORS()                                                                           \
    TEST(x < y);                                                                                   \
    TEST(x <= y);                                                                                  \
    TEST(x > y);                                                                                   \
    TEST(x >= y);                                                                                  \
    TEST(x == y);                                                                                  \
    TEST(x != y);                                                                                  \
    TEST(!x)

#define TEST_FLOATS()                                                                              \
    TEST_OPERATORS();                                                                              \
    TEST(isunordered(x, y));                                                                       \
    TEST(islessgreater(x, y));                                                                     \
    TEST(isless(x, y));                                                                            \
    TEST(isgreaterequal(x, y));                                                                    \
    TEST(__builtin_isnan(x));                                                                      \
    TEST(__builtin_isinf(x));                                                                      \
    TEST(__builtin_isfinite(x));                                                                   \
    TEST(__builtin_isnormal(x))

#define TEST_INTEGERS()                                                                            \
    TEST_OPERATORS();                                                                              \
    TEST(((x ^ y) | (y ^ 1)) == 0);                                                                \
    TEST((x & 4) != 0)

enum { SPECIAL = 8, VALUES = 40 };

/* Zero, the extreme subnormals, the least normal, the greatest, infinity and both kinds of NaN;
 * then their negatives, then random bits. An x87 number also has its leading 1 in its bits. */
static unsigned __int128 value(int index, int width, int exponent_bits)
{
    const unsigned __int128 one = 1, sign = one << (width - 1), unit = sign >> exponent_bits;
    const unsigned __int128 lead = width == 80 ? one << 63 : 0, fraction = (lead ? lead : unit) - 1;
    const unsigned __int128 infinity = sign - unit;
    const unsigned __int128 special[SPECIAL] = {
        0, 1, fraction, unit, infinity - 1, infinity, infinity + 1, infinity + fraction};
    unsigned __int128 bits = index < 2 * SPECIAL
                                 ? special[index % SPECIAL] | (index < SPECIAL ? 0 : sign)
                                 : (unsigned __int128)random_bits() << 64 | random_bits();
    return bits & infinity ? bits | lead : bits & ~lead;
}

#define DEFINE(name, type, width, exponent_bits, TESTS)                                            \
    static void compare_##name(type x, type y, size_t size)                                        \
    {                                                                                              \
        TESTS();                                                                                   \
    }                                                                                              \
    static void name(void)                                                                         \
    {                                                                                              \
        for (int i = 0; i < VALUES * VALUES; i++) {                                                \
            unsigned __int128 bits[] = {value(i / VALUES, width, exponent_bits),                   \
                                        value(i % VALUES, width, exponent_bits)};                  \
            type x, y;                                                                             \
            memcpy(&x, &bits[0], sizeof x);                                                        \
            memcpy(&y, &bits[1], sizeof y);                                                        \
            compare_##name(x, y, (width) / 8);                                                     \
        }                                                                                          \
        printf("%s %016llx\n", #type, (unsigned long long)hash);                                   \
    }

DEFINE(floats, float, 32, 8, TEST_FLOATS)
DEFINE(doubles, double, 64, 11, TEST_FLOATS)
DEFINE(long_doubles, long double, 80, 15, TEST_FLOATS)
DEFINE(quads, __float128, 128, 15, TEST_FLOATS)
DEFINE(chars, unsigned char, 8, 3, TEST_INTEGERS)
DEFINE(ints, int, 32, 8, TEST_INTEGERS)
DEFINE(naturals, unsigned, 32, 8, TEST_INTEGERS)
DEFINE(longs, long, 64, 11, TEST_INTEGERS)
DEFINE(wide_ints, __int128, 128, 15, TEST_INTEGERS)
DEFINE(wide_naturals, unsigned __int128, 128, 15, TEST_INTEGERS)

int main(int argc, char **argv)
{
    void (*const types[])(void) = {floats, doubles,  long_doubles, quads,     chars,
                                   ints,   naturals, longs,        wide_ints, wide_naturals};
    with_flags = argc > 1 && argv[1];
    for (size_t i = 0; i < sizeof types / sizeof types[0]; i++)
        types[i]();
    return 0;
}
