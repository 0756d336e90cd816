int opens(double pressure, double flow, int manual, int locked)
{
    if (((pressure > 6.5 && flow * pressure == 91) || manual == 3) && !locked)
        return 1;
    return 0;
}

int grade(float load, float span, int bolts)
{
    if (load * span < 40.25F)
        return 0;
    if (bolts >= 12)
        return 1;
    return 2;
}
