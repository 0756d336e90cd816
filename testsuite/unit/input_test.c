/* Inputs: their text, the forms that people type, and each refusal. */
#include "rt/common/memory.h"
#include "rt/optim/random.h"
#include "testsuite/unit/sample_types.h"

#include <iconv.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* The canonical text of a file for the parameters `names`, or else the refusal. */
static const char *reread_bytes(const char *names, const char *bytes, size_t size)
{
    static struct cm_text answer;
    struct cm_input input;
    cm_text_release(&answer);
    if (sample_read(names, "a.txt", bytes, size, &input, &answer)) {
        cm_input_write(&input, &answer);
        cm_input_release(&input);
    }
    return answer.bytes;
}

static const char *reread(const char *names, const char *text)
{
    return reread_bytes(names, text, strlen(text));
}

static void test_the_canonical_text(void **state)
{
    (void)state;
    static const char *const texts[][2] = {
        {"x y n v box z origin unit out", "x = 0x1.6p+4                      # 22\n"
                                          "y = bits(0x7ff0000000000001)      # signalling NaN\n"
                                          "n = 3\n"
                                          "v = [8]\n"
                                          "v[2] = -inf\n"
                                          "box->min.x = -0x0p+0\n"
                                          "z.re = 0x1p-1074                  # 5e-324\n"
                                          "origin = {}\n"
                                          "unit = \"km\"\n"
                                          "out = NULL\n"},
        {"", "# no parameters\n"},
        {"x on mode lanes user",
         "x = 0x0p+0\non = false\nmode = NEAREST\nlanes = {}\nuser = NULL\n"},
        {"h", "h = 0x1.ffcp+15                   # 65500\n"},
        {"l", "l = bits(0x3fff0000000000000001)  # not a regular x87 number\n"},
        {"w uw", "w = -170141183460469231731687303715884105728\n"
                 "uw = 340282366920938463463374607431768211455\n"},
        {"c", "c = 35                            # '#'\n"},
        {"v box", "v = [0]\nbox = [1]\n"},
        {"box", "box = [2]\nbox[1].max.y = inf\n"},
        {"unit", "unit = \"\"\n"},
        {"unit", "unit = [2]\nunit = \"km\"\n"},
        {"unit", "unit = [9]\nunit = \"#\\000\\\"\\377\"\n"},
        {"unit", "unit = [99]\nunit[90] = 1\n"},
        {"m r", "m = [2]\nm[1][1] = inf\nr = [2]\nr[1] = [3]\nr[1][0] = inf\n"},
        {"u", "u.i = 7\n"},
        {"u", "u.d = inf\n"},
        {"u", "u.s = \"a\"\n"},
        {"g", "g.front.a = 1\ng.front.b = 65792\ng.back.a = 257\n"},
        {"s", "s.on = true\ns.level = -4\ns.mode = DOWN\ns.label = \"abcd\"\ns.i = 1\n"},
        {"list", "list->next->next = [1]\n"},
    };
    for (size_t i = 0; i < CM_COUNT(texts); i++)
        assert_string_equal(reread(texts[i][0], texts[i][1]), texts[i][1]);
}

