#include "cm-clang/support/binary.h"

#include "cm-clang/support/paths.h"
#include "rt/common/memory.h"
#include "rt/contract.h"

#include <ar.h>
#include <errno.h>
#include <fcntl.h>
#include <gelf.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define THIN_MAGIC "!<thin>\n"
#define BITCODE_MAGIC "BC\xc0\xde"

static bool has_magic(const struct cm_binary *binary, const char *magic)
{
    return binary->size >= strlen(magic) && memcmp(binary->bytes, magic, strlen(magic)) == 0;
}

static Elf_Scn *section_of_type(Elf *elf, GElf_Word type, GElf_Shdr *header)
{
    for (Elf_Scn *section = NULL; elf && (section = elf_nextscn(elf, section));)
        if (gelf_getshdr(section, header) && header->sh_type == type)
            return section;
    return NULL;
}

static bool dynamic_entry(Elf *elf, int index, GElf_Shdr *header, GElf_Dyn *entry)
{
    Elf_Scn *section = section_of_type(elf, SHT_DYNAMIC, header);
    return section && gelf_getdyn(elf_getdata(section, NULL), index, entry);
}

static bool is_position_independent_executable(Elf *elf)
{
    GElf_Shdr header;
    GElf_Dyn entry;
    for (int i = 0; dynamic_entry(elf, i, &header, &entry); i++)
        if (entry.d_tag == DT_DEBUG || (entry.d_tag == DT_FLAGS_1 && entry.d_un.d_val & DF_1_PIE))
            return true;
    return false;
}

static void identify(struct cm_binary *binary)
{
    GElf_Ehdr header;
    if (has_magic(binary, ARMAG) || has_magic(binary, THIN_MAGIC))
        binary->kind = CM_BINARY_ARCHIVE;
    if (has_magic(binary, BITCODE_MAGIC))
        binary->kind = CM_BINARY_BITCODE;
    if (!has_magic(binary, ELFMAG))
        return;
    elf_version(EV_CURRENT);
    binary->elf = elf_memory(binary->bytes, binary->size);
    if (!gelf_getehdr(binary->elf, &header))
        return;
    binary->is_x86_64 = header.e_machine == EM_X86_64 && header.e_ident[EI_CLASS] == ELFCLASS64;
    if (header.e_type == ET_REL)
        binary->kind = CM_BINARY_OBJECT;
    else if (header.e_type == ET_EXEC || is_position_independent_executable(binary->elf))
        binary->kind = CM_BINARY_EXECUTABLE;
    else if (header.e_type == ET_DYN)
        binary->kind = CM_BINARY_SHARED;
}

static bool map_file(int descriptor, struct cm_binary *binary)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return false;
    errno = S_ISDIR(status.st_mode) ? EISDIR : EINVAL;
    if (!S_ISREG(status.st_mode))
        return false;
    binary->size = (size_t)status.st_size;
    if (binary->size)
        binary->bytes =
            mmap(NULL, binary->size, PROT_READ | PROT_WRITE, MAP_PRIVATE, descriptor, 0);
    return binary->bytes != MAP_FAILED;
}

bool cm_binary_open(const char *path, struct cm_binary *binary)
{
    *binary = (struct cm_binary){.name = path};
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return false;
    bool mapped = map_file(descriptor, binary);
    int cause = errno;
    close(descriptor);
    if (mapped)
        identify(binary);
    errno = cause;
    return mapped;
}

void cm_binary_close(struct cm_binary *binary)
{
    elf_end(binary->elf);
    if (binary->size)
        munmap(binary->bytes, binary->size);
}

static const char *section_name(Elf *elf, Elf_Scn *section)
{
    size_t names;
    GElf_Shdr header;
    if (elf_getshdrstrndx(elf, &names) != 0 || !gelf_getshdr(section, &header))
        return NULL;
    return elf_strptr(elf, names, header.sh_name);
}

const void *cm_binary_section(const struct cm_binary *binary, const char *name, size_t *size)
{
    for (Elf_Scn *section = NULL; binary->elf && (section = elf_nextscn(binary->elf, section));) {
        const char *found = section_name(binary->elf, section);
        if (!found || strcmp(found, name) != 0)
            continue;
        const Elf_Data *data = elf_rawdata(section, NULL);
        bool has_content = data && data->d_buf;
        if (size)
            *size = has_content ? data->d_size : 0;
        return has_content ? data->d_buf : "";
    }
    return NULL;
}

static struct cm_symbol describe_symbol(Elf *elf, const char *name, const GElf_Sym *entry,
                                        Elf32_Word large_index)
{
    bool is_large = entry->st_shndx == SHN_XINDEX;
    bool has_section = is_large || (entry->st_shndx && entry->st_shndx < SHN_LORESERVE);
    Elf_Scn *section = elf_getscn(elf, is_large ? large_index : entry->st_shndx);
    return (struct cm_symbol){
        .name = name,
        .section = has_section ? section_name(elf, section) : NULL,
        .value = entry->st_value,
        .size = entry->st_size,
        .is_defined = entry->st_shndx != SHN_UNDEF,
        .is_local = GELF_ST_BIND(entry->st_info) == STB_LOCAL,
        .is_weak = GELF_ST_BIND(entry->st_info) == STB_WEAK,
        .is_function = GELF_ST_TYPE(entry->st_info) == STT_FUNC,
    };
}

