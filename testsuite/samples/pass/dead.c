/* Links with Clang only because its undefined symbols are in code that the optimiser or the linker
 * drops. */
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
void also_missing(void);
extern int also_absent;

static void helper(double x)
{
    also_absent = x > 0;
    also_missing();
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