static void test_typed_forms_read_as_the_clean_one(void **state)
{
    (void)state;
    static const char *const forms[][3] = {
        {"x n", "\ufeff\r\n  n\t=3 ; // three\r\n\r\nx=1.5f", "x = 0x1.8p+0\nn = 3\n"},
        {"x n", "x\u00a0= \u22122\rn = +3\r\032", "x = -0x1p+1\nn = 3\n"},
        {"x y", "x = 1e-3\ny = 1E+2", "x = 0x1.0624dd2f1a9fcp-10\ny = 0x1.9p+6"},
        {"x y", "x = INF\ny = -Infinity", "x = inf\ny = -inf"},
        {"x y", "x = NaN\ny = -0.0", "x = bits(0x7ff8000000000000)\ny = -0x0p+0"},
        {"x y", "x = 0.1f\ny = bits( 0x1 )", "x = 0x1.99999ap-4\ny = 0x1p-1074"},
        {"x y", "x = .5\ny = 5.L", "x = 0x1p-1\ny = 0x1.4p+2"},
        {"l q", "l = nan\nq = 0X10", "l = bits(0x7fffc000000000000000)\nq = 16"},
        {"n size", "n = 1e3\nsize = 0xFFul", "n = 1000\nsize = 255"},
        {"n size", "n = -3.0\nsize = 007", "n = -3\nsize = 7"},
        {"n on", "n = true\non = TRUE", "n = 1\non = 1"},
        {"c mode", "c = '\\xff'\nmode = DOWN", "c = -1\nmode = -1"},
        {"v", "v [ 2 ] = 1", "v = [3]\nv[2] = 1"},
        {"v", "v[2] = 1\n*v = 2\nv = [8]", "v = [8]\nv[0] = 2\nv[2] = 1"},
        {"box", "box[0] . min.x = 1", "box->min.x = 1"},
        {"box out", "box = { 0 }\nout = nullptr", "box = [1]\nout = NULL"},
        {"origin", "origin = {}\norigin.y = 1", "origin.y = 1"},
        {"unit", "unit = \"\u00b5\\x41b\"", "unit = \"\\302\\265Ab\""},
        {"unit", "unit = \"km\"\nunit = [2]", "unit[0] = 'k'\nunit[1] = 109"},
    };
    for (size_t i = 0; i < CM_COUNT(forms); i++) {
        char *clean = cm_duplicate_string(reread(forms[i][0], forms[i][2]));
        assert_false(cm_starts_with(clean, "a.txt"));
        assert_string_equal(reread(forms[i][0], forms[i][1]), clean);
        cm_release(clean);
    }
}

static void test_wide_encodings(void **state)
{
    (void)state;
    static const char *const encodings[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    for (size_t i = 0; i < 2 * CM_COUNT(encodings); i++) {
        char text[] = "\ufeffunit = \"\u00b5\U0001f600\"\r\n", wide[100];
        char *from = text + (i % 2 ? strlen("\ufeff") : 0), *to = wide;
        size_t from_size = strlen(from), room = sizeof wide;
        iconv_t converter = iconv_open(encodings[i / 2], "UTF-8");
        assert_int_equal(iconv(converter, &from, &from_size, &to, &room), 0);
        iconv_close(converter);
        assert_string_equal(reread_bytes("unit", wide, to - wide),
                            "unit = \"\\302\\265\\360\\237\\230\\200\"\n");
    }
}

static void assert_refused(const char *names, const char *text, const char *start)
{
    const char *answer = reread(names, text);
    if (!cm_starts_with(answer, "a.txt:") || !strstr(answer, start))
        fail_msg("expected \"%s\" in \"%s\"", start, answer);
}

static void test_refusals_give_line_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"x", "\nx = 1,5", "2: x: '1,5' has a comma: write a decimal point"},
        {"x", "x = 1\r\ny = 2", "2: 'y' is not a parameter of f(...)"},
        {"x", "x = 1\n\nx = 1", "3: 'x' is repeated from line 1"},
        {"box", "box->min.x = 1\nbox[0].min.x = 1", "2: 'box[0].min.x' is repeated from line 1"},
        {"x y", "x = 1\n", "1: 'y' is missing"},
        {"x", "", "1: 'x' is missing"},
        {"x", "x: 1", "1: 'x: 1' is not of the form 'name = value'"},
        {"x", "x = # none", "'x' has no value"},
        {"x", "x = 1 000", "'1 000' is not a number"},
        {"x", "x = 1e", "'1e' is not a number"},
        {"x", "x = 0x7ff0000000000000", "is ambiguous"},
        {"x", "x = bits(0x7fc00000)", "write 64 bits in 16 digits"},
        {"f", "f = bits(0x7ff8000000000000)", "write 32 bits in 8 digits"},
        {"f", "f = 1e39", "'1e39' is too large for float"},
        {"x", "x = 1e-400", "'1e-400' is too small for double"},
        {"n", "n = 2147483648", "out of range: int holds -2147483648 to 2147483647"},
        {"size", "size = -1", "out of range: unsigned long holds 0 to 18446744073709551615"},
        {"uw", "uw = 340282366920938463463374607431768211456", "out of range"},
        {"s", "s.level = 4", "this field of 3 bits holds -4 to 3"},
        {"n", "n = 1.5", "'1.5' is not an integer"},
        {"n", "n = 010", "could be octal or decimal"},
        {"on", "on = yes", "'yes' is neither true nor false"},
        {"on", "on = 2", "bool holds 0 to 1"},
        {"mode", "mode = up", "nor one of DOWN, NEAREST, UP"},
        {"v", "v = 1.5", "'v' is a pointer"},
        {"v", "v = [2]\nv[2] = 1", "2: 'v[2]' goes past the length [2] of line 1"},
        {"v", "v[2] = 1\nv = [2]", "2: 'v' is too short for line 1"},
        {"v", "v = NULL\nv[0] = 1", "2: 'v' is NULL on line 1"},
        {"v", "v[0] = 1\nv = NULL", "2: 'v' has a buffer"},
        {"v", "v[-1] = 1", "is not a name"},
        {"x", "x[0] = 1", "'x' has the type double, which has no elements"},
        {"m", "m[0][2] = 1", "'m[0][2]' is past the end of an array of 2"},
        {"box", "box.min.x = 1", "'box' is a pointer: write '->'"},
        {"z", "z.real = 1", "'real' is not a member of double _Complex"},
        {"z", "z = 1", "lines such as z.re = "},
        {"u", "u.i = 1\nu.d = 2", "2: 'u.d' contradicts an earlier line: name only one member"},
        {"u", "u.p = [1]\nu.s = [1]", "name only one member"},
        {"u", "u.p = [1]\nu.i = 1", "name only one member"},
        {"u", "u.i = 1\nu.p = [1]", "name only one member"},
        {"unit", "unit = \"km", "has no closing quote"},
        {"unit", "unit = \"\xb5m\"", "is not UTF-8"},
        {"unit", "unit = \"C:\\data\"", "unknown escape"},
        {"unit", "unit = [1]\nunit = \"km\"", "goes past the length [1]"},
        {"s", "s.label = \"abcde\"", "'s.label' holds 4 bytes, and this string has 5"},
        {"user", "user = 1", "can only be NULL"},
    };
    for (size_t i = 0; i < CM_COUNT(cases); i++)
        assert_refused(cases[i][0], cases[i][1], cases[i][2]);
    assert_string_equal(reread_bytes("x", "x = 1\n#\0", 8),
                        "a.txt:2: this is not text: it has a zero byte");
}

