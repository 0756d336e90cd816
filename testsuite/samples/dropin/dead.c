double defined_nowhere(double x);

double dead(double x)
{
    return x < 0 ? defined_nowhere(x) : x;
}
