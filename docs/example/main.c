#include "autopilot.h"

#include <stdio.h>

int main(void)
{
    struct air air;
    struct controller pitch = {.gain = 0.02, .integral_gain = 0.005, .limit = 0.3, .engaged = true};
    standard_air(10000, &air);
    printf("At 10 km: %.1f K, %.0f Pa\n", air.temperature, air.pressure);
    printf("With 40 kPa in the pitot tube: Mach %.2f\n", mach_number(40000, air.pressure));
    printf("Sinking at 12 m/s: %.0f s to the ground\n", time_to_ground(10000, -12, 0));
    printf("8 m too low: pitch up by %.3f rad\n", control(&pitch, 8, 0.02));
    return 0;
}