static void test_limits(void **state)
{
    (void)state;
    struct cm_text deep = {0}, many = {0};
    assert_string_equal(reread("unit", "unit = [1048576]"), "unit = [1048576]\n");
    assert_refused("v", "v = [1048577]", "limit of 1048576 elements");
    assert_refused("v", "v[99999999999999999999999] = 1", "limit of 1048576 elements");
    assert_refused("box", "box = [600000]", "limit of 16 MiB");
    cm_text_put(&deep, "list");
    for (int i = 0; i <= CM_MAX_NESTING; i++)
        cm_text_put(&deep, "->next");
    cm_text_put(&deep, " = NULL");
    assert_refused("list", deep.bytes, "limit of 64 steps");
    for (int i = 0; i < CM_MAX_BLOCKS; i++)
        cm_text_printf(&many, "r[%d] = [1]\n", i);
    assert_refused("r", many.bytes, "limit of 1023 buffers");
    cm_text_release(&many);
    cm_text_printf(&many, "x = %0*d", CM_MAX_INPUT_FILE - 5, 1);
    assert_refused("x", many.bytes, "limit of 2000 characters");
    cm_text_put(&many, "  ");
    assert_refused("x", many.bytes, "limit of 16 MiB");
    cm_text_release(&deep);
    cm_text_release(&many);
}

struct filler {
    struct cm_input input;
    struct cm_random random;
};

