/* An inline function whose body depends on the source that includes it. */
inline double limit(double x)
{
#ifdef CHECKED
    if (x < -7)
        return -7;
#endif
    if (x > 3.5)
        return 3.5;
    return x;
}
