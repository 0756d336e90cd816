#ifndef THERMISTOR_H
#define THERMISTOR_H

/* Degrees Celsius, from 0 to 100. */
double temperature(double ohms);

#endif
