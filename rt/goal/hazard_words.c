/* How a hazard and what came of it are put in words. */
#include "rt/goal/hazard.h"

#include <inttypes.h>

static void write_index(const struct cm_operation *facts, int64_t index, struct cm_text *text)
{
    if (facts->row == CM_OPERATOR_ARRAY_INDEX)
        cm_text_printf(text, "[%" PRId64 "] of an array of %u", index, facts->length);
    else
        cm_text_printf(text, "[%" PRId64 "] is before the caller's buffer", index);
}

static void write_operands(const struct cm_operation *facts, const cm_bits *values,
                           struct cm_text *text)
{
    static const char *const calls[] = {[1] = "($)", "($, $)", "($, $, $)"};
    const struct cm_operator *row = &cm_operators[facts->row];
    if (!row->form)
        cm_text_printf(text, "%s%s", row->name,
                       facts->width == 32   ? "f"
                       : facts->width == 80 ? "l"
                                            : "");
    for (const char *form = row->form ? row->form : calls[row->arity]; *form; form++) {
        if (*form == '$')
            cm_float_write_decimal(facts->width, *values++, text);
        else
            cm_text_add(text, form, 1);
    }
}

void cm_mishap_write(const struct cm_program *program, const struct cm_mishap *mishap,
                     struct cm_text *text)
{
    const struct cm_operation *facts = &program->hazards->operations[mishap->operation].facts;
    if (mishap->kind == CM_HAZARD_INDEX) {
        write_index(facts, (int64_t)mishap->values[CM_RESULT_SLOT], text);
        return;
    }
    write_operands(facts, mishap->values, text);
    if (mishap->kind == CM_HAZARD_CONVERSION) {
        cm_text_printf(text, " does not fit %s integer of %u bits",
                       facts->row == CM_OPERATOR_TO_SIGNED ? "a signed" : "an unsigned",
                       facts->result_width);
    } else if (mishap->kind == CM_HAZARD_NAN) {
        cm_text_put(text, " = nan");
    } else {
        cm_text_put(text, " = ");
        cm_float_write_decimal(facts->result_width, mishap->values[CM_RESULT_SLOT], text);
    }
}

struct naming {
    uint32_t block;
    uint64_t offset;
    struct cm_text *text;
    bool is_done;
};

static void add_name(void *context, const struct cm_scalar *scalar)
{
    struct naming *naming = context;
    if (naming->is_done || scalar->block != naming->block || scalar->offset != naming->offset)
        return;
    cm_text_put(naming->text, scalar->name);
    naming->is_done = true;
}

void cm_outputs_write(const struct cm_program *program, const struct cm_function *entry,
                      const struct cm_input *input, const struct cm_outputs *outputs,
                      struct cm_text *text)
{
    const struct cm_type *result = entry->signature->result;
    const char *value = outputs->is_nan ? "nan" : outputs->is_negative ? "-inf" : "inf";
    cm_text_put(text, "returns");
    if (result && result->kind <= CM_TYPE_UNSIGNED)
        cm_text_printf(text, " %" PRId64, outputs->returned);
    if (!outputs->signature) {
        cm_text_put(text, outputs->has_floats ? ", with finite results" : "");
    } else if (outputs->place == CM_IN_RESULT) {
        cm_text_printf(text, " %s%s", value,
                       result && result->kind == CM_TYPE_FLOAT ? "" : " in its result");
    } else if (outputs->place == CM_IN_GLOBAL && outputs->number < program->harness->global_count) {
        cm_text_printf(text, ", with %s in ::%s", value,
                       program->harness->globals[outputs->number].name);
    } else if (outputs->number < input->block_count) {
        const struct cm_block *link = &input->blocks[outputs->number];
        struct naming naming = {outputs->number, outputs->offset, text, false};
        if (outputs->place == CM_IN_OBJECT)
            naming = (struct naming){link->parent, link->offset, text, false};
        cm_text_printf(text, ", with %s in %s", value, outputs->place == CM_IN_OBJECT ? "*" : "");
        cm_input_visit(input, add_name, &naming);
    }
}
