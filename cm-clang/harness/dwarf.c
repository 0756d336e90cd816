/* Most of a program's debug information describes the bodies of functions, or types that no
 * parameter has. So an entry is decoded only when asked for, and forgotten after its unit. */
#include "cm-clang/harness/dwarf.h"

#include "cm-clang/harness/sections.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"
#include "rt/contract.h"

#include <unistd.h>

/* Marks a place in .debug_types, where DWARF 4 keeps type units. */
#define IN_TYPES (UINT64_C(1) << 63)

enum { UNIT_ID_SIZE = 16 };

struct visitor {
    void (*visit)(void *context, const struct cm_dwarf_unit *unit);
    void *context;
    struct cm_text *error;
    bool has_failed;
};

struct cm_dwarf {
    const char *path;
    struct visitor *visitor;
    Dwarf_Debug debug;
    Dwarf_Error error;
    struct cm_map dies_by_place;
    struct cm_die **dies;
    size_t die_count;
};

static void fail(struct cm_dwarf *dwarf, const char *cause)
{
    if (!dwarf->visitor->has_failed)
        cm_text_printf(dwarf->visitor->error, "cannot read the debug information of %s: %s",
                       dwarf->path, cause);
    dwarf->visitor->has_failed = true;
}

static bool succeeds(struct cm_dwarf *dwarf, int status)
{
    if (status == DW_DLV_ERROR)
        fail(dwarf, dwarf_errmsg(dwarf->error));
    return status == DW_DLV_OK;
}

/* Calls a function of libdwarf, and says whether it gave a result. */
#define TRY(dwarf, function, ...) succeeds(dwarf, function(__VA_ARGS__, &(dwarf)->error))

/* ---- Attributes ---- */

struct attribute {
    struct cm_dwarf *dwarf;
    Dwarf_Attribute handle;
    Dwarf_Half name, form;
    cm_die_place section;
};

static cm_die_place place_of(struct cm_dwarf *dwarf, Dwarf_Die handle)
{
    Dwarf_Off offset = 0;
    TRY(dwarf, dwarf_dieoffset, handle, &offset);
    return offset | (dwarf_get_die_infotypes_flag(handle) ? 0 : IN_TYPES);
}

static bool is_constant(const struct attribute *attribute)
{
    Dwarf_Half form = attribute->form;
    return form == DW_FORM_data1 || form == DW_FORM_data2 || form == DW_FORM_data4 ||
           form == DW_FORM_data8 || form == DW_FORM_udata || form == DW_FORM_sdata ||
           form == DW_FORM_implicit_const;
}

static uint64_t number_of(const struct attribute *attribute)
{
    Dwarf_Unsigned number = 0;
    Dwarf_Signed signed_number = 0;
    if (attribute->form == DW_FORM_sdata || attribute->form == DW_FORM_implicit_const)
        TRY(attribute->dwarf, dwarf_formsdata, attribute->handle, &signed_number);
    else if (is_constant(attribute))
        TRY(attribute->dwarf, dwarf_formudata, attribute->handle, &number);
    return number | (uint64_t)signed_number;
}

static const char *string_of(const struct attribute *attribute)
{
    char *string = NULL;
    TRY(attribute->dwarf, dwarf_formstring, attribute->handle, &string);
    return string;
}

static cm_die_place type_unit_of(const struct attribute *attribute)
{
    struct cm_dwarf *dwarf = attribute->dwarf;
    Dwarf_Sig8 signature;
    Dwarf_Die type;
    Dwarf_Bool is_info;
    if (!TRY(dwarf, dwarf_formsig8, attribute->handle, &signature) ||
        !TRY(dwarf, dwarf_find_die_given_sig8, dwarf->debug, &signature, &type, &is_info))
        return 0;
    cm_die_place place = place_of(dwarf, type);
    dwarf_dealloc_die(type);
    return place;
}

static cm_die_place reference_of(const struct attribute *attribute)
{
    Dwarf_Off offset;
    if (attribute->form == DW_FORM_ref_sig8)
        return type_unit_of(attribute);
    if (!TRY(attribute->dwarf, dwarf_global_formref, attribute->handle, &offset))
        return 0;
    return offset | (attribute->form == DW_FORM_ref_addr ? 0 : attribute->section);
}

/* DWARF 2 gives a member's offset as the expression DW_OP_plus_uconst OFFSET. */
static uint64_t member_offset_of(const struct attribute *attribute)
{
    Dwarf_Block *block;
    if (attribute->form != DW_FORM_block1 ||
        !TRY(attribute->dwarf, dwarf_formblock, attribute->handle, &block))
        return number_of(attribute);
    const unsigned char *bytes = block->bl_data;
    uint64_t offset = 0;
    for (size_t i = block->bl_len; i > 1; i--)
        offset = offset << 7 | (bytes[i - 1] & 0x7f);
    dwarf_dealloc(attribute->dwarf->debug, block, DW_DLA_BLOCK);
    return offset;
}

