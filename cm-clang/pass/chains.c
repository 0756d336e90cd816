/* Links the conditions of each decision. Clang names the block of a later operand for its && or ||.
 */
#include "cm-clang/pass/function.h"

static struct site *condition_of(const struct pass_function *function, LLVMBasicBlockRef code)
{
    const struct block *block = block_of(function, code);
    struct site *last = block->site_count ? &block->sites[block->site_count - 1] : NULL;
    while (last && last > block->sites && last->facts.kind == CM_SITE_CALL)
        last--;
    return last && last->facts.kind == CM_SITE_BRANCH &&
                   last->anchor == LLVMGetBasicBlockTerminator(code)
               ? last
               : NULL;
}

static void link_side(const struct pass_function *function, struct site *site, bool holds)
{
    static const char *const operands[] = {"land.lhs.true", "land.rhs", "lor.lhs.false", "lor.rhs",
                                           NULL};
    static const char *const truths[] = {"if.then", "cond.true", "while.body", "for.body",
                                         "do.body", "lor.end",   NULL};
    bool is_true = holds != site->decision.condition.is_negated;
    if (is_conditional_branch(site->anchor)) {
        LLVMBasicBlockRef target = LLVMGetSuccessor(site->anchor, !is_true);
        struct site *next =
            is_block_among(target, operands) ? condition_of(function, target) : NULL;
        if (next && next->number > site->number && next->number - site->number <= UINT16_MAX) {
            site->facts.onward[holds] = (uint16_t)(next->number - site->number);
            next->facts.flags |= CM_SITE_CONTINUES;
        }
        is_true = is_block_among(target, truths);
    }
    if (is_true)
        site->facts.flags |= holds ? CM_SITE_TRUE_DECIDES_TRUE : CM_SITE_FALSE_DECIDES_TRUE;
}

void link_conditions(struct pass_function *function)
{
    for (size_t i = 0; i < function->block_count; i++) {
        struct site *site = condition_of(function, function->blocks[i].code);
        for (int holds = 0; site && holds < 2; holds++)
            link_side(function, site, holds);
    }
}
