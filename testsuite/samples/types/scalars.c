/* For each scalar type, a branch that only one value of it takes. */
#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NEEDS(name, type, value)                                                                   \
    int name(type x)                                                                               \
    {                                                                                              \
        if (x == (value))                                                                          \
            return 1;                                                                              \
        return 0;                                                                                  \
    }

typedef const volatile double reading;
typedef reading sample;
enum mode { IDLE = -7, CLIMB = 4000, DIVE = 123456789 };
enum __attribute__((packed)) gear { LOW = 3, HIGH = 201 };
enum wide { NEAR = 1, FAR = 0x123456789abcdef };

NEEDS(of_float, float, 1234.5677F)
NEEDS(of_double, double, 0x1.23456789abcdep-700)
NEEDS(of_long_double, long double, 0x1.23456789abcdef12p+9000L)
NEEDS(of_float128, __float128, 0x1.23456789abcdef0123456789abcdp-9000Q)
NEEDS(of_float_complex, float complex, 3.25F - 17.125F * I)
NEEDS(of_double_complex, double complex, 1e100 + 0.3 * I)
NEEDS(of_long_double_complex, long double complex, 0.1L - 0.7L * I)
NEEDS(of_bool, bool, true)
NEEDS(of_char, char, 'q')
NEEDS(of_signed_char, signed char, -77)
NEEDS(of_unsigned_char, unsigned char, 201)
NEEDS(of_short, short, -12345)
NEEDS(of_unsigned_short, unsigned short, 54321)
NEEDS(of_int, int, -1234567890)
NEEDS(of_unsigned, unsigned, 4000000007U)
NEEDS(of_long, long, -1234567890123456789L)
NEEDS(of_unsigned_long, unsigned long, 12345678901234567890UL)
NEEDS(of_long_long, long long, 987654321987654321LL)
NEEDS(of_unsigned_long_long, unsigned long long, 0xfedcba9876543210ULL)
NEEDS(of_int128, __int128, -((__int128)0x123456789abcdef << 60) - 5)
NEEDS(of_unsigned_int128, unsigned __int128, (unsigned __int128)0xfedcba9876543210 << 64 | 77)
NEEDS(of_wchar, wchar_t, 0x1f600)
NEEDS(of_enum, enum mode, DIVE)
NEEDS(of_small_enum, enum gear, HIGH)
NEEDS(of_wide_enum, enum wide, FAR)
NEEDS(of_typedef, sample, -273.15)
NEEDS(of_atomic, _Atomic int32_t, 271828)
