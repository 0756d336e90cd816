#include "cm-run/export/sample.h"

#include "cm-run/names.h"
#include "rt/common/memory.h"
#include "rt/corpus/floats.h"
#include "rt/corpus/scalar.h"
#include "rt/report/figures.h"

static void decode(const char *digits, unsigned char *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++, digits += 2)
        bytes[i] = cm_digit_value(digits[0]) << 4 | cm_digit_value(digits[1]);
}

static struct cm_region read_region(const json_t *json)
{
    const json_t *digits = json_array_get(json, 4);
    struct cm_region region = {(uint32_t)json_integer_value(json_array_get(json, 0)),
                               (uint32_t)json_integer_value(json_array_get(json, 1)),
                               (uint64_t)json_integer_value(json_array_get(json, 2)),
                               (uint64_t)json_integer_value(json_array_get(json, 3)),
                               json_string_length(digits) / 2,
                               NULL};
    unsigned char *bytes = cm_allocate(region.size, 1);
    decode(json_string_value(digits), bytes, region.size);
    region.bytes = bytes;
    return region;
}

static void fill_block(const struct cm_sample *sample, const struct cm_region *region,
                       uint64_t number, struct cm_input *memory)
{
    if (number >= memory->block_count || region->size != cm_block_size(&memory->blocks[number]))
        cm_fail("%s changed while it was being exported; run the command again",
                sample->file->path);
    memcpy(memory->blocks[number].bytes, region->bytes, region->size);
}

void cm_sample_record(struct cm_sample *sample, const struct cm_observation *observation)
{
    const json_t *regions = json_object_get(observation->line, "regions");
    struct cm_recording recording = {.memory = cm_input_copy(&sample->input)};
    struct cm_snapshot *snapshot = &recording.snapshot;
    for (uint32_t step = 0; step < cm_input_step_count(&sample->input); step++) {
        const struct cm_type *result = cm_sample_function(sample, step)->signature->result;
        cm_input_attach(&recording.memory, CM_NONE, 0, result ? result : &cm_index_type,
                        result != NULL);
    }
    for (size_t i = 0; i < json_array_size(regions); i++) {
        struct cm_region region = read_region(json_array_get(regions, i));
        CM_APPEND(snapshot->regions, snapshot->count, region);
        if (region.kind == CM_REGION_BUFFER || region.kind == CM_REGION_RESULT)
            fill_block(sample, &region,
                       region.kind == CM_REGION_BUFFER ? region.number
                                                       : sample->input.block_count + region.step,
                       &recording.memory);
    }
    CM_APPEND(sample->recordings, sample->recording_count, recording);
}

static bool looks_like_destructor(const struct cm_sample *sample, uint32_t step)
{
    const struct cm_signature *signature = cm_sample_function(sample, step)->signature;
    return signature->parameters->count == 1 &&
           (!signature->result || cm_holds_address(signature->result));
}

uint32_t cm_sample_main_step(const struct cm_sample *sample)
{
    uint32_t step = cm_input_step_count(&sample->input);
    for (uint32_t i = step; i-- > 0;)
        if (cm_sample_function(sample, i) == sample->file->function)
            return i;
    while (--step > 0 && looks_like_destructor(sample, step))
        continue;
    return step;
}

struct cm_destination cm_sample_destination(const struct cm_sample *sample, size_t recording,
                                            const struct cm_place *pointer)
{
    const struct cm_recording *recorded = &sample->recordings[recording];
    const struct cm_snapshot *snapshot = &recorded->snapshot;
    uint64_t address = (uint64_t)cm_bits_load(cm_place_bytes(&recorded->memory, pointer), 0, 64);
    for (const struct cm_region *at = snapshot->regions; at < snapshot->regions + snapshot->count;
         at++)
        if (at->kind == CM_REGION_BUFFER && address - at->address <= at->size)
            return (struct cm_destination){false, (uint32_t)at->number, address - at->address};
    return (struct cm_destination){!address, CM_NONE, 0};
}

/* Whether the pointer at `offset`, within or at `place`, is one to const. */
static bool is_constant_at(const struct cm_place *place, uint64_t offset)
{
    const struct cm_type *type = place->type;
    if (offset < place->offset || offset >= place->offset + type->size)
        return false;
    if (!cm_has_parts(type))
        return type->flags & CM_TYPE_CONSTANT;
    for (uint64_t i = 0; i < type->count; i++) {
        struct cm_place part = cm_place_of_part(place, i);
        if (is_constant_at(&part, offset))
            return true;
    }
    return false;
}

