#include "rt/corpus/store.h"
#include "rt/common/version.h"

#include "rt/common/file.h"
#include "rt/common/hash.h"
#include "rt/common/memory.h"
#include "rt/corpus/digits.h"
#include "rt/corpus/folder.h"
#include "rt/corpus/lines.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>

#define FORMAT_WORD "cm-corpus"

/* Room for the line in any encoding, with comments. */
enum { MAX_FORMAT_FILE = 4096 };

/* ---- Listing ---- */

static bool has_type(DIR *folder, const struct dirent *entry, unsigned char type)
{
    struct stat status;
    if (entry->d_type != DT_UNKNOWN && entry->d_type != DT_LNK)
        return entry->d_type == type;
    return fstatat(dirfd(folder), entry->d_name, &status, 0) == 0 && IFTODT(status.st_mode) == type;
}

/* Most editors' backups fail by their ending. The rest are lock files, copies left by a merge tool,
 * and what macOS adds. */
static bool is_input_name(const char *name)
{
    static const char *const marks[] = {"_BACKUP_", "_BASE_", "_LOCAL_", "_REMOTE_"};
    size_t size = strlen(name);
    if (size < strlen(".txt") || !cm_is_word(name + size - strlen(".txt"), ".txt"))
        return false;
    for (size_t i = 0; i < CM_COUNT(marks); i++) {
        const char *mark = strstr(name, marks[i]);
        if (mark && cm_digit_value(mark[strlen(marks[i])]) <= 9)
            return false;
    }
    return *name != '#' && *name != '~';
}

enum wanted { KEYS, INPUTS, FINDINGS, HAZARDS };

static bool list_folder(const char *path, enum wanted wanted, struct cm_listing *listing,
                        struct cm_text *error)
{
    DIR *folder = opendir(path);
    if (!folder)
        return errno == ENOENT || cm_folder_refuse("read", path, error);
    size_t first = listing->count;
    for (struct dirent *entry; (entry = readdir(folder));) {
        if (*entry->d_name == '.' || (wanted != KEYS && !is_input_name(entry->d_name)) ||
            !has_type(folder, entry, wanted == KEYS ? DT_DIR : DT_REG))
            continue;
        char *item = cm_folder_join(path, entry->d_name);
        CM_APPEND(
            listing->items, listing->count,
            (struct cm_stored){item, cm_base_name(item), wanted == FINDINGS, wanted == HAZARDS});
    }
    closedir(folder);
    if (listing->count > first)
        cm_sort_by_name(listing->items + first, listing->count - first, sizeof *listing->items);
    return true;
}

static bool add_files(const char *corpus, const char *key, struct cm_listing *listing,
                      struct cm_text *error)
{
    char *inputs = cm_folder_join(corpus, key), *findings = cm_folder_join(inputs, CM_FINDINGS),
         *hazards = cm_folder_join(inputs, CM_HAZARDS);
    bool is_listed = list_folder(inputs, INPUTS, listing, error) &&
                     list_folder(findings, FINDINGS, listing, error) &&
                     list_folder(hazards, HAZARDS, listing, error);
    if (!is_listed)
        cm_listing_release(listing);
    cm_release(inputs);
    cm_release(findings);
    cm_release(hazards);
    return is_listed;
}

bool cm_store_list(const char *corpus, const char *key, struct cm_listing *listing,
                   struct cm_text *error)
{
    *listing = (struct cm_listing){0};
    return add_files(corpus, key, listing, error);
}

bool cm_store_list_function(const char *corpus, const struct cm_program *program,
                            const struct cm_function *function, struct cm_listing *listing,
                            struct cm_text *error)
{
    struct cm_listing keys = {0};
    *listing = (struct cm_listing){0};
    bool is_listed = (!function->former_key || cm_store_list_keys(corpus, &keys, error)) &&
                     add_files(corpus, function->key, listing, error);
    for (size_t i = 0; is_listed && i < keys.count; i++) {
        const char *key = keys.items[i].name;
        if (cm_is_former_key(key, function->former_key) && strcmp(key, function->key) != 0 &&
            cm_program_function(program, key) == function)
            is_listed = add_files(corpus, key, listing, error);
    }
    cm_listing_release(&keys);
    return is_listed;
}

bool cm_store_list_keys(const char *corpus, struct cm_listing *listing, struct cm_text *error)
{
    *listing = (struct cm_listing){0};
    return list_folder(corpus, KEYS, listing, error);
}

void cm_listing_release(struct cm_listing *listing)
{
    for (size_t i = 0; i < listing->count; i++)
        cm_release(listing->items[i].path);
    cm_release(listing->items);
    *listing = (struct cm_listing){0};
}

/* ---- Opening ---- */

