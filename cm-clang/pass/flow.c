/* The control-flow graph of sites. From each side, a walk goes through the code until it meets the
 * next sites. It carries two facts that Clang keeps in values rather than in the graph: the outcome
 * of the last condition, which decides the branch on the result of && or ||, and the place to go
 * after a scope's clean-up. Every loop has a probe, if only a mark, so every walk ends. */
#include "cm-clang/pass/folding.h"
#include "cm-clang/pass/function.h"
#include "rt/common/memory.h"

#include <string.h>

struct knowledge {
    LLVMValueRef root; /* a truth value that is known, or null */
    bool truth;
    LLVMValueRef cleanup_exit; /* the constant that selects the way on from a clean-up, or null */
};

static bool evaluate(LLVMValueRef value, const struct knowledge *known, bool *truth)
{
    struct condition condition = read_condition(value, NULL);
    if (condition.root == known->root)
        *truth = known->truth;
    else if (!get_fixed_truth(condition.root, truth))
        return false;
    *truth ^= condition.is_negated;
    return true;
}

/* The one block that can follow, or null if there are more or none. */
static LLVMBasicBlockRef sole_successor(LLVMValueRef last, const struct knowledge *known)
{
    bool truth;
    if (is_conditional_branch(last))
        return evaluate(LLVMGetCondition(last), known, &truth) ? LLVMGetSuccessor(last, !truth)
                                                               : NULL;
    if (LLVMIsASwitchInst(last) && known->cleanup_exit &&
        is_named(LLVMGetOperand(last, 0), "cleanup.dest")) {
        unsigned i = LLVMGetNumSuccessors(last) - 1;
        while (i > 0 && case_value(last, i) != known->cleanup_exit)
            i--;
        return LLVMGetSuccessor(last, i);
    }
    return LLVMGetNumSuccessors(last) == 1 ? LLVMGetSuccessor(last, 0) : NULL;
}

/* ---- Blocks ---- */

struct block_stack {
    struct block **items;
    size_t count;
};

static void reach(struct block_stack *pending, struct block *block)
{
    if (!block->is_reachable)
        CM_APPEND(pending->items, pending->count, block);
    block->is_reachable = true;
}

void find_blocks(struct pass_function *function)
{
    function->blocks = CM_NEW(struct block, LLVMCountBasicBlocks(function->code));
    EACH_BLOCK (code, function->code) {
        struct block *block = &function->blocks[function->block_count++];
        block->code = code;
        table_put(&function->block_of_code, code, block);
    }
    struct block_stack pending = {0};
    reach(&pending, function->blocks);
    while (pending.count > 0) {
        LLVMValueRef last = LLVMGetBasicBlockTerminator(pending.items[--pending.count]->code);
        LLVMBasicBlockRef sole = sole_successor(last, &(struct knowledge){0});
        for (unsigned i = 0; i < LLVMGetNumSuccessors(last); i++)
            reach(&pending, block_of(function, sole ? sole : LLVMGetSuccessor(last, i)));
    }
    cm_release(pending.items);
}

/* ---- Marks ---- */

static bool has_probe(const struct block *block)
{
    for (size_t i = 0; i < block->site_count; i++)
        if (block->sites[i].facts.kind != CM_SITE_CALL)
            return true;
    return false;
}

/* Puts a mark first in the block, but after the prologue, where a debugger stops. */
static struct site *add_mark(struct pass_function *function, struct block *block)
{
    LLVMValueRef anchor = LLVMGetFirstInstruction(block->code);
    while (LLVMGetNextInstruction(anchor) &&
           (LLVMIsAPHINode(anchor) || LLVMIsALandingPadInst(anchor) || LLVMIsAAllocaInst(anchor) ||
            calls(anchor, "llvm.dbg.") || (!LLVMGetDebugLocLine(anchor) && !callee_of(anchor))))
        anchor = LLVMGetNextInstruction(anchor);
    struct site mark = *add_site(function, CM_SITE_MARK, anchor);
    memmove(block->sites + 1, block->sites, (block->site_count - 1) * sizeof mark);
    block->sites[0] = mark;
    return block->sites;
}

enum visit { UNSEEN, ON_PATH, DONE };

/* A search in depth through blocks without a probe: one that it meets again heads such a loop. */
static void mark_loops_from(struct pass_function *function, struct block *start, enum visit *visits)
{
    struct step {
        struct block *block;
        unsigned successor;
    } *path = NULL;
    size_t depth = 0;
    CM_APPEND(path, depth, (struct step){start, 0});
    while (depth > 0) {
        struct step *step = &path[depth - 1];
        LLVMValueRef last = LLVMGetBasicBlockTerminator(step->block->code);
        bool is_done = step->successor == LLVMGetNumSuccessors(last);
        visits[step->block - function->blocks] = is_done ? DONE : ON_PATH;
        if (is_done) {
            depth--;
            continue;
        }
        LLVMBasicBlockRef sole = sole_successor(last, &(struct knowledge){0});
        LLVMBasicBlockRef successor = LLVMGetSuccessor(last, step->successor++);
        struct block *next = block_of(function, sole ? sole : successor);
        if (has_probe(next))
            continue;
        if (visits[next - function->blocks] == ON_PATH)
            add_mark(function, next);
        else if (visits[next - function->blocks] == UNSEEN)
            CM_APPEND(path, depth, (struct step){next, 0});
    }
    cm_release(path);
}

