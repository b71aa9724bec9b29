
/* A corner of the line through an interpolated output. It lies at `part` of the way from `element` to the next. */
typedef struct {
    long element;
    double part, x, y;
} model_corner;

static double model_member(const model_output *output, long rule, long element)
{
    const model_stretch *set = model_concluded(output, rule);
    long at = element - (long)set->first;
    return at < 0 || at >= (long)set->count ? 0 : model_numbers[(long)set->offset + at];
}

/* Moves on to the next element, or to where a set meets its rule's strength before that. Returns 0 at the end.
 * Degrees are divided by `scale`. */
static int model_advance(const model_state *state, const model_output *output, model_corner *corner, double scale)
{
    long i, element = corner->element;
    double part = 2, y = 0, x;
    if (element + 1 >= (long)output->elements) return 0;
    for (i = 0; element >= 0 && i < model_rule_count(output); i++) {
        double level = state->strengths[i], a = model_member(output, i, element), b = model_member(output, i, element + 1);
        if (!(level > 0) || (a >= level) == (b >= level)) continue;
        if ((level - a) / (b - a) > corner->part && (level - a) / (b - a) < part) {
            part = (level - a) / (b - a);
            y = level;
        }
    }
    if (part > 1) {
        element++;
        part = 0;
    }
    for (i = 0; i < model_rule_count(output); i++) {
        double a = model_member(output, i, element), b = model_member(output, i, element + 1);
        y = model_or(0, y, model_and(0, state->strengths[i], a + (b - a) * part));
    }
    x = model_position(output, element);
    corner->element = element;
    corner->part = part;
    corner->x = part > 0 ? x + (model_position(output, element + 1) - x) * part : x;
    corner->y = y / scale;
    return 1;
}

static double model_line_maxima(const model_state *state, const model_output *output, double height)
{
    model_corner corner = {-1, 0, 0, 0};
    double first = 0, last = 0, sum = 0, count = 0;
    double close = (model_position(output, (long)output->elements - 1) - model_position(output, 0)) * 1e-9;
    while (model_advance(state, output, &corner, height)) {
        if (model_round(corner.y) < MODEL_ONE) {
            if (count > 0 && output->method == MODEL_FIRST_MOM) break;
        } else if (count == 0 || corner.x - last > close) {
            last = corner.x;
            if (count == 0) first = last;
            sum += last;
            count++;
        }
    }
    if (output->method == MODEL_MOM) return sum / count;
    return output->method == MODEL_SOM ? first : output->method == MODEL_LOM ? last : (first + last) / 2;
}

static double model_line_bisector(const model_state *state, const model_output *output, double height, double whole)
{
    model_corner a = {-1, 0, 0, 0}, b;
    double rest = whole / 2;
    model_advance(state, output, &a, height);
    for (b = a; model_advance(state, output, &b, height); a = b) {
        double area = (b.x - a.x) * (a.y + b.y) / 2;
        if (fabs(area - rest) <= whole * 1e-12) break;
        if (area > rest) {
            double square = a.y * a.y + 2 * rest * (b.y - a.y) / (b.x - a.x);
            return a.x + 2 * rest / (a.y + sqrt(square > 0 ? square : 0));
        }
        rest -= area;
    }
    return b.x;
}

static double model_interpolate(model_state *state, const model_output *output)
{
    const model_rule *rules = &model_rules[output->first_rule];
    model_corner a = {-1, 0, 0, 0}, b = {-1, 0, 0, 0};
    double height = 0, whole = 0, moment = 0;
    long i, other;
    /* Only the strongest rule for a set cuts it. */
    for (i = 0; i < model_rule_count(output); i++) {
        for (other = 0; state->strengths[i] > 0 && other < model_rule_count(output); other++) {
            int is_rival = other != i && rules[other].activation == rules[i].activation;
            if (is_rival && state->strengths[other] >= state->strengths[i]) state->strengths[i] = 0;
        }
    }
    while (model_advance(state, output, &b, 1)) height = model_or(0, height, b.y);
    if (!(height > 0)) return NAN;
    if (output->elements == 1) return b.x;
    if (output->method > MODEL_BISECTOR) return model_line_maxima(state, output, height);
    model_advance(state, output, &a, height);
    for (b = a; model_advance(state, output, &b, height); a = b) {
        double area = (b.x - a.x) * (a.y + b.y) / 2;
        whole += area;
        moment += a.x * area + (b.x - a.x) * (b.x - a.x) * (a.y + 2 * b.y) / 6;
    }
    return output->method == MODEL_CENTROID ? moment / whole : model_line_bisector(state, output, height, whole);
}
