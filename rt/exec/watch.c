/* Like the probes, this uses integers only, and so raises no floating-point flag. */
#include "rt/exec/watch.h"

#include "rt/common/memory.h"
#include "rt/exec/outputs.h"
#include "rt/exec/running.h"
#include "rt/exec/trace.h"
#include "rt/exec/tuning.h"
#include "rt/optim/number.h"
#include "rt/program/effects.h"
#include "rt/program/hazard_sites.h"

/* An index is followed in fixed point, with this many bits of the fraction that it has lost. */
enum { FRACTION_BITS = 24, LARGEST_INDEX = 1 << 28 };

struct cm_watch_state cm_watching;

static const struct cm_program *program;
static const struct cm_scene *watched;
static int64_t lost_fraction; /* in the call's last conversion */

/* One passage of an operation. Its floats are in the form of number.h. */
struct passage {
    const struct cm_watched_operation *operation;
    const struct cm_operator *row;
    unsigned char *slots;
    struct cm_format format;
    cm_bits operands[CM_OPERAND_SLOTS], sizes[CM_OPERAND_SLOTS], largest, infinity;
};

static unsigned char *slot_in(unsigned char *slots, unsigned number)
{
    return slots + (size_t)number * CM_SLOT_SIZE;
}

static cm_bits slot(const struct passage *passage, unsigned number, unsigned width)
{
    const unsigned char *bytes = slot_in(passage->slots, number);
    return width == 64 ? cm_bits_load(bytes, 0, 64) : cm_bits_load(bytes, 0, width);
}

static void set_result(const struct passage *passage, cm_bits bits)
{
    memcpy(slot_in(passage->slots, CM_RESULT_SLOT), &bits, sizeof bits);
}

static cm_bits power_of_two(struct cm_format format, unsigned exponent)
{
    return (cm_bits)(cm_exponent_bias(format) + exponent) << format.mantissa;
}

static bool is_wanted(uint32_t site)
{
    return cm_watching.wanted_tags && cm_watching.wanted_tags[cm_tag(site, false)];
}

static void compare(const struct passage *passage, uint32_t site, bool holds, cm_bits left,
                    cm_bits right)
{
    struct cm_format format = passage->format;
    if (is_wanted(site))
        cm_trace_add(cm_tag(site, holds), cm_to_memory(format, left), cm_to_memory(format, right),
                     format.width > 64);
}

static void note(const struct passage *passage, unsigned kind)
{
    struct cm_watch_log *log = &cm_watching.log;
    const struct cm_operation *facts = &passage->operation->facts;
    struct cm_mishap mishap = {
        .operation = (uint32_t)(passage->operation - program->hazards->operations), .kind = kind};
    for (uint32_t i = 0; i < log->count; i++)
        if (log->mishaps[i].operation == mishap.operation && log->mishaps[i].kind == kind)
            return;
    for (unsigned i = 0; i < passage->row->arity; i++)
        mishap.values[i] = slot(passage, i, facts->width);
    mishap.values[CM_RESULT_SLOT] = slot(passage, CM_RESULT_SLOT, facts->result_width);
    if (log->count < CM_MOST_MISHAPS)
        log->mishaps[log->count++] = mishap;
}

/* ---- Arithmetic ---- */

static cm_bits edge_value(const struct passage *passage, struct cm_domain_edge edge)
{
    return (edge.value ? power_of_two(passage->format, 0) : 0) |
           (edge.value < 0 ? cm_sign_bit(passage->format) : 0);
}

static cm_bits edge_operand(const struct passage *passage, struct cm_domain_edge edge)
{
    return (edge.is_of_magnitude ? passage->sizes : passage->operands)[edge.operand];
}

/* Only where a function also overflows is there a choice. */
static bool is_at_pole(const struct passage *passage)
{
    struct cm_domain_edge pole = passage->row->pole;
    if (!pole.predicate || !(passage->row->hazards >> CM_HAZARD_OVERFLOW & 1))
        return pole.predicate;
    return passage->sizes[pole.operand] == 0 ||
           (pole.predicate & CM_LESS &&
            passage->operands[pole.operand] != passage->sizes[pole.operand]);
}

