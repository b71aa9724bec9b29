
void model_start(model_state *state)
{
    long i;
    for (i = 0; i < MODEL_OUTPUTS; i++) state->held[i] = NAN;
    for (i = 0; i <= MODEL_PREMISES; i++) state->matches[i] = model_starts[i];
    for (i = 0; i <= MODEL_UNROUNDED; i++) state->unrounded[i] = (double)model_starts[i] / 1e9;
    for (i = 0; i <= MODEL_STRENGTHS; i++) state->strengths[i] = 0;
    for (i = 0; i <= MODEL_ACTIVATIONS; i++) state->activations[i] = 0;
}

void model_step(model_state *state, const double *inputs, double *outputs)
{
    long i;
    if (!model_read(state, inputs)) {
        for (i = 0; i < MODEL_OUTPUTS; i++) outputs[i] = NAN;
        return;
    }
    model_fire(state);
    for (i = 0; i < MODEL_OUTPUTS; i++) {
        const model_output *output = &model_outputs[i];
        double number = model_number(state, output, inputs);
        if (isnan(number)) number = state->held[i];
        if (output->holds) state->held[i] = number;
        outputs[i] = isnan(number) && output->has_fallback ? output->fallback : number;
    }
    model_rematch(state);
}