/* The insides of an object that later steps use are the library's own business. */
static bool is_used_later(const struct cm_input *input, const struct cm_block *buffer)
{
    const struct cm_block *call = &input->blocks[buffer->parent];
    for (const struct cm_block *at = input->blocks; at < input->blocks + input->block_count; at++)
        if (at->role == CM_BLOCK_LINK && at->link.kind == CM_LINK_ARGUMENT &&
            call->role == CM_BLOCK_CALL && at->link.step == buffer->step &&
            at->step > buffer->step &&
            call->element->fields[at->link.parameter].offset == buffer->offset)
            return cm_has_fields(buffer->element);
    return false;
}

bool cm_sample_is_output(const struct cm_sample *sample, uint32_t block)
{
    const struct cm_input *input = &sample->input;
    if (block >= input->block_count)
        return cm_sample_region(sample, CM_REGION_RESULT, block - input->block_count, CM_NONE);
    const struct cm_block *buffer = &input->blocks[block];
    if (buffer->role != CM_BLOCK_BUFFER ||
        cm_input_pointer_type(input, block)->flags & (CM_TYPE_CALLBACK | CM_TYPE_STREAM) ||
        is_used_later(input, buffer) ||
        !cm_sample_region(sample, CM_REGION_BUFFER, buffer->step, block) ||
        cm_sample_region(sample, CM_REGION_FREED, buffer->step, block))
        return false;
    uint64_t index = buffer->offset / input->blocks[buffer->parent].element->size;
    struct cm_place holder = cm_place_in_block(input, buffer->parent, index);
    return !is_constant_at(&holder, buffer->offset);
}

/* ---- Comparing recordings ----
 *
 * A value's worth is the number of bits that a test can check in it, or negative if the recordings
 * differ there. It chooses among the members of a union. A pointer into a buffer outweighs all
 * else, since the numbers that share its bytes are an address, which a test does not repeat. */

enum { DIFFERENT = -1, POINTER_WORTH = 1 << 30 };

bool cm_is_nan(const struct cm_place *place, cm_bits bits)
{
    if (place->type->kind != CM_TYPE_FLOAT)
        return false;
    enum cm_float_class class = cm_float_split(place->width, bits).class;
    return class == CM_FLOAT_QUIET_NAN || class == CM_FLOAT_SIGNALLING_NAN;
}

static int64_t worth_of_number(const struct cm_sample *sample, const struct cm_place *place)
{
    cm_bits first = cm_place_load(&sample->recordings[0].memory, place);
    for (size_t i = 1; i < sample->recording_count; i++) {
        cm_bits other = cm_place_load(&sample->recordings[i].memory, place);
        if (other != first && !(cm_is_nan(place, first) && cm_is_nan(place, other)))
            return DIFFERENT;
    }
    /* C cannot read such a bool. */
    return place->type->kind == CM_TYPE_BOOL && first > 1 ? DIFFERENT : (int64_t)place->width;
}

static int64_t worth_of_pointer(const struct cm_sample *sample, const struct cm_place *place)
{
    struct cm_destination first = cm_sample_destination(sample, 0, place);
    for (size_t i = 1; i < sample->recording_count; i++) {
        struct cm_destination other = cm_sample_destination(sample, i, place);
        if (other.is_null != first.is_null || other.block != first.block ||
            other.offset != first.offset)
            return DIFFERENT;
    }
    return first.block == CM_NONE ? 0 : POINTER_WORTH;
}

static int64_t worth_of(const struct cm_sample *sample, const struct cm_place *place);

static int64_t worth_of_union(const struct cm_sample *sample, const struct cm_place *place,
                              const struct cm_field **best)
{
    int64_t most = place->type->count ? DIFFERENT : 0;
    *best = NULL;
    for (uint64_t i = 0; i < place->type->count; i++) {
        struct cm_place member = cm_place_of_part(place, i);
        int64_t worth = worth_of(sample, &member);
        if (worth > most) {
            most = worth;
            *best = &place->type->fields[i];
        }
    }
    return most;
}

static int64_t worth_of(const struct cm_sample *sample, const struct cm_place *place)
{
    const struct cm_field *member;
    if (cm_is_number(place->type))
        return worth_of_number(sample, place);
    if (!cm_has_parts(place->type))
        return cm_holds_address(place->type) ? worth_of_pointer(sample, place) : 0;
    if (place->type->kind == CM_TYPE_UNION)
        return worth_of_union(sample, place, &member);
    int64_t total = 0;
    for (uint64_t i = 0; i < place->type->count; i++) {
        struct cm_place part = cm_place_of_part(place, i);
        int64_t worth = worth_of(sample, &part);
        if (worth == DIFFERENT)
            return DIFFERENT;
        total += worth;
    }
    return total;
}

