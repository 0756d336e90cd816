/* libFuzzer's target for the reader of inputs: `make fuzz`. A refusal must give a place, and what
 * is accepted must survive being written and read again. */
#include "testsuite/unit/sample_types.h"

#include <stdlib.h>

/* Comparing visits every scalar, which is too slow for the largest buffers. */
enum { MAX_COMPARED_SIZE = 1 << 14 };

static bool is_small(const struct cm_input *input)
{
    uint64_t size = 0;
    for (uint32_t i = 0; i < input->block_count; i++)
        size += cm_block_size(&input->blocks[i]);
    return size <= MAX_COMPARED_SIZE;
}

static void check_round_trip(const struct cm_input *input)
{
    struct cm_text text = {0}, error = {0};
    struct cm_input again;
    cm_input_write(input, &text);
    if (!sample_read(NULL, "again", text.bytes, text.size, &again, &error) ||
        !sample_inputs_equal(input, &again)) {
        cm_note("the input changed: %s\n%s", cm_text_string(&error), text.bytes);
        abort();
    }
    cm_input_release(&again);
    cm_text_release(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct cm_text error = {0};
    struct cm_input input;
    if (!sample_read(NULL, "file", (const char *)bytes, size, &input, &error)) {
        if (!cm_starts_with(cm_text_string(&error), "file:"))
            abort();
        cm_text_release(&error);
        return 0;
    }
    if (is_small(&input))
        check_round_trip(&input);
    cm_input_release(&input);
    return 0;
}
