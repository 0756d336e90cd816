/* Blocks run once each, after those that lead to them. Where ways join, a value is chosen by the
 * conditions since their common dominator. At the head of a loop, what the loop writes is unknown.
 */
#include "cm-run/prove/encode.h"

#include "cm-run/prove/frame.h"
#include "rt/common/memory.h"

struct block_run {
    struct cm_state end;
    struct cm_cells first, current; /* of a loop's head: on entry, and in some round */
    const struct cm_path *head;
    cm_term head_term, choice; /* the last is for a jump that may go several ways */
};

struct run {
    struct cm_frame *frame;
    const struct cm_routine *routine;
    struct block_run *blocks;
};

/* All of them live as long as the terms. */
static const struct cm_path *extend(const struct cm_path *path, cm_term truth, uint32_t side)
{
    if (truth == cm_constant(1, 1))
        return path;
    return cm_duplicate(&(struct cm_path){path, truth, side}, sizeof *path);
}

static cm_term since(const struct cm_path *path, const struct cm_path *start)
{
    cm_term truth = cm_constant(1, 1);
    for (; path != start; path = path->before)
        truth = cm_apply(CM_OP_AND, truth, path->truth);
    return truth;
}

/* ---- Edges ---- */

static cm_term truth_of_case(struct run *run, const struct cm_node *last, uint32_t label)
{
    cm_term value = cm_value_of(run->frame, last->operands[0]), matches = cm_constant(1, 0),
            any = matches;
    if (!value)
        return 0;
    for (unsigned i = 2; i < last->count; i += 2) {
        cm_term is_equal =
            cm_compare(CM_OP_COMPARE, value, CM_EQUAL, cm_value_of(run->frame, last->operands[i]));
        any = cm_apply(CM_OP_OR, any, is_equal);
        matches = last->operands[i + 1] == label ? cm_apply(CM_OP_OR, matches, is_equal) : matches;
    }
    return last->operands[1] == label ? cm_apply(CM_OP_OR, matches, cm_not(any)) : matches;
}

/* The path of the edge between two blocks. No two edges of a block can both hold. */
static const struct cm_path *path_along(struct run *run, uint32_t from, uint32_t to)
{
    const struct cm_node *last = &run->routine->nodes[run->routine->blocks[from].last];
    const struct cm_program *program = run->frame->encoder->routines->program;
    struct block_run *source = &run->blocks[from];
    uint32_t label = run->routine->blocks[to].first, side = CM_NONE;
    if ((last->opcode == CM_OP_JUMP && last->count == 1) ||
        (last->opcode == CM_OP_BRANCH && last->operands[1] == last->operands[2]))
        return source->end.path;
    cm_term truth = last->opcode == CM_OP_SWITCH ? truth_of_case(run, last, label) : 0;
    if (last->opcode == CM_OP_BRANCH) {
        bool is_first = last->operands[1] == label;
        uint32_t tag = (uint32_t)last->operands[3] - 1;
        truth = is_first ? cm_value_of(run->frame, last->operands[0])
                         : cm_not(cm_value_of(run->frame, last->operands[0]));
        if (last->operands[3])
            side =
                program->sites[run->routine->function->first_site + cm_tag_site(tag)].first_side +
                (cm_tag_holds(tag) == is_first);
    }
    if (!truth) {
        source->choice = source->choice ? source->choice : cm_any(cm_sort(32, false));
        truth = cm_compare(CM_OP_COMPARE, source->choice, CM_EQUAL, cm_constant(32, label));
    }
    return extend(source->end.path, truth, side);
}

static void set_phis(struct run *run, uint32_t index, uint32_t from, cm_term truth)
{
    const struct cm_basic_block *block = &run->routine->blocks[index];
    for (uint32_t number = block->first; number < block->last; number++) {
        const struct cm_node *node = &run->routine->nodes[number];
        cm_term *value = &run->frame->values[number];
        for (unsigned i = 0; node->opcode == CM_OP_PHI && node->sort && i < node->count; i += 2) {
            if (node->operands[i + 1] != run->routine->blocks[from].first)
                continue;
            cm_term given = block->latches.count ? cm_any(node->sort)
                                                 : cm_value_of(run->frame, node->operands[i]);
            *value = *value ? cm_select_term(truth, given, *value) : given;
        }
    }
}

static struct cm_state enter(struct run *run, uint32_t index)
{
    const struct cm_basic_block *block = &run->routine->blocks[index];
    const struct cm_path *start = run->blocks[block->dominator].end.path;
    struct cm_state state = {0};
    cm_term either = cm_constant(1, 0);
    for (size_t i = 0; i < block->entries.count; i++) {
        uint32_t from = block->entries.items[i];
        state.path = path_along(run, from, index);
        cm_term truth = since(state.path, start);
        if (i == 0)
            state.cells = cm_cells_duplicate(&run->blocks[from].end.cells);
        else
            cm_cells_join(&state.cells, truth, &run->blocks[from].end.cells);
        set_phis(run, index, from, truth);
        either = cm_apply(CM_OP_OR, either, truth);
    }
    if (block->entries.count > 1)
        state.path = extend(start, either, CM_NONE);
    return state;
}

