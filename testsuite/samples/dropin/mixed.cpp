#include "lib.h"

#include <cstdio>
#include <stdexcept>

namespace shapes
{
double area(double side)
{
    if (side == 3)
        return 9;
    return side * side;
}
} // namespace shapes

int main(int argc, char **)
{
    try {
        throw std::range_error("caught");
    } catch (const std::exception &error) {
        std::printf("%s %g\n", error.what(), shapes::area(used(argc)));
    }
}
