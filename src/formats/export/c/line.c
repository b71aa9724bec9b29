/* A corner of the line through an interpolated output. It lies at `part` of the way from `element` to the next. */
typedef struct {
    long element;
    double part, x, y;
} model_corner;

static double model_element(const model_output *output, long element)
{
    return model_position(output, model_place(output, (model_index)element));
}

/* Moves on to the next element, or to where a set meets its rule's strength before that. Returns 0 at the end.
 * Degrees are divided by `scale`. */
static int model_advance(const model_state *state, const model_output *output, model_corner *corner, double scale)
{
    const model_term *terms = model_terms_of(output);
    model_index i, count = MODEL_INDEX(output->term_count);
    long element = corner->element;
    double part = 2, y = 0, x;
    if (element + 1 >= (long)MODEL_INDEX(output->elements)) return 0;
    for (i = 0; element >= 0 && i < count; i++) {
        double level = state->strengths[i], a, b;
        if (!(level > 0)) continue;
        a = model_member(&terms[i], (model_index)element);
        b = model_member(&terms[i], (model_index)(element + 1));
        if ((a >= level) == (b >= level)) continue;
        if ((level - a) / (b - a) > corner->part && (level - a) / (b - a) < part) {
            part = (level - a) / (b - a);
            y = level;
        }
    }
    if (part > 1) {
        element++;
        part = 0;
    }
    for (i = 0; i < count; i++) {
        double level = state->strengths[i], a, b;
        if (!(level > y)) continue;
        a = model_member(&terms[i], (model_index)element);
        b = model_member(&terms[i], (model_index)(element + 1));
        if (a + (b - a) * part < level) level = a + (b - a) * part;
        if (level > y) y = level;
    }
    x = model_element(output, element);
    corner->element = element;
    corner->part = part;
    corner->x = part > 0 ? x + (model_element(output, element + 1) - x) * part : x;
    corner->y = y / scale;
    return 1;
}

static double model_line_maxima(const model_state *state, const model_output *output, double height)
{
    model_corner corner = {-1, 0, 0, 0};
    double first = 0, last = 0, sum = 0, count = 0;
    double width = model_element(output, (long)MODEL_INDEX(output->elements) - 1) - model_element(output, 0);
    double close = width * MODEL_WIDE(1e-9, 1e-6);
    int method = MODEL_BYTE(output->method);
    while (model_advance(state, output, &corner, height)) {
        if (corner.y < MODEL_WIDE(0.9999999995, 0.999999)) {
            if (count > 0 && method == MODEL_FIRST_MOM) break;
        } else if (count == 0 || corner.x - last > close) {
            last = corner.x;
            if (count == 0) first = last;
            sum += last;
            count++;
        }
    }
    if (method == MODEL_MOM) return sum / count;
    return method == MODEL_SOM ? first : method == MODEL_LOM ? last : (first + last) / 2;
}

static double model_line_bisector(const model_state *state, const model_output *output, double height, double whole)
{
    model_corner a = {-1, 0, 0, 0}, b;
    double rest = whole / 2;
    model_advance(state, output, &a, height);
    for (b = a; model_advance(state, output, &b, height); a = b) {
        double area = (b.x - a.x) * (a.y + b.y) / 2;
        if (fabs(area - rest) <= whole * MODEL_WIDE(1e-12, 1e-6)) break;
        if (area > rest) {
            double square = a.y * a.y + 2 * rest * (b.y - a.y) / (b.x - a.x);
            return a.x + 2 * rest / (a.y + sqrt(square > 0 ? square : 0));
        }
        rest -= area;
    }
    return b.x;
}

static double model_interpolate(const model_state *state, const model_output *output)
{
    model_corner a = {-1, 0, 0, 0}, b = {-1, 0, 0, 0};
    double height = 0, whole = 0, moment = 0;
    while (model_advance(state, output, &b, 1)) {
        if (b.y > height) height = b.y;
    }
    if (!(height > 0)) return NAN;
    if (MODEL_INDEX(output->elements) == 1) return b.x;
//if line_maxima
    if (MODEL_BYTE(output->method) > MODEL_BISECTOR) return model_line_maxima(state, output, height);
//end
    model_advance(state, output, &a, height);
    for (b = a; model_advance(state, output, &b, height); a = b) {
        double area = (b.x - a.x) * (a.y + b.y) / 2;
        whole += area;
        moment += a.x * area + (b.x - a.x) * (b.x - a.x) * (a.y + 2 * b.y) / 6;
    }
//if line_bisector
    if (MODEL_BYTE(output->method) == MODEL_BISECTOR) return model_line_bisector(state, output, height, whole);
//end
    return moment / whole;
}
