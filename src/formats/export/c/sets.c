/* An output's fuzzy set, which is 0 outside the elements from `first` to before `end`. Its terms are cut either by
 * activations or by strengths. With a scale, its degrees are in whole billionths of that. */
typedef struct {
    const model_output *output;
    const model_term *terms;
    const model_degree *activations;
    const double *strengths;
    double scale;
    model_index count, first, end;
} model_set;

static void model_clear(model_set *set, const model_output *output)
{
    set->output = output;
    set->terms = model_terms_of(output);
    set->activations = 0;
    set->strengths = 0;
    set->scale = 0;
    set->count = MODEL_INDEX(output->term_count);
    set->first = (model_index)-1;
    set->end = 0;
}

static void model_widen(model_set *set, const model_term *term)
{
    model_index first = MODEL_INDEX(term->lowest), end = MODEL_INDEX(term->beyond);
    if (first < set->first) set->first = first;
    if (end > set->end) set->end = end;
}

/* Makes the set that min and max give, and returns its height. */
static model_degree model_cut(model_set *set, const model_state *state, const model_output *output)
{
    model_degree height = 0;
    model_index i;
    model_clear(set, output);
    set->activations = &state->activations[MODEL_INDEX(output->first_activation)];
    for (i = 0; i < set->count; i++) {
        model_degree degree = MODEL_DEGREE(set->terms[i].height);
        if (degree > set->activations[i]) degree = set->activations[i];
        if (degree > 0) model_widen(set, &set->terms[i]);
        if (degree > height) height = degree;
    }
    return height;
}

static model_degree model_mixed(const model_set *set, model_index element)
{
    model_degree best = 0;
    model_index i;
    for (i = 0; i < set->count; i++) {
        model_degree degree = set->activations[i], member;
        if (degree <= best) continue;
        member = model_rounded_member(&set->terms[i], element);
        if (degree > member) degree = member;
        if (degree > best) best = degree;
    }
    return best;
}

static double model_aggregated(const model_set *set, model_index element)
{
    double y = 0;
    model_index i;
    for (i = 0; i < set->count; i++) {
        double member = set->strengths[i] > 0 ? model_member(&set->terms[i], element) : 0;
        if (!(member > 0)) continue;
        member = model_and(MODEL_BYTE(set->output->implication), set->strengths[i], member);
        y = model_or(MODEL_BYTE(set->output->aggregation), y, member);
    }
//if bisector maxima
    if (set->scale > 0) return floor(y / set->scale * MODEL_WIDE(1e9, 1e6) + 0.5);
//end
    return y;
}

static double model_at(const model_set *set, model_index element)
{
//if rounded_sets
//if aggregated
    if (set->strengths) return model_aggregated(set, element);
//end
    return (double)model_mixed(set, element);
//else
    return model_aggregated(set, element);
//end
}

static double model_height(const model_set *set)
{
    double height = 0;
    model_index u;
    for (u = set->first; u < set->end; u++) {
        double y = model_at(set, u);
        if (y > height) height = y;
    }
    return height;
}

/* Makes the set that the output's own operators give. */
static void model_aggregate(model_set *set, const model_state *state, const model_output *output)
{
    model_index i;
    model_clear(set, output);
    set->strengths = state->strengths;
    for (i = 0; i < set->count; i++) {
        if (set->strengths[i] > 0) model_widen(set, &set->terms[i]);
    }
//if bisector maxima
    /* Degrees that differ only by the noise of floating point are equally great. */
    if (MODEL_BYTE(output->method) != MODEL_CENTROID) set->scale = model_height(set);
//end
}

static double model_centroid(const model_set *set)
{
    double area = 0, moment = 0;
    model_index u;
    for (u = set->first; u < set->end; u++) {
        double y = model_at(set, u);
        area += y;
        moment += y * model_place(set->output, u);
    }
    return area > 0 ? moment / area : NAN;
}

static double model_bisector(const model_set *set)
{
    double area = 0, left = 0;
    model_index u;
    for (u = set->first; u < set->end; u++) area += model_at(set, u);
    if (!(area > 0)) return NAN;
    for (u = set->first; u < set->end - 1; u++) {
        left += model_at(set, u);
        if (left > 0 && 2 * left >= area) break;
    }
    return model_place(set->output, u);
}

static double model_maxima(const model_set *set, int method)
{
    double height = model_height(set), first = 0, last = 0, sum = 0, count = 0;
    model_index u;
    if (!(height > 0)) return NAN;
    for (u = set->first; u < set->end; u++) {
        if (model_at(set, u) == height) {
            last = model_place(set->output, u);
            if (count == 0) first = last;
            sum += last;
            count++;
        } else if (count > 0 && method == MODEL_FIRST_MOM) {
            break;
        }
    }
    if (method == MODEL_MOM) return sum / count;
    return method == MODEL_SOM ? first : method == MODEL_LOM ? last : (first + last) / 2;
}

/* The number of a fuzzy set by the output's method, or NaN if it is empty. */
static double model_defuzzify(const model_set *set)
{
    int method = MODEL_BYTE(set->output->method);
    double place = NAN;
//if centroid
    if (method == MODEL_CENTROID) place = model_centroid(set);
//end
//if bisector
    if (method == MODEL_BISECTOR) place = model_bisector(set);
//end
//if maxima
    if (method > MODEL_BISECTOR) place = model_maxima(set, method);
//end
    return model_position(set->output, place);
}