/* Arithmetic makes a NaN from two special operands, and is followed once it has one of them. */
static void approach_nan(const struct passage *passage, uint32_t site, bool holds)
{
    unsigned row = passage->operation->facts.row, other = passage->sizes[0] == passage->infinity;
    cm_bits sign = cm_sign_bit(passage->format);
    if (passage->row->nan.predicate)
        compare(passage, site, holds, edge_operand(passage, passage->row->nan),
                edge_value(passage, passage->row->nan));
    else if (holds)
        compare(passage, site, true, 0, 0);
    else if (row == CM_OPERATOR_DIVIDE && passage->sizes[1] == 0)
        compare(passage, site, false, passage->operands[0], 0);
    else if (row == CM_OPERATOR_MULTIPLY && passage->largest == passage->infinity)
        compare(passage, site, false, passage->operands[other], 0);
    else if (row <= CM_OPERATOR_DIVIDE && passage->largest == passage->infinity)
        compare(passage, site, false, passage->operands[other],
                passage->operands[!other] ^ (row == CM_OPERATOR_ADD ? sign : 0));
}

static bool is_repaired(const struct passage *passage)
{
    const struct cm_repair *repair = &cm_watching.repair;
    bool is_named = passage->operation == program->hazards->operations + repair->operation;
    return repair->scope == CM_REPAIR_ALL ||
           repair->scope == (is_named ? CM_REPAIR_ONE : CM_REPAIR_OTHERS);
}

static void watch_arithmetic(const struct passage *passage)
{
    const struct cm_operation *facts = &passage->operation->facts;
    struct cm_format format = cm_float_format(facts->result_width);
    cm_bits infinity = cm_infinity_bits(format),
            size = cm_from_memory(format, slot(passage, CM_RESULT_SLOT, facts->result_width)) &
                   (cm_sign_bit(format) - 1);
    bool are_finite = passage->largest < passage->infinity;
    if (passage->largest > passage->infinity)
        return;
    unsigned kind = size > infinity                  ? CM_HAZARD_NAN
                    : size < infinity || !are_finite ? CM_HAZARD_KINDS
                    : is_at_pole(passage)            ? CM_HAZARD_ZERO_DIVISOR
                                                     : CM_HAZARD_OVERFLOW;
    uint32_t site = passage->operation->first_site;
    if (facts->hazards >> kind & 1) {
        note(passage, kind);
        if (is_repaired(passage))
            set_result(passage, cm_to_memory(format, power_of_two(format, 0)));
    }
    if (facts->hazards >> CM_HAZARD_NAN & 1)
        approach_nan(passage, site++, kind == CM_HAZARD_NAN);
    if (facts->hazards >> CM_HAZARD_OVERFLOW & 1) {
        unsigned shift = format.width > 64 ? format.width - 64 : 0;
        if ((size < infinity || kind == CM_HAZARD_OVERFLOW) && is_wanted(site))
            cm_trace_add(cm_tag(site, size == infinity), size >> shift, infinity >> shift, false);
        site++;
    }
    if (facts->hazards >> CM_HAZARD_ZERO_DIVISOR & 1 && are_finite)
        compare(passage, site, kind == CM_HAZARD_ZERO_DIVISOR,
                edge_operand(passage, passage->row->pole), edge_value(passage, passage->row->pole));
}

/* ---- Conversions and indices ---- */

static int64_t fraction_of(const struct passage *passage)
{
    struct cm_format format = passage->format;
    cm_bits one = (cm_bits)1 << format.mantissa, digits = (passage->sizes[0] & (one - 1)) | one;
    int places =
        format.mantissa + cm_exponent_bias(format) - (int)(passage->sizes[0] >> format.mantissa);
    if (places <= 0 || places > format.mantissa + FRACTION_BITS || places >= 128)
        return 0;
    digits &= cm_bits_mask(places);
    int64_t fraction = (int64_t)(places > FRACTION_BITS ? digits >> (places - FRACTION_BITS)
                                                        : digits << (FRACTION_BITS - places));
    return passage->operands[0] == passage->sizes[0] ? fraction : -fraction;
}

