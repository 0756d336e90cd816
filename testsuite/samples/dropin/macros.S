#include "plain.s"