/* The number in the first line that is not blank, or 0. */
static unsigned long format_in(const struct cm_text *file)
{
    struct cm_text content = {0}, line = {0};
    cm_decode(file->bytes, file->size, &content);
    struct cm_lines lines = {content.bytes, content.bytes + content.size, 0};
    while (!line.size && cm_lines_take(&lines, &line) == CM_LINE_TAKEN)
        continue;
    unsigned long format = 0;
    if (cm_starts_with(cm_text_string(&line), FORMAT_WORD " ")) {
        char *end;
        format = strtoul(line.bytes + strlen(FORMAT_WORD), &end, 10);
        if (*end && format <= CM_CORPUS_FORMAT)
            format = 0;
    }
    cm_text_release(&content);
    cm_text_release(&line);
    return format;
}

static bool check_format(const char *path, struct cm_text *error)
{
    struct cm_text file = {0};
    bool is_read = cm_file_read(path, MAX_FORMAT_FILE, &file) || errno == EFBIG ||
                   cm_folder_refuse("read", path, error);
    unsigned long format = is_read ? format_in(&file) : 0;
    if (format > CM_CORPUS_FORMAT)
        cm_text_printf(error,
                       "%s: the corpus has format %lu, which is newer than the format %d that "
                       "cm-clang " CM_VERSION " reads; use a newer cm-clang, or another folder",
                       path, format, CM_CORPUS_FORMAT);
    else if (is_read && !format)
        cm_text_printf(error,
                       "%s: expected the line '" FORMAT_WORD " %d'; restore it if this folder is a "
                       "corpus, or else choose another",
                       path, CM_PLAIN_FORMAT);
    cm_text_release(&file);
    return format > 0 && format <= CM_CORPUS_FORMAT;
}

/* A corpus that was typed by hand may lack FORMAT, but not inputs too. */
static bool has_inputs(const char *corpus)
{
    struct cm_listing keys, files = {0};
    struct cm_text ignored = {0};
    cm_store_list_keys(corpus, &keys, &ignored);
    for (size_t i = 0; i < keys.count && !files.count; i++)
        cm_store_list(corpus, keys.items[i].name, &files, &ignored);
    bool has_any = files.count;
    cm_listing_release(&keys);
    cm_listing_release(&files);
    cm_text_release(&ignored);
    return has_any;
}

static bool is_missing(const char *path)
{
    struct stat status;
    return stat(path, &status) != 0 && errno == ENOENT;
}

bool cm_store_open(const char *corpus, struct cm_text *error)
{
    struct stat status;
    const char *flaw = NULL;
    if (stat(corpus, &status) != 0 && errno != ENOENT)
        return cm_folder_refuse("read the corpus", corpus, error);
    char *format = cm_folder_join(corpus, "FORMAT");
    bool has_format = !is_missing(format);
    if (is_missing(corpus))
        flaw = "there is no such folder";
    else if (!S_ISDIR(status.st_mode))
        flaw = "it is not a folder";
    else if (!has_format && !has_inputs(corpus))
        flaw = "it has no FORMAT file, and no folders with inputs";
    if (flaw)
        cm_text_printf(error, "%s is not a corpus: %s; search first, or name the corpus's folder",
                       corpus, flaw);
    bool is_open = !flaw && (!has_format || check_format(format, error));
    cm_release(format);
    return is_open;
}

/* Another search may get there first, and may then even remove our draft. */
static bool add_format(const char *corpus, const char *path)
{
    struct cm_text line = {0};
    cm_text_printf(&line, FORMAT_WORD " %d\n", CM_PLAIN_FORMAT);
    bool is_added = cm_folder_publish(corpus, path, &line, false) || errno == EEXIST ||
                    (errno == ENOENT && !is_missing(path));
    cm_text_release(&line);
    return is_added;
}

bool cm_store_create(const char *corpus, struct cm_text *error)
{
    static const char action[] = "write to the corpus folder";
    if (!cm_make_directories(corpus))
        return cm_folder_refuse("create the corpus folder", corpus, error);
    char *format = cm_folder_join(corpus, "FORMAT");
    bool is_ready = (!is_missing(format) || add_format(corpus, format) ||
                     cm_folder_refuse(action, corpus, error)) &&
                    check_format(format, error);
    cm_release(format);
    if (!is_ready)
        return false;
    int lock = cm_folder_lock(corpus, true);
    is_ready = cm_folder_is_writable(corpus) || cm_folder_refuse(action, corpus, error);
    cm_folder_unlock(lock);
    return is_ready;
}

bool cm_store_has_scenarios(const char *corpus)
{
    char *path = cm_folder_join(corpus, "FORMAT");
    struct cm_text file = {0};
    bool has = cm_file_read(path, MAX_FORMAT_FILE, &file) && format_in(&file) > CM_PLAIN_FORMAT;
    cm_text_release(&file);
    cm_release(path);
    return has;
}

