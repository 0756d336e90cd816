/* Runs during the build, with no arguments, and prints the source of a table. */
#include <math.h>
#include <stdio.h>

double resistance_at(double celsius)
{
    if (celsius <= -273.15)
        return INFINITY;
    return 1e4 * exp(3950 * (1 / (celsius + 273.15) - 1 / 298.15));
}

int main(void)
{
    puts("const double resistances[11] = {");
    for (int celsius = 0; celsius <= 100; celsius += 10)
        printf("%a,\n", resistance_at(celsius));
    puts("};");
    return 0;
}
