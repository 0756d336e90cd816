#include "rt/observe/story.h"

#include "rt/common/file.h"
#include "rt/common/hash.h"
#include "rt/common/memory.h"
#include "rt/goal/hazard.h"
#include "rt/goal/operand.h"

#include <inttypes.h>

/* A source line is cut short here, and a line of values has its comment start here. */
enum { QUOTE_LENGTH = 100, COMMENT_COLUMN = 36 };
/* A call that fills a large buffer shows this many of its values, or characters of a string. */
enum { MOST_VALUES = 200 };

static void add_indented(struct cm_text *text, const char *lines)
{
    while (*lines) {
        size_t length = strcspn(lines, "\n");
        char *line = cm_format("%.*s", (int)length, lines);
        cm_text_put(text, length ? "  " : "");
        cm_text_printable(text, line);
        cm_text_put(text, "\n");
        cm_release(line);
        lines += length + (lines[length] == '\n');
    }
}

static void add_heading(const struct cm_story *story, const char *colour, const char *heading)
{
    cm_text_printf(story->text, "%s%s%s", colour, heading, story->palette->reset);
}

void cm_story_open(const struct cm_story *story, const char *path)
{
    struct cm_text arguments = {0};
    cm_text_put(story->text, story->palette->bold);
    cm_text_printable(story->text, path);
    cm_text_printf(story->text, ":%s ", story->palette->reset);
    cm_text_printable(story->text, story->function->signature->declaration);
    cm_text_put(story->text, "\n");
    cm_input_write(story->input, &arguments);
    add_indented(story->text, cm_text_string(&arguments));
    cm_text_release(&arguments);
}

/* ---- Branches ---- */

/* Empty if the file is gone or is no longer what was compiled. */
static const char *source_of(const struct cm_unit *unit, const char *path)
{
    static const char *loaded;
    static struct cm_text content;
    if (path == loaded)
        return cm_text_string(&content);
    loaded = path;
    cm_text_truncate(&content, 0);
    cm_file_read(path, SIZE_MAX, &content);
    for (uint32_t i = 0; unit && i < unit->file_count; i++)
        if (strcmp(unit->files[i].path, path) == 0 &&
            unit->files[i].hash != cm_hash(content.bytes, content.size))
            cm_text_truncate(&content, 0);
    return cm_text_string(&content);
}

static void quote_line(const struct cm_story *story, uint32_t site_number)
{
    const struct cm_program *program = story->program;
    const struct cm_site *site = &program->sites[site_number];
    const struct cm_function *function = &program->functions[program->site_function[site_number]];
    const char *line = source_of(function->unit, program->files[site->file]);
    for (uint32_t i = 1; i < site->line && *line; i++)
        line += strcspn(line, "\n"), line += *line == '\n';
    size_t length = strcspn(line, "\r\n"), skipped = strspn(line, " \t");
    bool starts_late = site->column > skipped + QUOTE_LENGTH * 3 / 4 && site->column <= length;
    if (starts_late)
        for (skipped = site->column - QUOTE_LENGTH / 4; (line[skipped] & 0xc0) == 0x80; skipped++)
            continue;
    line += skipped;
    length -= skipped;
    if (length > QUOTE_LENGTH)
        for (length = QUOTE_LENGTH; length && (line[length] & 0xc0) == 0x80; length--)
            continue;
    if (length == 0 || site->line == 0)
        return;
    char *quote = cm_format("%.*s", (int)length, line);
    for (char *tab = quote; (tab = strchr(tab, '\t'));)
        *tab = ' ';
    cm_text_printf(story->text, "  %s| %s", story->palette->faint, starts_late ? "..." : "");
    cm_text_printable(story->text, quote);
    cm_text_put(story->text, story->palette->reset);
    cm_release(quote);
}

static void add_location(const struct cm_story *story, const struct cm_site *site)
{
    cm_text_printable(story->text, cm_short_path(story->program->files[site->file]));
    cm_text_printf(story->text, ":%u", site->line);
    if (site->column)
        cm_text_printf(story->text, ":%u", site->column);
}