static void add_marks(struct pass_function *function)
{
    enum visit *visits = CM_NEW(enum visit, function->block_count);
    bool is_probed = false;
    for (size_t i = 0; i < function->block_count; i++) {
        struct block *block = &function->blocks[i];
        if (block->is_reachable && visits[i] == UNSEEN && !has_probe(block))
            mark_loops_from(function, block, visits);
        is_probed |= has_probe(block);
    }
    cm_release(visits);
    if (!is_probed)
        add_mark(function, function->blocks)->located = NULL;
}

/* ---- What follows each side ---- */

struct flow_walk {
    struct pass_function *function;
    struct cm_side side;
    struct pointer_table met;   /* the blocks whose first site is listed */
    struct pointer_table forks; /* those left by more than one way */
    struct block_stack pending; /* the forks whose ways are still to be walked */
    bool returns;
};

static void add_next(struct flow_walk *walk, uint32_t number)
{
    CM_APPEND(walk->function->nexts, walk->function->facts.next_count, number);
    walk->side.next_count++;
}

/* Takes an edge. Returns false if the walk ends there, at a site. */
static bool enter(struct flow_walk *walk, const struct block *from, struct block *to,
                  struct knowledge *known)
{
    if (to->site_count > 0) {
        if (table_add(&walk->met, to))
            add_next(walk, to->sites[0].number);
        return false;
    }
    LLVMValueRef phi = LLVMGetFirstInstruction(to->code);
    if (is_logical_join(phi)) {
        LLVMValueRef incoming = LLVMGetIncomingValue(phi, incoming_index(phi, from->code));
        known->root = evaluate(incoming, known, &known->truth) ? phi : NULL;
    }
    return true;
}

static void note_cleanup_exit(const struct block *block, struct knowledge *known)
{
    EACH_INSTRUCTION (instruction, block->code)
        if (LLVMIsAStoreInst(instruction) &&
            is_named(LLVMGetOperand(instruction, 1), "cleanup.dest.slot"))
            known->cleanup_exit = LLVMIsAConstantInt(LLVMGetOperand(instruction, 0));
}

/* Goes on from the end of the block for as long as the way is certain. */
static void leave(struct flow_walk *walk, struct block *block, struct knowledge known)
{
    for (;;) {
        note_cleanup_exit(block, &known);
        LLVMValueRef last = LLVMGetBasicBlockTerminator(block->code);
        LLVMBasicBlockRef sole = sole_successor(last, &known);
        if (!sole) {
            walk->returns |= LLVMIsAReturnInst(last) || LLVMIsAResumeInst(last);
            if (table_add(&walk->forks, block))
                CM_APPEND(walk->pending.items, walk->pending.count, block);
            return;
        }
        struct block *next = block_of(walk->function, sole);
        if (!enter(walk, block, next, &known))
            return;
        block = next;
    }
}

static void follow(struct flow_walk *walk, const struct block *from, LLVMBasicBlockRef code)
{
    struct knowledge known = {0};
    struct block *to = block_of(walk->function, code);
    if (enter(walk, from, to, &known))
        leave(walk, to, known);
}

static struct flow_walk begin_walk(struct pass_function *function)
{
    return (struct flow_walk){.function = function, .side.first_next = function->facts.next_count};
}

static struct cm_side end_walk(struct flow_walk *walk)
{
    for (size_t i = 0; i < walk->pending.count; i++) {
        const struct block *fork = walk->pending.items[i];
        LLVMValueRef last = LLVMGetBasicBlockTerminator(fork->code);
        for (unsigned j = 0; j < LLVMGetNumSuccessors(last); j++)
            follow(walk, fork, LLVMGetSuccessor(last, j));
    }
    if (walk->returns)
        add_next(walk, CM_NONE);
    table_release(&walk->met);
    table_release(&walk->forks);
    cm_release(walk->pending.items);
    return walk->side;
}

static struct cm_side walk_from(struct pass_function *function, struct block *block,
                                const struct site *site, uint32_t side)
{
    struct flow_walk walk = begin_walk(function);
    if (site->facts.kind == CM_SITE_REJECT)
        return walk.side;
    if (site + 1 < block->sites + block->site_count)
        add_next(&walk, site[1].number);
    else if (site->facts.kind == CM_SITE_SWITCH)
        follow(&walk, block, site->targets[side]);
    else
        leave(&walk, block, (struct knowledge){.root = site->truth, .truth = side});
    return end_walk(&walk);
}

static void number_sites(struct pass_function *function)
{
    for (size_t i = 0; i < function->block_count; i++) {
        for (size_t j = 0; j < function->blocks[i].site_count; j++) {
            struct site *site = &function->blocks[i].sites[j];
            site->number = function->facts.site_count++;
            site->facts.first_side = function->facts.side_count;
            function->facts.side_count += site->facts.side_count;
        }
    }
}

void find_flow(struct pass_function *function)
{
    add_marks(function);
    number_sites(function);
    struct flow_walk walk = begin_walk(function);
    follow(&walk, NULL, function->blocks[0].code);
    function->facts.start = end_walk(&walk);
    function->sides = CM_NEW(struct cm_side, function->facts.side_count);
    for (size_t i = 0; i < function->block_count; i++) {
        struct block *block = &function->blocks[i];
        for (const struct site *site = block->sites; site < block->sites + block->site_count;
             site++)
            for (uint32_t side = 0; side < site->facts.side_count; side++)
                function->sides[site->facts.first_side + side] =
                    walk_from(function, block, site, side);
    }
}