struct cm_symbol *cm_binary_symbols(const struct cm_binary *binary, size_t *count)
{
    GElf_Shdr header, other;
    Elf_Scn *table = section_of_type(binary->elf, SHT_SYMTAB, &header);
    struct cm_symbol *symbols = NULL;
    *count = 0;
    if (!table && !(table = section_of_type(binary->elf, SHT_DYNSYM, &header)))
        return NULL;
    Elf_Data *entries = elf_getdata(table, NULL);
    Elf_Data *indices = elf_getdata(section_of_type(binary->elf, SHT_SYMTAB_SHNDX, &other), NULL);
    GElf_Sym entry;
    Elf32_Word large_index = 0;
    for (int i = 0; gelf_getsymshndx(entries, indices, i, &entry, &large_index); i++) {
        const char *name = elf_strptr(binary->elf, header.sh_link, entry.st_name);
        if (name && *name && GELF_ST_TYPE(entry.st_info) != STT_FILE)
            CM_APPEND(symbols, *count, describe_symbol(binary->elf, name, &entry, large_index));
    }
    return symbols;
}

void cm_binary_needed(const struct cm_binary *binary, struct cm_arguments *names)
{
    GElf_Shdr header;
    GElf_Dyn entry;
    for (int i = 0; dynamic_entry(binary->elf, i, &header, &entry); i++) {
        const char *name = NULL;
        if (entry.d_tag == DT_NEEDED)
            name = elf_strptr(binary->elf, header.sh_link, entry.d_un.d_val);
        if (name)
            cm_arguments_add(names, name);
    }
}

const char *cm_binary_soname(const struct cm_binary *binary)
{
    GElf_Shdr header;
    GElf_Dyn entry;
    for (int i = 0; dynamic_entry(binary->elf, i, &header, &entry); i++)
        if (entry.d_tag == DT_SONAME)
            return elf_strptr(binary->elf, header.sh_link, entry.d_un.d_val);
    return NULL;
}

/* Archives are walked here because libelf cannot read thin ones, which Meson makes. */
struct archive_walk {
    const struct cm_binary *archive;
    void (*visit)(void *context, const struct cm_binary *member);
    void *context;
    const char *long_names;
    size_t long_names_size;
};

static size_t decimal_field(const char *field, size_t width)
{
    size_t value = 0;
    for (size_t i = 0; i < width && field[i] >= '0' && field[i] <= '9'; i++)
        value = value * 10 + (size_t)(field[i] - '0');
    return value;
}

static char *member_name(const struct archive_walk *walk, const struct ar_hdr *header)
{
    const char *name = header->ar_name;
    size_t room = sizeof header->ar_name, offset = decimal_field(name + 1, room - 1);
    if (name[0] == '/' && offset < walk->long_names_size) {
        name = walk->long_names + offset;
        room = walk->long_names_size - offset;
    }
    const char *end =
        name == header->ar_name ? memchr(name, '/', room) : memmem(name, room, "/\n", 2);
    return cm_format("%.*s", (int)(end ? (size_t)(end - name) : room), name);
}

static void visit_thin_member(const struct archive_walk *walk, const char *name)
{
    char *archive = cm_path_real(NULL, walk->archive->name), *folder = cm_path_parent(archive);
    char *path = cm_path_absolute(folder, name);
    struct cm_binary member;
    if (cm_binary_open(path, &member)) {
        walk->visit(walk->context, &member);
        cm_binary_close(&member);
    }
    cm_release(path);
    cm_release(folder);
    cm_release(archive);
}

static void visit_stored_member(const struct archive_walk *walk, const char *name,
                                const char *bytes, size_t size)
{
    /* A copy, since an archive aligns its members to two bytes only. */
    struct cm_binary member = {.name = name, .bytes = cm_duplicate(bytes, size), .size = size};
    identify(&member);
    walk->visit(walk->context, &member);
    elf_end(member.elf);
    cm_release(member.bytes);
}

static void walk_archive(struct archive_walk *walk)
{
    const struct cm_binary *archive = walk->archive;
    bool is_thin = has_magic(archive, THIN_MAGIC);
    for (size_t offset = SARMAG; offset + sizeof(struct ar_hdr) <= archive->size;) {
        const struct ar_hdr *header = (const struct ar_hdr *)(archive->bytes + offset);
        size_t size = decimal_field(header->ar_size, sizeof header->ar_size);
        bool is_table = header->ar_name[0] == '/' && strchr(" /S", header->ar_name[1]);
        bool is_stored = is_table || !is_thin;
        offset += sizeof *header;
        if (is_stored && size > archive->size - offset)
            return;
        if (is_table && header->ar_name[1] == '/') {
            walk->long_names = archive->bytes + offset;
            walk->long_names_size = size;
        } else if (!is_table) {
            char *name = member_name(walk, header);
            if (is_thin)
                visit_thin_member(walk, name);
            else
                visit_stored_member(walk, name, archive->bytes + offset, size);
            cm_release(name);
        }
        offset += is_stored ? size + size % 2 : 0;
    }
}

void cm_binary_members(const struct cm_binary *binary,
                       void (*visit)(void *context, const struct cm_binary *member), void *context)
{
    if (binary->kind == CM_BINARY_ARCHIVE)
        walk_archive(&(struct archive_walk){.archive = binary, .visit = visit, .context = context});
    else
        visit(context, binary);
}

static void note_records(void *context, const struct cm_binary *member)
{
    bool *found = context;
    /* Bitcode's symbol table names its sections in plain text. */
    if (member->kind == CM_BINARY_BITCODE)
        *found |=
            !!memmem(member->bytes, member->size, CM_RECORD_SECTION, strlen(CM_RECORD_SECTION));
    else
        *found |= !!cm_binary_section(member, CM_RECORD_SECTION, NULL);
}

bool cm_binary_is_instrumented(const struct cm_binary *binary)
{
    bool found = false;
    cm_binary_members(binary, note_records, &found);
    return found;
}
