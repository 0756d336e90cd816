/* The set cover of merge --minimize, against trying every choice. */
#include "cm-run/merge.h"
#include "rt/common/memory.h"
#include "rt/optim/random.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { SUBSETS = 11, ELEMENTS = 20 };

static uint32_t union_of(const uint32_t *masks, uint32_t choice)
{
    uint32_t all = 0;
    for (int i = 0; i < SUBSETS; i++)
        all |= choice >> i & 1 ? masks[i] : 0;
    return all;
}

static uint32_t choose(const uint32_t *masks, uint32_t given)
{
    struct cm_subset subsets[SUBSETS] = {0};
    uint32_t choice = 0;
    for (int i = 0; i < SUBSETS; i++) {
        subsets[i].is_chosen = given >> i & 1;
        for (uint32_t element = 0; element < ELEMENTS; element++)
            if (masks[i] >> element & 1)
                CM_APPEND(subsets[i].elements, subsets[i].count, element);
    }
    cm_choose_fewest(subsets, SUBSETS, ELEMENTS);
    for (int i = 0; i < SUBSETS; i++)
        choice |= (uint32_t)subsets[i].is_chosen << i;
    return choice;
}

static void test_no_smaller_choice_covers_as_much(void **state)
{
    (void)state;
    struct cm_random random = {1};
    for (int round = 0; round < 500; round++) {
        uint32_t masks[SUBSETS] = {0}, given = round % 2;
        for (int i = 0; i < SUBSETS * ELEMENTS; i++)
            masks[i / ELEMENTS] |= (uint32_t)cm_one_in(&random, 2 + round % 7) << i % ELEMENTS;
        uint32_t choice = choose(masks, given), all = union_of(masks, UINT32_MAX);
        assert_int_equal(union_of(masks, choice), all);
        assert_int_equal(choice & given, given);
        for (uint32_t other = 0; other < 1U << SUBSETS; other++)
            if (__builtin_popcount(other | given) < __builtin_popcount(choice))
                assert_int_not_equal(union_of(masks, other | given), all);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_no_smaller_choice_covers_as_much)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