/* ---- Loops ---- */

/* The private variable that an address lies in, or 0. */
static uint64_t local_behind(const struct cm_routine *routine, uint64_t number)
{
    while (routine->nodes[number].opcode == CM_OP_OFFSET ||
           routine->nodes[number].opcode == CM_OP_SAME_BITS)
        number = routine->nodes[number].operands[0];
    return routine->nodes[number].opcode == CM_OP_LOCAL && routine->nodes[number].operands[0]
               ? number
               : 0;
}

static void forget_written(struct run *run, const struct cm_node *node,
                           const struct cm_cells *first, struct cm_cells *cells)
{
    bool stores = node->opcode == CM_OP_STORE || node->opcode == CM_OP_COPY;
    uint64_t local = stores ? local_behind(run->routine, node->operands[0]) : 0;
    if (node->opcode == CM_OP_CALL || (stores && !local))
        cm_cells_forget_shared(cells, 0);
    for (struct cm_memory_cell *cell = cells->items; local && cell < cells->items + cells->count;
         cell++)
        if (cell->base == run->frame->values[local] &&
            cell->value == cm_cells_find(first, cell)->value)
            cell->value = cm_any(cm_facts_of(cell->value)->sort);
}

static void begin_loop(struct run *run, uint32_t index, struct cm_state *state)
{
    const struct cm_numbers *body = &run->routine->blocks[index].body;
    struct block_run *head = &run->blocks[index];
    head->first = cm_cells_duplicate(&state->cells);
    head->head = state->path;
    head->head_term = (cm_term)cm_term_count();
    for (size_t i = 0; i < body->count; i++)
        for (uint32_t at = run->routine->blocks[body->items[i]].first;
             at < run->routine->blocks[body->items[i]].last; at++)
            forget_written(run, &run->routine->nodes[at], &head->first, &state->cells);
    head->current = cm_cells_duplicate(&state->cells);
}

static void bound_counters(struct run *run, uint32_t index)
{
    const struct cm_numbers *latches = &run->routine->blocks[index].latches;
    const struct block_run *head = &run->blocks[index];
    struct cm_way_back *ways = CM_NEW(struct cm_way_back, latches->count);
    for (const struct cm_memory_cell *cell = head->current.items;
         cell < head->current.items + head->current.count; cell++) {
        if (cell->value < head->head_term || cm_sort_is_float(cm_facts_of(cell->value)->sort) ||
            cm_width_of(cell->value) > 64)
            continue;
        for (size_t i = 0; i < latches->count; i++) {
            const struct cm_memory_cell *last =
                cm_cells_find(&run->blocks[latches->items[i]].end.cells, cell);
            ways[i] = (struct cm_way_back){last ? last->value : 0,
                                           path_along(run, latches->items[i], index)};
        }
        cm_counter_bound(&(struct cm_counter){cm_cells_find(&head->first, cell)->value, cell->value,
                                              head->head_term, head->head, ways, latches->count});
    }
    cm_release(ways);
}

/* ---- Calls ---- */

static cm_term run_call(struct cm_frame *frame, struct cm_state *state);

static void run_block(struct run *run, uint32_t index, struct cm_state *state)
{
    const struct cm_basic_block *block = &run->routine->blocks[index];
    if (block->latches.count)
        begin_loop(run, index, state);
    for (uint32_t number = block->first + 1; number < block->last; number++) {
        const struct cm_node *node = &run->routine->nodes[number];
        struct cm_frame callee = node->opcode == CM_OP_PHI ? (struct cm_frame){0}
                                                           : cm_node_run(run->frame, number, state);
        if (!callee.routine)
            continue;
        cm_term result = run_call(&callee, state);
        run->frame->values[number] =
            cm_facts_of(result)->sort == node->sort ? result : cm_any(node->sort);
        cm_release(callee.values);
    }
    run->blocks[index].end = *state;
}

/* Clang gives a function one return. Its locals go, and what held in it counts as one condition. */
static cm_term leave(struct run *run, struct cm_state *state, const struct cm_path *start,
                     cm_term first_term)
{
    const struct cm_routine *routine = run->routine;
    uint32_t returning = CM_NONE, count = 0;
    for (size_t i = 0; i < routine->order.count; i++)
        if (routine->nodes[routine->blocks[routine->order.items[i]].last].opcode == CM_OP_RETURN &&
            count++ == 0)
            returning = routine->order.items[i];
    const struct cm_state *end = &run->blocks[count == 1 ? returning : 0].end;
    *state = (struct cm_state){.path = count == 1 ? extend(start, since(end->path, start), CM_NONE)
                                                  : start};
    for (size_t i = 0; i < end->cells.count; i++) {
        const struct cm_object_facts *object = cm_facts_of(end->cells.items[i].base)->object;
        if (end->cells.items[i].base < first_term || !object || object->kind != CM_PRIVATE)
            CM_APPEND(state->cells.items, state->cells.count, end->cells.items[i]);
    }
    if (count != 1) {
        cm_cells_forget_shared(&state->cells, 0);
        return 0;
    }
    const struct cm_node *last = &routine->nodes[routine->blocks[returning].last];
    return last->count ? cm_value_of(run->frame, last->operands[0]) : 0;
}

