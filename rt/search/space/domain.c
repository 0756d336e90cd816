#include "rt/search/space/domain.h"

#include "rt/common/memory.h"
#include "rt/common/select.h"
#include "rt/search/space/layout.h"

static const struct cm_type double_type = {
    .kind = CM_TYPE_FLOAT, .name = "double", .size = 8, .alignment = 8, .width = 64};

static bool describe_type(const struct cm_scalar *scalar, struct cm_variable *variable)
{
    uint32_t kind = scalar->type->kind;
    if (kind == CM_TYPE_POINTER || kind == CM_TYPE_OPAQUE)
        return false;
    struct cm_format format = kind == CM_TYPE_FLOAT
                                  ? cm_float_format(scalar->width)
                                  : cm_integer_format(scalar->width, kind == CM_TYPE_SIGNED);
    cm_integer high = (cm_integer)cm_bits_mask(format.width - format.is_signed);
    *variable = (struct cm_variable){
        .low = format.is_signed ? -high - 1 : 0,
        .high = kind == CM_TYPE_BOOL ? 1 : high,
        .type = scalar->type,
        .offset = (uint32_t)scalar->offset,
        .block = (uint16_t)scalar->block,
        .shift = (uint8_t)scalar->shift,
        .format = format,
        .is_bounded = kind == CM_TYPE_BOOL,
        .is_word = scalar->width == 64 && scalar->shift == 0,
    };
    return true;
}

/* Spells p->x as p[0].x and *p as p[0], so that names compare as text. */
static char *plain_name(const char *name)
{
    struct cm_text plain = {0};
    bool is_dereferenced = *name == '*';
    for (name += is_dereferenced; *name; name++) {
        if (cm_starts_with(name, "->")) {
            cm_text_put(&plain, "[0].");
            name++;
        } else if (*name != ' ') {
            cm_text_add(&plain, name, 1);
        }
    }
    cm_text_put(&plain, is_dereferenced ? "[0]" : "");
    return plain.bytes;
}

static bool lies_within(const char *name, const char *argument, bool any_index)
{
    char *plain_names[] = {plain_name(name), plain_name(argument)};
    const char *part = plain_names[0], *whole = plain_names[1];
    while (*whole && *whole == *part) {
        bool skips = *whole == '[' && (any_index || whole[1] == '*' || whole[1] == ']');
        whole += skips ? strcspn(whole, "]") : 1;
        part += skips ? strcspn(part, "]") : 1;
    }
    bool within = !*whole && (!*part || *part == '.' || *part == '[');
    cm_release(plain_names[0]);
    cm_release(plain_names[1]);
    return within;
}

/* A bound that the type cannot hold exactly moves into the range by `inward`, 1 or -1. */
static cm_integer round_inward(const struct cm_variable *variable, double bound, int inward)
{
    struct cm_format format = variable->format;
    if (!format.mantissa) {
        cm_integer nearest = cm_round(bound);
        return cm_ordinal_add(nearest, (bound - (double)nearest) * inward > 0 ? inward : 0);
    }
    cm_bits nearest = cm_real_bits(format, bound);
    return cm_ordinal(format, nearest) +
           ((bound - cm_real(format, nearest)) * inward > 0 ? inward : 0);
}

static bool read_bound(const struct cm_variable *variable, const char *word, int inward,
                       cm_integer *ordinal)
{
    struct cm_format format = variable->format;
    struct cm_text ignored = {0};
    cm_bits bits = 0;
    bool is_narrow_float = format.mantissa && format.width < 64;
    bool is_read = (inward == 0 || !is_narrow_float) &&
                   cm_scalar_read(variable->type, cm_stored_width(variable), word, &bits, &ignored);
    if (is_read) {
        bits = cm_from_memory(format, bits & cm_bits_mask(cm_stored_width(variable)));
        *ordinal = cm_ordinal(format, bits);
    } else if (cm_scalar_read(&double_type, 64, word, &bits, &ignored)) {
        is_read = true;
        *ordinal = round_inward(variable, cm_real(CM_DOUBLE, bits), inward);
        format = CM_DOUBLE;
    }
    cm_text_release(&ignored);
    return is_read && !__builtin_isnan(cm_real(format, bits));
}