static bool is_plain_address(const struct attribute *attribute)
{
    Dwarf_Unsigned size = 0;
    Dwarf_Ptr bytes = NULL;
    Dwarf_Block *block = NULL;
    if (attribute->form == DW_FORM_exprloc)
        TRY(attribute->dwarf, dwarf_formexprloc, attribute->handle, &size, &bytes);
    else if (attribute->form == DW_FORM_block1)
        TRY(attribute->dwarf, dwarf_formblock, attribute->handle, &block);
    unsigned operation = block && block->bl_len ? *(const unsigned char *)block->bl_data
                         : size                 ? *(const unsigned char *)bytes
                                                : 0;
    if (block)
        dwarf_dealloc(attribute->dwarf->debug, block, DW_DLA_BLOCK);
    return operation == DW_OP_addr || operation == DW_OP_addrx || operation == DW_OP_GNU_addr_index;
}

/* An entry while its attributes are read, with those that matter only then. */
struct draft {
    struct cm_die die;
    bool counts_bits_from_top;
    const char *producer, *directory, *split_file;
    uint64_t language;
};

static void decode_layout(const struct attribute *attribute, struct draft *draft)
{
    struct cm_die *die = &draft->die;
    switch (attribute->name) {
    case DW_AT_byte_size:
        die->size = number_of(attribute);
        break;
    case DW_AT_alignment:
        die->alignment = number_of(attribute);
        break;
    case DW_AT_bit_size:
        die->bit_count = number_of(attribute);
        break;
    case DW_AT_data_member_location:
        die->position += 8 * member_offset_of(attribute);
        break;
    case DW_AT_data_bit_offset:
        die->position += number_of(attribute);
        break;
    case DW_AT_bit_offset:
        die->position -= number_of(attribute);
        draft->counts_bits_from_top = true;
        break;
    case DW_AT_const_value:
    case DW_AT_count:
    case DW_AT_upper_bound:
        die->has_value = is_constant(attribute);
        die->value = (int64_t)(number_of(attribute) + (attribute->name == DW_AT_upper_bound));
        break;
    case DW_AT_encoding:
        die->encoding = number_of(attribute);
        break;
    case DW_AT_calling_convention:
        die->convention = number_of(attribute);
        break;
    case DW_AT_accessibility:
        die->accessibility = number_of(attribute);
        break;
    case DW_AT_language:
        draft->language = number_of(attribute);
        break;
    }
}

static void decode_links(const struct attribute *attribute, struct draft *draft)
{
    struct cm_die *die = &draft->die;
    switch (attribute->name) {
    case DW_AT_name:
        die->name = string_of(attribute);
        break;
    case DW_AT_linkage_name:
    case DW_AT_MIPS_linkage_name:
        die->symbol = string_of(attribute);
        break;
    case DW_AT_producer:
        draft->producer = string_of(attribute);
        break;
    case DW_AT_comp_dir:
        draft->directory = string_of(attribute);
        break;
    case DW_AT_dwo_name:
    case DW_AT_GNU_dwo_name:
        draft->split_file = string_of(attribute);
        break;
    case DW_AT_type:
        die->type = reference_of(attribute);
        break;
    case DW_AT_abstract_origin:
        die->origin = reference_of(attribute);
        break;
    case DW_AT_specification:
        die->specification = reference_of(attribute);
        break;
    case DW_AT_signature:
        die->definition = reference_of(attribute);
        break;
    }
}

/* Clang writes a flag only if it is true. */
static void decode_flags(const struct attribute *attribute, struct cm_die *die)
{
    die->is_declaration |= attribute->name == DW_AT_declaration;
    die->is_prototyped |= attribute->name == DW_AT_prototyped;
    die->is_artificial |= attribute->name == DW_AT_artificial;
    die->is_vector |= attribute->name == DW_AT_GNU_vector;
    die->is_external |= attribute->name == DW_AT_external;
    if (attribute->name == DW_AT_location && die->tag == DW_TAG_variable)
        die->has_address = is_plain_address(attribute);
}

static unsigned tag_of(struct cm_dwarf *dwarf, Dwarf_Die handle)
{
    Dwarf_Half tag = 0;
    TRY(dwarf, dwarf_tag, handle, &tag);
    return tag;
}

