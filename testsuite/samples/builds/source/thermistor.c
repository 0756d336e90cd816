#include "thermistor.h"

/* The generated table, with one resistance for every ten degrees. */
extern const double resistances[11];

double temperature(double ohms)
{
    if (ohms >= resistances[0])
        return 0;
    for (int i = 1; i <= 10; i++)
        if (ohms >= resistances[i])
            return 10 * (i - (ohms - resistances[i]) / (resistances[i - 1] - resistances[i]));
    return 100;
}
