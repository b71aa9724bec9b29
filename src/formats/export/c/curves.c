#define MODEL_ONE 1000000000UL

static model_degree model_round(double y)
{
    return y > 0 ? (model_degree)((y < 1 ? y : 1) * 1e9 + 0.5) : 0;
}

/* A weight of up to 1 is in billionths. A greater one counts on from there in steps of 0.00001. */
static model_degree model_weigh(model_degree degree, model_degree weight)
{
    unsigned long long whole = weight <= MODEL_ONE ? MODEL_ONE : 100000;
    unsigned long long steps = weight <= MODEL_ONE ? weight : weight - MODEL_ONE + whole;
    unsigned long long product = (degree * steps + whole / 2) / whole;
    return (model_degree)(product < MODEL_ONE ? product : MODEL_ONE);
}

static double model_trapezoid(double x, double a, double b, double c, double d)
{
    if (x < b) return x > a ? (x - a) / (b - a) : 0;
    if (x <= c) return 1;
    return x < d ? (d - x) / (d - c) : 0;
}

/* `p` has `count` numbers: each corner's position, and then its degree. */
static double model_polyline(double x, const double *p, model_index count)
{
    double y = 0;
    model_index next = 0;
    while (next < count && MODEL_NUMBER(p[next]) < x) next += 2;
    if (next == count) return MODEL_NUMBER(p[count - 1]);
    if (MODEL_NUMBER(p[next]) != x) {
        double left;
        if (next == 0) return MODEL_NUMBER(p[1]);
        left = MODEL_NUMBER(p[next - 2]);
        y = MODEL_NUMBER(p[next - 1]);
        return y + (MODEL_NUMBER(p[next + 1]) - y) * (x - left) / (MODEL_NUMBER(p[next]) - left);
    }
    for (; next < count && MODEL_NUMBER(p[next]) == x; next += 2) {
        if (MODEL_NUMBER(p[next + 1]) > y) y = MODEL_NUMBER(p[next + 1]);
    }
    return y;
}

static double model_gaussian(double x, double mean, double deviation)
{
    double z = (x - mean) / deviation;
    return exp(-0.5 * (z * z));
}

static double model_sigmoid(double x, double inflection, double slope)
{
    return 1 / (1 + exp(-slope * (x - inflection)));
}

static double model_spline(double x, double start, double end)
{
    double t;
    if (x >= end) return 1;
    if (x <= start) return 0;
    t = (x - start) / (end - start);
    return t <= 0.5 ? 2 * t * t : 1 - 2 * (1 - t) * (1 - t);
}

static double model_circle(double x)
{
    return 1 - x * x > 0 ? sqrt(1 - x * x) : 0;
}