static struct draft decode(struct cm_dwarf *dwarf, Dwarf_Die handle)
{
    struct draft draft = {
        .die = {.dwarf = dwarf, .place = place_of(dwarf, handle), .tag = tag_of(dwarf, handle)}};
    Dwarf_Attribute *handles;
    Dwarf_Signed count;
    if (!TRY(dwarf, dwarf_attrlist, handle, &handles, &count))
        return draft;
    for (Dwarf_Signed i = 0; i < count; i++) {
        struct attribute attribute = {dwarf, handles[i], 0, 0, draft.die.place & IN_TYPES};
        TRY(dwarf, dwarf_whatattr, handles[i], &attribute.name);
        TRY(dwarf, dwarf_whatform, handles[i], &attribute.form);
        decode_layout(&attribute, &draft);
        decode_links(&attribute, &draft);
        decode_flags(&attribute, &draft.die);
        dwarf_dealloc_attribute(handles[i]);
    }
    dwarf_dealloc(dwarf->debug, handles, DW_DLA_LIST);
    if (draft.counts_bits_from_top)
        draft.die.position += 8 * draft.die.size - draft.die.bit_count;
    return draft;
}

/* ---- The tree ---- */

static struct cm_die *remember(struct cm_dwarf *dwarf, Dwarf_Die handle)
{
    cm_die_place place = place_of(dwarf, handle);
    void **known = cm_map_place(&dwarf->dies_by_place, CM_KEY(place));
    if (!*known) {
        struct draft draft = decode(dwarf, handle);
        *known = cm_duplicate(&draft.die, sizeof draft.die);
        CM_APPEND(dwarf->dies, dwarf->die_count, *known);
    }
    return *known;
}

static void forget(struct cm_dwarf *dwarf)
{
    while (dwarf->die_count > 0) {
        struct cm_die *die = dwarf->dies[--dwarf->die_count];
        cm_release(die->children);
        cm_release(die);
    }
    cm_release(dwarf->dies);
    dwarf->dies = NULL;
    cm_map_release(&dwarf->dies_by_place);
}

static bool open_die(struct cm_dwarf *dwarf, cm_die_place place, Dwarf_Die *handle)
{
    return TRY(dwarf, dwarf_offdie_b, dwarf->debug, place & ~IN_TYPES, !(place & IN_TYPES), handle);
}

struct cm_die *cm_die_at(const struct cm_die *from, cm_die_place place)
{
    struct cm_die *die = cm_map_get(&from->dwarf->dies_by_place, CM_KEY(place));
    Dwarf_Die handle;
    if (!die && place && open_die(from->dwarf, place, &handle)) {
        die = remember(from->dwarf, handle);
        dwarf_dealloc_die(handle);
    }
    return die;
}

struct cm_die *cm_die_type(const struct cm_die *die)
{
    struct cm_die *type = cm_die_at(die, die->type);
    return type && type->definition ? cm_die_at(die, type->definition) : type;
}

/* Other types are reached by references alone, and are the scope of nothing. */
static bool is_wanted_child(const struct cm_die *parent, unsigned tag)
{
    switch (tag) {
    case DW_TAG_variable:
    case DW_TAG_typedef:
        return parent->tag == DW_TAG_compile_unit;
    case DW_TAG_namespace:
    case DW_TAG_subprogram:
    case DW_TAG_lexical_block:
    case DW_TAG_formal_parameter:
    case DW_TAG_unspecified_parameters:
    case DW_TAG_structure_type:
    case DW_TAG_union_type:
    case DW_TAG_class_type:
    case DW_TAG_member:
    case DW_TAG_inheritance:
    case DW_TAG_enumerator:
    case DW_TAG_subrange_type:
        return true;
    default:
        return false;
    }
}

static void read_children(struct cm_die *die)
{
    struct cm_dwarf *dwarf = die->dwarf;
    Dwarf_Die handle, next;
    if (!open_die(dwarf, die->place, &handle))
        return;
    bool has_next = TRY(dwarf, dwarf_child, handle, &next);
    dwarf_dealloc_die(handle);
    while (has_next) {
        handle = next;
        has_next =
            TRY(dwarf, dwarf_siblingof_b, dwarf->debug, handle, !(die->place & IN_TYPES), &next);
        if (is_wanted_child(die, tag_of(dwarf, handle))) {
            struct cm_die *child = remember(dwarf, handle);
            child->parent = die;
            child->end = has_next ? place_of(dwarf, next) : UINT64_MAX;
            CM_APPEND(die->children, die->child_count, child);
        }
        dwarf_dealloc_die(handle);
    }
}

struct cm_die **cm_die_children(struct cm_die *die)
{
    if (!die->children) {
        read_children(die);
        die->children = cm_resize(die->children, die->child_count + 1, sizeof *die->children);
    }
    return die->children;
}