/* Returns what is wrong with the range for this variable, or null. */
static const char *read_range(const struct cm_variable *variable, const struct cm_range *range,
                              cm_integer *low, cm_integer *high)
{
    /* One decimal value means the float nearest to it. */
    int inward = variable->format.mantissa && strcmp(range->low, range->high) == 0 ? 0 : 1;
    if (!read_bound(variable, range->low, inward, low))
        return "the lower bound is not a number";
    if (!read_bound(variable, range->high, -inward, high))
        return "the upper bound is not a number";
    *low = *low < variable->low ? variable->low : *low;
    *high = *high > variable->high ? variable->high : *high;
    return *low > *high ? "no value lies between the bounds" : NULL;
}

static bool names_function(const struct cm_range *range, const struct cm_function *entry)
{
    struct cm_names names = cm_function_names(entry);
    return !range->function || cm_pattern_matches(range->function, &names);
}

static void narrow_to_ordinary(struct cm_variable *variable)
{
    cm_integer least = (cm_integer)cm_real_bits(variable->format, CM_LEAST_ORDINARY),
               most = (cm_integer)cm_real_bits(variable->format, CM_MOST_ORDINARY);
    if (variable->low > most || variable->high < -most - 1 ||
        (variable->high < least && variable->low > -least - 1))
        return;
    variable->low = variable->low < -most - 1 ? -most - 1 : variable->low;
    variable->high = variable->high > most ? most : variable->high;
    variable->least = (cm_bits)least;
}

bool cm_variable_describe(const struct cm_input *input, const struct cm_scalar *scalar,
                          const struct cm_function *entry, const struct cm_domain *domain,
                          struct cm_variable *variable)
{
    const struct cm_block *block = &input->blocks[scalar->block];
    if (!describe_type(scalar, variable) ||
        (block->role == CM_BLOCK_GLOBAL &&
         !cm_bits_load(cm_block_mask(block) + scalar->offset, scalar->shift, scalar->width)))
        return false;
    if (domain->range_count)
        entry =
            cm_called_by(&input->blocks[cm_input_find(input, block->step, CM_BLOCK_CALL)], entry);
    if (domain->finite && variable->format.mantissa) {
        variable->high = (cm_integer)cm_infinity_bits(variable->format) - 1;
        variable->low = -variable->high - 1;
        variable->is_bounded = true;
    }
    struct cm_variable whole = *variable;
    for (size_t i = 0; i < domain->range_count; i++) {
        const struct cm_range *range = &domain->ranges[i];
        cm_integer low, high;
        if (!names_function(range, entry) || !lies_within(scalar->name, range->argument, false))
            continue;
        /* Ranges that overlap all hold; of two that do not, the later one does. */
        if (!read_range(variable, range, &low, &high) || !read_range(&whole, range, &low, &high)) {
            variable->low = low;
            variable->high = high;
            variable->is_bounded = true;
        }
    }
    if (domain->prefers_ordinary && variable->format.mantissa)
        narrow_to_ordinary(variable);
    return true;
}

struct admission {
    const struct cm_input *input;
    const struct cm_function *entry;
    const struct cm_domain *domain;
    bool is_admitted;
};

static void admit_scalar(void *context, const struct cm_scalar *scalar)
{
    struct admission *admission = context;
    struct cm_variable variable;
    if (!cm_variable_describe(admission->input, scalar, admission->entry, admission->domain,
                              &variable) ||
        scalar->type->kind == CM_TYPE_BOOL)
        return;
    cm_integer ordinal = cm_get_ordinal(&variable, admission->input->blocks[scalar->block].bytes);
    bool is_negative_zero = variable.format.mantissa && ordinal == -1;
    if (!cm_variable_admits(&variable, ordinal) && !(is_negative_zero && variable.low == 0))
        admission->is_admitted = false;
}

