
static double model_and(int kind, double a, double b)
{
    double lesser = a < b ? a : b;
    switch (kind) {
    case 0: return lesser;
    case 1: return a * b;
    case 2: return a > 0 && b > 0 && a + b > 1 ? a + b - 1 : 0;  /* bounded difference */
    case 3: return a >= 1 || b >= 1 ? lesser : 0;                /* drastic */
    case 4: return a * b / (2 - (a + b - a * b));                /* Einstein */
    case 5: return lesser > 0 ? a * b / (a + b - a * b) : 0;     /* Hamacher */
    default: return a + b > 1 ? lesser : 0;                      /* nilpotent */
    }
}

static double model_or(int kind, double a, double b)
{
    double greater = a > b ? a : b;
    switch (kind) {
    case 0: return greater;
    case 1: return a + b - a * b;
    case 2: return a + b < 1 ? a + b : 1;                                /* bounded sum */
    case 3: return a == 0 || b == 0 ? greater : 1;                       /* drastic */
    case 4: return (a + b) / (1 + a * b);                                /* Einstein */
    case 5: return greater < 1 ? (a + b - 2 * a * b) / (1 - a * b) : 1;  /* Hamacher */
    case 6: return a + b < 1 ? greater : 1;                              /* nilpotent */
    default: return a + b;
    }
}

static long model_rule_count(const model_output *output)
{
    return (long)output->end_rule - (long)output->first_rule;
}

static const model_stretch *model_concluded(const model_output *output, long rule)
{
    long place = (long)model_rules[(long)output->first_rule + rule].activation - (long)output->first_activation;
    return &model_terms[(long)output->first_term + place].unrounded;
}

/* The strengths of an output's rules, unrounded and by its own operators. */
static void model_strengths(model_state *state, const model_output *output)
{
    double stack[MODEL_STACK] = {0};
    long i, at;
    for (i = 0; i < model_rule_count(output); i++) {
        const model_rule *rule = &model_rules[(long)output->first_rule + i];
        double weight = (double)rule->weight;
        long top = 0;
        for (at = (long)rule->start; at < (long)rule[1].start; at++) {
            model_index op = model_code[at];
            if (op >= 2) {
                stack[top++] = state->unrounded[op - 2];
            } else if (top >= 2) {
                top--;
                stack[top - 1] = op == 0 ? model_and(output->conjunction, stack[top - 1], stack[top])
                                         : model_or(output->disjunction, stack[top - 1], stack[top]);
            }
        }
        state->strengths[i] = stack[0] * (weight <= 1e9 ? weight / 1e9 : (weight - 1e9 + 1e5) / 1e5);
    }
}

/* The degree of one element in the aggregated set. With a scale, it is in whole billionths of that. */
static double model_aggregated(const model_state *state, const model_output *output, long element, double scale)
{
    double y = 0;
    long i;
    for (i = 0; i < model_rule_count(output); i++) {
        const model_stretch *set;
        long at;
        if (!(state->strengths[i] > 0)) continue;
        set = model_concluded(output, i);
        at = element - (long)set->first;
        if (at < 0 || at >= (long)set->count) continue;
        y = model_or(output->aggregation, y,
                     model_and(output->implication, state->strengths[i], model_numbers[(long)set->offset + at]));
    }
    return scale > 0 ? (double)model_round(y / scale) : y;
}

static double model_value(const model_output *output, long rule, const double *inputs)
{
    const model_stretch *term = model_concluded(output, rule);
    const double *p = &model_numbers[term->offset];
    double sum = 0;
    long i;
    for (i = 0; i < (long)term->count; i++) sum += p[2 * i + 2] * model_reading(inputs, (long)p[2 * i + 1]);
    return sum + p[0];
}

/* Sugeno's average or sum. Unless strengths are summed, terms of equal value are aggregated first. */
static double model_weighted(model_state *state, const model_output *output, const double *inputs)
{
    double area = 0, moment = 0;
    long i, other;
    for (i = 0; i < model_rule_count(output); i++) {
        double strength = state->strengths[i], value;
        if (!(strength > 0)) continue;
        value = model_value(output, i, inputs);
        for (other = i + 1; output->aggregation != 7 && other < model_rule_count(output); other++) {
            if (state->strengths[other] > 0 && model_value(output, other, inputs) == value) {
                strength = model_or(output->aggregation, strength, state->strengths[other]);
                state->strengths[other] = 0;
            }
        }
        area += strength;
        moment += strength * value;
    }
    if (!(area > 0)) return NAN;
    if (output->method == MODEL_AVERAGE) moment /= area;
    return moment < output->low ? output->low : moment > output->high ? output->high : moment;
}