static struct cm_die *root_of(const struct cm_die *die)
{
    Dwarf_Die handle;
    Dwarf_Off root = 0;
    if (!open_die(die->dwarf, die->place, &handle))
        return NULL;
    TRY(die->dwarf, dwarf_CU_dieoffset_given_die, handle, &root);
    dwarf_dealloc_die(handle);
    return cm_die_at(die, root | (die->place & IN_TYPES));
}

/* The child of `scope` that is `die` or has it inside, or null. */
static struct cm_die *child_towards(struct cm_die *scope, const struct cm_die *die)
{
    struct cm_die **children = cm_die_children(scope);
    size_t low = 0, high = scope->child_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (children[middle]->place <= die->place)
            low = middle + 1;
        else
            high = middle;
    }
    return low > 0 && die->place < children[low - 1]->end ? children[low - 1] : NULL;
}

/* DWARF has no links upwards, so the way down from the root is found by the entries' places. */
struct cm_die *cm_die_parent(struct cm_die *die)
{
    if (!die->parent)
        for (struct cm_die *scope = root_of(die); scope && scope != die;
             scope = child_towards(scope, die))
            die->parent = scope;
    return die->parent;
}

/* ---- Units ---- */

static void read_file(struct visitor *visitor, const char *path, bool is_split);

static bool is_cplusplus(uint64_t language)
{
    /* The last three are C++17, C++20 and C++23, which this libdwarf has no names for. */
    return language == DW_LANG_C_plus_plus || language == DW_LANG_C_plus_plus_03 ||
           language == DW_LANG_C_plus_plus_11 || language == DW_LANG_C_plus_plus_14 ||
           language == 0x2a || language == 0x2b || language == 0x3a;
}

/* A skeleton does not say who compiled it, so a file that is missing may well be none of ours. */
static void follow_skeleton(struct visitor *visitor, const struct draft *root)
{
    bool is_relative = root->split_file[0] != '/' && root->directory;
    char *path = cm_format("%s/%s", is_relative ? root->directory : "", root->split_file);
    const char *found = access(path, R_OK) == 0 ? path : root->split_file;
    if (access(found, R_OK) == 0)
        read_file(visitor, found, true);
    cm_release(path);
}

static void read_unit(struct cm_dwarf *dwarf, Dwarf_Die handle, bool is_split)
{
    struct draft root = decode(dwarf, handle);
    const char *mark = root.producer ? strstr(root.producer, CM_PRODUCER_MARK) : NULL;
    if (root.split_file && !is_split) {
        follow_skeleton(dwarf->visitor, &root);
    } else if (mark) {
        char *id = cm_format("%.*s", UNIT_ID_SIZE, mark + strlen(CM_PRODUCER_MARK));
        struct cm_dwarf_unit unit = {id, is_cplusplus(root.language), remember(dwarf, handle)};
        dwarf->visitor->visit(dwarf->visitor->context, &unit);
        forget(dwarf);
        cm_release(id);
    }
}

static void read_units(struct cm_dwarf *dwarf, bool is_split)
{
    Dwarf_Unsigned next;
    Dwarf_Half kind;
    Dwarf_Die root;
    while (!dwarf->visitor->has_failed &&
           TRY(dwarf, dwarf_next_cu_header_d, dwarf->debug, true, NULL, NULL, NULL, NULL, NULL,
               NULL, NULL, NULL, &next, &kind)) {
        if (TRY(dwarf, dwarf_siblingof_b, dwarf->debug, NULL, true, &root)) {
            read_unit(dwarf, root, is_split);
            dwarf_dealloc_die(root);
        }
    }
}

static void read_file(struct visitor *visitor, const char *path, bool is_split)
{
    struct cm_dwarf dwarf = {.path = path, .visitor = visitor};
    struct cm_debug_sections sections;
    const char *failure = cm_debug_sections_open(path, is_split, &sections);
    if (failure) {
        fail(&dwarf, failure);
    } else if (TRY(&dwarf, dwarf_object_init_b, &sections.access, NULL, NULL, DW_GROUPNUMBER_ANY,
                   &dwarf.debug)) {
        read_units(&dwarf, is_split);
        cm_debug_finish(dwarf.debug);
    }
    cm_debug_sections_close(&sections);
}

bool cm_dwarf_visit(const char *path,
                    void (*visit)(void *context, const struct cm_dwarf_unit *unit), void *context,
                    struct cm_text *error)
{
    struct visitor visitor = {visit, context, error, false};
    /* Everything is released as it is used, so libdwarf need not keep a tree of its blocks. */
    dwarf_set_de_alloc_flag(0);
    read_file(&visitor, path, false);
    return !visitor.has_failed;
}
