#include "cm-clang/harness/sections.h"

#include "rt/common/memory.h"
#include "rt/common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <gelf.h>
#include <libdwarf/dwarf.h>
#include <string.h>
#include <unistd.h>

struct cm_debug_section {
    char *name;
    void *bytes;
    size_t size;
};

static const struct cm_debug_section *section_at(void *object, size_t index)
{
    return &((struct cm_debug_sections *)object)->items[index];
}

static Dwarf_Unsigned count_sections(void *object)
{
    return ((struct cm_debug_sections *)object)->count;
}

static Dwarf_Small word_size(void *object)
{
    (void)object;
    return sizeof(Elf64_Addr);
}

#ifdef DW_LIBDWARF_VERSION_MAJOR

static int describe_section(void *object, Dwarf_Unsigned index,
                            Dwarf_Obj_Access_Section_a *description, int *error)
{
    const struct cm_debug_section *section = section_at(object, index);
    *description = (Dwarf_Obj_Access_Section_a){.as_size = section->size, .as_name = section->name};
    *error = 0;
    return DW_DLV_OK;
}

static int load_section(void *object, Dwarf_Unsigned index, Dwarf_Small **bytes, int *error)
{
    *bytes = section_at(object, index)->bytes;
    *error = 0;
    return DW_DLV_OK;
}

static Dwarf_Small byte_order(void *object)
{
    (void)object;
    return DW_END_little;
}

/* libdwarf checks sizes against this, so it counts the sections as they are once decompressed. */
static Dwarf_Unsigned file_size(void *object)
{
    Dwarf_Unsigned size = sizeof(Elf64_Ehdr);
    for (size_t i = 0; i < count_sections(object); i++)
        size += sizeof(Elf64_Shdr) + section_at(object, i)->size;
    return size;
}

static const Dwarf_Obj_Access_Methods_a methods = {
    .om_get_section_info = describe_section,
    .om_get_byte_order = byte_order,
    .om_get_length_size = word_size,
    .om_get_pointer_size = word_size,
    .om_get_filesize = file_size,
    .om_get_section_count = count_sections,
    .om_load_section = load_section,
};

void cm_debug_finish(Dwarf_Debug debug)
{
    dwarf_object_finish(debug);
}

#else

static int describe_section(void *object, Dwarf_Half index, Dwarf_Obj_Access_Section *description,
                            int *error)
{
    const struct cm_debug_section *section = section_at(object, index);
    *description = (Dwarf_Obj_Access_Section){.size = section->size, .name = section->name};
    *error = 0;
    return DW_DLV_OK;
}

static int load_section(void *object, Dwarf_Half index, Dwarf_Small **bytes, int *error)
{
    *bytes = section_at(object, index)->bytes;
    *error = 0;
    return DW_DLV_OK;
}

static Dwarf_Endianness byte_order(void *object)
{
    (void)object;
    return DW_OBJECT_LSB;
}

static const Dwarf_Obj_Access_Methods methods = {
    .get_section_info = describe_section,
    .get_byte_order = byte_order,
    .get_length_size = word_size,
    .get_pointer_size = word_size,
    .get_section_count = count_sections,
    .load_section = load_section,
};

void cm_debug_finish(Dwarf_Debug debug)
{
    Dwarf_Error error;
    dwarf_object_finish(debug, &error);
}

#endif

/* The name of a compressed section may start with ".zdebug_". */
static const char *add_section(struct cm_debug_sections *sections, Elf_Scn *section,
                               const GElf_Shdr *header, const char *name)
{
    bool has_z = name[1] == 'z';
    if (has_z ? elf_compress_gnu(section, 0, 0) < 0
              : header->sh_flags & SHF_COMPRESSED && elf_compress(section, 0, 0) < 0)
        return "libelf cannot decompress it; use -gz=zlib";
    const Elf_Data *data = elf_getdata(section, NULL);
    if (!data)
        return elf_errmsg(-1);
    CM_APPEND(
        sections->items, sections->count,
        (struct cm_debug_section){cm_format(".%s", name + 1 + has_z), data->d_buf, data->d_size});
    return NULL;
}

const char *cm_debug_sections_open(const char *path, bool is_split,
                                   struct cm_debug_sections *sections)
{
    size_t names;
    *sections = (struct cm_debug_sections){.access = {sections, &methods},
                                           .descriptor = open(path, O_RDONLY | O_CLOEXEC)};
    if (sections->descriptor < 0)
        return strerror(errno);
    elf_version(EV_CURRENT);
    sections->elf = elf_begin(sections->descriptor, ELF_C_READ_MMAP_PRIVATE, NULL);
    if (elf_kind(sections->elf) != ELF_K_ELF || elf_getshdrstrndx(sections->elf, &names) != 0)
        return "it is no ELF file";
    /* As in ELF, section 0 stands for none. */
    CM_APPEND(sections->items, sections->count,
              (struct cm_debug_section){.name = cm_duplicate_string("")});
    const char *failure = NULL;
    for (Elf_Scn *section = NULL; !failure && (section = elf_nextscn(sections->elf, section));) {
        GElf_Shdr header;
        const char *name = gelf_getshdr(section, &header)
                               ? elf_strptr(sections->elf, names, header.sh_name)
                               : NULL;
        if (name && (cm_starts_with(name, ".debug_") || cm_starts_with(name, ".zdebug_")) &&
            header.sh_type != SHT_NOBITS && cm_ends_with(name, ".dwo") == is_split)
            failure = add_section(sections, section, &header, name);
    }
    return failure;
}

void cm_debug_sections_close(struct cm_debug_sections *sections)
{
    for (size_t i = 0; i < sections->count; i++)
        cm_release(sections->items[i].name);
    cm_release(sections->items);
    elf_end(sections->elf);
    if (sections->descriptor >= 0)
        close(sections->descriptor);
}