static void add_branches(const struct cm_story *story, const struct cm_trial *trial)
{
    const struct cm_program *program = story->program;
    bool has_heading = false;
    for (size_t i = 0; i < trial->side_count; i++) {
        uint32_t site_number = program->side_site[trial->sides[i]];
        const struct cm_site *site = &program->sites[site_number];
        if (!cm_site_is_counted(site))
            continue;
        if (!has_heading)
            cm_text_put(story->text, "branches, in the order first taken:\n");
        has_heading = true;
        cm_text_put(story->text, "  ");
        add_location(story, site);
        cm_text_put(story->text, ": ");
        cm_side_word(program, trial->sides[i], story->text);
        quote_line(story, site_number);
        cm_text_put(story->text, "\n");
    }
}

/* ---- Values ---- */

struct value_listing {
    const struct cm_story *story;
    const struct cm_snapshot *snapshot;
    size_t count;
    uint32_t step;
    /* Of the value being listed: its bytes from before, or null to show all; and from after. */
    const unsigned char *before, *after;
    const struct cm_region *string;
    /* The array of char whose elements are being visited. */
    char *array;
    struct cm_text characters;
    bool is_array_shown;
};

struct buffer_name {
    const struct cm_input *input;
    uint32_t block;
    struct cm_text *text;
};

static void add_name_if_pointer(void *context, const struct cm_scalar *scalar)
{
    struct buffer_name *wanted = context;
    if (cm_holds_address(scalar->type) &&
        cm_input_child(wanted->input, scalar->block, scalar->offset) == wanted->block) {
        cm_text_put(wanted->text, scalar->name);
        wanted->block = 0;
    }
}

static void add_buffer_name(const struct cm_story *story, uint32_t block)
{
    struct buffer_name wanted = {story->input, block, story->text};
    cm_input_visit(story->input, add_name_if_pointer, &wanted);
}

static void add_string(struct cm_text *text, const char *bytes, size_t size)
{
    cm_text_c_string(text, bytes, size < MOST_VALUES ? size : MOST_VALUES);
    cm_text_put(text, size > MOST_VALUES ? "..." : "");
}

static uintptr_t address_of(const struct value_listing *listing, uint32_t block)
{
    const struct cm_region *region = cm_snapshot_find(
        listing->snapshot, CM_REGION_BUFFER, listing->story->input->blocks[block].step, block);
    return region ? region->address : 0;
}

static void add_pointer(const struct value_listing *listing, uintptr_t address)
{
    const struct cm_story *story = listing->story;
    for (uint32_t i = 1; i < story->input->block_count && address; i++) {
        const struct cm_block *block = &story->input->blocks[i];
        uint64_t offset = address - address_of(listing, i);
        if (offset <= cm_block_size(block) && (!offset || offset % block->element->size == 0)) {
            add_buffer_name(story, i);
            if (offset)
                cm_text_printf(story->text, " + %" PRIu64, offset / block->element->size);
            return;
        }
    }
    if (listing->string)
        add_string(story->text, (const char *)listing->string->bytes, listing->string->size - 1);
    else
        cm_text_printf(story->text, address ? "(pointer) 0x%" PRIxPTR : "NULL", address);
}

static bool is_pointer(const struct cm_type *type)
{
    return type->kind == CM_TYPE_POINTER || type->kind == CM_TYPE_OPAQUE;
}

static cm_bits load(const struct cm_scalar *scalar, const unsigned char *block)
{
    unsigned width = scalar->width;
    if (is_pointer(scalar->type))
        width = scalar->type->size == sizeof(void *) ? 64 : 0;
    return cm_bits_load(block + scalar->offset, scalar->shift, width);
}

static void add_value(struct value_listing *listing, const struct cm_scalar *scalar, cm_bits bits)
{
    struct cm_text *text = listing->story->text;
    size_t start = text->size;
    if (listing->count++ >= MOST_VALUES)
        return;
    cm_text_printf(text, "  %s = ", scalar->name);
    if (is_pointer(scalar->type))
        add_pointer(listing, (uintptr_t)bits);
    else
        cm_scalar_write(scalar->type, scalar->width, bits, text);
    if (scalar->type->kind == CM_TYPE_FLOAT) {
        int padding = COMMENT_COLUMN - (int)(text->size - start);
        cm_text_printf(text, "%*s# ", padding < 2 ? 2 : padding, "");
        cm_float_write_decimal(scalar->width, bits, text);
    }
    cm_text_put(text, "\n");
}

