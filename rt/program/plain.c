#include "rt/program/describe.h"

#define NUMBER(tag, member) #member, offsetof(struct tag, member), sizeof((struct tag *)0)->member
#define STRING(tag, member) #member, offsetof(struct tag, member), 0

const struct cm_plain_member cm_plain_harness[] = {
    {NUMBER(cm_harness, version)},
    {NUMBER(cm_harness, has_main)},
    {NUMBER(cm_harness, members_left_out)},
    {STRING(cm_harness, link_directory)},
    {0},
};

const struct cm_plain_member cm_plain_unit[] = {
    {STRING(cm_unit, id)},       {STRING(cm_unit, directory)},   {STRING(cm_unit, source)},
    {STRING(cm_unit, language)}, {NUMBER(cm_unit, float_modes)}, {0},
};

const struct cm_plain_member cm_plain_file[] = {
    {STRING(cm_file, path)},
    {NUMBER(cm_file, hash)},
    {0},
};

const struct cm_plain_member cm_plain_function[] = {
    {STRING(cm_function, name)},
    {STRING(cm_function, symbol)},
    {STRING(cm_function, key)},
    {STRING(cm_function, former_key)},
    {STRING(cm_function, file)},
    {NUMBER(cm_function, line)},
    {NUMBER(cm_function, flags)},
    {NUMBER(cm_function, digest)},
    {NUMBER(cm_function, code_digest)},
    {STRING(cm_function, obstacle)},
    {NUMBER(cm_function, is_default_entry)},
    {NUMBER(cm_function, is_left_out)},
    {NUMBER(cm_function, first_site)},
    {NUMBER(cm_function, site_count)},
    {NUMBER(cm_function, first_side)},
    {NUMBER(cm_function, side_count)},
    {NUMBER(cm_function, branch_count)},
    {NUMBER(cm_function, start.first_next)},
    {NUMBER(cm_function, start.next_count)},
    {0},
};

const struct cm_plain_member cm_plain_signature[] = {
    {STRING(cm_signature, unit)},
    {STRING(cm_signature, symbol)},
    {STRING(cm_signature, name)},
    {STRING(cm_signature, declaration)},
    {STRING(cm_signature, obstacle)},
    {NUMBER(cm_signature, flags)},
    {0},
};

const struct cm_plain_member cm_plain_type[] = {
    {NUMBER(cm_type, kind)},  {NUMBER(cm_type, flags)},     {STRING(cm_type, name)},
    {NUMBER(cm_type, size)},  {NUMBER(cm_type, alignment)}, {NUMBER(cm_type, width)},
    {NUMBER(cm_type, count)}, {NUMBER(cm_type, object)},    {0},
};

const struct cm_plain_member cm_plain_field[] = {
    {STRING(cm_field, name)},
    {NUMBER(cm_field, offset)},
    {NUMBER(cm_field, bit_offset)},
    {NUMBER(cm_field, bit_count)},
    {0},
};

const struct cm_plain_member cm_plain_enumerator[] = {
    {STRING(cm_enumerator, name)},
    {NUMBER(cm_enumerator, value)},
    {0},
};

const struct cm_plain_member cm_plain_channel[] = {
    {NUMBER(cm_channel, parameter)},
    {NUMBER(cm_channel, values)},
    {NUMBER(cm_channel, count)},
    {NUMBER(cm_channel, through)},
    {0},
};

const struct cm_plain_member cm_plain_global[] = {
    {STRING(cm_global, name)},
    {STRING(cm_global, symbol)},
    {NUMBER(cm_global, is_constant)},
    {0},
};

const struct cm_plain_member cm_plain_site[] = {
    {NUMBER(cm_site, kind)},       {NUMBER(cm_site, operands)},   {NUMBER(cm_site, predicate)},
    {NUMBER(cm_site, flags)},      {NUMBER(cm_site, width)},      {NUMBER(cm_site, file)},
    {NUMBER(cm_site, line)},       {NUMBER(cm_site, column)},     {NUMBER(cm_site, first_side)},
    {NUMBER(cm_site, side_count)}, {NUMBER(cm_site, first_case)}, {NUMBER(cm_site, case_count)},
    {NUMBER(cm_site, callee)},     {NUMBER(cm_site, onward)},     {0},
};

const struct cm_plain_member cm_plain_side[] = {
    {NUMBER(cm_side, first_next)},
    {NUMBER(cm_side, next_count)},
    {0},
};

const struct cm_plain_member cm_plain_case[] = {
    {NUMBER(cm_case, low)},
    {NUMBER(cm_case, high)},
    {NUMBER(cm_case, side)},
    {0},
};

/* For an array of bare indices. */
const struct cm_plain_member cm_plain_index[] = {{"index", 0, sizeof(uint32_t)}, {0}};
