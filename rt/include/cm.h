/* Optional hints for cm-clang's search. This header needs no library, and works with any C or C++
 * compiler: give others -I$(cm-clang --cm-include-dir). */
#ifndef CM_H
#define CM_H

/* cm_assume(condition) evaluates the condition once. A search drops the inputs for which it is
 * false, and steers towards the others; anywhere else the program just goes on. */
#if defined(__clang__)
/* The annotations are for cm-clang's pass, and produce no code. */
#define cm_assume(condition)                                                                       \
    ((void)__builtin_annotation(0, "cm_assume begins"),                                            \
     (condition) ? (void)0 : (void)__builtin_annotation(0, "cm_assume fails"),                     \
     (void)__builtin_annotation(0, "cm_assume ends"))
#elif defined(__GNUC__)
/* So that gcov counts no branch here: a condition with no side effect (which is when the bitwise
 * and is a constant) is skipped, and an empty if loses its last test. */
#define cm_assume(condition)                                                                       \
    __extension__({                                                                                \
        if (!__builtin_constant_p(!(condition)&0) && (condition)) {                                \
        }                                                                                          \
    })
#else
#define cm_assume(condition) ((void)(condition))
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* An executable may define this. It runs once, after the constructors and in place of main, and
 * every input starts from the state that it leaves. */
void cm_setup(void);

#ifdef __cplusplus
}
#endif

#endif
