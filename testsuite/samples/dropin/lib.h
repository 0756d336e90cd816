#ifndef LIB_H
#define LIB_H

#ifdef __cplusplus
extern "C" {
#endif

double used(double x);
double spare(double x);
double extra(double x);

#ifdef __cplusplus
}
#endif

#endif