/* As in a search, the members of a union are written over each other, but never over a pointer. */
static void fill_scalar(void *context, const struct cm_scalar *scalar)
{
    struct filler *filler = context;
    struct cm_random *random = &filler->random;
    unsigned char *bytes = filler->input.blocks[scalar->block].bytes + scalar->offset;
    if (scalar->type->kind == CM_TYPE_OPAQUE || cm_one_in(random, 3) ||
        cm_input_child(&filler->input, scalar->block, scalar->offset) != CM_NONE)
        return;
    cm_bits bits = (cm_bits)cm_random_bits(random) << 64 | cm_random_bits(random);
    cm_bits low = cm_bits_mask(cm_random_below(random, scalar->width + 1));
    cm_bits shapes[] = {bits, bits & low, bits & ~low, bits | ~low, low, ~low};
    bool is_pointer = scalar->type->kind == CM_TYPE_POINTER;
    cm_bits_store(bytes, scalar->shift, scalar->width,
                  is_pointer ? 0 : shapes[cm_random_below(random, CM_COUNT(shapes))]);
    if (is_pointer && strlen(scalar->name) < 30)
        cm_input_attach(&filler->input, scalar->block, scalar->offset, scalar->type->element,
                        cm_random_below(random, 4));
}

static struct cm_input random_input(uint64_t seed)
{
    struct filler filler = {cm_input_new(sample_signature(NULL)->parameters), {seed}};
    cm_input_visit(&filler.input, fill_scalar, &filler);
    return filler.input;
}

static void shuffle_lines(const struct cm_text *text, uint64_t seed, struct cm_text *shuffled)
{
    struct cm_random random = {seed};
    const char **lines = NULL;
    size_t count = 0;
    for (const char *line = text->bytes; *line; line = strchr(line, '\n') + 1)
        CM_APPEND(lines, count, line);
    while (count) {
        const char **line = &lines[cm_random_below(&random, count)];
        cm_text_add(shuffled, *line, strcspn(*line, "\n") + 1);
        *line = lines[--count];
    }
    cm_release(lines);
}

static void test_write_then_read_keeps_every_bit_in_any_order(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 2000; seed++) {
        struct cm_input input = random_input(seed), again;
        struct cm_text text = {0}, shuffled = {0}, error = {0};
        cm_input_write(&input, &text);
        shuffle_lines(&text, seed, &shuffled);
        if (!sample_read(NULL, "a.txt", shuffled.bytes, shuffled.size, &again, &error))
            fail_msg("%s\n%s", error.bytes, shuffled.bytes);
        assert_true(sample_inputs_equal(&input, &again));
        for (uint32_t i = 0; i < input.block_count; i++)
            assert_int_equal(again.blocks[i].offset, input.blocks[i].offset);
        cm_input_release(&input);
        cm_input_release(&again);
        cm_text_release(&text);
        cm_text_release(&shuffled);
    }
}

static void test_unpacking_undoes_packing_and_notices_damage(void **state)
{
    (void)state;
    struct cm_input input = random_input(1), copy = cm_input_copy(&input), again;
    struct cm_text packed = {0};
    cm_input_pack(&copy, &packed);
    assert_true(cm_input_unpack(packed.bytes, packed.size, &again));
    assert_true(sample_inputs_equal(&input, &again));
    for (size_t size = 0; size <= packed.size + 1; size++)
        assert_true(size == packed.size || !cm_input_unpack(packed.bytes, size, &again));
    packed.bytes[3] ^= 1;
    assert_false(cm_input_unpack(packed.bytes, packed.size, &again));
}

static void test_shrinking_drops_what_hung_from_the_lost_elements(void **state)
{
    (void)state;
    const char *text = "r[0] = [1]\nr[1] = [2]\nlist[1].next->next = [1]\nlist[0].next = [5]";
    struct cm_input input;
    struct cm_text written = {0};
    assert_true(sample_read("r list", "", text, strlen(text), &input, &written));
    cm_input_resize(&input, cm_input_child(&input, 0, 0), 1);
    cm_input_resize(&input, cm_input_child(&input, 0, 8), 1);
    cm_input_resize(&input, cm_input_child(&input, 0, 8), 2);
    cm_input_write(&input, &written);
    assert_string_equal(written.bytes, "r = [1]\nr[0] = [1]\nlist = [2]\nlist[0].next = [5]\n");
    assert_int_equal(input.block_count, 5);
}