bool cm_store_admit_scenarios(const char *corpus, struct cm_text *error)
{
    if (cm_store_has_scenarios(corpus))
        return true;
    char *path = cm_folder_join(corpus, "FORMAT");
    struct cm_text line = {0};
    cm_text_printf(&line, FORMAT_WORD " %d\n", CM_CORPUS_FORMAT);
    int lock = cm_folder_lock(corpus, false);
    bool is_written =
        cm_folder_publish(corpus, path, &line, true) || cm_folder_refuse("write", path, error);
    cm_folder_unlock(lock);
    cm_text_release(&line);
    cm_release(path);
    return is_written;
}

/* ---- Inputs ---- */

bool cm_store_read_text(const char *path, struct cm_text *content, struct cm_text *error)
{
    if (cm_file_read(path, CM_MAX_INPUT_FILE, content))
        return true;
    if (errno == EFBIG)
        cm_text_printf(error, "%s: the file is past the limit of %d MiB for an input", path,
                       CM_MAX_INPUT_FILE >> 20);
    else
        cm_text_printf(error, "%s: %s", path, strerror(errno));
    return false;
}

bool cm_store_read(const struct cm_program *program, const struct cm_function *entry,
                   const char *path, struct cm_input *input, struct cm_text *error)
{
    struct cm_text content = {0};
    *input = (struct cm_input){0};
    bool is_read = cm_store_read_text(path, &content, error) &&
                   cm_input_read(program, entry, path, content.bytes, content.size, input, error);
    cm_text_release(&content);
    return is_read;
}

enum saving { SAVED, PRESENT, TAKEN, FAILED };

static enum saving compare_file(const char *path, const struct cm_text *text)
{
    struct cm_text content = {0};
    bool is_same = cm_file_read(path, text->size, &content) && content.size == text->size &&
                   memcmp(content.bytes, cm_text_string(text), text->size) == 0;
    cm_text_release(&content);
    return is_same ? PRESENT : TAKEN;
}

static enum saving save_as(const char *corpus, const char *folder, const char *path,
                           const struct cm_text *text, struct cm_text *error)
{
    struct stat status;
    if (lstat(path, &status) == 0)
        return S_ISFIFO(status.st_mode) ? TAKEN : compare_file(path, text);
    int lock = cm_folder_lock(corpus, false);
    enum saving saving = SAVED;
    if (!cm_make_directories(folder) || !cm_folder_publish(corpus, path, text, false))
        saving = errno == EEXIST ? compare_file(path, text) : FAILED;
    if (saving == FAILED)
        cm_folder_refuse("write", path, error);
    cm_folder_unlock(lock);
    return saving;
}

/* People edit inputs in place, so a name may be taken by other content. The hash then goes on over
 * one more byte, and every search that finds this input arrives at the same name. */
static char *save(const char *corpus, const char *key, const char *shelf, const char *kind,
                  const char *first_choice, const struct cm_text *text, bool *is_new,
                  struct cm_text *error)
{
    char *inputs = cm_folder_join(corpus, key), *path = NULL;
    char *folder = shelf ? cm_folder_join(inputs, shelf) : cm_duplicate_string(inputs);
    enum saving saving = TAKEN;
    if (first_choice) {
        path = cm_folder_join(folder, first_choice);
        saving = save_as(corpus, folder, path, text, error);
    }
    for (uint64_t hash = cm_hash(text->bytes, text->size); saving == TAKEN;
         hash = cm_hash_more(hash, "\n", 1)) {
        cm_release(path);
        path = cm_format("%s/%s%s%016lx.txt", folder, kind ? kind : "", kind && *kind ? "-" : "",
                         hash);
        saving = save_as(corpus, folder, path, text, error);
    }
    if (is_new)
        *is_new = saving == SAVED;
    cm_release(inputs);
    cm_release(folder);
    if (saving != FAILED)
        return path;
    cm_release(path);
    return NULL;
}

char *cm_store_save(const char *corpus, const char *key, const char *shelf, const char *kind,
                    const struct cm_text *text, bool *is_new, struct cm_text *error)
{
    return save(corpus, key, shelf, kind, NULL, text, is_new, error);
}

char *cm_store_copy(const char *corpus, const char *key, const struct cm_stored *original,
                    const struct cm_text *text, bool *is_new, struct cm_text *error)
{
    int kind_size = (int)strspn(original->name, "abcdefghijklmnopqrstuvwxyz");
    char *kind =
        cm_format("%.*s", original->name[kind_size] == '-' ? kind_size : 0, original->name);
    const char *shelf = original->is_finding  ? CM_FINDINGS
                        : original->is_hazard ? CM_HAZARDS
                                              : NULL;
    char *path = save(corpus, key, shelf, shelf ? kind : NULL, original->name, text, is_new, error);
    cm_release(kind);
    return path;
}
