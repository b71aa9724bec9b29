
static double model_number(model_state *state, const model_output *output, const double *inputs)
{
    int is_faint = output->source == MODEL_IF_FAINT && model_height(state, output, model_mixed, 0) < 1e6;
    if (output->source < MODEL_CALCULATED && !is_faint) return model_defuzzify(state, output, model_mixed, 0);
    model_strengths(state, output);
INTERPOLATE
    if (output->method >= MODEL_AVERAGE) return model_weighted(state, output, inputs);
    /* Degrees that differ only by the noise of floating point are equally great. */
    return model_defuzzify(state, output, model_aggregated,
                           output->method == MODEL_CENTROID ? 0 : model_height(state, output, model_aggregated, 0));
}
