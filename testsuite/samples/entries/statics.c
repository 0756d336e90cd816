/* Static functions that no entry calls. At -O2 they are inlined, or lose a parameter. */
static double inner(double x)
{
    if (x == 3.25)
        return 1;
    return 0;
}

static double ping(double x, int turns);

static double pong(double x, int turns)
{
    return inner(x) + ping(x, turns - 1);
}

static double ping(double x, int turns)
{
    if (turns == 1)
        return pong(x, turns);
    return 0;
}

static double specialised(double x, int mode, const double *unused)
{
    (void)unused;
    if (mode == 4242 && x == 8.5)
        return 1;
    return 0;
}

static double behind_obstacle(double x)
{
    if (x == 6.75)
        return 1;
    return 0;
}

double apply(double (*f)(double), double x)
{
    return behind_obstacle(f(x));
}

int main(int argc, char **argv)
{
    (void)argv;
    return (int)(ping(argc, argc) + specialised(argc, 1, 0));
}
