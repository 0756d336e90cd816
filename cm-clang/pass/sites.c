/* Finds the sites of a function, in the order of its code. */
#include "cm-clang/pass/decision.h"
#include "cm-clang/pass/folding.h"
#include "cm-clang/pass/function.h"
#include "rt/common/memory.h"

#include <string.h>

struct scan {
    struct pass_function *function;
    struct pointer_table
        carried; /* the comparisons that need no flag, since a branch carries them */
    struct pointer_table folding;
    unsigned assume_depth;
};

struct site *add_site(struct pass_function *function, enum cm_site_kind kind, LLVMValueRef anchor)
{
    struct block *block = block_of(function, LLVMGetInstructionParent(anchor));
    CM_APPEND(block->sites, block->site_count,
              (struct site){.facts = {.kind = kind, .side_count = 1, .callee = CM_NONE},
                            .anchor = anchor,
                            .located = anchor});
    return &block->sites[block->site_count - 1];
}

static bool is_masked(LLVMValueRef value)
{
    return opcode_of(without_extensions(value)) == LLVMAnd;
}

static void set_operands(struct site *site, struct comparison comparison)
{
    bool swaps = is_equality(comparison.predicate) && LLVMIsAConstant(comparison.left) &&
                 is_masked(comparison.right);
    site->left = swaps ? comparison.right : comparison.left;
    site->right = swaps ? comparison.left : comparison.right;
    site->drops_sign = comparison.drops_sign;
    site->facts.predicate = comparison.predicate;
    site->facts.width = width_of(site->left);
    if (is_masked(site->left))
        site->facts.flags |= CM_SITE_MASKED;
    if (is_integer(site->left)) {
        site->facts.operands = comparison.is_unsigned ? CM_OPERANDS_UNSIGNED : CM_OPERANDS_SIGNED;
    } else if (is_floating(site->left)) {
        site->facts.operands = CM_OPERANDS_FLOAT;
        if (site->facts.width < 32)
            site->facts.width = 32;
    } else {
        site->facts.operands = CM_OPERANDS_POINTER;
    }
}

/* The equality that holds just when the term is zero. */
static struct comparison equality_of(LLVMValueRef term)
{
    struct comparison equality = {term, LLVMConstNull(LLVMTypeOf(term)), .predicate = CM_EQUAL};
    LLVMOpcode opcode = opcode_of(term);
    bool adds_constant = opcode == LLVMAdd && LLVMIsAConstantInt(LLVMGetOperand(term, 1));
    if (opcode == LLVMSub || opcode == LLVMXor || adds_constant) {
        equality.left = LLVMGetOperand(term, 0);
        equality.right = LLVMGetOperand(term, 1);
    }
    if (adds_constant)
        equality.right = LLVMConstNeg(equality.right);
    return equality;
}

static void add_terms(struct pass_function *function, LLVMValueRef value, LLVMValueRef anchor,
                      LLVMValueRef located)
{
    LLVMValueRef term = without_extensions(value);
    if (opcode_of(term) == LLVMOr) {
        add_terms(function, LLVMGetOperand(term, 0), anchor, located);
        add_terms(function, LLVMGetOperand(term, 1), anchor, located);
        return;
    }
    struct site *part = add_site(function, CM_SITE_PART, anchor);
    part->located = located;
    set_operands(part, equality_of(width_of(term) == 1 ? value : term));
}

/* Adds a branch or a flag, after its parts if it has any. */
static struct site *add_test(struct pass_function *function, enum cm_site_kind kind,
                             LLVMValueRef truth, LLVMValueRef anchor)
{
    LLVMValueRef located = LLVMIsAInstruction(truth) && LLVMGetDebugLocLine(truth) ? truth : anchor;
    struct comparison comparison;
    bool is_written = read_comparison(truth, &comparison);
    if (!is_written)
        comparison = (struct comparison){truth, LLVMConstNull(LLVMTypeOf(truth)),
                                         .predicate = CM_LESS | CM_GREATER, .is_unsigned = true};
    else if (is_equality(comparison.predicate) && is_constant(comparison.right, 0) &&
             opcode_of(without_extensions(comparison.left)) == LLVMOr)
        add_terms(function, comparison.left, anchor, located);
    struct site *site = add_site(function, kind, anchor);
    site->located = located;
    site->truth = truth;
    site->facts.side_count = 2;
    set_operands(site, comparison);
    if (!is_written)
        site->facts.flags = CM_SITE_BOOLEAN;
    return site;
}

static bool is_fixed(LLVMValueRef root)
{
    bool truth;
    return get_fixed_truth(root, &truth);
}

