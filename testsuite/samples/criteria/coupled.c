/* The second condition cannot be false where the first is true. */
int is_hot(double degrees)
{
    if (degrees > 90 && degrees > 40)
        return 1;
    return 0;
}
