/* What each node does to the values and to memory. */
#include "cm-run/prove/frame.h"

#include "cm-run/prove/arithmetic.h"
#include "rt/common/memory.h"

/* A callee is followed within these limits, or if it leads down to the function in question. */
enum { DEEPEST_CALL = 4, LARGEST_CALLEE = 1500, USUAL_NODES = 8000, MOST_NODES = 60000 };

static cm_term new_global(const struct cm_encoder *encoder, enum cm_global_kind kind,
                          const char *symbol)
{
    const struct cm_program *program = encoder->routines->program;
    const struct cm_global *global =
        kind == CM_GLOBAL_NAMED ? cm_program_global(program, symbol) : NULL;
    struct cm_span content = global && strcmp(global->symbol, symbol) == 0
                                 ? encoder->routines->contents[global - program->harness->globals]
                                 : (struct cm_span){0};
    if (kind == CM_GLOBAL_UNKNOWN)
        return cm_any(cm_sort(64, false));
    return cm_object_new(
        (struct cm_object_facts){kind == CM_GLOBAL_STATIC ? CM_DISTINCT : CM_ALIASED,
                                 content.size ? content.address : NULL, content.size});
}

/* A static function from a header has other variables in each unit, and its record does not say
 * which. So only functions of their unit's own source share static variables. */
static cm_term global_address(struct cm_frame *frame, const struct cm_node *node)
{
    const struct cm_function *function = frame->routine->function;
    enum cm_global_kind kind = (enum cm_global_kind)node->operands[0];
    char *bytes = cm_node_bytes(node, 1);
    if (kind == CM_GLOBAL_CONTENT)
        return cm_object_new(
            (struct cm_object_facts){CM_DISTINCT, (unsigned char *)bytes, node->count - 1});
    if (kind != CM_GLOBAL_NAMED && strcmp(function->file, function->unit->files[0].path) != 0) {
        cm_release(bytes);
        return cm_any(cm_sort(64, false));
    }
    char *key = cm_format("%s %s", kind == CM_GLOBAL_NAMED ? "" : function->unit->id, bytes);
    void **place = cm_map_place(&frame->encoder->globals, CM_STRING_KEY(key));
    if (!*place)
        *place = (void *)(uintptr_t)new_global(frame->encoder, kind, bytes);
    cm_release(key);
    cm_release(bytes);
    return (cm_term)(uintptr_t)*place;
}

static cm_term offset_address(struct cm_frame *frame, const struct cm_node *node)
{
    cm_term bytes = cm_constant(64, node->operands[1]);
    for (unsigned i = 2; i < node->count; i += 2) {
        cm_term index = cm_value_of(frame, node->operands[i]);
        index = index ? cm_resize_term(index, 64, true) : cm_any(cm_sort(64, false));
        bytes = cm_apply(CM_OP_ADD,
                         cm_apply(CM_OP_MUL, index, cm_constant(64, node->operands[i + 1])), bytes);
    }
    return cm_address_add(cm_value_of(frame, node->operands[0]), bytes);
}

static cm_term compute(struct cm_frame *frame, const struct cm_node *node)
{
    bool compares = node->opcode < CM_OP_SELECT;
    cm_term operands[3] = {0};
    for (unsigned i = 0; i < node->count - compares; i++)
        if (!(operands[i] = cm_value_of(frame, node->operands[i])))
            return cm_any(node->sort);
    return cm_compute(node->opcode, node->sort, operands,
                      compares ? (unsigned)node->operands[2] : 0,
                      frame->encoder->routines->float_modes);
}

/* For the nodes that need no memory. */
static cm_term evaluate(struct cm_frame *frame, const struct cm_node *node)
{
    switch (node->sort ? node->opcode : CM_OP_ANY) {
    case CM_OP_CONSTANT:
        return cm_reinterpret(cm_constant(cm_sort_width(node->sort),
                                          (cm_bits)node->operands[1] << 64 | node->operands[0]),
                              node->sort);
    case CM_OP_LOCAL:
        return cm_object_new(
            (struct cm_object_facts){.kind = node->operands[0] ? CM_PRIVATE : CM_DISTINCT});
    case CM_OP_GLOBAL:
        return global_address(frame, node);
    case CM_OP_OFFSET:
        return offset_address(frame, node);
    default:
        return node->sort && node->opcode >= CM_OP_COMPARE ? compute(frame, node)
                                                           : cm_any(node->sort);
    }
}

cm_term cm_value_of(struct cm_frame *frame, uint64_t number)
{
    if (!frame->values[number])
        frame->values[number] = evaluate(frame, &frame->routine->nodes[number]);
    return frame->values[number];
}

/* ---- Calls ---- */

