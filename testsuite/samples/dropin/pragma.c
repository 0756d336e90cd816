void clip(double *values, int count)
{
#pragma clang loop vectorize(enable)
    for (int i = 0; i < count; i++)
        values[i] = values[i] < 0 ? 0 : values[i];
}