static void end_array(struct value_listing *listing)
{
    struct cm_text *text = listing->story->text;
    size_t size = listing->characters.size;
    while (size && !listing->characters.bytes[size - 1])
        size--;
    if (listing->is_array_shown && listing->count++ < MOST_VALUES) {
        cm_text_printf(text, "  %s = ", listing->array);
        add_string(text, listing->characters.bytes, size);
        cm_text_put(text, "\n");
    }
    cm_release(listing->array);
    cm_text_release(&listing->characters);
    listing->array = NULL;
    listing->is_array_shown = false;
}

/* The elements of an array of char make one line, which is shown if any of them is. */
static void visit(struct value_listing *listing, const struct cm_scalar *scalar, cm_bits bits,
                  bool is_shown)
{
    bool is_element = scalar->type->flags & CM_TYPE_CHARACTER && cm_ends_with(scalar->name, "]");
    if (!is_element || cm_ends_with(scalar->name, "[0]"))
        end_array(listing);
    if (!is_element) {
        if (is_shown)
            add_value(listing, scalar, bits);
        return;
    }
    if (!listing->array)
        listing->array =
            cm_format("%.*s", (int)(strrchr(scalar->name, '[') - scalar->name), scalar->name);
    cm_text_add(&listing->characters, &(char){(char)bits}, 1);
    listing->is_array_shown |= is_shown;
}

static void add_part(void *context, const struct cm_scalar *scalar)
{
    struct value_listing *listing = context;
    cm_bits after = load(scalar, listing->after);
    visit(listing, scalar, after, !listing->before || after != load(scalar, listing->before));
}

/* Lists `count` elements under that name, or one value for a count of 0. */
static void add_region(struct value_listing *listing, const char *name,
                       const struct cm_type *element, uint64_t count)
{
    const struct cm_type array = {
        .kind = CM_TYPE_ARRAY, .size = count * element->size, .count = count, .element = element};
    const struct cm_field field = {.name = name, .type = count ? &array : element};
    const struct cm_type holder = {
        .kind = CM_TYPE_STRUCT, .size = field.type->size, .count = 1, .fields = &field};
    struct cm_input input = cm_input_new(&holder);
    cm_input_visit(&input, add_part, listing);
    end_array(listing);
    cm_input_release(&input);
}

static void add_if_changed(void *context, const struct cm_scalar *scalar)
{
    struct value_listing *listing = context;
    const struct cm_input *input = listing->story->input;
    const struct cm_region *region =
        cm_snapshot_find(listing->snapshot, CM_REGION_BUFFER, listing->step, scalar->block);
    if (!region)
        return;
    cm_bits before = load(scalar, input->blocks[scalar->block].bytes),
            after = load(scalar, region->bytes);
    uint32_t child = is_pointer(scalar->type) || scalar->in_union
                         ? cm_input_child(input, scalar->block, scalar->offset)
                         : CM_NONE;
    if (child != CM_NONE)
        before = input->blocks[child].role == CM_BLOCK_LINK || cm_is_indirect_pointer(scalar->type)
                     ? after
                     : address_of(listing, child);
    visit(listing, scalar, after, after != before);
}

static void add_change(struct value_listing *listing, const struct cm_region *before)
{
    const struct cm_story *story = listing->story;
    const struct cm_type *element = cm_region_element(story->program, story->input, before);
    struct cm_text name = {0};
    if (before->kind == CM_REGION_GLOBAL) {
        cm_text_printf(&name, "::%s", story->program->harness->globals[before->number].name);
    } else {
        const struct cm_type *object =
            cm_input_pointer_type(story->input, (uint32_t)before->number)->element;
        cm_input_visit(story->input, add_name_if_pointer,
                       &(struct buffer_name){story->input, (uint32_t)before->number, &name});
        cm_text_printf(
            &name, "%s%s", cm_type_has_fields(object) ? "->" : "[0]",
            before->kind == CM_REGION_CONTENT ? object->fields[cm_content_field(object)].name : "");
    }
    listing->before = before[0].bytes;
    listing->after = before[1].bytes;
    add_region(listing, name.bytes, element,
               before->kind == CM_REGION_CONTENT ? before->size / element->size : 0);
    cm_text_release(&name);
}

