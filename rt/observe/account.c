#include "rt/observe/account.h"

#include "rt/base/file.h"
#include "rt/base/hash.h"
#include "rt/base/memory.h"
#include "rt/report/wording.h"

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

static void add_heading(const struct cm_account *account, const char *colour, const char *heading)
{
    cm_text_printf(account->text, "%s%s%s", colour, heading, account->palette->reset);
}

void cm_account_open(const struct cm_account *account, const char *path)
{
    struct cm_text arguments = {0};
    cm_text_put(account->text, account->palette->bold);
    cm_text_printable(account->text, path);
    cm_text_printf(account->text, ":%s ", account->palette->reset);
    cm_text_printable(account->text, account->function->signature->declaration);
    cm_text_put(account->text, "\n");
    cm_input_write(account->input, &arguments);
    add_indented(account->text, cm_text_string(&arguments));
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

static void quote_line(const struct cm_account *account, uint32_t site_number)
{
    const struct cm_program *program = account->program;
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
    cm_text_printf(account->text, "  %s| %s", account->palette->faint, starts_late ? "..." : "");
    cm_text_printable(account->text, quote);
    cm_text_put(account->text, account->palette->reset);
    cm_release(quote);
}

static void add_location(const struct cm_account *account, const struct cm_site *site)
{
    cm_text_printable(account->text, cm_short_path(account->program->files[site->file]));
    cm_text_printf(account->text, ":%u", site->line);
    if (site->column)
        cm_text_printf(account->text, ":%u", site->column);
}

static void add_branches(const struct cm_account *account, const struct cm_trial *trial)
{
    const struct cm_program *program = account->program;
    bool has_heading = false;
    for (size_t i = 0; i < trial->side_count; i++) {
        uint32_t site_number = program->side_site[trial->sides[i]];
        const struct cm_site *site = &program->sites[site_number];
        if (!(site->flags & CM_SITE_COUNTED))
            continue;
        if (!has_heading)
            cm_text_put(account->text, "branches, in the order first taken:\n");
        has_heading = true;
        cm_text_put(account->text, "  ");
        add_location(account, site);
        cm_text_put(account->text, ": ");
        cm_side_wording(site, program->cases, trial->sides[i] - site->first_side, account->text);
        quote_line(account, site_number);
        cm_text_put(account->text, "\n");
    }
}

/* ---- Values ---- */

struct listing {
    const struct cm_account *account;
    const struct cm_snapshot *snapshot;
    size_t count;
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
    if (scalar->type->kind == CM_TYPE_POINTER &&
        cm_input_child(wanted->input, scalar->block, scalar->offset) == wanted->block) {
        cm_text_put(wanted->text, scalar->name);
        wanted->block = 0;
    }
}

static void add_buffer_name(const struct cm_account *account, uint32_t block)
{
    struct buffer_name wanted = {account->input, block, account->text};
    cm_input_visit(account->input, add_name_if_pointer, &wanted);
}

static void add_string(struct cm_text *text, const char *bytes, size_t size)
{
    cm_text_c_string(text, bytes, size < MOST_VALUES ? size : MOST_VALUES);
    cm_text_put(text, size > MOST_VALUES ? "..." : "");
}

static void add_pointer(const struct listing *listing, uintptr_t address, bool is_string)
{
    const struct cm_account *account = listing->account;
    for (uint32_t i = 1; i < account->input->block_count; i++) {
        const struct cm_block *block = &account->input->blocks[i];
        uint64_t offset = address - listing->snapshot->addresses[i];
        if (offset <= cm_block_size(block) && (!offset || offset % block->element->size == 0)) {
            add_buffer_name(account, i);
            if (offset)
                cm_text_printf(account->text, " + %" PRIu64, offset / block->element->size);
            return;
        }
    }
    if (is_string)
        add_string(account->text, listing->snapshot->string, strlen(listing->snapshot->string));
    else
        cm_text_printf(account->text, address ? "(pointer) 0x%" PRIxPTR : "NULL", address);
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

static void add_value(struct listing *listing, const struct cm_scalar *scalar, cm_bits bits)
{
    struct cm_text *text = listing->account->text;
    size_t start = text->size;
    if (listing->count++ >= MOST_VALUES)
        return;
    cm_text_printf(text, "  %s = ", scalar->name);
    if (is_pointer(scalar->type))
        add_pointer(listing, (uintptr_t)bits, scalar->block == 0 && listing->snapshot->has_string);
    else
        cm_scalar_write(scalar->type, scalar->width, bits, text);
    if (scalar->type->kind == CM_TYPE_FLOAT) {
        int padding = COMMENT_COLUMN - (int)(text->size - start);
        cm_text_printf(text, "%*s# ", padding < 2 ? 2 : padding, "");
        cm_float_write_decimal(scalar->width, bits, text);
    }
    cm_text_put(text, "\n");
}

static void end_array(struct listing *listing)
{
    struct cm_text *text = listing->account->text;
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
static void visit(struct listing *listing, const struct cm_scalar *scalar, cm_bits bits,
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

static void add_part_of_result(void *context, const struct cm_scalar *scalar)
{
    struct listing *listing = context;
    visit(listing, scalar, load(scalar, listing->snapshot->result), true);
}

static void add_if_changed(void *context, const struct cm_scalar *scalar)
{
    struct listing *listing = context;
    const struct cm_input *input = listing->account->input;
    cm_bits before = load(scalar, input->blocks[scalar->block].bytes);
    cm_bits after = load(scalar, listing->snapshot->bytes[scalar->block]);
    uint32_t child = is_pointer(scalar->type) || scalar->in_union
                         ? cm_input_child(input, scalar->block, scalar->offset)
                         : CM_NONE;
    if (child != CM_NONE)
        before = listing->snapshot->addresses[child];
    visit(listing, scalar, after, scalar->block != 0 && after != before);
}

static void add_values(const struct cm_account *account, const struct cm_snapshot *snapshot)
{
    struct listing listing = {.account = account, .snapshot = snapshot};
    const struct cm_type *type = account->function->signature->result;
    add_heading(account, account->palette->green, "returned");
    cm_text_put(account->text, "\n");
    if (type) {
        const struct cm_field field = {.name = "result", .type = type};
        const struct cm_type holder = {
            .kind = CM_TYPE_STRUCT, .size = type->size, .count = 1, .fields = &field};
        struct cm_input result = cm_input_new(&holder);
        cm_input_visit(&result, add_part_of_result, &listing);
        cm_input_release(&result);
    }
    cm_input_visit(account->input, add_if_changed, &listing);
    end_array(&listing);
    if (listing.count > MOST_VALUES)
        cm_text_printf(account->text, "  and %zu more values\n", listing.count - MOST_VALUES);
}

/* ---- Calls that did not return ---- */

static void add_overrun(const struct cm_account *account, struct cm_overrun overrun)
{
    cm_text_put(account->text, "  it needs at least: ");
    add_buffer_name(account, overrun.block);
    cm_text_printf(account->text, " = [%" PRIu64 "]\n", overrun.length);
}

static void add_failure(const struct cm_account *account, const struct cm_trial *trial)
{
    const struct cm_program *program = account->program;
    const struct cm_palette *palette = account->palette;
    add_heading(account, cm_is_finding(trial->outcome) ? palette->red : palette->yellow,
                cm_outcome_name(trial->outcome));
    cm_text_put(account->text, ": ");
    cm_text_printable(account->text, trial->detail);
    cm_text_put(account->text, "\n");
    if (trial->place != CM_NONE) {
        cm_text_put(account->text, "  after ");
        add_location(account, &program->sites[program->side_site[trial->place]]);
        quote_line(account, program->side_site[trial->place]);
        cm_text_put(account->text, "\n");
    }
    if (trial->outcome == CM_OVERRUN && trial->overrun.block < account->input->block_count)
        add_overrun(account, trial->overrun);
    if (trial->outcome == CM_BLOCKED)
        cm_text_put(account->text, "  the sandbox forbids that; --no-sandbox allows it\n");
    if (cm_is_finding(trial->outcome) && *trial->last_words) {
        cm_text_put(account->text, "its standard error:\n");
        add_indented(account->text, trial->last_words);
    }
}

void cm_account_close(const struct cm_account *account, const struct cm_trial *trial,
                      const struct cm_snapshot *snapshot)
{
    add_branches(account, trial);
    if (trial->outcome == CM_RETURNED)
        add_values(account, snapshot);
    else
        add_failure(account, trial);
}
