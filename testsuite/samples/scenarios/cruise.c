/* Control code: inputs and outputs are globals, and the sensor is not in the library. */

double read_speed(void);

int cruise_lever;
double cruise_throttle;
static int held;

double deadband(double error)
{
    if (error > -0.5 && error < 0.5)
        return 0;
    return error;
}

void cruise_step(void)
{
    if (cruise_lever == 3)
        held++;
    if (held > 200 && read_speed() > 30)
        cruise_throttle = 0.25;
}
