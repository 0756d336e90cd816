// C++ functions: those with C's types, and the others.
namespace geometry
{
struct Point {
    double x, y;
    static const int dimensions = 2;
    double sum(double weight) const;
};

double Point::sum(double weight) const
{
    return weight * (x + y);
}

enum class Side : unsigned char { left = 3, right = 200 };

int classify(Point point, Side side)
{
    if (point.y == 4.5 && side == Side::right)
        return 1;
    return 0;
}

int classify(const Point *point, int /*unused*/, float scale)
{
    if (point->x == 7.5 && scale == 0.25F)
        return 1;
    return 0;
}
} // namespace geometry

template <typename Real> int is_special(Real x)
{
    if (x == Real(12.5))
        return 1;
    return 0;
}
template int is_special<float>(float);

struct Owner {
    double *data;
    ~Owner();
};

Owner::~Owner()
{
    delete data;
}

class Sealed
{
    double value;

  public:
    friend double peek(const Sealed *sealed, double x);
};

double peek(const Sealed *sealed, double x)
{
    return sealed->value + x;
}

double by_reference(const double &x)
{
    return x;
}

double consume(Owner owner, double x)
{
    return *owner.data + x;
}

Owner produce(double x)
{
    return Owner{new double(x)};
}
