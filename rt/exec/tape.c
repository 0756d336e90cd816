#include "rt/exec/tape.h"

#include "rt/corpus/place.h"
#include "rt/exec/heap.h"
#include "rt/exec/running.h"
#include "rt/optim/numeric.h"

struct tape {
    const struct cm_callback *callback;
    uint32_t trampoline, answers;
    const struct cm_field *fields;
    const unsigned char *bytes;
    struct track {
        const unsigned char *values;
        uint64_t length, next;
    } tracks[CM_MOST_CHANNELS];
};

static struct {
    bool checks_room;
    uint32_t count;
    uint64_t traffic;
    struct tape items[CM_MAX_TAPES];
} tapes;

void cm_tapes_begin(bool checks_room)
{
    tapes.checks_room = checks_room;
    tapes.count = 0;
    tapes.traffic = 0;
}

uint64_t cm_tapes_traffic(void)
{
    return tapes.traffic;
}

void (*cm_tape_add(const struct cm_callback *callback, const struct cm_input *input, uint32_t block,
                   unsigned char *const *addresses))(void)
{
    uint32_t trampoline = 0;
    for (uint32_t i = 0; i < tapes.count; i++)
        trampoline += tapes.items[i].callback == callback;
    if (trampoline == CM_TRAMPOLINES || tapes.count == CM_MAX_TAPES || !input->blocks[block].length)
        return NULL;
    struct tape *tape = &tapes.items[tapes.count++];
    *tape = (struct tape){callback, trampoline, .fields = input->blocks[block].element->fields,
                          .bytes = addresses[block]};
    for (uint32_t i = 0; i < callback->channel_count; i++) {
        const struct cm_channel *channel = &callback->channels[i];
        uint32_t values = cm_input_child(input, block, tape->fields[channel->values].offset);
        if (values != CM_NONE && addresses[values])
            tape->tracks[i] = (struct track){addresses[values], input->blocks[values].length, 0};
        if (channel->parameter != CM_NONE && tapes.checks_room)
            cm_heap_watch_locals();
    }
    return callback->trampolines[trampoline];
}

static _Noreturn void give_up(void)
{
    cm_end_call((struct cm_ending){.outcome = CM_REJECTED, .cause = CM_BY_SCENE});
}

static cm_integer integer_in(const struct cm_field *field, const unsigned char *bytes)
{
    cm_bits bits = cm_bits_load(bytes + field->offset, 0, field->type->width);
    return field->type->kind == CM_TYPE_SIGNED ? cm_bits_signed(bits, field->type->width)
                                               : (cm_integer)bits;
}

static unsigned char *pointer_in(const struct cm_field *field, const unsigned char *bytes)
{
    unsigned char *pointer;
    memcpy(&pointer, bytes + field->offset, sizeof pointer);
    return pointer;
}

/* ---- Formulas ---- */

static bool is_hardware_float(const struct cm_type *type)
{
    return type->kind == CM_TYPE_FLOAT && type->width >= 32 && type->width <= 80;
}

static double argument_of(const struct cm_callback *callback, const unsigned char *arguments)
{
    for (uint64_t i = 0; i < callback->parameters->count; i++) {
        const struct cm_field *field = &callback->parameters->fields[i];
        const struct cm_type *type = field->type;
        bool is_behind = type->kind == CM_TYPE_POINTER && type->flags & CM_TYPE_CONSTANT;
        const void *place = is_behind ? pointer_in(field, arguments) : arguments + field->offset;
        type = is_behind ? type->element : type;
        if ((!is_behind || place) && is_hardware_float(type))
            return type->width == 32   ? *(const float *)place
                   : type->width == 64 ? *(const double *)place
                                       : (double)*(const long double *)place;
    }
    return 0;
}

/* Returns false if the tape has no formula. */
static bool evaluate(const struct tape *tape, const unsigned char *arguments, double *value)
{
    if (tape->callback->formula == CM_NONE)
        return false;
    const struct cm_field *field = &tape->fields[tape->callback->formula];
    cm_integer formula = integer_in(field, tape->bytes);
    if (formula <= CM_FORMULA_NONE || formula > CM_FORMULA_STEP)
        return false;
    const double *coefficients = (const double *)(tape->bytes + field[1].offset);
    double d = argument_of(tape->callback, arguments) - coefficients[0];
    double a = coefficients[1], b = coefficients[2], c = coefficients[3];
    if (formula == CM_FORMULA_POLYNOMIAL)
        *value = a + d * (b + d * c);
    else if (formula == CM_FORMULA_POLE)
        *value = a + b / d + c / (d * d);
    else if (formula == CM_FORMULA_ROOT)
        *value = a + b / cm_sqrt(cm_abs(d)) + c * cm_sqrt(cm_abs(d));
    else
        *value = d < 0 ? a : b + c * d;
    return true;
}

