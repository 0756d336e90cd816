#include "cm-run/prove/routine.h"

#include "cm-clang/support/temporary.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <stdio.h>
#include <string.h>

static struct cm_span *take_spans(char **next, const char *end, uint32_t count)
{
    struct cm_span *spans = CM_NEW(struct cm_span, count);
    for (uint32_t i = 0, size; i < count && end - *next >= (long)sizeof size; i++) {
        memcpy(&size, *next, sizeof size);
        spans[i] = (struct cm_span){*next + sizeof size, size};
        *next += sizeof size + size;
    }
    return spans;
}

struct cm_routines cm_routines_load(const struct cm_target *target)
{
    const struct cm_program *program = target->program;
    struct cm_process describe = cm_target_command(target, "--cm-describe");
    struct cm_text content = {0};
    char *path = cm_temporary_path("code");
    CM_ARGUMENTS_ADD(&describe.arguments, path, "--code");
    describe.input = "/dev/null";
    if (cm_process_capture(&describe) != 0 || !cm_file_read(path, SIZE_MAX / 8, &content)) {
        fputs(cm_text_string(&describe.errors), stderr);
        cm_fail("%s did not hand over its code (status %d)", target->name, describe.status);
    }
    cm_process_release(&describe);
    char *next = content.bytes;
    struct cm_routines routines = {program,
                                   .decoded = CM_NEW(struct cm_routine *, program->function_count),
                                   .float_modes = cm_float_modes_of(program)};
    routines.codes = take_spans(&next, content.bytes + content.size, program->function_count);
    routines.contents =
        take_spans(&next, content.bytes + content.size, program->harness->global_count);
    return routines;
}

static uint64_t take_number(const unsigned char **next)
{
    uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
        value |= (uint64_t)(**next & 127) << shift;
        if (*(*next)++ < 128)
            return value;
    }
}

static void decode(struct cm_span code, struct cm_routine *routine)
{
    const unsigned char *next = code.address, *end = next + code.size;
    uint64_t *operands = CM_NEW(uint64_t, code.size);
    uint32_t block = CM_NONE;
    CM_APPEND(routine->nodes, routine->node_count, (struct cm_node){.block = CM_NONE});
    while (next < end) {
        struct cm_node node = {.opcode = (enum cm_opcode)take_number(&next), .operands = operands};
        node.sort = (unsigned)take_number(&next);
        node.count = (unsigned)take_number(&next);
        for (unsigned i = 0; i < node.count; i++)
            *operands++ = take_number(&next);
        routine->parameter_count += node.opcode == CM_OP_PARAMETER;
        if (node.opcode == CM_OP_BLOCK) {
            block = routine->block_count;
            CM_APPEND(routine->blocks, routine->block_count,
                      (struct cm_basic_block){routine->node_count, .dominator = CM_NONE,
                                              .rank = CM_NONE});
        }
        node.block = block;
        if (node.opcode >= CM_OP_JUMP && node.opcode <= CM_OP_RETURN) {
            routine->blocks[block].last = routine->node_count;
            block = CM_NONE;
        }
        CM_APPEND(routine->nodes, routine->node_count, node);
    }
}

/* ---- Control flow ---- */

static struct cm_numbers successors_of(const struct cm_routine *routine, uint32_t block)
{
    const struct cm_node *last = &routine->nodes[routine->blocks[block].last];
    struct cm_numbers successors = {0};
    for (unsigned i = 0; i < last->count; i++)
        if (last->opcode == CM_OP_JUMP || (last->opcode == CM_OP_BRANCH && (i == 1 || i == 2)) ||
            (last->opcode == CM_OP_SWITCH && i % 2))
            cm_numbers_add(&successors, routine->nodes[last->operands[i]].block);
    return successors;
}

enum progress { UNSEEN, OPEN, DONE };

/* Leaves the order backwards. */
static void visit(struct cm_routine *routine, uint32_t block, uint8_t *progress)
{
    struct cm_numbers successors = successors_of(routine, block);
    progress[block] = OPEN;
    for (size_t i = successors.count; i-- > 0;) {
        uint32_t next = successors.items[i];
        cm_numbers_add(progress[next] == OPEN ? &routine->blocks[next].latches
                                              : &routine->blocks[next].entries,
                       block);
        if (progress[next] == UNSEEN)
            visit(routine, next, progress);
    }
    progress[block] = DONE;
    CM_APPEND(routine->order.items, routine->order.count, block);
    cm_release(successors.items);
}

static uint32_t common_dominator(const struct cm_basic_block *blocks, uint32_t first,
                                 uint32_t second)
{
    while (first != second) {
        uint32_t *later = blocks[first].rank > blocks[second].rank ? &first : &second;
        *later = blocks[*later].dominator;
    }
    return first;
}

/* Returns false if the function's start leads into the loop by another way than its head. */
static bool find_body(struct cm_basic_block *blocks, uint32_t head)
{
    struct cm_numbers *body = &blocks[head].body;
    cm_numbers_add(body, head);
    for (size_t i = 0; i < body->count; i++) {
        const struct cm_basic_block *block = &blocks[body->items[i]];
        for (size_t j = 0; j < block->latches.count; j++)
            cm_numbers_add(body, block->latches.items[j]);
        for (size_t j = 0; i > 0 && j < block->entries.count; j++)
            cm_numbers_add(body, block->entries.items[j]);
    }
    return !cm_numbers_have(body, 0);
}

static bool find_flow(struct cm_routine *routine)
{
    uint8_t *progress = CM_NEW(uint8_t, routine->block_count);
    visit(routine, 0, progress);
    cm_release(progress);
    uint32_t *order = routine->order.items;
    for (size_t i = 0, j = routine->order.count - 1; i < j; i++, j--) {
        uint32_t early = order[i];
        order[i] = order[j];
        order[j] = early;
    }
    for (uint32_t i = 0; i < routine->order.count; i++) {
        struct cm_basic_block *block = &routine->blocks[order[i]];
        block->rank = i;
        for (size_t j = 0; j < block->entries.count; j++)
            block->dominator =
                j ? common_dominator(routine->blocks, block->dominator, block->entries.items[j])
                  : block->entries.items[0];
        if (block->latches.count && !find_body(routine->blocks, order[i]))
            return false;
    }
    return true;
}

const struct cm_routine *cm_routine_of(struct cm_routines *routines, uint32_t function)
{
    struct cm_span *code = &routines->codes[function];
    if (code->size) {
        struct cm_routine *routine = CM_NEW(struct cm_routine, 1);
        routine->function = &routines->program->functions[function];
        decode(*code, routine);
        routines->decoded[function] = find_flow(routine) ? routine : NULL;
        code->size = 0;
    }
    return routines->decoded[function];
}

char *cm_node_bytes(const struct cm_node *node, unsigned first)
{
    char *bytes = cm_allocate(node->count - first + 1, 1);
    for (unsigned i = first; i < node->count; i++)
        bytes[i - first] = (char)node->operands[i];
    return bytes;
}
