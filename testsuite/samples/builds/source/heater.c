#include "thermistor.h"

#include <stdio.h>

double heater_power(double ohms, double target)
{
    double error = target - temperature(ohms);
    if (error > 5)
        return 1;
    return error > 0 ? error / 5 : 0;
}

int main(void)
{
    printf("%.1f\n", heater_power(1e4, 40));
    return 0;
}