static void watch_conversion(const struct passage *passage)
{
    struct cm_format format = passage->format;
    bool is_signed = passage->operation->facts.row == CM_OPERATOR_TO_SIGNED;
    unsigned bits = passage->operation->facts.result_width - is_signed;
    /* The least magnitudes that do not fit: 2^bits, and below zero 2^bits + 1, or 1. */
    cm_bits high = power_of_two(format, bits),
            low = !is_signed ? power_of_two(format, 0)
                             : high + ((cm_bits)1
                                       << (format.mantissa > bits ? format.mantissa - bits : 0));
    bool is_negative =
        passage->operands[0] != passage->sizes[0] && passage->largest <= passage->infinity;
    bool is_wrong = passage->largest >= (is_negative ? low : high);
    if (is_wrong)
        note(passage, CM_HAZARD_CONVERSION);
    lost_fraction = is_wrong ? 0 : fraction_of(passage);
    compare(passage, passage->operation->first_site, is_wrong && !is_negative, passage->operands[0],
            high);
    compare(passage, passage->operation->first_site + 1, is_wrong && is_negative,
            passage->operands[0], low | cm_sign_bit(format));
}

/* The bits of the double that is index + fraction / 2^FRACTION_BITS. */
static cm_bits real_index(int64_t index, int64_t fraction)
{
    index = index > LARGEST_INDEX ? LARGEST_INDEX : index < -LARGEST_INDEX ? -LARGEST_INDEX : index;
    int64_t fixed = index * (1 << FRACTION_BITS) + fraction;
    uint64_t size = fixed < 0 ? -fixed : fixed;
    if (size == 0)
        return 0;
    int top = 63 - __builtin_clzll(size);
    return (fixed < 0 ? cm_sign_bit(CM_DOUBLE) : 0) +
           (power_of_two(CM_DOUBLE, top) - ((cm_bits)(FRACTION_BITS + 1) << CM_DOUBLE.mantissa)) +
           ((cm_bits)size << (CM_DOUBLE.mantissa - top));
}

/* How many elements of a caller's buffer lie before the address, or -1 if it is in none. */
static int64_t elements_before(const unsigned char *address, uint32_t size)
{
    for (uint32_t i = 1; i < watched->input->block_count; i++) {
        const struct cm_block *block = &watched->input->blocks[i];
        if (block->role == CM_BLOCK_BUFFER && watched->addresses[i] &&
            (uintptr_t)address - (uintptr_t)watched->addresses[i] < cm_block_size(block))
            return (address - watched->addresses[i]) / size;
    }
    return -1;
}

static void watch_index(const struct passage *passage)
{
    const struct cm_operation *facts = &passage->operation->facts;
    bool is_array = facts->row == CM_OPERATOR_ARRAY_INDEX;
    int64_t index = (int64_t)slot(passage, CM_RESULT_SLOT, 64),
            before = is_array ? 0
                              : elements_before((unsigned char *)(uintptr_t)slot(passage, 0, 64),
                                                facts->length);
    uint32_t site = passage->operation->first_site;
    bool is_high = is_array && index >= facts->length, is_low = index < -before;
    if (before < 0)
        return;
    if (is_high || is_low) {
        note(passage, CM_HAZARD_INDEX);
        set_result(passage, 0);
    }
    if (is_array)
        compare(passage, site++, is_high, real_index(index, lost_fraction),
                real_index(facts->length, 0));
    compare(passage, site, is_low, real_index(index, lost_fraction), real_index(-before - 1, 0));
}

/* ---- The whole ---- */

/* The bits of a double without its sign. */
static uint64_t size_in(unsigned char *slots, unsigned number)
{
    uint64_t bits;
    memcpy(&bits, slot_in(slots, number), sizeof bits);
    return bits & (UINT64_MAX >> 1);
}

/* Most passages give a finite double, which is of interest only for its distance, and of a long
 * loop a sample will do. Most others only pass a NaN on. */
static bool is_uneventful(const struct cm_operation *facts, unsigned char *slots)
{
    const uint64_t infinity = (uint64_t)cm_infinity_bits(CM_DOUBLE);
    if (facts->width != 64 || facts->result_width != 64 ||
        facts->hazards & (1 << CM_HAZARD_INDEX | 1 << CM_HAZARD_CONVERSION))
        return false;
    if (size_in(slots, CM_RESULT_SLOT) < infinity)
        return !cm_watching.wanted_tags || (cm_watching.operation_count > CM_MEASURED_OPERATIONS &&
                                            cm_watching.operation_count % CM_MEASURING_PERIOD);
    unsigned arity = cm_operators[facts->row].arity;
    return (arity > 0 && size_in(slots, 0) > infinity) ||
           (arity > 1 && size_in(slots, 1) > infinity);
}

