#include "rt/corpus/proofs.h"

#include "rt/common/file.h"
#include "rt/common/hash.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"
#include "rt/common/message.h"
#include "rt/common/options.h"
#include "rt/corpus/folder.h"
#include "rt/program/graph.h"

#include <errno.h>
#include <inttypes.h>

#define FILE_NAME "proofs.tsv"
#define HEADING "# branch\tdigest\treads\tenclosed\tbecause\tflags\tdomain\n"

enum column { BRANCH, DIGEST, READS, ENCLOSED, BECAUSE, FLAGS, DOMAIN, COLUMNS };

/* Changes with any fault of the encoding that is mended, so that its proofs are made again. */
enum { ENCODING_VERSION = 1 };

bool cm_numbers_add(struct cm_numbers *numbers, uint32_t number)
{
    if (cm_numbers_have(numbers, number))
        return false;
    CM_APPEND(numbers->items, numbers->count, number);
    return true;
}

/* ---- What a proof depends on ---- */

uint32_t cm_float_modes_of(const struct cm_program *program)
{
    static const char *const flushing[] = {"-ffast-math", "-Ofast", "-funsafe-math-optimizations",
                                           "-mdaz-ftz", "-ffp-model=fast"};
    uint32_t modes = 0;
    for (uint32_t i = 0; i < program->unit_count; i++)
        modes |= program->units[i]->float_modes;
    for (const char *const *word = program->harness->link_arguments; word && *word; word++)
        for (size_t i = 0; i < CM_COUNT(flushing); i++)
            modes |= strcmp(*word, flushing[i]) == 0 ? CM_FLUSHES_SUBNORMALS : 0;
    return modes;
}

struct cm_numbers cm_callers_of(const struct cm_program *program, uint32_t function)
{
    const struct cm_graph *graph = cm_graph_of(program);
    struct cm_numbers callers = {0};
    for (uint32_t i = graph->first_calls[function]; i < graph->first_calls[function + 1]; i++)
        cm_numbers_add(&callers, program->site_function[graph->calls[i]]);
    return callers;
}

static uint64_t add_key(uint64_t hash, const struct cm_program *program, uint32_t function)
{
    const char *key = function == CM_NONE ? "" : program->functions[function].key;
    return cm_hash_more(hash, key, strlen(key) + 1);
}

/* Its callees are part of it, as a name of libm means something else once the program defines it.
 */
static uint64_t add_function(uint64_t hash, const struct cm_program *program, uint32_t number)
{
    const struct cm_function *function = &program->functions[number];
    const uint64_t parts[] = {function->code_digest, function->digest,
                              function->flags & (CM_FUNCTION_WEAK | CM_FUNCTION_SUBSTITUTE)};
    hash = cm_hash_more(hash, parts, sizeof parts);
    for (uint32_t i = 0; i < function->site_count; i++)
        hash = add_key(hash, program, program->sites[function->first_site + i].callee);
    return hash;
}

static uint64_t digest_of(const struct cm_program *program, const struct cm_proof *proof)
{
    const struct cm_function *function = cm_function_of_side(program, proof->side);
    const uint32_t parts[] = {ENCODING_VERSION, proof->side - function->first_side,
                              proof->assumes_rounding ? cm_float_modes_of(program) : 0};
    uint64_t hash =
        add_key(cm_hash(parts, sizeof parts), program, cm_function_number(program, function));
    hash = cm_hash_more(hash, proof->domain, strlen(proof->domain));
    for (size_t i = 0; i < proof->reads.count; i++)
        hash = add_function(hash, program, proof->reads.items[i]);
    for (size_t i = 0; i < proof->enclosed.count; i++) {
        uint32_t number = proof->enclosed.items[i];
        struct cm_numbers callers = cm_callers_of(program, number);
        uint64_t sum = program->functions[number].flags & CM_FUNCTION_ENCLOSED;
        for (size_t j = 0; j < callers.count; j++)
            sum += add_key(hash, program, callers.items[j]);
        hash = cm_hash_more(hash, &sum, sizeof sum);
        cm_release(callers.items);
    }
    return hash;
}

/* ---- Reading ---- */

/* "KEY:SITE:SIDE". */
static bool read_side(const struct cm_program *program, char *word, uint32_t *side)
{
    const struct cm_function *function = cm_program_function(program, strsep(&word, ":"));
    const char *first = strsep(&word, ":");
    uint64_t site, index;
    if (!function || !word || !cm_read_count(first, &site) || !cm_read_count(word, &index) ||
        site >= function->site_count ||
        index >= program->sites[function->first_site + site].side_count)
        return false;
    *side = program->sites[function->first_site + site].first_side + (uint32_t)index;
    return true;
}

static bool read_list(const struct cm_program *program, char *words, bool are_sides,
                      struct cm_numbers *numbers)
{
    for (char *word; (word = strsep(&words, " ")) && *word;) {
        const struct cm_function *function = are_sides ? NULL : cm_program_function(program, word);
        uint32_t number = function ? cm_function_number(program, function) : CM_NONE;
        if (!function && !(are_sides && read_side(program, word, &number)))
            return false;
        cm_numbers_add(numbers, number);
    }
    return true;
}

static bool read_proof(const struct cm_program *program, char *const *columns,
                       struct cm_proof *proof)
{
    *proof =
        (struct cm_proof){.needs_paths = strstr(columns[FLAGS], "paths"),
                          .assumes_rounding = strstr(columns[FLAGS], "rounding"),
                          .domain = cm_duplicate_string(columns[DOMAIN] ? columns[DOMAIN] : "")};
    if (!read_side(program, columns[BRANCH], &proof->side) ||
        !read_list(program, columns[READS], false, &proof->reads) ||
        !read_list(program, columns[ENCLOSED], false, &proof->enclosed) ||
        !read_list(program, columns[BECAUSE], true, &proof->because))
        return false;
    char *digest = cm_format("%016" PRIx64, digest_of(program, proof));
    bool holds = strcmp(digest, columns[DIGEST]) == 0 && cm_side_is_branch(program, proof->side);
    cm_release(digest);
    return holds;
}

