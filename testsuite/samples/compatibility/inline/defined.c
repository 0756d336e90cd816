#define CHECKED
#include "limit.h"

extern double limit(double x);