bool cm_domain_admits(const struct cm_input *input, const struct cm_function *entry,
                      const struct cm_domain *domain)
{
    struct admission admission = {input, entry, domain, true};
    if (domain->finite || domain->range_count)
        cm_input_visit(input, admit_scalar, &admission);
    return admission.is_admitted;
}

static void clamp_scalar(void *context, const struct cm_scalar *scalar)
{
    const struct admission *admission = context;
    unsigned char *bytes = admission->input->blocks[scalar->block].bytes;
    struct cm_variable variable;
    if (cm_variable_describe(admission->input, scalar, admission->entry, admission->domain,
                             &variable) &&
        variable.is_bounded)
        cm_set_ordinal(&variable, bytes, cm_get_ordinal(&variable, bytes));
}

void cm_domain_clamp(struct cm_input *input, const struct cm_function *entry,
                     const struct cm_domain *domain)
{
    cm_input_visit(input, clamp_scalar, &(struct admission){input, entry, domain, true});
}

struct application {
    const struct cm_range *range;
    const char *owner;
    struct cm_text *error;
    bool applies, has_failed;
};

static void apply_to_scalar(void *context, const struct cm_scalar *scalar)
{
    struct application *application = context;
    struct cm_variable variable;
    cm_integer low, high;
    if (application->has_failed || !describe_type(scalar, &variable) ||
        !lies_within(scalar->name, application->range->argument, true))
        return;
    const char *cause = read_range(&variable, application->range, &low, &high);
    if (cause)
        cm_text_printf(application->error, "%s for '%s' of %s, which is of type %s", cause,
                       scalar->name, application->owner, scalar->type->name);
    application->has_failed = cause != NULL;
    application->applies = cause == NULL;
}

/* Releases the layout. */
static bool applies_to(const struct cm_range *range, struct cm_input layout, const char *owner,
                       struct cm_text *error)
{
    struct application application = {range, owner, error, false, false};
    cm_layout_complete(&layout, false);
    cm_input_visit(&layout, apply_to_scalar, &application);
    cm_input_release(&layout);
    return application.applies;
}

bool cm_range_applies(const struct cm_range *range, const struct cm_function *entry,
                      struct cm_text *error)
{
    return names_function(range, entry) &&
           applies_to(range, cm_input_new(entry->signature->parameters), entry->name, error);
}

bool cm_range_applies_to_global(const struct cm_range *range, const struct cm_global *global,
                                const struct cm_function *reader, struct cm_text *error)
{
    if (global->is_constant || !cm_starts_with(range->argument, global->name) ||
        (reader && !names_function(range, reader)))
        return false;
    struct cm_input layout = {0};
    cm_input_add_global(&layout, 0, global);
    if (global->type->kind == CM_TYPE_POINTER)
        cm_layout_attach(&layout, 0, 0, global->type);
    return applies_to(range, layout, "the program", error);
}

char *cm_domain_spell(const struct cm_domain *domain)
{
    struct cm_text text = {0};
    cm_text_put(&text, domain->finite ? "--finite" : "");
    for (const struct cm_range *range = domain->ranges;
         range < domain->ranges + domain->range_count; range++)
        cm_text_printf(&text, "%s--range %s%s%s=%s:%s", text.size ? " " : "",
                       range->function ? range->function : "", range->function ? ":" : "",
                       range->argument, range->low, range->high);
    for (char *at = text.bytes; (at = strpbrk(at, "\t\r\n"));)
        *at = ' ';
    return text.bytes;
}

bool cm_domain_implies(const struct cm_domain *domain, const char *options)
{
    char *spelt = cm_domain_spell(domain), *own = cm_format(" %s ", spelt);
    bool implies = true;
    for (const char *word = options; *word && implies; word += strspn(word, " ")) {
        int size = (int)strcspn(word, " ");
        char *wanted = cm_format(" %.*s ", size, word);
        implies = strstr(own, wanted) != NULL;
        word += size;
        cm_release(wanted);
    }
    cm_release(spelt);
    cm_release(own);
    return implies;
}
