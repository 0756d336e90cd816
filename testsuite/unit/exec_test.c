#include "rt/common/memory.h"
#include "rt/exec/blocks.h"
#include "rt/exec/detail.h"
#include "rt/exec/floats.h"
#include "rt/exec/operand.h"
#include "rt/optim/random.h"

#include <fenv.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <unistd.h>

#include <cmocka.h>

enum { RAX = 0x1, RSI = 0x100, RDI = 0x10000, R9 = 0x1000000, R12 = 0x10000000 };

static uintptr_t address_in(const char *code)
{
    ucontext_t context = {0};
    greg_t *registers = context.uc_mcontext.gregs;
    registers[REG_RIP] = (greg_t)code;
    registers[REG_RAX] = RAX;
    registers[REG_RSI] = RSI;
    registers[REG_RDI] = RDI;
    registers[REG_R9] = R9;
    registers[REG_R12] = R12;
    return cm_operand_address(&context);
}

static void finds_the_address_of_an_operand(void **state)
{
    (void)state;
    /* mov (%rdi),%eax */
    assert_int_equal(address_in("\x8b\x07"), RDI);
    /* movsd (%rdi,%rsi,8),%xmm0 */
    assert_int_equal(address_in("\xf2\x0f\x10\x04\xf7"), RDI + 8 * RSI);
    /* mov 8(%r9,%r12,4),%rax */
    assert_int_equal(address_in("\x4b\x8b\x44\xa1\x08"), R9 + 4 * R12);
    /* mov (%r12),%eax */
    assert_int_equal(address_in("\x41\x8b\x04\x24"), R12);
    /* mov 0x11111111(,%rax,8),%eax */
    assert_int_equal(address_in("\x8b\x04\xc5\x11\x11\x11\x11"), 8 * RAX);
    /* pmovzxbw (%rsi),%xmm0 */
    assert_int_equal(address_in("\x66\x0f\x38\x30\x06"), RSI);
    /* vmovsd (%rdi,%rsi,8),%xmm0 */
    assert_int_equal(address_in("\xc5\xfb\x10\x04\xf7"), RDI + 8 * RSI);
    /* vmovsd (%r9,%rsi,8),%xmm0 */
    assert_int_equal(address_in("\xc4\xc1\x7b\x10\x04\xf1"), R9 + 8 * RSI);
    /* vmovups (%rdi,%r12,1),%zmm0 */
    assert_int_equal(address_in("\x62\xb1\x7c\x48\x10\x04\x27"), RDI + R12);
    /* call *%rax; rep movsb; ret */
    assert_int_equal(address_in("\xff\xd0"), RAX);
    assert_int_equal(address_in("\xf3\xa4"), RSI + RDI);
    assert_int_equal(address_in("\xc3\x07"), 0);
}

/* The kernel answers EFAULT where the process would fault. */
static bool is_readable(const int *ends, const unsigned char *address)
{
    char byte;
    return write(ends[1], address, 1) == 1 && read(ends[0], &byte, 1) == 1;
}

static void every_buffer_ends_at_a_guard_that_names_it(void **state)
{
    (void)state;
    struct cm_random random = {1};
    struct cm_type types[6] = {0};
    struct cm_block blocks[CM_COUNT(types)];
    unsigned char *addresses[CM_COUNT(types)];
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    for (int round = 0; round < 300; round++) {
        struct cm_input input = {blocks, 2 + cm_random_below(&random, CM_COUNT(types) - 1)};
        for (uint32_t i = 0; i < input.block_count; i++) {
            types[i].size = 1 + cm_random_below(&random, 100);
            blocks[i] = (struct cm_block){&types[i], .length = cm_random_below(&random, 300),
                                          .role = i ? CM_BLOCK_BUFFER : CM_BLOCK_CALL};
        }
        assert_true(cm_place_blocks(&input, addresses));
        for (uint32_t i = 1; i < input.block_count; i++) {
            const unsigned char *end = addresses[i] + cm_block_size(&blocks[i]);
            uint64_t index = blocks[i].length + cm_random_below(&random, 1000);
            struct cm_overrun overrun;
            assert_true(end == addresses[i] ||
                        (is_readable(ends, addresses[i]) && is_readable(ends, end - 1)));
            assert_false(is_readable(ends, end));
            assert_true(cm_find_overrun((uintptr_t)addresses[i] + index * types[i].size, &overrun));
            assert_int_equal(overrun.block, i);
            assert_int_equal(overrun.length, index + 1);
            assert_true(cm_find_overrun((uintptr_t)addresses[i] - 5000, &overrun));
            assert_int_equal(overrun.block, CM_NONE);
        }
    }
    assert_false(cm_find_overrun(8, &(struct cm_overrun){0}));
}

static void an_observer_leaves_no_trace_in_the_float_environment(void **state)
{
    (void)state;
    static volatile double one = 1, three = 3;
    static volatile long double wide_one = 1, wide_zero = 0;
    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    wide_one = wide_one / wide_zero;
    struct cm_float_environment aside = cm_put_floats_aside();
    assert_int_equal(fegetround(), FE_TONEAREST);
    one = one / three;
    wide_zero = wide_zero * wide_one;
    cm_take_floats_back(aside);
    assert_int_equal(fegetround(), FE_UPWARD);
    assert_int_equal(fetestexcept(FE_ALL_EXCEPT), FE_DIVBYZERO);
    fesetround(FE_TONEAREST);
}

static const char *wording(enum cm_ending_cause cause, const char *error_output)
{
    struct cm_text text = {0};
    cm_ending_describe(&(struct cm_ending){CM_ABORT, cause, .code = SIGABRT}, error_output, &text);
    return cm_text_string(&text);
}

static void error_output_becomes_one_line(void **state)
{
    (void)state;
    assert_string_equal(wording(CM_BY_SIGNAL, ""), "abort");
    assert_string_equal(wording(CM_BY_SIGNAL, "step 1\nno \033root\n\n"), "abort: no ?root");
    assert_string_equal(wording(CM_BY_SIGNAL, "p: f.c:3: f: Assertion `c == 'a'' failed.\n"),
                        "assertion failed: c == 'a'");
    assert_string_equal(wording(CM_BY_SANITIZER, ""), "a sanitizer's report");
    assert_string_equal(wording(CM_BY_SANITIZER, "==1==ERROR\nWRITE of size 4 at 0x1\nSUMMARY: "
                                                 "AddressSanitizer: heap-use-after-free (p+0x1)\n"),
                        "AddressSanitizer: heap-use-after-free, write of size 4");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_address_of_an_operand),
        cmocka_unit_test(every_buffer_ends_at_a_guard_that_names_it),
        cmocka_unit_test(an_observer_leaves_no_trace_in_the_float_environment),
        cmocka_unit_test(error_output_becomes_one_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
