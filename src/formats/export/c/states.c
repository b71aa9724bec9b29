
static double model_reading(const double *inputs, long place)
{
    const model_input *input = &model_inputs[place];
    return inputs[place] < input->low ? input->low : inputs[place] > input->high ? input->high : inputs[place];
}

/* Matches the readings with their premises, unless one is unreadable. */
static int model_read(model_state *state, const double *inputs)
{
    long i;
    for (i = 0; i < MODEL_INPUTS; i++) {
        double x = inputs[i], elements = (double)model_inputs[i].elements;
        if (!(fabs(x) <= 1e100) || (elements > 0 && (x < 0 || x >= elements || x != floor(x)))) return 0;
    }
    for (i = 0; i < MODEL_READERS; i++) {
        const model_reader *reader = &model_readers[i];
        double y = model_shape(reader, model_reading(inputs, (long)reader->input));
        model_degree degree = model_round(y), hedges;
        for (hedges = reader->hedges; hedges != 0; hedges >>= 3) {
            int hedge = (int)(hedges & 7);
            y = model_hedge(hedge, y);
            degree = hedge == 1   ? (model_degree)(MODEL_ONE - degree)
                     : hedge == 2 ? model_weigh(degree, degree)
                                  : model_round(model_hedge(hedge, (double)degree / 1e9));
        }
        state->matches[reader->premise] = degree;
        if (MODEL_UNROUNDED > 0) state->unrounded[reader->premise] = y;
    }
    return 1;
}

/* A condition is in postfix order: 0 is `and`, 1 is `or`, and any other number is a premise's place plus 2. */
static void model_fire(model_state *state)
{
    model_degree stack[MODEL_STACK] = {0};
    long i, at;
    for (i = 0; i < MODEL_ACTIVATIONS; i++) state->activations[i] = 0;
    for (i = 0; i < MODEL_RULES; i++) {
        const model_rule *rule = &model_rules[i];
        long top = 0;
        model_degree strength;
        for (at = (long)rule->start; at < (long)rule[1].start; at++) {
            model_index op = model_code[at];
            if (op >= 2) {
                stack[top++] = state->matches[op - 2];
            } else if (top >= 2) {
                top--;
                if ((stack[top] < stack[top - 1]) == (op == 0)) stack[top - 1] = stack[top];
            }
        }
        strength = rule->weight == MODEL_ONE ? stack[0] : model_weigh(stack[0], rule->weight);
        if (strength > state->activations[rule->activation]) state->activations[rule->activation] = strength;
    }
}

static void model_rematch(model_state *state)
{
    long i;
    for (i = 0; i < MODEL_PREMISES; i++) state->matches[i] = 0;
    for (i = 0; i < MODEL_LINKS; i++) {
        const model_link *link = &model_links[i];
        model_degree degree = state->activations[link->activation];
        if (degree > link->overlap) degree = link->overlap;
        if (degree > state->matches[link->premise]) state->matches[link->premise] = degree;
    }
    for (i = 0; i < MODEL_UNROUNDED; i++) state->unrounded[i] = (double)state->matches[i] / 1e9;
}

static double model_position(const model_output *output, long element)
{
    if (output->divisor == 0) return model_numbers[(long)output->positions + element];
    return (output->base + output->stride * (double)element) / output->divisor;
}

/* The degree of one element in an output's fuzzy set, in billionths. */
static double model_mixed(const model_state *state, const model_output *output, long element, double scale)
{
    model_degree best = 0;
    long i;
    (void)scale;
    for (i = 0; i < (long)output->end_activation - (long)output->first_activation; i++) {
        const model_stretch *set = &model_terms[(long)output->first_term + i].rounded;
        long at = element - (long)set->first;
        model_degree degree = state->activations[(long)output->first_activation + i];
        if (at < 0 || at >= (long)set->count) continue;
        if (degree > model_degrees[(long)set->offset + at]) degree = model_degrees[(long)set->offset + at];
        if (degree > best) best = degree;
    }
    return (double)best;
}

typedef double model_set(const model_state *state, const model_output *output, long element, double scale);

static double model_height(const model_state *state, const model_output *output, model_set *set, double scale)
{
    double height = 0;
    long u;
    for (u = 0; u < (long)output->elements; u++) {
        double y = set(state, output, u, scale);
        if (y > height) height = y;
    }
    return height;
}

/* The number of a fuzzy set by the output's method, or NaN if it is empty. */
static double model_defuzzify(const model_state *state, const model_output *output, model_set *set, double scale)
{
    double area = 0, moment = 0, height, first = 0, last = 0, count = 0;
    long u, elements = (long)output->elements;
    if (output->method == MODEL_CENTROID || output->method == MODEL_BISECTOR) {
        for (u = 0; u < elements; u++) {
            double y = set(state, output, u, scale);
            area += y;
            moment += y * model_position(output, u);
        }
        if (!(area > 0)) return NAN;
        if (output->method == MODEL_CENTROID) return moment / area;
        for (u = 0; u < elements - 1; u++) {
            count += set(state, output, u, scale);
            if (count > 0 && 2 * count >= area) break;
        }
        return model_position(output, u);
    }
    height = model_height(state, output, set, scale);
    if (!(height > 0)) return NAN;
    for (u = 0; u < elements; u++) {
        if (set(state, output, u, scale) == height) {
            last = model_position(output, u);
            if (count == 0) first = last;
            moment += last;
            count++;
        } else if (count > 0 && output->method == MODEL_FIRST_MOM) {
            break;
        }
    }
    if (output->method == MODEL_MOM) return moment / count;
    return output->method == MODEL_SOM ? first : output->method == MODEL_LOM ? last : (first + last) / 2;
}
