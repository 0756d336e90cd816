#include "rt/exec/sanitizer.h"

#include "rt/common/memory.h"
#include "rt/common/message.h"
#include "rt/common/text.h"
#include "rt/exec/divert.h"
#include "rt/exec/process.h"
#include "rt/exec/running.h"

#define WEAK __attribute__((weak, visibility("default")))

WEAK void __sanitizer_set_death_callback(void (*callback)(void));
WEAK void __sanitizer_start_switch_fiber(void **fake_stack, const void *bottom, size_t size);
WEAK void __sanitizer_finish_switch_fiber(void *fake_stack, const void **bottom, size_t *size);
WEAK void __asan_unpoison_memory_region(const volatile void *start, size_t size);
WEAK void __asan_get_shadow_mapping(size_t *scale, size_t *offset);
WEAK void *__asan_region_is_poisoned(void *start, size_t size);

/* The functions that instrumented code calls once it has found an error. */
/* clang-format off */
#define REPORTERS(X)                                                                               \
    X(__asan_report_load1) X(__asan_report_load2) X(__asan_report_load4) X(__asan_report_load8)    \
    X(__asan_report_load16) X(__asan_report_load_n) X(__asan_report_store1)                        \
    X(__asan_report_store2) X(__asan_report_store4) X(__asan_report_store8)                        \
    X(__asan_report_store16) X(__asan_report_store_n) BOTH(X, add_overflow) BOTH(X, sub_overflow)  \
    BOTH(X, mul_overflow) BOTH(X, negate_overflow) BOTH(X, divrem_overflow)                        \
    BOTH(X, shift_out_of_bounds) BOTH(X, out_of_bounds) BOTH(X, float_cast_overflow)               \
    BOTH(X, type_mismatch_v1) BOTH(X, pointer_overflow) BOTH(X, load_invalid_value)                \
    BOTH(X, vla_bound_not_positive) BOTH(X, invalid_builtin) BOTH(X, nonnull_arg)                  \
    BOTH(X, implicit_conversion) X(__ubsan_handle_builtin_unreachable)                             \
    X(__ubsan_handle_missing_return)
#define BOTH(X, check) X(__ubsan_handle_##check) X(__ubsan_handle_##check##_abort)
#define DECLARE(name) WEAK void name(void);
#define LIST(name) name,
REPORTERS(DECLARE)
/* clang-format on */

#define COMMON_OPTIONS "symbolize=0:halt_on_error=1:log_path=stderr:color=never"

/* They follow the user's own, and so prevail. Freed memory that is held back counts against the
 * allowance, so little is. */
static const struct setting {
    const char *prefix, *options;
} settings[] = {
    {"ASAN_OPTIONS=", COMMON_OPTIONS ":detect_leaks=0:allocator_may_return_null=1"
                                     ":quarantine_size_mb=2:malloc_context_size=2"},
    {"UBSAN_OPTIONS=", COMMON_OPTIONS},
};

static bool is_skipping_reports;

bool cm_has_sanitizer(void)
{
    return __sanitizer_set_death_callback != NULL;
}

/* Returns whether it had to change anything. `variables` has room for one more. */
static bool apply(const struct setting *setting, char **variables)
{
    while (*variables && !cm_starts_with(*variables, setting->prefix))
        variables++;
    if (*variables && cm_ends_with(*variables, setting->options))
        return false;
    *variables = cm_format("%s:%s", *variables ? *variables : setting->prefix, setting->options);
    return true;
}

char **cm_sanitizer_environment(char **environment)
{
    if (!cm_has_sanitizer())
        return environment;
    size_t count = 0;
    while (environment[count])
        count++;
    char **copy = CM_NEW(char *, count + CM_COUNT(settings) + 1);
    for (size_t i = 0; i < count; i++)
        copy[i] = environment[i];
    bool changed = false;
    for (size_t i = 0; i < CM_COUNT(settings); i++)
        changed |= apply(&settings[i], copy);
    if (changed)
        return copy;
    cm_release(copy);
    return environment;
}

static void on_report(void)
{
    if (is_skipping_reports || !cm_is_in_code())
        cm_exit_now(CM_EXIT_BAD_INPUT);
    cm_end_call((struct cm_ending){.outcome = CM_CRASH, .cause = CM_BY_SANITIZER});
}

void cm_sanitizer_catch_reports(void)
{
    if (cm_has_sanitizer())
        __sanitizer_set_death_callback(on_report);
}

static void instead_of_report(void)
{
    cm_end_call((struct cm_ending){.outcome = CM_CRASH, .cause = CM_BY_SANITIZER});
}

/* ASan's memcpy and its kin ask this of each range, and report if there is an answer. A shadow byte
 * is 0 if all of its granule may be used, or else the count of bytes that may, or negative. */
static void *instead_of_range_check(uintptr_t start, size_t size)
{
    size_t scale, offset;
    if (size == 0 || !cm_is_in_code())
        return NULL;
    __asan_get_shadow_mapping(&scale, &offset);
    uintptr_t last = start + size - 1;
    const int8_t *shadow = (const int8_t *)((start >> scale) + offset);
    for (; shadow < (const int8_t *)((last >> scale) + offset); shadow++)
        if (*shadow)
            instead_of_report();
    if (*shadow && *shadow <= (int)(last % ((size_t)1 << scale)))
        instead_of_report();
    return NULL;
}

/* A report costs a process and milliseconds, and UBSan makes only one for each place. */
void cm_sanitizer_skip_reports(void)
{
    void (*const reporters[])(void) = {REPORTERS(LIST)};
    is_skipping_reports = true;
    for (size_t i = 0; i < CM_COUNT(reporters); i++)
        if (reporters[i])
            cm_divert(reporters[i], instead_of_report);
    if (__asan_region_is_poisoned && __asan_get_shadow_mapping)
        cm_divert((void (*)(void))__asan_region_is_poisoned,
                  (void (*)(void))instead_of_range_check);
}

/* Only calls run instrumented code, so one switch that is never undone serves them all. */
void cm_sanitizer_name_stack(uintptr_t bottom, size_t size)
{
    void *fake_stack = NULL;
    if (__sanitizer_start_switch_fiber) {
        __sanitizer_start_switch_fiber(&fake_stack, (const void *)bottom, size);
        __sanitizer_finish_switch_fiber(fake_stack, NULL, NULL);
    }
}

void cm_sanitizer_forget_frames(uintptr_t start, size_t size)
{
    if (__asan_unpoison_memory_region)
        __asan_unpoison_memory_region((const void *)start, size);
}
