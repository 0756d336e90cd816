static inline double clamp(double x)
{
    if (x > 100.5)
        return 100.5;
    return x;
}
