/* Nothing refers to the records, and a version script may hide any symbol that would mark their
 * section. So the section is looked up in the file that each module was loaded from, where it
 * outlives stripping. If that file cannot be read, all of the module's data is searched instead. */
#include "rt/program/records.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <fcntl.h>
#include <link.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct file {
    int descriptor;
    uint64_t size;
};

static void scan(struct cm_program *program, const char *module, uintptr_t start, size_t size)
{
    const uintptr_t step = _Alignof(struct cm_record);
    uintptr_t at = (start + step - 1) / step * step;
    while (at + sizeof(uint64_t) <= start + size) {
        struct cm_record *record = (struct cm_record *)at;
        if (record->magic >> 8 != CM_RECORD_MAGIC >> 8) {
            at += step;
            continue;
        }
        if (record->magic != CM_RECORD_MAGIC)
            cm_fail("%s holds code from another version of cm-clang (its records have format %u, "
                    "not %u); rebuild all of it with this one",
                    module, (unsigned)(record->magic & 0xff), CM_CONTRACT_VERSION);
        CM_APPEND(program->records, program->record_count, record);
        at += sizeof *record;
    }
}

/* The bytes and a zero after them, for cm_release; or null if the file does not have them. */
static void *read_part(const struct file *file, uint64_t offset, uint64_t size)
{
    if (size > file->size)
        return NULL;
    void *bytes = cm_allocate(size + 1, 1);
    if (pread(file->descriptor, bytes, size, (off_t)offset) == (ssize_t)size)
        return bytes;
    cm_release(bytes);
    return NULL;
}

/* The path may name another file by now, or the loader if that was run as the command. */
static bool is_loaded_from(const struct dl_phdr_info *module, const struct file *file,
                           const Elf64_Ehdr *header)
{
    size_t size = module->dlpi_phnum * sizeof(Elf64_Phdr);
    void *segments = read_part(file, header->e_phoff, size);
    bool is_same = segments && memcmp(segments, module->dlpi_phdr, size) == 0;
    cm_release(segments);
    return is_same;
}

static bool scan_sections(struct cm_program *program, const struct dl_phdr_info *module,
                          const char *name, const struct file *file)
{
    Elf64_Ehdr header;
    if (!cm_read_all(file->descriptor, &header, sizeof header) ||
        header.e_shstrndx >= header.e_shnum || !is_loaded_from(module, file, &header))
        return false;
    Elf64_Shdr *sections = read_part(file, header.e_shoff, header.e_shnum * sizeof *sections);
    if (!sections)
        return false;
    const Elf64_Shdr *table = &sections[header.e_shstrndx];
    char *names = read_part(file, table->sh_offset, table->sh_size);
    bool has_names = names != NULL;
    for (const Elf64_Shdr *at = sections; has_names && at < sections + header.e_shnum; at++)
        if ((at->sh_flags & SHF_ALLOC) && at->sh_name < table->sh_size &&
            strcmp(names + at->sh_name, CM_RECORD_SECTION) == 0)
            scan(program, name, module->dlpi_addr + at->sh_addr, at->sh_size);
    cm_release(names);
    cm_release(sections);
    return has_names;
}

static bool scan_by_file(struct cm_program *program, const struct dl_phdr_info *module,
                         const char *name)
{
    struct stat status;
    int descriptor = open(*module->dlpi_name ? name : "/proc/self/exe", O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool is_scanned =
        fstat(descriptor, &status) == 0 &&
        scan_sections(program, module, name, &(struct file){descriptor, status.st_size});
    close(descriptor);
    return is_scanned;
}

static int scan_module(struct dl_phdr_info *module, size_t size, void *program)
{
    (void)size;
    const char *name = *module->dlpi_name ? module->dlpi_name : "this program";
    if (scan_by_file(program, module, name))
        return 0;
    for (size_t i = 0; i < module->dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &module->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && (segment->p_flags & PF_W))
            scan(program, name, module->dlpi_addr + segment->p_vaddr, segment->p_filesz);
    }
    return 0;
}

void cm_records_find(struct cm_program *program)
{
    dl_iterate_phdr(scan_module, program);
}