static cm_term run_call(struct cm_frame *frame, struct cm_state *state)
{
    const struct cm_routine *routine = frame->routine;
    struct run run = {frame, routine, CM_NEW(struct block_run, routine->block_count)};
    const struct cm_path *start = state->path;
    cm_term first_term = (cm_term)cm_term_count();
    cm_numbers_add(&frame->encoder->encoding->reads,
                   cm_function_number(frame->encoder->routines->program, routine->function));
    for (size_t i = 0; i < routine->order.count; i++) {
        if (i > 0)
            *state = enter(&run, routine->order.items[i]);
        run_block(&run, routine->order.items[i], state);
    }
    for (size_t i = 0; i < routine->order.count; i++)
        bound_counters(&run, routine->order.items[i]);
    cm_term result = leave(&run, state, start, first_term);
    for (struct block_run *block = run.blocks; block < run.blocks + routine->block_count; block++) {
        cm_release(block->end.cells.items);
        cm_release(block->first.items);
        cm_release(block->current.items);
    }
    cm_release(run.blocks);
    return result;
}

/* ---- The whole ---- */

static void run_root(struct cm_encoder *encoder, uint32_t function)
{
    struct cm_encoding *encoding = encoder->encoding;
    const struct cm_routine *routine = cm_routine_of(encoder->routines, function);
    struct cm_state state = {0};
    encoder->has_failed |= !routine;
    if (encoder->has_failed)
        return;
    struct cm_frame frame = {encoder, routine, NULL, CM_NEW(cm_term, routine->node_count)};
    for (uint32_t i = 1; i <= routine->parameter_count; i++)
        cm_value_of(&frame, i);
    CM_APPEND(
        encoding->roots, encoding->root_count,
        (struct cm_root){function,
                         cm_duplicate(frame.values + 1, routine->parameter_count * sizeof(cm_term)),
                         .parameter_count = routine->parameter_count});
    run_call(&frame, &state);
    cm_release(frame.values);
    cm_release(state.cells.items);
}

/* Puts the callers of each enclosed root in its place. Returns false if there is none. */
static bool climb(const struct cm_program *program, struct cm_numbers *roots,
                  struct cm_numbers *enclosed)
{
    struct cm_numbers above = {0};
    size_t known = enclosed->count;
    for (size_t i = 0; i < roots->count; i++)
        if (program->functions[roots->items[i]].flags & CM_FUNCTION_ENCLOSED)
            cm_numbers_add(enclosed, roots->items[i]);
    for (size_t i = 0; i < roots->count; i++) {
        struct cm_numbers callers = {0};
        if (cm_numbers_have(enclosed, roots->items[i]))
            callers = cm_callers_of(program, roots->items[i]);
        else
            cm_numbers_add(&above, roots->items[i]);
        for (size_t j = 0; j < callers.count; j++)
            if (!cm_numbers_have(enclosed, callers.items[j]))
                cm_numbers_add(&above, callers.items[j]);
        cm_release(callers.items);
    }
    cm_release(roots->items);
    *roots = above;
    return enclosed->count > known;
}

struct cm_encoding *cm_encode(struct cm_routines *routines, uint32_t function, unsigned levels)
{
    struct cm_encoder encoder = {routines, .encoding = CM_NEW(struct cm_encoding, 1)};
    struct cm_numbers roots = {0};
    encoder.encoding->function = function;
    cm_numbers_add(&roots, function);
    while (levels-- > 0 && !encoder.has_failed)
        encoder.has_failed = !climb(routines->program, &roots, &encoder.encoding->enclosed);
    for (size_t i = 0; i < roots.count; i++)
        run_root(&encoder, roots.items[i]);
    cm_release(roots.items);
    cm_map_release(&encoder.globals);
    if (!encoder.has_failed)
        return encoder.encoding;
    cm_encoding_release(encoder.encoding);
    return NULL;
}

void cm_encoding_release(struct cm_encoding *encoding)
{
    for (size_t i = 0; i < encoding->root_count; i++) {
        cm_release(encoding->roots[i].parameters);
        cm_release(encoding->roots[i].loaded.items);
    }
    void *blocks[] = {encoding->enclosed.items, encoding->reads.items, encoding->roots,
                      encoding->passages, encoding};
    for (size_t i = 0; i < CM_COUNT(blocks); i++)
        cm_release(blocks[i]);
}