static const struct cm_routine *routine_to_follow(const struct cm_frame *frame, uint32_t callee)
{
    struct cm_encoder *encoder = frame->encoder;
    const struct cm_routine *routine = cm_routine_of(encoder->routines, callee);
    bool is_needed = cm_numbers_have(&encoder->encoding->enclosed, callee);
    unsigned depth = 0;
    for (const struct cm_frame *at = frame; at; at = at->caller, depth++)
        routine = at->routine == routine ? NULL : routine;
    if (routine && (routine->function->flags & (CM_FUNCTION_WEAK | CM_FUNCTION_SUBSTITUTE) ||
                    (is_needed ? encoder->node_count > MOST_NODES
                               : depth >= DEEPEST_CALL || routine->node_count > LARGEST_CALLEE ||
                                     encoder->node_count > USUAL_NODES)))
        routine = NULL;
    encoder->has_failed |= is_needed && !routine;
    return routine;
}

static struct cm_frame prepare_call(struct cm_frame *frame, const struct cm_routine *routine,
                                    const cm_term *arguments, size_t count)
{
    struct cm_frame callee = {frame->encoder, routine, frame, CM_NEW(cm_term, routine->node_count)};
    bool fits = count == routine->parameter_count;
    for (size_t i = 0; fits && i < count; i++)
        fits = cm_facts_of(arguments[i])->sort == routine->nodes[i + 1].sort;
    if (fits)
        memcpy(callee.values + 1, arguments, count * sizeof *arguments);
    return callee;
}

/* A function of libm may set errno. */
static struct cm_frame call(struct cm_frame *frame, uint32_t number, struct cm_state *state)
{
    const struct cm_node *node = &frame->routine->nodes[number];
    struct cm_routines *routines = frame->encoder->routines;
    uint32_t callee =
        node->operands[0]
            ? routines->program->sites[frame->routine->function->first_site + node->operands[0] - 1]
                  .callee
            : CM_NONE;
    const struct cm_routine *routine = callee == CM_NONE ? NULL : routine_to_follow(frame, callee);
    size_t count = node->operands[1];
    cm_term *arguments = CM_NEW(cm_term, count);
    char *name = cm_node_bytes(node, 2 + (unsigned)count);
    struct cm_frame prepared = {0};
    for (size_t i = 0; i < count; i++)
        arguments[i] = cm_value_of(frame, node->operands[2 + i]);
    if (routine) {
        prepared = prepare_call(frame, routine, arguments, count);
    } else {
        cm_term value = callee == CM_NONE ? cm_compute_call(name, node->sort, arguments, count,
                                                            routines->float_modes)
                                          : 0;
        cm_cells_forget_shared(&state->cells, value ? sizeof(int) : 0);
        frame->values[number] = value ? value : cm_any(node->sort);
    }
    cm_release(arguments);
    cm_release(name);
    return prepared;
}

static cm_term load(struct cm_frame *frame, const struct cm_node *node, struct cm_cells *cells)
{
    struct cm_encoding *encoding = frame->encoder->encoding;
    struct cm_cells *loaded = &encoding->roots[encoding->root_count - 1].loaded;
    size_t count = cells->count;
    cm_term value = cm_cells_load(cells, cm_value_of(frame, node->operands[0]), node->sort);
    if (cells->count > count)
        CM_APPEND(loaded->items, loaded->count, cells->items[count]);
    return value;
}

struct cm_frame cm_node_run(struct cm_frame *frame, uint32_t number, struct cm_state *state)
{
    const struct cm_node *node = &frame->routine->nodes[number];
    const struct cm_function *function = frame->routine->function;
    struct cm_encoding *encoding = frame->encoder->encoding;
    const uint64_t *operands = node->operands;
    frame->encoder->node_count++;
    if (node->opcode == CM_OP_CALL)
        return call(frame, number, state);
    if (node->opcode == CM_OP_LOAD)
        frame->values[number] = load(frame, node, &state->cells);
    else if (node->opcode == CM_OP_STORE)
        cm_cells_store(&state->cells, cm_value_of(frame, operands[0]), operands[1],
                       cm_value_of(frame, operands[2]));
    else if (node->opcode == CM_OP_COPY)
        cm_cells_copy(&state->cells, cm_value_of(frame, operands[0]), operands[1],
                      cm_value_of(frame, operands[2]));
    else if (node->opcode != CM_OP_SITE)
        frame->values[number] = evaluate(frame, node);
    else if (cm_function_number(frame->encoder->routines->program, function) == encoding->function)
        CM_APPEND(encoding->passages, encoding->passage_count,
                  (struct cm_passage){function->first_site + (uint32_t)operands[0],
                                      cm_value_of(frame, operands[1]), state->path,
                                      encoding->root_count - 1});
    return (struct cm_frame){0};
}
