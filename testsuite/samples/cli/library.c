/* One function of each kind that the selection tells apart. */

static int quadrant(double x, double y)
{
    if (x < 0)
        return 2;
    if (y < 0)
        return 4;
    return 1;
}

double signed_area(double width, double height)
{
    if (quadrant(width, height) == 1)
        return width * height;
    return -width * height;
}

double signed_sum(double x, double y)
{
    return quadrant(x, y) * (x + y);
}

double square_root_guess(double x)
{
    if (x * x < 0)
        return 0;
    return x / 2;
}

int parity(int n)
{
    if (n & 1)
        return 1;
    return 0;
}

double midpoint_rule(double (*f)(double), double low, double high)
{
    if (low < high)
        return f((low + high) / 2) * (high - low);
    return 0;
}

double scaled(double factor, ...)
{
    if (factor < 0)
        return 0;
    return factor;
}