static void store_float(const struct cm_type *type, double value, void *place)
{
    if (type->width == 32)
        *(float *)place = (float)value;
    else if (type->width == 64)
        *(double *)place = value;
    else
        *(long double *)place = value;
}

/* ---- Answers ---- */

/* `holder` is the type of `bytes`: the parameters, or the struct that leads to the buffer. */
static uint64_t factor(const struct cm_type *holder, const unsigned char *bytes, uint64_t choice)
{
    if (choice == 0 || choice > holder->count)
        return 1;
    struct cm_field field = holder->fields[choice - 1];
    if (field.type->kind == CM_TYPE_POINTER && pointer_in(&field, bytes)) {
        bytes = pointer_in(&field, bytes);
        field = (struct cm_field){.type = field.type->element};
    }
    cm_integer count = cm_is_integer(field.type) ? integer_in(&field, bytes) : 1;
    if (count > CM_MAX_LENGTH)
        give_up();
    return count < 0 ? 0 : (uint64_t)count;
}

static uint64_t count_for(const struct tape *tape, const struct cm_channel *channel,
                          const struct cm_type *holder, const unsigned char *bytes)
{
    if (channel->count == CM_NONE)
        return 1;
    uint64_t choice = (uint64_t)integer_in(&tape->fields[channel->count], tape->bytes);
    uint64_t count = factor(holder, bytes, choice % CM_COUNT_FACTORS) *
                     factor(holder, bytes, choice / CM_COUNT_FACTORS);
    if (count > CM_MAX_LENGTH)
        give_up();
    return count;
}

/* A buffer of the input needs no check: it ends at a guard page, and grows. */
static void check_room(const unsigned char *place, uint64_t count, uint64_t size)
{
    if (!tapes.checks_room || (uintptr_t)place - CM_BUFFER_AREA < CM_BUFFER_AREA_SIZE)
        return;
    size_t room = cm_heap_room_at(place);
    if (room == SIZE_MAX ? count > 1 : count * size > room)
        give_up();
}

static void fill(struct track *track, const struct cm_type *element, const double *value,
                 unsigned char *place, uint64_t count)
{
    tapes.traffic += count;
    for (uint64_t i = 0; i < count; i++, place += element->size) {
        if (value) {
            store_float(element, *value, place);
            continue;
        }
        memcpy(place, track->values + track->next * element->size, element->size);
        track->next = track->next + 1 == track->length ? 0 : track->next + 1;
    }
}

/* `value` is the formula's, or null. */
static void write_through(struct tape *tape, uint32_t number, const unsigned char *arguments,
                          const double *value)
{
    const struct cm_channel *channel = &tape->callback->channels[number];
    const struct cm_type *holder = tape->callback->parameters;
    const struct cm_type *element = tape->fields[channel->values].type->element;
    const struct cm_field *parameter = &holder->fields[channel->parameter];
    unsigned char *place = pointer_in(parameter, arguments);
    if (place && channel->through != CM_NONE) {
        holder = parameter->type->element;
        arguments = place;
        place = pointer_in(&holder->fields[channel->through], arguments);
    }
    if (!place)
        return;
    uint64_t count = count_for(tape, channel, holder, arguments);
    check_room(place, count, element->size);
    fill(&tape->tracks[number], element, value, place, count);
}

void cm_answer(const struct cm_callback *callback, uint32_t trampoline, const void *arguments,
               void *result)
{
    struct tape *tape = tapes.items, *end = tape + tapes.count;
    while (tape < end && (tape->callback != callback || tape->trampoline != trampoline))
        tape++;
    if (tape == end || !cm_is_in_code())
        return;
    if (++tape->answers > CM_MOST_ANSWERS)
        give_up();
    double value;
    bool has_formula = evaluate(tape, arguments, &value);
    for (uint32_t i = 0; i < callback->channel_count; i++) {
        const struct cm_channel *channel = &callback->channels[i];
        const struct cm_type *element = tape->fields[channel->values].type->element;
        const double *computed = has_formula && is_hardware_float(element) ? &value : NULL;
        if (!computed && tape->tracks[i].length == 0)
            continue;
        if (channel->parameter == CM_NONE)
            fill(&tape->tracks[i], element, computed, result, 1);
        else
            write_through(tape, i, arguments, computed);
    }
}
