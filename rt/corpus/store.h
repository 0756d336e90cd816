/* A corpus folder, which several processes may read and write at once. A function that returns
 * false or null adds the object, the cause and the remedy to `error`. */
#ifndef CM_CORPUS_STORE_H
#define CM_CORPUS_STORE_H

#include "rt/corpus/input.h"

/* A corpus has the first until it holds an input that is not plain. */
enum { CM_PLAIN_FORMAT = 1, CM_CORPUS_FORMAT = 2 };

/* Checks that `corpus` exists and has a format that this version reads. Writes nothing. */
bool cm_store_open(const char *corpus, struct cm_text *error);
/* The same for a writer: makes the folder and its FORMAT if they are missing, checks that files can
 * be written there, and removes the drafts of killed runs. */
bool cm_store_create(const char *corpus, struct cm_text *error);

/* Makes FORMAT say that the corpus may hold scenarios. Needs cm_store_create first. */
bool cm_store_admit_scenarios(const char *corpus, struct cm_text *error);
/* Whether FORMAT says so. */
bool cm_store_has_scenarios(const char *corpus);

/* The folders in a function's folder, and how the names of hazards that do not escape begin. */
#define CM_FINDINGS "findings"
#define CM_HAZARDS "hazards"
#define CM_CONTAINED "contained"

/* The first line of an input that takes no new branch, and is there for its operands. */
#define CM_BOUNDARY_NOTE "# at a boundary\n"

struct cm_stored {
    char *path;       /* "corpus/erf/findings/crash-0123456789abcdef.txt" */
    const char *name; /* the last part of `path` */
    bool is_finding, is_hazard;
};

struct cm_listing {
    struct cm_stored *items;
    size_t count;
};

/* Sets `listing` to the inputs of the function `key` then its findings and its hazards, each in the
 * byte order of their names. It is empty if the function has no folder, and after a failure. */
bool cm_store_list(const char *corpus, const char *key, struct cm_listing *listing,
                   struct cm_text *error);
/* The same, followed by what is under the function's former keys. */
bool cm_store_list_function(const char *corpus, const struct cm_program *program,
                            const struct cm_function *function, struct cm_listing *listing,
                            struct cm_text *error);
/* The same for the functions' folders: each item's `name` is a key. */
bool cm_store_list_keys(const char *corpus, struct cm_listing *listing, struct cm_text *error);
void cm_listing_release(struct cm_listing *listing);

/* Adds the bytes of an input file to `content`, within the format's limit. */
bool cm_store_read_text(const char *path, struct cm_text *content, struct cm_text *error);
/* Reads any input file, as cm_input_read does. */
bool cm_store_read(const struct cm_program *program, const struct cm_function *entry,
                   const char *path, struct cm_input *input, struct cm_text *error);

/* Saves an input's text (see cm_input_write) atomically under its hash, and returns its path, for
 * cm_release. `shelf` and `kind` are null for an ordinary input. `is_new` may be null; it is false
 * if the file was there already. A file with other content is never replaced. Needs cm_store_create
 * first. */
char *cm_store_save(const char *corpus, const char *key, const char *shelf, const char *kind,
                    const struct cm_text *text, bool *is_new, struct cm_text *error);
/* The same under the name that the file has in another corpus. If that name holds other content,
 * the copy is named by its hash. */
char *cm_store_copy(const char *corpus, const char *key, const struct cm_stored *original,
                    const struct cm_text *text, bool *is_new, struct cm_text *error);

/* One function's part of report.json, which is {"format": 1, "functions": [{"key": ...}, ...]}. */
struct cm_report_record {
    const char *key;
    const char *json; /* an object, without the member "key"; null removes the record */
};

struct cm_report_records {
    struct cm_report_record *items;
    size_t count;
};

/* Replaces these functions' records under a lock, keeps all others, and orders them by key. */
bool cm_store_update_report(const char *corpus, const struct cm_report_record *records,
                            size_t count, struct cm_text *error);
/* Sets `records` to those in report.json, ordered by key; none if there is no such file. Of a
 * damaged file it gives the records that are whole, with a warning. */
bool cm_store_read_report(const char *corpus, struct cm_report_records *records,
                          struct cm_text *error);
void cm_report_records_release(struct cm_report_records *records);

#endif
