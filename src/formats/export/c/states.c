/* How well a reading matches a premise's set, before its hedges. */
static double model_membership(const model_reader *reader, double x)
{
    const double *numbers = &model_numbers[MODEL_INDEX(reader->parameters)];
    model_index i, count = MODEL_INDEX(reader->parameter_count);
    double p[4] = {0}, y;
    for (i = 0; i < count && i < 4; i++) p[i] = MODEL_NUMBER(numbers[i]);
//if polylines
    y = model_shape(MODEL_BYTE(reader->kind), x, p, numbers, count);
//else
    y = model_shape(MODEL_BYTE(reader->kind), x, p);
//end
    if (!(y > 0)) return 0;
//if heights
    return (y < 1 ? y : 1) * MODEL_NUMBER(reader->top);
//else
    return y < 1 ? y : 1;
//end
}

/* Matches the readings with their premises. */
static void model_read(model_state *state, const double *inputs)
{
    model_index i;
    for (i = 0; i != MODEL_READERS; i++) {
        const model_reader *reader = &model_readers[i];
        model_index premise = MODEL_INDEX(reader->premise);
        double y = model_membership(reader, model_reading(inputs, MODEL_INDEX(reader->input)));
//if rounded
        model_degree degree = model_round(y);
//end
//if hedges
        model_degree hedges;
        for (hedges = MODEL_DEGREE(reader->hedges); hedges != 0; hedges >>= 3) {
//if unrounded
            y = model_hedge((int)(hedges & 7), y);
//end
//if rounded
            degree = model_hedge_degree((int)(hedges & 7), degree);
//end
        }
//end
//if rounded
        state->matches[premise] = degree;
//end
//if unrounded
        state->unrounded[premise] = y;
//end
    }
}

/* A condition is in postfix order: 0 is `and`, 1 is `or`, and any other number is a premise's place plus 2. */
static model_degree model_condition(const model_state *state, const model_rule *rule)
{
    model_degree stack[MODEL_STACK] = {0};
    model_index at, end = MODEL_INDEX(rule[1].start), top = 0;
    for (at = MODEL_INDEX(rule->start); at < end; at++) {
        model_index op = MODEL_INDEX(model_code[at]);
        if (op >= 2) {
            stack[top++] = state->matches[op - 2];
        } else if (top >= 2) {
            top--;
            if ((stack[top] < stack[top - 1]) == (op == 0)) stack[top - 1] = stack[top];
        }
    }
    return stack[0];
}

/* activation = max over the rules that conclude it of their strengths */
static void model_fire(model_state *state)
{
    model_index i;
    for (i = 0; i != MODEL_ACTIVATIONS; i++) state->activations[i] = 0;
    for (i = 0; i != MODEL_RULES; i++) {
        const model_rule *rule = &model_rules[i];
        model_degree strength = model_condition(state, rule);
        model_degree *activation = &state->activations[MODEL_INDEX(rule->activation)];
//if weights
        model_degree weight = MODEL_DEGREE(rule->weight);
        if (strength > 0 && weight != MODEL_ONE) strength = model_weigh(strength, weight);
//end
        if (strength > *activation) *activation = strength;
    }
}

/* match(premise) = max over its links of min(activation, overlap) */
static void model_rematch(model_state *state)
{
    model_index i;
    for (i = 0; i != MODEL_PREMISES; i++) state->matches[i] = 0;
    for (i = 0; i != MODEL_LINKS; i++) {
        const model_link *link = &model_links[i];
        model_degree degree = state->activations[MODEL_INDEX(link->activation)], overlap = MODEL_DEGREE(link->overlap);
        model_degree *match = &state->matches[MODEL_INDEX(link->premise)];
        if (degree > overlap) degree = overlap;
        if (degree > *match) *match = degree;
    }
//if unrounded
    for (i = 0; i != MODEL_PREMISES; i++) state->unrounded[i] = (double)state->matches[i] / 1e9;
//end
}
