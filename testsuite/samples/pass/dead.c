/* Links with Clang only because `missing` is in code that the optimiser or the linker drops. */
void missing(void);
extern int absent;

static double scale(double x, int debug, double tolerance)
{
    if (debug || tolerance > 1) {
        absent = 1;
        missing();
    }
    return x > 2 ? x : 2 * x;
}

#ifdef WITH_UNUSED
static void helper(double x)
{
    absent = x > 0;
    missing();
}

void unused(double x)
{
    helper(x);
}
#endif

int main(int argc, char **argv)
{
    return scale(argc, 0, 0.5) != 2 || !argv;
}
