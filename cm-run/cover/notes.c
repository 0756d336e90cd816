/* The format is that of GCC's gcov-io.h: a header, then records of a tag, a length and data, all
 * made of 32-bit words and of strings that start with their length. */
#include "cm-run/cover/notes.h"

#include "cm-clang/support/paths.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"

#include <stdlib.h>

enum { NOTES_MAGIC = 0x67636e6f, TAG_FUNCTION = 0x01000000, TAG_LINES = 0x01450000 };
/* From this version, lengths count bytes and not words, and the header has a checksum. */
enum { GCC_WITH_BYTE_LENGTHS = 12 };

/* A line number in the notes. */
struct line_mention {
    const char *file;
    uint32_t line;
    char *word;
};

struct notes_reader {
    char *next, *end;
    bool has_overrun;
    size_t length_unit;
    const char *directory;
    struct cm_notes *notes;
    struct cm_map paths; /* real ones, by their spelling */
    /* Of the function being read. */
    struct line_mention *mentions;
    size_t mention_count;
    char *end_line;
};

static char *take_bytes(struct notes_reader *reader, size_t size)
{
    static char zeros[sizeof(uint32_t)];
    reader->has_overrun |= size > (size_t)(reader->end - reader->next);
    if (reader->has_overrun)
        return memset(zeros, 0, sizeof zeros);
    reader->next += size;
    return reader->next - size;
}

static uint32_t word_at(const char *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static void set_word(char *bytes, size_t value)
{
    memcpy(bytes, &(uint32_t){(uint32_t)value}, sizeof(uint32_t));
}

static char *take_words(struct notes_reader *reader, size_t count)
{
    return take_bytes(reader, count * sizeof(uint32_t));
}

/* Null for a string of no length. */
static char *take_string(struct notes_reader *reader)
{
    size_t size = word_at(take_words(reader, 1)) * reader->length_unit;
    char *string = take_bytes(reader, size);
    return size && !reader->has_overrun && !string[size - 1] ? string : NULL;
}

static const char *take_path(struct notes_reader *reader)
{
    char *name = take_string(reader);
    if (!name)
        return NULL;
    void **path = cm_map_place(&reader->paths, CM_STRING_KEY(name));
    if (!*path)
        *path = cm_path_real(reader->directory, name);
    memset(name, 'x', strlen(name));
    return *path;
}

static int compare_mentions(const void *first, const void *second)
{
    const struct line_mention *left = first, *right = second;
    int order = strcmp(left->file, right->file);
    return order ? order : (left->line > right->line) - (left->line < right->line);
}

/* The new numbers keep the order of the old: gcov puts a block's branches on its highest line. */
static void end_function(struct notes_reader *reader)
{
    struct cm_notes *notes = reader->notes;
    if (!reader->end_line)
        return;
    struct cm_noted_line line = notes->lines[notes->count - 1];
    if (reader->mention_count)
        qsort(reader->mentions, reader->mention_count, sizeof *reader->mentions, compare_mentions);
    for (size_t i = 0; i < reader->mention_count; i++) {
        const struct line_mention *mention = &reader->mentions[i];
        line.file = mention->file;
        line.line = mention->line;
        if (i == 0 || compare_mentions(mention - 1, mention) != 0)
            CM_APPEND(notes->lines, notes->count, line);
        set_word(mention->word, notes->count);
    }
    set_word(reader->end_line, notes->count);
    reader->mention_count = 0;
}

static bool read_function(struct notes_reader *reader)
{
    struct cm_notes *notes = reader->notes;
    end_function(reader);
    take_words(reader, 3); /* its number and two checksums */
    const char *symbol = take_string(reader);
    take_words(reader, 1); /* whether it is artificial */
    const char *file = take_path(reader);
    char *start_line = take_words(reader, 1);
    take_words(reader, 1); /* the column */
    reader->end_line = take_words(reader, 1);
    if (!symbol || !file)
        return false;
    /* GCC puts a star before a name that `asm` has given. */
    struct cm_noted_line start = {cm_duplicate_string(symbol + (*symbol == '*')), file,
                                  word_at(start_line), (uint32_t)notes->count};
    CM_APPEND(notes->lines, notes->count, start);
    set_word(start_line, notes->count);
    return true;
}

/* After the block's number come lines. A 0 precedes a file's name, or the end. */
static bool read_lines(struct notes_reader *reader)
{
    take_words(reader, 1);
    for (const char *file = NULL;;) {
        char *word = take_words(reader, 1);
        if (!word_at(word) && !(file = take_path(reader)))
            return true;
        if (!file || !reader->end_line)
            return false;
        if (word_at(word))
            CM_APPEND(reader->mentions, reader->mention_count,
                      (struct line_mention){file, word_at(word), word});
    }
}

static bool read_record(struct notes_reader *reader)
{
    uint32_t tag = word_at(take_words(reader, 1));
    size_t size = word_at(take_words(reader, 1)) * reader->length_unit;
    char *data = take_bytes(reader, size), *after = reader->next;
    if (reader->has_overrun)
        return false;
    reader->next = data;
    bool is_read = tag == TAG_FUNCTION ? read_function(reader)
                   : tag == TAG_LINES  ? read_lines(reader)
                                       : true;
    reader->next = after;
    return is_read && !reader->has_overrun;
}

bool cm_notes_renumber(struct cm_text *content, long gcc_version, const char *directory,
                       struct cm_notes *notes)
{
    bool has_byte_lengths = gcc_version >= GCC_WITH_BYTE_LENGTHS;
    struct notes_reader reader = {.next = content->bytes,
                                  .end = content->bytes + content->size,
                                  .length_unit = has_byte_lengths ? 1 : sizeof(uint32_t),
                                  .directory = directory,
                                  .notes = notes};
    *notes = (struct cm_notes){0};
    bool is_whole = word_at(take_words(&reader, 1)) == NOTES_MAGIC;
    take_words(&reader, has_byte_lengths ? 3 : 2); /* the version, the stamp and the checksum */
    take_path(&reader);                            /* the compiler's folder */
    take_words(&reader, 1);                        /* a flag */
    while (is_whole && reader.end - reader.next > (ptrdiff_t)sizeof(uint32_t))
        is_whole = read_record(&reader);
    if (is_whole)
        end_function(&reader);
    cm_release(reader.mentions);
    cm_map_release(&reader.paths);
    return is_whole && !reader.has_overrun;
}
