/* A rule's strength, unrounded and by the output's own operators. */
static double model_strength(const model_state *state, const model_output *output, const model_rule *rule)
{
    double stack[MODEL_STACK] = {0};
    model_index at, end = MODEL_INDEX(rule[1].start), top = 0;
    for (at = MODEL_INDEX(rule->start); at < end; at++) {
        model_index op = MODEL_INDEX(model_code[at]);
        if (op >= 2) {
            stack[top++] = state->unrounded[op - 2];
        } else if (top >= 2) {
            top--;
            stack[top - 1] = op == 0 ? model_and(MODEL_BYTE(output->conjunction), stack[top - 1], stack[top])
                                     : model_or(MODEL_BYTE(output->disjunction), stack[top - 1], stack[top]);
        }
    }
//if weights
    stack[0] *= MODEL_NUMBER(rule->factor);
//end
//if roots
    if (MODEL_NUMBER(rule->exponent) != 1) return pow(stack[0], MODEL_NUMBER(rule->exponent));
//end
    return stack[0];
}

/* The strength of each of an output's terms. Rules share a term only where they may be aggregated first. */
static void model_strengthen(model_state *state, const model_output *output)
{
    model_index i, count = MODEL_INDEX(output->term_count), end = MODEL_INDEX(output->end_rule);
    for (i = 0; i < count; i++) state->strengths[i] = 0;
    for (i = MODEL_INDEX(output->first_rule); i < end; i++) {
        double strength = model_strength(state, output, &model_rules[i]);
        double *joined = &state->strengths[MODEL_INDEX(model_rules[i].term)];
        if (strength > 0) *joined = *joined > 0 ? model_or(MODEL_BYTE(output->aggregation), *joined, strength) : strength;
    }
}

/* A Sugeno term has its constant in the table of numbers, and then some pairs of an input and its factor. */
static double model_value(const model_term *term, const double *inputs)
{
    const double *p = &model_numbers[MODEL_INDEX(term->left_offset)];
    double sum = 0;
//if formulas
    model_index i, count = MODEL_INDEX(term->left_count);
    for (i = 0; i < count; i++) {
        sum += MODEL_NUMBER(p[2 * i + 2]) * model_reading(inputs, (model_index)MODEL_NUMBER(p[2 * i + 1]));
    }
//else
    (void)inputs;
//end
    return sum + MODEL_NUMBER(p[0]);
}

/* Sugeno's average or sum. */
static double model_weighted(model_state *state, const model_output *output, const double *inputs)
{
    const model_term *terms = model_terms_of(output);
    model_index i, count = MODEL_INDEX(output->term_count);
    double area = 0, moment = 0;
    for (i = 0; i < count; i++) {
        double strength = state->strengths[i], value;
        if (!(strength > 0)) continue;
        value = model_value(&terms[i], inputs);
//if meeting
        /* Terms of equal value are aggregated first. */
        for (model_index other = i + 1; other < count; other++) {
            if (state->strengths[other] > 0 && model_value(&terms[other], inputs) == value) {
                strength = model_or(MODEL_BYTE(output->aggregation), strength, state->strengths[other]);
                state->strengths[other] = 0;
            }
        }
//end
        area += strength;
        moment += strength * value;
    }
    if (!(area > 0)) return NAN;
    if (MODEL_BYTE(output->method) == MODEL_AVERAGE) moment /= area;
//if clamped_outputs
    if (moment < MODEL_NUMBER(output->bottom)) return MODEL_NUMBER(output->bottom);
    if (moment > MODEL_NUMBER(output->ceiling)) return MODEL_NUMBER(output->ceiling);
//end
    return moment;
}