static void test_a_scenario_is_written_as_it_was_read(void **state)
{
    (void)state;
    const char *text = "[make]\nn = 2\n@failing_allocation = 1\n\n"
                       "[move x 7]\nbox = $1\nfirst = [4]\nlast = $2.first + 3\n::home.y = -inf\n\n"
                       "[f]\nbox = $1\n";
    assert_string_equal(reread("box", text), text);
    assert_string_equal(
        reread("box", "\xef\xbb\xbf [ make ] // first\r\n@failing_allocation=1\r\nn=2;\r\n"
                      "[move \u00d7 7]\r\n::home.y=-INF\r\nlast=$2.first+3\r\nfirst=[4]\r\n"
                      "box=$1\r\n[f x 1]\r\nbox = $1"),
        text);
}

static void test_a_wrong_scenario_gives_line_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"[mak]\nn = 1", "a.txt:1: 'mak' is not a function of the program"},
        {"[f]\nbox = $2\n[make]\nn = 1", "a.txt:2: $2 is not a step before this one"},
        {"[make]\nn = 1\n[move]\nbox = $1\nfirst = $1.n", "a.txt:5: 'first' has the type double *"},
        {"[make x 1000001]\nn = 1", "a.txt:1: a step can be repeated up to 1000000 times"},
        {"[make x]\nn = 1", "a.txt:1: '[make x]' is not a heading"},
        {"[make]\n[f]\nbox = $1", "a.txt:2: 'n' is missing"},
        {"box = NULL\n::hom.x = 1", "a.txt:2: 'hom' is not an exported variable"},
    };
    for (size_t i = 0; i < CM_COUNT(cases); i++)
        if (!cm_starts_with(reread("box", cases[i][0]), cases[i][1]))
            fail_msg("%s", reread("box", cases[i][0]));
    struct cm_text text = {0};
    for (int step = 0; step <= CM_MAX_STEPS; step++)
        cm_text_put(&text, "[make]\nn = 1\n");
    assert_string_equal(reread("box", text.bytes),
                        "a.txt:129: this is past the limit of 64 steps in a scenario");
}

static void test_random_scenarios_survive_writing_and_reading(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 500; seed++) {
        struct cm_random random = {seed};
        struct cm_text text = {0}, written = {0}, error = {0};
        struct cm_input input, again;
        cm_text_put(&text, "[make]\nn = 0\n");
        for (uint32_t step = 2, last = 2 + cm_random_below(&random, 6); step <= last; step++) {
            cm_text_printf(&text, "[move x %u]\nbox = $1\nfirst = [9]\nlast = $%u.first + %u\n",
                           1 + cm_random_below(&random, 3), 2 + cm_random_below(&random, step - 1),
                           cm_random_below(&random, 9));
            if (cm_one_in(&random, 2))
                cm_text_printf(&text, "::home.x = bits(0x%016lx)\n", cm_random_bits(&random));
        }
        struct cm_input call = random_input(seed);
        cm_text_put(&text, "[f]\n");
        cm_input_write(&call, &text);
        if (!sample_read(NULL, "a.txt", text.bytes, text.size, &input, &error))
            fail_msg("%s", error.bytes);
        cm_input_write(&input, &written);
        assert_true(sample_read(NULL, "a.txt", written.bytes, written.size, &again, &error));
        assert_true(sample_inputs_equal(&input, &again));
        cm_input_release(&call);
        cm_input_release(&input);
        cm_input_release(&again);
        cm_text_release(&text);
        cm_text_release(&written);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_canonical_text),
        cmocka_unit_test(test_typed_forms_read_as_the_clean_one),
        cmocka_unit_test(test_wide_encodings),
        cmocka_unit_test(test_refusals_give_line_and_cause),
        cmocka_unit_test(test_limits),
        cmocka_unit_test(test_a_scenario_is_written_as_it_was_read),
        cmocka_unit_test(test_a_wrong_scenario_gives_line_and_cause),
        cmocka_unit_test(test_random_scenarios_survive_writing_and_reading),
        cmocka_unit_test(test_write_then_read_keeps_every_bit_in_any_order),
        cmocka_unit_test(test_unpacking_undoes_packing_and_notices_damage),
        cmocka_unit_test(test_shrinking_drops_what_hung_from_the_lost_elements),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
