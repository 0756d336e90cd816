// Clang invents many branches for C++. The source's own are in `parse` and `largest` alone.
#include <cm.h>

extern "C" int printf(const char *format, ...);

struct Shape {
    virtual ~Shape() = default;
    virtual double area() const
    {
        return 0;
    }
};

struct Square : Shape {
    double side = 2;
    double area() const override
    {
        return side * side;
    }
};

template <typename Number> Number largest(Number a, Number b)
{
    return a < b ? b : a;
}

extern "C" double parse(double x)
{
    cm_assume(x < 100 && x > -100);
    if (x < 0)
        throw x;
    return x;
}

extern "C" double invented(double x)
{
    static const double first = parse(1);
    Shape *shapes = new Shape[3], *square = new Square;
    double (Shape::*member)() const = &Shape::area;
    double sum = (dynamic_cast<Square *>(square)->*member)() + first;
    delete square;
    delete[] shapes;
    try {
        sum += parse(x);
    } catch (int) {
        sum = 0;
    } catch (double thrown) {
        sum += largest(thrown, -2.0);
    }
    return sum;
}

int main()
{
    printf("%g %g\n", invented(1), invented(-3));
}
