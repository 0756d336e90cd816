/* The floating-point environment of the SSE and x87 units, without libm. */
#ifndef CM_EXEC_FLOATS_H
#define CM_EXEC_FLOATS_H

#include <stdbool.h>
#include <stdint.h>

enum {
    CM_EXCEPTION_FLAGS = 0x3f,
    CM_X87_STATUS_FLAGS = 0xff, /* the exceptions and their summary */
    CM_DEFAULT_SSE = 0x1f80,
    CM_DEFAULT_X87 = 0x37f,
};

/* Rounding, precision and exception masks. `sse` holds that unit's flags too. */
struct cm_float_modes {
    uint32_t sse;
    uint16_t x87;
};

static inline struct cm_float_modes cm_float_modes(void)
{
    uint32_t sse;
    uint16_t x87;
    __asm__ volatile("stmxcsr %0; fnstcw %1" : "=m"(sse), "=m"(x87));
    return (struct cm_float_modes){sse, x87};
}

static inline bool cm_float_modes_equal(struct cm_float_modes a, struct cm_float_modes b)
{
    return (a.sse | CM_EXCEPTION_FLAGS) == (b.sse | CM_EXCEPTION_FLAGS) && a.x87 == b.x87;
}

static inline struct cm_float_modes cm_default_float_modes(void)
{
    return (struct cm_float_modes){CM_DEFAULT_SSE, CM_DEFAULT_X87};
}

/* Clears the x87 flags, which would trap if the new modes unmask them. */
static inline void cm_set_float_modes(struct cm_float_modes modes)
{
    __asm__ volatile("ldmxcsr %0; fnclex; fldcw %1" : : "m"(modes.sse), "m"(modes.x87));
}

static inline uint16_t cm_x87_flags(void)
{
    uint16_t status;
    __asm__ volatile("fnstsw %0" : "=a"(status));
    return status & CM_X87_STATUS_FLAGS;
}

struct cm_float_environment {
    struct cm_float_modes modes;
    uint16_t x87_flags;
};

/* Switches to the default modes, and returns what was there. */
static inline struct cm_float_environment cm_put_floats_aside(void)
{
    struct cm_float_environment found = {cm_float_modes(), cm_x87_flags()};
    if (!cm_float_modes_equal(found.modes, cm_default_float_modes()))
        cm_set_float_modes(cm_default_float_modes());
    return found;
}

static inline void cm_take_floats_back(struct cm_float_environment wanted)
{
    struct cm_float_modes modes = cm_float_modes();
    if (modes.sse != wanted.modes.sse)
        __asm__ volatile("ldmxcsr %0" : : "m"(wanted.modes.sse));
    if (modes.x87 == wanted.modes.x87 && cm_x87_flags() == wanted.x87_flags)
        return;
    struct {
        uint32_t control, status, rest[5];
    } x87;
    __asm__ volatile("fnstenv %0" : "=m"(x87));
    x87.control = wanted.modes.x87;
    x87.status = (x87.status & ~(uint32_t)CM_X87_STATUS_FLAGS) | wanted.x87_flags;
    __asm__ volatile("fldenv %0" : : "m"(x87));
}

#endif
