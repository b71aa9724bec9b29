/* Where an output's number comes from: its fuzzy set; that, unless it is faint; the set that its own operators make;
 * the line through the sets that the strengths cut; or its Sugeno terms. */
enum { MODEL_ROUNDED, MODEL_IF_FAINT, MODEL_AGGREGATED, MODEL_INTERPOLATED, MODEL_WEIGHTED };

static double model_number(model_state *state, const model_output *output, const double *inputs)
{
    int source = MODEL_BYTE(output->source);
//if rounded_sets aggregated
    model_set set;
//end
    (void)inputs;
//if rounded_sets
    if (source <= MODEL_IF_FAINT) {
        model_degree height = model_cut(&set, state, output);
        if (source == MODEL_ROUNDED || height >= 1000000) return model_defuzzify(&set);
    }
//end
//if unrounded
    model_strengthen(state, output);
//end
//if aggregated
    if (source <= MODEL_AGGREGATED) {
        model_aggregate(&set, state, output);
        return model_defuzzify(&set);
    }
//end
//if interpolated
    if (source == MODEL_INTERPOLATED) return model_interpolate(state, output);
//end
//if weighted
    if (source == MODEL_WEIGHTED) return model_weighted(state, output, inputs);
//end
    return NAN;
}

void model_start(model_state *state)
{
    model_index i;
//if holds
    for (i = 0; i != MODEL_OUTPUTS; i++) state->held[i] = NAN;
//end
//if rounded
//if memory
    for (i = 0; i != MODEL_PREMISES; i++) state->matches[i] = MODEL_DEGREE(model_starts[i]);
//else
    for (i = 0; i != MODEL_PREMISES; i++) state->matches[i] = 0;
//end
    for (i = 0; i != MODEL_ACTIVATIONS; i++) state->activations[i] = 0;
//end
//if unrounded
//if memory
    for (i = 0; i != MODEL_PREMISES; i++) state->unrounded[i] = (double)state->matches[i] / 1e9;
//else
    for (i = 0; i != MODEL_PREMISES; i++) state->unrounded[i] = 0;
//end
    for (i = 0; i != MODEL_STRENGTHS; i++) state->strengths[i] = 0;
//end
}

void model_step(model_state *state, const double *inputs, double *outputs)
{
    model_index i;
    if (!model_is_readable(inputs)) {
        for (i = 0; i != MODEL_OUTPUTS; i++) outputs[i] = NAN;
        return;
    }
//if readers
    model_read(state, inputs);
//end
//if rounded
    model_fire(state);
//end
    for (i = 0; i != MODEL_OUTPUTS; i++) {
        const model_output *output = &model_outputs[i];
        double number = model_number(state, output, inputs);
//if holds
        if (isnan(number)) number = state->held[i];
        if (MODEL_BYTE(output->holds)) state->held[i] = number;
//end
//if defaults
        if (isnan(number) && MODEL_BYTE(output->has_fallback)) number = MODEL_NUMBER(output->fallback);
//end
        outputs[i] = number;
    }
//if memory
    model_rematch(state);
//end
}
//if evaluates

void model_evaluate(const double *inputs, double *outputs)
{
    model_state state;
    model_start(&state);
//if memory
    /* Each step carries the readings through one more layer of rules. */
    for (long step = 1; step < MODEL_DEPTH && model_is_readable(inputs); step++) {
//if readers
        model_read(&state, inputs);
//end
        model_fire(&state);
        model_rematch(&state);
    }
//end
    model_step(&state, inputs, outputs);
}
//end