static void operate(struct cm_record *record, uint32_t number, void *slots)
{
    const struct cm_watched_operation *operation =
        &program->hazards->operations[record->first_operation + number];
    const struct cm_operation *facts = &operation->facts;
    if (!cm_cursor.is_caller || cm_running.phase != CM_IN_CODE || !watched)
        return;
    if (++cm_watching.operation_count > CM_MOST_OPERATIONS && cm_watching.wanted_tags)
        cm_end_call((struct cm_ending){.outcome = CM_CUT});
    cm_watching.log.has_reported |= facts->row == CM_OPERATOR_REPORT;
    if (!facts->hazards || is_uneventful(facts, slots))
        return;
    struct passage passage;
    passage.operation = operation;
    passage.row = &cm_operators[facts->row];
    passage.slots = slots;
    passage.format = cm_float_format(facts->width);
    passage.infinity = cm_infinity_bits(passage.format);
    passage.largest = passage.operands[0] = passage.operands[1] = passage.sizes[0] =
        passage.sizes[1] = 0;
    for (unsigned i = 0; i < passage.row->arity; i++) {
        passage.operands[i] = cm_from_memory(passage.format, slot(&passage, i, facts->width));
        passage.sizes[i] = passage.operands[i] & (cm_sign_bit(passage.format) - 1);
        passage.largest = passage.sizes[i] > passage.largest ? passage.sizes[i] : passage.largest;
    }
    if (facts->hazards >> CM_HAZARD_INDEX & 1)
        watch_index(&passage);
    else if (facts->hazards >> CM_HAZARD_CONVERSION & 1)
        watch_conversion(&passage);
    else
        watch_arithmetic(&passage);
}

static void ignore(struct cm_record *record, uint32_t number, void *slots)
{
    (void)record, (void)number, (void)slots;
}

static bool has_same_operations(const struct cm_facts *copy, const struct cm_facts *facts)
{
    for (uint64_t i = 0; i < facts->operation_count && i < copy->operation_count; i++)
        if (memcmp(&copy->operations[i], &facts->operations[i],
                   offsetof(struct cm_operation, file)) != 0)
            return false;
    return copy->operation_count == facts->operation_count;
}

void cm_watch_entry(const struct cm_program *subject, const struct cm_function *entry,
                    bool notes_hazards)
{
    size_t count = 0;
    uint32_t *functions = entry ? cm_effects_reach(subject, entry, &count) : NULL;
    bool *is_reached = CM_NEW(bool, subject->function_count);
    program = subject;
    cm_watching.is_on = entry != NULL;
    for (size_t i = 0; i < count; i++)
        is_reached[functions[i]] = true;
    for (uint32_t i = 0; i < program->record_count; i++) {
        struct cm_record *record = program->records[i];
        uint32_t site = cm_tag_site((uint32_t)record->first_tag);
        uint32_t function = record->facts->site_count ? program->site_function[site] : CM_NONE;
        bool is_watched = function != CM_NONE && is_reached[function];
        if (is_watched && !notes_hazards) {
            record->operate = ignore;
        } else if (is_watched &&
                   has_same_operations(record->facts, program->functions[function].facts)) {
            record->first_operation = program->hazards->first_operations[function];
            record->operate = operate;
        } else if (record->operate) {
            record->operate = NULL;
        }
    }
    cm_outputs_prepare(program, functions, count);
    cm_release(is_reached);
    cm_release(functions);
}

enum cm_outcome cm_watch_perform(struct cm_scene *scene, struct cm_call *call)
{
    if (!cm_watching.is_on)
        return cm_scene_perform(scene, call);
    struct cm_watch_log *log = &cm_watching.log;
    watched = scene;
    lost_fraction = 0;
    cm_watching.operation_count = 0;
    log->count = 0;
    log->has_reported = false;
    enum cm_outcome outcome = cm_scene_perform(scene, call);
    log->outputs = outcome == CM_RETURNED ? cm_outputs_of(scene) : (struct cm_outputs){0};
    return outcome;
}
