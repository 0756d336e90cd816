/* The program's own uses of names that the C library has too. */
double signal[8], open[8], close[8], read, stat, link, access, poll, kill, raise, flock;
int shutdown, personality;

void qsort(double *values, int low, int high)
{
    values[low] = values[high];
}