static void add_branch(struct scan *scan, LLVMValueRef anchor, const struct decision *decision)
{
    LLVMValueRef root = decision->condition.root;
    if (is_fixed(root))
        return;
    bool is_counted = !is_folded_by_gcc(decision, &scan->folding);
    struct site *site = add_test(scan->function, CM_SITE_BRANCH, root, anchor);
    site->decision = *decision;
    if (is_counted)
        site->facts.flags |= CM_SITE_COUNTED;
}

static bool is_flag(const struct scan *scan, LLVMValueRef instruction)
{
    struct comparison comparison;
    return read_comparison(instruction, &comparison) && !table_get(&scan->carried, instruction) &&
           !is_invented(instruction) && !is_fixed(instruction) &&
           read_condition(instruction, NULL).root == instruction;
}

static bool is_fabs(LLVMValueRef instruction)
{
    static const char *const names[] = {"fabs", "fabsf", "fabsl", "fabsq", "fabsf128"};
    LLVMValueRef callee = callee_of(instruction);
    if (!callee || LLVMGetNumArgOperands(instruction) != 1 ||
        !is_floating(LLVMGetOperand(instruction, 0)))
        return false;
    for (size_t i = 0; i < CM_COUNT(names); i++)
        if (strcmp(name_of(callee), names[i]) == 0)
            return true;
    return calls(instruction, "llvm.fabs.");
}

static void add_magnitude(struct pass_function *function, LLVMValueRef call)
{
    LLVMValueRef argument = LLVMGetOperand(call, 0);
    set_operands(
        add_site(function, CM_SITE_MAGNITUDE, call),
        (struct comparison){.left = argument, .right = LLVMConstNull(LLVMTypeOf(argument))});
}

/* The text of an annotation that <cm.h> puts around or inside a cm_assume, or null. */
static const char *marker_text(LLVMValueRef instruction)
{
    const char *text =
        calls(instruction, "llvm.annotation.") ? string_at(LLVMGetOperand(instruction, 1)) : NULL;
    return text && cm_starts_with(text, "cm_assume ") ? text : NULL;
}

void remove_markers(LLVMValueRef code)
{
    EACH_BLOCK (block, code) {
        for (LLVMValueRef at = LLVMGetFirstInstruction(block), next; at; at = next) {
            next = LLVMGetNextInstruction(at);
            if (marker_text(at)) {
                LLVMReplaceAllUsesWith(at, LLVMGetOperand(at, 0));
                LLVMInstructionEraseFromParent(at);
            }
        }
    }
}

static bool read_marker(struct scan *scan, const struct block *block, LLVMValueRef instruction)
{
    const char *text = marker_text(instruction);
    if (!text)
        return false;
    if (cm_ends_with(text, " begins"))
        scan->assume_depth++;
    else if (cm_ends_with(text, " ends") && scan->assume_depth > 0)
        scan->assume_depth--;
    else if (cm_ends_with(text, " fails") && block->is_reachable)
        add_site(scan->function, CM_SITE_REJECT, instruction);
    return true;
}

static void scan_instruction(struct scan *scan, LLVMValueRef instruction)
{
    struct decision decision;
    if (is_fabs(instruction))
        add_magnitude(scan->function, instruction);
    add_references(scan->function, instruction);
    if (read_decision(instruction, &decision))
        add_branch(scan, instruction, &decision);
    else if (LLVMIsASwitchInst(instruction))
        add_switch(scan->function, instruction);
    else if (is_flag(scan, instruction))
        add_test(scan->function, CM_SITE_FLAG, instruction, LLVMGetNextInstruction(instruction));
}

static void scan_block(struct scan *scan, struct block *block, bool is_profiled)
{
    EACH_INSTRUCTION (instruction, block->code) {
        size_t first = block->site_count;
        if (!read_marker(scan, block, instruction) && block->is_reachable)
            scan_instruction(scan, instruction);
        if (scan->assume_depth > 0 || !is_profiled)
            for (size_t i = first; i < block->site_count; i++)
                block->sites[i].facts.flags &= ~CM_SITE_COUNTED;
    }
}

void find_sites(struct pass_function *function)
{
    struct scan scan = {.function = function};
    struct decision decision;
    EACH_BLOCK (block, function->code)
        EACH_INSTRUCTION (instruction, block)
            if (read_decision(instruction, &decision))
                read_condition(LLVMGetOperand(decision.user, decision.operand), &scan.carried);
    bool is_profiled = !has_attribute(function->code, "noprofile");
    for (size_t i = 0; i < function->block_count; i++)
        scan_block(&scan, &function->blocks[i], is_profiled);
    table_release(&scan.carried);
    table_release(&scan.folding);
}