const struct cm_field *cm_sample_member(const struct cm_sample *sample,
                                        const struct cm_place *place)
{
    const struct cm_field *member;
    worth_of_union(sample, place, &member);
    return member;
}

const char *cm_sample_string(const struct cm_sample *sample, uint32_t step)
{
    const struct cm_region *first = cm_sample_region(sample, CM_REGION_STRING, step, CM_NONE);
    for (size_t i = 1; first && i < sample->recording_count; i++) {
        const struct cm_region *other =
            cm_snapshot_find(&sample->recordings[i].snapshot, CM_REGION_STRING, step, CM_NONE);
        if (!other || strcmp((const char *)other->bytes, (const char *)first->bytes) != 0)
            return NULL;
    }
    return first ? (const char *)first->bytes : NULL;
}

/* Whether the recording made the same steps as the first, and left the same to be freed. */
static bool has_same_course(const struct cm_sample *sample, const struct cm_snapshot *other)
{
    static const enum cm_region_kind kinds[] = {CM_REGION_RESULT, CM_REGION_FREED, CM_REGION_LEFT};
    for (uint32_t step = 0; step < cm_input_step_count(&sample->input); step++)
        for (size_t i = 0; i < CM_COUNT(kinds); i++)
            if (!cm_sample_region(sample, kinds[i], step, CM_NONE) !=
                !cm_snapshot_find(other, kinds[i], step, CM_NONE))
                return false;
    return true;
}

bool cm_sample_is_consistent(const struct cm_sample *sample)
{
    if (!has_same_course(sample, &sample->recordings[sample->recording_count - 1].snapshot))
        return false;
    const struct cm_input *memory = &sample->recordings[0].memory;
    for (uint32_t block = 0; block < memory->block_count; block++) {
        uint64_t length = cm_sample_is_output(sample, block) ? memory->blocks[block].length : 0;
        for (uint64_t i = 0; i < length; i++) {
            struct cm_place element = cm_place_in_block(memory, block, i);
            if (worth_of(sample, &element) == DIFFERENT)
                return false;
        }
    }
    return true;
}

/* ---- Counts ---- */

static size_t count_samples(const struct cm_samples *samples, enum cm_omission omission,
                            struct cm_arguments *functions)
{
    size_t count = 0;
    for (size_t i = 0; i < samples->count; i++) {
        const char *name = samples->items[i].file->function->name;
        if (samples->items[i].omission != omission)
            continue;
        count++;
        if (functions && !cm_arguments_contain(functions, name))
            cm_arguments_add(functions, name);
    }
    return count;
}

void cm_samples_print_omissions(const struct cm_samples *samples, FILE *stream)
{
    static const char *const reasons[] = {
        [CM_OMIT_FINDING] = "",
        [CM_OMIT_UNDEFINED] = " with a hazard that is undefined behaviour",
        [CM_OMIT_MISFIT] = " not fitting the signature",
        [CM_OMIT_NO_VALUE] = " failing a cm_assume or overrunning a buffer",
        [CM_OMIT_NO_MEMORY] = " for which an allocation failed",
        [CM_OMIT_UNREPEATABLE] = " whose results are unrepeatable",
        [CM_OMIT_DIFFERENT] = " whose results differ between Clang and GCC",
        [CM_OMIT_UNSPELLABLE] = " with a callback that hands back a union",
        [CM_OMIT_UNCALLABLE] = " for functions of which GCC emits no copy",
    };
    for (enum cm_omission omission = CM_OMIT_FINDING; omission < CM_OMIT_COUNT; omission++) {
        struct cm_arguments functions = {0};
        size_t count = count_samples(samples, omission, &functions);
        if (count)
            fprintf(stream, "Left out %s%s: %s\n",
                    cm_figure_count(count, omission == CM_OMIT_FINDING ? "finding" : "input").text,
                    reasons[omission], cm_names_join(&functions));
        cm_arguments_release(&functions);
    }
}

size_t cm_samples_require(const struct cm_samples *samples)
{
    size_t count = count_samples(samples, CM_EXPORTED, NULL);
    if (!count) {
        cm_samples_print_omissions(samples, stderr);
        cm_fail("no input is left to export");
    }
    return count;
}