static void add_step(struct value_listing *listing, const struct cm_function *function)
{
    const struct cm_snapshot *snapshot = listing->snapshot;
    const struct cm_region *result =
        cm_snapshot_find(snapshot, CM_REGION_RESULT, listing->step, CM_NONE);
    if (listing->story->input->blocks[0].function && listing->count < MOST_VALUES)
        cm_text_printf(listing->story->text, "  [%s]%s\n", function->key,
                       result ? "" : " was skipped");
    if (result && function->signature->result) {
        listing->before = NULL;
        listing->after = result->bytes;
        listing->string = cm_snapshot_find(snapshot, CM_REGION_STRING, listing->step, CM_NONE);
        add_region(listing, "result", function->signature->result, 0);
        listing->string = NULL;
    }
    cm_input_visit(listing->story->input, add_if_changed, listing);
    end_array(listing);
    for (const struct cm_region *at = snapshot->regions; at < snapshot->regions + snapshot->count;
         at++)
        if (at->step == listing->step && at->kind >= CM_REGION_LINKED &&
            at->kind <= CM_REGION_GLOBAL)
            add_change(listing, at++);
}

static void add_values(const struct cm_story *story, const struct cm_snapshot *snapshot)
{
    struct value_listing listing = {.story = story, .snapshot = snapshot};
    add_heading(story, story->palette->green, "returned");
    cm_text_put(story->text, "\n");
    for (uint32_t call;
         (call = cm_input_find(story->input, listing.step, CM_BLOCK_CALL)) != CM_NONE;
         listing.step++)
        add_step(&listing, cm_called_by(&story->input->blocks[call], story->function));
    if (listing.count > MOST_VALUES)
        cm_text_printf(story->text, "  and %zu more values\n", listing.count - MOST_VALUES);
}

/* ---- Calls that did not return ---- */

static void add_overrun(const struct cm_story *story, struct cm_overrun overrun)
{
    cm_text_put(story->text, "  it needs at least: ");
    add_buffer_name(story, overrun.block);
    cm_text_printf(story->text, " = [%" PRIu64 "]\n", overrun.length);
}

static void add_failure(const struct cm_story *story, const struct cm_trial *trial)
{
    const struct cm_program *program = story->program;
    const struct cm_palette *palette = story->palette;
    add_heading(story, cm_is_finding(trial->outcome) ? palette->red : palette->yellow,
                cm_outcome_name(trial->outcome));
    cm_text_put(story->text, ": ");
    cm_text_printable(story->text, trial->detail);
    cm_text_put(story->text, "\n");
    if (cm_input_step_count(story->input) > 1)
        cm_text_printf(story->text, "  in step %u\n", trial->step + 1);
    if (trial->place != CM_NONE) {
        cm_text_put(story->text, "  after ");
        add_location(story, &program->sites[program->side_site[trial->place]]);
        quote_line(story, program->side_site[trial->place]);
        cm_text_put(story->text, "\n");
    }
    if (trial->outcome == CM_OVERRUN && trial->overrun.block < story->input->block_count)
        add_overrun(story, trial->overrun);
    if (trial->outcome == CM_BLOCKED)
        cm_text_put(story->text, "  the sandbox forbids that; --no-sandbox allows it\n");
    if (cm_is_finding(trial->outcome) && *trial->error_output) {
        cm_text_put(story->text, "its standard error:\n");
        add_indented(story->text, trial->error_output);
    }
}

static void add_mishaps(const struct cm_story *story, const struct cm_watch_log *log)
{
    const struct cm_program *program = story->program;
    add_heading(story, story->palette->yellow, log->count ? "hazards, in order" : "no hazard");
    cm_text_put(story->text, "\n");
    for (const struct cm_mishap *mishap = log->mishaps; mishap < log->mishaps + log->count;
         mishap++) {
        const struct cm_watched_operation *operation =
            &program->hazards->operations[mishap->operation];
        cm_text_put(story->text, "  ");
        add_location(story, &program->sites[operation->first_site]);
        cm_text_printf(story->text, ": %s: ", cm_hazard_names[mishap->kind]);
        cm_mishap_write(program, mishap, story->text);
        cm_text_put(story->text,
                    mishap->kind == CM_HAZARD_INDEX ? "; this run takes [0] in its place\n" : "\n");
    }
}

void cm_story_close(const struct cm_story *story, const struct cm_trial *trial,
                    const struct cm_snapshot *snapshot)
{
    add_branches(story, trial);
    if (trial->log)
        add_mishaps(story, trial->log);
    if (trial->outcome == CM_RETURNED)
        add_values(story, snapshot);
    else
        add_failure(story, trial);
}