/* Returns false if the line is no proof. */
static bool read_line(const struct cm_program *program, char *line, struct cm_proofs *proofs,
                      struct cm_text *others)
{
    char *key = cm_format("%.*s", (int)strcspn(line, ":"), line), *columns[COLUMNS];
    bool is_foreign = strchr(line, '\t') && !cm_program_function(program, key);
    struct cm_proof proof;
    cm_release(key);
    if (is_foreign) {
        cm_text_printf(others, "%s\n", line);
        return true;
    }
    for (int i = 0; i < COLUMNS; i++)
        columns[i] = strsep(&line, "\t");
    if (!columns[FLAGS])
        return false;
    if (!read_proof(program, columns, &proof)) {
        proofs->outdated++;
    } else if (!proofs->by_side[proof.side] || *proofs->by_side[proof.side]->domain) {
        proofs->count += !proofs->by_side[proof.side];
        proofs->by_side[proof.side] = cm_duplicate(&proof, sizeof proof);
    }
    return true;
}

static bool read_file(const char *corpus, struct cm_text *content, struct cm_text *error)
{
    char *path = cm_folder_join(corpus, FILE_NAME);
    bool is_read = cm_file_read(path, SIZE_MAX / 8, content) || errno == ENOENT ||
                   errno == ENOTDIR || cm_folder_refuse("read", path, error);
    cm_release(path);
    return is_read;
}

static char *take_line(char **rest)
{
    char *line = strsep(rest, "\n");
    if (line && cm_starts_with(line, "\xef\xbb\xbf"))
        line += strlen("\xef\xbb\xbf");
    if (line)
        line[strcspn(line, "\r")] = '\0';
    return line;
}

struct cm_proofs cm_proofs_read(const char *corpus, const struct cm_program *program)
{
    struct cm_proofs proofs = {.by_side = CM_NEW(struct cm_proof *, program->side_count)};
    struct cm_text content = {0}, others = {0}, error = {0};
    if (!read_file(corpus, &content, &error))
        cm_warn("%s; no proof is used", error.bytes);
    char *rest = content.bytes, *line;
    for (unsigned number = 1; (line = take_line(&rest)); number++)
        if (*line && *line != '#' && !read_line(program, line, &proofs, &others))
            cm_warn("%s/" FILE_NAME ":%u: this is no proof; 'cm-run prove' writes the file again",
                    corpus, number);
    proofs.others = others.bytes;
    cm_text_release(&content);
    return proofs;
}

/* ---- Writing ---- */

static void write_side(const struct cm_program *program, uint32_t side, struct cm_text *text)
{
    const struct cm_function *function = cm_function_of_side(program, side);
    cm_text_printf(text, "%s:%u:%u", function->key, program->side_site[side] - function->first_site,
                   side - cm_site_of(program, side)->first_side);
}

static void write_list(const struct cm_program *program, const struct cm_numbers *numbers,
                       bool are_sides, struct cm_text *text)
{
    cm_text_put(text, "\t");
    for (size_t i = 0; i < numbers->count; i++) {
        cm_text_put(text, i ? " " : "");
        if (are_sides)
            write_side(program, numbers->items[i], text);
        else
            cm_text_put(text, program->functions[numbers->items[i]].key);
    }
}

static bool publish(const char *corpus, struct cm_text *text, struct cm_text *error)
{
    char *path = cm_folder_join(corpus, FILE_NAME);
    int lock = cm_folder_lock(corpus, true);
    bool is_written =
        cm_folder_publish(corpus, path, text, true) || cm_folder_refuse("write", path, error);
    cm_folder_unlock(lock);
    cm_release(path);
    cm_text_release(text);
    return is_written;
}

bool cm_proofs_write(const char *corpus, const struct cm_program *program,
                     const struct cm_proofs *proofs, struct cm_text *error)
{
    struct cm_text text = {0};
    cm_text_put(&text, HEADING);
    for (uint32_t side = 0; side < program->side_count; side++) {
        const struct cm_proof *proof = proofs->by_side[side];
        if (!proof)
            continue;
        write_side(program, side, &text);
        cm_text_printf(&text, "\t%016" PRIx64, digest_of(program, proof));
        write_list(program, &proof->reads, false, &text);
        write_list(program, &proof->enclosed, false, &text);
        write_list(program, &proof->because, true, &text);
        cm_text_printf(&text, "\t%s%s\t%s\n", proof->assumes_rounding ? "rounding" : "-",
                       proof->needs_paths ? ",paths" : "", proof->domain);
    }
    cm_text_put(&text, proofs->others ? proofs->others : "");
    return publish(corpus, &text, error);
}

bool cm_proofs_merge(const char *from, const char *corpus, struct cm_text *error)
{
    struct cm_text both = {0}, text = {0};
    struct cm_map lines = {0};
    bool is_read = read_file(corpus, &both, error);
    size_t own = both.size;
    cm_text_put(&both, "\n");
    if (!is_read || !read_file(from, &both, error))
        return false;
    if (both.size == own + 1)
        return true;
    for (char *rest = both.bytes, *line; (line = take_line(&rest));)
        if (*line && cm_map_add(&lines, CM_STRING_KEY(line)))
            cm_text_printf(&text, "%s\n", line);
    cm_map_release(&lines);
    cm_text_release(&both);
    return publish(corpus, &text, error);
}
