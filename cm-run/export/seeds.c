/* --format raw: a file of argument bytes for each input, in a folder for each function. */
#include "cm-run/export/export.h"
#include "cm-run/export/output.h"
#include "rt/common/file.h"
#include "rt/corpus/folder.h"
#include "rt/report/figures.h"

/* Adds the buffers behind the pointers in `size` bytes of a block. An input that was read has its
 * blocks in just this order. */
static void add_buffers(const struct cm_input *input, uint32_t parent, uint64_t offset,
                        uint64_t size, struct cm_text *seed)
{
    for (uint32_t i = parent + 1; i < input->block_count; i++) {
        const struct cm_block *block = &input->blocks[i];
        if (block->role == CM_BLOCK_BUFFER && block->parent == parent &&
            block->offset - offset < size) {
            cm_text_add(seed, block->bytes, cm_block_size(block));
            add_buffers(input, i, 0, cm_block_size(block), seed);
        }
    }
}

/* Of a scenario, a fuzzer's harness can use only the arguments of the main step. */
static void pack(const struct cm_sample *sample, struct cm_text *seed)
{
    const struct cm_input *input = &sample->input;
    uint32_t call = cm_input_find(input, cm_sample_main_step(sample), CM_BLOCK_CALL);
    const struct cm_type *parameters = input->blocks[call].element;
    for (uint64_t i = 0; i < parameters->count; i++) {
        const struct cm_field *field = &parameters->fields[i];
        if (!cm_holds_address(field->type))
            cm_text_add(seed, input->blocks[call].bytes + field->offset, field->type->size);
        add_buffers(input, call, field->offset, field->type->size, seed);
    }
}

void cm_export_seeds(const struct cm_export *export)
{
    struct cm_samples samples = cm_export_sample(export);
    size_t count = cm_samples_require(&samples);
    for (size_t i = 0; i < samples.count; i++) {
        const struct cm_sample *sample = &samples.items[i];
        if (sample->omission != CM_EXPORTED)
            continue;
        const char *name = cm_base_name(sample->file->path);
        char *folder = cm_folder_join(export->path, sample->file->function->key);
        struct cm_text seed = {0};
        pack(sample, &seed);
        cm_output_write(
            cm_format("%s/%.*s.bin", folder, (int)(strlen(name) - strlen(".txt")), name), &seed);
        cm_text_release(&seed);
    }
    printf("Wrote %s to %s, in a folder for each function\n", cm_figure_count(count, "seed").text,
           export->path);
    cm_samples_print_omissions(&samples, stdout);
}
