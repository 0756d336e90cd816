#include "cm-run/inputs.h"

#include "cm-run/names.h"
#include "rt/common/memory.h"
#include "rt/corpus/store.h"

void cm_input_file_mark(const struct cm_program *program, const struct cm_input_file *file,
                        bool *functions)
{
    struct cm_text ignored = {0};
    struct cm_input input;
    functions[cm_function_number(program, file->function)] = true;
    cm_store_read(program, file->function, file->path, &input, &ignored);
    for (uint32_t i = 0; i < input.block_count; i++)
        if (input.blocks[i].function)
            functions[cm_function_number(program, input.blocks[i].function)] = true;
    cm_input_release(&input);
    cm_text_release(&ignored);
}

static void add_files(const char *corpus, const struct cm_program *program,
                      const struct cm_function *function, struct cm_input_files *files)
{
    struct cm_listing listing;
    struct cm_text error = {0};
    if (!cm_store_list_function(corpus, program, function, &listing, &error))
        cm_fail("%s", cm_text_string(&error));
    if (listing.count && function->obstacle)
        cm_warn("the inputs in %s/%s are not used: %s", corpus, function->key, function->obstacle);
    for (size_t i = 0; i < listing.count && !function->obstacle; i++)
        CM_APPEND(files->items, files->count,
                  (struct cm_input_file){function, cm_duplicate_string(listing.items[i].path),
                                         listing.items[i].is_finding, listing.items[i].is_hazard});
    cm_listing_release(&listing);
}

/* Which functions have a folder, for cm_release. Warns of the folders that belong to none. */
static bool *find_owners(const struct cm_target *target, const char *corpus,
                         const struct cm_listing *folders)
{
    const struct cm_program *program = target->program;
    bool *has_folder = CM_NEW(bool, program->function_count);
    struct cm_arguments strays = {0};
    for (size_t i = 0; i < folders->count; i++) {
        const struct cm_function *owner = cm_program_function(program, folders->items[i].name);
        if (owner)
            has_folder[cm_function_number(program, owner)] = true;
        else
            cm_arguments_add(&strays, folders->items[i].name);
    }
    if (strays.count)
        cm_warn("%s has inputs for functions that %s does not have: %s", corpus, target->name,
                cm_names_join(&strays));
    cm_arguments_release(&strays);
    return has_folder;
}

struct cm_input_files cm_input_files_list(const struct cm_target *target, const char *corpus,
                                          const bool *wanted)
{
    const struct cm_program *program = target->program;
    struct cm_input_files files = {0};
    struct cm_listing folders;
    struct cm_text error = {0};
    if (!cm_store_open(corpus, &error) || !cm_store_list_keys(corpus, &folders, &error))
        cm_fail("%s", cm_text_string(&error));
    bool *has_folder = find_owners(target, corpus, &folders);
    for (uint32_t i = 0; i < program->function_count; i++)
        if (has_folder[i] && (!wanted || wanted[i]))
            add_files(corpus, program, &program->functions[i], &files);
    cm_release(has_folder);
    cm_listing_release(&folders);
    return files;
}

struct cm_input_files cm_input_files_take_hazards(struct cm_input_files *files)
{
    struct cm_input_files hazards = {0};
    size_t kept = 0;
    for (size_t i = 0; i < files->count; i++) {
        if (files->items[i].is_hazard)
            CM_APPEND(hazards.items, hazards.count, files->items[i]);
        else
            files->items[kept++] = files->items[i];
    }
    files->count = kept;
    return hazards;
}

struct cm_input_files cm_input_files_except(const struct cm_target *target, const char *corpus,
                                            const struct cm_words *unwanted)
{
    bool *wanted = CM_NEW(bool, target->program->function_count);
    for (uint32_t i = 0; i < target->program->function_count; i++) {
        struct cm_names names = cm_function_names(&target->program->functions[i]);
        wanted[i] = !cm_any_pattern_matches(unwanted, &names);
    }
    struct cm_input_files files = cm_input_files_list(target, corpus, wanted);
    cm_release(wanted);
    return files;
}
